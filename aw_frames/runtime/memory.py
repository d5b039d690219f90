"""Refuse work that cannot fit before memory runs out."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# Smaller requests are not worth the reads of /proc; this much is kept free for them.
_SMALL = 32 << 20
_RESERVE = 2 * _SMALL
_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def require(size: int, what: str, remedy: str, *, limit: int | None = None) -> None:
    """Raise a MemoryError that gives the estimate and the remedy unless ``size`` bytes are free."""
    if size >= _SMALL and size > (free := min(available(), limit or sys.maxsize)):
        raise MemoryError(
            f"{what} needs about {readable(size)} of memory, but {readable(free)} is free; {remedy}"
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
    limits = [*_machine(), *_containers(), *_process()]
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


def _containers() -> Iterator[int]:
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controller, group = line.split(":", 2)
            if controller not in _CGROUP_FILES:
                continue
            limit, usage, reclaimable = _CGROUP_FILES[controller]
            own = Path(group.lstrip("/"))
            for folder in (_CGROUPS / controller / level for level in (own, *own.parents)):
                with suppress(OSError, ValueError):  # no such group here, or the limit is "max"
                    free = int((folder / limit).read_text()) - int((folder / usage).read_text())
                    yield free + _field(folder / "memory.stat", reclaimable)


def _process() -> Iterator[int]:
    with suppress(ImportError, OSError, ValueError):
        import resource

        for kind, usage in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                yield limit - _field(Path("/proc/self/status"), usage)
