"""What ``distances`` keeps of each unit: 256 z, 16 ratios, or its minimal absent words."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa

from aw_frames.core.dense.counting import make_shape
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Sequences
from aw_frames.core.packed import PackedText
from aw_frames.core.planner import Search
from aw_frames.core.scoring import ABSENT, EVERY, make_rule, scores, taken
from aw_frames.core.units import Found
from aw_frames.core.word_sets import word_keys
from aw_frames.engine.analysis import Analysis, Batches, Setting, Store
from aw_frames.letters.encoder import code_type
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.results.significance import z_scores
from aw_frames.results.spelling import spell
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array, ranges
from aw_frames.runtime.arrow_types import as_type
from aw_frames.runtime.buffers import from_bytes

_LENGTHS = {"tetra": 4, "delta": 2}
_LETTERS_PER_STEP = 1 << 24


class Profiles(Analysis):
    """Gives each unit one row, whose profile is numbers of 8 bytes each."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        metric = self.query.own["metric"]
        self._length = _LENGTHS.get(metric, 0)
        if self._length and not self.coding.is_nucleotide:
            raise ValueError(
                f"metric={metric!r} needs nucleotides, but the alphabet is {self.coding.name}; "
                "use metric='lw', or pass alphabet='dna'"
            )
        rule = (
            make_rule(EVERY, 0, self._length, self._length)
            if self._length
            else make_rule(ABSENT, 0, *self.query.lengths)
        )
        is_both = self._length or self.query.strand == "both"
        self._search = Search(rule, self.coding.complement() if is_both else None, self.workers)

    @property
    def table_depth(self) -> int:
        """The length of the words of a profile of numbers."""
        return self._length

    def new_tally(self, most_tables: int) -> Tally:
        """Start a count table for one unit."""
        return Tally(make_shape(len(self.coding.letters), self._length, 0), most_tables)

    def of_store(self, store: Store, keys: list[pa.Array]) -> Batches:
        """Yield the profile of a counted unit."""
        assert isinstance(store, Tally)
        yield self._batch(self._numbers([self._search.in_tally(store)], 1), keys)

    def of_units(self, units: Sequences, vocabulary: Vocabulary, keys: list[pa.Array]) -> Batches:
        """Yield the profiles of encoded units, which have a row of keys each."""
        found = self._search.in_sequences(units) if units.sigma else ()
        own = (
            self._numbers(found, len(units))
            if self._length
            else self._word_sets(found, len(units), vocabulary)
        )
        yield self._batch(own, keys)

    def _batch(self, profiles: list[Array], keys: list[pa.Array]) -> pa.RecordBatch:
        offsets = 8 * np.cumsum([0, *map(len, profiles)])
        column = from_bytes(np.concatenate(profiles).view(np.uint8), offsets, pa.large_binary())
        return pa.RecordBatch.from_arrays(
            [*map(as_type, keys, self.schema.types), column], schema=self.schema
        )

    def _numbers(self, founds: Iterable[Found], units: int) -> list[Array]:
        values = np.full((units, 4**self._length), np.nan)
        for hits in (hits for found in founds for hits in found.blocks):
            expected = scores(hits).expected
            cells = ((hits["left"] << 2 * self._length - 4) + ~hits["infix"]) * 4 + hits["right"]
            if self._length == 2:
                own = hits["f"] / np.where(expected > 0, expected, np.nan)
            else:
                own = np.nan_to_num(z_scores(hits, expected, np.zeros(len(hits))))
            values[hits["unit"], cells] = own
        return list(values)

    def _word_sets(
        self, founds: Iterable[Found], units: int, vocabulary: Vocabulary
    ) -> list[Array]:
        (symbols, bits), need = self._symbols(vocabulary), memory.Growth("pass a narrower k")
        pieces, size = [[np.empty(0, np.int64)] for _ in range(units)], 0
        for codes, hits in self._in_steps(founds):
            size += 16 * len(hits)
            need.require(size, "the minimal absent words of a sequence")
            lengths, owners = hits["length"].copy(), hits["unit"]
            keys = word_keys(spell(hits, lengths.sum(), codes, symbols), lengths, bits)
            changes = np.flatnonzero(np.diff(owners)) + 1 if owners[0] != owners[-1] else ()
            for start, stop in pairwise([0, *changes, len(hits)]):
                pieces[owners[start]].append(keys[start:stop])
        sets = [np.concatenate(own) for own in pieces]
        for keys in sets:
            keys.sort()
        return sets

    def _in_steps(self, founds: Iterable[Found]) -> Iterator[tuple[Array | PackedText, Array]]:
        """Yield codes, and as many hits of the wanted lengths as can be spelled at once."""
        for found in founds:
            for block in found.blocks:
                hits = block
                if isinstance(self.query.k, frozenset):
                    hits = taken(block, np.isin(block["length"], list(self.query.k)))
                if hits["length"].sum() > _LETTERS_PER_STEP:
                    steps = ranges(hits["length"], _LETTERS_PER_STEP)
                    yield from ((found.codes, hits[step]) for step in steps)
                elif len(hits):
                    yield found.codes, hits

    def _symbols(self, vocabulary: Vocabulary) -> tuple[Array, int]:
        """Return a number for each code that is the same in all jobs, and its bits."""
        if sigma := len(self.coding.letters):
            return np.arange(sigma, dtype=code_type(sigma)), max(sigma - 1, 1).bit_length()
        if vocabulary.tokens is None:
            return vocabulary.symbols.astype(np.int64), 21
        digests = (
            hashlib.blake2b(repr(x).encode(), digest_size=8).digest() for x in vocabulary.values()
        )
        return np.frombuffer(b"".join(digests), np.int64).copy(), 64
