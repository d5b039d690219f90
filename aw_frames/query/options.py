"""The description of a query: every option, its meaning and its checks.

A new option is a field of ``Query`` and, for editors, a line of ``Options``. The verbs,
the accessors, their help and the command take it from here.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypedDict

import pyarrow as pa

from aw_frames.alphabet import Alphabet
from aw_frames.query import checks
from aw_frames.query.checks import LONGEST_WORD, SHORTEST_BY_DEFAULT, SHORTEST_WORD

Lengths = int | tuple[int, int] | range | set[int] | frozenset[int] | None
Labels = Hashable | Sequence[Hashable]
Words = str | bytes | Iterable[Any] | None


class Options(TypedDict, total=False):
    """The options that every verb takes, besides ``column``."""

    keep: Labels
    by: Labels
    pool: bool
    alphabet: str | Alphabet
    strand: str
    circular: bool | Hashable
    mask_lowercase: bool
    gaps: str
    window: int | None
    step: int | None
    model: str | int
    phase: int | None
    top: int | None
    only: str | None
    extra: str | Sequence[str]
    sort: bool
    threads: int | None
    progress: bool | None


class Unstated(str):
    """A default that was not asked for, and so settles no doubt."""


def _option(default: Any, check: Callable[[str, object], object], meaning: str) -> Any:
    return field(default=default, metadata={"check": check, "help": meaning})


@dataclass(frozen=True)
class Query:
    """One validated query."""

    verb: "Verb"
    k: tuple[int, int] | frozenset[int] | None = None
    rho: float | None = None
    words: tuple[Any, ...] | None = None
    own: Mapping[str, Any] = field(default_factory=dict)  # the verb's other arguments

    column: Hashable = _option(
        None,
        checks.label,
        "The sequence column. Default: the one named sequence or seq, else the only string column.",
    )
    keep: tuple[Hashable, ...] | None = _option(
        None,
        checks.labels,
        "Columns to copy to each result row. Default: id or name, else the index, else row.",
    )
    by: tuple[Hashable, ...] | None = _option(
        None, checks.labels, "Pool the counts of the rows that agree in these columns."
    )
    pool: bool = _option(False, checks.flag, "Pool the counts of all rows. No word spans two rows.")
    alphabet: str | Alphabet = _option(
        "auto", checks.alphabet, "auto, dna, rna, protein, text, or a custom Alphabet."
    )
    strand: str = _option(
        "forward",
        checks.one_of("forward", "both"),
        "forward, or both to count the reverse complement too.",
    )
    circular: bool | Hashable = _option(
        False,
        checks.flag_or_label,
        "Let words wrap around the end: in every sequence, or where this boolean column is true.",
    )
    mask_lowercase: bool = _option(False, checks.flag, "Let lower-case letters break words.")
    gaps: str = _option(
        Unstated("drop"),
        checks.one_of("drop", "break"),
        "drop to join the letters around - and ., or break to end words there.",
    )
    window: int | None = _option(
        None,
        checks.count,
        "Analyse each window of this many positions by itself; adds start and end.",
    )
    step: int | None = _option(None, checks.count, "The distance between windows. Default: window.")
    model: str | int = _option(
        "maximal",
        checks.model,
        "What E comes from: maximal, a Markov order such as 1, karlin or pevzner.",
    )
    phase: int | None = _option(
        None, checks.phase, "Count only words that start at this offset, modulo 3: 0 for codons."
    )
    top: int | None = _option(
        None, checks.count, "Keep this many of the most extreme words of each sequence or group."
    )
    only: str | None = _option(
        None,
        checks.one_of("palindromes", "canonical"),
        "Keep only palindromes, or with both strands the canonical word of each pair.",
    )
    extra: tuple[str, ...] = _option((), checks.labels, "More columns, from {extras}.")
    sort: bool = _option(
        True,
        checks.flag,
        "Put the most extreme words first. Unsorted results stream in bounded memory.",
    )
    threads: int | None = _option(
        None, checks.count, "The number of threads. Default: all usable cores."
    )
    progress: bool | None = _option(
        None,
        checks.flag,
        "Show a progress bar. Default: on a terminal or in a notebook, for long work.",
    )

    @property
    def lengths(self) -> tuple[int, int]:
        """The shortest and the longest word sought."""
        return (min(self.k), max(self.k)) if self.k else (self.verb.shortest[1], LONGEST_WORD)

    @property
    def is_pooled(self) -> bool:
        """Whether rows are counted together."""
        return self.pool or self.by is not None

    @property
    def circular_column(self) -> Hashable:
        """The column that says which rows are circular, if there is one."""
        return None if isinstance(self.circular, bool) else self.circular


OPTION_FIELDS = {option.name: option for option in fields(Query) if option.metadata}


@dataclass(frozen=True)
class Verb:
    """All that the layers below the public functions know of a verb."""

    name: str
    # The columns after the keys, given the type of a word.
    columns: Callable[[Query, pa.DataType], list[pa.Field]]
    # Returns the engine's ``Analysis`` for this verb, which needs Numba.
    analysis: Callable[[], type]
    examples: tuple[str, ...]  # of the command
    extras: tuple[str, ...] = ()
    rho_sign: int = 0
    arguments: tuple[str, ...] = ()  # its own, such as k; taken from its function
    check: Callable[[Query], None] | None = None
    options: tuple[str, ...] = tuple(OPTION_FIELDS)  # those that have a meaning for it
    remedies: Mapping[str, str] = field(default_factory=dict)  # for options that have none
    shortest: tuple[int, int] = (SHORTEST_WORD, SHORTEST_BY_DEFAULT)  # k at least, and by default
    # For a verb whose rows do not each follow from one unit: returns a function that takes the
    # query and a source, and gives the schema and the batches.
    across_units: Callable[[], Callable[..., Any]] | None = None

    def __str__(self) -> str:
        return self.name
