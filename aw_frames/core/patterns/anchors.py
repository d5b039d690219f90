"""Find patterns in one pass over a text.

The pass hashes each stretch of the text, and checks only the words whose most telling stretch
(their anchor) has that hash.
"""

from math import prod
from typing import NamedTuple

import numpy as np

from aw_frames.core.layout import Layout, letter_at
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed, unsigned

_HASH_BITS = 16
_HASH_MASK = (1 << _HASH_BITS) - 1
_ANCHOR_WIDTHS = (8, 4, 2, 1)
_MOST_ANCHOR_SPELLINGS = 4096
_SKETCH_LETTERS, _SKETCH_AHEAD = 16, 4
Pattern = tuple[tuple[int, ...], ...]  # the codes allowed at each place


class Anchors(NamedTuple):
    """The words to check for each hash of ``width`` letters."""

    width: int
    edges: Array
    words: Array
    offsets: Array  # by word: where its anchor starts
    classes: Array  # all words end to end: see _class_of
    starts: Array
    forbidden: Array  # by word: see _forbidden


def spellings(pattern: Pattern, radix: int) -> Array:
    """Return each word that a pattern allows, read as a number."""
    indexes = np.zeros(1, np.int64)
    for allowed in pattern:
        indexes = np.add.outer(indexes * radix, np.array(allowed, np.int64)).ravel()
    return indexes


def _choose_anchor(pattern: Pattern) -> tuple[int, int]:
    """Return the width and offset of the stretch of the infix that has the fewest spellings."""
    for width in _ANCHOR_WIDTHS:
        offsets = range(1, len(pattern) - width)
        choices = [(prod(map(len, pattern[at : at + width])), at) for at in offsets]
        if choices and min(choices)[0] <= _MOST_ANCHOR_SPELLINGS:
            break
    return width, min(choices)[1]


def _class_of(allowed: tuple[int, ...]) -> int:
    """Return the one code allowed, or the complement of a bit mask of several or none."""
    return allowed[0] if len(allowed) == 1 else ~sum(1 << code for code in allowed)


def _forbidden(pattern: Pattern, anchor_end: int) -> int:
    """Return the bits that rule a word out in a sketch of the letters around its anchor.

    A sketch has four bits for each letter, of which the code's remainder by 4 sets one.
    """
    bits = 0
    for age in range(_SKETCH_LETTERS):
        place = anchor_end + _SKETCH_AHEAD - age
        if 0 < place < len(pattern) - 1:
            bits |= (15 - sum({1 << code % 4 for code in pattern[place]})) << 4 * age
    return bits


def make_anchors(patterns: list[Pattern], longer_than: int) -> list[Anchors]:
    """Index the patterns above a length."""
    lengths = np.array([len(pattern) for pattern in patterns], np.int64)
    offsets = np.zeros(len(patterns), np.int64)
    forbidden = np.zeros(len(patterns), np.uint64)
    by_width: dict[int, list[Array]] = {}
    for word in np.flatnonzero(lengths > longer_than):
        width, offsets[word] = _choose_anchor(patterns[word])
        forbidden[word] = _forbidden(patterns[word], int(offsets[word]) + width - 1)
        stretch = patterns[word][offsets[word] : offsets[word] + width]
        hashes = np.unique(spellings(stretch, 1 << _HASH_BITS // width) & _HASH_MASK)
        by_width.setdefault(width, []).append(hashes * len(patterns) + word)
    classes = np.array([_class_of(place) for word in patterns for place in word], np.int64)
    starts = np.concatenate(([0], np.cumsum(lengths)))
    anchors = []
    for width, entries in by_width.items():
        hashes, words = np.divmod(np.sort(np.concatenate(entries)), len(patterns))
        edges = np.searchsorted(hashes, np.arange(_HASH_MASK + 2)).astype(np.int32)
        anchors.append(
            Anchors(width, edges, words, offsets, classes, starts, forbidden.view(np.int64))
        )
    return anchors


@helper
def _allows(letter_class: int, letter: int) -> bool:
    return letter == letter_class or (
        letter_class < 0 and letter < 32 and (~letter_class >> letter) & 1 == 1
    )


@helper
def _check(text: Array, sigma: int, word: Array, start: int, reach: int, counts: Array) -> None:
    """Count what matches of a word whose first letter would be at ``start``."""
    last = len(word) - 1
    for place in range(1, last):
        if not _allows(word[place], letter_at(text, start + place, sigma)):
            return
    left = _allows(word[0], letter_at(text, start, sigma))
    right = _allows(word[last], letter_at(text, start + last, sigma))
    counts[0] += left and right and last < reach
    counts[1] += left and last <= reach
    counts[2] += right and last <= reach
    counts[3] += last - 1 <= reach


@kernel
def match_units(layout: Layout, anchors: Anchors, longest: int, counts: Array) -> None:
    """Add the four counts of each pattern in each unit."""
    shift = _HASH_BITS // anchors.width
    for number in range(len(layout.units)):
        unit = layout.units[number]
        text = layout.codes[unit["start"] : unit["stop"]]
        for span in layout.spans[unit["first_span"] : unit["stop_span"]]:
            hashed, sketch = signed(0), signed(0)
            for end in range(span["start"], min(span["stop"] + longest, len(text))):
                hashed = ((hashed << shift) + text[unsigned(end)]) & _HASH_MASK
                sketch = sketch << 4 | 1 << (letter_at(text, end + _SKETCH_AHEAD, 0) & 3)
                for entry in range(anchors.edges[hashed], anchors.edges[hashed + 1]):
                    name = anchors.words[unsigned(entry)]
                    if sketch & anchors.forbidden[unsigned(name)]:
                        continue
                    start = end + 1 - anchors.width - anchors.offsets[name]
                    if span["start"] <= start + 1 < span["stop"]:
                        word = anchors.classes[anchors.starts[name] : anchors.starts[name + 1]]
                        _check(text, layout.sigma, word, start, span["reach"], counts[number, name])
