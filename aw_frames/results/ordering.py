"""Put hits in order: by unit, then the most extreme first, then by length and word.

Every route emits the words of one length and left letter in order, so a stable sort need not
compare words. Millions of hits differ in little but their infix, so each is held as that and the
number of its kind. Only the kinds are sorted; one pass then moves each hit to its place.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from aw_frames.core.scoring import HIT, fields_of, scores, taken
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import prefetch
from aw_frames.runtime.jit import kernel, signed, unsigned

MOST_HELD_WHOLE = 1 << 17
_HELD = np.dtype([("infix", np.int64), ("kind", np.uint32)])
_INFIX_FIELD = (HIT.names or ()).index("infix")
_RECENT_BITS = 20
_MIXER = 0x1E3779B97F4A7C15
_AHEAD = 16


class _Kinds(NamedTuple):
    """Hits as rows of 64-bit fields. One that was forgotten may stand here twice."""

    fields: Array
    recent: Array  # by hash: the last kind with it


def _sort_keys(hits: Array) -> tuple[Array, ...]:
    columns, lefts = scores(hits), hits["left"]
    ties = np.diff(columns.offsets) * (int(lefts.max()) + 1) + lefts
    ties = ties.astype(np.min_scalar_type(ties.max()))  # NumPy sorts small integers by radix
    units = [columns.unit] if columns.unit[0] != columns.unit[-1] else []
    return ties, -np.abs(columns.std), *units


def first_of_each_unit(blocks: Iterator[Array], count: int) -> Iterator[Array]:
    """Yield one block with the first hits of each unit, in order, holding few more than those."""
    held: list[Array] = []
    kept = 0
    for hits in chain((hits for hits in blocks if len(hits)), [None]):
        held += [] if hits is None else [hits]
        if held and (hits is None or sum(map(len, held)) > 2 * kept + MOST_HELD_WHOLE):
            some = np.concatenate(list(map(fields_of, held))).view(held[0].dtype).ravel()
            if some["unit"][0] == some["unit"][-1] and len(some) > count:
                sizes = -np.abs(scores(some).std)
                some = taken(some, sizes <= np.partition(sizes, count - 1)[count - 1])
            some = taken(some, np.lexsort(_sort_keys(some)))
            units = some["unit"].copy()
            held = [taken(some, np.arange(len(some)) - np.searchsorted(units, units) < count)]
            kept = len(held[0])
    yield from held


class SortedHits:
    """Takes in hits, and after ``finish`` gives any range of them in order."""

    def __init__(self) -> None:
        self.count, self._kind_count, self._type = 0, 0, HIT
        self._blocks: list[Array] = []
        self._kinds: _Kinds | None = None
        self._sorted: Array = np.empty(0, _HELD)

    @property
    def bytes_needed(self) -> int:
        """About how much more it takes to finish."""
        return self.count * _HELD.itemsize + self._kind_count * 2 * self._type.itemsize

    def add(self, hits: Array) -> None:
        """Take in the next hits."""
        self.count, self._type = self.count + len(hits), hits.dtype
        if self._kinds is None:
            self._blocks.append(fields_of(hits).copy() if self._blocks else fields_of(hits))
            if self.count > MOST_HELD_WHOLE:
                recent = np.zeros(1 << _RECENT_BITS, np.uint32)
                self._kinds = _Kinds(self._blocks[0][:0], recent)
                self._blocks = list(map(self._held, self._blocks))
        else:
            self._blocks.append(self._held(fields_of(hits)))

    def _held(self, fields: Array) -> Array:
        assert self._kinds is not None
        if self._kind_count + len(fields) > len(self._kinds.fields):
            larger = np.empty((3 * (self._kind_count + len(fields)), fields.shape[1]), np.int64)
            larger[: self._kind_count] = self._kinds.fields[: self._kind_count]
            self._kinds = self._kinds._replace(fields=larger)
        held = np.empty(len(fields), _HELD)
        self._kind_count = _hold(fields, self._kinds, self._kind_count, held)
        return held

    def finish(self) -> None:
        """Sort."""
        if self._kinds is None:
            hits = np.concatenate(self._blocks).view(self._type).ravel()
            self._sorted, self._blocks = fields_of(hits)[np.lexsort(_sort_keys(hits))], []
            return
        keys = _sort_keys(self._kinds.fields[: self._kind_count].view(self._type).ravel())
        order, places = np.lexsort(keys), np.empty(self._kind_count, np.uint32)
        is_new = np.logical_or.reduce([np.diff(key[order]) != 0 for key in keys])
        places[order] = np.append(0, np.cumsum(is_new))  # kinds that tie share a place
        slots = np.zeros(int(places.max()) + 2, np.int64)
        for block in self._blocks:
            _count_places(block, places, slots[1:])
        slots, self._sorted = np.cumsum(slots), np.empty(self.count, _HELD)
        self._blocks.reverse()
        while self._blocks:
            _move_to_places(self._blocks.pop(), places, slots, self._sorted)

    def between(self, start: int, stop: int) -> Array:
        """Return some of the sorted hits."""
        fields = self._sorted[start:stop]
        if self._kinds is not None:
            held, fields = fields, np.empty((len(fields), self._kinds.fields.shape[1]), np.int64)
            _restore(held, self._kinds.fields, fields)
        return fields.view(self._type).ravel()


@kernel
def _hold(hits: Array, kinds: _Kinds, count: int, held: Array) -> int:
    """Replace each hit by its infix and kind, and return the new number of kinds."""
    for row in range(len(hits)):
        held[row]["infix"], hits[row, _INFIX_FIELD], hashed = hits[row, _INFIX_FIELD], 0, signed(0)
        for field in range(8):  # those that every hit has
            hashed += hits[row, field] * (_MIXER >> 3 * field | 1)
        held[row]["kind"] = unsigned((hashed ^ hashed >> 32) * _MIXER) >> unsigned(
            64 - _RECENT_BITS
        )
    for row in range(len(hits)):
        ahead = held[unsigned(min(row + _AHEAD, len(hits) - 1))]["kind"]
        prefetch(kinds.fields, kinds.recent[ahead] * hits.shape[1])
        slot = held[row]["kind"]
        kind = kinds.recent[slot]
        difference = signed(kind >= count)
        for field in range(hits.shape[1]):
            difference |= hits[row, field] ^ kinds.fields[kind, field]
        if difference:
            for field in range(hits.shape[1]):
                kinds.fields[count, field] = hits[row, field]
            kinds.recent[slot], count = count, count + 1
        held[row]["kind"] = kinds.recent[slot]
    return count


@kernel
def _count_places(held: Array, places: Array, counts: Array) -> None:
    for row in range(len(held)):
        counts[places[held[row]["kind"]]] += 1


@kernel
def _move_to_places(held: Array, places: Array, slots: Array, target: Array) -> None:
    for row in range(len(held)):
        place = places[held[row]["kind"]]
        moved = target[unsigned(slots[place])]
        moved["infix"], moved["kind"] = held[row]["infix"], held[row]["kind"]
        prefetch(target, slots[place] + 6)
        slots[place] += 1


@kernel
def _restore(held: Array, kinds: Array, hits: Array) -> None:
    for row in range(len(held)):
        for field in range(hits.shape[1]):
            hits[row, field] = kinds[held[row]["kind"], field]
        hits[row, _INFIX_FIELD] = held[row]["infix"]
