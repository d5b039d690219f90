"""The public functions that read records."""

from typing import TYPE_CHECKING

import pyarrow as pa

from aw_frames.sources.folders import Paths
from aw_frames.sources.record_tables import record_reader, record_table

if TYPE_CHECKING:
    import dask.dataframe as dd


def scan_fasta(path: Paths) -> pa.RecordBatchReader:
    """Stream the records of FASTA or FASTQ files as ``id``, ``description`` and ``sequence``.

    Parameters
    ----------
    path
        A file, compressed or not. A list of files or a folder adds a ``file`` column.
    """
    return record_reader(path)


def read_fasta(path: Paths) -> pa.Table:
    """Read the records of FASTA or FASTQ files as ``id``, ``description`` and ``sequence``.

    Parameters
    ----------
    path
        A file, compressed or not. A list of files or a folder adds a ``file`` column.
    """
    return record_table(path)


def read_fasta_dask(path: Paths, *, files_per_partition: int = 1) -> "dd.DataFrame":
    """Make a Dask DataFrame of FASTA or FASTQ files, which the workers read.

    Parameters
    ----------
    path
        A folder, a file or a list of files. The columns are ``file``, ``id``, ``description``
        and ``sequence``.
    files_per_partition
        How many files make one partition.
    """
    from aw_frames.cluster.reader import fasta_frame  # pandas and Dask

    return fasta_frame(path, files_per_partition)
