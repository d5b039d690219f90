"""The analysis behind ``locate``."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from aw_frames.core.layout import Sequences, lay_out
from aw_frames.core.patterns.matching import WORD
from aw_frames.core.patterns.named_search import NamedSearch
from aw_frames.core.scoring import EVERY, make_rule
from aw_frames.engine.analysis import Analysis, Batches, Setting
from aw_frames.engine.rows import Rows
from aw_frames.letters.encoder import Encoded
from aw_frames.letters.named_words import Names
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.query.checks import SHORTEST_WORD
from aw_frames.results.batches import bounded_ranges, key_columns
from aw_frames.runtime.arrays import Array, joined_ranges
from aw_frames.runtime.buffers import from_bytes, from_numpy

_ROWS_TIMES_WORDS = 1 << 18


class Locations(Analysis):
    """Lists the occurrences of named words, by row and position, then by word and strand."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.encoder.keeps_positions = True
        self._names = Names(self.query, self.coding, self.schema.field("word").type)
        self._lengths = np.diff(self._names.encoded.offsets)
        is_both = self.query.strand == "both"
        self._complement = self.coding.complement() if is_both else np.empty(0, np.int64)
        self._search = self._new_search(self.encoder.vocabulary) if self.coding.letters else None

    def _new_search(self, vocabulary: Vocabulary) -> NamedSearch:
        names, sigma = self._names, len(vocabulary.symbols)
        rule = make_rule(EVERY, 0, SHORTEST_WORD, names.longest)
        patterns, codes = names.patterns(vocabulary), names.encoded.codes
        return NamedSearch(
            rule, patterns, sigma, codes, self._complement, False, self.workers, self.query.phase
        )

    def of_rows(self, encoded: Encoded, rows: Rows) -> Batches:
        """Yield the occurrences in whole rows."""
        search = self._search or self._new_search(encoded.vocabulary)
        every = encoded.rows(rows.circular)
        step = max(_ROWS_TIMES_WORDS // len(self._lengths), 1)
        for first in range(0, len(every), step):
            units = every.units(first, min(first + step, len(every)))
            for found in self._in_order(search, units):
                found[0] += first
                lengths = self._lengths[found[2]]
                for some in bounded_ranges(2 * lengths, encoded.vocabulary.bytes_per_symbol):
                    yield self._batch(found[:, some], encoded, every, rows.keys)
            self.workers.advance(units.sizes().sum())

    def _in_order(self, search: NamedSearch, units: Sequences) -> Iterator[Array]:
        """Yield arrays of rows, offsets, words and strands."""
        waiting = np.empty((4, 0), np.int64)
        for matches, offsets in search.occurrences(
            units, lay_out(units, search.rule.longest), WORD
        ):
            strands, words = np.divmod(matches["name"], len(self._lengths))
            found = np.array([matches["unit"], offsets, words, strands])[
                :, matches["parts"] >> WORD & 1 > 0
            ]
            found = np.concatenate((waiting, found), axis=1)
            found = found[:, np.lexsort(found[::-1])]
            # The next piece may find more at the last offset, and a circle's last comes first.
            is_last = found[1] == (units.sizes()[found[0]] - 1)
            is_last |= found[1] == found[1, ~is_last].max(initial=-1)
            waiting = found[:, is_last & (len(units) == 1)]
            yield found[:, : found.shape[1] - waiting.shape[1]]
        yield waiting

    def _batch(
        self, found: Array, encoded: Encoded, every: Sequences, keys: list[pa.Array]
    ) -> pa.RecordBatch:
        row, offset, word, is_minus = found
        lengths = self._lengths[word]
        first = every.starts[row]
        size = (every.stops - every.starts)[row]
        turns, last = np.divmod(offset + lengths - 1, size)
        start = encoded.positions_of(first + offset) - encoded.offsets[row]
        end = encoded.positions_of(first + last) + 1 - encoded.offsets[row]
        end += turns * np.diff(encoded.offsets)[row]

        edges, kind = np.append(0, np.cumsum(lengths)), self.schema.field("word").type
        places = joined_ranges(np.zeros_like(lengths), lengths)
        reverses = np.repeat(is_minus, lengths) > 0
        along = np.where(reverses, np.repeat(lengths - 1, lengths) - places, places)
        codes = every.codes[
            np.repeat(first, lengths)
            + (np.repeat(offset, lengths) + along) % np.repeat(size, lengths)
        ]
        codes[reverses] = self._complement[codes[reverses]]
        names = self._names.encoded
        named = names.vocabulary.symbols[
            names.codes[np.repeat(names.offsets[word], lengths) + places]
        ]
        signs = np.frombuffer(b"+-", np.uint8)[is_minus]
        columns = [
            *key_columns(keys, row, self.schema),
            from_numpy(start),
            from_numpy(end),
            names.vocabulary.words(named, edges, kind),
            from_bytes(signs, np.arange(len(signs) + 1), pa.large_string()),
            encoded.vocabulary.words(encoded.vocabulary.symbols[codes], edges, kind),
        ]
        return pa.RecordBatch.from_arrays(columns, schema=self.schema)
