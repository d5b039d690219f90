"""Move between Arrow arrays and NumPy arrays without copies, and without importing pandas."""

import sys
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array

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


def views_of(column: pa.Array) -> Array:
    """Return the length, first bytes, buffer and offset of each value."""
    views = np.frombuffer(column.buffers()[1], np.int32, 4 * (column.offset + len(column)))
    return views.reshape(-1, 4)[column.offset :]


def sizes_of(column: pa.Array) -> Array:
    """Return about how long each value is, without decoding or copying any."""
    kind = column.type
    if len(column) == 0 or column.null_count == len(column):
        return np.zeros(len(column), np.int64)
    if pa.types.is_dictionary(kind):
        return np.asarray(sizes_of(column.dictionary)[column.indices.fill_null(0).to_numpy()])
    if kind in (pa.string_view(), pa.binary_view()):
        return views_of(column)[:, 0].astype(np.int64)
    if is_text(kind) or pa.types.is_list(kind) or pa.types.is_large_list(kind):
        return np.diff(offsets_of(column))
    return np.full(len(column), column.nbytes // len(column))


def is_text(kind: pa.DataType) -> bool:
    """Tell whether a type holds strings or bytes behind offsets."""
    return kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def is_list(kind: pa.DataType) -> bool:
    """Tell whether a type is any kind of list."""
    return isinstance(
        kind,
        pa.ListType
        | pa.LargeListType
        | pa.FixedSizeListType
        | pa.ListViewType
        | pa.LargeListViewType,
    )


def without_views(kind: pa.DataType) -> pa.DataType:
    """Return a like type that ``take`` supports."""
    if pa.types.is_dictionary(kind):
        return pa.dictionary(kind.index_type, without_views(kind.value_type), kind.ordered)
    if pa.types.is_struct(kind):
        return pa.struct([field.with_type(without_views(field.type)) for field in kind])
    if pa.types.is_list(kind) or pa.types.is_large_list(kind):
        item = kind.value_field.with_type(without_views(kind.value_type))
        return pa.list_(item) if pa.types.is_list(kind) else pa.large_list(item)
    if pa.types.is_fixed_size_list(kind):
        return pa.list_(kind.value_field.with_type(without_views(kind.value_type)), kind.list_size)
    return {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}.get(
        kind if kind.id in (pa.string_view().id, pa.binary_view().id) else None, kind
    )


def as_type(array: pa.Array, kind: pa.DataType) -> pa.Array:
    """Cast, unless that would change nothing."""
    return array if array.type == kind else array.cast(kind)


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
