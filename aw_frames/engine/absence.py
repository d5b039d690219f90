"""The analysis behind ``absent_from``."""

import numpy as np
import pyarrow as pa

from aw_frames.core.layout import Layout, Sequences, lay_out
from aw_frames.core.reference import absent_words
from aw_frames.core.reference.absent_words import Counted
from aw_frames.core.reference.indexes import BREAK, FOREIGN, match
from aw_frames.engine.analysis import Analysis, Batches
from aw_frames.engine.reference import Reference, read_reference
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.results.batches import bounded_ranges, key_columns
from aw_frames.results.spelling import against_mirror
from aw_frames.runtime.arrays import Array, joined_ranges
from aw_frames.runtime.buffers import from_numpy


class Absence(Analysis):
    """Lists the words of each unit that the reference lacks, the shortest first."""

    _reference: Reference

    def share(self) -> None:
        """Count or index the reference, unless that has been done for this alphabet."""
        given = self.query.own["reference"]
        with given.lock:
            if given.ready is None or given.ready.coding != self.coding:
                given.ready = read_reference(given.data, self.query, self.coding, self.doubts)
            self._reference = given.ready

    def of_units(self, units: Sequences, vocabulary: Vocabulary, keys: list[pa.Array]) -> Batches:
        """Yield the result of encoded units, which have a row of keys each."""
        complement = self.coding.complement() if self.query.strand == "both" else None
        layout = lay_out(units, self.query.lengths[1], complement)
        words = self._counted(layout, vocabulary)
        self.workers.advance(units.sizes().sum())
        for some in bounded_ranges(words.lengths, vocabulary.bytes_per_symbol):
            owners, lengths, positions, counts = (column[some] for column in words)
            spelled = vocabulary.symbols[layout.codes[joined_ranges(positions, lengths)]]
            offsets = np.append(0, np.cumsum(lengths))
            column = vocabulary.words(spelled, offsets, self.schema.field("word").type)
            columns = [*key_columns(keys, owners, self.schema), column, from_numpy(counts)]
            batch = pa.RecordBatch.from_arrays(columns, schema=self.schema)
            if self.query.only:
                signs = against_mirror(spelled, offsets, self.coding)
                batch = batch.filter(
                    from_numpy(signs == 0 if self.query.only == "palindromes" else signs <= 0)
                )
            if len(batch):
                yield batch

    def _counted(self, layout: Layout, vocabulary: Vocabulary) -> Counted:
        query, reference = self.query, self._reference
        text = np.append(self._translation(vocabulary)[layout.codes], np.int32(BREAK))
        starts = absent_words.starts_of(layout, text)
        matches = match(reference.lookup, text, query.lengths[1], self.workers.cancelled)
        self.workers.check()
        circle = reference.shortest_circle
        if circle and (np.minimum(matches.lengths[starts.positions], starts.room) > circle).any():
            raise ValueError(
                f"a match is longer than a circle of the reference; pass a k of at most "
                f"{circle}, or drop circular"
            )
        exact = query.k if isinstance(query.k, frozenset) else None
        if not query.own["minimal"]:
            lengths = range(query.lengths[0], min(query.lengths[1], starts.room.max(initial=0)) + 1)
            return absent_words.all_words(
                layout.codes, starts, matches, (n for n in lengths if not exact or n in exact)
            )
        words = absent_words.minimal_words(layout.codes, starts, matches, query.lengths)
        return Counted(*(x[np.isin(words.lengths, list(exact))] for x in words)) if exact else words

    def _translation(self, vocabulary: Vocabulary) -> Array:
        """Return the reference's code for each of ours."""
        theirs = self._reference.codes
        return np.array([*(theirs.get(x, FOREIGN) for x in vocabulary.values()), BREAK], np.int32)
