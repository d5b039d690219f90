"""Refuse work that cannot fit before memory runs out."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from aw_frames.runtime import containers

# Smaller requests are not worth the reads of /proc; this much is kept free for them.
_SMALL = 32 << 20
_RESERVE = 2 * _SMALL


def require(size: int, what: str, remedy: str, *, limit: int | None = None) -> None:
    """Raise a MemoryError that gives the estimate and the remedy unless ``size`` bytes are free."""
    if size >= _SMALL and size > (free := min(available(), limit or sys.maxsize)):
        left = "a little less" if readable(free) == readable(size) else readable(free)
        raise MemoryError(
            f"{what} needs about {readable(size)} of memory, but {left} is free; {remedy}"
        )


def readable(size: float) -> str:
    """Format a number of bytes."""
    for unit in ("MB", "GB", "TB"):
        size /= 1e6 if unit == "MB" else 1e3
        if size < 1000:
            break
    return f"{size:,.1f} {unit}"


def available() -> int:
    """Return the bytes that this process may still take: of the machine, container and ulimit."""
    limits = [*_machine(), *containers.free_memory(), *_process()]
    return max(min(limits, default=sys.maxsize) - _RESERVE, 0)


def _field(path: Path, name: str) -> int:
    found = re.search(rf"^{name}:?\s+(\d+)( kB)?", path.read_text(), re.MULTILINE)
    if found is None:
        raise ValueError(f"{path} has no {name}")
    return int(found[1]) * (1024 if found[2] else 1)


def _machine() -> Iterator[int]:
    try:
        yield _field(Path("/proc/meminfo"), "MemAvailable")
    except (OSError, ValueError):
        with suppress(AttributeError, OSError, ValueError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _process() -> Iterator[int]:
    with suppress(ImportError, OSError, ValueError):
        import resource

        for kind, usage in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                yield limit - _field(Path("/proc/self/status"), usage)


class Growth:
    """Checks a need that grows in small steps, but asks the system only now and then."""

    def __init__(self, remedy: str) -> None:
        self._remedy, self._allowed = remedy, 0

    def require(self, size: int, what: str) -> None:
        """Raise a MemoryError unless ``size`` bytes were free when it was last asked."""
        if size > self._allowed:
            require(size, what, self._remedy)
            self._allowed = size + size // 16
