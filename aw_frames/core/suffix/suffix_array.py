"""The suffix array by induced sorting (SA-IS; Nong, Zhang and Chan), and its common prefixes.

A suffix is *small* if it sorts before the next one, otherwise *large*. A *valley* is a small
suffix after a large one. Sorted valleys give the order of all other suffixes in two sweeps.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import kernel, signed, unsigned
from aw_frames.runtime.workers import Workers

_STEP = 1 << 22
_AHEAD = 32


def index_type(letters: int) -> type:
    """Return the type of the suffix array of a text."""
    return np.int32 if letters < 2**31 - 1 else np.int64


def _steps(size: int, workers: Workers) -> Iterator[tuple[int, int]]:
    """Cut a sweep into steps, between which cancelling takes effect."""
    for start in range(0, size, _STEP):
        workers.check()
        yield start, min(start + _STEP, size)


def _sweep(function: Callable[..., Any], size: int, workers: Workers, *arrays: Array) -> int:
    """Run a kernel over ``range(size)``, handing each step the number that the last returned."""
    carried = 0
    for start, stop in _steps(size, workers):
        carried = function(start, stop, carried, *arrays)
    return carried


def suffix_array(text: Array, letters: int, workers: Workers) -> Array:
    """Sort the suffixes of a text whose codes are below ``letters``."""
    order: Array = np.empty(len(text), index_type(len(text)))
    _sort(text, letters, order, workers)
    return order


def _sort(text: Array, letters: int, order: Array, workers: Workers) -> None:
    size = len(text)
    edges = np.zeros(letters + 1, order.dtype)
    _sweep(_count_letters, size, workers, text, edges[1:])
    np.cumsum(edges, out=edges)
    valleys = np.empty(size // 2 + 1, order.dtype)
    count = _sweep(_find_valleys, size - 1, workers, text, valleys) // 2
    valleys = valleys[len(valleys) - count :]

    _induce(text, edges, valleys, order, workers, keep_all=False)
    _sweep(_compact, size, workers, order)
    names = order[count:]
    names[:] = 0
    _sweep(_note_lengths, count, workers, valleys, names)
    previous = np.array([0, -1])
    distinct = _sweep(_name_substrings, count, workers, text, order[:count], names, previous)
    if distinct < count:
        _sweep(_compact, len(names), workers, names)
        names[:count] -= 1
        _sort(names[:count], distinct, order[:count], workers)
        _sweep(_look_up, count, workers, valleys, order)
    valleys[:] = order[:count]
    _induce(text, edges, valleys, order, workers, keep_all=True)


def _induce(
    text: Array, edges: Array, valleys: Array, order: Array, workers: Workers, *, keep_all: bool
) -> None:
    """Sort all suffixes from the valleys, or keep only the valleys, sorted up to the next one."""
    order[:] = 0
    _sweep(_place_valleys, len(valleys), workers, text, valleys, edges[1:].copy(), order)
    heads, last = edges[:-1].copy(), len(text) - 1
    # A complemented (negative) entry has a small suffix before it.
    order[heads[text[last]]] = ~last if last and text[last - 1] < text[last] else last
    heads[text[last]] += 1
    for start, stop in _steps(len(text), workers):
        _induce_large(start, stop, keep_all, text, heads, order)
    heads[:] = edges[1:]
    for start, stop in _steps(len(text), workers):
        _induce_small(start, stop, keep_all, text, heads, order)


@kernel
def _count_letters(start: int, stop: int, _: int, text: Array, counts: Array) -> int:
    for position in range(start, stop):
        counts[unsigned(text[unsigned(position)])] += 1
    return 0


@kernel
def _find_valleys(start: int, stop: int, state: int, text: Array, valleys: Array) -> int:
    """Fill ``valleys`` from its end. The state is twice their number, +1 after a small suffix."""
    count, small = state >> 1, state & 1
    for step in range(start, stop):
        position = len(text) - 1 - step
        before = signed(text[unsigned(position - 1)] < text[unsigned(position)] + small)
        valleys[unsigned(len(valleys) - 1 - count)] = position
        count += small & (1 - before)
        small = before
    return 2 * count + small


@kernel
def _place_valleys(
    start: int, stop: int, _: int, text: Array, valleys: Array, tails: Array, order: Array
) -> int:
    for step in range(start, stop):
        index = len(valleys) - 1 - step
        prefetch(text, valleys[unsigned(max(index - _AHEAD, 0))])
        letter = unsigned(text[unsigned(valleys[unsigned(index)])])
        tails[letter] -= 1
        order[unsigned(tails[letter])] = valleys[unsigned(index)]
    return 0


@kernel
def _induce_large(
    start: int, stop: int, keep_all: bool, text: Array, heads: Array, order: Array
) -> None:
    for rank in range(start, stop):
        prefetch(text, order[unsigned(min(rank + _AHEAD, len(order) - 1))] - 2)
        position = order[unsigned(rank)] - 1
        if position >= 0:
            letter = text[unsigned(position)]
            after_small = text[unsigned(max(position - 1, 0))] < letter
            order[unsigned(heads[unsigned(letter)])] = position ^ -signed(after_small)
            heads[unsigned(letter)] += 1
            if not keep_all:
                order[unsigned(rank)] = 0


@kernel
def _induce_small(
    start: int, stop: int, keep_all: bool, text: Array, tails: Array, order: Array
) -> None:
    for step in range(start, stop):
        rank = len(order) - 1 - step
        prefetch(text, ~order[unsigned(max(rank - _AHEAD, 0))] - 2)
        position = ~order[unsigned(rank)] - 1
        if position >= 0:
            order[unsigned(rank)] = position + 1 if keep_all else 0
            letter = text[unsigned(position)]
            after_small = (position > 0) & (text[unsigned(max(position - 1, 0))] <= letter)
            tails[unsigned(letter)] -= 1
            order[unsigned(tails[unsigned(letter)])] = position ^ -signed(after_small)


@kernel
def _compact(start: int, stop: int, kept: int, values: Array) -> int:
    for index in range(start, stop):
        value = values[unsigned(index)]
        values[unsigned(kept)] = value
        kept += value > 0
    return kept


@kernel
def _note_lengths(start: int, stop: int, _: int, valleys: Array, lengths: Array) -> int:
    """Note the letters from each valley to the next. The last has none, so it equals no other."""
    for index in range(start, min(stop, len(valleys) - 1)):
        lengths[valleys[index] >> 1] = valleys[index + 1] - valleys[index] + 1
    return 0


@kernel
def _name_substrings(
    start: int, stop: int, name: int, text: Array, valleys: Array, names: Array, last: Array
) -> int:
    """Replace each valley's length by the rank, from 1, of its substring among distinct ones."""
    previous, previous_length = last[0], last[1]
    for rank in range(start, stop):
        ahead = valleys[unsigned(min(rank + _AHEAD, len(valleys) - 1))]
        prefetch(text, ahead)
        prefetch(names, ahead >> 1)
        position = signed(valleys[unsigned(rank)])
        length, same = signed(names[unsigned(position >> 1)]), 0
        if length == previous_length:
            while same < length and (
                text[unsigned(position + same)] == text[unsigned(previous + same)]
            ):
                same += 1
        name += length != previous_length or same < length
        names[unsigned(position >> 1)] = name
        previous, previous_length = position, length
    last[0], last[1] = previous, previous_length
    return name


@kernel
def _look_up(start: int, stop: int, _: int, values: Array, indexes: Array) -> int:
    for rank in range(start, stop):
        prefetch(values, indexes[unsigned(min(rank + _AHEAD, stop - 1))])
        indexes[unsigned(rank)] = values[unsigned(indexes[unsigned(rank)])]
    return 0


def common_prefixes(text: Array, sigma: int, order: Array, workers: Workers) -> Array:
    """Return, by text position, the letters a suffix shares with the one sorted before it.

    A break ends a common prefix.
    """
    shared = np.empty_like(order)
    steps = list(_steps(len(text), workers))
    workers.each(lambda step: _note_predecessors(*step, order, shared), steps)
    length = 0
    for start, stop in _steps(len(text), workers):
        length = _compare_with_predecessors(start, stop, length, text, sigma, shared)
    return shared


@kernel
def _note_predecessors(start: int, stop: int, order: Array, predecessors: Array) -> None:
    for rank in range(start, stop):
        prefetch(predecessors, order[unsigned(min(rank + _AHEAD, stop - 1))])
        predecessors[unsigned(order[unsigned(rank)])] = order[rank - 1] if rank else len(order)


@kernel
def _compare_with_predecessors(
    start: int, stop: int, length: int, text: Array, sigma: int, shared: Array
) -> int:
    for position in range(start, stop):
        prefetch(text, shared[unsigned(min(position + _AHEAD, stop - 1))] + length)
        other = signed(shared[unsigned(position)])
        room = len(text) - max(position, other)
        length = min(length, room)
        while length < room:
            letter = text[unsigned(position + length)]
            if letter == sigma or letter != text[unsigned(other + length)]:
                break
            length += 1
        shared[unsigned(position)] = length
        length = max(length - 1, 0)
    return length
