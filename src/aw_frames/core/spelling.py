"""Turn hits into letters."""

import numpy as np

from aw_frames.core.jit import Array, kernel, signed, unsigned


def spell(hits: Array, codes: Array, symbols: Array) -> tuple[Array, Array]:
    """Return the words end to end, each code replaced by its symbol, and their offsets."""
    offsets = np.zeros(len(hits) + 1, np.int64)
    np.cumsum(hits["length"], out=offsets[1:])
    spelled = np.empty(offsets[-1], symbols.dtype)
    _spell(hits, codes, symbols, spelled)
    return spelled, offsets


@kernel
def _spell(hits: Array, codes: Array, symbols: Array, spelled: Array) -> None:
    start, sigma = signed(0), unsigned(len(symbols))
    for row in range(len(hits)):
        hit = hits[row]
        infix, last = hit["infix"], hit["length"] - 1
        spelled[unsigned(start)] = symbols[unsigned(hit["left"])]
        if infix >= 0:
            for index in range(1, last):
                code = codes[unsigned(infix + index - 1)]
                spelled[unsigned(start + index)] = symbols[unsigned(code)]
        else:
            digits = unsigned(~infix)
            for index in range(1, last):
                spelled[unsigned(start + last - index)] = symbols[digits % sigma]
                digits //= sigma
        spelled[unsigned(start + last)] = symbols[unsigned(hit["right"])]
        start += last + 1


def palindromes(spelled: Array, offsets: Array, complement: Array) -> Array:
    """Tell which words equal their reverse complement."""
    flags = np.ones(len(offsets) - 1, np.bool_)
    _mark_palindromes(spelled, offsets, complement, flags)
    return flags


@kernel
def _mark_palindromes(spelled: Array, offsets: Array, complement: Array, flags: Array) -> None:
    for row in range(len(flags)):
        word = spelled[offsets[row] : offsets[row + 1]]
        for index in range((len(word) + 1) // 2):
            if word[index] != complement[word[len(word) - 1 - index]]:
                flags[row] = False
                break
