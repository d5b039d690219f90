"""The pruned route for a long unit: a count table first, then only what lies under its roots.

A root is an infix at the table's last level that may still have a hit around an extension.
"""

from collections.abc import Generator, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aw_frames.core.dense.counting import BLOCK, Shape, index_words, level, make_shape, new_indexes
from aw_frames.core.dense.table_search import make_table, search_table
from aw_frames.core.dense.tally import CHUNK, Tally
from aw_frames.core.layout import Layout, next_break, split_spans
from aw_frames.core.pruned.descent import (
    Roots,
    descend_roots,
    new_scratch,
    position_type,
    work_budget,
)
from aw_frames.core.pruned.search_state import Descent
from aw_frames.core.scoring import Rule, is_balanced, new_hits
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import kernel, signed, unsigned
from aw_frames.runtime.workers import Workers

_LARGEST_TABLE = 1 << 23
_POSITIONS_PER_STEP = 1 << 14
_POSITIONS_PER_PASS = 1 << 24
_MOST_PASSES = 8
_AHEAD = 24


class _Gathering(NamedTuple):
    """What one thread needs to gather positions."""

    bitmap: Array  # by infix: whether it is a wanted root
    slots: Array  # by root: where its next position goes
    indexes: Array
    offsets: Array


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


def search(layout: Layout, rule: Rule, workers: Workers) -> Generator[Array, None, Array | None]:
    """Yield the hits of a single unit.

    Returns None when done. When the budget of work runs out it returns the first root that it
    left: the suffix array must search from that root on, at its depth and below.
    """
    unit, sigma = layout.units[0], layout.sigma
    text, longest_word = layout.codes[unit["start"] : unit["stop"]], int(unit["longest_word"])
    depth = table_depth(len(text), sigma, rule, longest_word)
    root_depth = max(depth - 1, 1)
    shape = make_shape(sigma, depth, min(rule.shortest - 2, root_depth))

    shares = min(workers.threads, 1 + len(text) // max(CHUNK, 2 * int(shape.base[-1])))
    chunks = split_spans(layout.spans, shares)
    tables = list(workers.map(partial(_count, text, shape, workers), chunks))
    at_root = slice(shape.base[root_depth], shape.base[root_depth + 1])
    chunk_counts = [table[at_root].copy() for table in tables]
    counts: Array = tables.pop().astype(position_type(len(text)), copy=False)
    while tables:
        counts += tables.pop()
    table = make_table(counts, shape, None)
    yield from search_table(table, rule, longest_word, longest_word, workers)

    roots = np.empty(sigma**root_depth, np.int64)
    roots = roots[: _select_roots(counts, shape, root_depth, rule, roots)]
    sizes = counts[at_root][roots].astype(np.int64)
    del table, counts
    descent = Descent(sigma, 0, int(unit["start"]), root_depth, longest_word - 2)
    budget = left = work_budget(len(text))
    capacity = 3 * _POSITIONS_PER_STEP
    letters_per_position = len(text) / max(sizes.sum(), 1)

    def descend(positions: Array, edges: Array) -> tuple[Array, int]:
        nonlocal capacity
        scratch = new_scratch(text, sigma, int(np.diff(edges).max()), workers.cancelled)
        while True:
            hits = new_hits(capacity)
            used, spare = descend_roots(
                text, Roots(positions, edges), descent, rule, scratch, hits, budget
            )
            if used <= len(hits) or spare < 0:
                workers.advance(letters_per_position * (edges[-1] - edges[0]))
                return hits[:used], budget - spare
            capacity = used + used // 4

    for one_pass in _ranges(sizes, max(_POSITIONS_PER_PASS, len(text) // _MOST_PASSES)):
        positions, edges = _gather(text, roots[one_pass], descent, chunks, chunk_counts, workers)
        steps = list(_ranges(sizes[one_pass], _POSITIONS_PER_STEP))
        step_edges = (edges[step.start : step.stop + 1] for step in steps)
        results = workers.map(partial(descend, positions), step_edges)
        for step, (hits, spent) in zip(steps, results, strict=True):
            left -= spent
            if left < 0:
                root = roots[one_pass][step.start]
                return np.asarray(root // sigma ** np.arange(root_depth)[::-1] % sigma)
            yield hits
    return None


def _ranges(sizes: Array, target: int) -> Iterator[slice]:
    """Cut items into neighbouring ranges whose sizes add up to about ``target``."""
    bins = (np.cumsum(sizes) - sizes) // target
    edges = [*np.flatnonzero(np.diff(bins, prepend=-1)).tolist(), len(sizes)]
    return (slice(start, stop) for start, stop in pairwise(edges))


def _pieces(spans: Array, workers: Workers) -> Iterator[Array]:
    """Yield spans a chunk at a time, so that cancelling takes effect soon."""
    if len(spans):
        for piece in split_spans(spans, 1 + (spans["stop"][-1] - spans["start"][0]) // CHUNK):
            workers.check()
            yield piece


def _count(text: Array, shape: Shape, workers: Workers, spans: Array) -> Array:
    tally = Tally(shape)
    for piece in _pieces(spans, workers):
        tally.add_spans(text, piece)
    return tally.finish()


def _gather(
    text: Array,
    roots: Array,
    descent: Descent,
    chunks: list[Array],
    chunk_counts: list[Array],
    workers: Workers,
) -> Roots:
    """Return the positions of some roots."""
    depth, sigma = descent.root_depth, descent.sigma
    sizes = np.array([counts[roots] for counts in chunk_counts], np.int64)
    edges = np.concatenate(([0], np.cumsum(sizes.sum(axis=0))))
    position = np.dtype(position_type(len(text)))
    memory.require(
        int(edges[-1]) * position.itemsize,
        f"the index of a sequence of {len(text):,} letters",
        "use a small fixed k",
    )
    positions = np.empty(edges[-1], position)
    wanted = np.zeros(sigma**depth, np.bool_)
    wanted[roots] = True
    bitmap = np.packbits(wanted, bitorder="little")
    first_slots = edges[:-1] + np.cumsum(sizes, axis=0) - sizes

    def gather_chunk(number: int) -> None:
        slots = np.empty(len(wanted), position)
        slots[roots] = first_slots[number]
        scratch = _Gathering(bitmap, slots, new_indexes(), new_indexes())
        for piece in _pieces(chunks[number], workers):
            _scatter(text, piece, descent, scratch, positions)

    workers.each(gather_chunk, range(len(chunks)))
    return Roots(positions, edges)


@kernel
def _select_roots(counts: Array, shape: Shape, depth: int, rule: Rule, roots: Array) -> int:
    infixes, prefixes, found = level(counts, shape, depth), level(counts, shape, shape.depth), 0
    for infix in range(len(infixes)):
        if infixes[infix] < 4 * rule.least_balance:
            continue
        if shape.depth > depth:
            largest = signed(0)
            for left in range(shape.sigma):
                largest = max(largest, signed(prefixes[left * len(infixes) + infix]))
            if not is_balanced(rule, largest, signed(infixes[infix])):
                continue
        roots[found] = infix
        found += 1
    return found


@kernel
def _scatter(
    text: Array,
    spans: Array,
    descent: Descent,
    scratch: _Gathering,
    positions: Array,
) -> None:
    """Write each position under a wanted root to that root's next slot."""
    depth, sigma = descent.root_depth, descent.sigma
    bitmap, slots, indexes, offsets = scratch
    for number in range(len(spans)):
        start, stop = spans[number]["start"], spans[number]["stop"]
        while start < stop:
            limit = min(min(stop, start + BLOCK) + depth - 1, len(text))
            end = next_break(text, start, limit, sigma)
            if end - start < depth:
                start = end + 1
                continue
            words, kept = index_words(text[start:end], depth, sigma, len(slots), indexes), 0
            for offset in range(words):  # without a branch, which could not be predicted
                index = indexes[offset]
                offsets[unsigned(kept)] = offset
                kept += (bitmap[unsigned(index >> 3)] >> (index & 7)) & 1
            for item in range(kept):
                prefetch(slots, indexes[offsets[unsigned(item + 2 * _AHEAD)]])
                prefetch(positions, slots[indexes[offsets[unsigned(item + _AHEAD)]]])
                index = indexes[offsets[item]]
                positions[slots[index]] = start + offsets[item]
                slots[index] += 1
            start += words
