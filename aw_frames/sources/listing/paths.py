"""What users name, as a list of files."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath
from typing import NamedTuple
from urllib.parse import unquote

from aw_frames.runtime.urls import resolved, without_secrets
from aw_frames.sources.formats import SUFFIXES
from aw_frames.sources.listing.archives import archive_kind, as_folder
from aw_frames.sources.listing.choice import files_to_read
from aw_frames.sources.listing.folder import Folder, local_folder, natural
from aw_frames.sources.listing.remote import at_url
from aw_frames.sources.reading import Reading
from aw_frames.sources.stored import STDIN, Local, Stored

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]
Constants = dict[str, str | None]  # columns with one value for a whole file

_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


class Listed(NamedTuple):
    """A file to read."""

    stored: Stored
    is_one_of_many: bool  # so that its rows need its name to be told apart
    partition: Constants


def list_files(paths: Paths, reading: Reading, *, opens_archives: bool = True) -> list[Listed]:
    """Expand globs, folders and archives."""
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not given:
        raise ValueError("no files were given; pass at least one path")

    def expanded(found: Stored | Folder | list[str], is_one_of_many: bool) -> Iterator[Listed]:
        if isinstance(found, list):
            for match in found:
                yield from expanded(located(match, reading), True)
        elif isinstance(found, Folder):
            paths, are_parts = files_to_read(found, reading)
            for path in paths:
                if are_parts:
                    yield Listed(found.files[path], is_one_of_many, _partition_keys(path))
                else:
                    yield from expanded(found.files[path], True)
        elif kind := opens_archives and _may_be_archive(found) and archive_kind(found):
            yield from expanded(as_folder(found, kind), is_one_of_many)
        else:
            yield Listed(found, is_one_of_many, {})

    return [x for path in given for x in expanded(located(path, reading), len(given) > 1)]


def _may_be_archive(stored: Stored) -> bool:
    """Spare a request for each of the files that are named as something else."""
    return isinstance(stored, Local) or stored.suffix not in SUFFIXES


def located(given: PathLike, reading: Reading) -> Stored | Folder | list[str]:
    """Return a file, a folder, or the matches of a glob. A missing file is an error at once."""
    path = resolved(given)
    found = at_url(path, reading.storage_options) if isinstance(path, str) else _local(path)
    if found == []:
        raise FileNotFoundError(f"{without_secrets(str(path))}: no file matches; check the pattern")
    return found


def _local(path: Path) -> Stored | Folder | list[str]:
    if path == STDIN:
        return Local(path)
    if glob.has_magic(str(path)) and not path.exists():
        return sorted(glob.glob(str(path), recursive=True), key=natural)  # noqa: PTH207 - absolute too
    path.stat()
    return local_folder(path) if path.is_dir() else Local(path)


def _partition_keys(relative: PurePath) -> Constants:
    pairs = (folder.split("=", 1) for folder in relative.parent.parts if "=" in folder)
    return {unquote(key): None if text == _HIVE_NULL else unquote(text) for key, text in pairs}
