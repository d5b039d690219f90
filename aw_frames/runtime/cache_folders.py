"""Where compiled kernels are kept. Importing this loads no Numba."""

import os
import zlib
from contextlib import suppress
from pathlib import Path

from aw_frames.runtime.revision import revision

_PACKAGE = Path(__file__).parents[1]


def cache_folders() -> list[Path]:
    """Return the folders that are read. The first that can be written takes new entries."""
    own = f"aw_frames-{zlib.crc32(os.fsencode(_PACKAGE)):08x}"  # installs do not evict each other
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, own)]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 - it never raises
    return [_PACKAGE / "__pycache__" / "kernels", Path(home, "numba", own)]


def writable_folder() -> Path | None:
    """Return the folder that takes new entries, if there is one."""
    for folder in cache_folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def is_cached(module: str) -> bool:
    """Tell whether some kernel of a module has been compiled from its present source."""
    pattern = f"{module}.*-{revision(module):08x}-*"
    return any(any(folder.glob(pattern)) for folder in cache_folders() if os.path.isdir(folder))  # noqa: PTH112 - it never raises
