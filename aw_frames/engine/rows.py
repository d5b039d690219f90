"""Cut a source into jobs' worth of rows, with the sequences in one of three plain types."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa

from aw_frames.query.columns import ROW, Columns
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import (
    LONGEST_INLINE_VIEW,
    as_type,
    is_list,
    is_text,
    is_view,
    views_of,
    with_wide_indices,
    without_views,
)
from aw_frames.runtime.buffers import from_numpy, offsets_of, one_value, sizes_of
from aw_frames.runtime.workers import LETTERS_PER_JOB, ROWS_PER_JOB
from aw_frames.sources.bounds import checked
from aw_frames.sources.source import Origin, Part, Place, plain_type, row_place, shifted

_FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "circular"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "linear"), False),
}


@dataclass(frozen=True)
class Rows:
    """Sequences (large_string, large_binary or large_list) with their keys."""

    sequences: pa.Array
    keys: list[pa.Array]
    circular: Array
    place: Place
    unfinished: bool = False
    origin: Origin | None = None

    def sizes(self) -> Array:
        """Return the bytes or tokens in each row."""
        return np.diff(offsets_of(self.sequences))


def sequence_type(kind: pa.DataType, name: object) -> pa.DataType:
    """Return the plain type that a sequence column is read as."""
    plain = _plain(kind)
    if is_list(plain):
        token = _plain(plain.value_type)
        if pa.types.is_integer(token) or is_text(token):
            return pa.large_list(token)
    elif plain in (pa.binary(), pa.large_binary()) or pa.types.is_fixed_size_binary(plain):
        return pa.large_binary()
    elif is_text(plain):
        return pa.large_string()
    what = "numbers" if pa.types.is_integer(plain) or pa.types.is_floating(plain) else "values"
    raise TypeError(
        f"column {name!r} holds {what} of type {kind}, not sequences; "
        "choose a column of strings, bytes, or lists of integers or strings with column="
    )


def _plain(kind: pa.DataType) -> pa.DataType:
    kind = plain_type(kind)
    return pa.large_string() if pa.types.is_null(kind) else kind


def job_ranges(sizes: Array, alone: Array | None = None) -> Iterator[tuple[int, int]]:
    """Cut items into ranges of a bounded total size; long ones and those marked go alone."""
    single = sizes >= LETTERS_PER_JOB if alone is None else alone | (sizes >= LETTERS_PER_JOB)
    weights = np.maximum(sizes, LETTERS_PER_JOB // ROWS_PER_JOB)
    bins = np.cumsum(weights) // LETTERS_PER_JOB
    cuts = np.flatnonzero((bins[1:] != bins[:-1]) | single[1:] | single[:-1]) + 1
    return pairwise([0, *cuts.tolist(), len(sizes)] if len(sizes) else [])


def cut(parts: Iterable[Part], columns: Columns, all_circular: bool) -> Iterator[Rows]:
    """Yield the rows of some parts, a job at a time."""
    first_row = 0
    for batch, place, unfinished, origin in parts:
        checked(batch, place(0, -1) if place and len(batch) else row_place(first_row, -1))
        column = batch.column(columns.sequence)
        kind = sequence_type(column.type, columns.sequence)
        if pa.types.is_dictionary(column.type) or pa.types.is_run_end_encoded(column.type):
            column = as_type(column, without_views(column.type))
        for start, stop in job_ranges(sizes_of(column)):
            piece = batch.slice(start, stop - start)
            here = shifted(place, start) if place else shifted(row_place, first_row + start)
            keys = [
                from_numpy(np.arange(first_row + start, first_row + stop))
                if key == ROW and columns.numbers_rows
                else _as_key(piece.column(key))
                for key in columns.keys
            ]
            circular = np.full(stop - start, all_circular)
            if columns.circular is not None:
                circular = _flags(piece.column(columns.circular), columns.circular, here)
            yield Rows(
                _as_plain(column[start:stop], kind), keys, circular, here, unfinished, origin
            )
        first_row += 0 if unfinished else len(batch)


def _as_key(column: pa.Array) -> pa.Array:
    return as_type(column, with_wide_indices(without_views(column.type)))


def _as_plain(column: pa.Array, kind: pa.DataType) -> pa.Array:
    if column.null_count == len(column):
        return pa.nulls(len(column), kind)
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if is_view(column.type) and len(column) == 1:
        length, _, buffer, offset = views_of(column)[0].tolist()
        if length > LONGEST_INLINE_VIEW:  # a chromosome is not worth copying
            return one_value(column.buffers()[2 + buffer][offset : offset + length], kind)
    if is_list(column.type):
        offsets = np.append(0, np.cumsum(column.value_lengths().fill_null(0).to_numpy()))
        tokens = column.flatten()
        tokens = as_type(as_type(tokens, without_views(tokens.type)), kind.value_type)
        return pa.LargeListArray.from_arrays(from_numpy(offsets.astype(np.int64)), tokens)
    if column.null_count:  # Arrow allows bytes under a null, which take() leaves out
        column = as_type(column, without_views(column.type))
        column = column.take(from_numpy(np.arange(len(column))))
    elif column.type in (pa.string(), pa.binary()):  # a cast would pad the offsets from row 0
        buffers = [None, pa.py_buffer(offsets_of(column)), column.buffers()[2]]
        return pa.Array.from_buffers(kind, len(column), buffers)
    return as_type(column, kind)


def _flags(column: pa.Array, name: object, place: Place) -> Array:
    if pa.types.is_boolean(column.type) and not column.null_count:
        return np.array(column.to_numpy(zero_copy_only=False))
    values = column.to_pylist()
    flags = [_FLAGS.get(str(value).strip().lower()) for value in values]
    if None in flags:
        row = flags.index(None)
        raise ValueError(
            f"{place(row, -1)}: the circular column {name!r} must be boolean, but holds "
            f"{values[row]!r}; make every value true or false"
        )
    return np.array(flags, np.bool_)
