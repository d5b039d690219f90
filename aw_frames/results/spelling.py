"""Turn hits into letters."""

import numpy as np

from aw_frames.core.packed import LETTERS_PER_LOAD, PackedText, bases_at
from aw_frames.query.codings import Coding
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import LANES, copy_lanes, prefetch, spread_pairs
from aw_frames.runtime.jit import kernel, signed, unsigned

_AHEAD = 48


def spell(hits: Array, size: int, text: Array | PackedText, symbols: Array) -> Array:
    """Return the words, ``size`` letters in all, end to end and as symbols."""
    words = np.empty(size + LANES, np.uint8 if isinstance(text, PackedText) else text.dtype)
    if isinstance(text, PackedText):
        _write_bases(hits, text.bases, words)
    else:
        _write_codes(hits, text, len(symbols), words)
    spelled = np.empty(size, symbols.dtype)
    _translate(words, symbols, spelled)
    return spelled


@kernel
def _write_bases(hits: Array, bases: Array, words: Array) -> None:
    start = signed(0)
    for row in range(len(hits)):
        hit = hits[row]
        infix, last = hit["infix"], hit["length"] - 1
        prefetch(bases, hits[unsigned(min(row + _AHEAD, len(hits) - 1))]["infix"] >> 2)
        bits = ~infix << 66 - 2 * last if infix < 0 else bases_at(bases, infix)
        spread_pairs(bits, words, start + 1)  # the next word overwrites what is too much
        for index in range(LETTERS_PER_LOAD, last - 1, LETTERS_PER_LOAD):
            spread_pairs(bases_at(bases, infix + index), words, start + 1 + index)
        words[unsigned(start)], words[unsigned(start + last)] = hit["left"], hit["right"]
        start += last + 1


@kernel
def _write_codes(hits: Array, codes: Array, sigma: int, words: Array) -> None:
    start = signed(0)
    for row in range(len(hits)):
        hit = hits[row]
        infix, last = hit["infix"], hit["length"] - 1
        ahead = hits[unsigned(min(row + _AHEAD, len(hits) - 1))]["infix"]
        prefetch(codes, ahead)
        prefetch(codes, ahead + LANES - 1)
        if infix < 0:
            digits = ~infix
            for index in range(1, last):
                digits, code = (digits >> 2, digits & 3) if sigma == 4 else divmod(digits, sigma)
                words[unsigned(start + last - index)] = code
        elif infix + last + LANES <= len(codes):  # the next word overwrites what is too much
            copy_lanes(codes, infix, words, start + 1)
            for index in range(LANES, last - 1, LANES):
                copy_lanes(codes, infix + index, words, start + 1 + index)
        else:
            for index in range(last - 1):
                words[unsigned(start + 1 + index)] = codes[unsigned(infix + index)]
        words[unsigned(start)], words[unsigned(start + last)] = hit["left"], hit["right"]
        start += last + 1


@kernel
def _translate(codes: Array, symbols: Array, spelled: Array) -> None:
    if len(symbols) == 4:  # a choice among four vectorises; a look-up does not
        a, c, g, t = symbols[0], symbols[1], symbols[2], symbols[3]
        for index in range(len(spelled)):
            code = codes[index]
            spelled[index] = (a if code == 0 else c) if code < 2 else (g if code == 2 else t)
    else:
        for index in range(len(spelled)):
            spelled[index] = symbols[unsigned(codes[index])]


def against_mirror(spelled: Array, offsets: Array, coding: Coding) -> Array:
    """Return -1, 0 or 1 as each word sorts before its reverse complement, equals it, or after."""
    complement, signs = np.zeros(256, np.uint8), np.zeros(len(offsets) - 1, np.int8)
    for letter, partner in coding.partners.items():
        complement[ord(letter)] = ord(partner)
    _compare_with_mirrors(spelled, offsets, complement, signs)
    return signs


@kernel
def _compare_with_mirrors(spelled: Array, offsets: Array, complement: Array, signs: Array) -> None:
    for row in range(len(signs)):
        word = spelled[offsets[row] : offsets[row + 1]]
        for index in range((len(word) + 1) // 2):
            other = complement[word[len(word) - 1 - index]]
            if word[index] != other:
                signs[row] = 1 if word[index] > other else -1
                break
