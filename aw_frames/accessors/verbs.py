"""The verbs as methods, which every accessor inherits."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any, Generic, TypeVar, Unpack

from aw_frames.options import Lengths, Options, Query, Words, make_query, with_options

Result = TypeVar("Result")


class Verbs(ABC, Generic[Result]):
    """Find avoided, overabundant and absent words in a column of sequences."""

    def __init__(self, data: Any) -> None:
        self._data = data

    @abstractmethod
    def _run(self, query: Query) -> Result: ...

    @with_options
    def avoided(
        self, column: Hashable = None, *, k: Lengths = None, rho: float, **options: Unpack[Options]
    ) -> Result:
        """Find the words with ``std <= rho``, absent ones included; ``rho`` is negative."""
        return self._run(make_query("avoided", {"column": column, **options}, k, rho))

    @with_options
    def overabundant(
        self, column: Hashable = None, *, k: Lengths = None, rho: float, **options: Unpack[Options]
    ) -> Result:
        """Find the words with ``std >= rho``; ``rho`` is positive."""
        return self._run(make_query("overabundant", {"column": column, **options}, k, rho))

    @with_options
    def minimal_absent(
        self, column: Hashable = None, *, k: Lengths = None, **options: Unpack[Options]
    ) -> Result:
        """Find the words that do not occur although their prefix and their suffix do."""
        return self._run(make_query("minimal_absent", {"column": column, **options}, k))

    @with_options
    def score(
        self,
        column: Hashable = None,
        *,
        words: Words = None,
        k: Lengths = None,
        **options: Unpack[Options],
    ) -> Result:
        """Score the named words, or all words of length ``k``, whatever their ``std``."""
        if words is None and k is None and isinstance(column, list):  # as in aw.score(data, words)
            column, words = None, column
        return self._run(make_query("score", {"column": column, **options}, k, words=words))
