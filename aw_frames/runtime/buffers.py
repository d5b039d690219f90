"""Move between Arrow arrays and NumPy arrays without copies, and without importing pandas."""

import sys
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import is_list, is_text, is_view, views_of

Bytes: TypeAlias = bytes | bytearray | Array | pa.Buffer


def from_numpy(values: Array, *, nan_is_null: bool = False) -> pa.Array:
    """Wrap numbers or booleans."""
    values = np.ascontiguousarray(values)
    data = _bitmap(values) if values.dtype == np.bool_ else pa.py_buffer(values)
    validity = _bitmap(~np.isnan(values)) if nan_is_null else None
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [validity, data])


def _bitmap(flags: Array) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def from_bytes(data: Bytes, offsets: Array, kind: pa.DataType) -> pa.Array:
    """Wrap values that lie end to end as a large_string or large_binary array."""
    buffers = [None, pa.py_buffer(np.ascontiguousarray(offsets, np.int64)), pa.py_buffer(data)]
    return pa.Array.from_buffers(kind, len(offsets) - 1, buffers)


def one_value(data: Bytes, kind: pa.DataType) -> pa.Array:
    """Wrap bytes as an array of a single value."""
    return from_bytes(data, np.array([0, len(data)]), kind)


def from_strings(strings: Iterable[str]) -> pa.Array:
    """Build a large_string array."""
    encoded = [string.encode(errors="backslashreplace") for string in strings]
    return from_bytes(b"".join(encoded), np.cumsum([0, *map(len, encoded)]), pa.large_string())


def repeated(value: str | None, rows: int) -> pa.Array:
    """Build a large_string array of one value."""
    if value is None:
        return pa.nulls(rows, pa.large_string())
    data = value.encode(errors="backslashreplace")
    return from_bytes(data * rows, np.arange(rows + 1) * len(data), pa.large_string())


def offsets_of(array: pa.Array) -> Array:
    """Return the offsets of a string, binary or list array."""
    kind = array.type
    is_large = kind in (pa.large_string(), pa.large_binary()) or pa.types.is_large_list(kind)
    if len(array) == 0:
        return np.zeros(1, np.int64)
    offsets = np.frombuffer(array.buffers()[1], np.uint8)
    width = 8 if is_large else 4
    own = offsets[array.offset * width : (array.offset + len(array) + 1) * width]
    return own.view(f"i{width}").astype(np.int64, copy=False)


def bytes_of(array: pa.Array) -> tuple[Array, Array]:
    """Return the bytes of a string or binary array, read-only, and offsets that start at 0."""
    offsets = offsets_of(array)
    data = np.frombuffer(array.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]]
    data.flags.writeable = False
    return data, offsets - offsets[0]


def sizes_of(column: pa.Array) -> Array:
    """Return about how long each value is, without decoding or copying any."""
    kind = column.type
    if len(column) == 0 or column.null_count == len(column):
        return np.zeros(len(column), np.int64)
    if pa.types.is_dictionary(kind):
        return np.asarray(sizes_of(column.dictionary)[column.indices.fill_null(0).to_numpy()])
    if is_view(kind):
        return views_of(column)[:, 0].astype(np.int64)
    if is_text(kind) or pa.types.is_list(kind) or pa.types.is_large_list(kind):
        return np.diff(offsets_of(column))
    return np.full(len(column), size_of(column) // len(column))


def size_of(data: pa.Array | pa.RecordBatch) -> int:
    """Return the bytes that the values take. Before pyarrow 25, ``nbytes`` fails on views."""
    if isinstance(data, pa.RecordBatch):
        return sum(map(size_of, data.columns))
    if is_view(data.type):
        return int(sizes_of(data).sum()) + 16 * len(data)
    try:
        return int(data.nbytes)
    except (pa.ArrowTypeError, pa.ArrowNotImplementedError):
        return int(data.get_total_buffer_size())


def array_of_objects(values: Sequence[object] | Array) -> pa.Array:
    """Convert Python sequences. None, NaN and NA are null; a Biopython Seq is its string."""
    if "Bio.Seq" in sys.modules:
        biopython = sys.modules["Bio.Seq"].Seq, sys.modules["Bio.Seq"].MutableSeq
        values = [str(value) if isinstance(value, biopython) else value for value in values]
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, UnicodeError, OverflowError) as error:
        raise TypeError(f"cannot read the sequences: {_odd_row(values) or error}") from None
    if isinstance(array, pa.ChunkedArray) and is_text(array.type):  # over 2 GiB
        large = pa.large_string() if array.type == pa.string() else pa.large_binary()
        return array.cast(large).combine_chunks()
    return array


def _odd_row(values: Iterable[object]) -> str | None:
    first = None
    for row, value in enumerate(values):
        try:
            kind = pa.array([value], from_pandas=True).type
        except (pa.ArrowException, UnicodeError, OverflowError) as error:
            return f"row {row} is not a string, bytes or a list of tokens of one type ({error})"
        if pa.types.is_null(kind):
            continue
        first = first or kind
        if kind != first or not (is_text(kind) or is_list(kind)):
            return f"row {row} holds {type(value).__name__}; make all rows strings, or all lists"
    return None
