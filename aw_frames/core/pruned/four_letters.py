"""The pruned route's descent for four letters, whose table of contexts is a fixed 5 by 5.

In a repeat, few occurrences leave the common path at each step. Sorting a group once by how far
its members follow that path lets the next steps look only at those that leave.
"""

from typing import NamedTuple

import numpy as np

from aw_frames.core.layout import letter_at
from aw_frames.core.pruned.search_state import Account, Descent
from aw_frames.core.scoring import Counts, Infix, Rule, Word, consider, is_balanced
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import WIDE_LANES, first_different, lowest_bit, prefetch
from aw_frames.runtime.jit import helper, signed, unsigned

SIGMA = 4
_SIDE = SIGMA + 1
_SHORTEST_PATH, _LONGEST_PATH = 4, WIDE_LANES
_FEWEST_TO_SORT = 16
_STEPS_PER_INFIX, _STEPS_TO_SORT = 4, 3
_AHEAD = 24
_UNSORTED, _WORTH_SORTING = -1, -2

# The occurrences positions[start:stop] of an infix of `depth` letters. Below the depth
# `sorted_to`, those that leave the common path next come first, and `lefts` counts all of
# them by left letter.
_GROUP = np.dtype(
    [(name, np.int64) for name in ("start", "stop", "depth", "sorted_to")]
    + [("lefts", np.int64, (_SIDE,))]
)


class _Parent(NamedTuple):
    """A group that has just been split."""

    start: int
    total: int
    depth: int
    usual: int  # the next letter of the common path, or -1
    sorted_to: int


class Scratch(NamedTuple):
    """Space that one thread reuses from infix to infix and from row to row."""

    spare: Array
    keys: Array  # by occurrence: what it is being sorted by
    exits: Array  # by sorted occurrence: the letters of the path that it misses, its right and left
    slots: Array  # by key: where the next occurrence goes
    pending: Array
    table: Array  # by right and left letter
    f_prefix: Array
    f_suffix: Array
    path: Array
    cancelled: Array


def new_scratch(spare: Array, cancelled: Array) -> Scratch:
    """Allocate space for groups as large as ``spare``."""
    return Scratch(
        spare=spare,
        keys=np.empty(len(spare), np.uint16),
        exits=np.empty(len(spare), np.uint16),
        slots=np.empty(_LONGEST_PATH + 1, np.int64),
        pending=np.empty(len(spare) // 2 + 2, _GROUP),
        table=np.empty(_SIDE * _SIDE, np.int64),
        f_prefix=np.empty(_SIDE, np.int64),
        f_suffix=np.empty(_SIDE, np.int64),
        path=np.zeros(_LONGEST_PATH, np.uint8),
        cancelled=cancelled,
    )


@helper
def _place_by_key(group: Array, count: int, scratch: Scratch) -> None:
    """Move the occurrences in ``spare`` to the slots of their keys."""
    for index in range(count):
        key = scratch.keys[index]
        group[unsigned(scratch.slots[key])] = scratch.spare[index]
        scratch.slots[key] += 1


@helper
def _agreement(text: Array, start: int, path: Array, length: int) -> int:
    """Return how many of the first ``length`` letters of a path the text has at ``start``."""
    if start + WIDE_LANES <= len(text):
        return min(signed(first_different(text, start, path, 0)), length)
    same = signed(0)
    while same < length and letter_at(text, start + same, SIGMA) == path[same]:
        same += 1
    return same


@helper
def _voters(text: Array, group: Array, depth: int) -> tuple[int, int, int]:
    first = signed(letter_at(text, group[0] + depth, SIGMA))
    middle = signed(letter_at(text, group[len(group) // 2] + depth, SIGMA))
    return first, middle, signed(letter_at(text, group[len(group) - 1] + depth, SIGMA))


@helper
def _looks_like_a_repeat(text: Array, group: Array, depth: int) -> bool:
    for step in range(_SHORTEST_PATH):
        first, middle, last = _voters(text, group, depth + step)
        if (first != middle) | (first != last):
            return False
    return True


@helper
def _vote_on_path(text: Array, group: Array, depth: int, path: Array) -> int:
    """Let three members choose the common path, and return its length."""
    length = signed(0)
    while length < min(_LONGEST_PATH, len(group)):
        first, middle, last = _voters(text, group, depth + length)
        path[length] = first if first == last else middle
        if path[length] == SIGMA:
            break
        length += 1
    return length


@helper
def _sort_along_path(text: Array, group: Array, entry: Array, scratch: Scratch) -> None:
    """Sort by agreement with the path, noting all that later steps need of the text."""
    slots, depth, exits = scratch.slots, signed(entry["depth"]), scratch.exits[entry["start"] :]
    length = _vote_on_path(text, group, depth, scratch.path)
    for same in range(length + 1):
        slots[same] = 0
    for left in range(_SIDE):
        entry["lefts"][left] = 0
    for index in range(len(group)):
        ahead = group[unsigned(min(index + _AHEAD, len(group) - 1))]
        prefetch(text, ahead - 1)
        prefetch(text, ahead + depth + WIDE_LANES // 2)
        prefetch(text, ahead + depth + WIDE_LANES)
        prefetch(text, ahead + depth)
        same = _agreement(text, group[index] + depth, scratch.path, length)
        left = letter_at(text, group[index] - 1, SIGMA)
        right = letter_at(text, group[index] + depth + same, SIGMA)
        scratch.spare[index], scratch.keys[index] = group[index], same << 8 | right << 4 | left
        slots[unsigned(same)] += 1
        entry["lefts"][unsigned(left)] += 1
    start, largest = signed(0), signed(0)
    for same in range(length + 1):
        largest = same if slots[same] else largest
        slots[same], start = start, start + slots[same]
    for index in range(len(group)):
        same = scratch.keys[index] >> 8
        group[unsigned(slots[same])] = scratch.spare[index]
        exits[unsigned(slots[same])] = (largest - same) << 8 | scratch.keys[index] & 0xFF
        slots[same] += 1
    entry["sorted_to"] = depth + largest


@helper
def _note(index: int, group: Array, right: int, left: int, scratch: Scratch) -> None:
    scratch.spare[index], scratch.keys[index] = group[index], right
    scratch.table[unsigned(right * _SIDE + left)] += 1


@helper
def _count_all(text: Array, group: Array, depth: int, scratch: Scratch) -> None:
    for index in range(len(group)):
        prefetch(text, group[unsigned(min(index + _AHEAD, len(group) - 1))] + depth // 2)
        right = letter_at(text, group[index] + depth, SIGMA)
        _note(index, group, right, letter_at(text, group[index] - 1, SIGMA), scratch)


@helper
def _count_leaving(group: Array, exits: Array, remaining: int, scratch: Scratch) -> int:
    """Count the occurrences that leave the path here, and return their number."""
    leaving = signed(0)
    while exits[leaving] >> 8 == remaining:
        _note(leaving, group, exits[leaving] >> 4 & 15, exits[leaving] & 15, scratch)
        leaving += 1
    return leaving


@helper
def _sum_margins(scratch: Scratch) -> None:
    for letter in range(_SIDE):
        f_prefix, f_suffix = signed(0), signed(0)
        for other in range(_SIDE):
            f_prefix += scratch.table[other * _SIDE + letter]
            f_suffix += scratch.table[letter * _SIDE + other]
        scratch.f_prefix[letter], scratch.f_suffix[letter] = f_prefix, f_suffix


@helper
def _score(scratch: Scratch, rule: Rule, infix: Infix, hits: Array, used: int) -> int:
    lefts, cells = signed(0), signed(0)
    for letter in range(SIGMA):  # as bit sets, since branches here could not be predicted
        lefts |= (scratch.f_prefix[letter] >= rule.least_margin) << letter
        cells |= (scratch.f_suffix[letter] >= rule.least_margin) << (SIGMA * letter)
    cells *= lefts
    while cells:
        right, left = lowest_bit(cells) >> 2, lowest_bit(cells) & 3
        cells &= cells - 1
        f_prefix, f_suffix = scratch.f_prefix[left], scratch.f_suffix[right]
        counts = Counts(scratch.table[right * _SIDE + left], f_prefix, f_suffix, infix.f)
        word = Word(infix.unit, infix.depth + 2, infix.position, left, right)
        used = consider(rule, word, counts, hits, used)
    return used


@helper
def _add_usual(entry: Array, usual: int, staying: int, scratch: Scratch) -> None:
    """Count those that stay on the path, as all less those that leave."""
    scratch.f_suffix[usual] = staying
    for left in range(_SIDE):
        scratch.table[usual * _SIDE + left] = entry["lefts"][left] - scratch.f_prefix[left]
        scratch.f_prefix[left] = entry["lefts"][left]


@helper
def _push_children(parent: _Parent, rule: Rule, scratch: Scratch, height: int) -> int:
    """Push the extensions that may have hits, backwards, so that they are visited in order."""
    start, total, depth, usual, sorted_to = parent
    for step in range(SIGMA):
        right = SIGMA - 1 - step
        child, size, largest_prefix = scratch.pending[unsigned(height)], scratch.f_suffix[right], 0
        for left in range(SIGMA):
            largest_prefix = max(largest_prefix, scratch.table[right * _SIDE + left])
        stop = start + (total if right == usual else scratch.slots[right])
        child["start"], child["stop"], child["depth"] = stop - size, stop, depth + 1
        child["sorted_to"] = _UNSORTED
        if size >= _FEWEST_TO_SORT and 4 * size >= 3 * total:
            child["sorted_to"] = _WORTH_SORTING
            if right == usual and depth + 1 < sorted_to:
                child["sorted_to"] = sorted_to
                for left in range(_SIDE):
                    child["lefts"][left] = scratch.table[right * _SIDE + left]
        height += (size > 1) & is_balanced(rule, largest_prefix, size)
    return height


def descend(
    text: Array,
    positions: Array,
    descent: Descent,
    rule: Rule,
    scratch: Scratch,
    hits: Array,
    account: Account,
) -> Account:
    """Score the infix at ``positions`` and its extensions."""
    depth, deepest = descent.root_depth, descent.deepest
    used, budget = account
    pending, height = scratch.pending, signed(1)
    root = pending[0]
    root["start"], root["stop"], root["depth"] = 0, len(positions), depth
    root["sorted_to"] = _UNSORTED
    while height and budget >= 0 and not scratch.cancelled[0]:
        height -= 1
        entry = pending[unsigned(height)]
        start, depth = entry["start"], entry["depth"]
        group = positions[start : entry["stop"]]
        if (
            len(group) >= _FEWEST_TO_SORT
            and entry["sorted_to"] <= depth <= deepest - _SHORTEST_PATH
            and (entry["sorted_to"] == _WORTH_SORTING or _looks_like_a_repeat(text, group, depth))
        ):
            _sort_along_path(text, group, entry, scratch)
            budget -= _STEPS_TO_SORT * len(group)

        for cell in range(_SIDE * _SIDE):
            scratch.table[cell] = 0
        sorted_to, usual, leaving = entry["sorted_to"], signed(-1), len(group)
        if depth < sorted_to:
            usual = signed(text[group[len(group) - 1] + depth])
            leaving = _count_leaving(group, scratch.exits[start:], sorted_to - depth, scratch)
        else:
            _count_all(text, group, depth, scratch)
        budget -= leaving + _STEPS_PER_INFIX
        _sum_margins(scratch)
        slot, largest_child = signed(0), len(group) - leaving
        for right in range(_SIDE):
            scratch.slots[right], slot = slot, slot + scratch.f_suffix[right]
            largest_child = max(largest_child, scratch.f_suffix[right])
        if usual >= 0:
            _add_usual(entry, usual, len(group) - leaving, scratch)
        if largest_child > 1 and depth < deepest:
            _place_by_key(group, leaving, scratch)
            parent = _Parent(start, len(group), depth, usual, sorted_to)
            height = _push_children(parent, rule, scratch, height)
        if depth + 2 >= rule.shortest and largest_child < len(group):  # or else f = E throughout
            infix = Infix(descent.unit, depth, descent.origin + group[0], len(group))
            used = _score(scratch, rule, infix, hits, used)
    return Account(used, budget)
