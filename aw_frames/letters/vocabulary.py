"""What the codes of a text stand for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import as_type
from aw_frames.runtime.buffers import from_bytes, from_numpy


@dataclass(frozen=True)
class Vocabulary:
    """The symbol of each code: a byte, a code point, or the number of a token."""

    symbols: Array
    tokens: pa.Array | None = None

    def words(self, spelled: Array, offsets: Array, kind: pa.DataType) -> pa.Array:
        """Build a column of words from their symbols."""
        if self.tokens is not None:
            tokens = self.tokens.take(from_numpy(spelled))
            return as_type(pa.LargeListArray.from_arrays(from_numpy(offsets), tokens), kind)
        if spelled.dtype == np.uint8:
            return from_bytes(spelled, offsets, kind)
        widths = 1 + (spelled >= 0x80).astype(np.int64) + (spelled >= 0x800) + (spelled >= 0x10000)
        text = spelled.astype("<u4").tobytes().decode("utf-32-le").encode()
        return from_bytes(text, np.append(0, np.cumsum(widths))[offsets], kind)

    def values(self) -> list[object]:
        """Return what each code stands for, comparable between vocabularies."""
        if self.tokens is None:
            return list(self.symbols.tolist())
        return list(self.tokens.take(from_numpy(self.symbols)).to_pylist())

    def codes(self) -> dict[object, int]:
        """Return the code of each of those values."""
        return {value: code for code, value in enumerate(self.values())}

    @cached_property
    def bytes_per_symbol(self) -> int:
        """About how much a symbol takes in a column of words."""
        if self.tokens is None:
            return int(self.symbols.itemsize)
        return int(self.tokens.nbytes // max(len(self.tokens), 1) + 1)
