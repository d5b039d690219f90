"""A text of four letters in two bits each, with its breaks beside it."""

from typing import NamedTuple

import numpy as np

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import LANES, leading_zeros, load_bits, load_quad, spread_pairs
from aw_frames.runtime.jit import helper, kernel, signed, unsigned

SIGMA = 4
ALIGNMENT = 64  # packed texts of a multiple of this length can be joined
LETTERS_PER_LOAD = 28
_BLOCK_BITS = 10
_PADDING = 3 * ALIGNMENT  # so that a load near the end stays inside


class PackedText(NamedTuple):
    """In each byte, the first letter has the highest bits. A break is stored as some letter."""

    bases: Array
    breaks: Array
    near_break: Array  # by block: whether a load from there can meet one; it stays in the cache


def pack_codes(codes: Array) -> tuple[Array, Array]:
    """Return the bases and breaks of codes whose number is a multiple of 8."""
    bases = np.empty(len(codes) // 4, np.uint8)
    _pack_all(codes, bases)
    return bases, np.packbits(codes == SIGMA)


def with_breaks_to(codes: Array, multiple: int = ALIGNMENT) -> Array:
    """Return codes with one or more breaks after them, up to a multiple."""
    return np.append(codes, np.full(multiple - len(codes) % multiple, SIGMA, np.uint8))


def new_text(letters: int) -> PackedText:
    """Allocate a text. After it is filled, ``note_breaks`` must be called."""
    size = -(-(letters + _PADDING) >> _BLOCK_BITS) << _BLOCK_BITS
    sizes = (size // 4, size // 8, size >> _BLOCK_BITS)
    text = PackedText(*(np.zeros(count, np.uint8) for count in sizes))
    text.breaks[letters // 8 :] = 0xFF
    return text


def put_piece(text: PackedText, start: int, bases: Array, breaks: Array) -> None:
    """Copy a piece to a position that is a multiple of 8."""
    text.bases[start // 4 : start // 4 + len(bases)] = bases
    text.breaks[start // 8 : start // 8 + len(breaks)] = breaks


def note_breaks(text: PackedText) -> PackedText:
    """Finish a text."""
    has_break = text.breaks.view(np.uint64).reshape(len(text.near_break), -1).max(axis=1) > 0
    text.near_break[:] = has_break | np.append(has_break[1:], True)
    return text


def packed(codes: Array) -> PackedText:
    """Pack a text at once."""
    text = new_text(len(codes) + ALIGNMENT)
    put_piece(text, 0, *pack_codes(with_breaks_to(codes)))
    return note_breaks(text)


def unpacked(text: PackedText, start: int, stop: int) -> Array:
    """Return the codes from a position that is a multiple of 8."""
    codes = np.empty(stop - start + LANES, np.uint8)
    _unpack(text, start, stop - start, codes)
    return codes[: stop - start]


@helper
def pack_quads(codes: Array, bases: Array) -> None:
    """Pack codes four to a byte."""
    for index in range(len(codes) // 4):
        quad = load_quad(codes, 4 * index) & 0x03030303
        bases[index] = np.uint32(quad * 0x40100401) >> 24  # each pair moves to the highest byte


@kernel
def _pack_all(codes: Array, bases: Array) -> None:
    pack_quads(codes, bases)


@kernel
def _unpack(text: PackedText, start: int, count: int, codes: Array) -> None:
    for at in range(0, count, LANES):
        spread_pairs(load_bits(text.bases, (start + at) >> 2), codes, at)
        breaks = load_bits(text.breaks, (start + at) >> 3)
        if breaks >> 32:
            for lane in range(LANES):
                if breaks << lane < 0:
                    codes[at + lane] = SIGMA


@helper
def bases_at(bases: Array, position: int) -> int:
    """Return the letters from a position on, the first in the highest bits."""
    return signed(load_bits(bases, position >> 2) << 2 * (position & 3))


@helper
def leading_bases(bits: int, count: int) -> int:
    """Return one or more of the letters that ``bases_at`` gave, as a number."""
    return signed(unsigned(bits) >> unsigned(64 - 2 * count))


@helper
def is_near_break(text: PackedText, position: int) -> bool:
    """Return False only if no break is among the next thousand letters."""
    return bool(text.near_break[unsigned(position >> _BLOCK_BITS)])


@helper
def letters_before_break(text: PackedText, position: int) -> int:
    """Count the letters from a position up to the next break, as far as one load goes."""
    if not is_near_break(text, position):
        return LETTERS_PER_LOAD
    breaks = load_bits(text.breaks, position >> 3) << (position & 7)
    return min(signed(leading_zeros(breaks)), LETTERS_PER_LOAD)
