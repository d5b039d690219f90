"""A query as a polars expression."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from aw_frames.frames.polars import from_arrow, polars_schema
from aw_frames.frames.positions import by_position, positional_source
from aw_frames.query.columns import ROW, Columns
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import from_numpy


def analyse_column(column: pl.Expr, query: Query) -> pl.Expr:
    """Return an expression that gives a list of structs for each row."""
    if query.is_pooled or query.keep or (query.column, query.circular_column) != (None, None):
        raise ValueError(
            "an expression sees one column and gives one list a row, so it takes no column, "
            f"keep, by, pool or circular column; call df.aw.{query.verb}(...) on the frame"
        )
    fields: dict[str, Any] = dict(polars_schema(pa.schema(query.verb.columns(query, pa.null()))))
    # polars infers a type by a trial call whose errors it hides, so that call must be trivial.
    fields["word"] = pl.dtype_of(column.map_batches(partial(_no_words, query)))
    is_single = not column.meta.has_multiple_outputs()  # or else each has a type of its own
    kind = pl.struct_with_fields(fields).wrap_in_list() if is_single else None
    # Not elementwise, since alphabet="auto" decides once for the whole column.
    return column.map_batches(partial(_lists_of_words, query), kind)


def _no_words(query: Query, column: pl.Series) -> pl.Series:
    """Return nulls of the type of ``word``, which here cannot wait for the first letters."""
    kind: Any = pl.String
    if isinstance(column.dtype, pl.List | pl.Array):
        token = column.dtype.inner
        kind = pl.List(token if token.is_integer() or token == pl.Binary else pl.String)
    elif column.dtype == pl.Binary and query.alphabet in ("auto", "text"):
        kind = pl.Binary
    return pl.Series([None] * len(column), dtype=kind)


def _lists_of_words(query: Query, column: pl.Series) -> pl.Series:
    columns = Columns(column.name, (ROW,), None, numbers_rows=True)
    source = positional_source(columns, pa.chunked_array(column))
    rows, table = by_position(query, source)
    assert rows is not None
    words = from_arrow(table).cast({"word": _no_words(query, column.clear()).dtype})
    offsets = from_numpy(np.searchsorted(rows, np.arange(len(column) + 1)))
    structs = pa.chunked_array(words.rechunk().to_struct()).chunk(0)
    is_null = from_numpy(column.is_null().to_numpy())
    return pl.Series(column.name, pa.LargeListArray.from_arrays(offsets, structs, mask=is_null))
