"""One query bound to an alphabet: turns encoded units or a count table into batches."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pyarrow as pa

from aw_frames.alphabet import Coding
from aw_frames.arrow.batches import BatchBuilder, Labels
from aw_frames.arrow.letters import Encoder, Vocabulary, code_type
from aw_frames.arrow.names import Names
from aw_frames.core import scoring
from aw_frames.core.layout import Sequences
from aw_frames.core.naming import NamedSearch
from aw_frames.core.search import Search, letters_for_table
from aw_frames.core.tally import Tally
from aw_frames.options import SHORTEST_WORD, Query
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.workers import Workers

Batches = Iterator[pa.RecordBatch]

_KINDS = {
    "avoided": scoring.AVOIDED,
    "overabundant": scoring.OVERABUNDANT,
    "minimal_absent": scoring.ABSENT,
    "score": scoring.EVERY,
}


class Analysis:
    """What all jobs of a query share."""

    def __init__(self, query: Query, coding: Coding, schema: pa.Schema, workers: Workers) -> None:
        _check_alphabet(query, coding)
        self.query, self.coding, self.workers = query, coding, workers
        self.encoder = Encoder(coding, query, workers)
        self.largest_unit = 0
        self._names = Names(query, coding, schema.field("word").type) if query.words else None
        lengths = (SHORTEST_WORD, self._names.longest) if self._names else query.lengths
        self.rule = scoring.make_rule(_KINDS[query.verb], query.rho or 0.0, *lengths)
        self._builder = BatchBuilder(schema, query, coding, self.rule.kind)
        self._lists_all_words = query.verb == "score" and not query.words
        if coding.letters:
            self._check_listable(len(coding.letters))

    @property
    def letters_for_tally(self) -> float:
        """The size from which a unit is counted piece by piece instead of being held."""
        if not self.coding.is_bytewise or self.query.window:
            return float("inf")
        return letters_for_table(len(self.coding.letters), self.rule.longest)

    def new_tally(self, most_tables: int) -> Tally:
        """Start a count table for one unit."""
        return Tally(self._fixed_search.shape(len(self.coding.letters)), most_tables)

    def of_tally(self, tally: Tally, keys: list[pa.Array]) -> Batches:
        """Yield the result of a counted unit."""
        self.largest_unit = max(self.largest_unit, tally.letters)
        if tally.letters:
            labels = self._labels(keys, self.encoder.vocabulary, None)
            yield from self._builder.batches(self._fixed_search.in_tally(tally), labels)

    def of_units(self, units: Sequences, vocabulary: Vocabulary, keys: list[pa.Array]) -> Batches:
        """Yield the result of encoded units, which have a row of keys each."""
        self.largest_unit = max(self.largest_unit, int(units.sizes().max(initial=0)))
        if self.coding.letters:
            yield from self._search(units, self._fixed_search, self._labels(keys, vocabulary, None))
        elif self._lists_all_words:
            for number in range(len(units)):
                unit, own = _over_own_letters(units.units(number, number + 1), vocabulary)
                self._check_listable(unit.sigma)
                own_keys = [key[number : number + 1] for key in keys]
                labels = self._labels(own_keys, own, np.array([unit.sigma]))
                yield from self._search(unit, self._new_search(own), labels)
        else:
            sigmas = units.distinct_letters() if "p_adj" in self.query.extra else None
            labels = self._labels(keys, vocabulary, sigmas)
            yield from self._search(units, self._new_search(vocabulary), labels)

    def _search(self, units: Sequences, search: Search | NamedSearch, labels: Labels) -> Batches:
        if units.sigma or self._names:
            for found in search.in_sequences(units):
                yield from self._builder.batches(found, labels)

    @cached_property
    def _fixed_search(self) -> Search | NamedSearch:
        return self._new_search(self.encoder.vocabulary)

    def _new_search(self, vocabulary: Vocabulary) -> Search | NamedSearch:
        both, names = self.query.strand == "both", self._names
        if names:
            patterns = names.patterns(vocabulary)
            return NamedSearch(self.rule, patterns, names.encoded.codes, both, self.workers)
        return Search(self.rule, self.coding.complement() if both else None, self.workers)

    def _labels(self, keys: list[pa.Array], vocabulary: Vocabulary, sigmas: Array | None) -> Labels:
        return Labels(keys, self._names.encoded.vocabulary if self._names else vocabulary, sigmas)

    def _check_listable(self, sigma: int) -> None:
        if self._lists_all_words and letters_for_table(sigma, self.rule.longest) == float("inf"):
            raise ValueError(
                f"score cannot list all {sigma}^{self.rule.longest} words of that length; "
                "use a smaller k, or name the words with words=[...]"
            )


def _check_alphabet(query: Query, coding: Coding) -> None:
    needs_complement = {
        "strand='both'": query.strand == "both",
        "the palindrome column": "palindrome" in query.extra,
    }
    for what, is_asked in needs_complement.items():
        if is_asked and not coding.partners:
            raise ValueError(
                f"{what} needs nucleotides, but the alphabet is {coding.name}, which has no "
                "complement; drop it, or pass alphabet='dna'"
            )
    if query.mask_lowercase and not coding.letters:
        raise ValueError(
            f"mask_lowercase has no meaning for {coding.name}, where case tells letters apart; "
            "drop it, or pass alphabet='dna' or 'protein'"
        )


def _over_own_letters(unit: Sequences, vocabulary: Vocabulary) -> tuple[Sequences, Vocabulary]:
    """Recode a unit, whose rows are neighbours, over only the letters that occur in it."""
    start = unit.starts[0]
    present, codes = np.unique(unit.codes[start : unit.stops[-1]], return_inverse=True)
    letters = present[present < unit.sigma]
    codes = codes.astype(code_type(len(letters)))
    slices = unit.starts - start, unit.stops - start, unit.circular, unit.first
    own = Vocabulary(vocabulary.symbols[letters], vocabulary.tokens)
    return Sequences(codes, len(letters), *slices), own
