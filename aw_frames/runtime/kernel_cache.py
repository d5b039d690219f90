"""Compiled kernels on disk. Nothing that goes wrong here stops the work: it is compiled afresh.

Numba's own cache has a shared index, which processes that compile at once corrupt, and it reads
no folder that it cannot write. Here each entry is one file, with a checksum, that appears whole.
"""

import hashlib
import os
import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import compiler
from numba.core.caching import NullCache
from numba.core.serialize import dumps

from aw_frames.runtime.cache_folders import cache_folders
from aw_frames.runtime.revision import revision

_CHECKSUM_BYTES = 4


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECKSUM_BYTES)


class KernelCache(NullCache):  # type: ignore[misc]
    """The entries of one kernel: one for each signature, processor and version of Numba."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._kernel = f"{function.__module__}.{function.__name__}"
        self._stem = f"{self._kernel}-{revision(function.__module__):08x}"

    def _name(self, signature: object, codegen: Any) -> str:
        key = repr((signature, codegen.magic_tuple(), numba.__version__, sys.version_info[:2]))
        return f"{self._stem}-{hashlib.sha256(key.encode()).hexdigest()[:20]}.nbc"

    def load_overload(self, signature: object, context: Any) -> object:
        """Return the compiled kernel, or None."""
        name = self._name(signature, context.codegen())
        for folder in cache_folders():
            with suppress(OSError):
                entry = (folder / name).read_bytes()
                checksum, data = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
                if data and checksum == _checksum(data):
                    return compiler.CompileResult._rebuild(context, *pickle.loads(data))
        return None

    def save_overload(self, signature: object, compiled: Any) -> None:
        """Store a kernel if some folder takes it, and remove its entries of other revisions."""
        name, data = self._name(signature, compiled.codegen), dumps(compiled._reduce())
        for folder in cache_folders():
            temporary = folder / f"{name}.{os.urandom(6).hex()}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                for entry in folder.glob(f"{self._kernel}-*"):
                    if not entry.name.startswith(self._stem):
                        entry.unlink(missing_ok=True)
                temporary.write_bytes(_checksum(data) + data)
                temporary.replace(folder / name)
                return
            except OSError:
                with suppress(OSError):
                    temporary.unlink()
