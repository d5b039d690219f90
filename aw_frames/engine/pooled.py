"""Jobs that count the rows of each group together.

A group's rows are held until a count table would be smaller than they are; from then on they
are counted as they come. Where no table answers the query, all rows are held.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Sequences, lay_out
from aw_frames.engine.analysis import Analysis, Batches, Store
from aw_frames.engine.groups import Groups
from aw_frames.engine.jobs import Job
from aw_frames.engine.long_rows import LongRow, add_long_row
from aw_frames.engine.rows import Rows, job_ranges
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import from_numpy

SMALLEST_TALLIED_GROUP = 1 << 16
_BYTES_PER_CELL = 6  # with its share of the shorter words
_BYTES_PER_HELD_ROW = 40


class _Held(NamedTuple):
    sequences: pa.Array
    circular: Array
    groups: Array

    def take(self, rows: Array) -> "_Held":
        is_range = len(rows) and (np.diff(rows) == 1).all()
        sequences = (
            self.sequences[rows[0] : rows[-1] + 1]
            if is_range
            else self.sequences.take(from_numpy(rows))
        )
        return _Held(sequences, self.circular[rows], self.groups[rows])


class Pools:
    """The counts or rows of every group."""

    def __init__(self, analysis: Analysis, *, always_tally: bool = False) -> None:
        self.stores: dict[int, Store] = {}
        self._analysis, self._groups = analysis, Groups()
        self._held: list[_Held] = []
        self._sizes = np.zeros(0, np.int64)
        self._group_count = 0
        self._threshold = 0 if always_tally else analysis.letters_for_store
        if analysis.query.by and analysis.letters_for_tally < float("inf"):
            cells = len(analysis.coding.letters) ** analysis.table_depth
            self._threshold = max(cells * _BYTES_PER_CELL, SMALLEST_TALLIED_GROUP)

    def read(self, stream: Iterator[Rows | LongRow]) -> None:
        """Take in all rows."""
        size = 0
        for held in self._analysis.workers.map(self._absorb, self._assigned(stream)):
            if len(held.groups):
                self._held.append(held)
                size += held.sequences.nbytes + _BYTES_PER_HELD_ROW * len(held.groups)
                remedy = "use a small fixed k, for which counts are held instead"
                memory.require(2 * size, "holding the rows to pool", remedy)

    def jobs(self) -> Iterator[Job]:
        """Yield the jobs of all groups, in order."""
        held = self._all_held()
        order = np.argsort(held.groups, kind="stable")
        first = np.searchsorted(held.groups[order], np.arange(self._group_count + 1))
        keys, sizes = self._groups.keys(), self._sizes[: self._group_count]
        tallied = np.zeros(len(sizes), np.bool_)
        tallied[list(self.stores)] = True
        for start, stop in job_ranges(sizes, alone=tallied):
            rows = order[first[start] : first[stop]]
            own_keys = [key[start:stop] for key in keys]
            own_first = first[start : stop + 1] - first[start]
            batches = self._of_groups(held, rows, own_first, own_keys, self.stores.pop(start, None))
            yield Job(batches, int(sizes[start:stop].sum()))

    def _assigned(self, stream: Iterator[Rows | LongRow]) -> Iterator[tuple[Rows, Array, Array]]:
        """Yield rows, their groups, and which of those groups are counted by now."""
        for item in stream:
            rows = item.head if isinstance(item, LongRow) else item
            groups = self._groups.number(rows.keys, len(rows.sequences))
            self._group_count = max(self._group_count, int(groups.max()) + 1)
            if self._group_count > len(self._sizes):
                self._sizes = np.pad(self._sizes, (0, self._group_count))
            np.add.at(self._sizes, groups, rows.sizes())
            if isinstance(item, LongRow):
                add_long_row(item, self._store(int(groups[0])), self._analysis)
                continue
            counted = np.unique(groups[self._sizes[groups] >= self._threshold])
            for group in counted.tolist():
                self._store(group)
            yield rows, groups, counted

    def _store(self, group: int) -> Store:
        if group not in self.stores:
            analysis = self._analysis
            store = analysis.new_store(1 if analysis.query.by else analysis.workers.threads)
            self.stores[group] = store
            if isinstance(store, Tally):
                # Tables too small to be checked one by one add up; keep room for a tenth more.
                size = len(self.stores) * int(store.shape.base[-1]) * 4 // 10
                what = f"going on beyond {len(self.stores):,} count tables"
                memory.require(size, what, "use a smaller k, or analyse fewer groups at a time")
        return self.stores[group]

    def _absorb(self, assigned: tuple[Rows, Array, Array]) -> _Held:
        rows, groups, counted = assigned
        held = _Held(rows.sequences, rows.circular, groups)
        if not self._analysis.coding.letters:
            return held
        # Held rows are encoded too, since only now can an error name their place.
        sequences = self._analysis.encoder.encode(rows.sequences, rows.place).rows(rows.circular)
        for group in counted.tolist():
            unit = sequences.select(np.flatnonzero(groups == group))
            self._count(unit, self.stores[group])
        return held.take(np.flatnonzero(~np.isin(groups, counted)))

    def _count(self, unit: Sequences, store: Store) -> None:
        longest = store.shape.depth if isinstance(store, Tally) else store.longest_sought
        store.add_unit(lay_out(unit, longest), self._analysis.workers)
        self._analysis.workers.advance(unit.sizes()[0] if isinstance(store, Tally) else 0)

    def _all_held(self) -> _Held:
        held, self._held = self._held, []
        if len(held) == 1:
            return held[0]
        if not held:
            return _Held(pa.nulls(0, pa.large_string()), np.zeros(0, bool), np.zeros(0, np.int64))
        sequences, circular, groups = zip(*held, strict=True)
        return _Held(pa.concat_arrays(sequences), np.concatenate(circular), np.concatenate(groups))

    def _of_groups(
        self, held: _Held, rows: Array, first: Array, keys: list[pa.Array], store: Store | None
    ) -> Batches:
        analysis = self._analysis
        if len(rows):
            own = held.take(rows)
            encoded = analysis.encoder.encode(own.sequences, lambda *_: "a pooled row")
            units = encoded.rows(own.circular, first)
            del own
            if store is None:
                yield from analysis.of_units(units, encoded.vocabulary, keys)
            else:
                self._count(units, store)
        if store is not None:
            yield from analysis.of_store(store, keys)
