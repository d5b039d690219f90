"""The verbs. Each is declared here once; the accessors and the command are made from ``VERBS``."""

import inspect
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar, Unpack

import pyarrow as pa

from aw_frames.query.arguments import make_query
from aw_frames.query.options import Lengths, Options, Query, Verb, Words
from aw_frames.query.signatures import spell_out
from aw_frames.results.extras import EXTRAS
from aw_frames.results.schema import word_columns
from aw_frames.sources.dispatch import open_source

Function = TypeVar("Function", bound=Callable[..., pa.RecordBatchReader])


class Declared(NamedTuple):
    """A verb, and what its function shows to users."""

    verb: Verb
    summary: str
    arguments: dict[str, inspect.Parameter]  # its own, such as k; not data or the options


VERBS: dict[str, Declared] = {}


def _declare(verb: Verb) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        signature = inspect.signature(function)
        shared = ("data", "column", "options")
        own = {name: p for name, p in signature.parameters.items() if name not in shared}
        summary = (function.__doc__ or "").partition("\n")[0]
        VERBS[verb.name] = Declared(replace(verb, arguments=tuple(own)), summary, own)
        spell_out(function, verb, signature)
        return function

    return register


def _stream(name: str, data: object, arguments: Mapping[str, object]) -> pa.RecordBatchReader:
    from aw_frames.engine.run import start  # Numba

    query = make_query(VERBS[name].verb, arguments)
    return pa.RecordBatchReader.from_batches(*start(query, open_source(data, query)))


def _word_scores() -> type:
    from aw_frames.engine.word_scores import WordScores  # Numba

    return WordScores


def _word_verb(name: str, *examples: str, rho_sign: int = 0) -> Verb:
    """Describe a verb whose rows are words with their ``f``, ``E`` and ``std``."""
    return Verb(name, word_columns, _word_scores, examples, tuple(EXTRAS), rho_sign)


def _needs_words_or_k(query: Query) -> None:
    if (query.words is None) == (query.k is None):
        raise ValueError("score takes either words=[...] or k, for all words of that length")


@_declare(
    _word_verb(
        "avoided",
        "genome.fa.gz -k 6 --rho -10",
        "genome.fa.gz --rho -10 --strand both --extra z,palindrome -o words.parquet",
        "assemblies/ -k 4-8 --rho -5 --by file -o words.tsv",
        rho_sign=-1,
    )
)
def avoided(
    data: object,
    *,
    k: Lengths = None,
    rho: float | None = None,
    column: Hashable = None,
    **options: Unpack[Options],
) -> pa.RecordBatchReader:
    """Find the words with ``std <= rho``, absent ones included; ``rho`` is negative.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.avoided("AGCGCGACGTCTGTGT", k=3, rho=-0.4).read_all()["word"].to_pylist()
    ['TCG', 'TGC', 'AGT', 'GAG', 'GCT', 'CGT', 'GTG']
    """
    return _stream("avoided", data, {"column": column, "k": k, "rho": rho, **options})


@_declare(_word_verb("overabundant", "reads.fq.gz -k 8 --rho 10 --pool", rho_sign=1))
def overabundant(
    data: object,
    *,
    k: Lengths = None,
    rho: float | None = None,
    column: Hashable = None,
    **options: Unpack[Options],
) -> pa.RecordBatchReader:
    """Find the words with ``std >= rho``; ``rho`` is positive.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.overabundant("AGCGCGACGTCTGTGT", k=3, rho=0.7).read_all()["word"].to_pylist()
    ['TGT', 'TCT']
    """
    return _stream("overabundant", data, {"column": column, "k": k, "rho": rho, **options})


@_declare(_word_verb("minimal_absent", "genome.fa.gz --no-sort -o absent.parquet"))
def minimal_absent(
    data: object, *, k: Lengths = None, column: Hashable = None, **options: Unpack[Options]
) -> pa.RecordBatchReader:
    """Find the words that do not occur although their prefix and their suffix do.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.minimal_absent("ACAAC").read_all()["word"].to_pylist()
    ['CAC', 'AACA', 'AAA']
    """
    return _stream("minimal_absent", data, {"column": column, "k": k, **options})


@_declare(
    replace(
        _word_verb("score", "genome.fa.gz --words GAATTC,CCWGG --window 100000 --plot sites.png"),
        check=_needs_words_or_k,
    )
)
def score(
    data: object,
    words: Words = None,
    *,
    k: Lengths = None,
    column: Hashable = None,
    **options: Unpack[Options],
) -> pa.RecordBatchReader:
    """Score the named words, or all words of length ``k``, whatever their ``std``.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.score("AGCGCGACGTCTGTGT", ["GNG"]).read_all().select(["word", "f"]).to_pylist()
    [{'word': 'GNG', 'f': 3}]
    """
    return _stream("score", data, {"column": column, "k": k, "words": words, **options})
