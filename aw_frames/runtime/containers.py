"""The limits of the control groups (v1 and v2) that this process runs in."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


def _folders(controller: str) -> Iterator[tuple[Path, bool]]:
    """Yield this process's group and those above it, and whether they are of version 2."""
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                root = _CGROUPS / controller if controllers else _CGROUPS
                yield from ((root / level, not controllers) for level in (own, *own.parents))


def free_memory() -> Iterator[int]:
    """Yield the bytes left under each limit. The kernel gives up cached files when asked."""
    for folder, is_v2 in _folders("memory"):
        limit, usage = ("max", "current") if is_v2 else ("limit_in_bytes", "usage_in_bytes")
        cached = rf"^{'' if is_v2 else 'total_'}(?:in)?active_file (\d+)"
        with suppress(OSError, ValueError):  # no such group here, or the limit is "max"
            most, used = (int((folder / f"memory.{name}").read_text()) for name in (limit, usage))
            sizes = re.findall(cached, (folder / "memory.stat").read_text(), re.MULTILINE)
            yield most - used + sum(map(int, sizes))


@cache
def core_quotas() -> tuple[int, ...]:
    """Return the cores that each quota allows, rounded up."""
    quotas = []
    for folder, is_v2 in _folders("cpu"):
        names = ["cpu.max"] if is_v2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((folder / x).read_text() for x in names).split())
            quotas.append(math.ceil(quota / period))
    return tuple(cores for cores in quotas if cores > 0)
