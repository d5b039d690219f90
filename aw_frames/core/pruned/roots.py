"""The pruned route for a long unit: a count table first, then only what lies under its roots.

A root is an infix at the table's last level that may still have a hit around an extension.
"""

from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aw_frames.core.dense.counting import Shape, level, make_shape
from aw_frames.core.dense.table_search import make_table, search_table
from aw_frames.core.layout import Layout
from aw_frames.core.pruned.descent import work_budget
from aw_frames.core.pruned.search_state import Account, Descent
from aw_frames.core.scoring import Rule, is_balanced, is_expected_enough, new_hits
from aw_frames.core.suffix import intervals
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import kernel, signed
from aw_frames.runtime.workers import Workers

POSITIONS_PER_STEP = 1 << 14
_LARGEST_TABLE = 1 << 23
_LETTERS_PROBED = 1 << 12


def table_depth(letters: int, sigma: int, rule: Rule, longest_word: int) -> int:
    """Choose a table just deep enough that the average infix at its last level is pruned."""
    depth = 1
    while (
        depth + 1 < longest_word
        and sigma > 1
        and sigma ** (depth + 1) <= min(_LARGEST_TABLE, letters // 4)
        and letters / sigma ** (depth - 1) > rule.least_balance / 2
    ):
        depth += 1
    return depth


class Chosen(NamedTuple):
    """The roots of a unit, in order, and how often each occurs."""

    indexes: Array
    sizes: Array


class Step(NamedTuple):
    """A descent from some roots, which is given room for hits and a budget."""

    first_root: int
    positions: int
    run: Callable[[Array, int], Account]


class LongUnit(Protocol):
    """A unit's text, with a byte a letter or packed."""

    sigma: int
    origin: int
    size: int
    spans: Array
    longest_word: int
    progress: float  # the letters that the descent stands for

    def count(self, shape: Shape) -> Array:
        """Return the finished count table."""

    def letters(self, start: int, count: int) -> Array:
        """Return some codes."""

    def passes(self, roots: Chosen, descent: Descent, rule: Rule) -> Iterator[list[Step]]:
        """Gather the positions of the roots, some at a time."""

    def layout(self) -> Layout:
        """Return the text with a byte a letter."""


def search(unit: LongUnit, rule: Rule, workers: Workers) -> Iterator[Array]:
    """Yield the hits of a unit. If the budget of work runs out, the suffix array takes over."""
    depth = table_depth(unit.size, unit.sigma, rule, unit.longest_word)
    root_depth = max(depth - 1, 1)
    shape = make_shape(unit.sigma, depth, min(rule.shortest - 2, root_depth))
    counts = unit.count(shape)
    if not _short_circles_are_rare(unit, counts, shape, rule):
        yield from intervals.search(unit.layout(), rule, workers)
        return
    table = make_table(counts, shape, None)
    yield from search_table(table, rule, unit.longest_word, unit.longest_word, workers)

    indexes = np.empty(unit.sigma**root_depth, np.int64)
    indexes = indexes[: _select_roots(counts, shape, root_depth, rule, indexes)]
    roots = Chosen(indexes, counts[shape.base[root_depth] + indexes].astype(np.int64))
    del table, counts
    descent = Descent(unit.sigma, 0, unit.origin, root_depth, unit.longest_word - 2)
    share = unit.progress / max(roots.sizes.sum(), 1)
    left_at = yield from _descend(unit.passes(roots, descent, rule), unit.size, share, workers)
    if left_at is not None:
        letters = left_at // unit.sigma ** np.arange(root_depth)[::-1] % unit.sigma
        yield from intervals.search(unit.layout(), rule, workers, letters)


def _descend(
    passes: Iterator[list[Step]], letters: int, letters_per_position: float, workers: Workers
) -> Generator[Array, None, int | None]:
    """Yield hits, and return the first root that the budget did not cover."""
    budget = left = work_budget(letters)
    capacity = 3 * POSITIONS_PER_STEP

    def take(step: Step) -> tuple[Array, int]:
        nonlocal capacity
        while True:
            hits = new_hits(capacity)
            used, spare = step.run(hits, budget)
            if used <= len(hits) or spare < 0:
                workers.advance(letters_per_position * step.positions)
                return hits[:used], budget - spare
            capacity = used + used // 4

    for steps in passes:
        for number, (hits, spent) in enumerate(workers.map(take, steps)):
            left -= spent
            if left < 0:
                return steps[number].first_root
            yield hits
        steps.clear()  # their positions go before the next ones come
    return None


def _short_circles_are_rare(unit: LongUnit, counts: Array, shape: Shape, rule: Rule) -> bool:
    """Tell whether each half of every circle that limits words has a word too rare for a hit.

    The bounds fail only for an infix that covers such a circle but for one letter.
    """
    weights = unit.sigma ** np.arange(shape.depth)[::-1]
    for span in unit.spans[unit.spans["reach"] < unit.longest_word]:
        half = int(span["reach"]) // 2
        if half < shape.depth or rule.least_margin <= 1:
            return False
        for start in (span["start"], span["start"] + half):
            words = sliding_window_view(
                unit.letters(start, min(half, _LETTERS_PROBED)), shape.depth
            )
            if counts[shape.base[-2] + words @ weights].min() >= rule.least_margin:
                return False
    return True


@kernel
def _select_roots(counts: Array, shape: Shape, depth: int, rule: Rule, roots: Array) -> int:
    infixes, longer, found = level(counts, shape, depth), level(counts, shape, shape.depth), 0
    for infix in range(len(infixes)):
        f_infix = signed(infixes[infix])
        if f_infix < 4 * rule.least_balance:
            continue
        if shape.depth > depth:
            f_prefix, f_suffix = signed(0), signed(0)
            for letter in range(shape.sigma):
                f_prefix = max(f_prefix, signed(longer[letter * len(infixes) + infix]))
                f_suffix = max(f_suffix, signed(longer[infix * shape.sigma + letter]))
            is_scored = depth + 2 >= rule.shortest and is_expected_enough(
                rule, f_prefix, f_suffix, f_infix
            )
            is_extended = f_suffix >= 4 * rule.least_balance
            if not (is_balanced(rule, f_prefix, f_infix) and (is_scored or is_extended)):
                continue
        roots[found] = infix
        found += 1
    return found
