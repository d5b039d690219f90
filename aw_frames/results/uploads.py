"""An object at a URL appears whole or not at all."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, BinaryIO, cast

from aw_frames.runtime.urls import StorageOptions, explained, file_system, without_secrets

_DEFERRING = r"(s3a?|gc?s)://"


class _Upload(io.RawIOBase):
    """Passes bytes on. Closing it commits nothing, whichever library does so."""

    def __init__(self, file: Any, name: str) -> None:
        self._file, self._name, self._size = file, name, 0

    def write(self, data: Any) -> int:
        own = bytes(data)
        with explained(self._name):
            self._file.write(own)
        self._size += len(own)
        return len(own)

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._size


@contextmanager
def uploading(url: str, options: StorageOptions) -> Iterator[BinaryIO]:
    """Upload what is written, and commit it if the block ends well."""
    (system, path), name = file_system(url, options), without_secrets(url)
    # An object store shows an upload only when it is complete; elsewhere a renaming does that.
    is_deferred = bool(re.match(_DEFERRING, url))
    folder, _, own = path.rpartition("/")
    written = path if is_deferred else f"{folder}/.{own[:50]}.{os.urandom(6).hex()}.tmp"
    with explained(name):
        file = system.open(written, "wb", autocommit=not is_deferred)
    try:
        yield cast(BinaryIO, _Upload(file, name))
        with explained(name):
            file.close()
            if is_deferred:
                file.commit()
            else:
                system.mv(written, path)
    except BaseException:
        for undo in (
            [file.discard] if is_deferred else [file.close, partial(system.rm_file, written)]
        ):
            with suppress(Exception):
                undo()
        if is_deferred:
            file.closed = True  # or its destructor would finish the upload
        raise
