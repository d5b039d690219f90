"""The four counts of named words, which may hold classes of letters such as IUPAC codes.

Short words are sums over a count table; the others are found by their anchors.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from aw_frames.core.dense.counting import Shape, make_shape
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Layout, Sequences, lay_out, split_spans
from aw_frames.core.patterns.anchors import Anchors, Pattern, make_anchors, match_units, spellings
from aw_frames.core.scoring import Rule, new_hits
from aw_frames.core.units import SHORT_UNIT, Found, renumbered, runs_of_units
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.workers import Workers

_MOST_CELLS_KEPT = 4096
_LARGEST_TABLE = 1 << 20
_ROWS_PER_STEP = 1 << 16
_LETTERS_PER_STEP = 1 << 20
_PARTS = (slice(None), slice(None, -1), slice(1, None), slice(1, -1))
_COUNTS = ("f", "f_prefix", "f_suffix", "f_infix")


class Patterns:
    """Words to count, with the indexes that are built for them once."""

    def __init__(self, patterns: list[Pattern], sigma: int) -> None:
        self.patterns, self.sigma = patterns, sigma
        self.lengths = np.array([len(pattern) for pattern in patterns], np.int64)
        fitting = [n for n in set(self.lengths.tolist()) if max(sigma, 2) ** n <= _LARGEST_TABLE]
        self.table_depth = max(fitting, default=0)
        self._cells: dict[int, tuple[Array, Array]] = {}

    @cached_property
    def anchors_of_all(self) -> list[Anchors]:
        """The anchors of every word."""
        return make_anchors(self.patterns, 0)

    @cached_property
    def anchors_of_long(self) -> list[Anchors]:
        """The anchors of the words that a table of ``table_depth`` does not hold."""
        return make_anchors(self.patterns, self.table_depth)

    def from_table(self, table: Array, shape: Shape) -> Array:
        """Return the counts of the words that a table holds, and zeros for the others."""
        counts = np.zeros((len(self.patterns), len(_PARTS)), np.int64)
        for word in np.flatnonzero(self.lengths <= shape.depth).tolist():
            cells, edges = self._cells.get(word) or self._cells_of(word, shape)
            counts[word] = np.diff(np.append(0, np.cumsum(table[cells], dtype=np.int64))[edges])
        return counts

    def _cells_of(self, word: int, shape: Shape) -> tuple[Array, Array]:
        parts = [self.patterns[word][part] for part in _PARTS]
        cells = [shape.base[len(part)] + spellings(part, self.sigma) for part in parts]
        found = np.concatenate(cells), np.cumsum([0, *map(len, cells)])
        if len(found[0]) <= _MOST_CELLS_KEPT:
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

    def _match(self, all_anchors: list[Anchors], layout: Layout) -> Array:
        counts = np.zeros((len(layout.units), len(self.patterns.lengths), len(_PARTS)), np.int64)
        for anchors in all_anchors:
            self.workers.check()
            match_units(layout, anchors, self.rule.longest, counts)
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
