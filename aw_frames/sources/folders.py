"""Paths and folders as a list of files. No file of sequences is left out without a word."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.messages import listed
from aw_frames.sources.blocks import STDIN
from aw_frames.sources.formats import folder_suffixes, holds_sequences
from aw_frames.sources.opened import suffix_of
from aw_frames.sources.tables.columnar import parquet_columns

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]
Constants = dict[str, str | None]  # columns with one value for a whole file

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"
# What tools keep beside the data: logs, unfinished work and copies.
_BOOKKEEPING = re.compile(
    r"\._.*|\.git|\.ipynb_checkpoints|__MACOSX|_(temporary|delta_log|(common_|spark_)?metadata)"
)


def list_files(paths: Paths, doubts: Doubts) -> tuple[list[tuple[Path, Constants]], bool]:
    """Expand folders. Also tell whether rows need their file's name to be told apart."""
    given = [Path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if not given:
        raise ValueError("no files were given; pass at least one path")
    files: list[tuple[Path, Constants]] = []
    are_several = len(given) > 1
    for path in given:
        if path == STDIN or not path.is_dir():
            if path != STDIN:
                path.stat()  # a missing file is reported before any work
            files.append((path, {}))
            continue
        chosen, are_tables = _in_folder(path, doubts)
        files += [(x, _partition_keys(x.relative_to(path)) if are_tables else {}) for x in chosen]
        are_several = are_several or not are_tables
    return files, are_several


def _walk(folder: Path) -> Iterator[Path]:
    """Yield all files. A linked folder is entered after the others, unless it has been by then."""
    seen, real, linked = set(), [folder], list[Path]()
    while real or linked:
        here = real.pop() if real else linked.pop(0)
        if (resolved := here.resolve()) in seen or resolved in folder.resolve().parents:
            continue
        seen.add(resolved)
        for entry in sorted(here.iterdir()):
            if _BOOKKEEPING.fullmatch(entry.name):
                continue
            if entry.is_dir():
                (linked if entry.is_symlink() else real).append(entry)
            else:
                yield entry


def _in_folder(folder: Path, doubts: Doubts) -> tuple[list[Path], bool]:
    """Return the files to read, and whether they are tables."""

    def has_part(path: Path, first: str) -> bool:
        return any(part.startswith(first) for part in path.relative_to(folder).parts)

    def named(paths: list[Path], *, as_tables: bool) -> list[Path]:
        return [path for path in paths if suffix_of(path) in folder_suffixes(of_tables=as_tables)]

    found = sorted(_walk(folder), key=_natural)
    visible = [path for path in found if not has_part(path, ".")]
    usual = [path for path in visible if not has_part(path, "_")]
    tables, sequences = named(usual, as_tables=True), named(usual, as_tables=False)
    if tables and sequences:
        raise ValueError(
            f"{folder}: the folder has both Parquet and FASTA files; name the files to read"
        )
    tables = [] if sequences else _with_like_tables(tables, visible)
    chosen = tables or named(visible, as_tables=False)
    if not chosen:
        raise ValueError(
            f"{folder}: the folder has no Parquet, FASTA or FASTQ files; name the files to read"
        )
    others = set(found) - set(chosen)
    hidden = {*named(found, as_tables=False), *(named(found, as_tables=True) if tables else ())}
    left_out = [
        str(path.relative_to(folder))
        for path in found
        if path in others
        and (
            path in hidden
            or (not has_part(path.parent, ".") and path.is_file() and holds_sequences(path))
        )
    ]
    if left_out:
        assumed = f"left out {len(left_out):,} of its files: {listed(left_out)}"
        doubts.note(f"left out of {folder}", str(folder), assumed, "to read them, name the files")
    return chosen, bool(tables)


def _with_like_tables(tables: list[Path], candidates: list[Path]) -> list[Path]:
    """Add the Parquet files that have other names, if they have the same columns."""
    named = set(tables)
    columns = {path: parquet_columns(path) for path in candidates if path not in named}
    found = (names for names in columns.values() if names)
    wanted = parquet_columns(tables[0]) if tables and any(columns.values()) else next(found, None)
    return [path for path in candidates if path in named or (wanted and columns[path] == wanted)]


def _natural(path: Path) -> str:
    """Order names so that part.2 comes before part.10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(path)) + str(path)


def _partition_keys(relative: Path) -> Constants:
    pairs = (folder.split("=", 1) for folder in relative.parent.parts if "=" in folder)
    return {unquote(key): None if text == _HIVE_NULL else unquote(text) for key, text in pairs}
