"""The files below one name, on a disk or anywhere else."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import NamedTuple

from aw_frames.sources.stored import Local, Stored

# What tools keep beside the data: logs, unfinished work and copies.
_BOOKKEEPING = re.compile(
    r"\._.*|\.git|\.ipynb_checkpoints|__MACOSX|_(temporary|delta_log|(common_|spark_)?metadata)"
)


class Folder(NamedTuple):
    """Files by their paths in a folder or an archive, in the order in which they are read."""

    name: str
    files: dict[PurePath, Stored]
    kind: str = "folder"


def folder_of(name: str, files: dict[PurePath, Stored], kind: str = "folder") -> Folder:
    """Drop the bookkeeping, and put the files in natural order unless they are slow to seek."""
    paths = [path for path in files if not any(map(_BOOKKEEPING.fullmatch, path.parts))]
    if not any(file.is_sequential for file in files.values()):
        paths.sort(key=natural)
    return Folder(name, {path: files[path] for path in paths}, kind)


def natural(path: object) -> str:
    """Order names so that part.2 comes before part.10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(path)) + str(path)


def local_folder(path: Path) -> Folder:
    """List a folder on this machine."""
    return folder_of(str(path), {file.relative_to(path): Local(file) for file in _walk(path)})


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
