"""Karlin's and Pevzner's estimates, from the counts of a word with some of its letters blanked.

Burge et al. (1992) and Pevzner et al. (1989), with the conventions of CBcalc (Rusinov et al. 2018).
A subset of a word's places other than N is a bit mask of those that are kept.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from aw_frames.core.layout import Sequences
from aw_frames.core.patterns.patterns import ANY_BASE, Patterns, class_size, nth_letter
from aw_frames.models import blank_scan
from aw_frames.models.unit_counts import UnitCounts
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import leading_zeros, lowest_bit
from aw_frames.runtime.jit import helper, kernel, signed

MOST_PLACES = 16
_LARGEST_TABLE = 1 << 26


class _Blanked(NamedTuple):
    """For each span, the counts of all patterns: the digit ``sigma`` is a blank."""

    sigma: int
    base: Array
    counts: Array
    places: Array  # by span: how many stretches of it have no break


def deepest_table(sigma: int, cells: float = _LARGEST_TABLE) -> int:
    """Return the longest span for which a table with blanks has at most so many cells."""
    return min(
        int(np.log(min(max(cells, 1), _LARGEST_TABLE)) / np.log(max(sigma, 1) + 1)), MOST_PLACES
    )


class SubwordScorer:
    """Scores short words from a table with blanks, and longer ones by a scan for each."""

    def __init__(self, unit: UnitCounts, *, is_karlin: bool) -> None:
        self._unit, self._is_karlin = unit, is_karlin

    def __call__(self, words: Patterns, hits: Array) -> None:
        """Fill in E."""
        places, counts = np.empty(MOST_PLACES, np.int64), np.empty(1 << MOST_PLACES)
        cells = np.empty(max(1 << MOST_PLACES, 3 ** min(self._unit.depth, 11)), np.int64)
        if words.lengths.min() <= self._unit.depth:
            _from_table(self._blanked, words, self._is_karlin, _Room(places, counts, cells), hits)
        for row in np.flatnonzero(words.lengths > self._unit.depth).tolist():
            self._unit.workers.check()
            word = words.classes[words.starts[row] : words.starts[row + 1]]
            kept = np.flatnonzero(word != ANY_BASE)
            counts, stretches = blank_scan.count_subsets(self._strands, word, kept)
            hits["expected"][row] = _estimate(counts, kept, stretches, len(word), self._is_karlin)

    @cached_property
    def _strands(self) -> list[Sequences]:
        forward, complement = self._unit.counted, self._unit.complement
        assert isinstance(forward, Sequences)
        return [forward] if complement is None else [forward, forward.mirrored(complement)]

    @cached_property
    def _blanked(self) -> _Blanked:
        unit, sigma = self._unit, self._unit.shape.sigma
        base = np.cumsum([0, *((sigma + 1) ** span for span in range(unit.depth + 1))])
        memory.require(
            12 * int(base[-1]), f"all patterns of {unit.depth} letters", "use a smaller k"
        )
        counts = np.empty(base[-1])
        for span in range(unit.depth + 1):
            table = counts[base[span] : base[span + 1]].reshape([sigma + 1] * span)
            table[(slice(sigma),) * span] = unit.level(span)
            for axis in reversed(range(span)):
                known = np.moveaxis(table[(slice(sigma),) * axis], axis, 0)
                known[sigma] = known[:sigma].sum(axis=0)
        return _Blanked(sigma, base, counts, counts[base[1:] - 1])


class _Room(NamedTuple):
    kept: Array
    counts: Array  # by subset
    cells: Array


@helper
def _ends(subset: int, kept: Array) -> tuple[int, int]:
    """Return the first and the last place of a subset."""
    return kept[lowest_bit(subset)], kept[63 - leading_zeros(subset)]


@kernel
def _estimate(counts: Array, kept: Array, places: Array, length: int, is_karlin: bool) -> float:
    """Return E from the count of each subset; that of the empty one is the number of letters."""
    whole, size = (1 << len(kept)) - 1, len(kept)
    if is_karlin:
        product, scale = places[length], 0.0
        for subset in range(1, whole):
            if not counts[subset]:
                return 0.0
            (first, last), blanked = _ends(subset, kept), whole ^ subset
            for shift in (8, 4, 2, 1):
                blanked ^= blanked >> shift
            frequency = counts[subset] / places[last - first + 1]
            product *= frequency if blanked & 1 else 1 / frequency
            if product and not 1e-200 < product < 1e200:
                product, scale = 1.0, scale + np.log(product)
        return float(product * np.exp(scale))
    logarithm = 0.0
    for one in range(size):
        if not counts[whole ^ 1 << one]:
            return 0.0
        logarithm += 2 / size * np.log(counts[whole ^ 1 << one])
        for other in range(one):
            logarithm -= 2 / (size * (size - 1)) * np.log(counts[whole ^ 1 << one ^ 1 << other])
    return float(np.exp(logarithm))


@helper
def _sum_of_cells(table: _Blanked, word: Array, kept: Array, subset: int, cells: Array) -> float:
    """Return the count of a subset. ``cells`` is room for the index of each of its spellings."""
    (first, last), count, radix = _ends(subset, kept), signed(1), table.sigma + 1
    cells[0], number = 0, lowest_bit(subset)
    for place in range(first, last + 1):
        is_kept = place == kept[number] and subset >> number & 1
        number += place == kept[number]
        size = class_size(word[place]) if is_kept else 1
        for choice in range(size - 1, -1, -1):
            letter = nth_letter(word[place], choice) if is_kept else table.sigma
            for cell in range(count):
                cells[choice * count + cell] = cells[cell] * radix + letter
        count *= size
    total = 0.0
    for cell in range(count):
        total += table.counts[table.base[last - first + 1] + cells[cell]]
    return total


@helper
def _plain_counts(table: _Blanked, word: Array, room: _Room) -> None:
    """Fill the counts of a word without classes. Each cell follows from a smaller subset's."""
    for last in range(len(word)):
        room.cells[1 << last] = word[last]
        room.counts[1 << last] = table.counts[table.base[1] + word[last]]
        for earlier in range(last):
            weight = table.base[last - earlier + 1] - table.base[last - earlier]
            for subset in range(1 << earlier, 2 << earlier):
                cell = (room.cells[subset] + 1) * weight - 1 - table.sigma + word[last]
                room.cells[subset | 1 << last] = cell
                room.counts[subset | 1 << last] = table.counts[
                    table.base[last - lowest_bit(subset) + 1] + cell
                ]


@kernel
def _from_table(
    table: _Blanked, words: Patterns, is_karlin: bool, room: _Room, hits: Array
) -> None:
    for row in range(len(hits)):
        word = words.classes[words.starts[row] : words.starts[row + 1]]
        size = signed(0)
        is_plain = True
        if len(word) >= len(table.places):
            continue
        for place in range(len(word)):
            room.kept[size], size = place, size + (word[place] != ANY_BASE)
            is_plain &= word[place] >= 0
        kept, room.counts[0] = room.kept[:size], table.places[0]
        if is_plain:
            _plain_counts(table, word, room)
        for subset in range(0 if is_plain else (1 << size) - 1):
            room.counts[subset + 1] = _sum_of_cells(table, word, kept, subset + 1, room.cells)
        hits[row]["expected"] = _estimate(room.counts, kept, table.places, len(word), is_karlin)
