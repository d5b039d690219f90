"""A query as a polars expression."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from aw_frames.engine.run import choose_coding, sample_of
from aw_frames.frames.polars import from_arrow, polars_schema
from aw_frames.frames.positions import by_position, positional_source
from aw_frames.letters.detection import Sample
from aw_frames.query.columns import ROW, Columns
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import from_numpy
from aw_frames.sources.source import Source

_WORD_COLUMNS = ("word", "match")


def analyse_column(column: pl.Expr, query: Query) -> pl.Expr:
    """Return an expression that gives a list of structs for each row."""
    if query.verb.across_units:
        raise ValueError(
            f"{query.verb} gives no list for each row; call df.aw.{query.verb}(...) on the frame"
        )
    if query.is_pooled or query.keep or (query.column, query.circular_column) != (None, None):
        raise ValueError(
            "an expression sees one column and gives one list a row, so it takes no column, "
            f"keep, by, pool or circular column; call df.aw.{query.verb}(...) on the frame"
        )
    fields: dict[str, Any] = dict(polars_schema(pa.schema(query.verb.columns(query, pa.null()))))
    # polars infers a type by a trial call whose errors it hides, so that call must be trivial.
    word = pl.dtype_of(column.map_batches(partial(_no_words, query)))
    fields |= {name: word for name in _WORD_COLUMNS if name in fields}
    is_single = not column.meta.has_multiple_outputs()  # or else each has a type of its own
    kind = pl.struct_with_fields(fields).wrap_in_list() if is_single else None
    # Not elementwise, since alphabet="auto" decides once for the whole column.
    return _with_sample(column, query, is_single).map_batches(partial(_lists_of_words, query), kind)


def _with_sample(column: pl.Expr, query: Query, is_single: bool) -> pl.Expr:
    """Give each row the column's first letters: under ``over``, only such a step sees all rows."""

    def paired(rows: pl.Series) -> pl.Series:
        stored = b""
        if rows.dtype.base_type() in (pl.String, pl.Binary, pl.Categorical, pl.Enum):
            sample = sample_of(query, _source(rows))
            stored = sample.letters + b" " * min(sample.spaces, len(sample.letters))
        samples = pl.repeat(stored, len(rows), dtype=pl.Binary, eager=True)
        return pl.DataFrame({"rows": rows, "sample": samples}).to_struct(rows.name)

    pair = (
        pl.struct_with_fields({"rows": pl.dtype_of(column), "sample": pl.Binary})
        if is_single
        else None
    )
    return column.map_batches(paired, pair, is_elementwise=True)


def _source(column: pl.Series) -> Source:
    columns = Columns(column.name, (ROW,), None, numbers_rows=True)
    return positional_source(columns, pa.chunked_array(column))


def _no_words(query: Query, column: pl.Series) -> pl.Series:
    """Return nulls of the type of ``word``, which here cannot wait for the first letters."""
    kind: Any = pl.String
    if isinstance(column.dtype, pl.List | pl.Array):
        token = column.dtype.inner
        kind = pl.List(token if token.is_integer() or token == pl.Binary else pl.String)
    elif column.dtype == pl.Binary and query.alphabet in ("auto", "text"):
        kind = pl.Binary
    return pl.Series([None] * len(column), dtype=kind)


def _lists_of_words(query: Query, pairs: pl.Series) -> pl.Series:
    column = pairs.struct.field("rows").alias(pairs.name)
    source, stored = _source(column), pairs.struct.field("sample")[0] if len(pairs) else b""
    # A streaming engine may have shown the step before fewer rows than this one sees.
    shared = Sample(stored.rstrip(b" "), stored.count(b" "), f"the column {pairs.name!r}")
    sample = max(shared, sample_of(query, source), key=lambda sample: len(sample.letters))
    rows, table = by_position(query, source, choose_coding(query, source, lambda: sample))
    assert rows is not None
    word = _no_words(query, column.clear()).dtype
    words = from_arrow(table).cast(
        {name: word for name in _WORD_COLUMNS if name in table.column_names}
    )
    offsets = from_numpy(np.searchsorted(rows, np.arange(len(column) + 1)))
    structs = pa.chunked_array(words.rechunk().to_struct()).chunk(0)
    is_null = from_numpy(column.is_null().to_numpy())
    return pl.Series(column.name, pa.LargeListArray.from_arrays(offsets, structs, mask=is_null))
