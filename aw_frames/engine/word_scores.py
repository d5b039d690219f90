"""The analysis behind avoided, overabundant, minimal_absent and score."""

import math

import numpy as np
import pyarrow as pa

from aw_frames.core import packed, scoring
from aw_frames.core.dense.tally import Tally, require_table
from aw_frames.core.layout import Sequences
from aw_frames.core.packed_unit import PackedUnit
from aw_frames.engine import own_letters
from aw_frames.engine.analysis import Analysis, Batches, Setting, Store
from aw_frames.engine.word_search import WordSearch
from aw_frames.letters.named_words import Names
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.query.checks import SHORTEST_WORD
from aw_frames.results.batches import BatchBuilder, Legend, too_large
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.messages import warn

LETTERS_FOR_PACKING = 1 << 22
_WEAKEST_RHO = 1e-300
_KINDS = {
    "avoided": scoring.AVOIDED,
    "overabundant": scoring.OVERABUNDANT,
    "minimal_absent": scoring.ABSENT,
    "score": scoring.EVERY,
}


class WordScores(Analysis):
    """Turns encoded units, or a count table, into scored words."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        query, coding, schema = self.query, self.coding, self.schema
        self._largest_unit = 0
        self._names = Names(query, coding, schema.field("word").type) if query.words else None
        lengths = (SHORTEST_WORD, self._names.longest) if self._names else query.lengths
        rho = query.rho or query.verb.rho_sign * _WEAKEST_RHO
        self.rule = scoring.make_rule(_KINDS[query.verb.name], rho, *lengths)
        self._builder = BatchBuilder(schema, query, coding, self.rule.kind, self.workers)
        self._lists_all_words = self.rule.kind == scoring.EVERY and not (
            query.words or query.top or query.only
        )
        # Without a fixed alphabet, this one only checks what can be checked at the call.
        stand_in = Vocabulary(np.arange(2))
        self._search = self._new_search(self.encoder.vocabulary if coding.letters else stand_in)
        if coding.letters and self._lists_all_words and query.sort:
            require_table(self._search.shape(), 0)
            self._require_room(1, "a sorted list")

    @property
    def table_depth(self) -> int:
        """The longest word sought, if a count table can stand for a unit."""
        return self.rule.longest if self._search.takes_a_table else 0

    def new_tally(self, most_tables: int) -> Tally:
        """Start a count table for one unit."""
        return Tally(self._search.shape(), most_tables)

    @property
    def letters_for_store(self) -> float:
        """The size from which a unit is not held as text, but counted or packed as it comes."""
        return LETTERS_FOR_PACKING if self._packs else self.letters_for_tally

    @property
    def _packs(self) -> bool:
        has_bases = self.coding.is_bytewise and len(self.coding.letters) == packed.SIGMA
        has_no_table = self.letters_for_tally == float("inf") and not self.query.window
        return has_bases and has_no_table and self._search.takes_packed_text

    def new_store(self, most_tables: int) -> Store:
        """Start to count or pack one unit."""
        return PackedUnit(self.rule.longest) if self._packs else self.new_tally(most_tables)

    def of_store(self, store: Store, keys: list[pa.Array]) -> Batches:
        """Yield the result of a counted or packed unit."""
        self._largest_unit = max(self._largest_unit, store.letters)
        if store.letters if isinstance(store, Tally) else store.longest_word >= self.rule.shortest:
            legend = self._legend(keys, self.encoder.vocabulary, None)
            yield from self._builder.batches(self._search.in_store(store), legend)

    def of_units(self, units: Sequences, vocabulary: Vocabulary, keys: list[pa.Array]) -> Batches:
        """Yield the result of encoded units, which have a row of keys each."""
        self._largest_unit = max(self._largest_unit, int(units.sizes().max(initial=0)))
        if self.coding.letters:
            yield from self._found(units, self._search, self._legend(keys, vocabulary, None))
        elif self._search.lists_all or self._search.model:
            yield from self._over_own_letters(units, vocabulary, keys)
        else:
            sigmas = units.distinct_letters() if "p_adj" in self.query.extra else None
            legend = self._legend(keys, vocabulary, sigmas)
            yield from self._found(units, self._new_search(vocabulary), legend)

    def _over_own_letters(
        self, units: Sequences, vocabulary: Vocabulary, keys: list[pa.Array]
    ) -> Batches:
        is_plain_list = (
            self._lists_all_words and not self._search.model and self.query.phase is None
        )
        for first, own in own_letters.runs(units, self.rule.longest if is_plain_list else None):
            own_keys = [key[first : first + len(own.units)] for key in keys]
            letters = own.vocabulary(vocabulary)
            search = self._new_search(letters)
            if len(own.units) == 1:
                yield from self._found(
                    own.units, search, self._legend(own_keys, letters, own.sigmas)
                )
                continue
            for found in search.in_sequences(own.units) if own.units.sigma else ():
                yield from self._builder.batches(
                    own.restored(found), Legend(own_keys, vocabulary, own.sigmas)
                )

    def slides(self, window: int, vocabulary: Vocabulary) -> bool:
        """Tell whether overlapping windows share the work on the letters that they share."""
        if self.coding.letters:
            return self._search.slides(window)
        return not self._search.lists_all and self._new_search(vocabulary).slides(window)

    def _found(self, units: Sequences, search: WordSearch, legend: Legend) -> Batches:
        if units.sigma or self._names:
            for found in search.in_sequences(units):
                yield from self._builder.batches(found, legend)

    def _new_search(self, vocabulary: Vocabulary) -> WordSearch:
        return WordSearch(self, self.rule, self._names, vocabulary)

    def _legend(self, keys: list[pa.Array], vocabulary: Vocabulary, sigmas: Array | None) -> Legend:
        return Legend(keys, self._names.encoded.vocabulary if self._names else vocabulary, sigmas)

    def require_room_for_frame(self) -> None:
        """Refuse a list of all words that cannot fit twice: as batches, and as a frame."""
        if self._lists_all_words:
            self._require_room(2, "a frame")

    def _require_room(self, copies: int, what: str) -> None:
        lengths = range(self.rule.shortest, self.rule.longest + 1)
        words = sum(len(self.coding.letters) ** length for length in lengths)
        memory.require(
            copies * words * (self.rule.longest + 8 * (len(self.schema) - 1)),
            f"{what} of {words:,} words",
            too_large(self.query),
        )

    def explain_empty_result(self) -> None:
        """Warn if no unit was long enough for any word."""
        query, rule, largest = self.query, self.rule, self._largest_unit
        needed = 4 * rule.least_balance / (2 if query.strand == "both" else 1)
        unit = "window" if query.window else "group" if query.is_pooled else "sequence"
        if (
            query.rho is not None
            and 0 < largest < needed
            and rule.shortest > 2
            and not self._search.lists_all
        ):
            more = (
                "a larger window"
                if query.window
                else "pool=True or by= to count more rows together"
            )
            letters = math.ceil(min(needed, 1e18))
            cause = f"at rho={query.rho:g}, which needs {letters:,} letters or more"
            remedy = f"use {more}, or a weaker rho (closer to 0)"
        elif 0 < largest < rule.shortest - 1:
            cause, remedy = f"of length {rule.shortest}", "use a smaller k"
        else:
            return
        warn(
            f"no {unit} is long enough to give any word {cause}: "
            f"the longest has {largest:,}; {remedy}"
        )
