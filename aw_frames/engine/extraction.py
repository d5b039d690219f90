"""Cut regions out of sequences. Each sequence is read once, whatever the order of the regions."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aw_frames.engine.analysis import Batches
from aw_frames.engine.groups import Groups
from aw_frames.engine.long_rows import assemble
from aw_frames.engine.rows import Rows, sequence_type
from aw_frames.engine.run import letters_in, read_rows
from aw_frames.letters.cutting import Cuts, cut_out, lengths_of
from aw_frames.query.columns import ROW, choose_columns
from aw_frames.query.options import Query
from aw_frames.results.batches import bounded_ranges
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import offsets_of, size_of
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.messages import listed
from aw_frames.runtime.progress import Progress
from aw_frames.sources.regions.table import Regions, as_regions
from aw_frames.sources.source import FASTA_MARK, Source

_STRANDS = dict.fromkeys(("+", ".", "?", "1", "0", None), False) | {"-": True, "-1": True}
_IDS_SHOWN = 3
NO_IDS = "extract needs an id for each sequence; add a column id, or name one with keep="


class Pieces(NamedTuple):
    """What one source gave."""

    rows: list[Array]  # of the regions
    sequences: list[pa.Array]
    lengths: Counter[str]  # of the sequences that regions name
    occurrences: Counter[str]
    other_ids: list[str]


def extraction(query: Query, source: Source) -> tuple[pa.Schema, Batches]:
    """Return the schema at once, and the regions with their letters when they are read."""
    regions, source = as_regions(query.own["regions"]), with_ids(query, source)

    def later() -> Batches:
        yield from joined(
            [pieces_of_source(query, source, regions)], regions, schema, source.doubts
        )

    schema = extracted_schema(regions, source)
    return schema, later()


def with_ids(query: Query, source: Source) -> Source:
    """Choose the columns: the one key is what ``chrom`` names."""
    columns = source.columns or choose_columns(query, source.header())
    if not columns.keys or (
        columns.numbers_rows and columns.keys[-1] == ROW and query.keep is None
    ):
        raise ValueError(NO_IDS)
    return replace(source, columns=replace(columns, keys=columns.keys[-1:]))


def extracted_schema(regions: Regions, source: Source) -> pa.Schema:
    """Return the regions' columns, then the sequence."""
    assert source.columns is not None
    kind = sequence_type(source.schema.field(source.columns.sequence).type, source.columns.sequence)
    return pa.schema(
        [*regions.table.schema, ("sequence", kind)], FASTA_MARK if source.was_fasta else None
    )


def _strings(column: pa.Array | pa.ChunkedArray) -> list[str]:
    return list(column.cast(pa.large_string()).to_pylist())


def _are_minus(regions: Regions) -> Array:
    if "strand" not in regions.table.column_names:
        return np.zeros(len(regions.table), np.bool_)
    strands = _strings(regions.table["strand"])
    for row in [row for row, strand in enumerate(strands) if strand not in _STRANDS][:1]:
        raise ValueError(
            f"{regions.place(row)}: the strand is {strands[row]!r}; make it '+', '-' or '.'"
        )
    return np.array([_STRANDS[strand] for strand in strands], np.bool_)


def _whole_rows(query: Query, source: Source) -> Iterator[Rows]:
    with closing(Progress(show=query.progress, total=letters_in(query, source))) as progress:
        for rows in assemble(read_rows(query, source), float("inf")):
            assert isinstance(rows, Rows)
            progress.advance(size_of(rows.sequences))
            progress.refresh()
            yield rows


def pieces_of_source(query: Query, source: Source, regions: Regions) -> Pieces:
    """Cut out the regions of the sequences that a source has."""
    by_chrom: dict[str, list[int]] = {}
    for number, chrom in enumerate(_strings(regions.table["chrom"])):
        by_chrom.setdefault(chrom, []).append(number)
    starts, ends, are_minus = regions.numbers("start"), regions.numbers("end"), _are_minus(regions)
    pieces, size = Pieces([], [], Counter(), Counter(), []), 0
    for rows in _whole_rows(query, source):
        ids = _strings(rows.keys[0])
        pieces.other_ids.extend(ids[: _IDS_SHOWN - len(pieces.other_ids)])
        named = [row for row, name in enumerate(ids) if name in by_chrom and name is not None]
        if not named:
            continue
        own = np.concatenate([by_chrom[ids[row]] for row in named])
        owners = np.repeat(named, [len(by_chrom[ids[row]]) for row in named])
        lengths = lengths_of(rows.sequences)
        pieces.occurrences.update(ids[row] for row in named)
        pieces.lengths.update({ids[row]: int(lengths[row]) for row in named})
        limits = np.where(
            rows.circular[owners],
            np.minimum(starts[own], lengths[owners]) + lengths[owners],
            lengths[owners],
        )
        for beyond in np.flatnonzero(ends[own] > limits)[:1].tolist():
            raise ValueError(
                f"{regions.place(own[beyond])}: the region ends at {ends[own[beyond]]:,}, but "
                f"{ids[owners[beyond]]!r} has {lengths[owners[beyond]]:,} letters; check that both "
                "are of one assembly, or pass circular=True"
            )
        size += int((ends[own] - starts[own]).sum())
        memory.require(3 * size, f"regions of {size:,} letters or more", "extract fewer at a time")
        pieces.rows.append(own)
        pieces.sequences.append(
            cut_out(
                rows.sequences, Cuts(owners, starts[own], ends[own], are_minus[own]), rows.place
            )
        )
    return pieces


def joined(
    all_pieces: list[Pieces], regions: Regions, schema: pa.Schema, doubts: Doubts
) -> Batches:
    """Yield a row for each feature all of whose parts were found, in the regions' order."""
    occurrences = sum((pieces.occurrences for pieces in all_pieces), Counter[str]())
    if twice := [name for name, count in occurrences.items() if count > 1]:
        raise ValueError(
            f"{len(twice):,} of the ids that regions name occur more than once: {listed(twice)}; "
            "make the ids unique"
        )
    where = np.full(len(regions.table), -1)
    found = np.concatenate(
        [np.empty(0, np.int64), *(rows for pieces in all_pieces for rows in pieces.rows)]
    )
    where[found] = np.arange(len(found))
    if (where < 0).any():
        _tell_unmatched(
            regions, where < 0, [x for pieces in all_pieces for x in pieces.other_ids], doubts
        )
    lengths = sum((pieces.lengths for pieces in all_pieces), Counter[str]())
    order, edges = _features(regions, where >= 0, lengths)
    if not len(order):
        return
    parts = pa.concat_arrays([x for pieces in all_pieces for x in pieces.sequences]).take(
        where[order]
    )
    offsets = offsets_of(parts)[edges]
    children = [parts.values] if pa.types.is_large_list(parts.type) else None
    buffers = [None, pa.py_buffer(offsets), *([] if children else parts.buffers()[2:])]
    table = regions.table.take(order[edges[:-1]])
    for name, extreme in (("start", np.minimum), ("end", np.maximum)):
        ends = pa.array(extreme.reduceat(regions.numbers(name)[order], edges[:-1]))
        table = table.set_column(
            table.schema.get_field_index(name), name, ends.cast(table[name].type)
        )
    sequences = pa.Array.from_buffers(parts.type, len(table), buffers, children=children)
    whole = pa.Table.from_arrays([*table.columns, sequences], schema=schema)
    for some in bounded_ranges(np.diff(offsets), 1):
        yield from whole[some].to_batches()


def _features(regions: Regions, is_found: Array, lengths: Counter[str]) -> tuple[Array, Array]:
    """Return the rows of whole features, each in reading order, and where each feature starts."""
    table, rows = regions.table, np.arange(len(regions.table))
    features = rows
    if "part_of" in table.column_names and len(table):
        numbers = Groups().number([table["part_of"].combine_chunks()], len(table))
        features = np.where(
            table["part_of"].is_null(), rows, np.unique(numbers, return_index=True)[1][numbers]
        )
    order = np.argsort(features, kind="stable")
    order = order[~np.isin(features[order], features[~is_found])]
    edges = np.flatnonzero(np.diff(features[order], prepend=-1, append=-1))
    if not regions.are_in_reading_order:
        starts = regions.numbers("start")
        ends = regions.numbers("end")
        are_minus = _are_minus(regions)
        for first in np.flatnonzero(np.diff(edges) > 1).tolist():
            own = order[edges[first] : edges[first + 1]]
            wraps = (
                starts[own[0]] == 0
                and ends[own[-1]] == lengths[str(table["chrom"][own[0]].as_py())]
            )
            if are_minus[own].all() and (np.diff(starts[own]) > 0).all() and not wraps:
                own[:] = own[::-1].copy()  # they are sorted by position, and are read backwards
    return order, edges


def _tell_unmatched(regions: Regions, is_unmatched: Array, ids: list[str], doubts: Doubts) -> None:
    chroms = list(dict.fromkeys(_strings(regions.table["chrom"].filter(is_unmatched))))
    share = f"{is_unmatched.sum():,} of {len(is_unmatched):,}"
    assumed = f"left out {share} regions, whose chrom is no id: {listed(chroms)}"
    remedy = (
        f"the ids start with {listed(ids[:_IDS_SHOWN])}, and must match exactly: 'chr1' is not '1'"
    )
    doubts.note("unmatched", regions.place(int(is_unmatched.argmax())), assumed, remedy)
