"""A reference as a count table or as a suffix array. Both give the same matches."""

from typing import NamedTuple

import numpy as np

from aw_frames.core.dense.counting import Shape, mirrored_level
from aw_frames.core.layout import Layout, letter_at
from aw_frames.core.suffix.suffix_array import common_prefixes, index_type, suffix_array
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import helper, kernel, signed, unsigned
from aw_frames.runtime.workers import Workers

FOREIGN, BREAK = -1, -2  # a letter that the reference lacks, and no letter
_LANES = 8
_FAN_BITS = 4
_FAN = 1 << _FAN_BITS


class Matches(NamedTuple):
    """By position: the longest match, and a rank that orders it among those of its length."""

    lengths: Array
    ranks: Array


class WordTable(NamedTuple):
    """Which words of up to ``shape.depth`` letters occur."""

    shape: Shape
    occurs: Array


class SuffixIndex(NamedTuple):
    """The sorted suffixes, and what each shares with the one before it."""

    text: Array
    sigma: int
    order: Array
    ranks: Array
    shared: Array  # by rank; then the least of each 16 of those, and so on
    levels: Array  # where each of those starts


def word_table(counts: Array, shape: Shape, complement: Array | None) -> WordTable:
    """Keep of a count table only which words occur, with a complement on either strand."""
    occurs = counts > 0
    if complement is not None:
        for length in range(1, shape.depth + 1):
            words = occurs[shape.base[length] : shape.base[length + 1]]
            words |= mirrored_level(words, length, complement)
    return WordTable(shape, occurs)


def suffix_index(layout: Layout, workers: Workers) -> SuffixIndex:
    """Index the text of a layout."""
    text = np.append(layout.codes, layout.codes.dtype.type(layout.sigma))
    size = 4 * len(text) * np.dtype(index_type(len(text))).itemsize
    memory.require(
        size, f"the index of a reference of {len(text):,} letters", "use a small fixed k"
    )
    order = suffix_array(text, layout.sigma + 1, workers)
    levels = [common_prefixes(text, layout.sigma, order, workers)[order]]
    while len(levels) == 1 or len(levels[-1]) > _FAN:
        levels[-1] = np.append(levels[-1], np.zeros(_FAN - len(levels[-1]) % _FAN, order.dtype))
        levels.append(levels[-1].reshape(-1, _FAN).min(axis=1))
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order), dtype=order.dtype)
    starts = np.cumsum([0, *map(len, levels)])
    return SuffixIndex(text, layout.sigma, order, ranks, np.concatenate(levels), starts)


def match(index: WordTable | SuffixIndex, text: Array, longest: int, cancelled: Array) -> Matches:
    """Match a text of the reference's codes, FOREIGN and BREAK, which ends in a break."""
    matches = Matches(np.zeros(len(text), np.int64), np.zeros(len(text), np.int64))
    if isinstance(index, WordTable):
        _match_table(index, text, matches, cancelled)
    else:
        _match_suffixes(index, text, longest, np.zeros((_LANES, 2), np.int64), matches, cancelled)
    return matches


@kernel
def _match_table(table: WordTable, text: Array, matches: Matches, cancelled: Array) -> None:
    (sigma, depth, _, base), length, word = table.shape, signed(0), signed(0)
    for start in range(len(text)):
        while length < depth and text[start + length] >= 0:
            longer = word * sigma + text[start + length]
            if not table.occurs[unsigned(base[length + 1] + longer)]:
                break
            word, length = longer, length + 1
        matches.lengths[start], matches.ranks[start] = length, word
        if length:  # without its first letter, the match still occurs
            word, length = word - text[start] * (base[length] - base[length - 1]), length - 1
        if cancelled[0]:
            return


@helper
def _edge(index: SuffixIndex, rank: int, depth: int, step: int) -> int:
    """Return the nearest rank from this one on, in one direction, that shares less than a depth."""
    level = signed(0)
    while index.shared[unsigned(index.levels[level] + rank)] >= depth:
        leaves_block = (rank + (step > 0)) % _FAN == 0
        level, rank = (
            (level + 1, (rank >> _FAN_BITS) + step) if leaves_block else (level, rank + step)
        )
    while level:
        level, rank = level - 1, (rank << _FAN_BITS) + (0 if step > 0 else _FAN - 1)
        while index.shared[unsigned(index.levels[level] + rank)] >= depth:
            rank += step
    return rank


@helper
def _extended(
    index: SuffixIndex, text: Array, longest: int, place: int, length: int
) -> tuple[int, int, int]:
    """Extend a match of a text's start, looking at other places only when its own fails.

    Returns a place, the length, and the first rank of the suffixes that have the match.
    """
    sigma, order, first = index.sigma, index.order, signed(0)
    rank = signed(index.ranks[unsigned(place)])
    while length < longest and text[unsigned(length)] != BREAK:
        letter = text[unsigned(length)]
        if letter_at(index.text, place + length, sigma) != letter:
            first, stop = signed(0), len(order)
            if length:
                first, stop = _edge(index, rank, length, -1), _edge(index, rank + 1, length, 1)
            low, size = first, stop - first
            if size == 1:
                break
            while size > 1:  # without branches, to the last suffix whose next letter is no later
                middle = low + (size >> 1)
                fits = letter_at(index.text, order[unsigned(middle)] + length, sigma) <= letter
                low, size = middle if fits else low, size - (size >> 1)
            if letter_at(index.text, order[unsigned(low)] + length, sigma) != letter:
                break
            rank, place = low, signed(order[unsigned(low)])
        length += 1
    return place, length, first


@kernel
def _match_suffixes(
    index: SuffixIndex, text: Array, longest: int, lanes: Array, matches: Matches, cancelled: Array
) -> None:
    """Go through several stretches in turn, so that each one's next ranks load meanwhile."""
    stretch = len(text) // _LANES + 1
    for step in range(stretch):
        for lane in range(_LANES):
            start = lane * stretch + step
            if start >= len(text) or cancelled[0]:
                break
            place, length, first = _extended(
                index, text[start:], longest, lanes[lane, 0], lanes[lane, 1]
            )
            matches.lengths[start], matches.ranks[start] = length, first
            place += length > 0
            lanes[lane, 0], lanes[lane, 1] = place, max(length - 1, 0)
            prefetch(index.ranks, place)
            coming = index.ranks[unsigned(lanes[(lane + _LANES // 2) % _LANES, 0])]
            prefetch(index.shared, coming)
            prefetch(index.order, coming)
