"""The words of some units that a reference lacks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aw_frames.core.layout import Layout, Sequences, span_origins
from aw_frames.core.reference.indexes import BREAK, Matches
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array, joined_ranges

BYTES_PER_LETTER = 100
_MOST_LETTERS_IN_TURNS = 1 << 24


class Counted(NamedTuple):
    """Distinct words, by unit, length and letters, with one place of each in all codes."""

    units: Array
    lengths: Array
    positions: Array
    counts: Array


class Starts(NamedTuple):
    """The positions at which words may start, and the longest that each may have."""

    units: Array
    positions: Array
    room: Array


def with_short_circles_as_turns(unit: Sequences) -> tuple[Sequences, int | None]:
    """Replace short circles by all their rotations, and return the length of the shortest left.

    Unrolled, a circle would seem to hold words that are longer than it is.
    """
    sizes = unit.stops - unit.starts
    circles = np.flatnonzero(unit.circular & (sizes > 0))
    circles = circles[np.argsort(sizes[circles], kind="stable")]
    short, long = np.split(
        circles, [np.searchsorted(np.cumsum(sizes[circles] ** 2.0), _MOST_LETTERS_IN_TURNS)]
    )
    shortest = int(sizes[long[0]]) if len(long) else None
    if not len(short):
        return unit, shortest
    doubled = unit.codes[
        joined_ranges(np.repeat(unit.starts[short], 2), np.repeat(sizes[short], 2))
    ]
    turns = len(unit.codes) + joined_ranges(
        2 * (np.cumsum(sizes[short]) - sizes[short]), sizes[short]
    )
    others = np.setdiff1d(np.arange(len(sizes)), short)
    starts = np.append(unit.starts[others], turns)
    stops = np.append(unit.stops[others], turns + np.repeat(sizes[short], sizes[short]))
    circular = np.append(unit.circular[others], np.zeros(len(turns), np.bool_))
    first = np.array([0, len(starts)])
    rows = Sequences(
        np.append(unit.codes, doubled),
        unit.sigma,
        starts,
        stops,
        circular,
        first,
        np.zeros_like(starts),
    )
    return rows, shortest


def starts_of(layout: Layout, text: Array) -> Starts:
    """List the starts of a layout whose text, as ``match`` takes it, is given."""
    units, spans = layout.units, layout.spans
    sizes, breaks = spans["stop"] - spans["start"], np.flatnonzero(text == BREAK)
    memory.require(
        BYTES_PER_LETTER * int(sizes.sum()), f"comparing {sizes.sum():,} letters", "use window="
    )
    owners = np.repeat(np.arange(len(units)), units["stop_span"] - units["first_span"])
    positions, origins = joined_ranges(span_origins(layout), sizes), np.repeat(owners, sizes)
    ends = np.repeat(breaks, np.diff(breaks, prepend=-1))[positions]
    room = np.minimum(ends, np.repeat(units["stop"][owners], sizes)) - positions
    return Starts(origins, positions, np.minimum(room, np.repeat(spans["reach"], sizes)))


def minimal_words(
    codes: Array, starts: Starts, matches: Matches, bounds: tuple[int, int]
) -> Counted:
    """Count the words that are one letter longer than a match, if their suffix matches too."""
    found, following = matches.lengths[starts.positions], matches.lengths[starts.positions + 1]
    chosen = np.flatnonzero(
        (found < np.minimum(starts.room, bounds[1]))
        & (following >= found)
        & (found + 1 >= bounds[0])
    )
    positions, found = starts.positions[chosen], found[chosen]
    ranks = matches.ranks[positions] * (int(codes.max(initial=0)) + 1) + codes[positions + found]
    return _distinct(starts.units[chosen], found + 1, positions, ranks)


def all_words(codes: Array, starts: Starts, matches: Matches, lengths: Iterator[int]) -> Counted:
    """Count the words of some lengths that are longer than the match at their start."""
    found, each = matches.lengths[starts.positions], [Counted(*np.empty((4, 0), np.int64))]
    for length in lengths:
        chosen = np.flatnonzero((found < length) & (length <= starts.room))
        if len(chosen):
            memory.require(
                len(chosen) * (length + BYTES_PER_LETTER),
                f"words of {length} letters",
                "use a smaller k",
            )
            positions = starts.positions[chosen]
            ranks = _ranks(sliding_window_view(codes, length)[positions])
            each.append(
                _distinct(starts.units[chosen], np.full(len(chosen), length), positions, ranks)
            )
    joined = Counted(*map(np.concatenate, zip(*each, strict=True)))
    order = np.argsort(joined.units, kind="stable")
    return Counted(*(column[order] for column in joined))


def _ranks(words: Array) -> Array:
    """Give words of one length numbers in their order."""
    ranks, radix = np.zeros(len(words), np.int64), int(words.max()) + 1
    for letters in words.T:
        if ranks.max() >= 2**62 // radix:
            ranks = np.unique(ranks, return_inverse=True)[1]
        ranks = ranks * radix + letters
    return ranks


def _distinct(units: Array, lengths: Array, positions: Array, ranks: Array) -> Counted:
    keys = units * (int(lengths.max(initial=0)) + 1) + lengths
    radix = int(ranks.max(initial=0)) + 1
    if int(keys.max(initial=0)) >= 2**62 // radix:
        distinct, ranks = np.unique(ranks, return_inverse=True)
        keys, radix = np.unique(keys, return_inverse=True)[1], len(distinct)
    keys = keys * radix + ranks
    order = np.argsort(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    chosen = order[firsts]
    return Counted(
        units[chosen], lengths[chosen], positions[chosen], np.diff(firsts, append=len(order))
    )
