"""The public functions that read records."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pyarrow as pa

from aw_frames.runtime.urls import StorageOptions
from aw_frames.sources.files import sequence_source
from aw_frames.sources.listing.paths import PathLike, Paths
from aw_frames.sources.record_tables import record_reader, record_table
from aw_frames.sources.regions.table import regions_in_file

if TYPE_CHECKING:
    import dask.dataframe as dd


def scan_fasta(path: Paths, *, storage_options: StorageOptions = None) -> pa.RecordBatchReader:
    """Stream the records of sequence files as ``id``, ``description`` and ``sequence``.

    Parameters
    ----------
    path
        A file or a URL, compressed or not. A list, a glob, a folder or an archive adds a ``file``
        column, and GenBank and EMBL a ``circular`` column.
    storage_options
        For a URL: the options of its fsspec file system.
    """
    return record_reader(sequence_source(path, storage_options))


def read_fasta(path: Paths, *, storage_options: StorageOptions = None) -> pa.Table:
    """Read the records of sequence files as ``id``, ``description`` and ``sequence``.

    Parameters
    ----------
    path
        A file or a URL, compressed or not. A list, a glob, a folder or an archive adds a ``file``
        column, and GenBank and EMBL a ``circular`` column.
    storage_options
        For a URL: the options of its fsspec file system.
    """
    return record_table(sequence_source(path, storage_options))


def read_fasta_dask(
    path: Paths, *, files_per_partition: int = 1, storage_options: StorageOptions = None
) -> "dd.DataFrame":
    """Make a Dask DataFrame of FASTA or FASTQ files, which the workers read.

    Parameters
    ----------
    path
        Anything that ``read_fasta`` takes. The columns are the same, and always have ``file``.
    files_per_partition
        How many files make one partition.
    storage_options
        For a URL: the options of its fsspec file system.
    """
    from aw_frames.cluster.reader import fasta_frame  # pandas and Dask

    return fasta_frame(path, files_per_partition, storage_options)


def read_regions(
    path: PathLike,
    type: str | Iterable[str] | None = None,
    *,
    storage_options: StorageOptions = None,
) -> pa.Table:
    """Read BED, GFF3, GTF, GenBank or EMBL features as a table that ``extract`` takes.

    The columns are ``chrom``, ``start``, ``end`` (0-based, half-open), ``strand``, ``name``,
    ``type`` and ``part_of``, a number that the parts of one feature share.

    Parameters
    ----------
    path
        A file or a URL, compressed or not.
    type
        Keep only the features of this type, such as ``"CDS"``.
    storage_options
        For a URL: the options of its fsspec file system.
    """
    return regions_in_file(path, type, storage_options).table
