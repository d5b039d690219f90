"""Join many rows of cells into lines. Values repeat, so each is put into text only once."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import is_text
from aw_frames.runtime.buffers import bytes_of, from_numpy
from aw_frames.runtime.intrinsics import LANES, copy_lanes
from aw_frames.runtime.jit import kernel, signed, unsigned

_RECENT_BITS = 12
_MIXER = 0x1E3779B97F4A7C15


def joined_lines(
    columns: list[pa.Array], cells: Callable[[pa.Array], pa.Array], separator: int
) -> Array:
    """Return the bytes of the rows, given a function that puts values into text."""
    choices = np.empty((len(columns), len(columns[0])), np.int32)
    texts, edges, firsts, size = [], [np.zeros(1, np.int64)], [0], choices.size + LANES
    for column, own in zip(columns, choices, strict=True):
        text = cells(_distinct(column, own))
        data, offsets = bytes_of(text.fill_null("") if text.null_count else text)
        texts.append(data)
        edges.append(offsets[1:] + edges[-1][-1])
        firsts.append(firsts[-1] + len(text))
        is_each_own = is_text(column.type) and len(text) == len(own)
        size += len(data) if is_each_own else int(np.diff(offsets).max()) * len(own)
    lines, pool = np.empty(size, np.uint8), np.concatenate([*texts, np.zeros(LANES, np.uint8)])
    return lines[: _join(choices, np.array(firsts), np.concatenate(edges), pool, separator, lines)]


def _distinct(column: pa.Array, choices: Array) -> pa.Array:
    """Return a column's values with few repeats, and note which of them each row has."""
    if not column.null_count and column.type in (pa.int64(), pa.float64()):
        bits = np.frombuffer(column.buffers()[1], np.int64, len(column), 8 * column.offset)
        values, recent = np.zeros(len(bits) + 1, np.int64), np.zeros(1 << _RECENT_BITS, np.int32)
        count = _choose(np.require(bits, requirements="W"), recent, values, choices)
        return from_numpy(values[:count]).view(column.type)
    if not column.null_count and column.type == pa.bool_():
        flags = np.unpackbits(np.frombuffer(column.buffers()[1], np.uint8), bitorder="little")
        choices[:] = flags[column.offset : column.offset + len(column)]
        return from_numpy(np.array([False, True]))
    if is_text(column.type) and column[0] == column[-1] and column[1:].equals(column[:-1]):
        choices[:] = 0
        return column[:1]
    choices[:] = np.arange(len(column), dtype=np.int32)
    return column


@kernel
def _choose(bits: Array, recent: Array, values: Array, choices: Array) -> int:
    """List each value that is not among the recent ones; the list starts with 0."""
    count = signed(1)
    for row in range(len(bits)):
        slot = unsigned(bits[row] * _MIXER) >> unsigned(64 - _RECENT_BITS)
        if values[unsigned(recent[slot])] != bits[row]:
            values[count], recent[slot], count = bits[row], count, count + 1
        choices[row] = recent[slot]
    return count


@kernel
def _join(
    choices: Array, firsts: Array, edges: Array, pool: Array, separator: int, lines: Array
) -> int:
    at = signed(0)
    for row in range(choices.shape[1]):
        for column in range(choices.shape[0]):
            cell = firsts[column] + choices[column, row]
            start, stop = edges[unsigned(cell)], edges[unsigned(cell + 1)]
            copy_lanes(pool, start, lines, at)  # the next cell overwrites what is too much
            for more in range(LANES, stop - start, LANES):
                copy_lanes(pool, start + more, lines, at + more)
            at += stop - start + 1
            lines[unsigned(at - 1)] = separator
        lines[unsigned(at - 1)] = ord("\n")
    return at
