"""The model that a query asks for: what it can take, and its figures for the hits of a search."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Sequences
from aw_frames.core.patterns.patterns import ANY_BASE, Patterns
from aw_frames.core.planner import letters_for_table
from aw_frames.core.scoring import tested
from aw_frames.core.units import Found
from aw_frames.models.markov import markov_scorer
from aw_frames.models.subwords import MOST_PLACES, SubwordScorer, deepest_table
from aw_frames.models.unit_counts import Scorer, UnitCounts
from aw_frames.results.spelling import spell
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.workers import Workers

_WORDS_PER_STEP = 1 << 14
_MOST_LETTERS_WEIGHED, _MANY_RUNS = 128, 100
_CELLS_PER_SCANNED_LETTER = 1 / 16  # what a table may cost for each scan that it saves


@dataclass(frozen=True)
class Model:
    """A model other than the maximal one, for words up to a length over an alphabet."""

    name: str | int
    sigma: int
    longest: int
    names: Patterns | None
    complement: Array | None
    is_tested: bool
    workers: Workers
    doubts: Doubts

    def __post_init__(self) -> None:
        if isinstance(self.name, int):
            if letters_for_table(self.sigma, min(self.name + 1, self.longest)) == float("inf"):
                raise ValueError(
                    f"model={self.name} needs a table of all {self.sigma}^{self.name + 1} words, "
                    "which is too large; use a lower order, or model='maximal'"
                )
        elif self.is_tested:
            raise ValueError(
                f"model={self.name!r} has no test; drop z, log10_p and p_adj, or use a Markov order"
            )
        elif self.names is not None:
            places = np.add.reduceat(self.names.classes != ANY_BASE, self.names.starts[:-1])
            if not 2 <= places.min() <= places.max() <= MOST_PLACES:
                odd = places.min() if places.min() < 2 else places.max()
                raise ValueError(
                    f"model={self.name!r} takes words with 2 to {MOST_PLACES} places other than N, "
                    f"but one has {odd}; leave it out, or use a Markov order"
                )
        elif not self.needs_only_a_table:
            raise ValueError(
                f"model={self.name!r} takes a k of at most {deepest_table(self.sigma)} with "
                f"{self.sigma} letters; pass a smaller k, or name longer words in score"
            )

    @property
    def needs_only_a_table(self) -> bool:
        """Whether a count table of the longest words is all that it has to know."""
        return isinstance(self.name, int) or self.longest <= deepest_table(self.sigma)

    def applied(self, found: Found, counted: Sequences | Tally, classes: Array) -> Found:
        """Return hits with the model's figures. ``classes`` has that of each code in the hits."""
        return Found(self._blocks(found, counted, classes), found.codes)

    def _blocks(self, found: Found, counted: Sequences | Tally, classes: Array) -> Iterator[Array]:
        unit, scorer = None, None
        for block in filter(len, found.blocks):
            edges = {*range(0, len(block), _WORDS_PER_STEP), len(block)}
            edges.update((np.flatnonzero(np.diff(block["unit"])) + 1).tolist())
            hits = tested(block)
            for start, stop in pairwise(sorted(edges)):
                self.workers.check()
                some = hits[start:stop]
                if scorer is None or unit != some["unit"][0]:
                    unit = int(some["unit"][0])
                    scorer = self._scorer(
                        counted if isinstance(counted, Tally) else counted.units(unit, unit + 1)
                    )
                starts = np.append(0, np.cumsum(some["length"]))
                scorer(
                    Patterns(spell(block[start:stop], starts[-1], found.codes, classes), starts),
                    some,
                )
            yield hits

    def _scorer(self, counted: Sequences | Tally) -> Scorer:
        depth = self.longest
        if isinstance(self.name, int):
            weighs_ends = self.name == 0 and self.is_tested and self.sigma < _MOST_LETTERS_WEIGHED
            unit = UnitCounts(
                counted, min(self.name + 1 + weighs_ends, depth), self.complement, self.workers
            )
            if weighs_ends:
                self._weigh_ends(unit)
            return markov_scorer(unit, self.name, is_tested=self.is_tested)
        if self.names is not None and isinstance(counted, Sequences):
            # Each word that a deeper table holds saves a scan, and a scan has a fixed cost too.
            saved = np.bincount(self.names.lengths) * (counted.sizes()[0] + (1 << 20))
            worth = [
                n
                for n, x in enumerate(saved)
                if deepest_table(self.sigma, x * _CELLS_PER_SCANNED_LETTER) >= n
            ]
            depth = max(worth)
        unit = UnitCounts(counted, depth, self.complement, self.workers)
        return SubwordScorer(unit, is_karlin=self.name == "karlin")

    def _weigh_ends(self, unit: UnitCounts) -> None:
        """Warn where order 0, which expects a word at every letter, is far off."""
        letters = unit.level(0).sum()
        runs = letters - unit.level(2).sum()
        if runs >= _MANY_RUNS and 1000 * runs > letters:
            assumed = f"E ignores the ends of {runs:,.0f} short rows or runs, so z is too low"
            self.doubts.note("ends", "model=0", assumed, "use an order of 1 or more")
