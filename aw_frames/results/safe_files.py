"""A file appears whole or not at all."""

import os
import re
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from aw_frames.results.uploads import uploading
from aw_frames.runtime.urls import StorageOptions, resolved

_MOST_LINKS = 8


def _descriptor(path: Path) -> int | None:
    """Return the open file of this process that a path such as /dev/stdout stands for."""
    for _ in range(_MOST_LINKS):
        if found := re.fullmatch(rf"/(?:dev|proc/(?:self|{os.getpid()}))/fd/(\d+)", str(path)):
            return int(found[1])
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


@contextmanager
def _removed_on_sigterm(path: Path) -> Iterator[None]:
    """Clean up where SIGTERM would end the process without unwinding it."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def remove_and_end(*_: object) -> None:
        path.unlink(missing_ok=True)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)

    signal.signal(signal.SIGTERM, remove_and_end)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def replacing(
    path: str | os.PathLike[str], options: StorageOptions = None
) -> AbstractContextManager[BinaryIO]:
    """Open a file that takes the place of a path or a URL if the block ends well."""
    target = resolved(path)
    return uploading(target, options) if isinstance(target, str) else _replacing_local(target)


@contextmanager
def _replacing_local(path: Path) -> Iterator[BinaryIO]:
    descriptor = _descriptor(path)
    if descriptor is not None or (path.exists() and not path.is_file()):  # cannot be replaced
        with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as file:
            yield file
        return
    target = path.resolve()
    temporary = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.tmp")
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None

    def create(name: str, flags: int) -> int:  # never more readable than the file it replaces
        return os.open(name, flags, 0o666 if mode is None else mode)

    try:
        with _removed_on_sigterm(temporary):
            with open(temporary, "xb", opener=create) as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if mode is not None:
                temporary.chmod(mode)
            temporary.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, str(temporary)):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()
