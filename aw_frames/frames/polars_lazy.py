"""A query as a step of a polars LazyFrame."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

import polars as pl
import pyarrow as pa
from polars.io.plugins import register_io_source

from aw_frames.engine.run import batches_of, prepare, schema_without_work, start
from aw_frames.frames.polars import from_arrow, polars_schema
from aw_frames.query.columns import ROW, choose_columns
from aw_frames.query.options import Query
from aw_frames.sources.polars import polars_source
from aw_frames.sources.source import Source

_LONGEST_SILENCE_SECONDS = 0.2


def analyse_lazily(data: pl.LazyFrame, query: Query) -> pl.LazyFrame:
    """Return a frame that does the work when it is collected or sunk."""
    source, stored = polars_source(data), data.collect_schema()
    columns = choose_columns(query, source.header())
    is_across = query.verb.across_units is not None
    schema = polars_schema(
        start(query, source)[0] if is_across else schema_without_work(query, source)
    )
    # An Enum, for one, does not come back from Arrow.
    for key in map(str, () if is_across else columns.keys):
        schema[key] = pl.Int64() if key == ROW and columns.numbers_rows else stored[key]

    def frames(
        names: list[str] | None, predicate: pl.Expr | None, rows: int | None, _: int | None
    ) -> Iterator[pl.DataFrame]:
        batches = start(query, source)[1] if is_across else _never_silent(query, source)
        for batch in batches if rows != 0 else ():
            frame = from_arrow(batch[:rows]).cast(schema)
            rows = None if rows is None else rows - len(frame)
            frame = frame if predicate is None else frame.filter(predicate)
            yield frame if names is None else frame[names]
            if rows == 0:
                return

    return register_io_source(frames, schema=schema)


def _never_silent(query: Query, source: Source) -> Iterator[pa.Table | pa.RecordBatch]:
    """Yield a query's batches, and empty ones meanwhile: polars sees Ctrl-C only between two."""
    prepared = prepare(query, source)
    batches, reader = batches_of(prepared), ThreadPoolExecutor(1, "aw_frames")
    try:
        while True:
            coming = reader.submit(next, batches, None)
            while not wait([coming], _LONGEST_SILENCE_SECONDS).done:
                yield pa.Table.from_batches([], prepared.schema)
            if (batch := coming.result()) is None:
                return
            yield batch
    finally:
        prepared.analysis.workers.cancel()
        reader.shutdown(wait=False)
