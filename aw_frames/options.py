"""The description of a query: every option, its meaning and its checks.

A new option is a field of ``Query`` and, for editors, a line of ``Options``. The verbs,
the accessors, their help and the command take it from here.
"""

import difflib
import inspect
import math
import numbers
import textwrap
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypedDict, TypeVar

import numpy as np

from aw_frames.alphabet import BUILT_IN, Alphabet

Lengths = int | tuple[int, int] | None
Labels = Hashable | Sequence[Hashable]
Words = str | bytes | Iterable[Any] | None
Function = TypeVar("Function", bound=Callable[..., Any])

EXTRAS = (
    *("k", "f_prefix", "f_suffix", "f_infix", "ratio"),
    *("palindrome", "z", "log10_p", "p_adj"),
)
SHORTEST_WORD = 3
_LONGEST_WORD = 2**60


class Options(TypedDict, total=False):
    """The options that every verb takes, besides ``column``."""

    keep: Labels
    by: Labels
    pool: bool
    alphabet: str | Alphabet
    strand: str
    circular: bool | Hashable
    mask_lowercase: bool
    window: int | None
    step: int | None
    extra: str | Sequence[str]
    sort: bool
    threads: int | None
    progress: bool | None


def _refuse(name: str, wanted: str, value: object, error: type[Exception] = ValueError) -> Any:
    raise error(f"{name} must be {wanted}, not {value!r}")


def _is_integer(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        _refuse(name, "True or False", value, TypeError)
    return bool(value)


def _count(name: str, value: Any) -> int:
    if not _is_integer(value) or value < 1:
        error = ValueError if _is_integer(value) else TypeError
        _refuse(name, "a whole number of 1 or more", value, error)
    return int(min(value, _LONGEST_WORD))


def _label(name: str, value: Any) -> Hashable:
    if not isinstance(value, Hashable):
        hint = "; give words as words=[...]" if name == "column" else ""
        raise TypeError(f"{name} must be the name of one column, not {value!r}{hint}")
    return value


def _labels(name: str, value: Any) -> tuple[Hashable, ...]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    labels = tuple(dict.fromkeys(_label(name, x) for x in (value if is_many else [value])))
    if name == "by" and not labels:
        raise ValueError("by needs at least one column; to pool all rows, pass pool=True")
    return labels


def _flag_or_label(name: str, value: Any) -> bool | Hashable:
    return bool(value) if isinstance(value, bool | np.bool_) else _label(name, value)


def _alphabet(name: str, value: Any) -> str | Alphabet:
    if not isinstance(value, Alphabet) and value not in ("auto", *BUILT_IN):
        _refuse(name, f"one of {listed(['auto', *BUILT_IN])} or aw.Alphabet('ACGTN')", value)
    return value if isinstance(value, Alphabet) else str(value)


def _strand(name: str, value: Any) -> str:
    if value not in ("forward", "both"):
        _refuse(name, "'forward' or 'both'", value)
    return str(value)


def _extras(name: str, value: Any) -> tuple[Hashable, ...]:
    extras = _labels(name, value)
    for extra in extras:
        if extra not in EXTRAS:
            raise ValueError(f"unknown extra column {extra!r}; choose from {listed(EXTRAS)}")
    return extras


def _option(default: Any, check: Callable[[str, Any], Any], meaning: str) -> Any:
    return field(default=default, metadata={"check": check, "help": meaning})


@dataclass(frozen=True)
class Query:
    """One validated query."""

    verb: str
    k: tuple[int, int] | None = None
    rho: float | None = None
    words: tuple[Any, ...] | None = None

    column: Hashable = _option(
        None,
        _label,
        "The sequence column. Default: the one named sequence or seq, else the only string column.",
    )
    keep: tuple[Hashable, ...] | None = _option(
        None,
        _labels,
        "Columns to copy to each result row. Default: id or name, else the index, else row.",
    )
    by: tuple[Hashable, ...] | None = _option(
        None, _labels, "Pool the counts of the rows that agree in these columns."
    )
    pool: bool = _option(False, _flag, "Pool the counts of all rows. No word spans two rows.")
    alphabet: str | Alphabet = _option(
        "auto", _alphabet, "auto, dna, rna, protein, text, or a custom Alphabet."
    )
    strand: str = _option(
        "forward", _strand, "forward, or both to count the reverse complement too."
    )
    circular: bool | Hashable = _option(
        False,
        _flag_or_label,
        "Let words wrap around the end: in every sequence, or where this boolean column is true.",
    )
    mask_lowercase: bool = _option(False, _flag, "Let lower-case letters break words.")
    window: int | None = _option(
        None, _count, "Analyse each window of this many positions by itself; adds start and end."
    )
    step: int | None = _option(None, _count, "The distance between windows. Default: window.")
    extra: tuple[str, ...] = _option((), _extras, f"More columns, from {', '.join(EXTRAS)}.")
    sort: bool = _option(
        True, _flag, "Put the most extreme words first. Unsorted results stream in bounded memory."
    )
    threads: int | None = _option(None, _count, "The number of threads. Default: all usable cores.")
    progress: bool | None = _option(
        None, _flag, "Show a progress bar. Default: on a terminal or in a notebook, for long work."
    )

    @property
    def lengths(self) -> tuple[int, int]:
        """The shortest and the longest word sought."""
        return self.k or (SHORTEST_WORD, _LONGEST_WORD)

    @property
    def is_pooled(self) -> bool:
        """Whether rows are counted together."""
        return self.pool or self.by is not None

    @property
    def circular_column(self) -> Hashable:
        """The column that says which rows are circular, if there is one."""
        return None if isinstance(self.circular, bool) else self.circular


OPTION_FIELDS = {option.name: option for option in fields(Query) if option.metadata}


def listed(names: Iterable[object]) -> str:
    """Join names for a message."""
    shown = list(map(repr, names))
    return ", ".join(shown[:20]) + (", ..." if len(shown) > 20 else "")


def suggestion(name: object, known: Iterable[object]) -> str:
    """Return a hint at the closest known name, or nothing."""
    by_spelling = {str(candidate).lower(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name).lower(), by_spelling, n=1)
    return f" (did you mean {by_spelling[close[0]]!r}?)" if close else ""


def make_query(
    verb: str, options: Mapping[str, Any], k: Any = None, rho: Any = None, words: Any = None
) -> Query:
    """Check the arguments of a verb."""
    checked = {}
    for name, value in options.items():
        if name not in OPTION_FIELDS:
            raise TypeError(
                f"{verb} has no option {name!r}{suggestion(name, OPTION_FIELDS)}; "
                f"the options are {', '.join(OPTION_FIELDS)}"
            )
        if value is not None:
            checked[name] = OPTION_FIELDS[name].metadata["check"](name, value)
    if verb == "score" and (words is None) == (k is None):
        raise ValueError("score takes either words=[...] or k, for all words of that length")
    query = Query(verb, _lengths(k), _threshold(verb, rho), _words(words), **checked)
    _check_combinations(query)
    return query


def _lengths(k: Any) -> tuple[int, int] | None:
    if k is None:
        return None
    bounds = tuple(k) if isinstance(k, tuple | list) else (k, k)
    if len(bounds) != 2 or not all(map(_is_integer, bounds)):
        _refuse("k", "a whole number, a range (low, high) or None for all lengths", k, TypeError)
    if bounds[0] < SHORTEST_WORD:
        _refuse("k", f"{SHORTEST_WORD} or more, since a word needs an infix", k)
    if bounds[0] > bounds[1]:
        _refuse("k", "a range (low, high) with low <= high", k)
    return int(min(bounds[0], _LONGEST_WORD)), int(min(bounds[1], _LONGEST_WORD))


def _threshold(verb: str, rho: Any) -> float | None:
    sign = {"avoided": -1, "overabundant": 1}.get(verb)
    if sign is None:
        return None
    wanted = f"a finite {'negative' if sign < 0 else 'positive'} number, such as {10 * sign}"
    if not isinstance(rho, numbers.Real) or isinstance(rho, bool):
        _refuse("rho", wanted, rho, TypeError)
    if not (math.isfinite(rho) and sign * rho > 0):
        _refuse("rho", wanted, rho)
    return float(rho)


def _words(words: Any) -> tuple[Any, ...] | None:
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


def _check_combinations(query: Query) -> None:
    conflicts = {
        "pass by or pool, not both": query.pool and query.by,
        "keep has no meaning where rows are pooled; add the columns to by": (
            query.is_pooled and query.keep
        ),
        "each window is analysed by itself; drop window, or by and pool": (
            query.window and query.is_pooled
        ),
        "a window is not a circle; drop window or circular": (
            query.window and query.circular is not False
        ),
        "step is the distance between windows; pass window too": query.step and not query.window,
    }
    for message, applies in conflicts.items():
        if applies:
            raise ValueError(message)


_ARGUMENT_HELP = {
    "data": "A sequence, a list of them, a Path, a frame, or any Arrow array or stream.",
    "words": "The words to score. Nucleotide words may use IUPAC codes.",
    "k": "The word length, 3 or more, or an inclusive range (low, high). Default: all lengths.",
    "rho": "The threshold for std. A word exactly at it is reported.",
}
HELP = _ARGUMENT_HELP | {name: option.metadata["help"] for name, option in OPTION_FIELDS.items()}


def with_options(verb: Function) -> Function:
    """Spell out ``**options`` in a verb's signature and docstring, for ``help()``."""
    signature = inspect.signature(verb)
    parameters = {name: p for name, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD}
    for name, option in OPTION_FIELDS.items():
        keyword = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
        parameters.setdefault(name, keyword)
    verb.__dict__["__signature__"] = signature.replace(parameters=list(parameters.values()))
    entries = [
        f"{name}\n{textwrap.indent(HELP[name], '    ')}" for name in parameters if name in HELP
    ]
    summary, marker, examples = inspect.cleandoc(verb.__doc__ or "").partition("\n\nExamples\n")
    verb.__doc__ = "\n".join([summary, "", "Parameters", "-" * 10, *entries]) + marker + examples
    return verb
