"""The four counts of named words, which may hold classes of letters such as IUPAC codes.

Short words are sums over a count table. For the others, one pass hashes each stretch of the
text, and checks only the words whose most telling stretch (their anchor) has that hash.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from math import prod
from typing import NamedTuple

import numpy as np

from aw_frames.core.counting import Shape, make_shape
from aw_frames.core.layout import Layout, Sequences, lay_out, letter_at, split_spans
from aw_frames.core.scoring import Rule, new_hits
from aw_frames.core.search import SHORT_UNIT, Found, renumbered, runs_of_units
from aw_frames.core.tally import Tally
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed, unsigned
from aw_frames.runtime.workers import Workers

_HASH_BITS = 16
_HASH_MASK = (1 << _HASH_BITS) - 1
_ANCHOR_WIDTHS = (8, 4, 2, 1)
_MOST_ANCHOR_SPELLINGS = 4096
_SKETCH_LETTERS, _SKETCH_AHEAD = 16, 4
_LARGEST_TABLE = 1 << 20
_ROWS_PER_STEP = 1 << 16
_LETTERS_PER_STEP = 1 << 20
_PARTS = (slice(None), slice(None, -1), slice(1, None), slice(1, -1))
_COUNTS = ("f", "f_prefix", "f_suffix", "f_infix")

Pattern = tuple[tuple[int, ...], ...]  # the codes allowed at each place


class _Anchors(NamedTuple):
    """The words to check for each hash of ``width`` letters."""

    width: int
    edges: Array
    words: Array
    offsets: Array  # by word: where its anchor starts
    classes: Array  # all words end to end: see _class_of
    starts: Array
    forbidden: Array  # by word: see _forbidden


def _spellings(pattern: Pattern, radix: int) -> Array:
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


class Patterns:
    """Words to count, with the indexes that are built for them once."""

    def __init__(self, patterns: list[Pattern], sigma: int) -> None:
        self.patterns, self.sigma = patterns, sigma
        self.lengths = np.array([len(pattern) for pattern in patterns], np.int64)
        fitting = [n for n in set(self.lengths.tolist()) if max(sigma, 2) ** n <= _LARGEST_TABLE]
        self.table_depth = max(fitting, default=0)
        self._cells: dict[int, tuple[Array, Array]] = {}

    @cached_property
    def anchors_of_all(self) -> list[_Anchors]:
        """The anchors of every word."""
        return self._anchors(0)

    @cached_property
    def anchors_of_long(self) -> list[_Anchors]:
        """The anchors of the words that a table of ``table_depth`` does not hold."""
        return self._anchors(self.table_depth)

    def _anchors(self, longer_than: int) -> list[_Anchors]:
        offsets = np.zeros(len(self.patterns), np.int64)
        forbidden = np.zeros(len(self.patterns), np.uint64)
        by_width: dict[int, list[Array]] = {}
        for word in np.flatnonzero(self.lengths > longer_than):
            width, offsets[word] = _choose_anchor(self.patterns[word])
            forbidden[word] = _forbidden(self.patterns[word], int(offsets[word]) + width - 1)
            stretch = self.patterns[word][offsets[word] : offsets[word] + width]
            hashes = np.unique(_spellings(stretch, 1 << _HASH_BITS // width) & _HASH_MASK)
            by_width.setdefault(width, []).append(hashes * len(self.patterns) + word)
        classes = np.array([_class_of(place) for word in self.patterns for place in word], np.int64)
        starts = np.concatenate(([0], np.cumsum(self.lengths)))
        anchors = []
        for width, entries in by_width.items():
            hashes, words = np.divmod(np.sort(np.concatenate(entries)), len(self.patterns))
            edges = np.searchsorted(hashes, np.arange(_HASH_MASK + 2)).astype(np.int32)
            anchors.append(
                _Anchors(width, edges, words, offsets, classes, starts, forbidden.view(np.int64))
            )
        return anchors

    def from_table(self, table: Array, shape: Shape) -> Array:
        """Return the counts of the words that a table holds, and zeros for the others."""
        counts = np.zeros((len(self.patterns), len(_PARTS)), np.int64)
        for word in np.flatnonzero(self.lengths <= shape.depth).tolist():
            cells, edges = self._cells.get(word) or self._cells_of(word, shape)
            counts[word] = np.diff(np.append(0, np.cumsum(table[cells], dtype=np.int64))[edges])
        return counts

    def _cells_of(self, word: int, shape: Shape) -> tuple[Array, Array]:
        parts = [self.patterns[word][part] for part in _PARTS]
        cells = [shape.base[len(part)] + _spellings(part, self.sigma) for part in parts]
        found = np.concatenate(cells), np.cumsum([0, *map(len, cells)])
        if len(found[0]) <= _MOST_ANCHOR_SPELLINGS:
            self._cells[word] = found
        return found


@dataclass(frozen=True)
class NamedSearch:
    """A search that gives every unit a hit for each name.

    For both strands, the patterns are those of the names and then their reverse complements.
    """

    rule: Rule
    patterns: Patterns
    names: Array  # the codes of the names, end to end, that the hits point into
    both_strands: bool
    workers: Workers

    def shape(self, sigma: int) -> Shape:
        """Describe the count table that ``in_tally`` needs."""
        return make_shape(sigma, self.rule.longest, 1)

    def in_tally(self, tally: Tally) -> Found:
        """Score a unit that is already counted."""
        counts = self.patterns.from_table(tally.finish(), tally.shape)
        return Found(iter([self._hits(counts[np.newaxis], np.array([0]))]), self.names)

    def in_sequences(self, sequences: Sequences) -> Iterator[Found]:
        """Score every unit, in order."""
        step = max(_ROWS_PER_STEP // max(len(self.patterns.lengths), 1), 1)
        for first_unit, run in runs_of_units(sequences):
            for start in range(0, len(run), step):
                units = run.units(start, min(start + step, len(run)))
                sizes, layout = units.sizes(), lay_out(units, self.rule.longest)
                counts = self._in_long(layout) if sizes[0] > SHORT_UNIT else self._in_short(layout)
                self.workers.advance(sizes.sum())
                hits = self._hits(counts[sizes > 0], np.flatnonzero(sizes))
                yield Found(renumbered(iter([hits]), first_unit + start), self.names)

    def _in_short(self, layout: Layout) -> Array:
        return self._match(self.patterns.anchors_of_all, layout)

    def _in_long(self, layout: Layout) -> Array:
        patterns, unit = self.patterns, layout.units[0]
        counts = self._match([], layout)
        if patterns.table_depth:
            tally = Tally(make_shape(layout.sigma, patterns.table_depth, 1), self.workers.threads)
            tally.add_unit(layout, self.workers)
            counts += patterns.from_table(tally.finish(), tally.shape)
        pieces = []
        steps = 1 + (unit["stop"] - unit["start"]) // _LETTERS_PER_STEP
        for spans in split_spans(layout.spans, steps):
            piece = layout._replace(units=layout.units.copy(), spans=spans)
            piece.units["stop_span"] = len(spans)
            pieces.append(piece)
        for more in self.workers.map(partial(self._match, patterns.anchors_of_long), pieces):
            counts += more
        return counts

    def _match(self, all_anchors: list[_Anchors], layout: Layout) -> Array:
        counts = np.zeros((len(layout.units), len(self.patterns.lengths), len(_PARTS)), np.int64)
        for anchors in all_anchors:
            self.workers.check()
            _match_units(layout, anchors, self.rule.longest, counts)
        return counts

    def _hits(self, counts: Array, units: Array) -> Array:
        lengths = self.patterns.lengths
        if self.both_strands:  # on the other strand, prefix and suffix change places
            lengths = lengths[: len(lengths) // 2]
            counts = counts[:, : len(lengths)] + counts[:, len(lengths) :, [0, 2, 1, 3]]
        hits = new_hits(len(units) * len(lengths)).reshape(len(units), len(lengths))
        stops = np.cumsum(lengths)
        hits["unit"], hits["length"] = units[:, np.newaxis], lengths
        hits["left"], hits["right"] = self.names[stops - lengths], self.names[stops - 1]
        hits["infix"] = stops - lengths + 1
        for part, field in enumerate(_COUNTS):
            hits[field] = counts[:, :, part]
        return hits.ravel()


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
def _match_units(layout: Layout, anchors: _Anchors, longest: int, counts: Array) -> None:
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
