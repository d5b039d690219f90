"""The progress bar."""

import sys
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

_DELAY_SECONDS = 2.0


class Progress:
    """Letters done so far. Any thread may advance it; only the caller's thread draws it."""

    def __init__(self, *, show: bool | None, total: Callable[[], int | None]) -> None:
        self._show = _is_watched() if show is None else show
        self._appears_at = time.monotonic() + (0 if show else _DELAY_SECONDS)
        self._total = total
        self._done = 0
        self._lock = threading.Lock()
        self._bar: tqdm[NoReturn] | None = None

    def advance(self, letters: int) -> None:
        """Add finished letters."""
        with self._lock:
            self._done += letters

    def refresh(self) -> None:
        """Draw the bar, once the work has turned out to be long."""
        if not self._show or time.monotonic() < self._appears_at:
            return
        total = self._total()  # for files, an estimate that gets better
        if self._bar is None:
            from tqdm.auto import tqdm

            self._bar = tqdm(
                total=total, unit=" letters", unit_scale=True, leave=False, miniters=0, smoothing=0
            )
        self._bar.total = total
        self._bar.update(min(self._done, total or self._done) - self._bar.n)

    def close(self) -> None:
        """Remove the bar."""
        if self._bar is not None:
            self._bar.close()


def _is_watched() -> bool:
    in_notebook = "ipykernel" in sys.modules
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())
