"""The pruned route's descent for any alphabet, with a sparse table of contexts."""

from typing import NamedTuple

import numpy as np

from aw_frames.core.contexts import (
    COLUMN,
    Contexts,
    new_contexts,
    score_columns,
    sort_letters,
    sum_rows,
)
from aw_frames.core.layout import letter_at
from aw_frames.core.pruned.search_state import Account, Descent
from aw_frames.core.scoring import Infix, Rule, is_balanced, is_expected_enough
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import helper, signed, unsigned

_STEPS_PER_INFIX = 4
_PREFETCH_DISTANCE = 24

# The occurrences positions[start:stop] of an infix of `depth` letters.
_GROUP = np.dtype([("start", np.int64), ("stop", np.int64), ("depth", np.int64)])


class Scratch(NamedTuple):
    """Space that one thread reuses from infix to infix and from row to row."""

    spare: Array
    next_letters: Array
    pending: Array
    columns: Array
    rights: Array
    counters: Array
    identity: Array
    contexts: Contexts
    cancelled: Array


def new_scratch(spare: Array, code: np.dtype[np.integer], sigma: int, cancelled: Array) -> Scratch:
    """Allocate space for groups as large as ``spare``."""
    return Scratch(
        spare=spare,
        next_letters=np.empty(len(spare), code),
        pending=np.empty(len(spare) // 2 + 2, _GROUP),
        columns=np.empty(sigma + 1, COLUMN),
        rights=np.empty(sigma + 2, np.int64),
        counters=np.zeros(sigma + 1, np.int64),
        identity=np.arange(sigma + 1),
        contexts=new_contexts(sigma, min(len(spare), (sigma + 1) ** 2) + 1),
        cancelled=cancelled,
    )


@helper
def _count_rights(text: Array, sigma: int, group: Array, depth: int, scratch: Scratch) -> int:
    """Count the letters after a group into ``counters``, and list them in order in ``rights``."""
    counters, rights, found = scratch.counters, scratch.rights, signed(0)
    if sigma <= 4 * len(group):
        for index in range(len(group)):
            if index + _PREFETCH_DISTANCE < len(group):
                prefetch(text, group[unsigned(index + _PREFETCH_DISTANCE)] + depth)
            letter = letter_at(text, group[index] + depth, sigma)
            scratch.next_letters[index] = letter
            counters[unsigned(letter)] += 1
        for letter in range(sigma + 1):
            rights[unsigned(found)] = letter
            found += counters[letter] > 0
        return found
    for index in range(len(group)):
        letter = letter_at(text, group[index] + depth, sigma)
        scratch.next_letters[index] = letter
        rights[unsigned(found)] = letter
        found += counters[unsigned(letter)] == 0
        counters[unsigned(letter)] += 1
    sort_letters(rights[:found], scratch.identity)
    return found


@helper
def _clear_rights(count: int, scratch: Scratch) -> None:
    for number in range(count):
        scratch.counters[unsigned(scratch.rights[number])] = 0


@helper
def _is_dead_end(
    text: Array, sigma: int, group: Array, is_deepest: bool, rule: Rule, scratch: Scratch
) -> bool:
    """Tell from the margins alone that neither an infix nor an extension has a hit."""
    f_suffix, f_prefix, lefts = signed(0), signed(0), scratch.contexts.f_prefix
    for index in range(len(group)):
        f_suffix = max(f_suffix, scratch.counters[unsigned(scratch.next_letters[index])])
        left = unsigned(letter_at(text, group[index] - 1, sigma))
        scratch.spare[index] = left
        lefts[left] += 1
        f_prefix = max(f_prefix, lefts[left])
    for index in range(len(group)):
        lefts[unsigned(scratch.spare[index])] = 0
    has_extension = not is_deepest and f_suffix >= 4 * rule.least_balance
    return not has_extension and not is_expected_enough(rule, f_prefix, f_suffix, len(group))


@helper
def _split(group: Array, columns: Array, scratch: Scratch) -> None:
    """Order a group by its next letters, and start a column for each."""
    counters, start = scratch.counters, signed(0)
    for number in range(len(columns)):
        column, right = columns[number], unsigned(scratch.rights[number])
        column["right"], column["total"], column["position"] = right, counters[right], start
        counters[right] = start
        start += column["total"]
    for index in range(len(group)):
        right = unsigned(scratch.next_letters[index])
        scratch.spare[unsigned(counters[right])] = group[index]
        counters[right] += 1
    _clear_rights(len(columns), scratch)


@helper
def _count_lefts(
    text: Array, sigma: int, child: Array, home: Array, scratch: Scratch, cell: int
) -> tuple[int, int]:
    """Write a column's cells, move its positions home; return the next cell and the top count."""
    counters, cells, first_cell = scratch.counters, scratch.contexts.cells, cell
    for index in range(len(child)):
        home[index] = child[index]
        left = unsigned(letter_at(text, child[index] - 1, sigma))
        cells[unsigned(cell)]["left"] = left
        cell += counters[left] == 0
        counters[left] += 1
    largest = signed(0)
    for index in range(first_cell, cell):
        left = unsigned(cells[unsigned(index)]["left"])
        cells[unsigned(index)]["count"] = counters[left]
        largest = max(largest, counters[left] if signed(left) != sigma else 0)
        counters[left] = 0
    return cell, largest


@helper
def _push(pending: Array, height: int, start: int, stop: int, depth: int) -> None:
    entry = pending[unsigned(height)]
    entry["start"], entry["stop"], entry["depth"] = start, stop, depth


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
    sigma, deepest = descent.sigma, descent.deepest
    used, budget = account
    contexts, pending, height = scratch.contexts, scratch.pending, signed(1)
    _push(pending, height - 1, height - 1, len(positions), descent.root_depth)
    while height and budget >= 0 and not scratch.cancelled[0]:
        height -= 1
        entry = pending[unsigned(height)]
        start, depth = entry["start"], entry["depth"]
        group = positions[start : entry["stop"]]
        budget -= len(group) + _STEPS_PER_INFIX
        columns = scratch.columns[: _count_rights(text, sigma, group, depth, scratch)]
        if len(columns) == 1:  # then f = E for every word around this infix
            _clear_rights(len(columns), scratch)
            entry["depth"] += 1
            height += scratch.rights[0] != sigma and depth < deepest
            continue

        # The margins are worth a look first where the average E is too small.
        is_sparse = len(group) < len(columns) ** 2 * rule.least_expected
        if (
            is_sparse
            and depth
            and _is_dead_end(text, sigma, group, depth == deepest, rule, scratch)
        ):
            _clear_rights(len(columns), scratch)
            continue

        _split(group, columns, scratch)
        cell, siblings = signed(0), height
        for number in range(len(columns)):
            column = columns[number]
            low, high = column["position"], column["position"] + column["total"]
            column["first_cell"] = cell
            cell, largest = _count_lefts(
                text, sigma, scratch.spare[low:high], group[low:high], scratch, cell
            )
            column["stop_cell"] = cell
            _push(pending, height, start + low, start + high, depth + 1)
            extends = (column["right"] != sigma) & (depth < deepest)
            height += extends & is_balanced(rule, largest, high - low)
        _reverse(pending[siblings:height])  # so that infixes are visited in order

        if depth + 2 >= rule.shortest:
            lefts = contexts.lefts[: sum_rows(contexts, columns)]
            infix = Infix(descent.unit, depth, descent.origin + group[0], len(group))
            used = score_columns(contexts, columns, lefts, rule, infix, hits, used)
            for index in range(len(lefts)):
                contexts.f_prefix[unsigned(lefts[index])] = 0
    return Account(used, budget)


@helper
def _reverse(groups: Array) -> None:
    for index in range(len(groups) // 2):
        one, other = groups[index], groups[unsigned(len(groups) - 1 - index)]
        one["start"], other["start"] = other["start"], one["start"]
        one["stop"], other["stop"] = other["stop"], one["stop"]
