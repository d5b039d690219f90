"""The four counts of named words, which may hold classes of letters such as IUPAC codes.

Short words are sums over a count table; the others are found by their anchors.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from aw_frames.core.dense.counting import make_shape
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Layout, Sequences, lay_out, one_row, pieces_of, span_origins
from aw_frames.core.patterns import families, matching
from aw_frames.core.patterns.anchors import Anchors, make_anchors
from aw_frames.core.patterns.families import Sums, new_sums
from aw_frames.core.patterns.patterns import Patterns
from aw_frames.core.scoring import Counts, Rule, new_hits, tested
from aw_frames.core.units import SHORT_UNIT, Found, renumbered, runs_of_units
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.workers import Workers

_LARGEST_TABLE = 1 << 20
_ROWS_PER_STEP = 1 << 16
_LETTERS_PER_STEP = 1 << 20
_FEWEST_LETTERS_PER_STEP = 1 << 14
_CELLS_PER_STEP = 1 << 24
_BYTES_TO_SORT_A_MATCH = 3 * matching.MATCH.itemsize


@dataclass(frozen=True)
class NamedSearch:
    """A search that gives every unit a hit for each name."""

    rule: Rule
    patterns: Patterns
    sigma: int
    names: Array  # the codes of the names, end to end, that the hits point into
    complement: Array  # empty for one strand
    tests_families: bool
    workers: Workers
    phase: int | None = None

    def in_tally(self, tally: Tally) -> Found:
        """Score a unit that is already counted."""
        sums = new_sums(1, len(self._lengths))
        self._add_table(tally, sums)
        return Found(iter([self._hits(sums, np.array([0]))]), self.names)

    def in_sequences(self, sequences: Sequences) -> Iterator[Found]:
        """Score every unit, in order."""
        step = max(_ROWS_PER_STEP // len(self._lengths), 1)
        slides = sequences.overlap and self.slides(0, sequences.sigma)
        for first_unit, run in [(0, sequences)] if slides else runs_of_units(sequences):
            for start in range(0, len(run), step):
                units = run.units(start, min(start + step, len(run)))
                sizes, layout = units.sizes(), lay_out(units, self.rule.longest)
                sums = new_sums(len(units), len(self._lengths))
                if slides:
                    self._add_windows(layout, sums)
                elif self.phase is not None:
                    self._add_phase(units, layout, sums)
                elif sizes[0] > SHORT_UNIT:
                    self._add_long_unit(layout, sums)
                else:
                    self._add_matches(self._anchors_of_all, [layout], sums)
                self.workers.advance(len(layout.codes) if slides else sizes.sum())
                hits = self._hits(sums, np.flatnonzero(sizes))
                yield Found(renumbered(iter([hits]), first_unit + start), self.names)

    def slides(self, _window: int, _sigma: int) -> bool:
        """Tell whether overlapping windows share the work on the letters that they share."""
        return not self.tests_families and self.phase is None and self._lengths.min() > 2

    @cached_property
    def _lengths(self) -> Array:
        return self.patterns.lengths

    @cached_property
    def _sought(self) -> Patterns:
        """The names, and for both strands then their reverse complements."""
        return (
            self.patterns.with_mirrors(self.complement) if len(self.complement) else self.patterns
        )

    @cached_property
    def _table_depth(self) -> int:
        deepest = np.log2(_LARGEST_TABLE) // np.log2(max(self.sigma, 2))
        return int(self._lengths[self._lengths <= deepest].max(initial=0))

    @cached_property
    def _anchors_of_all(self) -> list[Anchors]:
        return make_anchors(self._sought, np.flatnonzero(self._sought.lengths))

    @cached_property
    def _anchors_of_long(self) -> list[Anchors]:
        return make_anchors(self._sought, np.flatnonzero(self._sought.lengths > self._table_depth))

    @cached_property
    def _listed(self) -> Array:
        return (self._sought.are_families & self.tests_families) << matching.INFIX

    def _add_table(self, tally: Tally, sums: Sums) -> None:
        table, held = tally.finish(), np.flatnonzero(self._lengths <= tally.shape.depth)
        step = max(_CELLS_PER_STEP // len(table), 1)
        for start in range(0, len(held), step):
            self.workers.check()
            chosen = held[start : start + step]
            families.sum_cells(table, tally.shape, self.complement, self.patterns, chosen, sums)

    def _add_long_unit(self, layout: Layout, sums: Sums) -> None:
        if self._table_depth:
            tally = Tally(make_shape(layout.sigma, self._table_depth, 0), self.workers.threads)
            tally.add_unit(layout, self.workers)
            self._add_table(tally, sums)
        if self._anchors_of_long:
            pieces = pieces_of(layout, max(_LETTERS_PER_STEP, self.rule.longest))
            self._add_matches(self._anchors_of_long, pieces, sums)

    def _add_matches(self, anchors: list[Anchors], pieces: list[Layout], sums: Sums) -> None:
        listed, count = [], 0
        for counts, matches in self.workers.map(partial(self._match, anchors), pieces):
            self._add_counts(counts, sums)
            listed.append(matches)
            count += len(matches)
            what = f"testing IUPAC words whose infixes occur {count:,} times or more"
            memory.require(count * _BYTES_TO_SORT_A_MATCH, what, "name fewer words at a time")
        if count:
            matches, codes = np.concatenate(listed), pieces[0].codes
            families.add_matches(matches, codes, self.patterns, self.complement, sums.tests)

    def _add_counts(self, counts: Array, sums: Sums) -> None:
        sums.counts[:] += counts[:, : len(self._lengths)]
        if len(self.complement):  # on the other strand, prefix and suffix change places
            sums.counts[:] += counts[:, len(self._lengths) :, [0, 2, 1, 3]]

    def _add_windows(self, windows: Layout, sums: Sums) -> None:
        """Find each occurrence once, and add it to the range of windows that hold it."""
        lengths = self._sought.lengths
        every = np.full(len(self._sought.lengths), 1 << matching.INFIX)
        changes = np.zeros((len(windows.units) + 1, len(lengths), 4), np.int64)
        whole = lay_out(one_row(windows.codes, windows.sigma), self.rule.longest)
        for piece in pieces_of(
            whole,
            max(_LETTERS_PER_STEP // len(lengths), _FEWEST_LETTERS_PER_STEP, self.rule.longest),
        ):
            matches = matching.find(piece, self._anchors_of_all, every, self.workers)[1]
            matching.note_windows(matches, lengths, windows.units, changes)
        self._add_counts(np.cumsum(changes[:-1], axis=0), sums)

    def _add_phase(self, units: Sequences, layout: Layout, sums: Sums) -> None:
        listed = []
        for matches, _ in self.occurrences(units, layout, matching.INFIX):
            for part in range(4):
                np.add.at(
                    sums.counts[:, :, part],
                    (matches["unit"], matches["name"]),
                    matches["parts"] >> part & 1,
                )
            listed.append(matches[self._listed[matches["name"]] > 0])
        if self.tests_families:
            families.add_matches(
                np.concatenate(listed), layout.codes, self.patterns, self.complement, sums.tests
            )

    def occurrences(
        self, units: Sequences, layout: Layout, part: int
    ) -> Iterator[tuple[Array, Array]]:
        """Yield the matches that have a part, a piece at a time, and their offsets in their rows.

        Under a phase, each match keeps only the parts that start in theirs.
        """
        listed, origins = np.full(len(self._sought.lengths), 1 << part), span_origins(layout)
        step = max(_LETTERS_PER_STEP // len(listed), _FEWEST_LETTERS_PER_STEP, self.rule.longest)

        def find(piece: Layout) -> tuple[Array, Array]:
            matches = matching.find(piece, self._anchors_of_all, listed, self.workers)[1]
            is_pair = self._sought.lengths[matches["name"]] == 2
            inner = matches["start"] + ~is_pair  # where the suffix and the infix start
            row = (
                matches["unit"]
                if len(origins) == len(units)
                else np.searchsorted(origins, inner, side="right") - 1
            )
            inner -= origins[row]
            outer = np.where(is_pair, inner, (inner - 1) % (units.stops - units.starts)[row])
            if self.phase is not None:
                outer_fits, inner_fits = (
                    (x + units.phases[row]) % 3 == self.phase for x in (outer, inner - 1)
                )
                matches["parts"] &= outer_fits * 0b0011 | inner_fits * 0b1100
            return matches, outer

        return self.workers.map(find, pieces_of(layout, step) if len(units) == 1 else [layout])

    def _match(self, all_anchors: list[Anchors], layout: Layout) -> tuple[Array, Array]:
        return matching.find(layout, all_anchors, self._listed, self.workers)

    def _hits(self, sums: Sums, units: Array) -> Array:
        lengths, starts = self._lengths, self.patterns.starts
        hits = new_hits(len(units) * len(lengths))
        hits = tested(hits) if self.tests_families else hits
        hits = hits.reshape(len(units), len(lengths))
        hits["unit"], hits["length"] = units[:, np.newaxis], lengths
        hits["left"], hits["right"] = self.names[starts[:-1]], self.names[starts[1:] - 1]
        hits["infix"] = starts[:-1] + 1
        for part, field in enumerate(Counts._fields):
            hits[field] = sums.counts[units, :, part]
        if self.tests_families:
            hits["excess"] = sums.tests[units, :, families.EXCESS]
            variances = sums.tests[units, :, families.VARIANCE]
            if len(self.complement):  # each occurrence of a palindrome counts twice
                variances *= 1 + self.patterns.are_palindromes
            hits["variance"] = np.where(self.patterns.are_families, variances, np.nan)
        return hits.ravel()
