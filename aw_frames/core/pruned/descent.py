"""Kernels of the pruned route: split an infix's occurrences by their next letter, top-down."""

from typing import NamedTuple

import numpy as np

from aw_frames.core.layout import Layout
from aw_frames.core.packed import PackedText
from aw_frames.core.pruned import any_letters, four_letters
from aw_frames.core.pruned.search_state import Account, Descent, require_group
from aw_frames.core.scoring import Pause, Rule
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import by_class_of, helper, kernel, signed, unsigned

# Positions looked at, per letter and per unit, before the suffix array takes over.
_STEPS_PER_LETTER = 32
_STEPS_PER_UNIT = 1 << 17
_PREFETCH_DISTANCE = 24
NEEDS_SUFFIX_ARRAY = -1  # in place of the room needed

Scratch = four_letters.Scratch | any_letters.Scratch
descend = by_class_of(
    "scratch",
    (four_letters.Scratch, four_letters.descend),
    (any_letters.Scratch, any_letters.descend),
)


class Roots(NamedTuple):
    """The positions of each root lie between two neighbouring edges."""

    positions: Array
    edges: Array


def position_type(letters: int) -> type:
    """Return the narrowest type for positions in a text."""
    return np.uint32 if letters < 2**32 else np.int64


def new_scratch(
    text: Array | PackedText, sigma: int, largest_group: int, cancelled: Array
) -> Scratch:
    """Allocate space for groups of up to ``largest_group`` positions."""
    if isinstance(text, PackedText):
        return four_letters.new_scratch(text, largest_group, cancelled)
    require_group(largest_group, 24)
    spare: Array = np.empty(largest_group, position_type(len(text)))
    return any_letters.new_scratch(spare, text.dtype, sigma, cancelled)


def work_budget(letters: int) -> int:
    """Return the steps that a text may take; being linear, it keeps the route linear."""
    return _STEPS_PER_LETTER * letters + _STEPS_PER_UNIT


_work_budget = helper(work_budget)


@kernel
def descend_roots(
    text: Array,
    roots: Roots,
    descent: Descent,
    rule: Rule,
    scratch: Scratch,
    hits: Array,
    budget: int,
) -> Account:
    """Descend from each root."""
    positions, edges = roots
    account = Account(signed(0), budget)
    for root in range(len(edges) - 1):
        ahead = min(edges[root + 1] + _PREFETCH_DISTANCE, len(positions))
        for index in range(edges[root + 1], ahead):
            prefetch(text, positions[index])
        group = positions[edges[root] : edges[root + 1]]
        account = descend(text, group, descent, rule, scratch, hits, account)
    return account


@kernel
def search_short_units(
    layout: Layout, first: int, positions: Array, scratch: Scratch, rule: Rule, hits: Array
) -> Pause:
    """Search unit after unit until ``hits`` is full or a unit needs the suffix array."""
    used = signed(0)
    for number in range(first, len(layout.units)):
        unit, kept, count = layout.units[number], used, 0
        if unit["longest_word"] < rule.shortest:
            continue
        if unit["least_reach"] < unit["longest_word"]:
            return Pause(number, kept, NEEDS_SUFFIX_ARRAY)
        for span in range(unit["first_span"], unit["stop_span"]):
            start = layout.spans[span]["start"]
            for offset in range(layout.spans[span]["stop"] - start):
                positions[unsigned(count + offset)] = start + offset
            count += layout.spans[span]["stop"] - start
        if count < 4 * rule.least_balance:
            continue
        text = layout.codes[unit["start"] : unit["stop"]]
        descent = Descent(layout.sigma, number, unit["start"], signed(0), unit["longest_word"] - 2)
        account = Account(used, _work_budget(count))
        used, budget = descend(text, positions[:count], descent, rule, scratch, hits, account)
        if budget < 0 or used > len(hits):
            return Pause(number, kept, NEEDS_SUFFIX_ARRAY if budget < 0 else used)
    return Pause(len(layout.units), used, used)
