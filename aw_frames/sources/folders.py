"""Paths and folders as a list of files."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from aw_frames.sources.blocks import STDIN
from aw_frames.sources.formats import folder_suffixes
from aw_frames.sources.opened import without_compression_suffix

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"
Constants = dict[str, str | None]  # columns with one value for a whole file


def list_files(paths: Paths) -> tuple[list[tuple[Path, Constants]], bool]:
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
        tables = _in_folder(path, folder_suffixes(of_tables=True))
        sequences = _in_folder(path, folder_suffixes(of_tables=False))
        if bool(tables) == bool(sequences):
            found = "both Parquet and FASTA" if tables else "no Parquet, FASTA or FASTQ"
            raise ValueError(f"{path}: the folder has {found} files; name the files to read")
        files += [(file, _partition_keys(file.relative_to(path))) for file in tables]
        files += [(file, {}) for file in sequences]
        are_several = are_several or bool(sequences)
    return files, are_several


def _in_folder(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """List files in natural order, so that part.2 comes before part.10."""
    found = (
        path
        for path in folder.rglob("*")
        if without_compression_suffix(path).suffix.lower() in suffixes
        and not any(part.startswith((".", "_")) for part in path.relative_to(folder).parts)
        and not path.is_dir()
    )
    return sorted(found, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(20), str(p)) + str(p))


def _partition_keys(relative: Path) -> Constants:
    pairs = (folder.split("=", 1) for folder in relative.parent.parts if "=" in folder)
    return {unquote(key): None if text == _HIVE_NULL else unquote(text) for key, text in pairs}
