"""Kinds of Arrow type, and casts between them that hold for every size and release."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array

LONGEST_INLINE_VIEW = 12
_PLAIN_OF_VIEW = {pa.string_view().id: pa.large_string(), pa.binary_view().id: pa.large_binary()}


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


def is_view(kind: pa.DataType) -> bool:
    """Tell whether a type holds strings or bytes behind views."""
    return kind.id in _PLAIN_OF_VIEW


def retyped(kind: pa.DataType, change: Callable[[pa.DataType], pa.DataType]) -> pa.DataType:
    """Change a type and all the types inside it, the innermost first."""
    if pa.types.is_dictionary(kind):
        kind = pa.dictionary(kind.index_type, retyped(kind.value_type, change), kind.ordered)
    elif pa.types.is_struct(kind):
        kind = pa.struct([field.with_type(retyped(field.type, change)) for field in kind])
    elif isinstance(
        kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType
    ) and not pa.types.is_map(kind):
        item = kind.value_field.with_type(retyped(kind.value_type, change))
        is_large = pa.types.is_large_list(kind)
        kind = pa.large_list(item) if is_large else pa.list_(item, getattr(kind, "list_size", -1))
    return change(kind)


def without_views(kind: pa.DataType) -> pa.DataType:
    """Return a like type that ``take`` supports: without views or runs."""
    if pa.types.is_run_end_encoded(kind):
        return without_views(kind.value_type)
    return retyped(kind, lambda inner: _PLAIN_OF_VIEW.get(inner.id, inner))


def with_wide_indices(kind: pa.DataType) -> pa.DataType:
    """Return a like type whose dictionaries have room for the values of many."""

    def widened(inner: pa.DataType) -> pa.DataType:
        if pa.types.is_dictionary(inner) and inner.index_type.bit_width < 32:
            return pa.dictionary(pa.int32(), inner.value_type, inner.ordered)
        return inner

    return retyped(kind, widened)


def views_of(column: pa.Array) -> Array:
    """Return the length, first bytes, buffer and offset of each value. Polars has them unsigned."""
    views = np.frombuffer(column.buffers()[1], np.uint32, 4 * (column.offset + len(column)))
    views = views.reshape(-1, 4)[column.offset :]
    if column.null_count:  # a null's view may hold anything
        return np.asarray(views * column.is_valid().to_numpy(zero_copy_only=False)[:, np.newaxis])
    return views


def as_type(array: pa.Array, kind: pa.DataType) -> pa.Array:
    """Cast, unless that would change nothing."""
    if array.type == kind:
        return array
    if pa.types.is_run_end_encoded(array.type):
        runs = np.searchsorted(array.run_ends, array.offset + np.arange(len(array)), side="right")
        return as_type(as_type(array.values, without_views(array.type)).take(runs), kind)
    if pa.types.is_run_end_encoded(kind):  # with a run for each value
        ends = pa.array(np.arange(1, len(array) + 1), kind.run_end_type)
        return pa.RunEndEncodedArray.from_arrays(ends, as_type(array, kind.value_type), kind)
    if is_view(array.type) and len(array) and views_of(array)[:, ::3].max() >= 2**31:
        return as_type(_beyond_2_gib(array), kind)
    return _exportable(array.cast(kind))


def _exportable(array: pa.Array) -> pa.Array:
    """Before pyarrow 25, a cast to short views leaves a missing buffer, which crashes an export."""
    kind = array.type
    if kind == without_views(kind):
        return array
    if pa.types.is_dictionary(kind):
        values = _exportable(array.dictionary)
        return pa.DictionaryArray.from_arrays(array.indices, values, ordered=kind.ordered)
    if pa.types.is_struct(kind):
        fields = [_exportable(array.field(number)) for number in range(kind.num_fields)]
        return pa.StructArray.from_arrays(fields, fields=list(kind), mask=array.is_null())
    own, children = array.buffers(), None
    if is_view(kind):
        own = [*own[:2], *(buffer or pa.py_buffer(b"") for buffer in own[2:])]
    else:
        own, children = own[: kind.num_buffers], [_exportable(array.values)]
    return pa.Array.from_buffers(kind, len(array), own, offset=array.offset, children=children)


def _beyond_2_gib(column: pa.Array) -> pa.Array:
    """Copy out values whose length or offset Arrow would take for negative."""
    views, buffers = views_of(column), column.buffers()[2:]
    values = [
        buffers[buffer][offset : offset + length]
        if length > LONGEST_INLINE_VIEW
        else views[row, 1:].tobytes()[:length]
        for row, (length, _, buffer, offset) in enumerate(views.tolist())
    ]
    offsets = np.append(0, np.cumsum(views[:, 0], dtype=np.int64))
    validity = column.is_valid().buffers()[1] if column.null_count else None
    own = [validity, pa.py_buffer(offsets), pa.py_buffer(b"".join(values))]
    return pa.Array.from_buffers(without_views(column.type), len(column), own)
