"""Read FASTA and FASTQ files as tables."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from aw_frames.arrow.source import FASTA_MARK, Part
from aw_frames.runtime import memory
from aw_frames.runtime.buffers import bytes_of, one_value

SCHEMA = pa.schema([(name, pa.large_string()) for name in ("id", "description", "sequence")])

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]


def scan_fasta(path: Paths) -> pa.RecordBatchReader:
    """Stream the records of FASTA or FASTQ files as ``id``, ``description`` and ``sequence``.

    Parameters
    ----------
    path
        A file, compressed or not. A list of files or a folder adds a ``file`` column.
    """
    from aw_frames.io.files import sequence_source

    source = sequence_source(path)
    parts = whole_records(source.read(source.schema.names))
    schema = source.schema.with_metadata(FASTA_MARK)
    return pa.RecordBatchReader.from_batches(schema, (part.batch for part in parts))


def read_fasta(path: Paths) -> pa.Table:
    """Read the records of FASTA or FASTQ files as ``id``, ``description`` and ``sequence``.

    Parameters
    ----------
    path
        A file, compressed or not. A list of files or a folder adds a ``file`` column.
    """
    reader, batches, size = scan_fasta(path), [], 0
    for batch in reader:
        batches.append(batch)
        size += batch.nbytes
        what = f"reading on after {memory.readable(size)}"
        memory.require(size // 4, what, "stream the records with scan_fasta, or pass the Path")
    return pa.Table.from_batches(batches, reader.schema)


def read_fasta_dask(path: Paths, *, files_per_partition: int = 1) -> Any:
    """Make a Dask DataFrame of FASTA or FASTQ files, which the workers read.

    Parameters
    ----------
    path
        A folder, a file or a list of files. The columns are ``file``, ``id``, ``description``
        and ``sequence``.
    files_per_partition
        How many files make one partition.
    """
    from aw_frames.io.dask import fasta_frame

    return fasta_frame(path, files_per_partition)


def whole_records(parts: Iterator[Part]) -> Iterator[Part]:
    """Join the pieces of each unfinished record."""
    for part in parts:
        if not part.unfinished:
            yield part
            continue
        letters, piece = bytearray(), part
        while True:
            letters += bytes_of(piece.batch["sequence"])[0].data
            what = f"holding a record of more than {len(letters):,} letters"
            memory.require(len(letters) // 4, what, "pass the Path to a verb, with a small fixed k")
            if not piece.unfinished:
                break
            piece = next(parts)
        sequence = one_value(letters, pa.large_string())
        column = part.batch.schema.get_field_index("sequence")
        yield Part(part.batch.set_column(column, "sequence", sequence), part.place)
