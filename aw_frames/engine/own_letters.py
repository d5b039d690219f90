"""List all words over the letters of each unit, where the alphabet is not fixed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aw_frames.core.layout import Sequences
from aw_frames.core.planner import HITS_PER_CALL
from aw_frames.core.scoring import new_hits
from aw_frames.core.units import SHORT_UNIT, Found
from aw_frames.letters.encoder import code_type
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.runtime.arrays import Array, joined_ranges
from aw_frames.runtime.jit import kernel, signed


class Recoded(NamedTuple):
    """Units whose codes each start at 0, and the code that each of them stands for."""

    units: Sequences
    sigmas: Array
    letters: Array  # by unit and code

    def vocabulary(self, shared: Vocabulary) -> Vocabulary:
        """Return the symbols of the first unit's codes."""
        return Vocabulary(shared.symbols[self.letters[0]], shared.tokens)

    def restored(self, found: Found) -> Found:
        """Return hits in the shared codes, without the words of letters that their unit lacks."""
        hits = np.concatenate([new_hits(0), *found.blocks])
        codes = np.empty(int(hits["length"].sum()), self.letters.dtype)
        return Found(iter([hits[: _restore(hits, self.sigmas, self.letters, codes)]]), codes)


def runs(units: Sequences, longest: int | None) -> Iterator[tuple[int, Recoded]]:
    """Yield units with a small list of words together and the others alone, with their number."""
    sigmas = units.distinct_letters()
    most = HITS_PER_CALL ** (1 / longest) - 1 if longest else 0
    are_large = (np.maximum(sigmas, 1) > most) | (units.sizes() > SHORT_UNIT)
    alone = np.flatnonzero(are_large).tolist()
    for start, stop in pairwise(sorted({0, len(units), *alone, *(unit + 1 for unit in alone)})):
        yield start, _recoded(units.units(start, stop), sigmas[start:stop])


def _recoded(units: Sequences, sigmas: Array) -> Recoded:
    sizes, sigma = units.stops - units.starts, int(sigmas.max())
    stops = np.cumsum(sizes)
    codes = units.codes[joined_ranges(units.starts, sizes)]
    unit = np.repeat(np.arange(len(units)), units.sizes())
    pairs, where = _distinct(unit * (units.sigma + 1) + codes)
    owners, present = np.divmod(pairs, units.sigma + 1)
    ranks = np.arange(len(pairs)) - np.searchsorted(owners, owners)
    ranks[present == units.sigma] = sigma
    letters = np.zeros((len(units), sigma + 1), units.codes.dtype)
    letters[owners, ranks] = present
    own = replace(
        units,
        codes=ranks.astype(code_type(sigma))[where],
        sigma=sigma,
        starts=stops - sizes,
        stops=stops,
    )
    return Recoded(own, sigmas, letters[:, :sigma].copy())


def _distinct(values: Array) -> tuple[Array, Array]:
    """Do what ``np.unique`` does, without sorting where the values are dense."""
    if values.max(initial=0) > 8 * len(values):
        return np.unique(values, return_inverse=True)
    occurs = np.bincount(values) > 0
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[values]


@kernel
def _restore(hits: Array, sigmas: Array, letters: Array, codes: Array) -> int:
    """Keep the hits made of their unit's letters, and spell their infixes into ``codes``."""
    kept, at = signed(0), signed(0)
    for row in range(len(hits)):
        hit = hits[row]
        unit, digits, largest = hit["unit"], ~hit["infix"], max(hit["left"], hit["right"])
        for place in range(hit["length"] - 3, -1, -1):
            digits, code = divmod(digits, letters.shape[1])
            codes[at + place], largest = letters[unit, code], max(largest, code)
        if largest < sigmas[unit]:
            hit["left"], hit["right"] = letters[unit, hit["left"]], letters[unit, hit["right"]]
            hit["infix"], hits[kept] = at, hit
            kept, at = kept + 1, at + hit["length"] - 2
    return kept
