"""Find the infixes of anchored patterns in a text, in linear time however long they are."""

from typing import NamedTuple

import numpy as np

from aw_frames.core.layout import Layout, letter_at
from aw_frames.core.patterns.anchors import HASH_BITS, HASH_MASK, SKETCH_AHEAD, Anchors
from aw_frames.core.patterns.patterns import allows
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed, unsigned
from aw_frames.runtime.workers import Workers

WORD, PREFIX, SUFFIX, INFIX = range(4)
_MATCHES_AT_FIRST = 1 << 18
# An occurrence of an infix. `start` is that of its word in all codes; `parts` has a bit for each
# of the four that occurs there.
MATCH = np.dtype([("unit", np.int32), ("name", np.int32), ("start", np.int64), ("parts", np.int64)])
# The first `matched` letters of a word's infix are known to stand at `start`.
_PROGRESS = np.dtype([("span", np.int64), ("start", np.int64), ("matched", np.int64)])


class _Findings(NamedTuple):
    """What a pass adds to."""

    counts: Array  # by unit, word and part
    listed: Array  # by word: the parts whose occurrences go into `matches`, as far as there is room
    matches: Array
    cancelled: Array


def find(
    layout: Layout, indexes: list[Anchors], listed: Array, workers: Workers
) -> tuple[Array, Array]:
    """Return the counts of the words' parts in each unit, and the matches that are to be listed."""
    room = _MATCHES_AT_FIRST if listed.any() else 0
    while True:
        memory.require(
            room * MATCH.itemsize, f"listing {room:,} matches", "name fewer words at a time"
        )
        counts, used = np.zeros((len(layout.units), len(listed), 4), np.int64), 0
        findings = _Findings(counts, listed, np.empty(room, MATCH), workers.cancelled)
        for anchors in indexes:
            if anchors.width:
                progress = np.full(3 * len(listed), -1).view(_PROGRESS)
                used = _match_units(layout, anchors, findings, progress, used)
            else:
                used = _match_pairs(layout, anchors, findings, used)
            workers.check()
        if used <= room:
            return counts, findings.matches[:used].copy()
        room = used


@helper
def _has_infix(text: Array, sigma: int, anchors: Anchors, name: int, at: int, known: Array) -> bool:
    """Tell whether an infix stands at a place, going on from the last try as Knuth-Morris-Pratt."""
    first = anchors.patterns.starts[name]
    length = anchors.patterns.starts[name + 1] - first - 2
    start, matched = signed(known["start"]), signed(known["matched"])
    while matched and start < at:
        border = anchors.borders[first + matched]
        start, matched = start + matched - border, border
    if start > at and anchors.anchors[name]["is_plain"]:
        known["start"], known["matched"] = start, matched
        return False
    matched = matched if start == at else 0
    while matched < length and allows(
        anchors.patterns.classes[first + 1 + matched], letter_at(text, at + matched, sigma)
    ):
        matched += 1
    known["start"], known["matched"] = at, matched
    return bool(matched == length)


@helper
def _parts(text: Array, sigma: int, word: Array, start: int, reach: int) -> int:
    last = len(word) - 1
    left = allows(word[0], letter_at(text, start, sigma)) and last <= reach
    right = allows(word[last], letter_at(text, start + last, sigma)) and last <= reach
    parts = (left and right and last < reach) << WORD | (last - 1 <= reach) << INFIX
    return parts | left << PREFIX | right << SUFFIX


@helper
def _note(findings: _Findings, unit: int, name: int, start: int, parts: int, used: int) -> int:
    for part in range(4):
        findings.counts[unit, name, part] += parts >> part & 1
    if parts & findings.listed[name] and used < len(findings.matches):
        found = findings.matches[used]
        found["unit"], found["name"], found["start"], found["parts"] = unit, name, start, parts
    return used + signed(parts & findings.listed[name] != 0)


@helper
def _next_anchor(
    text: Array, edges: Array, shift: int, end: int, stop: int, hashed: int, sketch: int
) -> tuple[int, int, int]:
    """Read on to the first position whose hash some word has. A loop of its own stays tight."""
    while end < stop:
        hashed = ((hashed << shift) + text[unsigned(end)]) & HASH_MASK
        ahead = text[unsigned(min(end + SKETCH_AHEAD, len(text) - 1))]
        sketch = sketch << 4 | 1 << (ahead & 3)
        if edges[unsigned(hashed)] != edges[unsigned(hashed + 1)]:
            break
        end += 1
    return end, hashed, sketch


@kernel
def _match_units(
    layout: Layout, anchors: Anchors, findings: _Findings, progress: Array, used: int
) -> int:
    shift, sigma, starts = HASH_BITS // anchors.width, layout.sigma, anchors.patterns.starts
    for number in range(len(layout.units)):
        unit = layout.units[number]
        text = layout.codes[unit["start"] : unit["stop"]]
        for span_number in range(unit["first_span"], unit["stop_span"]):
            span, hashed, sketch = layout.spans[span_number], signed(0), signed(0)
            end, stop = span["start"] - 1, min(span["stop"] + anchors.longest, len(text))
            while True:
                end, hashed, sketch = _next_anchor(
                    text, anchors.edges, shift, end + 1, stop, hashed, sketch
                )
                if end >= stop:
                    break
                for entry in range(anchors.edges[hashed], anchors.edges[hashed + 1]):
                    name = anchors.words[unsigned(entry)]
                    anchor, known = anchors.anchors[unsigned(name)], progress[unsigned(name)]
                    start = end + 1 - anchors.width - anchor["offset"]
                    if (
                        sketch & anchor["forbidden"]
                        or not span["start"] <= start + 1 < span["stop"]
                    ):
                        continue
                    if findings.cancelled[0]:
                        return used
                    if known["span"] != span_number:
                        known["span"], known["start"], known["matched"] = span_number, -1, 0
                    if not _has_infix(text, sigma, anchors, name, start + 1, known):
                        continue
                    word = anchors.patterns.classes[starts[name] : starts[name + 1]]
                    parts = _parts(text, sigma, word, start, span["reach"])
                    used = _note(findings, number, name, unit["start"] + start, parts, used)
    return used


@kernel
def _match_pairs(layout: Layout, anchors: Anchors, findings: _Findings, used: int) -> int:
    """Match words of two letters. With no infix to go by, each part is noted at its own start."""
    classes, starts, sigma = anchors.patterns.classes, anchors.patterns.starts, layout.sigma
    for number in range(len(layout.units)):
        unit = layout.units[number]
        text = layout.codes[unit["start"] : unit["stop"]]
        for span in layout.spans[unit["first_span"] : unit["stop_span"]]:
            for name in anchors.words if not findings.cancelled[0] else anchors.words[:0]:
                first, last = classes[starts[name]], classes[starts[name] + 1]
                for at in range(span["start"], span["stop"]):
                    left = allows(first, text[at])
                    right = allows(last, letter_at(text, at + 1, sigma))
                    parts = (left & right & (span["reach"] > 1)) << WORD | left << PREFIX
                    parts |= allows(last, text[at]) << SUFFIX | (text[at] != sigma) << INFIX
                    used = _note(findings, number, name, unit["start"] + at, parts, used)
    return used


@helper
def _first_above(units: Array, position: int, by_stop: bool) -> int:
    low, high = signed(0), len(units)
    while low < high:
        middle = (low + high) >> 1
        is_above = (units[middle]["stop"] if by_stop else units[middle]["start"]) > position
        low, high = (low, middle) if is_above else (middle + 1, high)
    return low


@kernel
def note_windows(matches: Array, lengths: Array, windows: Array, changes: Array) -> None:
    """Note how the count of each part changes from one window to the next."""
    for row in range(len(matches)):
        name, start = matches[row]["name"], matches[row]["start"]
        for part in range(4):
            if matches[row]["parts"] >> part & 1:
                last = start + lengths[name] - 1 - (part & 1)  # a prefix and an infix end early
                first = _first_above(windows, last, True)
                stop = _first_above(windows, start + (part >> 1), False)
                changes[first, name, part] += first < stop
                changes[stop, name, part] -= first < stop
