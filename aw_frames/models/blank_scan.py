"""Count every subset of a long pattern's places in one scan.

Each alignment of the pattern with a run of letters gives the mask of the places that match. A
subset occurs wherever the mask includes it.
"""

from typing import NamedTuple

import numpy as np

from aw_frames.core.layout import Sequences, next_break
from aw_frames.core.patterns.patterns import codes_of
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed, unsigned

_BLOCK = 1 << 11


class _Scan(NamedTuple):
    """A pattern, room for a block of alignments, and the counts so far."""

    sigma: int
    offsets: Array  # of the places, from the first
    letters: Array  # by place: three codes, some of them repeated
    block: Array
    masks: Array
    histogram: Array
    stretches: Array  # by span: how many have no break


def count_subsets(strands: list[Sequences], word: Array, kept: Array) -> tuple[Array, Array]:
    """Return the count of each subset of the kept places, and the stretches of each span."""
    codes, sigma = strands[0].codes, strands[0].sigma
    choices = [codes_of(letter_class) for letter_class in word[kept].tolist()]
    letters = np.array([((own or [sigma]) * 3)[:3] for own in choices], codes.dtype)
    room = np.empty(_BLOCK + len(word), codes.dtype), np.empty(_BLOCK, np.uint16)
    subsets = np.arange(1 << len(kept))
    counts = np.zeros(1 << len(kept))
    stretches = np.zeros(len(word) + 1)
    has = (subsets[:, np.newaxis] >> np.arange(len(kept)) & 1).astype(bool)
    spans = np.where(has, kept, 0).max(axis=1) - np.where(has, kept, len(word)).min(axis=1) + 1
    for rows in strands:
        # A circle holds nothing longer than itself, so each short length is counted apart.
        reaches = np.minimum(
            np.where(rows.circular, rows.stops - rows.starts, len(word)), len(word)
        )
        for reach in np.unique(reaches).tolist():
            own = rows.select(np.flatnonzero(reaches == reach))
            histogram = np.zeros(len(counts), np.int64)
            scan = _Scan(sigma, kept - kept[0], letters, *room, histogram, stretches[: reach + 1])
            _scan_rows(own.codes, own.starts, own.stops, own.circular, scan)
            for place in range(len(kept)):
                halves = histogram.reshape(-1, 2, 1 << place)
                halves[:, 0] += halves[:, 1]
            counts += histogram * (spans <= reach)
    counts[0] = stretches[1]
    return counts * all(choices), stretches


@helper
def _scan_run(row: Array, start: int, length: int, is_circle: bool, scan: _Scan) -> None:
    """Add the alignments with a run, which may pass the end of its row or be a whole circle."""
    overhang, block, masks = scan.offsets[-1], scan.block, scan.masks
    for span in range(1, len(scan.stretches)):
        scan.stretches[span] += length if is_circle else max(length - span + 1, 0)
    for first in range(0 if is_circle else -overhang, length, _BLOCK):
        count = min(_BLOCK, length - first)
        if first >= 0 and first + count + overhang <= min(length, len(row) - start):
            letters = row[start + first :]
        else:
            letters = block
            for index in range(count + overhang):
                is_inside = is_circle or 0 <= first + index < length
                block[index] = row[(start + first + index) % len(row)] if is_inside else scan.sigma
        for index in range(count):
            masks[index] = 0
        for place in range(len(scan.offsets)):
            here, bit = letters[scan.offsets[place] :], np.uint16(1 << place)
            one, two, three = scan.letters[place, 0], scan.letters[place, 1], scan.letters[place, 2]
            for index in range(count):
                matches = (here[index] == one) | (here[index] == two) | (here[index] == three)
                masks[index] |= bit if matches else np.uint16(0)
        for index in range(count):
            scan.histogram[unsigned(masks[index])] += 1


@kernel
def _scan_rows(codes: Array, starts: Array, stops: Array, circular: Array, scan: _Scan) -> None:
    for number in range(len(starts)):
        row = codes[starts[number] : stops[number]]
        opening = next_break(row, 0, len(row), scan.sigma)
        is_circle = circular[number] and opening == len(row)
        wraps = circular[number] and not is_circle  # then its first run joins its last
        start = opening if wraps else signed(0)
        while start < len(row) + wraps:
            stop = next_break(row, min(start, len(row)), len(row), scan.sigma)
            length = stop - start + (opening if wraps and stop == len(row) else 0)
            if length:
                _scan_run(row, start, length, is_circle, scan)
            start = stop + 1
