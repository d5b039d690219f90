"""What makes a word a hit, and how a hit is stored. Every route uses these."""

import math
from typing import NamedTuple

import numpy as np

from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed, unsigned

AVOIDED, OVERABUNDANT, ABSENT, EVERY = range(4)
UNLIMITED = 2**62

# The word is left + infix + right. `infix` is a position in the text, or, when negative,
# the complement (~) of the infix's index in a count table.
HIT = np.dtype(
    [
        ("unit", np.int64),
        ("length", np.int64),
        ("infix", np.int64),
        ("left", np.int32),
        ("right", np.int32),
        ("f", np.int64),
        ("f_prefix", np.int64),
        ("f_suffix", np.int64),
        ("f_infix", np.int64),
    ]
)

# A hit under another model or test: its E, a z of excess / sqrt(variance), and the share of its
# occurrences that continue a clump. NaN leaves each to the four counts.
_TEST_FIELDS = ("expected", "excess", "variance", "clumping")
TESTED_HIT = np.dtype([*HIT.descr, *((name, np.float64) for name in _TEST_FIELDS)])

# Bounds are lowered by this share, so that rounding never loses a word at the threshold.
_SLACK = 1 - 1e-6


class Rule(NamedTuple):
    """The words to find, and the bounds that follow from them (docs/algorithms.md)."""

    kind: int
    rho: float
    shortest: int
    longest: int
    least_expected: float
    least_margin: float  # of f_prefix and f_suffix
    least_balance: float
    least_gap: float  # between f and E
    side: float  # the sign of f - E


class Word(NamedTuple):
    """The fields of a hit that say which word it is."""

    unit: int
    length: int
    infix: int
    left: int
    right: int


class Counts(NamedTuple):
    """The occurrences of a word and of its parts."""

    f: int
    f_prefix: int
    f_suffix: int
    f_infix: int


class Infix(NamedTuple):
    """An infix whose table of contexts is ready to be scored."""

    unit: int
    depth: int  # its length
    position: int  # of one occurrence, in all codes
    f: int


class Pause(NamedTuple):
    """Where a kernel stopped, at its end or because ``hits`` was full."""

    done: int  # units or leaves
    used: int  # the hits of those
    needed: int  # the hits with those of the next


def make_rule(kind: int, rho: float, shortest: int, longest: int) -> Rule:
    """Derive the pruning bounds of a query."""
    gap = {AVOIDED: max(-rho, rho * rho), OVERABUNDANT: rho}.get(kind, 0.0) * _SLACK
    if kind == EVERY:
        return Rule(kind, rho, shortest, longest, 0.0, 0.0, 0.0, 0.0, 0.0)
    least_expected = gap if kind == AVOIDED else 0.0
    balance = max(gap, _SLACK / 2)  # one that is not 0 is at least 1/2
    side = 1.0 if kind == OVERABUNDANT else -1.0
    return Rule(kind, rho, shortest, longest, least_expected, max(gap, 1.0), balance, gap, side)


def new_hits(capacity: int, kind: np.dtype[np.void] = HIT) -> Array:
    """Allocate room for hits."""
    memory.require(
        capacity * kind.itemsize, f"holding {capacity:,} words at once", "use a narrower k"
    )
    return np.empty(capacity, kind)


def fields_of(hits: Array) -> Array:
    """View hits as rows of numbers, which NumPy copies at once and not a field at a time."""
    return hits.view(np.int64).reshape(len(hits), hits.itemsize // 8)


def taken(hits: Array, rows: Array) -> Array:
    """Return the hits that some numbers or flags choose."""
    return fields_of(hits)[rows].view(hits.dtype).ravel()


def tested(hits: Array) -> Array:
    """Return a copy of plain hits with room for a model's figures."""
    wider = new_hits(len(hits), TESTED_HIT)
    fields = fields_of(wider)
    fields[:, : -len(_TEST_FIELDS)] = fields_of(hits)
    fields[:, -len(_TEST_FIELDS) :] = np.float64(np.nan).view(np.int64)
    return wider


@helper
def expectation(f_prefix: int, f_suffix: int, f_infix: int) -> float:
    """Return E."""
    return float(f_prefix) * float(f_suffix) / float(f_infix) if f_infix else 0.0


@helper
def deviation(f: int, expected: float) -> float:
    """Return std."""
    return (f - expected) / max(math.sqrt(expected), 1.0)


@helper
def least_infix_count(rule: Rule, has_short_circle: bool) -> float:
    """Return the count below which an infix has no hit around it."""
    return rule.least_margin if has_short_circle else 4 * rule.least_balance


@helper
def is_balanced(rule: Rule, largest_prefix: int, f_infix: int) -> bool:
    """Tell whether an infix, or any extension of it to the right, can have a hit around it."""
    return float(largest_prefix) * (f_infix - largest_prefix) >= rule.least_balance * f_infix


@helper
def is_expected_enough(rule: Rule, f_prefix: int, f_suffix: int, f_infix: int) -> bool:
    """Tell, without a division, whether E is large enough for a hit."""
    return float(f_prefix) * f_suffix >= rule.least_expected * f_infix


@helper
def consider(rule: Rule, word: Word, counts: Counts, hits: Array, used: int) -> int:
    """Store a word if it is a hit, and return the new number of hits.

    Hits are counted even when ``hits`` is full, so the caller learns how much room it needs.
    """
    f, f_prefix, f_suffix, f_infix = counts
    if rule.kind == ABSENT:
        wanted = f == 0
    elif rule.kind == EVERY:
        wanted = True
    else:
        std = deviation(f, expectation(f_prefix, f_suffix, f_infix))
        wanted = std <= rule.rho if rule.kind == AVOIDED else std >= rule.rho
    # Storing first and keeping later avoids a branch that cannot be predicted.
    if used < len(hits):
        hit = hits[unsigned(used)]
        hit["unit"], hit["length"], hit["infix"], hit["left"], hit["right"] = word
        hit["f"], hit["f_prefix"], hit["f_suffix"], hit["f_infix"] = counts
    return used + wanted


class Scores(NamedTuple):
    """Hits as columns."""

    unit: Array
    f: Array
    expected: Array
    std: Array
    offsets: Array  # of the words, end to end


@kernel
def _fill_scores(hits: Array, columns: Scores) -> None:
    letters = signed(0)
    for row in range(len(hits)):
        hit = hits[row]
        expected = expectation(hit["f_prefix"], hit["f_suffix"], hit["f_infix"])
        letters += hit["length"]
        columns.unit[row], columns.f[row], columns.expected[row] = hit["unit"], hit["f"], expected
        columns.std[row], columns.offsets[row + 1] = deviation(hit["f"], expected), letters


def scores(hits: Array) -> Scores:
    """Unpack hits in one pass."""
    rows, offsets = len(hits), np.empty(len(hits) + 1, np.int64)
    offsets[0] = 0
    integers = np.empty(rows, np.int64), np.empty(rows, np.int64)
    columns = Scores(*integers, np.empty(rows), np.empty(rows), offsets)
    _fill_scores(hits, columns)
    if hits.dtype == TESTED_HIT:
        np.copyto(columns.expected, hits["expected"], where=~np.isnan(hits["expected"]))
        columns.std[:] = (columns.f - columns.expected) / np.maximum(np.sqrt(columns.expected), 1)
    return columns


def meets(rule: Rule, hits: Array) -> Array:
    """Tell which scored words a rule of avoided, overabundant or absent ones reports."""
    if rule.kind == ABSENT:
        return np.asarray((hits["f"] == 0) & (hits["f_prefix"] > 0) & (hits["f_suffix"] > 0))
    std = scores(hits).std
    return np.asarray(std <= rule.rho if rule.kind == AVOIDED else std >= rule.rho)
