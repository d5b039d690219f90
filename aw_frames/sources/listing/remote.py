"""Files at URLs."""

import glob
import sys
import weakref
from contextlib import closing, suppress
from pathlib import PurePosixPath
from typing import Any

import pyarrow as pa

from aw_frames.runtime.urls import StorageOptions, explained, file_system, without_secrets
from aw_frames.sources.listing.folder import Folder, folder_of, natural
from aw_frames.sources.stored import RangeFile, Stored

_BYTES_PER_REQUEST = 1 << 23


class _Remote(Stored):
    def __init__(self, name: str, size: int | None, system: Any, path: str) -> None:
        super().__init__(name, size)
        self._system, self._path = system, path
        self._is_stream = name.startswith("http")  # not every server gives a range

    def open(self) -> closing[RangeFile]:
        return closing(self._opened())

    def seekable(self) -> pa.NativeFile | None:
        return None if self._is_stream or self.size is None else pa.PythonFile(self._opened(), "r")

    def _opened(self) -> RangeFile:
        with explained(self.name):
            size = 0 if self._is_stream else _BYTES_PER_REQUEST
            file = self._system.open(self._path, "rb", block_size=size)

        def read_at(start: int, size: int) -> bytes:
            pieces, at = [], start
            with explained(self.name):
                if not self._is_stream:
                    file.seek(start)
                while at < start + size and (piece := file.read(start + size - at)):
                    pieces.append(piece)
                    at += len(piece)
                if self.size is not None and at < start + size:
                    raise EOFError(f"it ended after {at:,} of {self.size:,} bytes")
            return b"".join(pieces)

        opened = RangeFile(read_at, sys.maxsize if self.size is None else self.size)
        weakref.finalize(opened, _close, file).atexit = False
        return opened


def _close(file: Any) -> None:
    with suppress(Exception):  # whatever was wrong with it has been raised
        file.close()


def at_url(url: str, options: StorageOptions) -> Stored | Folder | list[str]:
    """Return the file or the folder at a URL, or the URLs that it matches as a glob."""
    (system, path), name = file_system(url, options), without_secrets(url).rstrip("/")
    with explained(name):
        if glob.has_magic(name) and not _exists(system, path):
            # As typed up to the first wildcard: a host and a login are no part of a path.
            fixed = len(path) - min(path.find(mark) for mark in "*?[" if mark in path)
            start = url.rstrip("/")[:-fixed]
            return [start + x[len(path) - fixed :] for x in sorted(system.glob(path), key=natural)]
        found = system.info(path)
        if found["type"] != "directory":
            return _Remote(name, found.get("size"), system, path)
        files = {
            PurePosixPath(child).relative_to(path): (child, details.get("size"))
            for child, details in system.find(path, detail=True).items()
            if details["type"] != "directory" and not child.endswith("/")
        }
    return folder_of(
        name, {x: _Remote(f"{name}/{x}", size, system, child) for x, (child, size) in files.items()}
    )


def _exists(system: Any, path: str) -> bool:
    with suppress(FileNotFoundError):
        return bool(system.info(path))
    return False
