"""Read the reference of ``absent_from`` once, as one pooled unit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Sequences, lay_out, one_row
from aw_frames.core.reference.absent_words import with_short_circles_as_turns
from aw_frames.core.reference.indexes import SuffixIndex, WordTable, suffix_index, word_table
from aw_frames.engine.analysis import Analysis, Batches, Store
from aw_frames.engine.rows import sequence_type
from aw_frames.engine.run import batches_of, prepare
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.query.codings import TOKENS, Coding
from aw_frames.query.columns import choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.workers import Workers
from aw_frames.sources.dispatch import open_source
from aw_frames.sources.source import Source


class Reference(NamedTuple):
    """A reference that is ready."""

    lookup: WordTable | SuffixIndex
    codes: dict[object, int]  # of its symbols
    coding: Coding
    shortest_circle: int | None  # of those that were unrolled


class _Indexer(Analysis):
    """Takes the one unit, and yields no rows."""

    result: Reference | None = None

    @property
    def table_depth(self) -> int:
        return self.query.lengths[1]

    @property
    def _complement(self) -> Array | None:
        return self.coding.complement() if self.query.strand == "both" else None

    def of_store(self, store: Store, keys: list[pa.Array]) -> Batches:
        assert isinstance(store, Tally)
        table = word_table(store.finish(), store.shape, self._complement)
        if table.occurs.any():
            self.result = Reference(table, self.encoder.vocabulary.codes(), self.coding, None)
        yield from ()

    def of_units(self, units: Sequences, vocabulary: Vocabulary, keys: list[pa.Array]) -> Batches:
        if units.distinct_letters().any():
            self.result = self.indexed(units, vocabulary)
        yield from ()

    def indexed(self, unit: Sequences, vocabulary: Vocabulary) -> Reference:
        unit, shortest_circle = with_short_circles_as_turns(unit)
        index = suffix_index(lay_out(unit, self.table_depth, self._complement), self.workers)
        return Reference(index, vocabulary.codes(), self.coding, shortest_circle)


def read_reference(data: object, query: Query, coding: Coding, doubts: Doubts) -> Reference:
    """Count or index a reference under the options of a query."""
    verb = replace(query.verb, analysis=lambda: _Indexer)
    own = replace(
        query, verb=verb, own={}, by=None, keep=None, pool=True, window=None, step=None, only=None
    )
    names = getattr(data, "column_names", getattr(data, "columns", ()))
    own = replace(own, column=own.column if own.column in list(names) else None)
    own = own if own.circular_column in [None, *names] else replace(own, circular=False)
    try:
        return _read(open_source(data, own), own, coding, doubts)
    except ValueError as error:
        raise ValueError(f"in the reference, {error}") from None


def _read(source: Source, query: Query, coding: Coding, doubts: Doubts) -> Reference:
    name = (source.columns or choose_columns(query, source.header())).sequence
    if pa.types.is_large_list(sequence_type(source.schema.field(name).type, name)) != (
        coding == TOKENS
    ):
        raise TypeError("the data and the reference must both be strings, or both lists of tokens")
    prepared = prepare(query, source, coding, weighs_coding=True)
    indexer = prepared.analysis
    assert isinstance(indexer, _Indexer)
    list(batches_of(prepared))
    if indexer.result:
        return indexer.result
    doubts.note(
        "reference", "the reference", "it has no letters, so every word is absent", "check it"
    )
    with Workers() as indexer.workers:
        vocabulary = indexer.encoder.vocabulary
        return indexer.indexed(one_row(np.empty(0, np.uint8), len(vocabulary.symbols)), vocabulary)
