"""From units to the hits that a query keeps: a search, a model, and the filters after them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from aw_frames.core import scoring
from aw_frames.core.dense.counting import Shape, make_shape
from aw_frames.core.dense.phases import PhasedSearch
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Sequences
from aw_frames.core.packed import PackedText
from aw_frames.core.patterns.named_search import NamedSearch
from aw_frames.core.planner import Search, letters_for_table
from aw_frames.core.scoring import ABSENT, EVERY, Rule, make_rule, taken
from aw_frames.core.units import SHORT_UNIT, Found
from aw_frames.engine.analysis import Analysis, Store
from aw_frames.letters.named_words import Names
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.models.choice import Model
from aw_frames.results import spelling
from aw_frames.results.extras import EXTRAS
from aw_frames.results.ordering import first_of_each_unit
from aw_frames.runtime.arrays import Array

_CELLS_TRIED_FOR_TOP = 1 << 16


class WordSearch:
    """The search of one query over one vocabulary."""

    def __init__(
        self, analysis: Analysis, rule: Rule, names: Names | None, vocabulary: Vocabulary
    ) -> None:
        query, workers = analysis.query, analysis.workers
        self._analysis, self._query, self._rule = analysis, query, rule
        self._symbols = (names.encoded.vocabulary if names else vocabulary).symbols
        self._sigma = sigma = len(vocabulary.symbols)
        self._classes = names.classes(vocabulary) if names else np.arange(sigma)
        patterns = names.patterns(vocabulary) if names else None
        complement = analysis.coding.complement() if query.strand == "both" else None
        is_tested = any(EXTRAS[name].is_test for name in query.extra)
        self.model = None
        if query.model != "maximal":
            self.model = Model(
                query.model,
                sigma,
                rule.longest,
                patterns,
                complement,
                is_tested,
                workers,
                analysis.doubts,
            )
        # The bounds hold for no other E, so then all words are listed and the rule comes after.
        self.lists_all = not names and (
            rule.kind == EVERY
            or query.phase is not None
            or (self.model is not None and rule.kind != ABSENT)
        )
        if self.lists_all:
            self._require_table()
        self._search: Search | NamedSearch | PhasedSearch
        if names and patterns:
            tests_families = is_tested and not self.model and bool(patterns.are_families.any())
            mirror = np.empty(0, np.int64) if complement is None else complement
            self._search = NamedSearch(
                rule,
                patterns,
                sigma,
                names.encoded.codes,
                mirror,
                tests_families,
                workers,
                query.phase,
            )
        elif query.phase is not None:
            self._search = PhasedSearch(rule, query.phase, workers)
        else:
            listing = make_rule(EVERY, 0, rule.shortest, rule.longest)
            self._search = Search(listing if self.lists_all else rule, complement, workers)

    def _require_table(self) -> None:
        query, longest = self._query, self._rule.longest
        if letters_for_table(self._sigma, longest) < float("inf"):
            return
        who = (
            "score"
            if self._rule.kind == EVERY
            else "phase"
            if self.model is None
            else f"model={query.model!r}"
        )
        deepest = max(k for k in range(30) if letters_for_table(self._sigma, k) < float("inf"))
        words = f"all {self._sigma}^{longest} words of that length" if query.k else "all lengths"
        raise ValueError(
            f"{who} cannot list {words}; use a smaller k, at most {deepest}, "
            "or name the words with score(words=[...])"
        )

    @property
    def takes_a_table(self) -> bool:
        """Whether a count table of the longest words can stand for a unit."""
        return self._query.phase is None and (self.model is None or self.model.needs_only_a_table)

    @property
    def takes_packed_text(self) -> bool:
        """Whether a long unit of four letters need not be held as text."""
        is_plain = isinstance(self._search, Search) and not (self.model or self.lists_all)
        return is_plain and self._rule.shortest > 2 and not self._seeks_rho

    @property
    def _seeks_rho(self) -> bool:
        return self._query.rho is None and bool(self._query.verb.rho_sign) and not self.lists_all

    def shape(self) -> Shape:
        """Describe the count table that can stand for a unit."""
        return make_shape(self._sigma, self._rule.longest, 0)

    def slides(self, window: int) -> bool:
        """Tell whether overlapping windows share the work on the letters that they share."""
        return not isinstance(self._search, PhasedSearch) and self._search.slides(
            window, self._sigma
        )

    def in_store(self, store: Store) -> Found:
        """Search a unit that is counted or packed."""
        if isinstance(store, Tally):
            assert not isinstance(self._search, PhasedSearch)
            return self._kept(self._search.in_tally(store), store)
        assert isinstance(self._search, Search)
        return self._kept(self._search.in_packed(store), None)

    def in_sequences(self, units: Sequences) -> Iterator[Found]:
        """Search every unit, in order."""
        search = self._search
        if (
            isinstance(search, Search)
            and self._seeks_rho
            and len(units) == 1
            and units.sizes()[0] > SHORT_UNIT
        ):
            search = self._for_top(search, units)
        for found in search.in_sequences(units):
            yield self._kept(found, units)

    def _for_top(self, search: Search, unit: Sequences) -> Search:
        """Take a threshold from the short words: the last of their top is no stronger than ours."""
        rule, cells = self._rule, max(_CELLS_TRIED_FOR_TOP, 16 * (self._query.top or 0))
        depth = int(np.log(cells) / np.log(max(self._sigma, 2)) + 1e-9)
        if rule.shortest <= depth < rule.longest:
            for found in replace(search, rule=rule._replace(longest=depth)).in_sequences(unit):
                for hits in self._kept(found, unit).blocks:
                    if len(hits) == self._query.top:
                        rho = float(scoring.scores(hits).std[-1])
                        return replace(
                            search, rule=make_rule(rule.kind, rho, rule.shortest, rule.longest)
                        )
        return search

    def _kept(self, found: Found, counted: Sequences | Tally | None) -> Found:
        query, blocks = self._query, found.blocks
        if query.only or isinstance(query.k, frozenset):
            blocks = map(partial(self._of_wanted_shape, found.codes), filter(len, blocks))
        if self.model and counted is not None:
            blocks = self.model.applied(Found(blocks, found.codes), counted, self._classes).blocks
        if self.lists_all and self._rule.kind != EVERY:
            blocks = (taken(hits, scoring.meets(self._rule, hits)) for hits in blocks)
        return Found(first_of_each_unit(blocks, query.top) if query.top else blocks, found.codes)

    def _of_wanted_shape(self, codes: Array | PackedText, hits: Array) -> Array:
        query = self._query
        if isinstance(query.k, frozenset):
            hits = taken(hits, np.isin(hits["length"], list(query.k)))
        if query.only:
            offsets = np.append(0, np.cumsum(hits["length"]))
            spelled = spelling.spell(hits, offsets[-1], codes, self._symbols)
            signs = spelling.against_mirror(spelled, offsets, self._analysis.coding)
            hits = taken(hits, signs == 0 if query.only == "palindromes" else signs <= 0)
        return hits
