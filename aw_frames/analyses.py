"""The verbs: check the options, open the data and return a stream of record batches."""

from collections.abc import Hashable
from typing import Any, Unpack

import pyarrow as pa

from aw_frames.options import Lengths, Options, Query, Words, make_query, with_options


@with_options
def avoided(
    data: Any, *, k: Lengths = None, rho: float, column: Hashable = None, **options: Unpack[Options]
) -> pa.RecordBatchReader:
    """Find the words with ``std <= rho``, absent ones included; ``rho`` is negative.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.avoided("AGCGCGACGTCTGTGT", k=3, rho=-0.4).read_all()["word"].to_pylist()
    ['TCG', 'TGC', 'AGT', 'GAG', 'GCT', 'CGT', 'GTG']
    """
    return stream(make_query("avoided", {"column": column, **options}, k, rho), data)


@with_options
def overabundant(
    data: Any, *, k: Lengths = None, rho: float, column: Hashable = None, **options: Unpack[Options]
) -> pa.RecordBatchReader:
    """Find the words with ``std >= rho``; ``rho`` is positive.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.overabundant("AGCGCGACGTCTGTGT", k=3, rho=0.7).read_all()["word"].to_pylist()
    ['TGT', 'TCT']
    """
    return stream(make_query("overabundant", {"column": column, **options}, k, rho), data)


@with_options
def minimal_absent(
    data: Any, *, k: Lengths = None, column: Hashable = None, **options: Unpack[Options]
) -> pa.RecordBatchReader:
    """Find the words that do not occur although their prefix and their suffix do.

    Examples
    --------
    >>> import aw_frames as aw
    >>> aw.minimal_absent("ACAAC").read_all()["word"].to_pylist()
    ['CAC', 'AACA', 'AAA']
    """
    return stream(make_query("minimal_absent", {"column": column, **options}, k), data)


@with_options
def score(
    data: Any,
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
    return stream(make_query("score", {"column": column, **options}, k, words=words), data)


def stream(query: Query, data: Any) -> pa.RecordBatchReader:
    """Run a query on anything that the verbs accept."""
    # Imported here so that importing the package does not import Numba.
    from aw_frames.engine.run import start
    from aw_frames.inputs import open_source

    return pa.RecordBatchReader.from_batches(*start(query, open_source(data, query)))
