"""The index that lets one pass over a text find many patterns.

The pass hashes each stretch of the text, and checks only the words whose most telling stretch
(their anchor) has that hash.
"""

from typing import NamedTuple

import numpy as np

from aw_frames.core.patterns.patterns import (
    Patterns,
    class_size,
    nth_letter,
    nth_spelling,
    spelling_count,
)
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed

HASH_BITS = 16
HASH_MASK = (1 << HASH_BITS) - 1
SKETCH_AHEAD = 4
_SKETCH_LETTERS = 16
_WIDEST_ANCHOR = 8
_MOST_ANCHOR_SPELLINGS = 4096
ANCHOR = np.dtype(
    [
        ("width", np.int64),
        ("offset", np.int64),  # in the word
        ("spellings", np.int64),
        ("forbidden", np.int64),  # see _forbidden
        ("is_plain", np.int64),  # whether the infix has one spelling
    ]
)


class Anchors(NamedTuple):
    """The words to check for each hash of ``width`` letters, or with no width all pairs."""

    width: int
    longest: int
    edges: Array
    words: Array
    anchors: Array  # by word
    patterns: Patterns
    borders: Array  # by letter of an infix: the longest start of it that also ends there


def make_anchors(patterns: Patterns, chosen: Array) -> list[Anchors]:
    """Index some of the words."""
    anchors, borders = np.zeros(len(patterns.lengths), ANCHOR), np.zeros_like(patterns.classes)
    is_pair = patterns.lengths[chosen] == 2
    pairs, chosen = chosen[is_pair], chosen[~is_pair]
    if len(chosen):
        _describe(patterns, chosen, anchors, borders)
    indexes = [Anchors(0, 2, np.empty(0, np.int32), pairs, anchors, patterns, borders)] * bool(
        len(pairs)
    )
    for width in np.unique(anchors["width"][chosen]).tolist():
        own = np.flatnonzero(anchors["width"] == width)
        entries = np.empty(anchors["spellings"][own].sum(), np.int64)
        _list_hashes(patterns, own, anchors, entries)
        entries.sort()  # np.unique hashes them, which is far slower
        hashes, words = np.divmod(entries[np.diff(entries, prepend=-1) > 0], len(anchors))
        edges = np.searchsorted(hashes, np.arange(HASH_MASK + 2)).astype(np.int32)
        indexes.append(
            Anchors(
                width, int(patterns.lengths[own].max()), edges, words, anchors, patterns, borders
            )
        )
    return indexes


@helper
def _choose(word: Array, anchor: Array) -> None:
    """Take the widest stretch of the infix that has few enough spellings."""
    width, fewest = signed(2 * _WIDEST_ANCHOR), np.inf
    while fewest > _MOST_ANCHOR_SPELLINGS and width > 1:
        width, fewest = width // 2, np.inf
        for offset in range(1, len(word) - width):
            count = spelling_count(word[offset : offset + width])
            if count < fewest:
                fewest, anchor["offset"] = count, offset
    anchor["width"], anchor["spellings"] = width, fewest


@helper
def _forbidden(word: Array, anchor_end: int) -> int:
    """Return the bits that rule a word out in a sketch of the letters around its anchor.

    A sketch has four bits for each letter, of which the code's remainder by 4 sets one.
    """
    bits = signed(0)
    for age in range(_SKETCH_LETTERS):
        place, others = anchor_end + SKETCH_AHEAD - age, signed(15)
        if 0 < place < len(word) - 1:
            for number in range(class_size(word[place])):
                others &= ~(1 << (nth_letter(word[place], number) & 3))
            bits |= others << 4 * age
    return bits


@kernel
def _describe(patterns: Patterns, chosen: Array, anchors: Array, borders: Array) -> None:
    for number in range(len(chosen)):
        name = chosen[number]
        start, anchor = patterns.starts[name], anchors[name]
        word = patterns.classes[start : patterns.starts[name + 1]]
        _choose(word, anchor)
        anchor["forbidden"] = _forbidden(word, anchor["offset"] + anchor["width"] - 1)
        infix, border = word[1:-1], signed(0)
        anchor["is_plain"] = spelling_count(infix) == 1
        for place in range(1, len(infix)):
            while border and infix[place] != infix[border]:
                border = borders[start + border]
            border += infix[place] == infix[border]
            borders[start + place + 1] = border


@kernel
def _list_hashes(patterns: Patterns, chosen: Array, anchors: Array, entries: Array) -> None:
    entry = signed(0)
    for number in range(len(chosen)):
        name = chosen[number]
        width, start = anchors[name]["width"], patterns.starts[name] + anchors[name]["offset"]
        for spelling in range(anchors[name]["spellings"]):
            stretch = patterns.classes[start : start + width]
            hashed = nth_spelling(stretch, spelling, 1 << HASH_BITS // width) & HASH_MASK
            entries[entry] = hashed * len(anchors) + name
            entry += 1
