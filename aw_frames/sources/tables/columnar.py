"""Parquet and Arrow IPC input."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from aw_frames.runtime import memory
from aw_frames.runtime.workers import LETTERS_PER_JOB, ROWS_PER_JOB
from aw_frames.sources.blocks import BLOCK, BlockFile
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.source import Part, Source, row_place

_BYTES_PER_BATCH = 4 * LETTERS_PER_JOB


@contextmanager
def _explained(file: OpenFile) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowInvalid, OSError) as error:
        raise ValueError(
            f"{file.name}: the {file.format.title()} file is truncated or corrupt ({error})"
        ) from None


def columnar_source(file: OpenFile) -> Source:
    """Open a table that has its own schema."""
    read: Callable[[list[str]], Iterator[pa.RecordBatch]]
    with _explained(file):
        if file.format == "parquet":
            parquet = pq.ParquetFile(_seekable(file), buffer_size=BLOCK, pre_buffer=False)
            schema, read = parquet.schema_arrow, lambda names: _row_groups(parquet, names)
        elif file.format == "arrow":
            ipc = pa.ipc.open_file(_seekable(file))
            batches = map(ipc.get_batch, range(ipc.num_record_batches))
            schema, read = ipc.schema, lambda _: batches
        else:
            stream = pa.ipc.open_stream(pa.PythonFile(BlockFile(file.blocks), "r"))
            schema, read = stream.schema, lambda _: iter(stream)

    def parts(names: list[str]) -> Iterator[Part]:
        rows = 0
        with _explained(file):
            for batch in read(names):
                yield _part(batch.select(names), file.name, rows)
                rows += len(batch)

    stored_index = (schema.pandas_metadata or {}).get("index_columns", [])
    return Source(schema, parts, index=[name for name in stored_index if name in schema.names])


def _part(batch: pa.RecordBatch, file: str, rows: int) -> Part:
    return Part(batch, lambda row, position: f"{file}, {row_place(rows + row, position)}")


def _seekable(file: OpenFile) -> pa.NativeFile:
    """Hold a pipe or an archive in memory, since these formats are read from their end."""
    if file.path.is_file():
        opened = pa.OSFile(str(file.path))
        if opened.read(4) in (b"PAR1", b"ARRO"):
            return opened
        opened.close()
    data = bytearray()
    for block in file.blocks:
        memory.require(len(data), f"holding {file.name}", "save it as a file, uncompressed")
        data += block
    return pa.BufferReader(data)


def _row_groups(parquet: pq.ParquetFile, names: list[str]) -> Iterator[pa.RecordBatch]:
    for number in range(parquet.num_row_groups):
        group = parquet.metadata.row_group(number)
        rows = _BYTES_PER_BATCH * group.num_rows // max(group.total_byte_size, 1)
        yield from parquet.iter_batches(
            min(max(rows, 1), ROWS_PER_JOB), [number], names, use_threads=False
        )
