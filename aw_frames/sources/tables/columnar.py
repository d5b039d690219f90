"""Parquet and Arrow IPC input."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import pyarrow as pa

from aw_frames.runtime.workers import LETTERS_PER_JOB, ROWS_PER_JOB
from aw_frames.sources.blocks import BLOCK, BlockFile
from aw_frames.sources.bounds import checked
from aw_frames.sources.compression import plain_blocks, plain_head, random_access
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.reading import Reading
from aw_frames.sources.source import Part, Source, row_place
from aw_frames.sources.stored import Stored
from aw_frames.sources.tables.pandas_index import PandasIndex

if TYPE_CHECKING:
    import pyarrow.parquet as pq

_BYTES_PER_BATCH = 4 * LETTERS_PER_JOB


@contextmanager
def _explained(file: OpenFile) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowInvalid, OSError) as error:
        raise ValueError(
            f"{file.name}: the {file.format.title()} file is truncated or corrupt ({error})"
        ) from None


def columnar_source(file: OpenFile, _query: object) -> Source:
    """Open a table that has its own schema."""
    read: Callable[[list[str]], Iterator[pa.RecordBatch]]
    blank, bytes_per_row = list[str](), 0.0
    with _explained(file):
        if file.format == "parquet":
            parquet = _open_parquet(random_access(file.stored, file.blocks))
            blank, stored = _blank_columns(parquet), _size_on_disk(file)
            bytes_per_row = stored / max(parquet.metadata.num_rows, 1)
            schema, read = parquet.schema_arrow, lambda names: _row_groups(parquet, names)
        elif file.format == "arrow":
            ipc = pa.ipc.open_file(random_access(file.stored, file.blocks))
            batches = map(ipc.get_batch, range(ipc.num_record_batches))
            schema, read = ipc.schema, lambda _: batches
        else:
            stream = pa.ipc.open_stream(pa.PythonFile(BlockFile(file.blocks), "r"))
            schema, read = stream.schema, lambda _: iter(stream)

    index = PandasIndex(schema, read if file.format == "parquet" else None)

    def parts(names: list[str]) -> Iterator[Part]:
        rows = 0
        with _explained(file):
            for batch in read(index.stored(names)):
                checked(batch.select(index.stored(names)), file.name)
                yield _part(index.select(batch, names, rows), file.name, rows)
                rows += len(batch)
                file.reading.bytes_read += bytes_per_row * len(batch)

    return Source(index.schema, parts, index=index.keys, blank_columns=blank)


def _size_on_disk(file: OpenFile) -> int:
    """Return the bytes that were not read, and counted, to recognise the file."""
    return max((file.stored.size or 0) - BLOCK, 0)


def _open_parquet(file: pa.NativeFile) -> "pq.ParquetFile":
    import pyarrow.parquet as pq

    return pq.ParquetFile(
        file, buffer_size=BLOCK, pre_buffer=False, page_checksum_verification=True
    )


def parquet_columns(stored: Stored) -> list[str] | None:
    """Return the names of a file's columns if it is Parquet."""
    with suppress(OSError, ValueError):
        if not stored.is_pipe and plain_head(stored).startswith(b"PAR1"):
            opened = random_access(stored, plain_blocks(stored, Reading()))
            return list(_open_parquet(opened).schema_arrow.names)
    return None


def _blank_columns(parquet: "pq.ParquetFile") -> list[str]:
    values = dict.fromkeys(parquet.schema_arrow.names, parquet.metadata.num_rows)
    for group in map(parquet.metadata.row_group, range(parquet.num_row_groups)):
        for column in map(group.column, range(group.num_columns)):
            if column.path_in_schema in values and column.statistics:
                values[column.path_in_schema] -= column.statistics.null_count or 0
    nulls = [field.name for field in parquet.schema_arrow if pa.types.is_null(field.type)]
    return [name for name, count in values.items() if not count or name in nulls]


def _part(batch: pa.RecordBatch, file: str, rows: int) -> Part:
    return Part(batch, lambda row, position: f"{file}, {row_place(rows + row, position)}")


def _row_groups(parquet: "pq.ParquetFile", names: list[str]) -> Iterator[pa.RecordBatch]:
    for number in range(parquet.num_row_groups):
        group = parquet.metadata.row_group(number)
        rows = _BYTES_PER_BATCH * group.num_rows // max(group.total_byte_size, 1)
        yield from parquet.iter_batches(
            min(max(rows, 1), ROWS_PER_JOB), [number], names, use_threads=False
        )
