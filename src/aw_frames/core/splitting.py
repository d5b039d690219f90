"""Kernels of the pruned route: split an infix's occurrences by their next letter, top-down."""

from typing import NamedTuple

import numpy as np

from aw_frames import memory
from aw_frames.core.contexts import (
    COLUMN,
    Contexts,
    new_contexts,
    score_columns,
    sort_letters,
    sum_rows,
)
from aw_frames.core.intrinsics import prefetch
from aw_frames.core.jit import Array, helper, kernel, signed, unsigned
from aw_frames.core.layout import Layout, letter_at
from aw_frames.core.scoring import Rule, is_balanced

# Positions looked at, per letter and per unit, before the suffix array takes over.
_STEPS_PER_LETTER = 32
_STEPS_PER_UNIT = 1 << 17
_STEPS_PER_INFIX = 4
_PREFETCH_DISTANCE = 24

# The occurrences positions[start:stop] of an infix of `depth` letters.
GROUP = np.dtype([("start", np.int64), ("stop", np.int64), ("depth", np.int64)])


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


def position_type(letters: int) -> type:
    """Return the narrowest type for positions in a text."""
    return np.uint32 if letters < 2**32 else np.int64


def new_scratch(text: Array, sigma: int, largest_group: int, cancelled: Array) -> Scratch:
    """Allocate space for groups of up to ``largest_group`` positions."""
    memory.require(
        largest_group * 24, f"sorting {largest_group:,} repeats of a word", "use a small fixed k"
    )
    return Scratch(
        spare=np.empty(largest_group, position_type(len(text))),
        next_letters=np.empty(largest_group, text.dtype),
        pending=np.empty(largest_group // 2 + 2, GROUP),
        columns=np.empty(sigma + 1, COLUMN),
        rights=np.empty(sigma + 2, np.int64),
        counters=np.zeros(sigma + 1, np.int64),
        identity=np.arange(sigma + 1),
        contexts=new_contexts(sigma, min(largest_group, (sigma + 1) ** 2) + 1),
        cancelled=cancelled,
    )


@kernel
def work_budget(letters: int) -> int:
    """Return the steps that a text may take; being linear, it keeps the route linear."""
    return _STEPS_PER_LETTER * letters + _STEPS_PER_UNIT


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
    for number in range(len(columns)):
        counters[unsigned(scratch.rights[number])] = 0


@helper
def _count_lefts(
    text: Array, sigma: int, child: Array, home: Array, scratch: Scratch, cell: int
) -> tuple[int, int]:
    """Write a column's cells and move its positions home; return the next cell and the top count."""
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


@kernel
def descend(
    text: Array,
    positions: Array,
    site: tuple[int, int, int, int, int],
    rule: Rule,
    scratch: Scratch,
    hits: Array,
    progress: tuple[int, int],
) -> tuple[int, int]:
    """Score the infix at ``positions`` and its extensions; return the hits and the budget left."""
    sigma, unit, origin, root_depth, deepest = site
    used, budget = progress
    contexts, pending, height = scratch.contexts, scratch.pending, signed(1)
    _push(pending, height - 1, height - 1, len(positions), root_depth)
    while height and budget >= 0 and not scratch.cancelled[0]:
        height -= 1
        entry = pending[unsigned(height)]
        start, depth = entry["start"], entry["depth"]
        group = positions[start : entry["stop"]]
        budget -= len(group) + _STEPS_PER_INFIX
        columns = scratch.columns[: _count_rights(text, sigma, group, depth, scratch)]
        if len(columns) == 1:  # then f = E for every word around this infix
            scratch.counters[unsigned(scratch.rights[0])] = 0
            entry["depth"] += 1
            height += scratch.rights[0] != sigma and depth < deepest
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
            infix = (sigma, unit, depth, origin + group[0], len(group))
            used = score_columns(contexts, columns, lefts, rule, infix, hits, used)
            for index in range(len(lefts)):
                contexts.f_prefix[unsigned(lefts[index])] = 0
    return used, budget


@helper
def _reverse(groups: Array) -> None:
    for index in range(len(groups) // 2):
        one, other = groups[index], groups[unsigned(len(groups) - 1 - index)]
        one["start"], other["start"] = other["start"], one["start"]
        one["stop"], other["stop"] = other["stop"], one["stop"]


@kernel
def descend_roots(
    text: Array,
    roots: tuple[Array, Array],
    site: tuple[int, int, int, int, int],
    rule: Rule,
    scratch: Scratch,
    hits: Array,
    budget: int,
) -> tuple[int, int]:
    """Descend from each root, whose positions lie between two neighbouring edges."""
    positions, edges = roots
    used = signed(0)
    for root in range(len(edges) - 1):
        ahead = min(edges[root + 1] + _PREFETCH_DISTANCE, len(positions))
        for index in range(edges[root + 1], ahead):
            prefetch(text, positions[index])
        group = positions[edges[root] : edges[root + 1]]
        used, budget = descend(text, group, site, rule, scratch, hits, (used, budget))
    return used, budget


@kernel
def search_short_units(
    layout: Layout, first: int, positions: Array, scratch: Scratch, rule: Rule, hits: Array
) -> tuple[int, int, int]:
    """Search unit after unit until ``hits`` is full or a unit needs the suffix array.

    Returns the next unit, the hits of the finished units and the hits with those of the next,
    which is -1 if that unit needs the suffix array.
    """
    used = signed(0)
    for number in range(first, len(layout.units)):
        unit, kept, count = layout.units[number], used, 0
        if unit["longest_word"] < rule.shortest:
            continue
        if unit["least_reach"] < unit["longest_word"]:
            return number, kept, -1
        for span in range(unit["first_span"], unit["stop_span"]):
            start = layout.spans[span]["start"]
            for offset in range(layout.spans[span]["stop"] - start):
                positions[unsigned(count + offset)] = start + offset
            count += layout.spans[span]["stop"] - start
        if count < 4 * rule.least_balance:
            continue
        text = layout.codes[unit["start"] : unit["stop"]]
        site = (layout.sigma, number, unit["start"], signed(0), unit["longest_word"] - 2)
        progress = (used, work_budget(count))
        used, budget = descend(text, positions[:count], site, rule, scratch, hits, progress)
        if budget < 0 or used > len(hits):
            return number, kept, -1 if budget < 0 else used
    return len(layout.units), used, used
