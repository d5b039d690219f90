"""A file wherever it is kept: on a disk, at a URL or in an archive."""

import io
import os
import stat
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path, PurePath
from typing import Any

import pyarrow as pa

from aw_frames.runtime.memory import readable

COMPRESSION_SUFFIXES = (".gz", ".bgz", ".bgzf", ".bz2", ".xz", ".zst", ".zstd")
STDIN = Path("-")
_LARGEST_RATIO, _ALWAYS_ALLOWED, _UNKNOWN_SIZE = 200, 1 << 24, 1 << 28


class Stored(ABC):
    """A file's name, as the ``file`` column has it, and its bytes. It can be pickled."""

    is_pipe = False  # it can be read only once
    is_sequential = False  # it is quick to read only after the file before it
    allowance: "Allowance | None" = None

    def __init__(self, name: str, size: int | None) -> None:
        self.name, self.size = name, size

    def __str__(self) -> str:
        """Return what messages call the file."""
        return self.name

    @abstractmethod
    def open(self) -> AbstractContextManager[Any]:
        """Open it, to be read from the start."""

    def seekable(self) -> pa.NativeFile | None:
        """Open it to be read anywhere, if it can be."""
        return None

    @property
    def identity(self) -> object:
        """What two names of one file share."""
        return self.name

    @property
    def unpacked_path(self) -> PurePath:
        """The name without the suffix of a compression."""
        path = PurePath(self.name)
        return path.with_suffix("") if path.suffix.lower() in COMPRESSION_SUFFIXES else path

    @property
    def suffix(self) -> str:
        """The suffix that tells the format, in lower case."""
        return self.unpacked_path.suffix.lower()

    @property
    def stem(self) -> str:
        """The name of a record that has no header."""
        return "stdin" if self.name == str(STDIN) else self.unpacked_path.stem


class Local(Stored):
    """A file or a pipe on this machine."""

    def __init__(self, path: Path) -> None:
        is_file = path != STDIN and path.is_file()
        super().__init__(str(path), path.stat().st_size if is_file else None)
        self.path, self.is_pipe = path, not is_file
        if path == STDIN:
            with suppress(OSError):  # a file that the shell opened has a size
                status = os.fstat(sys.stdin.fileno())
                self.size = status.st_size if stat.S_ISREG(status.st_mode) else None

    def __str__(self) -> str:
        return "standard input" if self.path == STDIN else self.name

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "path": self.path.absolute()}  # a worker may be in another folder

    def open(self) -> AbstractContextManager[Any]:
        """Open it, to be read from the start."""
        return nullcontext(sys.stdin.buffer) if self.path == STDIN else self.path.open("rb")

    def seekable(self) -> pa.NativeFile | None:
        """Open it to be read anywhere, unless it is a pipe."""
        return None if self.is_pipe else pa.OSFile(str(self.path))

    @property
    def identity(self) -> object:
        """What two names of one file share."""
        return self.name if self.is_pipe else self.path.resolve()


class RangeFile(io.RawIOBase):
    """A function from a start and a size to bytes, as a file."""

    def __init__(self, read_at: Callable[[int, int], bytes], size: int = sys.maxsize) -> None:
        self._read_at, self._size, self._at = read_at, size, 0

    def read(self, size: int | None = -1) -> bytes:
        """Return ``size`` bytes, or fewer at the end."""
        left = max(self._size - self._at, 0)
        wanted = left if size is None or size < 0 else min(size, left)
        data = self._read_at(self._at, wanted) if wanted else b""
        self._at += len(data)
        return data

    def readable(self) -> bool:
        """Say that it is."""
        return True

    seekable = readable

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Move, and return the new position."""
        self._at = max((0, self._at, self._size)[whence] + offset, 0)
        return self._at


class Allowance:
    """The bytes that an archive, with all that is packed inside it, may expand to."""

    def __init__(self, archive: Stored) -> None:
        self._archive, self._sizes, self._total = archive.name, dict[str, int](), 0
        self._limit = max(_LARGEST_RATIO * (archive.size or _UNKNOWN_SIZE), _ALWAYS_ALLOWED)

    def spend(self, name: str, size: int) -> None:
        """Record that a member has at least some size. Threads may lose an update."""
        if size > (known := self._sizes.get(name, 0)):
            self._sizes[name], self._total = size, self._total + size - known
            self.require(self._total)

    def require(self, size: int) -> None:
        """Refuse a size past the limit."""
        if size > self._limit:
            raise ValueError(
                f"{self._archive} expands to over {readable(self._limit)}, more than "
                f"{_LARGEST_RATIO} times its size; if you trust it, unpack it and name the files"
            )
