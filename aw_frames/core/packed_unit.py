"""A long unit of four letters that is packed as its rows and pieces come."""

import threading
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from aw_frames.core import packed
from aw_frames.core.layout import SPAN, UNIT, Layout, one_span
from aw_frames.core.packed import ALIGNMENT, SIGMA, PackedText
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.workers import Workers

STEP = 1 << 21
SHARE_OF_PACKING = 0.05  # of the work on a unit, for the progress bar
_BYTES_PER_LETTER = 3 / 8
_REMEDY = "use a small fixed k, which is counted as it is read"


class _Stretch(NamedTuple):
    """Whole rows, packed in pieces, with breaks after them."""

    pieces: list[tuple[Array, Array]]
    spans: Array


class PackedLayout(NamedTuple):
    """A finished unit. The reverse strand, if any, is the mirror image of the forward one."""

    text: PackedText
    forward_size: int
    strands: int
    spans: Array
    longest_word: int

    def unpacked(self) -> Layout:
        """Return the same text with a byte a letter."""
        size, reach = self.forward_size * self.strands, self.spans["reach"].min()
        memory.require(size, f"a text of {size:,} letters", _REMEDY)
        unit = np.array([(0, size, 0, len(self.spans), self.longest_word, reach)], UNIT)
        return Layout(packed.unpacked(self.text, 0, size), SIGMA, unit, self.spans)


class PackedUnit:
    """The rows of one unit. Several threads may add to it at once."""

    def __init__(self, longest_sought: int) -> None:
        self.longest_sought, self.letters, self.longest_word = longest_sought, 0, 0
        self._stretches, self._lock = list[_Stretch](), threading.Lock()

    def add_unit(self, layout: Layout, workers: Workers) -> None:
        """Add a layout of a single unit, on its forward strand."""
        unit = layout.units[0]
        text = layout.codes[unit["start"] : unit["stop"]]
        steps = (text[start : start + STEP] for start in range(0, len(text), STEP))
        self._add(_Stretch(self._pack(steps, workers)[0], layout.spans), int(unit["longest_word"]))

    def add_row(self, pieces: Iterable[Array], workers: Workers) -> None:
        """Add the codes of one row that is no circle."""
        own, length = self._pack(pieces, workers)
        self._add(_Stretch(own, one_span(0, length)), min(length + 1, self.longest_sought))

    def _pack(
        self, pieces: Iterable[Array], workers: Workers
    ) -> tuple[list[tuple[Array, Array]], int]:
        done, rest, length = [], np.empty(0, np.uint8), 0
        for piece in pieces:
            workers.check()
            codes = np.append(rest, piece) if len(rest) else piece
            whole, length = len(codes) // ALIGNMENT * ALIGNMENT, length + len(piece)
            done.append(packed.pack_codes(codes[:whole]))
            workers.advance(SHARE_OF_PACKING * len(piece))
            rest, held = codes[whole:], self.letters + length
            memory.require(int(held * _BYTES_PER_LETTER), f"holding over {held:,} letters", _REMEDY)
        return [*done, packed.pack_codes(packed.with_breaks_to(rest))], length

    def _add(self, stretch: _Stretch, longest_word: int) -> None:
        with self._lock:
            self._stretches.append(stretch)
            self.letters += int((stretch.spans["stop"] - stretch.spans["start"]).sum())
            self.longest_word = max(self.longest_word, longest_word)

    def finish(self, strands: int, workers: Workers) -> PackedLayout:
        """Join the rows, in an order that does not depend on which thread came first."""
        self._stretches.sort(key=lambda some: (len(some.spans), some.pieces[0][0][:99].tobytes()))
        size = sum(4 * len(bases) for some in self._stretches for bases, _ in some.pieces)
        memory.require(
            int(strands * size * _BYTES_PER_LETTER), f"a text of {size:,} letters", _REMEDY
        )
        text, at, spans = packed.new_text(strands * size), 0, list[Array]()
        while self._stretches:
            pieces, own = self._stretches.pop()
            spans.append(own.copy())
            spans[-1]["start"] += at
            spans[-1]["stop"] += at
            for bases, breaks in pieces:
                packed.put_piece(text, at, bases, breaks)
                at += 4 * len(bases)
        forward = np.concatenate(spans, dtype=SPAN)

        def mirror(start: int) -> None:
            stop = min(start + STEP, size)
            bases, breaks = text.bases[start // 4 : stop // 4], text.breaks[start // 8 : stop // 8]
            mirrored = _MIRRORED_BASES.take(bases[::-1]), _MIRRORED_BITS.take(breaks[::-1])
            packed.put_piece(text, 2 * size - stop, *mirrored)

        if strands == 2:
            workers.each(mirror, range(0, size, STEP))
            forward = np.concatenate((forward, _mirrored_spans(forward, 2 * size)))
        return PackedLayout(packed.note_breaks(text), size, strands, forward, self.longest_word)


def _mirrored_spans(spans: Array, size: int) -> Array:
    mirrored = spans[::-1].copy()
    # A circle has one letter before it and the others after, on this strand too.
    shift = np.where(mirrored["overhang"], mirrored["overhang"] - 2, 0)
    mirrored["start"], mirrored["stop"] = (
        size - mirrored["stop"] - shift,
        size - mirrored["start"] - shift,
    )
    return mirrored


_BYTES = np.arange(256, dtype=np.uint8)
_MIRRORED_BITS = np.packbits(np.unpackbits(_BYTES, bitorder="little"))
_MIRRORED_BASES = ~(_BYTES >> 6 | _BYTES >> 2 & 12 | _BYTES << 2 & 48 | _BYTES << 6)
