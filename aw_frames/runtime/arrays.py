"""The type of the arrays that kernels take, importable without Numba or Arrow."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


def joined_ranges(starts: Array, sizes: Array) -> Array:
    """Return ranges of numbers, end to end."""
    return np.asarray(np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum()))


def ranges(sizes: Array, target: int) -> Iterator[slice]:
    """Cut items into neighbouring ranges whose sizes add up to about ``target``."""
    bins = (np.cumsum(sizes) - sizes) // target
    edges = [*np.flatnonzero(np.diff(bins, prepend=-1)).tolist(), len(sizes)]
    return (slice(start, stop) for start, stop in pairwise(edges))
