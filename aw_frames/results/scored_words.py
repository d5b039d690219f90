"""A batch of words, with what several optional columns share computed once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from aw_frames.core.scoring import TESTED_HIT
from aw_frames.query.codings import Coding
from aw_frames.query.options import Query
from aw_frames.results import significance, spelling
from aw_frames.results.enzyme_lists import enzyme_lists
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
        return np.asarray(spelling.against_mirror(self.spelled, self.offsets, self.coding) == 0)

    @property
    def enzymes(self) -> pa.Array:
        """The enzymes whose site covers each word."""
        return enzyme_lists(self.spelled, self.offsets)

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
        hits, doubled = self.hits, self._doubled
        if hits.dtype != TESTED_HIT:
            return significance.log10_tails(hits, self.kind, doubled)
        tails = significance.log10_normal_tails(self.z, self.kind)
        has_clumps = ~np.isnan(hits["clumping"])
        plain = ~has_clumps & np.isnan(hits["variance"])
        tails[plain] = significance.log10_tails(hits[plain], self.kind, doubled[plain])
        tails[has_clumps] = significance.log10_clumped_tails(
            hits[has_clumps], self.kind, doubled[has_clumps]
        )
        return tails
