"""The public functions that read records."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pyarrow as pa

from aw_frames.sources.folders import PathLike, Paths
from aw_frames.sources.record_tables import record_reader, record_table
from aw_frames.sources.regions.table import regions_in_file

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


def read_regions(path: PathLike, type: str | Iterable[str] | None = None) -> pa.Table:
    """Read BED, GFF3, GTF, GenBank or EMBL features as a table that ``extract`` takes.

    The columns are ``chrom``, ``start``, ``end`` (0-based, half-open), ``strand``, ``name``,
    ``type`` and ``part_of``, a number that the parts of one feature share.

    Parameters
    ----------
    path
        A file, compressed or not.
    type
        Keep only the features of this type, such as ``"CDS"``.
    """
    return regions_in_file(path, type).table
