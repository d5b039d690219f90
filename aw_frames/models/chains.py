"""A fitted Markov chain, and its figures for words without classes of letters."""

from typing import NamedTuple

import numpy as np

from aw_frames.core.patterns.patterns import nth_spelling
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, signed, unsigned

# A step of a plain word and the state that it leaves, with the inverses of their counts.
PIECE = np.dtype([("step", "i8"), ("state", "i8"), ("per_step", "f8"), ("per_state", "f8")])


class Chain(NamedTuple):
    """The counts of the states, of ``order`` letters, and of the steps, which have one more."""

    sigma: int
    order: int
    states: Array
    steps: Array


@helper
def clumping(chain: Chain, word: Array) -> float:
    """Return the probability that a plain word occurs again at one of its principal periods."""
    total, probability, least = 0.0, 1.0, signed(0)
    for period in range(1, min(len(word) - chain.order, len(word) - 1) + 1):
        index = nth_spelling(word[period - 1 : period + chain.order], 0, chain.sigma)
        probability *= chain.steps[index] / chain.states[index // chain.sigma]
        same = period
        while same < len(word) and word[same] == word[same - period]:
            same += 1
        if same == len(word) and (not least or period % least):
            total, least = total + probability, least or period
    return total


@helper
def plain_expected(chain: Chain, word: Array, pieces: Array) -> float:
    """Return E of a word without classes, and describe each of its steps."""
    state = signed(0)
    for place in range(chain.order):
        state = state * chain.sigma + word[place]
    expected = float(chain.states[state])
    for place in range(len(word) - chain.order):
        step, piece = state * chain.sigma + word[place + chain.order], pieces[place]
        if not chain.steps[step]:
            return 0.0
        piece["step"], piece["per_step"] = step, 1 / chain.steps[step]
        piece["state"], piece["per_state"] = state, 1 / chain.states[state]
        expected = expected * chain.steps[step] / chain.states[state]
        state = step - word[place] * len(chain.states)
    return expected


@helper
def _shifted_covariance(expected: float, first: Array, second: Array, shift: int) -> float:
    """Return what one shift adds to the covariance of two plain words that have the same E."""
    shared, same, estimation = len(first) - shift, signed(0), 0.0
    for place in range(shared):
        one, other = first[unsigned(place + shift)], second[unsigned(place)]
        same += one["step"] == other["step"]
        estimation += (place > 0) * (one["state"] == other["state"]) * one["per_state"]
        estimation -= (one["step"] == other["step"]) * one["per_step"]
    merged = expected * (same == shared)
    for place in range(shared, len(first) if merged else 0):
        merged *= second[place]["per_state"] / second[place]["per_step"]
    return merged + expected**2 * estimation


@helper
def plain_variance(expected: float, own: Array, mirror: Array) -> float:
    """Add a plain word's covariances with itself and with its mirror, if any."""
    variance = 0.0
    for shift in range(len(own)):
        variance += (1 + (shift > 0)) * _shifted_covariance(expected, own, own, shift)
        if len(mirror):
            variance += _shifted_covariance(expected, own, mirror, shift)
            variance += (shift > 0) * _shifted_covariance(expected, mirror, own, shift)
    return variance
