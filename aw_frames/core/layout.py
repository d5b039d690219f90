"""Sequences arranged for a search: pooled, mirrored and unrolled as the query asks."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aw_frames.core.scoring import UNLIMITED
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import LANES, first_equal
from aw_frames.runtime.jit import helper, kernel, unsigned

# Occurrences are counted if they start in [start, stop) and have at most `reach` letters.
# `overhang` counts the letters of a circle that are repeated: one before it, the others after.
SPAN = np.dtype([(name, np.int64) for name in ("start", "stop", "reach", "overhang")])

# A unit is what is counted together: a row, a window or a group. Its text is
# codes[start:stop], and its spans are relative to that text.
UNIT = np.dtype(
    [
        ("start", np.int64),
        ("stop", np.int64),
        ("first_span", np.int64),
        ("stop_span", np.int64),
        ("longest_word", np.int64),
        ("least_reach", np.int64),
    ]
)


@dataclass(frozen=True)
class Sequences:
    """Slices of an array of codes. Unit u pools the slices ``first[u] .. first[u + 1] - 1``."""

    codes: Array
    sigma: int
    starts: Array
    stops: Array
    circular: Array
    first: Array
    phases: Array  # of each slice's first letter in its row, modulo 3

    def __len__(self) -> int:
        return len(self.first) - 1

    def sizes(self) -> Array:
        """Return the number of codes in each unit."""
        totals = np.concatenate(([0], np.cumsum(self.stops - self.starts)))
        return np.diff(totals[self.first])

    @cached_property
    def overlap(self) -> bool:
        """Whether the units are windows that mostly overlap."""
        return len(self) > 1 and self.sizes().sum() > 2 * (self.stops.max() - self.starts.min())

    def distinct_letters(self) -> Array:
        """Return the number of different letters in each unit."""
        counts, last_seen = np.zeros(len(self), np.int64), np.full(self.sigma + 1, -1)
        slices = _Slices(self.starts, self.stops, self.circular, self.first)
        _count_distinct(self.codes, slices, last_seen, counts)
        return counts

    def mirrored(self, complement: Array) -> "Sequences":
        """Return the reverse complement of each slice."""
        low, high = self.starts.min(), self.stops.max()
        codes = np.append(complement, self.sigma).astype(self.codes.dtype)[
            self.codes[low:high][::-1]
        ]
        return replace(self, codes=codes, starts=high - self.stops, stops=high - self.starts)

    def units(self, start: int, stop: int) -> "Sequences":
        """Return a range of units, without a copy of their codes."""
        first = self.first[start : stop + 1]
        return self.select(slice(first[0], first[-1]), first - first[0])

    def select(self, rows: Array | slice, first: Array | None = None) -> "Sequences":
        """Return some slices, pooled as ``first`` says, or else as one unit."""
        starts, stops, circular = self.starts[rows], self.stops[rows], self.circular[rows]
        first = np.array([0, len(starts)]) if first is None else first
        return Sequences(self.codes, self.sigma, starts, stops, circular, first, self.phases[rows])


class _Slices(NamedTuple):
    """The arrays of ``Sequences``, for kernels."""

    starts: Array
    stops: Array
    circular: Array
    first: Array


class Layout(NamedTuple):
    """What the kernels search."""

    codes: Array
    sigma: int
    units: Array
    spans: Array


def lay_out(sequences: Sequences, longest_word: int, complement: Array | None = None) -> Layout:
    """Arrange sequences, with their reverse complements if a ``complement`` is given."""
    starts, stops, first = sequences.starts, sequences.stops, sequences.first
    units = np.empty(len(sequences), UNIT)
    if complement is None and len(starts) == len(units) and not sequences.circular.any():
        spans, lengths = np.zeros(len(units), SPAN), stops - starts
        low, high = starts.min(initial=len(sequences.codes)), stops.max(initial=0)
        units["start"], units["stop"], spans["stop"] = starts - low, stops - low, lengths
        units["first_span"], units["stop_span"] = first[:-1], first[1:]
        units["longest_word"] = np.minimum(lengths + (lengths > 0), longest_word)
        units["least_reach"] = spans["reach"] = UNLIMITED
        return Layout(sequences.codes[low:high], sequences.sigma, units, spans)

    strands = 1 if complement is None else 2
    lengths = stops - starts
    unrolled = np.minimum(lengths, longest_word)[sequences.circular].sum()
    size = strands * int(lengths.sum() + unrolled + len(starts))
    memory.require(
        size * sequences.codes.itemsize, f"a text of {size:,} letters", "use a small fixed k"
    )
    codes = np.empty(size, sequences.codes.dtype)
    layout = Layout(codes, sequences.sigma, units, np.empty(strands * len(starts), SPAN))
    mirror = np.empty(0, np.int64) if complement is None else np.append(complement, layout.sigma)
    slices = _Slices(starts, stops, sequences.circular, first)
    _copy_units(sequences.codes, slices, mirror, longest_word, layout)
    return layout


@helper
def next_break(text: Array, start: int, stop: int, sigma: int) -> int:
    """Return the position of the first break in ``text[start:stop]``, or ``stop``."""
    while start < stop and start + LANES <= len(text):
        letters = first_equal(text, start, sigma)
        if letters < LANES:
            return min(start + letters, stop)
        start += LANES
    while start < stop and text[start] != sigma:
        start += 1
    return min(start, stop)


@helper
def letter_at(text: Array, position: int, sigma: int) -> int:
    """Return a letter, or a break for a position outside the text."""
    return text[unsigned(position)] if unsigned(position) < unsigned(len(text)) else sigma


@kernel
def _count_distinct(codes: Array, slices: _Slices, last_seen: Array, counts: Array) -> None:
    starts, stops, first = slices.starts, slices.stops, slices.first
    for unit in range(len(counts)):
        last_seen[-1] = unit  # a break is no letter
        for row in range(first[unit], first[unit + 1]):
            for code in codes[starts[row] : stops[row]]:
                counts[unit] += last_seen[code] != unit
                last_seen[code] = unit


@helper
def _copy_strand(source: Array, mirror: Array, reverse: bool, target: Array) -> None:
    if reverse:
        for index in range(len(source)):
            target[index] = mirror[source[unsigned(len(source) - 1 - index)]]
    else:
        for index in range(len(source)):
            target[index] = source[index]


@kernel
def _copy_units(
    codes: Array, slices: _Slices, mirror: Array, longest_word: int, layout: Layout
) -> None:
    """Write each strand and a break. A circle gets its last letter before it, its first after."""
    starts, stops, circular, first = slices
    text, written, spans = layout.codes, 0, 0
    for number in range(len(layout.units)):
        unit = layout.units[number]
        unit["start"], unit["first_span"] = written, spans
        unit["longest_word"], unit["least_reach"] = 0, UNLIMITED
        for row in range(first[number], first[number + 1]):
            source = codes[starts[row] : stops[row]]
            length = len(source)
            wraps = circular[row] and length > 0
            whole_circle = wraps and next_break(source, 0, length, layout.sigma) == length
            reach = length if whole_circle else UNLIMITED
            for strand in range(2 if len(mirror) else 1):
                start = written + wraps
                _copy_strand(source, mirror, strand == 1, text[start:])
                written = start + length
                if wraps:
                    text[start - 1] = text[written - 1]
                    for index in range(min(length, longest_word) - 1):
                        text[written] = text[start + index]
                        written += 1
                text[written] = layout.sigma
                written += 1
                span = layout.spans[spans]
                span["start"], span["reach"] = start - unit["start"], reach
                span["stop"] = span["start"] + length
                span["overhang"] = min(length, longest_word) if wraps else 0
                spans += 1
            longest_here = min(length + (length > 0 and not wraps), longest_word)
            unit["longest_word"] = max(unit["longest_word"], longest_here)
            unit["least_reach"] = min(unit["least_reach"], reach)
        unit["stop"], unit["stop_span"] = written, spans


def span_origins(layout: Layout) -> Array:
    """Return where each span starts in all codes."""
    units = layout.units
    return np.asarray(
        np.repeat(units["start"], units["stop_span"] - units["first_span"]) + layout.spans["start"]
    )


def one_row(codes: Array, sigma: int, *, is_circular: bool = False) -> Sequences:
    """Take codes as a single unit."""
    zero, stop = np.zeros(1, np.int64), np.array([len(codes)])
    return Sequences(codes, sigma, zero, stop, np.array([is_circular]), np.arange(2), zero)


def one_span(start: int, stop: int, reach: int = UNLIMITED) -> Array:
    """Return an array of a single span."""
    return np.array([(start, stop, reach, 0)], SPAN)


def split_spans(spans: Array, parts: int) -> list[Array]:
    """Cut the spans of a unit into parts that cover equal stretches of its text."""
    edges = np.linspace(spans["start"][0], spans["stop"][-1], parts + 1).astype(np.int64)
    return spans_between(spans, edges)


def spans_between(spans: Array, edges: Array) -> list[Array]:
    """Cut the spans of a unit at some positions."""
    pieces, starts, stops = [], spans["start"].copy(), spans["stop"].copy()
    for start, stop in pairwise(edges):
        first = np.searchsorted(stops, start, side="right")
        piece = spans[first : np.searchsorted(starts, stop)].copy()
        piece["start"] = np.maximum(piece["start"], start)
        piece["stop"] = np.minimum(piece["stop"], stop)
        pieces.append(piece)
    return pieces


def pieces_of(layout: Layout, letters: int) -> list[Layout]:
    """Cut the layout of a single unit into some whose spans cover about so many letters each."""
    pieces, unit = [], layout.units[0]
    for spans in split_spans(layout.spans, 1 + (unit["stop"] - unit["start"]) // letters):
        pieces.append(layout._replace(units=layout.units.copy(), spans=spans))
        pieces[-1].units["stop_span"] = len(spans)
    return pieces
