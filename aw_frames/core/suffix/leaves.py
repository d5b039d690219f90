"""The leaves of the suffix tree in order, a block at a time."""

from collections.abc import Iterator

import numpy as np

from aw_frames.core.layout import letter_at
from aw_frames.core.scoring import UNLIMITED
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import kernel, unsigned

# `shared` letters are common with the leaf before; the leaf's string ends after `reach` letters.
# It adds `weight` to the count of each of its prefixes u, and 1 to that of left + u.
LEAF = np.dtype(
    [
        ("position", np.int64),
        ("shared", np.int64),
        ("reach", np.int64),
        ("left", np.int32),
        ("weight", np.int32),
    ]
)
LEAVES_PER_BLOCK = 1 << 15
_AHEAD = 32


def linear_leaves(text: Array, sigma: int, order: Array, shared: Array) -> Iterator[Array]:
    """Yield a leaf for every suffix in ``order``."""
    for start in range(0, len(order), LEAVES_PER_BLOCK):
        yield _leaves_at(text, sigma, order[start : start + LEAVES_PER_BLOCK], shared)


def circular_leaves(
    text: Array, sigma: int, order: Array, shared: Array, spans: Array, longest_word: int
) -> Iterator[Array]:
    """Yield the leaves of a text with circles, whose unrolled letters start no occurrence.

    A circle of n letters has no words of more than n, so where longer words are sought each of
    its suffixes becomes two leaves: one of n letters that counts the infixes, and one of n - 1
    that counts them with their left letter.
    """
    common = shared[order]
    span = np.searchsorted(spans["start"], order, side="right") - 1
    ranks = np.flatnonzero((span >= 0) & (order < spans["stop"][span]))
    reach = spans["reach"][span[ranks]]
    del span
    short = reach < longest_word
    copies = 1 + short
    ranks = np.repeat(ranks, copies)
    reach = np.repeat(np.where(short, reach, UNLIMITED), copies)
    reach[(np.cumsum(copies) - 2)[short]] -= 1
    counts_infix = np.zeros(len(ranks), np.bool_)
    counts_infix[np.cumsum(copies) - 1] = True
    counts_left = ~counts_infix | (reach == UNLIMITED)

    # A leaf that was cut short sorts before all the suffixes that start with it.
    places = ranks.copy()
    _first_with_prefix(common, reach, places, np.empty(len(common), np.int64))
    resorted = np.lexsort((reach, places))
    places, reach = places[resorted], reach[resorted]
    between = np.minimum.reduceat(np.append(common, 0), places + 1)[:-1].astype(np.int64)
    between[places[1:] == places[:-1]] = UNLIMITED
    between = np.append(0, np.minimum(between, np.minimum(reach[1:], reach[:-1])))

    for start in range(0, len(resorted), LEAVES_PER_BLOCK):
        block = slice(start, start + LEAVES_PER_BLOCK)
        chosen = resorted[block]
        leaves = _leaves_at(text, sigma, order[ranks[chosen]], shared)
        leaves["shared"], leaves["reach"] = between[block], reach[block]
        leaves["weight"] = counts_infix[chosen]
        leaves["left"][~counts_left[chosen]] = sigma
        yield leaves


def _leaves_at(text: Array, sigma: int, positions: Array, shared: Array) -> Array:
    leaves = np.empty(len(positions), LEAF)
    _fill_leaves(text, sigma, positions, shared, leaves)
    return leaves


@kernel
def _fill_leaves(text: Array, sigma: int, positions: Array, shared: Array, leaves: Array) -> None:
    for rank in range(len(positions)):
        ahead = positions[unsigned(min(rank + _AHEAD, len(positions) - 1))]
        prefetch(text, ahead - 1)
        prefetch(shared, ahead)
        leaf, position = leaves[rank], positions[rank]
        leaf["position"], leaf["shared"] = position, shared[unsigned(position)]
        leaf["left"] = letter_at(text, position - 1, sigma)
        leaf["reach"], leaf["weight"] = UNLIMITED, 1


@kernel
def _first_with_prefix(common: Array, lengths: Array, ranks: Array, stack: Array) -> None:
    """Replace each rank, in rising order, by the first that shares ``lengths`` letters with it."""
    height, seen = 0, 0
    for item in range(len(ranks)):
        while seen <= ranks[item]:  # the stack keeps the ranks whose `common` rises
            while height > 1 and common[stack[height - 1]] >= common[seen]:
                height -= 1
            stack[height] = seen
            height += 1
            seen += 1
        low, high = 0, height
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if common[stack[middle]] < lengths[item] else (low, middle)
        ranks[item] = stack[low]
