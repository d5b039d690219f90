"""FASTA files as a Dask DataFrame."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from aw_frames.runtime.buffers import repeated
from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.fasta.table import SCHEMA
from aw_frames.sources.files import FILE
from aw_frames.sources.folders import Paths, list_files
from aw_frames.sources.record_tables import record_table
from aw_frames.sources.source import FASTA_ATTRIBUTE
from aw_frames.sources.twins import weigh_twins

if TYPE_CHECKING:
    import dask.dataframe as dd


def fasta_frame(paths: Paths, files_per_partition: int) -> "dd.DataFrame":
    """List the files here; the workers read them."""
    try:
        import dask.dataframe as dd
    except ImportError as error:
        raise ImportError("this needs Dask; install aw_frames with its extra [dask]") from error
    if not isinstance(files_per_partition, int) or files_per_partition < 1:
        raise ValueError(f"files_per_partition must be 1 or more, not {files_per_partition!r}")
    doubts = Doubts()
    files = [path for path, _ in list_files(paths, doubts)[0]]
    weigh_twins(files, doubts, may_be_pooled=True)
    starts = range(0, len(files), files_per_partition)
    groups = [files[start : start + files_per_partition] for start in starts]
    meta = pd.DataFrame(columns=[FILE, *SCHEMA.names], dtype=pd.StringDtype("pyarrow"))
    meta.attrs = {FASTA_ATTRIBUTE: "fasta"}
    return dd.from_map(_read, groups, args=[Path.cwd()], meta=meta, label="read-fasta")


def has_whole_files(data: Any) -> bool:
    """Tell whether a frame is still as it was read, or a selection of that: no file is split."""
    step = data.expr
    while type(step).__name__ in ("Filter", "Projection", "ArrowStringConversion"):
        step = step.frame
    files = (
        [file for group in step.iterables[0] for file in group]
        if getattr(step, "func", None) is _read
        else []
    )
    return len(set(files)) == len(files) > 0


def _read(files: list[Path], folder: Path) -> pd.DataFrame:
    """Read files named relative to the client's folder, which need not be the worker's."""
    tables = [record_table(folder / file) for file in files]
    named = (
        x.add_column(0, FILE, repeated(str(file), len(x)))
        for x, file in zip(tables, files, strict=True)
    )
    table = pa.concat_tables(named)
    columns = {name: pd.arrays.ArrowStringArray(table[name]) for name in table.column_names}
    return pd.DataFrame(columns, copy=False)
