"""What the command does to its files before a verb sees them: regions, groups and tokens."""

import argparse
import re
from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa

from aw_frames.query.columns import choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import from_strings
from aw_frames.sources.fasta.table import whole_records
from aw_frames.sources.files import file_source
from aw_frames.sources.regions.table import regions_in_file
from aw_frames.sources.source import Part, Source, table_source
from aw_frames.verbs import VERBS

_TOKEN = re.compile(r"(\w+(?:['’]\w+)*)|[.!?;:]|\n\s*\n")


def query_and_source(query: Query, given: argparse.Namespace) -> tuple[Query, Source]:
    """Open the input."""
    if given.regions:
        query, source = _regions(query, given)
    else:
        source = file_source(
            given.files, replace(query, alphabet="text") if given.tokens else query
        )
    if given.by_pattern:
        query, source = _grouped(query, source, given.by_pattern)
    return query, _as_tokens(query, source) if given.tokens else source


def group_names(pattern: re.Pattern[str]) -> list[str]:
    """Return the columns that ``--by-pattern`` adds."""
    return list(pattern.groupindex) or ["group"]


def _regions(query: Query, given: argparse.Namespace) -> tuple[Query, Source]:
    from aw_frames.engine.run import start  # Numba

    own = {"regions": regions_in_file(given.regions, given.region_type or None)}
    if query.verb.name == "extract":
        return replace(query, own=own), file_source(given.files, query)
    cutting = Query(VERBS["extract"].verb, own=own, column=query.column, circular=query.circular)
    regions = start(replace(cutting, progress=query.progress), file_source(given.files, cutting))
    table = pa.RecordBatchReader.from_batches(*regions).read_all()
    ends = zip(*(table[name].to_pylist() for name in ("chrom", "start", "end")), strict=True)
    table = table.append_column("region", from_strings("{}:{}-{}".format(*row) for row in ends))
    has_own_positions = query.window or query.verb.name in ("locate", "distances")
    keys = ("name", "region") if has_own_positions else ("chrom", "start", "end", "name")
    source = replace(table_source(table), default_keys=keys)
    return replace(query, column=None, circular=False), source


def _grouped(query: Query, source: Source, pattern: re.Pattern[str]) -> tuple[Query, Source]:
    """Add the parts of each id that a pattern captures as columns."""
    header = replace(source.header(), default_keys=None)
    columns, added = choose_columns(replace(query, by=None), header), group_names(pattern)
    if not columns.keys or columns.keys[0] not in source.schema.names:
        raise ValueError("--by-pattern needs a column id or name; add one, or use --by")
    if taken := [name for name in added if name in source.schema.names]:
        raise ValueError(
            f"the input has a column {taken[0]!r} already; name the group otherwise, "
            "as in --by-pattern '(?P<species>[a-z]+)'"
        )
    key, groups = columns.keys[0], list(pattern.groupindex.values()) or [min(pattern.groups, 1)]

    def read(names: list[str]) -> Iterator[Part]:
        for part in source.read(list(dict.fromkeys(x for x in (*names, key) if x not in added))):
            batch, ids = part.batch, part.batch[key].cast(pa.large_string()).to_pylist()
            matches = [pattern.search(text or "") for text in ids]
            if None in matches:
                assumed = "--by-pattern does not match it; all such rows are one group with no name"
                place = f"the id {ids[matches.index(None)]!r}"
                source.doubts.note("pattern", place, assumed, "widen the pattern")
            for name, group in zip(added, groups, strict=True):
                values = from_strings((found and found[group]) or "" for found in matches)
                batch = batch.append_column(name, values)
            yield part._replace(batch=batch.select(names))

    schema = pa.schema([*source.schema, *((name, pa.large_string()) for name in added)])
    grouped = replace(source, schema=schema, read=read, in_memory=None)
    return replace(query, column=columns.sequence), grouped


def _as_tokens(query: Query, source: Source) -> Source:
    """Split text into words in lower case. The end of a clause or a paragraph is a break."""
    name, kind = choose_columns(query, source.header()).sequence, pa.large_list(pa.large_string())

    def read(names: list[str]) -> Iterator[Part]:
        parts = whole_records(source.read(source.schema.names)) if source.is_fasta else None
        for part in parts or source.read(names):
            batch = part.batch.select(names)
            texts = batch[name].cast(pa.large_string()).to_pylist()
            rows = [[x or None for x in _TOKEN.findall((text or "").lower())] for text in texts]
            yield Part(batch.set_column(names.index(f"{name}"), name, pa.array(rows, kind)))

    schema = source.schema.set(source.schema.get_field_index(name), pa.field(name, kind))
    return replace(source, schema=schema, read=read, in_memory=None, is_fasta=False)
