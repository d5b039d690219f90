"""Words of two letters where a table of all pairs would be too large or too empty."""

from collections.abc import Iterator

import numpy as np

from aw_frames.core.layout import Layout, span_origins
from aw_frames.core.scoring import OVERABUNDANT, Rule, meets, new_hits, taken
from aw_frames.runtime.arrays import Array, joined_ranges

_CANDIDATES_PER_STEP = 1 << 20


def search(layout: Layout, rule: Rule) -> Iterator[Array]:
    """Yield the hits of all units. A letter is known by its rank among those of all units."""
    units, spans, sigma = layout.units, layout.spans, layout.sigma
    owners = np.repeat(np.arange(len(units)), units["stop_span"] - units["first_span"])
    sizes = spans["stop"] - spans["start"]
    at, unit = joined_ranges(span_origins(layout), sizes), np.repeat(owners, sizes)
    is_letter, following = layout.codes[at] != sigma, layout.codes.take(at + 1, mode="clip")
    is_pair = is_letter & (following != sigma) & (at + 1 < units["stop"][unit])
    is_pair &= np.repeat(spans["reach"], sizes) > 1
    keys = unit * sigma + layout.codes[at]
    letters, counts = np.unique(keys[is_letter], return_counts=True)
    totals = np.bincount(unit[is_letter], minlength=len(units))
    lefts, rights = (np.searchsorted(letters, x[is_pair]) for x in (keys, unit * sigma + following))
    pairs, pair_counts = np.unique(lefts * len(letters) + rights, return_counts=True)
    pairs, pair_counts = np.append(pairs, len(letters) ** 2), np.append(pair_counts, 0)

    for left, right in _candidates(letters // sigma, counts, pairs[:-1], rule):
        hits, place = new_hits(len(left)), np.searchsorted(pairs, left * len(letters) + right)
        hits["unit"], hits["left"] = np.divmod(letters[left], sigma)
        hits["length"], hits["infix"], hits["right"] = 2, ~0, letters[right] % sigma
        hits["f"] = pair_counts[place] * (pairs[place] == left * len(letters) + right)
        hits["f_prefix"], hits["f_suffix"] = counts[left], counts[right]
        hits["f_infix"] = totals[hits["unit"]]
        yield taken(hits, meets(rule, hits) & (units["longest_word"][hits["unit"]] > 1))


def _candidates(
    owners: Array, counts: Array, occurring: Array, rule: Rule
) -> Iterator[tuple[Array, Array]]:
    """Yield pairs of ranks: those that occur, or all of a unit's letters that occur enough."""
    if rule.kind == OVERABUNDANT:
        yield np.divmod(occurring, max(len(owners), 1))
        return
    common = np.flatnonzero(counts >= rule.least_margin)
    firsts, stops = np.searchsorted(owners[common], owners[common] + [[0], [1]])
    step = max(_CANDIDATES_PER_STEP // (stops - firsts).max(initial=1), 1)
    for start in range(0, len(common), step):
        some = slice(start, start + step)
        sizes = stops[some] - firsts[some]
        yield np.repeat(common[some], sizes), common[joined_ranges(firsts[some], sizes)]
