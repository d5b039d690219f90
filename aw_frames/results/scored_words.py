"""A batch of words, with what several optional columns share computed once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aw_frames.core.scoring import TESTED_HIT
from aw_frames.query.codings import Coding
from aw_frames.query.options import Query
from aw_frames.results import significance, spelling
from aw_frames.runtime.arrays import Array


@dataclass(frozen=True)
class ScoredWords:
    """Hits with their ``E`` and their letters."""

    query: Query
    coding: Coding
    kind: int
    hits: Array
    expected: Array
    spelled: Array
    offsets: Array
    sigmas: Array | None  # by unit, where the alphabet is not fixed

    @property
    def sigma(self) -> Array | int:
        """The number of letters that each word could have been made of."""
        if self.sigmas is None:
            return len(self.coding.letters)
        return np.asarray(np.maximum(self.sigmas[self.hits["unit"]], 1))

    @cached_property
    def palindrome(self) -> Array:
        """Which words equal their reverse complement."""
        complement = np.zeros(256, np.uint8)
        for letter, partner in self.coding.partners.items():
            complement[ord(letter)] = ord(partner)
        return spelling.palindromes(self.spelled, self.offsets, complement)

    @cached_property
    def _doubled(self) -> Array:
        if self.query.strand == "both":
            return self.palindrome
        return np.zeros(len(self.hits), np.bool_)

    @cached_property
    def z(self) -> Array:
        """The z-score."""
        return significance.z_scores(self.hits, self.expected, self._doubled)

    @cached_property
    def log10_p(self) -> Array:
        """The tail that the verb asks for."""
        tails = significance.log10_tails(self.hits, self.kind, self._doubled)
        if self.hits.dtype == TESTED_HIT:
            is_family = ~np.isnan(self.hits["variance"])
            tails[is_family] = significance.log10_normal_tails(self.z[is_family], self.kind)
        return tails
