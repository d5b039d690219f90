"""Count long runs of four letters in a table of bytes, which stays in the cache.

Where there is room, a cell stands for several words that follow each other, so that one step
counts them all. A cell that overflows, and in the end every cell, is carried into the real table.
"""

from typing import NamedTuple

import numpy as np

from aw_frames.core.packed import leading_bases, pack_quads
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import load_bits, prefetch
from aw_frames.runtime.jit import byte, helper, kernel, signed, unsigned

DEEPEST_STRIDED = 12
_CACHED_WIDTH, _LONGEST_STRIDE = 10, 4
_WORDS_PER_BLOCK = 12 << 10
_BYTES_AHEAD = 12


class Strides(NamedTuple):
    """A cell counts a stretch of ``width`` letters, which has ``stride`` words."""

    width: int
    stride: int
    cells: Array
    bases: Array  # a block of the run, packed


def new_strides(depth: int) -> Strides:
    """Allocate cells for words of some length."""
    stride = min(max(_CACHED_WIDTH - depth + 1, 1), _LONGEST_STRIDE)
    width = depth + stride - 1
    return Strides(
        width, stride, np.zeros(4**width, np.uint8), np.zeros(_WORDS_PER_BLOCK, np.uint8)
    )


@helper
def _carry(cell: int, amount: int, stride: int, counts: Array) -> None:
    for word in range(stride):
        counts[unsigned(cell >> 2 * word & len(counts) - 1)] += amount


@helper
def count_strided(run: Array, strides: Strides, counts: Array) -> int:
    """Count the first words of a run, all but a few, and return their number."""
    stride, bases, done = strides.stride, strides.bases, signed(0)
    while len(run) - done >= 32:
        words = min((len(run) - done - 16) // 12 * 12, _WORDS_PER_BLOCK)
        pack_quads(run[done : done + words + 16], bases)
        for quad in range(0, words // 4, 3):  # twelve letters are a multiple of every stride
            bits = load_bits(bases, quad)
            if stride == 1:
                ahead = load_bits(bases, quad + _BYTES_AHEAD)  # such cells are beyond the cache
                for start in range(12):
                    prefetch(strides.cells, leading_bases(ahead << 2 * start, strides.width))
                _count_twelve(bits, 1, strides, counts)
            elif stride == 2:
                _count_twelve(bits, 2, strides, counts)
            elif stride == 3:
                _count_twelve(bits, 3, strides, counts)
            else:
                _count_twelve(bits, 4, strides, counts)
        done += words
    return done


@helper
def _count_twelve(bits: int, stride: int, strides: Strides, counts: Array) -> None:
    """Count the words at twelve starts. With a constant stride, the compiler unrolls this."""
    for start in range(0, 12, stride):
        cell = unsigned(leading_bases(bits << 2 * start, strides.width))
        count = byte(strides.cells[cell] + 1)
        strides.cells[cell] = count
        if count == 0:
            _carry(signed(cell), 256, strides.stride, counts)


@kernel
def carry_all(strides: Strides, counts: Array) -> None:
    """Empty the cells into the counts of their words."""
    for cell in range(len(strides.cells)):
        _carry(cell, strides.cells[cell], strides.stride, counts)
        strides.cells[cell] = 0
