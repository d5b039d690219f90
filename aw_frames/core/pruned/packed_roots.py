"""Count and gather the roots of a long unit of four letters, in passes that need little memory.

One sweep marks the positions of all roots. A pass takes those with the same first letters, which it
finds 64 positions at a time. It sorts them into buckets by a few more letters: so few that the
places being written stay in the cache. A bucket is sorted into its roots just before the descent.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from aw_frames.core.dense.counting import Shape, mirrored_level
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Layout, one_span, spans_between, split_spans
from aw_frames.core.packed import (
    ALIGNMENT,
    SIGMA,
    PackedText,
    bases_at,
    is_near_break,
    leading_bases,
    letters_before_break,
    unpacked,
)
from aw_frames.core.packed_unit import SHARE_OF_PACKING, PackedLayout
from aw_frames.core.pruned import four_letters
from aw_frames.core.pruned import roots as pruned
from aw_frames.core.pruned.descent import position_type
from aw_frames.core.pruned.roots import Chosen, Step
from aw_frames.core.pruned.search_state import Account, Descent
from aw_frames.core.scoring import Rule
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array, ranges
from aw_frames.runtime.intrinsics import load_bits, lowest_bit, prefetch
from aw_frames.runtime.jit import helper, kernel, signed, unsigned
from aw_frames.runtime.workers import Workers

CHUNK = 1 << 21
_BUCKET_LETTERS = 5
_BYTES_IN_PASSES_PER_LETTER, _FREE_BYTES_IN_PASSES = 1.0, 1 << 24
_AHEAD = 24
_LOW_BITS = 0x5555555555555555


class _Pass(NamedTuple):
    """The roots that start with ``prefix``, and where their positions go."""

    prefix: int
    prefix_letters: int
    bucket_depth: int
    blocks_per_call: int
    slots: Array  # by bucket, within the pass
    positions: Array


class _Buckets(NamedTuple):
    """Whole buckets, with the edges that their roots have once they are sorted."""

    positions: Array
    edges: Array
    roots: Array
    shift: int
    slots: Array  # by root, within its bucket


class PackedRoots:
    """A packed layout, as ``roots.search`` needs it."""

    sigma, origin = SIGMA, 0

    def __init__(self, layout: PackedLayout, workers: Workers) -> None:
        self._layout, self._text, self._workers = layout, layout.text, workers
        self.size = layout.forward_size * layout.strands
        self.spans, self.longest_word = layout.spans, layout.longest_word
        self.progress = (1 - 2 * SHARE_OF_PACKING) * layout.forward_size

    def count(self, shape: Shape) -> Array:
        """Return the count table. The reverse strand's is a permutation of the forward one's."""
        layout, tally = self._layout, Tally(shape, self._workers.threads)
        tally.letters_to_come = layout.forward_size

        def add(spans: Array) -> None:
            start = int(spans["start"][0]) // ALIGNMENT * ALIGNMENT
            stop = min(int(spans["stop"][-1]) + shape.depth, layout.forward_size)
            spans["start"] -= start
            spans["stop"] -= start
            tally.add_spans(unpacked(self._text, start, stop), spans)
            self._workers.advance(SHARE_OF_PACKING * (stop - start))

        forward = self.spans[: len(self.spans) // layout.strands]
        self._workers.each(add, filter(len, split_spans(forward, 1 + layout.forward_size // CHUNK)))
        counts: Array = tally.finish().astype(position_type(self.size), copy=False)
        for length in range(shape.shallowest, shape.depth + 1) if layout.strands == 2 else ():
            words = counts[shape.base[length] : shape.base[length + 1]]
            words += mirrored_level(words, length, np.arange(SIGMA)[::-1])
        return counts

    def letters(self, start: int, count: int) -> Array:
        """Return some codes."""
        before = start % ALIGNMENT
        return unpacked(self._text, start - before, start + count)[before:]

    def layout(self) -> Layout:
        """Return the text with a byte a letter."""
        return self._layout.unpacked()

    def passes(self, roots: Chosen, descent: Descent, rule: Rule) -> Iterator[list[Step]]:
        """Gather the positions of the roots, a pass for each thread at a time."""
        depth, threads = descent.root_depth, self._workers.threads
        if not len(roots.indexes):
            return
        marks = self._marks(roots, depth)
        room = max(_BYTES_IN_PASSES_PER_LETTER * self._layout.forward_size, _FREE_BYTES_IN_PASSES)
        before = np.append(0, np.cumsum(roots.sizes)) * np.dtype(position_type(self.size)).itemsize
        for letters in range(1, depth + 1):
            edges = np.searchsorted(
                roots.indexes, np.arange(SIGMA**letters + 1) << 2 * (depth - letters)
            )
            largest = int(np.sort(np.diff(before[edges]))[-threads:].sum())
            if (largest <= room and SIGMA**letters >= threads) or letters == _BUCKET_LETTERS - 1:
                break
        memory.require(largest, f"the index of {self.size:,} letters", "use a small fixed k")

        def gather(prefix: int) -> list[Step]:
            own = Chosen(*(column[edges[prefix] : edges[prefix + 1]] for column in roots))
            return self._steps(own, self._gathered(own, marks, letters, depth), descent, rule)

        prefixes = np.flatnonzero(np.diff(edges)).tolist()
        for first in range(0, len(prefixes), threads):
            yield list(
                chain.from_iterable(self._workers.map(gather, prefixes[first : first + threads]))
            )

    def _marks(self, roots: Chosen, depth: int) -> Array:
        """Return a bit for each position: whether one of the roots starts there."""
        wanted = np.zeros(max(SIGMA**depth, 64), np.bool_)
        wanted[roots.indexes] = True
        bits = np.packbits(wanted, bitorder="little").view("<i8").astype(np.int64)
        marks = np.zeros(self.size // ALIGNMENT, np.int64)
        spans = self.spans if self.spans["overhang"].any() else one_span(0, self.size)
        # No two threads share a block.
        edges = np.append(np.arange(0, self.size, -(-CHUNK // ALIGNMENT) * ALIGNMENT), self.size)
        self._workers.each(
            lambda some: _mark(self._text, some, depth, bits, marks), spans_between(spans, edges)
        )
        return marks

    def _gathered(self, roots: Chosen, marks: Array, letters: int, depth: int) -> _Pass:
        bucket_depth = min(letters + _BUCKET_LETTERS, depth)
        buckets = SIGMA ** (bucket_depth - letters)
        prefix = int(roots.indexes[0]) >> 2 * (depth - letters)
        firsts = prefix * buckets + np.arange(buckets) << 2 * (depth - bucket_depth)
        edges = np.append(0, np.cumsum(roots.sizes))
        positions: Array = np.empty(edges[-1], position_type(self.size))
        slots = edges[np.searchsorted(roots.indexes, firsts)]
        one = _Pass(prefix, letters, bucket_depth, CHUNK, slots, positions)
        for first_block in range(0, len(marks), CHUNK):
            self._workers.check()
            _scatter(self._text.bases, marks, first_block, one)
        return one

    def _steps(self, roots: Chosen, one: _Pass, descent: Descent, rule: Rule) -> list[Step]:
        edges = np.append(0, np.cumsum(roots.sizes))
        shift = 2 * (descent.root_depth - one.bucket_depth)
        firsts = np.flatnonzero(np.diff(roots.indexes >> shift, prepend=-1, append=-1))
        sizes = np.diff(edges[firsts])

        def run(step: slice, hits: Array, budget: int) -> Account:
            start, stop = firsts[step.start], firsts[step.stop]
            slots = np.empty(1 << shift, np.int64)
            buckets = _Buckets(
                one.positions, edges[start : stop + 1], roots.indexes[start:stop], shift, slots
            )
            scratch = four_letters.new_scratch(
                self._text, int(sizes[step].max()), self._workers.cancelled
            )
            return _descend_buckets(buckets, self.size, descent, rule, scratch, hits, budget)

        return [
            Step(roots.indexes[firsts[step.start]], sizes[step].sum(), partial(run, step))
            for step in ranges(sizes, pruned.POSITIONS_PER_STEP)
        ]


@helper
def _starts_of_prefix(bases: Array, at: int, one: _Pass) -> int:
    """Return the low bit of each of 32 letters at which the pass's prefix starts."""
    here, after = load_bits(bases, at >> 2), load_bits(bases, (at >> 2) + 1)
    differences = signed(0)
    for place in range(one.prefix_letters):
        letter = one.prefix >> 2 * (one.prefix_letters - 1 - place) & 3
        differences |= (here << 2 * place | (after & 255) >> 8 - 2 * place) ^ letter * _LOW_BITS
    return ~(differences | differences >> 1) & _LOW_BITS


@helper
def _position_of(bit: int, at: int) -> int:
    """Return the position that a bit of a block's mask stands for: two halves, interleaved."""
    return at + 63 - (bit >> 1) - (bit << 5 & 32)


@helper
def _is_wanted(bits: int, depth: int, wanted: Array) -> int:
    root = leading_bases(bits, depth)
    return signed(wanted[unsigned(root >> 6)] >> (root & 63) & 1)


@kernel
def _mark(text: PackedText, spans: Array, depth: int, wanted: Array, marks: Array) -> None:
    """Set the bit of each position in the spans at which a wanted root starts."""
    for number in range(len(spans)):
        start, stop = spans[number]["start"], spans[number]["stop"]
        for at in range(start // ALIGNMENT * ALIGNMENT, stop, ALIGNMENT):
            mask = signed(0)
            for quarter in range(2):
                one = load_bits(text.bases, (at >> 2) + 4 * quarter)
                other = load_bits(text.bases, (at >> 2) + 4 * quarter + 8)
                for shift in range(0, 32, 2):
                    mask = mask * 2 + _is_wanted(one << shift, depth, wanted)
                    mask = mask * 2 + _is_wanted(other << shift, depth, wanted)
            is_inside = start <= at and at + ALIGNMENT <= stop
            doubtful = 0 if is_inside and not is_near_break(text, at) else mask
            while doubtful:
                bit, doubtful = lowest_bit(doubtful), doubtful & doubtful - 1
                position = _position_of(bit, at)
                is_root = start <= position < stop and letters_before_break(text, position) >= depth
                mask ^= (not is_root) << bit
            marks[at // ALIGNMENT] |= mask


@kernel
def _scatter(bases: Array, marks: Array, first_block: int, one: _Pass) -> None:
    """Write each marked position of the pass to its bucket's next slot."""
    for block in range(first_block, min(first_block + one.blocks_per_call, len(marks))):
        at = block * ALIGNMENT
        starts = _starts_of_prefix(bases, at, one) << 1 | _starts_of_prefix(bases, at + 32, one)
        starts &= marks[block]
        while starts:
            position, starts = _position_of(lowest_bit(starts), at), starts & starts - 1
            bucket = unsigned(
                leading_bases(bases_at(bases, position), one.bucket_depth) & len(one.slots) - 1
            )
            slot = one.slots[bucket]
            one.slots[bucket], one.positions[unsigned(slot)] = slot + 1, position
            prefetch(one.positions, slot + 16)


@kernel
def _descend_buckets(
    buckets: _Buckets,
    stop: int,
    descent: Descent,
    rule: Rule,
    scratch: four_letters.Scratch,
    hits: Array,
    budget: int,
) -> Account:
    """Sort each bucket into its roots, and descend from each."""
    positions, edges, roots, shift, slots = buckets
    text, account, first = scratch.text, Account(signed(0), budget), signed(0)
    while first < len(roots):
        last, origin = first, edges[first]
        while last < len(roots) and roots[last] >> shift == roots[first] >> shift:
            slots[roots[last] & len(slots) - 1] = edges[last] - origin
            last += 1
        for index in range(origin, edges[last]):
            ahead = signed(positions[unsigned(min(index + _AHEAD, len(positions) - 1))])
            prefetch(text.bases, ahead - 1 >> 2)
            prefetch(text.bases, (ahead + descent.root_depth >> 2) + 7)
            position = signed(positions[unsigned(index)])
            root = unsigned(
                leading_bases(bases_at(text.bases, position), descent.root_depth) & len(slots) - 1
            )
            four_letters.enrol(
                scratch.members[unsigned(slots[root])], text, position, descent, stop
            )
            slots[root] += 1
        for number in range(first, last):
            members = edges[number] - origin, edges[number + 1] - origin
            account = four_letters.descend_members(
                members, stop, descent, rule, scratch, hits, account
            )
        first = last
    return account
