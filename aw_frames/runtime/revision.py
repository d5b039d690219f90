"""A stamp of all the source that a kernel is made from.

Numba checks only a kernel's own file for changes, not those of its helpers and constants.
"""

import re
import zlib
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (aw_frames[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def revision(module: str) -> int:
    """Return a checksum of a module and of all that it imports from this package."""
    modules, waiting = set(), [module]
    while waiting:
        modules.add(name := waiting.pop())
        waiting += _imports(name) - modules
    return zlib.crc32(b"".join(map(_source, sorted(modules))))


@cache
def _source(module: str) -> bytes:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""


@cache
def _imports(module: str) -> frozenset[str]:
    found: set[str] = set()
    for origin, names in _IMPORT.findall(_source(module)):
        is_package = not _source(origin.decode())
        submodules = [origin + b"." + name for name in re.findall(rb"\w+", names)]
        found.update(map(bytes.decode, submodules if is_package else [origin]))
    return frozenset(found)
