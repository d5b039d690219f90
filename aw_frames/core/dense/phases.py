"""Words in one phase of a reading frame, from a count table for that phase and one for the next."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aw_frames.core.dense.counting import Shape, make_shape
from aw_frames.core.dense.table_search import make_table, search_table
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import SPAN, Sequences, lay_out
from aw_frames.core.scoring import EVERY, Rule, make_rule
from aw_frames.core.units import Found, renumbered
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.workers import Workers

_STARTS_PER_STEP = 1 << 16


@dataclass(frozen=True)
class PhasedSearch:
    """A search that lists all words: the word and its prefix in a phase, the others in the next."""

    rule: Rule
    phase: int
    workers: Workers

    def in_sequences(self, sequences: Sequences) -> Iterator[Found]:
        """List the words of every unit that has letters, in order."""
        for number in np.flatnonzero(sequences.sizes()).tolist():
            blocks = self._listed(sequences.units(number, number + 1))
            yield Found(renumbered(blocks, number), sequences.codes[:0])

    def _listed(self, unit: Sequences) -> Iterator[Array]:
        rule = make_rule(EVERY, 0, self.rule.shortest, self.rule.longest)
        shape = make_shape(unit.sigma, rule.longest, 0)
        tables = (
            make_table(self._counts(unit, shape, self.phase + later), shape, None)
            for later in (0, 1)
        )
        lists = [
            search_table(table, rule, rule.longest, rule.longest, self.workers) for table in tables
        ]
        self.workers.advance(unit.sizes()[0])
        for hits, following in zip(*lists, strict=True):
            hits["f_suffix"], hits["f_infix"] = following["f_suffix"], following["f_infix"]
            yield hits

    def _counts(self, unit: Sequences, shape: Shape, phase: int) -> Array:
        """Count with a span for each start."""
        layout, tally = lay_out(unit, shape.depth), Tally(shape)
        firsts = layout.spans["start"] + (phase - unit.phases) % 3
        sizes = np.maximum(layout.spans["stop"] - firsts + 2, 0) // 3
        before = np.cumsum(sizes) - sizes
        for first in range(0, sizes.sum(), _STARTS_PER_STEP):
            self.workers.check()
            numbers = np.arange(first, min(first + _STARTS_PER_STEP, sizes.sum()))
            rows = np.searchsorted(before, numbers, side="right") - 1
            spans = np.zeros(len(numbers), SPAN)
            spans["start"] = firsts[rows] + 3 * (numbers - before[rows])
            spans["stop"], spans["reach"] = spans["start"] + 1, layout.spans["reach"][rows]
            tally.add_spans(layout.codes, spans)
        return tally.finish()
