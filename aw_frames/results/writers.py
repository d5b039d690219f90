"""Write results as Parquet or Arrow, and choose a writer by suffix."""

import bz2
import json
import lzma
import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePath
from typing import Any, BinaryIO

import pyarrow as pa
from isal import igzip

from aw_frames.results.safe_files import replacing
from aw_frames.results.schema import METADATA_KEY
from aw_frames.results.text_writers import write_bed, write_csv, write_tsv
from aw_frames.runtime.arrow_types import as_type, with_wide_indices, without_views
from aw_frames.runtime.buffers import size_of
from aw_frames.runtime.libraries import is_instance
from aw_frames.runtime.urls import StorageOptions

Writer = Callable[[pa.RecordBatchReader, BinaryIO, int | None], None]

_ROWS_PER_GROUP = 1 << 19
_BYTES_PER_GROUP = 1 << 25
_MOST_BATCHES_PER_GROUP = 1 << 12


def write_parquet(
    data: object, path: str | os.PathLike[str], *, storage_options: StorageOptions = None
) -> None:
    """Write a result to a zstd-compressed Parquet file, a batch at a time.

    The query stays in the file's metadata. After any error an earlier file at ``path`` is intact.

    Parameters
    ----------
    data
        A reader from a verb, an Arrow table, or a pandas or polars frame.
    path
        The file or URL to write.
    storage_options
        For a URL: the options of its fsspec file system.
    """
    reader = as_reader(data)
    with replacing(path, storage_options) as file:
        _write_parquet(reader, file, None)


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
        layout = {"pandas": json.dumps(_readable_by_pandas(table.schema.pandas_metadata))}
        return table.replace_schema_metadata(layout | query).to_reader()
    if not hasattr(data, "__arrow_c_stream__"):
        raise TypeError(
            f"expected a result (a reader, a table, or a pandas or polars frame), not "
            f"{type(data).__name__}; a Dask frame has its own to_parquet and compute"
        )
    return pa.RecordBatchReader.from_stream(data)


def _readable_by_pandas(layout: dict[str, Any]) -> dict[str, Any]:
    """Drop the names of Arrow dtypes that pandas writes but cannot parse, such as lists."""
    for column in layout["columns"]:
        if re.search(r"<.*\[pyarrow]$", column["numpy_type"]):
            column["numpy_type"] = "object"
    return layout


def _row_groups(reader: Iterator[pa.RecordBatch]) -> Iterator[pa.Table]:
    """Gather small batches, since small row groups compress badly and bloat the footer."""
    batches, rows, size = [], 0, 0
    for batch in reader:
        batches.append(batch)
        rows, size = rows + len(batch), size + size_of(batch)
        is_full = rows >= _ROWS_PER_GROUP or size >= _BYTES_PER_GROUP
        if is_full or len(batches) >= _MOST_BATCHES_PER_GROUP:
            yield pa.Table.from_batches(batches)
            batches, rows, size = [], 0, 0
    if batches:
        yield pa.Table.from_batches(batches)


def _write_parquet(reader: pa.RecordBatchReader, file: BinaryIO, _threads: int | None) -> None:
    import pyarrow.parquet as pq

    # Batches differ in their dictionaries, which a reader joins.
    schema = _retyped(reader.schema, lambda kind: with_wide_indices(without_views(kind)))
    with pq.ParquetWriter(file, schema, compression="zstd", **_plain_words(schema)) as writer:
        for table in _row_groups(_cast(reader, schema)):
            writer.write_table(table)


def _plain_words(schema: pa.Schema) -> dict[str, list[str]]:
    """Spare the words a dictionary and statistics: they hardly repeat, and come in no order."""
    others = [field.name for field in schema if field.name != "word"]
    return {"use_dictionary": others, "write_statistics": others}


def _write_arrow(reader: pa.RecordBatchReader, file: BinaryIO, _threads: int | None) -> None:
    # An IPC file has room for one dictionary a column, but batches may differ in theirs.
    schema = _retyped(
        reader.schema, lambda kind: kind.value_type if pa.types.is_dictionary(kind) else kind
    )
    with pa.ipc.new_file(file, schema) as writer:
        for batch in _cast(reader, schema):
            writer.write_batch(batch)


def _cast(reader: pa.RecordBatchReader, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    for batch in reader:
        yield pa.record_batch(list(map(as_type, batch.columns, schema.types)), schema=schema)


def _retyped(schema: pa.Schema, change: Callable[[pa.DataType], pa.DataType]) -> pa.Schema:
    return pa.schema([field.with_type(change(field.type)) for field in schema], schema.metadata)


WRITERS: dict[str, Writer] = {
    **dict.fromkeys((".parquet", ".pq"), _write_parquet),
    **dict.fromkeys((".arrow", ".feather", ".ipc"), _write_arrow),
    ".tsv": write_tsv,
    ".csv": write_csv,
    ".bed": write_bed,
}
_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": lambda file: igzip.IGzipFile("", "wb", fileobj=file, mtime=0),  # type: ignore[no-untyped-call]
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
}


def writer_for(name: str) -> Writer | None:
    """Return the writer that a file's name asks for. Text may be compressed, as in ``.tsv.gz``."""
    path = PurePath(name.lower())
    if path.suffix not in _COMPRESSORS:
        return WRITERS.get(path.suffix)
    write = WRITERS.get(path.with_suffix("").suffix)

    def compressed(reader: pa.RecordBatchReader, file: BinaryIO, threads: int | None) -> None:
        assert write is not None
        with _COMPRESSORS[path.suffix](file) as packed:
            write(reader, packed, threads)

    return compressed if write in (write_tsv, write_csv, write_bed) else None
