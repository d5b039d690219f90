"""Zip and tar archives as folders. Nothing is unpacked to disk."""

import lzma
import posixpath
import re
import stat
import tarfile
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import cached_property
from pathlib import PurePath, PurePosixPath
from typing import Any, NoReturn

import pyarrow as pa

from aw_frames.runtime.doubts import unheard
from aw_frames.sources.blocks import Blocks
from aw_frames.sources.compression import damaged, plain_blocks, plain_head, random_access
from aw_frames.sources.formats import OFFICE, TAR, ZIP
from aw_frames.sources.listing.folder import Folder, folder_of
from aw_frames.sources.reading import Reading
from aw_frames.sources.stored import Allowance, RangeFile, Stored

_DEEPEST = 2  # an archive, and archives in it
_WINDOW = 1 << 27


def archive_kind(stored: Stored) -> str | None:
    """Return "zip" or "tar" if the file is one, and not a document that is stored as one."""
    head = b"" if stored.is_pipe else plain_head(stored)
    if re.match(ZIP, head):
        return None if stored.suffix in (".xlsx", ".xlsm") or re.match(OFFICE, head) else "zip"
    return "tar" if re.match(TAR, head) else None


def as_folder(archive: Stored, kind: str) -> Folder:
    """List an archive, unless it is damaged or expands too far."""
    if isinstance(archive, _Member) and archive.depth >= _DEEPEST:
        raise ValueError(
            f"{archive}: archives are nested more than {_DEEPEST} deep; unpack the outer one"
        )
    files: dict[PurePath, Stored] = {}
    allowance = archive.allowance or Allowance(archive)
    for member in (_Zip(archive) if kind == "zip" else _Tar(archive, allowance)).members():
        if member.path in files:
            raise ValueError(f"{archive} holds {str(member.path)!r} twice; pack it again")
        files[member.path], member.allowance = member, allowance
        allowance.spend(member.name, member.size or 0)
    return folder_of(archive.name, files, "archive")


class _Member(Stored):
    def __init__(self, archive: Stored, name: str, size: int) -> None:
        self.path = PurePosixPath(name.replace("\\", "/").lstrip("/"))
        super().__init__(f"{archive.name}/{self.path}", size)
        self.depth: int = archive.depth + 1 if isinstance(archive, _Member) else 1
        self.is_sequential = archive.is_sequential


class _Unreadable(_Member):
    """Raises its error only if it is among the files that are read."""

    def __init__(self, archive: Stored, name: str, cause: str) -> None:
        super().__init__(archive, name, 0)
        self._cause = cause

    def open(self) -> NoReturn:
        raise ValueError(f"{self} is {self._cause}; unpack the archive, and name the files")


class _Zip:
    def __init__(self, archive: Stored) -> None:
        self.archive = archive

    def __reduce__(self) -> tuple[type, tuple[Stored]]:
        return _Zip, (self.archive,)

    @cached_property
    def opened(self) -> zipfile.ZipFile:
        file = random_access(self.archive, plain_blocks(self.archive, Reading()))
        with self.explained():
            return zipfile.ZipFile(file)

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except NotImplementedError as error:
            raise ValueError(f"{self.archive}: {error}; unpack it, and name the files") from None
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, pa.ArrowInvalid) as error:
            raise damaged(self.archive, "zip", str(error) or "it ends too early") from None

    def members(self) -> Iterator[_Member]:
        for entry in self.opened.infolist():
            if entry.flag_bits & 1 or stat.S_ISLNK(entry.external_attr >> 16):
                cause = "encrypted" if entry.flag_bits & 1 else "a link"
                yield _Unreadable(self.archive, entry.filename, cause)
            elif not entry.is_dir():
                yield _ZipMember(self, entry)


class _ZipMember(_Member):
    def __init__(self, owner: _Zip, entry: zipfile.ZipInfo) -> None:
        super().__init__(owner.archive, entry.filename, entry.file_size)
        self._owner, self._entry = owner, entry.filename

    @contextmanager
    def open(self) -> Iterator[Any]:
        with self._owner.explained(), self._owner.opened.open(self._entry) as file:
            yield file


class _Tar:
    """A tar file, which compression lets be read only forwards. The latest bytes are kept."""

    def __init__(self, archive: Stored, allowance: Allowance) -> None:
        self.archive, self._allowance, self._lock = archive, allowance, threading.Lock()
        self._start, self._window = 0, bytearray()
        self._blocks: Blocks | None = None

    def __reduce__(self) -> tuple[type, tuple[Stored, Allowance]]:
        return _Tar, (self.archive, self._allowance)

    def read_at(self, start: int, size: int) -> bytes:
        with self._lock:
            if self._blocks is None or start < self._start:
                self._blocks = plain_blocks(self.archive, Reading(doubts=unheard()))
                self._start, self._window = 0, bytearray()
            while self._start + len(self._window) < start + size:
                if (block := next(self._blocks, None)) is None:
                    break
                self._window += block
                self._allowance.require(self._start + len(self._window))
                old = max(min(len(self._window) - _WINDOW, start - self._start), 0)
                del self._window[:old]
                self._start += old
            with memoryview(self._window) as window:
                return bytes(window[start - self._start : start - self._start + size])

    def members(self) -> Iterator[_Member]:
        entries = self._entries()
        by_name = {posixpath.normpath(entry.name): entry for entry in entries}
        for entry in entries:
            link = posixpath.join(posixpath.dirname(entry.name) * entry.issym(), entry.linkname)
            target = by_name.get(posixpath.normpath(link), entry) if entry.linkname else entry
            if target.isreg() and not target.issparse():
                member = _TarMember(self, entry.name, target)
                member.is_sequential |= entries[-1].offset_data + entries[-1].size > _WINDOW
                yield member
            elif not target.isdir():
                yield _Unreadable(self.archive, entry.name, "a link or a special file")

    def _entries(self) -> list[tarfile.TarInfo]:
        archive, entries, is_closed = self.archive, [], False

        class Strict(tarfile.TarInfo):
            """By itself, tarfile takes a damaged or missing header for the end."""

            @classmethod
            def fromtarfile(cls, tar: tarfile.TarFile) -> Any:
                nonlocal is_closed
                try:
                    entry, is_closed = super().fromtarfile(tar), False
                except tarfile.HeaderError as error:
                    is_zeros = type(error).__name__ == "EOFHeaderError"
                    is_end = is_closed and type(error).__name__ != "InvalidHeaderError"
                    if not (is_zeros or is_end):
                        raise damaged(archive, "tar", error) from None
                    is_closed = True
                    raise
                return entry

        file: Any = RangeFile(self.read_at)
        try:
            with tarfile.TarFile(fileobj=file, tarinfo=Strict, ignore_zeros=True) as tar:
                for entry in tar:
                    self._allowance.require(entry.offset_data + entry.size)
                    entries.append(entry)
        except tarfile.TarError as error:
            raise damaged(archive, "tar", error) from None
        return entries


class _TarMember(_Member):
    def __init__(self, owner: _Tar, name: str, entry: tarfile.TarInfo) -> None:
        super().__init__(owner.archive, name, entry.size)
        self._owner, self._offset = owner, entry.offset_data

    @property
    def identity(self) -> object:
        return self._owner.archive.name, self._offset

    def open(self) -> AbstractContextManager[Any]:
        return closing(RangeFile(self._read_at, self.size or 0))

    def _read_at(self, start: int, size: int) -> bytes:
        data = self._owner.read_at(self._offset + start, size)
        if len(data) < size:
            raise damaged(self._owner.archive, "tar", "it ends too early")
        return data
