"""Markov chains of a given order, with the variance and the clumps of a word's count.

The formulas are those of R'MES (Schbath and Hoebeke 2011). A pattern is the family of its words.
Its sums are taken place by place over the states of the chain, so its words are never listed.
"""

from typing import NamedTuple

import numpy as np

from aw_frames.core.patterns.patterns import (
    Patterns,
    class_size,
    common_class,
    nth_spelling,
    spelling_count,
)
from aw_frames.models.chains import PIECE, Chain, clumping, plain_expected, plain_variance
from aw_frames.models.unit_counts import Scorer, UnitCounts
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed

_ROUNDING = 1e-9
_ADD, _MULTIPLY, _CLEAR = range(3)


class _Scratch(NamedTuple):
    """Room for one word at a time. The sums of E are 0 between two words."""

    before: Array  # by place and state: the expected count of the word's starts up to there
    after: Array  # by place and state: the probability of the word's rest
    merged: Array
    pieces: Array  # of a plain word, then of its mirror
    by_start: Array  # sums of E by first state
    by_state: Array
    by_step: Array
    cancelled: Array


def markov_scorer(unit: UnitCounts, order: int, *, is_tested: bool) -> Scorer:
    """Fit a chain to a unit."""
    depth = min(order + 1, unit.shape.depth)  # below that, no word is long enough for a step
    chain = Chain(unit.shape.sigma, order, unit.level(depth - 1).ravel(), unit.level(depth).ravel())
    states, steps = len(chain.states) * is_tested, len(chain.steps) * is_tested
    sums = np.zeros(states), np.zeros(states), np.zeros(steps)

    def score(words: Patterns, hits: Array) -> None:
        longest, both = int(words.lengths.max()), is_tested and unit.complement is not None
        most_classes = np.add.reduceat(words.classes < -1, words.starts[:-1]).max()
        places = 2 * longest * 4 ** min(int(most_classes), depth - 1)
        memory.require(16 * places, "the sums of IUPAC words", "use a lower order")
        room = np.empty(places), np.empty(places), np.empty(2 * longest, np.int64)
        pieces = np.empty(2 * longest, PIECE)
        sought = (
            words.with_mirrors(unit.complement) if both and unit.complement is not None else words
        )
        _score(
            chain, sought, is_tested, _Scratch(*room, pieces, *sums, unit.workers.cancelled), hits
        )

    return score


@kernel
def _forward(chain: Chain, word: Array, before: Array) -> float:
    """Return E, and leave in ``before`` the expected counts of each place's states, end to end."""
    order, at, count = chain.order, signed(0), signed(spelling_count(word[: chain.order]))
    for state in range(count):
        before[state] = chain.states[nth_spelling(word[:order], state, chain.sigma)]
    for place in range(len(word) - order):
        piece, following = word[place : place + order + 1], at + count
        next_count = signed(spelling_count(piece[1:]))
        for state in range(next_count):
            before[following + state] = 0.0
        for step in range(count * class_size(piece[order])):
            index = nth_spelling(piece, step, chain.sigma)
            if chain.steps[index]:
                share = (
                    before[at + step % count]
                    * chain.steps[index]
                    / chain.states[index // chain.sigma]
                )
                before[following + step // class_size(piece[0])] += share
        at, count = following, next_count
    total = 0.0
    for state in range(count):
        total += before[at + state]
    return total


@kernel
def _backward(chain: Chain, word: Array, task: int, scratch: _Scratch) -> float:
    """After ``_forward``, add the word's E to the sums, clear them, or multiply it with them.

    The product is the part of the covariance that is due to estimating the chain.
    """
    order, at, product = chain.order, signed(0), 0.0
    for place in range(len(word) - order):
        at += signed(spelling_count(word[place : place + order]))
    for state in range(signed(spelling_count(word[len(word) - order :]))):
        scratch.after[at + state] = 1.0
    for place in range(len(word) - order - 1, -1, -1):
        piece, following = word[place : place + order + 1], at
        count = signed(spelling_count(piece[:order]))
        at -= count
        for state in range(count):
            scratch.after[at + state] = 0.0
        for step in range(count * class_size(piece[order])):
            index = nth_spelling(piece, step, chain.sigma)
            state = index // chain.sigma
            if not chain.steps[index]:
                continue
            rest = chain.steps[index] / chain.states[state]
            rest *= scratch.after[following + step // class_size(piece[0])]
            scratch.after[at + step % count] += rest
            share, is_start = scratch.before[at + step % count] * rest, place == 0
            if task == _MULTIPLY:
                by_state, by_start = scratch.by_state[state], scratch.by_start[state]
                product += share * (by_state - by_start) * (not is_start) / chain.states[state]
                product -= share * scratch.by_step[index] / chain.steps[index]
            else:
                kept = task == _ADD
                scratch.by_start[state] = kept * (scratch.by_start[state] + is_start * share)
                scratch.by_state[state] = kept * (scratch.by_state[state] + share)
                scratch.by_step[index] = kept * (scratch.by_step[index] + share)
    return product


@helper
def _overlapped(chain: Chain, first: Array, second: Array, shift: int, scratch: _Scratch) -> float:
    """Return E of the words in which ``second`` starts ``shift`` letters after ``first``."""
    merged = scratch.merged[: len(first) + shift]
    for place in range(len(merged)):
        one = first[place] if place < len(first) else second[place - shift]
        merged[place] = common_class(one, second[place - shift]) if place >= shift else one
        if not class_size(merged[place]):
            return 0.0
    return _forward(chain, merged, scratch.before)


@kernel
def _variance(chain: Chain, word: Array, mirror: Array, scratch: _Scratch) -> float:
    """After ``_forward``, add the word's covariances with itself and with its mirror, if any."""
    variance = _backward(chain, word, _ADD, scratch)
    for turn in range(2 if len(mirror) else 1):
        other = mirror if turn else word
        for shift in range(chain.order - len(word) + 1, len(word) - chain.order):
            first, second = (word, other) if shift >= 0 else (other, word)
            variance += _overlapped(chain, first, second, abs(shift), scratch)
        _forward(chain, other, scratch.before)
        variance += _backward(chain, other, _MULTIPLY, scratch)
    _forward(chain, word, scratch.before)
    return variance + _backward(chain, word, _CLEAR, scratch)


@kernel
def _score(chain: Chain, words: Patterns, is_tested: bool, scratch: _Scratch, hits: Array) -> None:
    """Fill in the hits. For a test on both strands, the mirrors follow the words."""
    for row in range(len(hits)):
        hit, word = hits[row], words.classes[words.starts[row] : words.starts[row + 1]]
        is_modelled = len(word) > chain.order + 1 and not scratch.cancelled[0]
        own = scratch.pieces[: len(word) - chain.order]
        is_plain, expected = spelling_count(word) == 1, float(hit["f"])
        if is_modelled and is_plain:
            expected = plain_expected(chain, word, own)
        elif is_modelled:
            expected = _forward(chain, word, scratch.before)
        hit["expected"], hit["excess"], hit["variance"] = expected, hit["f"] - expected, 0.0
        if not (is_tested and is_modelled and expected):
            continue
        if is_plain:
            hit["clumping"] = clumping(chain, word)
        if is_plain and len(word) == chain.order + 2:  # the four counts give it, as by default
            hit["variance"] = np.nan
            continue
        other = row + len(hits) if len(words.starts) > len(hits) + 1 else row
        mirror = words.classes[words.starts[other] : words.starts[other + (other > row)]]
        if is_plain:
            mirrored = scratch.pieces[len(own) : 2 * len(own) if len(mirror) else 0]
            if len(mirror):
                plain_expected(chain, mirror, mirrored)
            variance = plain_variance(expected, own, mirrored)
        else:
            variance = _variance(chain, word, mirror, scratch)
        hit["variance"] = variance if variance > _ROUNDING * expected else 0.0
