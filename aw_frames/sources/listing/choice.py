"""Which files of a folder are read. No file of sequences is left out without a word."""

from collections.abc import Callable
from functools import cache
from pathlib import PurePath

from aw_frames.runtime.messages import listed
from aw_frames.sources.compression import DamagedError
from aw_frames.sources.formats import FORMATS, SUFFIXES, Content, content_of
from aw_frames.sources.listing.archives import archive_kind
from aw_frames.sources.listing.folder import Folder
from aw_frames.sources.listing.twins import GENES
from aw_frames.sources.reading import Reading
from aw_frames.sources.tables.columnar import parquet_columns

_RECORD_SUFFIXES = (*FORMATS["fasta"].suffixes, *FORMATS["fastq"].suffixes)
_ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz")
Contents = Callable[[PurePath], Content | None]


def files_to_read(folder: Folder, reading: Reading) -> tuple[list[PurePath], bool]:
    """Return the files, and whether they are the parts of one Parquet table."""
    contents = cache(lambda path: _content(folder, path, reading))
    visible = [path for path in folder.files if not _has_part(path, ".")]
    chosen = _ncbi_genomes(folder, visible)
    tables = [] if chosen else _parquet_parts(folder, visible)
    chosen = chosen or tables or _named(folder, visible, _RECORD_SUFFIXES)
    for wanted in (Content.RECORDS, Content.TABLE, Content.PROSE):
        chosen = chosen or [path for path in visible if contents(path) is wanted]
    if not chosen:
        others = f" among {listed(map(str, visible))}" if visible else ""
        raise ValueError(
            f"{folder.name}: the {folder.kind} has no Parquet, FASTA or FASTQ files, nor other "
            f"sequences that can be read{others}; name the files to read"
        )
    _tell_left_out(folder, chosen, contents, bool(tables), reading)
    return chosen, bool(tables)


def _has_part(path: PurePath, first: str) -> bool:
    return any(part.startswith(first) and part != ".." for part in path.parts)


def _named(folder: Folder, paths: list[PurePath], suffixes: tuple[str, ...]) -> list[PurePath]:
    return [path for path in paths if folder.files[path].suffix in suffixes]


def _content(folder: Folder, path: PurePath, reading: Reading) -> Content | None:
    """Look into a file. One that may be data but cannot be opened counts, and fails when read."""
    stored = folder.files[path]
    if stored.is_pipe and stored.suffix not in SUFFIXES:
        return None
    try:
        is_packed = stored.is_pipe or archive_kind(stored)
        return Content.RECORDS if is_packed else content_of(stored, reading.query)
    except Exception as error:  # of any library, on a file that may be anything
        if known := SUFFIXES.get(stored.suffix):
            return Content.TABLE if known.is_table else Content.RECORDS
        may_be_data = (
            isinstance(error, OSError | DamagedError) or stored.suffix in _ARCHIVE_SUFFIXES
        )
        return Content.RECORDS if may_be_data else None


def _ncbi_genomes(folder: Folder, visible: list[PurePath]) -> list[PurePath]:
    """Return each assembly of an NCBI Datasets archive once: without its genes and proteins."""
    data = [x for x in visible if folder.kind == "archive" and "ncbi_dataset" in x.parts]
    fasta = {x for x in _named(folder, data, (".fna",)) if not GENES.search(x.name)}
    assemblies = {path.parent for path in fasta}
    flat = {x for x in _named(folder, data, (".gbff",)) if x.parent not in assemblies}
    return [path for path in data if path in fasta or path in flat]


def _parquet_parts(folder: Folder, visible: list[PurePath]) -> list[PurePath]:
    """Return the Parquet files: those named so, and others that have the same columns."""
    usual = [path for path in visible if not _has_part(path, "_")]
    tables = _named(folder, usual, FORMATS["parquet"].suffixes)
    if _named(folder, usual, _RECORD_SUFFIXES):
        if tables:
            raise ValueError(
                f"{folder.name}: the {folder.kind} has both Parquet and FASTA files; "
                "name the files to read"
            )
        return []
    named = set(tables)
    columns = {x: parquet_columns(folder.files[x]) for x in visible if x not in named}
    wanted = next(filter(None, columns.values()), None)
    wanted = parquet_columns(folder.files[tables[0]]) if tables and wanted else wanted
    return [path for path in visible if path in named or (wanted and columns[path] == wanted)]


def _tell_left_out(
    folder: Folder, chosen: list[PurePath], contents: Contents, are_tables: bool, reading: Reading
) -> None:
    read, telling = set(chosen), _RECORD_SUFFIXES + FORMATS["parquet"].suffixes * are_tables

    def is_missed(path: PurePath) -> bool:
        if folder.files[path].suffix in telling:
            return True
        return not _has_part(path.parent, ".") and contents(path) not in (None, Content.PROSE)

    if left_out := [str(path) for path in folder.files if path not in read and is_missed(path)]:
        assumed = f"left out {len(left_out):,} of its files: {listed(left_out)}"
        remedy = f"to read them, {'unpack it and ' * (folder.kind == 'archive')}name the files"
        reading.doubts.note(f"left out of {folder.name}", folder.name, assumed, remedy)
