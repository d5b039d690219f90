"""Count tables: how often every word of up to ``depth`` letters occurs."""

from typing import NamedTuple

import numpy as np

from aw_frames.core.dense.strides import Strides, count_strided
from aw_frames.core.layout import next_break
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import helper, kernel, pasted, signed, unsigned

BLOCK = 4096
_CACHED_CELLS = 1 << 20
_PREFETCH_DISTANCE = 64
_STRIP = 32  # rows that stay in the cache


class Shape(NamedTuple):
    """A word of length n is at ``base[n]`` plus its letters read as a number in base sigma."""

    sigma: int
    depth: int
    shallowest: int  # shorter words are not counted
    base: Array


def make_shape(sigma: int, depth: int, shallowest: int) -> Shape:
    """Describe a table for the lengths ``shallowest .. depth``."""
    base = np.cumsum([0, *(sigma**length for length in range(depth + 1))])
    return Shape(sigma, depth, max(min(shallowest, depth), 0), base)


def new_indexes() -> Array:
    """Allocate room for the table indexes of a block of words."""
    return np.zeros(BLOCK + _PREFETCH_DISTANCE, np.uint32)


def indexes_for(shape: Shape) -> Array | None:
    """Return scratch space, or None where bases are counted faster without looking ahead."""
    return None if shape.sigma == 4 and 4**shape.depth <= _CACHED_CELLS else new_indexes()


@pasted
def level(table: Array, shape: Shape, length: int) -> Array:
    """Return the counts of the words of one length."""
    return table[shape.base[length] : shape.base[length + 1]]


@helper
def _index_of(letters: Array, sigma: int) -> int:
    index = 0
    for position in range(len(letters)):
        index = index * sigma + letters[position]
    return index


@helper
def index_words(run: Array, length: int, sigma: int, cells: int, indexes: Array) -> int:
    """Write the table index of each word of a run, and return how many there are."""
    index = _index_of(run[: length - 1], sigma)
    incoming = run[length - 1 :]
    if sigma == 4:
        for position in range(len(incoming)):
            index = index * 4 + incoming[position]
            indexes[position] = index & (cells - 1)
    else:
        first_weight = cells // sigma
        for position in range(len(incoming)):
            index = index * sigma + incoming[position]
            indexes[position] = index
            index -= run[position] * first_weight
    return len(incoming)


@pasted
def _count_bases(run: Array, length: int, counts: Array) -> None:
    index, mask = _index_of(run[: length - 1], 4), len(counts) - 1
    incoming = run[length - 1 :]
    for position in range(len(incoming)):
        index = index * 4 + incoming[position]
        counts[unsigned(index & mask)] += 1


@helper
def _count_ahead(run: Array, length: int, sigma: int, counts: Array, indexes: Array) -> None:
    for start in range(0, len(run) - length + 1, BLOCK):
        block = run[start : start + BLOCK + length - 1]
        for word in range(index_words(block, length, sigma, len(counts), indexes)):
            prefetch(counts, indexes[unsigned(word + _PREFETCH_DISTANCE)])
            counts[indexes[word]] += 1


@kernel
def count_spans(
    text: Array,
    spans: Array,
    shape: Shape,
    table: Array,
    indexes: Array | None,
    strides: Strides | None,
) -> None:
    """Count, for each start position, the longest word there that the table holds."""
    sigma = shape.sigma
    for number in range(len(spans)):
        start, stop = spans[number]["start"], spans[number]["stop"]
        length = min(shape.depth, spans[number]["reach"])
        counts = level(table, shape, length)
        while start < stop:
            if text[unsigned(start)] == sigma:
                start += 1
                continue
            end = next_break(text, start, min(stop + length - 1, len(text)), sigma)
            run = text[start:end]
            if strides is not None:  # noqa: SIM102 - Numba drops only a plain test for None
                if length == shape.depth:
                    run = run[count_strided(run, strides, counts) :]
            if len(run) >= length:
                if indexes is None:
                    _count_bases(run, length, counts)
                else:
                    _count_ahead(run, length, sigma, counts, indexes)
            index, weight = signed(0), 1
            for tail in range(1, min(length, end - start + 1)):
                index += text[unsigned(end - tail)] * weight
                weight *= sigma
                if end - tail < stop:
                    table[unsigned(shape.base[tail] + index)] += 1
            start = end


@kernel
def add_prefixes(table: Array, shape: Shape) -> None:
    """Finish a table: an occurrence of a word is also one of each of its prefixes."""
    sigma = shape.sigma
    for length in range(shape.depth - 1, shape.shallowest - 1, -1):
        shorter, longer = level(table, shape, length), level(table, shape, length + 1)
        if sigma == 4:  # a constant lets the compiler vectorise
            for word in range(len(shorter)):
                for letter in range(4):
                    shorter[word] += longer[unsigned(word * 4 + letter)]
        else:
            for word in range(len(shorter)):
                for letter in range(sigma):
                    shorter[word] += longer[unsigned(word * sigma + letter)]


def mirrored_level(counts: Array, length: int, complement: Array) -> Array:
    """Return for each word of one length the cell of its reverse complement."""

    def mirrors(letters: int) -> Array:
        indexes = np.zeros(1, np.int64)
        for place in range(letters):
            indexes = np.add.outer(indexes, complement * len(complement) ** place).ravel()
        return indexes

    # As a matrix of first halves by second halves, that is the reordered transpose.
    heads, tails = mirrors(length // 2), mirrors(length - length // 2)
    matrix = counts.reshape(len(tails), len(heads))
    result = np.empty((len(heads), len(tails)), counts.dtype)
    for first in range(0, len(tails), _STRIP):
        result[:, first : first + _STRIP] = (
            matrix[tails[first : first + _STRIP]].take(heads, axis=1).T
        )
    return result.ravel()
