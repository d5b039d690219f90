"""Count and gather the roots of a long unit with a code for each letter."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from aw_frames.core.dense.counting import BLOCK, Shape, index_words, new_indexes
from aw_frames.core.dense.tally import CHUNK, Tally
from aw_frames.core.layout import Layout, next_break, split_spans
from aw_frames.core.pruned import roots as pruned
from aw_frames.core.pruned.descent import Roots, descend_roots, new_scratch, position_type
from aw_frames.core.pruned.roots import Chosen, Step
from aw_frames.core.pruned.search_state import Account, Descent
from aw_frames.core.scoring import Rule
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array, ranges
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import kernel, unsigned
from aw_frames.runtime.workers import Workers

_POSITIONS_PER_PASS = 1 << 24
_MOST_PASSES = 8


class _Gathering(NamedTuple):
    """What one thread needs to gather positions."""

    bitmap: Array  # by infix: whether it is a wanted root
    slots: Array  # by root: where its next position goes
    indexes: Array
    offsets: Array


_AHEAD = 24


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
def _scatter(
    text: Array, spans: Array, descent: Descent, scratch: _Gathering, positions: Array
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


class ByteUnit:
    """A layout of a single unit, as ``roots.search`` needs it."""

    def __init__(self, layout: Layout, workers: Workers) -> None:
        unit, self._layout, self._workers = layout.units[0], layout, workers
        self._text = layout.codes[unit["start"] : unit["stop"]]
        self.sigma, self.origin, self.size = layout.sigma, int(unit["start"]), len(self._text)
        self.spans, self.longest_word = layout.spans, int(unit["longest_word"])
        self.progress = float(self.size)

    def count(self, shape: Shape) -> Array:
        """Return the count table. Each thread's counts of the roots are kept for gathering."""
        shares = min(self._workers.threads, 1 + self.size // max(CHUNK, 2 * int(shape.base[-1])))
        self._chunks, depth = split_spans(self.spans, shares), max(shape.depth - 1, 1)
        tables = list(
            self._workers.map(partial(_count, self._text, shape, self._workers), self._chunks)
        )
        self._chunk_counts = [x[shape.base[depth] : shape.base[depth + 1]].copy() for x in tables]
        counts: Array = tables.pop().astype(position_type(self.size), copy=False)
        while tables:
            counts += tables.pop()
        return counts

    def letters(self, start: int, count: int) -> Array:
        """Return some codes."""
        return self._text[start : start + count]

    def layout(self) -> Layout:
        """Return the text."""
        return self._layout

    def passes(self, roots: Chosen, descent: Descent, rule: Rule) -> Iterator[list[Step]]:
        """Gather the positions of the roots, some at a time."""
        for some in ranges(roots.sizes, max(_POSITIONS_PER_PASS, self.size // _MOST_PASSES)):
            yield self._steps(Chosen(roots.indexes[some], roots.sizes[some]), descent, rule)

    def _steps(self, roots: Chosen, descent: Descent, rule: Rule) -> list[Step]:
        text, workers = self._text, self._workers
        positions, edges = _gather(
            text, roots.indexes, descent, self._chunks, self._chunk_counts, workers
        )

        def run(step: slice, hits: Array, budget: int) -> Account:
            scratch = new_scratch(text, self.sigma, int(roots.sizes[step].max()), workers.cancelled)
            own = Roots(positions, edges[step.start : step.stop + 1])
            return descend_roots(text, own, descent, rule, scratch, hits, budget)

        return [
            Step(roots.indexes[step.start], roots.sizes[step].sum(), partial(run, step))
            for step in ranges(roots.sizes, pruned.POSITIONS_PER_STEP)
        ]
