"""FASTA files as a Dask DataFrame."""

from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from aw_frames.runtime.urls import StorageOptions
from aw_frames.sources.fasta.table import SCHEMA
from aw_frames.sources.files import FILE, joined_source
from aw_frames.sources.flat_files import CIRCULAR
from aw_frames.sources.formats import may_have_topology
from aw_frames.sources.listing.paths import Listed, Paths, list_files
from aw_frames.sources.listing.twins import weigh_twins
from aw_frames.sources.reading import Reading
from aw_frames.sources.record_tables import record_table
from aw_frames.sources.source import FASTA_ATTRIBUTE
from aw_frames.sources.stored import Stored

if TYPE_CHECKING:
    import dask.dataframe as dd


def fasta_frame(
    paths: Paths, files_per_partition: int, storage_options: StorageOptions
) -> "dd.DataFrame":
    """List the files here; the workers read them."""
    try:
        import dask.dataframe as dd
    except ImportError as error:
        raise ImportError("this needs Dask; install aw_frames with its extra [dask]") from error
    if not isinstance(files_per_partition, int) or files_per_partition < 1:
        raise ValueError(f"files_per_partition must be 1 or more, not {files_per_partition!r}")
    reading = Reading(storage_options=storage_options)
    files = [file.stored for file in list_files(paths, reading)]
    weigh_twins(files, reading.doubts, may_be_pooled=True)
    starts = range(0, len(files), files_per_partition)
    groups = [files[start : start + files_per_partition] for start in starts]
    meta = pd.DataFrame(columns=[FILE, *SCHEMA.names], dtype=pd.StringDtype("pyarrow"))
    has_topology = any(map(may_have_topology, files))
    if has_topology:
        meta[CIRCULAR.name] = pd.Series(dtype=bool)
    meta.attrs = {FASTA_ATTRIBUTE: "fasta"}
    return dd.from_map(_read, groups, args=[has_topology], meta=meta, label="read-fasta")


def has_whole_files(data: Any) -> bool:
    """Tell whether a frame is still as it was read, or a selection of that: no file is split."""
    step = data.expr
    while type(step).__name__ in ("Filter", "Projection", "ArrowStringConversion"):
        step = step.frame
    files = (
        [file.name for group in step.iterables[0] for file in group]
        if getattr(step, "func", None) is _read
        else []
    )
    return len(set(files)) == len(files) > 0


def _read(files: list[Stored], has_topology: bool) -> pd.DataFrame:
    tables = [
        record_table(
            joined_source([Listed(file, True, {})], Reading(default_threads=1), wants_file=True)
        )
        for file in files
    ]
    table = pa.concat_tables(tables, promote_options="default")
    strings = {name: pd.arrays.ArrowStringArray(table[name]) for name in (FILE, *SCHEMA.names)}
    frame = pd.DataFrame(strings, copy=False)
    if has_topology:
        is_known = CIRCULAR.name in table.column_names
        frame[CIRCULAR.name] = is_known and table[CIRCULAR.name].fill_null(False).to_numpy()
    return frame
