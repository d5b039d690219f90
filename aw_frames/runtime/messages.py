"""Phrases for errors, and warnings that point at the user's code."""

import difflib
import inspect
import warnings
from collections.abc import Iterable


def listed(names: Iterable[object]) -> str:
    """Join names for a message."""
    shown = list(map(repr, names))
    return ", ".join(shown[:20]) + (", ..." if len(shown) > 20 else "")


def suggestion(name: object, known: Iterable[object]) -> str:
    """Return a hint at the closest known name, or nothing."""
    by_spelling = {str(candidate).lower(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name).lower(), by_spelling, n=1)
    return f" (did you mean {by_spelling[close[0]]!r}?)" if close else ""


def warn(message: str) -> None:
    """Issue a UserWarning from the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("aw_frames."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def printable(text: str) -> str:
    """Escape the characters that a terminal would act on."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def with_visible_spaces(word: str) -> str:
    """Show the spaces of a word, which would be lost at its ends."""
    return word.replace(" ", "␣")
