"""A polars DataFrame, Series or LazyFrame as Arrow batches."""

from collections.abc import Iterator
from typing import Any, TypeVar

import polars as pl
import pyarrow as pa

from aw_frames.sources.source import Part, Source, table_parts

Frame = TypeVar("Frame", bound=pl.DataFrame | pl.LazyFrame)


def as_frame(data: Frame | pl.Series) -> Frame | pl.DataFrame:
    """Name a Series as its one column."""
    return data.to_frame(data.name or "sequence") if isinstance(data, pl.Series) else data


def _narrowed(kind: Any) -> Any:
    """Replace the integers that are too wide for Arrow, at any depth."""
    if isinstance(kind, pl.List):
        return pl.List(_narrowed(kind.inner))
    if isinstance(kind, pl.Array):
        return pl.Array(_narrowed(kind.inner), kind.size)
    if isinstance(kind, pl.Struct):
        return pl.Struct({field.name: _narrowed(field.dtype) for field in kind.fields})
    return pl.Decimal(38, 0) if kind in (pl.Int128, pl.UInt128) else kind


def _to_arrow(frame: pl.DataFrame) -> pa.Table:
    """Convert column by column, since a whole frame is copied into one chunk first."""
    return pa.table({x.name: pa.chunked_array(x.cast(_narrowed(x.dtype))) for x in frame})


def _arrow_schema(schema: pl.Schema) -> pa.Schema:
    plain = {name: pl.Null if kind == pl.Object else kind for name, kind in schema.items()}
    return _to_arrow(pl.DataFrame(schema=plain)).schema


def polars_source(data: pl.DataFrame | pl.LazyFrame | pl.Series) -> Source:
    """Read the named columns of a frame; those of a LazyFrame a batch at a time."""
    frame, sizes = as_frame(data), list[int]()

    def read(names: list[str]) -> Iterator[Part]:
        chosen = frame.select(pl.nth([frame.collect_schema().names().index(n) for n in names]))
        if isinstance(chosen, pl.DataFrame):
            sizes[:] = [int(chosen.to_series(0).estimated_size())]  # the sequences come first
        for some in chosen.collect_batches() if isinstance(chosen, pl.LazyFrame) else [chosen]:
            yield from table_parts(_to_arrow(some))

    schema = _arrow_schema(frame.collect_schema())
    return Source(schema, read, expected_letters=lambda: sum(sizes) or None)


def lazy_reader(frame: pl.LazyFrame) -> pa.RecordBatchReader:
    """Stream all columns of a LazyFrame."""
    source = polars_source(frame)
    batches = (part.batch for part in source.read(source.schema.names))
    return pa.RecordBatchReader.from_batches(source.schema, batches)
