"""Rows that arrive in pieces, or are best counted in pieces."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import lay_out, one_row, one_span
from aw_frames.core.packed import SIGMA
from aw_frames.core.scoring import UNLIMITED
from aw_frames.engine.analysis import Analysis, Store
from aw_frames.engine.rows import Rows
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import bytes_of, one_value
from aw_frames.sources.source import Place

PIECE = 1 << 21
# Rows from a file up to this size are put together, so that each thread can take a whole one.
LARGEST_JOINED = 1 << 23

Piece = tuple[Array, Place]


@dataclass(frozen=True)
class LongRow:
    """One row in pieces. Unless it is in memory, they must be read before the next row."""

    head: Rows
    pieces: Iterator[Piece]
    in_memory: bool


def assemble(stream: Iterator[Rows], letters_for_store: float) -> Iterator[Rows | LongRow]:
    """Join the pieces of rows, except those that can be counted as they come."""
    for rows in stream:
        if rows.unfinished:
            pieces = _pieces_in(rows, stream)
            yield _joined(rows, pieces, max(letters_for_store, LARGEST_JOINED))
        elif len(rows.sequences) == 1 and rows.sizes()[0] >= max(letters_for_store, PIECE):
            yield LongRow(rows, _views(bytes_of(rows.sequences)[0], rows.place), in_memory=True)
        else:
            yield rows


def _pieces_in(first: Rows, stream: Iterator[Rows]) -> Iterator[Piece]:
    for rows in chain([first], stream):
        yield bytes_of(rows.sequences)[0], rows.place
        if not rows.unfinished:
            return


def _views(data: Array, place: Place) -> Iterator[Piece]:
    def from_offset(offset: int) -> Place:
        return lambda _, position: place(0, offset + position)

    return ((data[at : at + PIECE], from_offset(at)) for at in range(0, len(data), PIECE))


def _joined(head: Rows, pieces: Iterator[Piece], limit: float) -> Rows | LongRow:
    data = bytearray()
    starts: list[int] = []
    places: list[Place] = []

    def place(_: int, position: int) -> str:
        piece = bisect_right(starts, max(position, 0)) - 1
        return places[piece](0, position - starts[piece])

    for piece, place_in_piece in pieces:
        starts.append(len(data))
        places.append(place_in_piece)
        what = f"{place(0, -1)}: holding more than {len(data):,} letters"
        memory.require(len(data), what, "use a small fixed k, which is counted as it is read")
        data += piece.data
        if len(data) >= limit:
            so_far = bytes_of(one_value(data, head.sequences.type))[0]
            return LongRow(head, chain(_views(so_far, place), pieces), in_memory=False)
    sequence = one_value(data, head.sequences.type)
    return replace(head, sequences=sequence, place=place, unfinished=False)


def add_long_row(row: LongRow, store: Store, analysis: Analysis) -> None:
    """Count or pack a row."""
    if isinstance(store, Tally):
        store.letters_to_come = int(row.head.sizes()[0])
        _count(row, store, analysis)
        return
    workers = analysis.workers
    pieces = workers.map(lambda piece: analysis.encoder.encode_piece(*piece), row.pieces)
    if row.head.circular[0]:
        whole = one_row(np.concatenate(list(pieces)), SIGMA, is_circular=True)
        store.add_unit(lay_out(whole, store.longest_sought), workers)
    else:
        store.add_row(pieces, workers)


def _count(row: LongRow, tally: Tally, analysis: Analysis) -> None:
    """Count the pieces in parallel, then the words across each seam."""
    overlap = tally.shape.depth - 1

    def count_piece(piece: Piece) -> tuple[Array, Array, int]:
        codes = analysis.encoder.encode_piece(*piece)
        tally.add_spans(codes, one_span(0, max(len(codes) - overlap, 0)))
        analysis.workers.advance(len(piece[0]))
        return codes[:overlap].copy(), codes[-overlap:].copy(), len(codes)

    # `waiting` holds the last letters so far, whose words have not been counted yet.
    opening, waiting, length = np.empty(0, np.uint8), np.empty(0, np.uint8), 0
    for head, tail, size in analysis.workers.map(count_piece, row.pieces):
        seam = np.concatenate((waiting, head))
        tally.add_spans(seam, one_span(0, max(len(seam) - overlap, 0)))
        opening = np.concatenate((opening, head))[:overlap]
        waiting, length = np.concatenate((waiting, tail))[-overlap:], length + size

    if row.head.circular[0] and length:
        tally.add_spans(np.concatenate((waiting, opening)), one_span(0, len(waiting), length))
        tally.note_limits(length, length)
    elif length:
        tally.add_spans(waiting, one_span(0, len(waiting)))
        tally.note_limits(length + 1, UNLIMITED)
