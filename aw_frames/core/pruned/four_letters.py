"""The pruned route's descent for four letters, whose table of contexts is a fixed 5 by 5.

Each occurrence carries a key: its next 28 letters, how many of them come before a break, and its
left letter. So the text is read once in 28 steps, and steps that all keys share are skipped.

In a repeat, few occurrences leave the common path at each step. Sorting a group once by how far
its members follow that path lets the next steps look only at those that leave.
"""

from typing import NamedTuple

import numpy as np

from aw_frames.core.packed import (
    LETTERS_PER_LOAD,
    SIGMA,
    PackedText,
    bases_at,
    leading_bases,
    letters_before_break,
)
from aw_frames.core.pruned.search_state import Account, Descent, require_group
from aw_frames.core.scoring import ABSENT, Counts, Infix, Rule, Word, consider, is_balanced
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import leading_zeros, lowest_bit, prefetch
from aw_frames.runtime.jit import helper, signed, unsigned

_SIDE = SIGMA + 1
_FEWEST_TO_SORT = 24
_STEPS_PER_INFIX, _STEPS_TO_SORT = 4, 2
_AHEAD = 16
_UNSORTED, _WORTH_SORTING = -1, -2
_LEFT_BITS, _LEFT_MASK, _LETTERS_MASK = 3, 7, -256

_MEMBER = np.dtype([("key", np.int64), ("position", np.int64)])
# The occurrences members[start : start + size] of an infix of `depth` letters, of which `offset`
# are in their keys. Below the offset `sorted_to`, those that leave the common path next come
# first, and `lefts` counts all of them by left letter.
_GROUP = np.dtype(
    [(name, np.int64) for name in ("start", "size", "depth", "offset", "sorted_to")]
    + [("lefts", np.int64, (_SIDE,))]
)


class Scratch(NamedTuple):
    """The text, and space that one thread reuses from infix to infix and from row to row."""

    text: PackedText
    members: Array  # in two halves: a split moves a group to the same place in the other
    pending: Array
    table: Array  # by right and left letter
    f_prefix: Array
    f_suffix: Array
    slots: Array  # by what is sorted by: where the next member goes
    cancelled: Array


def new_scratch(text: PackedText, largest_group: int, cancelled: Array) -> Scratch:
    """Allocate space for groups up to a size."""
    require_group(largest_group, 2 * _MEMBER.itemsize)
    members = np.empty(2 * largest_group, _MEMBER)
    pending = np.empty(largest_group // 2 + 5, _GROUP)
    table, slots = np.empty(_SIDE * _SIDE, np.int64), np.empty(LETTERS_PER_LOAD + 1, np.int64)
    f_prefix, f_suffix = np.empty((2, _SIDE), np.int64)
    return Scratch(text, members, pending, table, f_prefix, f_suffix, slots, cancelled)


@helper
def _key(text: PackedText, at: int, stop: int, left: int) -> int:
    letters = min(letters_before_break(text, at), stop - at)
    return bases_at(text.bases, at) & _LETTERS_MASK | letters << _LEFT_BITS | left


@helper
def enrol(member: Array, text: PackedText, position: int, descent: Descent, stop: int) -> None:
    """Make a member of the root at a position."""
    before = max(position - 1, descent.origin)
    left = leading_bases(bases_at(text.bases, before), 1)
    left = left if before < position and letters_before_break(text, before) else SIGMA
    member["key"] = _key(text, position + descent.root_depth, stop, left)
    member["position"] = position


@helper
def _length(key: int) -> int:
    return key >> _LEFT_BITS & 31


@helper
def _right(key: int, offset: int) -> int:
    return key >> 62 - 2 * offset & 3 if offset < _length(key) else SIGMA


@helper
def _agreement(one: int, other: int) -> int:
    """Return the offset at which two keys differ, or one of them ends."""
    return min(signed(leading_zeros(one ^ other)) >> 1, _length(one), _length(other))


@helper
def _renew_keys(text: PackedText, group: Array, depth: int, stop: int) -> None:
    for index in range(len(group)):
        prefetch(
            text.bases,
            group[unsigned(min(index + _AHEAD, len(group) - 1))]["position"] + depth >> 2,
        )
        member = group[index]
        member["key"] = _key(text, member["position"] + depth, stop, member["key"] & _LEFT_MASK)


@helper
def _other_half(start: int, scratch: Scratch) -> int:
    half = len(scratch.members) >> 1
    return start + half if start < half else start - half


@helper
def _move(member: Array, kind: int, scratch: Scratch) -> None:
    target = scratch.members[unsigned(scratch.slots[unsigned(kind)])]
    target["key"], target["position"] = member["key"], member["position"]
    scratch.slots[unsigned(kind)] += 1


@helper
def _sort_along_path(group: Array, entry: Array, scratch: Scratch) -> None:
    """Sort by agreement with the path that three members vote for."""
    first, middle, last = group[0]["key"], group[len(group) >> 1]["key"], group[-1]["key"]
    path = (
        first & middle | last & (first | middle)
    ) & _LETTERS_MASK | LETTERS_PER_LOAD << _LEFT_BITS
    for same in range(LETTERS_PER_LOAD + 1):
        scratch.slots[same] = 0
    for left in range(_SIDE):
        entry["lefts"][left] = 0
    for index in range(len(group)):
        scratch.slots[unsigned(_agreement(group[index]["key"], path))] += 1
        entry["lefts"][unsigned(group[index]["key"] & _LEFT_MASK)] += 1
    entry["start"] = slot = _other_half(signed(entry["start"]), scratch)
    for same in range(LETTERS_PER_LOAD + 1):
        entry["sorted_to"] = same if scratch.slots[same] else entry["sorted_to"]
        scratch.slots[same], slot = slot, slot + scratch.slots[same]
    for index in range(len(group)):
        _move(group[index], _agreement(group[index]["key"], path), scratch)


@helper
def _count(group: Array, offset: int, scratch: Scratch) -> None:
    """Fill the table and its margins."""
    for cell in range(_SIDE * _SIDE):
        scratch.table[cell] = 0
    for index in range(len(group)):
        key = group[index]["key"]
        scratch.table[unsigned(_right(key, offset) * _SIDE + (key & _LEFT_MASK))] += 1
    for letter in range(_SIDE):
        f_prefix, f_suffix = signed(0), signed(0)
        for other in range(_SIDE):
            f_prefix += scratch.table[other * _SIDE + letter]
            f_suffix += scratch.table[letter * _SIDE + other]
        scratch.f_prefix[letter], scratch.f_suffix[letter] = f_prefix, f_suffix


@helper
def _add_usual(entry: Array, usual: int, staying: int, scratch: Scratch) -> None:
    """Count those that stay on the path, as all less those that leave."""
    scratch.f_suffix[usual] = staying
    for left in range(_SIDE):
        scratch.table[usual * _SIDE + left] = entry["lefts"][left] - scratch.f_prefix[left]
        scratch.f_prefix[left] = entry["lefts"][left]


@helper
def _score(scratch: Scratch, rule: Rule, infix: Infix, hits: Array, used: int) -> int:
    cells = signed(0)  # as a bit set, since branches here could not be predicted
    for right in range(SIGMA):
        for left in range(SIGMA):
            f = scratch.table[right * _SIDE + left]
            product = float(scratch.f_prefix[left]) * scratch.f_suffix[right]
            excess = (float(f) * infix.f - product) * rule.side
            is_candidate = (
                (f == 0) & (product > 0)
                if rule.kind == ABSENT
                else excess >= rule.least_gap * infix.f
            )
            cells |= is_candidate << (SIGMA * right + left)
    while cells:
        right, left = lowest_bit(cells) >> 2, lowest_bit(cells) & 3
        cells &= cells - 1
        f_prefix, f_suffix = scratch.f_prefix[left], scratch.f_suffix[right]
        counts = Counts(scratch.table[right * _SIDE + left], f_prefix, f_suffix, infix.f)
        word = Word(infix.unit, infix.depth + 2, infix.position, left, right)
        used = consider(rule, word, counts, hits, used)
    return used


@helper
def _score_pair(group: Array, offset: int, rule: Rule, infix: Infix, hits: Array, used: int) -> int:
    """Score two occurrences that part here, which is the most common case by far."""
    one, other = group[0]["key"], group[1]["key"]
    is_swapped = _right(one, offset) > _right(other, offset)
    one, other = (other, one) if is_swapped else (one, other)
    for _ in range(2):
        left, right = (one if rule.side > 0 else other) & _LEFT_MASK, _right(one, offset)
        if (left | right) < SIGMA and (one ^ other) & _LEFT_MASK:
            word = Word(infix.unit, infix.depth + 2, infix.position, left, right)
            used = consider(rule, word, Counts(signed(rule.side > 0), 1, 1, 2), hits, used)
        one, other = other, one
    return used


class _Parent(NamedTuple):
    """A group that has just been counted."""

    start: int
    size: int
    depth: int
    offset: int
    sorted_to: int
    usual: int  # the next letter of the common path, or -1


@helper
def _push_children(parent: _Parent, rule: Rule, scratch: Scratch, height: int) -> int:
    """Set the slots of a split, and push the extensions that may have hits, the last first."""
    start, total, depth, offset, sorted_to, usual = parent
    slot = _other_half(start, scratch)
    scratch.slots[SIGMA] = slot
    slot += scratch.f_suffix[SIGMA]
    for step in range(SIGMA):
        right = SIGMA - 1 - step
        child, size, largest_prefix = scratch.pending[unsigned(height)], scratch.f_suffix[right], 0
        for left in range(SIGMA):
            largest_prefix = max(largest_prefix, scratch.table[right * _SIDE + left])
        child["start"] = start + total - size if right == usual else slot
        scratch.slots[right], slot = slot, slot + (0 if right == usual else size)
        child["size"], child["depth"], child["offset"] = size, depth + 1, offset + 1
        child["sorted_to"] = _UNSORTED
        if size >= _FEWEST_TO_SORT and 4 * size >= 3 * total:
            child["sorted_to"] = _WORTH_SORTING
            if right == usual and offset + 1 < sorted_to:
                child["sorted_to"] = sorted_to
                for left in range(_SIDE):
                    child["lefts"][left] = scratch.table[right * _SIDE + left]
        height += (size > 1) & is_balanced(rule, largest_prefix, size)
    return height


@helper
def _shared_letters(group: Array) -> int:
    """Return the offset up to which all members agree."""
    first, differences, length = group[0]["key"], signed(0), signed(LETTERS_PER_LOAD)
    for index in range(len(group)):
        differences |= group[index]["key"] ^ first
        length = min(length, _length(group[index]["key"]))
    return min(signed(leading_zeros(differences)) >> 1, length)


@helper
def descend_members(
    members: tuple[int, int],
    stop: int,
    descent: Descent,
    rule: Rule,
    scratch: Scratch,
    hits: Array,
    account: Account,
) -> Account:
    """Score the root of a range of members and its extensions, in a text that ends at ``stop``."""
    used, budget = account
    root, height = scratch.pending[0], signed(1)
    root["start"] = members[0]
    root["size"] = members[1] - members[0]
    root["depth"] = descent.root_depth
    root["offset"], root["sorted_to"] = 0, _UNSORTED
    while height and budget >= 0 and not scratch.cancelled[0]:
        height -= 1
        entry = scratch.pending[unsigned(height)]
        size, depth, offset = entry["size"], entry["depth"], entry["offset"]
        group = scratch.members[entry["start"] : entry["start"] + size]
        if offset == LETTERS_PER_LOAD:
            _renew_keys(scratch.text, group, depth, stop)
            offset, budget = 0, budget - size
        if entry["sorted_to"] == _WORTH_SORTING:
            _sort_along_path(group, entry, scratch)
            group = scratch.members[entry["start"] : entry["start"] + size]
            budget -= _STEPS_TO_SORT * size
        usual, sorted_to = signed(-1), entry["sorted_to"]
        if sorted_to > offset or size == 2:  # then the first and the last differ first
            shared = _agreement(group[0]["key"], group[-1]["key"])
        else:
            shared = _shared_letters(group) if size < _FEWEST_TO_SORT else offset
        depth, offset = depth + shared - offset, shared  # f = E around the infixes before
        if depth > descent.deepest:
            continue
        if offset == LETTERS_PER_LOAD:
            entry["depth"], entry["offset"], height = depth, offset, height + 1
            entry["sorted_to"] = _UNSORTED if size < _FEWEST_TO_SORT else _WORTH_SORTING
            budget -= _STEPS_PER_INFIX
            continue
        infix = Infix(descent.unit, depth, group[0]["position"], size)
        if size == 2:
            if depth + 2 >= rule.shortest:
                used = _score_pair(group, offset, rule, infix, hits, used)
            continue
        usual = _right(group[-1]["key"], offset) if sorted_to > offset else usual
        leaving = signed(0) if usual >= 0 else size
        while leaving < size and _right(group[leaving]["key"], offset) != usual:
            leaving += 1
        _count(group[:leaving], offset, scratch)
        budget -= leaving + _STEPS_PER_INFIX
        if usual >= 0:
            _add_usual(entry, usual, size - leaving, scratch)
        if depth < descent.deepest:
            parent = _Parent(entry["start"], size, depth, offset, sorted_to, usual)
            siblings = height
            height = _push_children(parent, rule, scratch, height)
            for index in range(leaving if height > siblings else 0):
                _move(group[index], _right(group[index]["key"], offset), scratch)
        if depth + 2 >= rule.shortest:
            used = _score(scratch, rule, infix, hits, used)
    return Account(used, budget)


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
    stop = descent.origin + len(text)
    for index in range(len(positions)):
        enrol(
            scratch.members[index], scratch.text, descent.origin + positions[index], descent, stop
        )
    return descend_members((signed(0), len(positions)), stop, descent, rule, scratch, hits, account)
