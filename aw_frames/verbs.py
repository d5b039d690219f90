"""The verbs. Each is declared here once; the accessors and the command are made from ``VERBS``."""

import inspect
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple, TypeVar, Unpack

import pyarrow as pa

from aw_frames.frames.computed_keys import with_key_columns
from aw_frames.query import checks
from aw_frames.query.options import OPTION_FIELDS, Lengths, Options, Query, Verb, Words
from aw_frames.query.signatures import spell_out
from aw_frames.results.extras import EXTRAS
from aw_frames.results.schema import (
    count_columns,
    location_columns,
    no_columns,
    profile_columns,
    word_columns,
)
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

    data, query = with_key_columns(data, VERBS[name].verb, arguments)
    return pa.RecordBatchReader.from_batches(*start(query, open_source(data, query)))


def _in_engine(module: str, name: str) -> Any:
    return getattr(import_module(f"aw_frames.engine.{module}"), name)  # Numba


def _later(module: str, name: str) -> Callable[[], Any]:
    return partial(_in_engine, module, name)


def _options_but(*names: str) -> tuple[str, ...]:
    return tuple(name for name in OPTION_FIELDS if name not in names)


def _word_verb(name: str, *examples: str, rho_sign: int = 0) -> Verb:
    """Describe a verb whose rows are words with their ``f``, ``E`` and ``std``."""
    return Verb(
        name, word_columns, _later("word_scores", "WordScores"), examples, tuple(EXTRAS), rho_sign
    )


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


def _needs_words(query: Query) -> None:
    if query.words is None:
        raise ValueError("locate needs the words to look for, as in words=['GAATTC']")


_ONE_ROW = "a position belongs to one row, so copy columns with keep="


@_declare(
    Verb(
        "locate",
        location_columns,
        _later("locations", "Locations"),
        ("genome.fa.gz --enzymes EcoRI,BamHI -o sites.bed",),
        check=_needs_words,
        options=_options_but("by", "pool", "window", "step", "model", "top", "only", "extra"),
        remedies={"by": _ONE_ROW, "pool": _ONE_ROW, "window": "to count in windows, use score"},
    )
)
def locate(
    data: object, words: Words, *, column: Hashable = None, **options: Unpack[Options]
) -> pa.RecordBatchReader:
    """List where the named words occur, in order of position.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.locate("AGCGCGACGTCTGTGT", ["GNC"]).read_all()["start"].to_pylist()
    [5, 8]
    """
    return _stream("locate", data, {"column": column, "words": words, **options})


def _check_absent_from(query: Query) -> None:
    if query.own["reference"].data is None:
        raise TypeError("absent_from needs a reference, in any form that data may have")
    if not checks.flag("minimal", query.own["minimal"]) and query.k is None:
        raise ValueError("minimal=False needs k, since every longer word is absent too")


@_declare(
    Verb(
        "absent_from",
        count_columns,
        _later("absence", "Absence"),
        ("viruses.fa --reference host.fa.gz -k 1-12 --strand both",),
        check=_check_absent_from,
        options=_options_but("model", "phase", "top", "extra"),
        shortest=(1, 1),
    )
)
def absent_from(
    data: object,
    reference: object,
    k: Lengths = None,
    minimal: bool = True,
    *,
    column: Hashable = None,
    **options: Unpack[Options],
) -> pa.RecordBatchReader:
    """Find the words that occur in a sequence but nowhere in the reference, shortest first.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.absent_from("ACGGT", "ACAAC").read_all()["word"].to_pylist()
    ['G', 'T']
    """
    own = {"reference": reference, "k": k, "minimal": minimal}
    return _stream("absent_from", data, {"column": column, **own, **options})


def _check_metric(query: Query) -> None:
    metric = checks.one_of("tetra", "delta", "lw")("metric", query.own["metric"])
    if query.k and metric != "lw":
        raise ValueError(f"metric={metric!r} has words of a fixed length; drop k, or use 'lw'")


@_declare(
    Verb(
        "distances",
        profile_columns,
        _later("profiles", "Profiles"),
        ("assemblies/ --by file --metric tetra --plot distances.png",),
        check=_check_metric,
        options=_options_but("pool", "model", "phase", "top", "only", "extra"),
        remedies={"pool": "it would leave one sequence, so group the rows with by="},
        shortest=(2, 2),
        across_units=_later("distances", "distances"),
    )
)
def distances(
    data: object,
    metric: str = "tetra",
    *,
    k: Lengths = None,
    column: Hashable = None,
    **options: Unpack[Options],
) -> pa.RecordBatchReader:
    """Compare each pair of sequences or groups by their words.

    Examples
    --------
    >>> import aw_frames as aw
    >>> round(aw.distances(["ACAAC", "ACGGT"], metric="lw").read_all()["distance"][0].as_py(), 6)
    3.256944
    """
    return _stream("distances", data, {"column": column, "metric": metric, "k": k, **options})


@_declare(
    Verb(
        "extract",
        no_columns,
        _later("analysis", "Analysis"),
        ("genome.gbk --regions genome.gbk --region-type CDS -o genes.parquet",),
        options=("column", "keep", "circular", "threads", "progress"),
        across_units=_later("extraction", "extraction"),
    )
)
def extract(
    data: object, regions: object, *, column: Hashable = None, **options: Unpack[Options]
) -> pa.RecordBatchReader:
    """Cut out regions: a row for each, with its ``sequence`` as its own strand reads.

    Examples
    --------
    >>> import aw_frames as aw, pandas as pd
    >>> genome = pd.DataFrame({"id": ["c"], "sequence": ["ATGCCCTAA"]})
    >>> gene = pd.DataFrame({"chrom": ["c"], "start": [0], "end": [4], "strand": ["-"]})
    >>> aw.extract(genome, gene).read_all()["sequence"].to_pylist()
    ['GCAT']
    """
    return _stream("extract", data, {"column": column, "regions": regions, **options})
