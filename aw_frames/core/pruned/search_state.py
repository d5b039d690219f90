"""What both descents are given, and give back."""

from typing import NamedTuple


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
