"""Number the groups of a stream in order of first appearance."""

from collections.abc import Hashable

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import from_numpy

_NAN = object()


class Groups:
    """The distinct keys so far. A null is a key like any other."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[Hashable, ...], int] = {}
        self._keys: list[list[pa.Array]] = []

    def number(self, keys: list[pa.Array], rows: int) -> Array:
        """Return the group of each row. Without keys, all rows are one group."""
        if not keys:
            return np.zeros(rows, np.int64)
        firsts, local = _distinct_rows(keys) if rows > 1 else np.zeros((2, rows), np.int64)
        known = len(self._numbers)
        values = (map(_hashable, key.take(from_numpy(firsts)).to_pylist()) for key in keys)
        numbers = np.array(
            [self._numbers.setdefault(row, len(self._numbers)) for row in zip(*values, strict=True)]
        )
        if len(self._numbers) > known:
            new, first_of_each = np.unique(numbers, return_index=True)
            new_rows = from_numpy(firsts[first_of_each[new >= known]])
            self._keys.append([key.take(new_rows) for key in keys])
        return np.asarray(numbers[local])

    def keys(self) -> list[pa.Array]:
        """Return the key columns, with a row for each group."""
        return [pa.concat_arrays(pieces) for pieces in zip(*self._keys, strict=True)]


def _distinct_rows(keys: list[pa.Array]) -> tuple[Array, Array]:
    """Return the first row with each distinct key, in order, and which of them each row has."""
    local = firsts = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        try:
            codes = key.dictionary_encode().indices.cast(pa.int64()).fill_null(-1).to_numpy() + 1
        except pa.ArrowNotImplementedError:  # nested keys are compared one by one
            codes = np.arange(len(key))
        combined = local * (codes.max() + 1) + codes
        _, firsts, local = np.unique(combined, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order)[local]


def _hashable(value: object) -> Hashable:
    if isinstance(value, list | dict):
        return repr(value)
    return _NAN if value != value else value  # only NaN differs from itself
