"""Hits to record batches that are bounded in rows and in bytes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from aw_frames.core import scoring
from aw_frames.core.packed import PackedText
from aw_frames.core.units import Found
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.query.codings import Coding
from aw_frames.query.options import Query
from aw_frames.results import spelling
from aw_frames.results.extras import EXTRAS
from aw_frames.results.ordering import SortedHits
from aw_frames.results.scored_words import ScoredWords
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array, ranges
from aw_frames.runtime.arrow_types import as_type
from aw_frames.runtime.buffers import from_numpy, repeated, sizes_of
from aw_frames.runtime.workers import Workers

ROWS_PER_BATCH = 1 << 16
BYTES_PER_BATCH = 1 << 23
_BYTES_PER_COLUMN = 8


def too_large(query: Query) -> str:
    """Return the remedies that a verb has for a result that does not fit."""
    verb, fewer = query.verb, ["a stronger rho"] * (query.rho is not None)
    if query.words:
        fewer += ["fewer words"]
    else:
        fewer += ["a narrower or smaller k" if "k" in verb.arguments else "fewer regions"]
    unsorted = ", sort=False" * bool(verb.extras)
    return f"use {' or '.join(fewer)}, or stream aw.{verb}(...{unsorted}) to aw.write_parquet"


def bounded_ranges(lengths: Array, bytes_per_symbol: int) -> Iterator[slice]:
    """Cut words into the rows of batches."""
    weights = np.maximum(lengths * bytes_per_symbol, BYTES_PER_BATCH // ROWS_PER_BATCH)
    return ranges(weights, BYTES_PER_BATCH)


def key_columns(keys: list[pa.Array], units: Array, schema: pa.Schema) -> list[pa.Array]:
    """Return the keys of some rows, which belong to these units."""
    return [
        as_type(_taken(key, units), kind) for key, kind in zip(keys, schema.types, strict=False)
    ]


@dataclass(frozen=True)
class Legend:
    """What turns the numbers in a hit into values."""

    keys: list[pa.Array]  # by unit
    vocabulary: Vocabulary
    sigmas: Array | None  # by unit: the letters that p_adj allows for

    @cached_property
    def key_bytes(self) -> Array | None:
        """The size of each unit's keys."""
        return np.sum([sizes_of(key) for key in self.keys], axis=0) if self.keys else None


@dataclass(frozen=True)
class BatchBuilder:
    """Builds the batches of one query."""

    schema: pa.Schema
    query: Query
    coding: Coding
    kind: int
    workers: Workers

    def batches(self, found: Found, legend: Legend) -> Iterator[pa.RecordBatch]:
        """Yield the rows of whole units, sorted if the query asks."""
        if not self.query.sort:
            for block in found.blocks:
                for start in range(0, len(block), ROWS_PER_BATCH):
                    yield from self._bounded(
                        block[start : start + ROWS_PER_BATCH], found.codes, legend
                    )
            return
        ordered = self._sorted(found.blocks, legend)

        def from_row(start: int) -> list[pa.RecordBatch]:
            hits = ordered.between(start, start + ROWS_PER_BATCH)
            return list(self._bounded(hits, found.codes, legend))

        starts = range(0, ordered.count, ROWS_PER_BATCH)
        for batches in (self.workers.map if len(starts) > 1 else map)(from_row, starts):
            yield from batches

    def _sorted(self, blocks: Iterator[Array], legend: Legend) -> SortedHits:
        ordered, size, need = SortedHits(), 0, memory.Growth(too_large(self.query))
        for hits in filter(len, blocks):
            size += self._size(int(hits["length"].sum()), hits["unit"], legend)
            ordered.add(hits)
            what = f"a sorted result of at least {ordered.count:,} words"
            need.require(max(size, ordered.bytes_needed), what)
        if ordered.count:
            ordered.finish()
        return ordered

    def _size(self, letters: int, units: Array, legend: Legend) -> int:
        """Return about how many bytes some rows take."""
        size = letters * legend.vocabulary.bytes_per_symbol
        size += len(units) * _BYTES_PER_COLUMN * len(self.schema)
        if legend.key_bytes is None or not len(units):
            return size
        if units[0] == units[-1]:
            return size + len(units) * int(legend.key_bytes[units[0]])
        return size + int(legend.key_bytes[units].sum())

    def _bounded(
        self, hits: Array, codes: Array | PackedText, legend: Legend
    ) -> Iterator[pa.RecordBatch]:
        scores = scoring.scores(hits)
        parts = -(-self._size(scores.offsets[-1], scores.unit, legend) // BYTES_PER_BATCH)
        if parts == 1 or len(hits) == 1:
            yield self._batch(hits, scores, codes, legend)
            return
        for part in np.array_split(hits, min(parts, len(hits))):
            yield from self._bounded(part, codes, legend)

    def _batch(
        self, hits: Array, scores: scoring.Scores, codes: Array | PackedText, legend: Legend
    ) -> pa.RecordBatch:
        units, f, expected, std, offsets = scores
        spelled = spelling.spell(hits, offsets[-1], codes, legend.vocabulary.symbols)
        columns = key_columns(legend.keys, units, self.schema)
        columns.append(legend.vocabulary.words(spelled, offsets, self.schema.field("word").type))
        columns += map(from_numpy, (f, expected, std, f == 0))
        words = ScoredWords(
            self.query, self.coding, self.kind, hits, expected, spelled, offsets, legend.sigmas
        )
        for name in self.query.extra:
            values = EXTRAS[name].values(words)
            if isinstance(values, np.ndarray):
                values = from_numpy(values, nan_is_null=values.dtype == np.float64)
            columns.append(values)
        return pa.RecordBatch.from_arrays(columns, schema=self.schema)


def _taken(key: pa.Array, units: Array) -> pa.Array:
    """Take keys; the usual ones for a single unit in a way that is several times as fast."""
    if units[0] == units[-1] and not key.null_count:
        if key.type == pa.int64():
            return from_numpy(np.full(len(units), key[units[0]].as_py(), np.int64))
        if key.type == pa.large_string():
            return repeated(key[units[0]].as_py(), len(units))
    return key.take(from_numpy(units))
