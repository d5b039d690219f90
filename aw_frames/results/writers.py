"""Write results as Parquet or Arrow, and choose a writer by suffix."""

import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa

from aw_frames.results.safe_files import replacing
from aw_frames.results.schema import METADATA_KEY
from aw_frames.results.text_writers import write_csv, write_tsv
from aw_frames.runtime.buffers import without_views
from aw_frames.runtime.libraries import is_instance

Writer = Callable[[pa.RecordBatchReader, BinaryIO], None]

_ROWS_PER_GROUP = 1 << 19
_BYTES_PER_GROUP = 1 << 25
_MOST_BATCHES_PER_GROUP = 1 << 12


def write_parquet(data: object, path: str | os.PathLike[str]) -> None:
    """Write a result to a zstd-compressed Parquet file, a batch at a time.

    The query stays in the file's metadata. After any error an earlier file at ``path`` is intact.

    Parameters
    ----------
    data
        A reader from a verb, an Arrow table, or a pandas or polars frame.
    path
        The file to write.
    """
    reader = as_reader(data)
    with replacing(Path(path)) as file:
        _write_parquet(reader, file)


def as_reader(data: Any) -> pa.RecordBatchReader:
    """Stream any result table."""
    if isinstance(data, pa.RecordBatchReader):
        return data
    if is_instance(data, "polars", "LazyFrame"):
        from aw_frames.sources.polars import lazy_reader  # polars

        return lazy_reader(data)
    if is_instance(data, "pandas", "DataFrame"):
        table = pa.Table.from_pandas(data)
        query = (
            {METADATA_KEY: json.dumps(data.attrs[METADATA_KEY])}
            if METADATA_KEY in data.attrs
            else {}
        )
        return table.replace_schema_metadata(table.schema.metadata | query).to_reader()
    if not hasattr(data, "__arrow_c_stream__"):
        raise TypeError(
            f"expected a result (a reader, a table, or a pandas or polars frame), not "
            f"{type(data).__name__}; a Dask frame has its own to_parquet and compute"
        )
    return pa.RecordBatchReader.from_stream(data)


def _row_groups(reader: pa.RecordBatchReader) -> Iterator[pa.Table]:
    """Gather small batches, since small row groups compress badly and bloat the footer."""
    batches, rows, size = [], 0, 0
    for batch in reader:
        batches.append(batch)
        rows, size = rows + len(batch), size + batch.nbytes
        is_full = rows >= _ROWS_PER_GROUP or size >= _BYTES_PER_GROUP
        if is_full or len(batches) >= _MOST_BATCHES_PER_GROUP:
            yield pa.Table.from_batches(batches)
            batches, rows, size = [], 0, 0
    if batches:
        yield pa.Table.from_batches(batches)


def _write_parquet(reader: pa.RecordBatchReader, file: BinaryIO) -> None:
    import pyarrow.parquet as pq

    schema = _retyped(reader.schema, without_views)
    with pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for table in _row_groups(reader):
            writer.write_table(table if schema == table.schema else table.cast(schema))


def _write_arrow(reader: pa.RecordBatchReader, file: BinaryIO) -> None:
    # An IPC file has room for one dictionary a column, but batches may differ in theirs.
    schema = _retyped(
        reader.schema, lambda kind: kind.value_type if pa.types.is_dictionary(kind) else kind
    )
    with pa.ipc.new_file(file, schema) as writer:
        for batch in reader:
            writer.write_batch(batch if schema == batch.schema else batch.cast(schema))


def _retyped(schema: pa.Schema, change: Callable[[pa.DataType], pa.DataType]) -> pa.Schema:
    return pa.schema([field.with_type(change(field.type)) for field in schema], schema.metadata)


WRITERS: dict[str, Writer] = {
    **dict.fromkeys((".parquet", ".pq"), _write_parquet),
    **dict.fromkeys((".arrow", ".feather", ".ipc"), _write_arrow),
    ".tsv": write_tsv,
    ".csv": write_csv,
}
