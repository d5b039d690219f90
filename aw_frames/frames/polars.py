"""A query on a polars DataFrame or Series."""

import numpy as np
import polars as pl
import pyarrow as pa

from aw_frames.engine.run import collect, start
from aw_frames.frames.positions import by_position, positional_source
from aw_frames.query.columns import ROW, choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.arrow_types import without_views
from aw_frames.sources.polars import as_frame, polars_source


def analyse_eagerly(data: pl.DataFrame | pl.Series, query: Query) -> pl.DataFrame:
    """Return the result as a frame."""
    frame = as_frame(data)
    if query.verb.across_units:
        return from_arrow(collect(query, *start(query, polars_source(frame))))
    columns = choose_columns(query, polars_source(frame).header())
    numbers = pl.Series(ROW, np.arange(len(frame)))
    keys = [numbers if k == ROW and columns.numbers_rows else frame[f"{k}"] for k in columns.keys]
    groups = None
    if query.by:
        named = {f"key{number}": key for number, key in enumerate(keys)}
        first = pl.col(ROW).first().over(list(named))
        groups = pl.DataFrame({ROW: numbers, **named}).select(first).to_series().to_numpy()
    circular = None if columns.circular is None else pa.chunked_array(frame[f"{columns.circular}"])
    sequences = pa.chunked_array(frame[f"{columns.sequence}"])
    rows, table = by_position(query, positional_source(columns, sequences, circular, groups))
    return pl.DataFrame(
        [*(key.gather(rows) for key in keys if rows is not None), *from_arrow(table)]
    )


def from_arrow(table: pa.Table | pa.RecordBatch) -> pl.DataFrame:
    """Wrap a result without a copy."""
    return pl.DataFrame(pl.from_arrow(table, rechunk=False))


def polars_schema(schema: pa.Schema) -> pl.Schema:
    """Return the types that ``from_arrow`` gives."""
    return from_arrow(pa.Table.from_batches([], _without_views(schema))).schema


def _without_views(schema: pa.Schema) -> pa.Schema:
    return pa.schema([field.with_type(without_views(field.type)) for field in schema])
