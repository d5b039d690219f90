"""The planner: pick a route for each unit, and run it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from aw_frames.core import packed, pairs
from aw_frames.core.dense import table_search
from aw_frames.core.dense.counting import Shape, indexes_for, make_shape
from aw_frames.core.dense.sliding import new_slide
from aw_frames.core.dense.tally import Tally, new_table
from aw_frames.core.layout import Layout, Sequences, lay_out
from aw_frames.core.packed_unit import PackedUnit
from aw_frames.core.pruned import descent, roots
from aw_frames.core.pruned.byte_roots import ByteUnit
from aw_frames.core.pruned.packed_roots import PackedRoots
from aw_frames.core.scoring import EVERY, Pause, Rule, new_hits, taken
from aw_frames.core.suffix import intervals
from aw_frames.core.units import SHORT_UNIT, Found, renumbered, runs_of_units
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.workers import Workers

_SMALL_TABLE = 1 << 22
_LARGEST_TABLE = 1 << 28
_DEEPEST_TABLE = 28
HITS_PER_CALL = 1 << 16


class Route(Enum):
    """The three ways to the same result."""

    DENSE = auto()
    PRUNED = auto()
    SUFFIX_ARRAY = auto()


def letters_for_table(sigma: int, longest: int) -> float:
    """Return the number of letters from which a count table is the fastest route."""
    cells = sigma**longest if longest <= _DEEPEST_TABLE else float("inf")
    if cells > _LARGEST_TABLE:
        return float("inf")
    return cells / 8 if cells <= _SMALL_TABLE else cells


def choose_route(letters: float, sigma: int, rule: Rule) -> Route:
    """Pick the route for a unit. The pruned one hands over to the suffix array if it must."""
    if rule.kind == EVERY or letters >= letters_for_table(sigma, rule.longest):
        return Route.DENSE
    return Route.PRUNED


def table_shape(sigma: int, rule: Rule) -> Shape:
    """Describe the count table that answers a rule."""
    return make_shape(sigma, rule.longest, rule.shortest - 2)


@dataclass(frozen=True)
class Search:
    """A search for the words that meet a rule, on one strand or with a complement on both."""

    rule: Rule
    complement: Array | None
    workers: Workers

    def in_tally(self, tally: Tally) -> Found:
        """Search a unit that is already counted."""
        table = table_search.make_table(tally.finish(), tally.shape, self.complement)
        limits = tally.longest_word, tally.least_reach
        blocks = table_search.search_table(table, self.rule, *limits, self.workers)
        return Found(blocks, np.empty(0, np.uint8))

    def in_sequences(self, sequences: Sequences) -> Iterator[Found]:
        """Search every unit, in order."""
        if sequences.overlap and self.slides(sequences.sizes().max(), sequences.sigma):
            yield from self._in_short_units(
                lay_out(sequences, self.rule.longest), Route.DENSE, slides=True
            )
            self.workers.advance(sequences.stops[-1] - sequences.starts[0])
            return
        for first_unit, run in runs_of_units(sequences):
            for blocks, codes in self._in_run(run):
                yield Found(renumbered(blocks, first_unit), codes)

    def slides(self, window: int, sigma: int) -> bool:
        """Tell whether overlapping windows share the work on the letters that they share."""
        is_dense = choose_route(window, sigma, self.rule) is Route.DENSE
        return is_dense and self._has_small_table(sigma) and window < 2**32

    def _in_run(self, run: Sequences) -> Iterator[Found]:
        rule, sizes = self.rule, run.sizes()
        route = choose_route(sizes.mean(), run.sigma, rule)
        # A count table and a packed unit yield the reverse strand; the others need it written out.
        is_packed = (
            route is Route.PRUNED
            and rule.shortest > 2
            and run.sigma == packed.SIGMA
            and sizes[0] > SHORT_UNIT
        )
        is_mirrored = is_packed or route is Route.DENSE
        layout = lay_out(run, rule.longest, None if is_mirrored else self.complement)
        if route is not Route.DENSE and rule.shortest == 2:
            yield from self._with_pairs(run, layout)
        elif route is Route.SUFFIX_ARRAY:
            for number in np.flatnonzero(layout.units["longest_word"] >= rule.shortest).tolist():
                yield self._by_suffix_array(layout, number)
        elif sizes[0] <= SHORT_UNIT and (route is Route.PRUNED or self._has_small_table(run.sigma)):
            yield from self._in_short_units(layout, route)
            self.workers.advance(sizes.sum())
        elif route is Route.DENSE:
            for number in np.flatnonzero(sizes).tolist():
                tally = Tally(table_shape(run.sigma, rule), self.workers.threads)
                tally.add_unit(_single(layout, number), self.workers)
                self.workers.advance(sizes[number])
                yield Found(renumbered(self.in_tally(tally).blocks, number), layout.codes)
        elif layout.units[0]["longest_word"] >= rule.shortest:
            yield self._in_long_unit(layout)

    def _with_pairs(self, run: Sequences, layout: Layout) -> Iterator[Found]:
        """Find the words of two letters by themselves, and put each unit's before its others."""
        rule = self.rule._replace(longest=2)
        if choose_route(run.sizes().mean(), run.sigma, rule) is Route.DENSE:
            blocks = [x for found in replace(self, rule=rule)._in_run(run) for x in found.blocks]
        else:
            blocks = list(pairs.search(layout, rule))
        waiting = np.concatenate([new_hits(0), *blocks])

        def merged(blocks: Iterator[Array]) -> Iterator[Array]:
            nonlocal waiting
            for hits in filter(len, blocks):
                due, waiting = np.split(
                    waiting, [np.searchsorted(waiting["unit"], hits["unit"][-1], "right")]
                )
                if not len(due):
                    yield hits
                    continue
                both = np.concatenate((due, hits))
                yield taken(both, np.argsort(both["unit"], kind="stable"))

        if self.rule.longest > 2:
            for found in replace(self, rule=self.rule._replace(shortest=3))._in_run(run):
                yield Found(merged(found.blocks), found.codes)
        yield Found(iter([waiting]), run.codes[:0])

    def _has_small_table(self, sigma: int) -> bool:
        limit = HITS_PER_CALL if self.rule.kind == EVERY else _SMALL_TABLE
        return bool(sigma**self.rule.longest <= limit)

    def in_packed(self, unit: PackedUnit) -> Found:
        """Search a long unit of four letters."""
        layout = unit.finish(1 if self.complement is None else 2, self.workers)
        return Found(
            roots.search(PackedRoots(layout, self.workers), self.rule, self.workers), layout.text
        )

    def _in_long_unit(self, layout: Layout) -> Found:
        if layout.sigma != packed.SIGMA:
            return Found(
                roots.search(ByteUnit(layout, self.workers), self.rule, self.workers), layout.codes
            )
        unit = PackedUnit(self.rule.longest)
        unit.add_unit(layout, self.workers)
        return self.in_packed(unit)

    def _by_suffix_array(self, layout: Layout, number: int) -> Found:
        blocks = intervals.search(_single(layout, number), self.rule, self.workers)
        return Found(renumbered(blocks, number), layout.codes)

    def _in_short_units(
        self, layout: Layout, route: Route, *, slides: bool = False
    ) -> Iterator[Found]:
        search_from = self._short_unit_kernel(layout, route, slides)
        unit, capacity = 0, HITS_PER_CALL
        while unit < len(layout.units):
            hits = new_hits(capacity)
            unit, used, needed = search_from(unit, hits)
            self.workers.check()
            yield Found(iter([hits[:used]]), layout.codes)
            if needed == descent.NEEDS_SUFFIX_ARRAY:
                yield self._by_suffix_array(layout, unit)
                unit += 1
            capacity = max(capacity, 2 * (needed - used))

    def _short_unit_kernel(
        self, layout: Layout, route: Route, slides: bool
    ) -> Callable[[int, Array], Pause]:
        rule = self.rule
        if route is Route.DENSE:
            shape = table_shape(layout.sigma, rule)
            indexes = indexes_for(shape)
            table = table_search.make_table(new_table(shape, SHORT_UNIT), shape, self.complement)
            slide = new_slide(table.counts) if slides else None
            return lambda unit, hits: table_search.search_short_units(
                layout, unit, table, indexes, slide, rule, hits
            )
        largest = int((layout.units["stop"] - layout.units["start"]).max())
        text = (
            packed.packed(layout.codes) if layout.sigma == packed.SIGMA else layout.codes[:largest]
        )
        scratch = descent.new_scratch(text, layout.sigma, largest, self.workers.cancelled)
        positions: Array = np.empty(largest, descent.position_type(largest))
        return lambda unit, hits: descent.search_short_units(
            layout, unit, positions, scratch, rule, hits
        )


def _single(layout: Layout, number: int) -> Layout:
    unit = layout.units[number]
    spans = layout.spans[unit["first_span"] : unit["stop_span"]]
    return layout._replace(units=layout.units[number : number + 1], spans=spans)
