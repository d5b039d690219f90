"""The optional columns. An entry of ``EXTRAS`` is all that a new one needs."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array

if TYPE_CHECKING:
    from aw_frames.results.scored_words import ScoredWords


class Extra(NamedTuple):
    """A column's type, and how a batch of words gives its values. NaN stands for null."""

    type: pa.DataType
    values: Callable[["ScoredWords"], Array | pa.Array]
    needs_nucleotides: bool = False
    is_test: bool = False


def _of_hits(field: str) -> Extra:
    return Extra(pa.int64(), lambda words: words.hits[field])


def _ratio(words: "ScoredWords") -> Array:
    return np.asarray(words.hits["f"] / np.where(words.expected > 0, words.expected, np.nan))


def _p_adj(words: "ScoredWords") -> Array:
    log10_adjusted = words.log10_p + words.hits["length"] * np.log10(words.sigma)
    return np.asarray(10.0 ** np.minimum(log10_adjusted, 0.0))


EXTRAS = {
    "k": _of_hits("length"),
    **{name: _of_hits(name) for name in ("f_prefix", "f_suffix", "f_infix")},
    "ratio": Extra(pa.float64(), _ratio),
    "palindrome": Extra(pa.bool_(), lambda words: words.palindrome, needs_nucleotides=True),
    "z": Extra(pa.float64(), lambda words: words.z, is_test=True),
    "log10_p": Extra(pa.float64(), lambda words: words.log10_p, is_test=True),
    "p_adj": Extra(pa.float64(), _p_adj, is_test=True),
    "enzymes": Extra(
        pa.large_list(pa.large_string()), lambda words: words.enzymes, needs_nucleotides=True
    ),
}
