"""``.aw`` on a polars DataFrame, Series, LazyFrame or expression."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from polars.io.plugins import register_io_source

from aw_frames.accessors.methods import Verbs
from aw_frames.accessors.positions import by_position, positional_source
from aw_frames.arrow.source import Part, Source, table_parts
from aw_frames.query.columns import ROW, Columns, choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import from_numpy

_LONGEST_SILENCE_SECONDS = 0.2


def _as_frame(data: Any) -> Any:
    return data.to_frame(data.name or "sequence") if isinstance(data, pl.Series) else data


def _to_arrow(frame: pl.DataFrame) -> pa.Table:
    """Convert column by column, since a whole frame is copied into one chunk first."""
    too_wide = (pl.Int128, pl.UInt128)  # for Arrow
    columns = (x.cast(pl.Decimal(38, 0)) if x.dtype in too_wide else x for x in frame)
    return pa.table({column.name: pa.chunked_array(column) for column in columns})


def _from_arrow(table: pa.Table | pa.RecordBatch) -> pl.DataFrame:
    return pl.DataFrame(pl.from_arrow(table, rechunk=False))


def _polars_schema(schema: pa.Schema) -> pl.Schema:
    return _from_arrow(schema.empty_table()).schema


def _arrow_schema(schema: pl.Schema) -> pa.Schema:
    plain = {name: pl.Null if kind == pl.Object else kind for name, kind in schema.items()}
    return _to_arrow(pl.DataFrame(schema=plain)).schema


def polars_source(data: Any) -> Source:
    """Read the named columns of a frame; those of a LazyFrame a batch at a time."""
    frame = _as_frame(data)

    def read(names: list[str]) -> Iterator[Part]:
        chosen = frame.select(pl.nth([frame.collect_schema().names().index(n) for n in names]))
        for some in chosen.collect_batches() if isinstance(chosen, pl.LazyFrame) else [chosen]:
            yield from table_parts(_to_arrow(some))

    return Source(_arrow_schema(frame.collect_schema()), read)


def lazy_reader(frame: pl.LazyFrame) -> pa.RecordBatchReader:
    """Stream all columns of a LazyFrame."""
    source = polars_source(frame)
    batches = (part.batch for part in source.read(source.schema.names))
    return pa.RecordBatchReader.from_batches(source.schema, batches)


@pl.api.register_dataframe_namespace("aw")
@pl.api.register_series_namespace("aw")
class EagerVerbs(Verbs[pl.DataFrame]):
    """Find avoided, overabundant and absent words in a column of sequences."""

    def _run(self, query: Query) -> pl.DataFrame:
        frame = _as_frame(self._data)
        columns = choose_columns(query, polars_source(frame).header())
        numbers = pl.Series(ROW, np.arange(len(frame)))
        keys = [numbers if k == ROW and columns.numbers_rows else frame[k] for k in columns.keys]
        groups = None
        if query.by:
            named = {f"key{number}": key for number, key in enumerate(keys)}
            first = pl.col(ROW).first().over(list(named))
            groups = pl.DataFrame({ROW: numbers, **named}).select(first).to_series().to_numpy()
        circular = None if columns.circular is None else pa.chunked_array(frame[columns.circular])
        sequences = pa.chunked_array(frame[columns.sequence])
        rows, table = by_position(query, positional_source(columns, sequences, circular, groups))
        return pl.DataFrame(
            [*(key.gather(rows) for key in keys if rows is not None), *_from_arrow(table)]
        )


@pl.api.register_lazyframe_namespace("aw")
class LazyVerbs(Verbs[pl.LazyFrame]):
    """Find avoided, overabundant and absent words when the frame is collected or sunk."""

    def _run(self, query: Query) -> pl.LazyFrame:
        from aw_frames.engine.run import schema_without_work

        source, stored = polars_source(self._data), self._data.collect_schema()
        columns = choose_columns(query, source.header())
        schema = _polars_schema(schema_without_work(query, source))
        for key in map(str, columns.keys):  # an Enum, for one, does not come back from Arrow
            schema[key] = pl.Int64() if key == ROW and columns.numbers_rows else stored[key]

        def frames(
            names: list[str] | None, predicate: pl.Expr | None, rows: int | None, _: int | None
        ) -> Iterator[pl.DataFrame]:
            for batch in _never_silent(query, source) if rows != 0 else ():
                frame = _from_arrow(batch[:rows]).cast(schema)
                rows = None if rows is None else rows - len(frame)
                frame = frame if predicate is None else frame.filter(predicate)
                yield frame if names is None else frame[names]
                if rows == 0:
                    return

        return register_io_source(frames, schema=schema)


def _never_silent(query: Query, source: Source) -> Iterator[pa.Table | pa.RecordBatch]:
    """Yield a query's batches, and empty ones meanwhile: polars sees Ctrl-C only between two."""
    from aw_frames.engine.run import batches_of, prepare

    prepared = prepare(query, source)
    batches, reader = batches_of(prepared), ThreadPoolExecutor(1, "aw_frames")
    try:
        while True:
            coming = reader.submit(next, batches, None)
            while not wait([coming], _LONGEST_SILENCE_SECONDS).done:
                yield prepared.schema.empty_table()
            if (batch := coming.result()) is None:
                return
            yield batch
    finally:
        prepared.analysis.workers.cancel()
        reader.shutdown(wait=False)


@pl.api.register_expr_namespace("aw")
class ExpressionVerbs(Verbs[pl.Expr]):
    """Find avoided, overabundant and absent words: a list of structs for each row."""

    def _run(self, query: Query) -> pl.Expr:
        if query.is_pooled or query.keep or (query.column, query.circular_column) != (None, None):
            raise ValueError(
                "an expression sees one column and gives one list a row, so it takes no column, "
                f"keep, by, pool or circular column; call df.aw.{query.verb}(...) on the frame"
            )
        column: pl.Expr = self._data
        fields: dict[str, Any] = dict(
            _polars_schema(pa.schema(query.verb.columns(query, pa.null())))
        )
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
    words = _from_arrow(table).cast({"word": _no_words(query, column.clear()).dtype})
    offsets = from_numpy(np.searchsorted(rows, np.arange(len(column) + 1)))
    structs = pa.chunked_array(words.rechunk().to_struct()).chunk(0)
    is_null = from_numpy(column.is_null().to_numpy())
    return pl.Series(column.name, pa.LargeListArray.from_arrays(offsets, structs, mask=is_null))
