"""Sets of words as sorted keys, and the length-weighted difference of two of them.

A key holds a word's length and, where they fit in 55 bits, its letters: up to 27 bases. Otherwise
it holds a hash of 55 bits; or of 32 bits, among the few words of one length above 255.
"""

import numpy as np

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed, unsigned

_SHORT = 256
_LETTER_BITS = 55
_MIXER = 0x1E3779B97F4A7C15


def word_keys(spelled: Array, lengths: Array, bits: int) -> Array:
    """Return the key of each word, whose symbols have so many bits."""
    keys = np.empty(len(lengths), np.int64)
    _fill_keys(spelled, lengths, bits, keys)
    return keys


@kernel
def _fill_keys(spelled: Array, lengths: Array, bits: int, keys: Array) -> None:
    start = signed(0)
    for row in range(len(keys)):
        length, key = lengths[row], signed(0)
        if length * bits <= _LETTER_BITS:
            for place in range(start, start + length):
                key = key << bits | spelled[unsigned(place)]
        else:
            for place in range(start, start + length):
                key = (key + spelled[unsigned(place)] + 1) * _MIXER
                key ^= signed(unsigned(key) >> unsigned(32))
        keys[row] = key << 9 | length << 1 if length < _SHORT else key << 32 | length << 1 | 1
        start += length


@helper
def _weighted_difference(one: Array, other: Array, counts: Array) -> float:
    """Count the short words by length, so that their sum has no rounding to speak of."""
    left, right, total = signed(0), signed(0), 0.0
    while left < len(one) or right < len(other):
        mine = one[unsigned(left)] if left < len(one) else other[unsigned(right)] + 1
        theirs = other[unsigned(right)] if right < len(other) else mine + 1
        key = min(mine, theirs)
        if key & 1:
            total += (mine != theirs) / float(key >> 1 & 0x7FFFFFFF) ** 2
        else:
            counts[unsigned(key >> 1 & _SHORT - 1)] += mine != theirs
        left, right = left + (mine <= theirs), right + (theirs <= mine)
    for length in range(_SHORT - 1, 0, -1):
        total += counts[length] / length**2
        counts[length] = 0
    return total


@kernel
def _fill_differences(
    keys: Array, edges: Array, ones: Array, others: Array, counts: Array, out: Array
) -> None:
    for pair in range(len(out)):
        one, other = ones[pair], others[pair]
        out[pair] = _weighted_difference(
            keys[edges[one] : edges[one + 1]], keys[edges[other] : edges[other + 1]], counts
        )


def weighted_differences(keys: Array, edges: Array, ones: Array, others: Array) -> Array:
    """Return for pairs of sets the sum of ``1 / length²`` over the words that just one has."""
    distances = np.empty(len(ones))
    _fill_differences(keys, edges, ones, others, np.zeros(_SHORT, np.int64), distances)
    return distances
