"""What both descents are given, and give back."""

from typing import NamedTuple

from aw_frames.runtime import memory


class Descent(NamedTuple):
    """Where a descent runs, and between which lengths of the infix."""

    sigma: int
    unit: int
    origin: int  # of the unit's text, in all codes
    root_depth: int
    deepest: int


class Account(NamedTuple):
    """The hits so far, and the steps that may still be taken."""

    used: int
    budget: int


def require_group(size: int, bytes_each: int) -> None:
    """Refuse a group of occurrences that cannot be sorted in memory."""
    memory.require(size * bytes_each, f"sorting {size:,} repeats of a word", "use a small fixed k")
