"""Check the lengths, offsets and indexes of a column from outside, before anything follows them."""

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrow_types import LONGEST_INLINE_VIEW, is_list, is_text, is_view, views_of
from aw_frames.runtime.buffers import offsets_of


def checked(batch: pa.RecordBatch, place: str = "the input") -> pa.RecordBatch:
    """Return a batch, or raise an error if it points outside its own buffers."""
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        try:
            _check(column)
        except (pa.ArrowInvalid, pa.ArrowIndexError) as error:
            raise ValueError(
                f"{place}: the column {name!r} is damaged ({error}); "
                "make it again, with a newer release of the library that made it"
            ) from None
    return batch


def _require(holds: object, what: str) -> None:
    if not holds:
        raise pa.ArrowInvalid(what)


def _check(column: pa.Array) -> None:
    """Do what ``validate(full=True)`` does, without reading the letters."""
    kind = column.type
    if len(column) == 0 or pa.types.is_primitive(kind):
        return
    if is_view(kind):
        views = views_of(column)
        lengths, _, buffers, offsets = views[views[:, 0] > LONGEST_INLINE_VIEW].astype(np.int64).T
        sizes = np.array([buffer.size if buffer else 0 for buffer in column.buffers()[2:]] + [0])
        ends = sizes[np.minimum(buffers, len(sizes) - 1)]
        _require((offsets + lengths <= ends).all(), "a view ends outside its buffer")
    elif is_text(kind) or pa.types.is_list(kind) or pa.types.is_large_list(kind):
        offsets = offsets_of(column)
        size = len(column.values) if is_list(kind) else len(column.buffers()[2] or b"")
        _require((offsets[1:] >= offsets[:-1]).all(), "its offsets do not rise")
        _require(0 <= offsets[0] <= offsets[-1] <= size, "an offset lies outside its buffer")
        if is_list(kind):
            _check(column.values[offsets[0] : offsets[-1]])
    elif pa.types.is_dictionary(kind):
        indices = column.indices.drop_null().to_numpy()
        inside = (indices >= 0) & (indices < len(column.dictionary))
        _require(inside.all(), "an index lies outside its dictionary")
        _check(column.dictionary)
    else:
        column.validate(full=True)
