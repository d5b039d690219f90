"""Check one argument, and return it in the form that a query holds."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable
from typing import Any, NoReturn, TypeGuard

import numpy as np

from aw_frames.alphabet import Alphabet
from aw_frames.query.codings import BUILT_IN
from aw_frames.runtime.messages import listed, suggestion

SHORTEST_WORD, SHORTEST_BY_DEFAULT = 2, 3
MODELS = ("maximal", "karlin", "pevzner")
_MOST_LENGTHS = 1 << 16
LONGEST_WORD = 2**60


def _refuse(name: str, wanted: str, value: object, error: type[Exception] = ValueError) -> NoReturn:
    raise error(f"{name} must be {wanted}, not {value!r}")


def _is_integer(value: object) -> TypeGuard[int]:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def flag(name: str, value: object) -> bool:
    """Take True or False."""
    if not isinstance(value, bool | np.bool_):
        _refuse(name, "True or False", value, TypeError)
    return bool(value)


def count(name: str, value: object) -> int:
    """Take a whole number of 1 or more."""
    if not _is_integer(value) or value < 1:
        error = ValueError if _is_integer(value) else TypeError
        _refuse(name, "a whole number of 1 or more", value, error)
    return int(min(value, LONGEST_WORD))


def label(name: str, value: object) -> Hashable:
    """Take the name of a column."""
    if not isinstance(value, Hashable):
        hint = "; give words as words=[...]" if name == "column" else ""
        raise TypeError(f"{name} must be the name of one column, not {value!r}{hint}")
    return value


def labels(name: str, value: object) -> tuple[Hashable, ...]:
    """Take one name or several, each once."""
    given = value if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
    distinct = tuple(dict.fromkeys(label(name, x) for x in given))
    if name == "by" and not distinct:
        raise ValueError("by needs at least one column; to pool all rows, pass pool=True")
    return distinct


def flag_or_label(name: str, value: object) -> bool | Hashable:
    """Take True, False or the name of a column."""
    return bool(value) if isinstance(value, bool | np.bool_) else label(name, value)


def alphabet(name: str, value: object) -> str | Alphabet:
    """Take a named or a custom alphabet."""
    if not isinstance(value, Alphabet) and value not in ("auto", *BUILT_IN):
        _refuse(name, f"one of {listed(['auto', *BUILT_IN])} or aw.Alphabet('ACGTN')", value)
    return value if isinstance(value, Alphabet) else str(value)


def one_of(*choices: str) -> Callable[[str, object], str]:
    """Make a check that takes one of some strings."""

    def check(name: str, value: object) -> str:
        if value not in choices:
            _refuse(name, " or ".join(map(repr, choices)), value)
        return str(value)

    return check


def lengths(k: object, shortest: int) -> tuple[int, int] | frozenset[int] | None:
    """Take ``k``. Lengths without a gap between them become a range."""
    if k is None:
        return None
    if isinstance(k, range) and k and k.step == 1:
        k = k[0], k[-1]
    if isinstance(k, range | set | frozenset):
        if not (0 < len(k) <= _MOST_LENGTHS and all(map(_is_integer, k))):
            _refuse("k", "a set of one or more whole numbers", k)
        exact = frozenset(int(min(length, LONGEST_WORD)) for length in k)
        bounds = lengths((min(exact), max(exact)), shortest)
        return bounds if len(exact) == max(exact) - min(exact) + 1 else exact
    low_high = tuple(k) if isinstance(k, tuple | list) else (k, k)
    if len(low_high) != 2 or not all(map(_is_integer, low_high)):
        wanted = "a whole number, a range (low, high), a set, or None for all lengths"
        _refuse("k", wanted, k, TypeError)
    if low_high[0] < shortest:
        _refuse("k", f"{shortest} or more", k)
    if low_high[0] > low_high[1]:
        _refuse("k", "a range (low, high) with low <= high", k)
    return int(min(low_high[0], LONGEST_WORD)), int(min(low_high[1], LONGEST_WORD))


def model(name: str, value: object) -> str | int:
    """Take the name of a model, or the order of a Markov chain."""
    if _is_integer(value) and value >= 0:
        return int(min(value, LONGEST_WORD))
    if not isinstance(value, str) or value not in MODELS:
        raise ValueError(
            f"unknown {name} {value!r}{suggestion(value, MODELS)}; "
            f"choose from {listed(MODELS)}, or a Markov order of 0 or more"
        )
    return value


def phase(name: str, value: object) -> int:
    """Take a place in a codon."""
    if not _is_integer(value) or not 0 <= value <= 2:
        _refuse(name, "0, 1 or 2", value)
    return int(value)


def threshold(sign: int, rho: object) -> float:
    """Take a ``rho`` of the given sign."""
    wanted = f"a finite {'negative' if sign < 0 else 'positive'} number, such as {10 * sign}"
    if not isinstance(rho, numbers.Real) or isinstance(rho, bool):
        _refuse("rho", wanted, rho, TypeError)
    if not (math.isfinite(rho) and sign * float(rho) > 0):
        _refuse("rho", wanted, rho)
    return float(rho)


def words(words: object) -> tuple[Any, ...] | None:
    """Take one word or several."""
    if words is None:
        return None
    if hasattr(words, "to_pylist"):
        words = words.to_pylist()
    if not isinstance(words, Iterable):
        _refuse("words", "a word or a list of words", words, TypeError)
    named = (words,) if isinstance(words, str | bytes) else tuple(words)
    if not named:
        raise ValueError("words is empty; name at least one word, or pass k instead")
    return named
