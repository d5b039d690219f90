"""The one rule for guesses.

Clear evidence is followed quietly. Doubtful evidence is followed with one warning, which names the
place, what was assumed and what settles it. Contradictory evidence stops the query.
"""

import threading
from collections.abc import Callable
from typing import NoReturn

from aw_frames.runtime.messages import warn


class Doubts:
    """The kinds of guess that one query has already warned of, or found clear evidence for."""

    def __init__(self, say: Callable[[str], None] = warn) -> None:
        self._say, self._closed, self._lock = say, set[str](), threading.Lock()

    def is_open(self, kind: str) -> bool:
        """Tell whether it is still worth looking for evidence of a kind."""
        return kind not in self._closed

    def settle(self, kind: str) -> None:
        """Record clear evidence: there will be no warning of this kind."""
        self._closed.add(kind)

    def note(self, kind: str, place: str, assumed: str, remedy: str) -> None:
        """Warn of a doubtful guess, unless one of its kind came before."""
        with self._lock:
            is_first = self.is_open(kind)
            self.settle(kind)
        if is_first:
            self._say(f"{place}: {assumed}; {remedy}")

    @staticmethod
    def stop(place: str, contradiction: str, remedy: str) -> NoReturn:
        """Refuse to choose between pieces of evidence that contradict each other."""
        raise ValueError(f"{place}: {contradiction}; {remedy}")


def unheard() -> Doubts:
    """Return the doubts of a trial whose guesses concern nobody."""
    return Doubts(lambda _: None)
