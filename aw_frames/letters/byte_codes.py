"""Bytes to letter codes."""

from aw_frames.query.codings import DROPPED, INVALID
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import byte, kernel, pasted, signed, unsigned

_BLOCK = 4096
_A, _C, _G, _T, _U, _N = b"ACGTUN"
_UPPER_CASE = 0xDF


@pasted
def _encode_nucleotides(raw: Array, keeps_lower_case: bool, codes: Array) -> bool:
    """Encode by arithmetic, which vectorises; return False if there is a byte besides ACGTUN."""
    others = byte(0)
    for index in range(len(raw)):
        upper = byte(raw[index] & _UPPER_CASE)
        is_base = (upper == _A) | (upper == _C) | (upper == _G) | (upper == _T) | (upper == _U)
        others = byte(others | byte(not (is_base | (upper == _N))))
        # Bits 1 to 3 of A, C, G and T or U give 0, 1, 2 and 3.
        code = byte(byte(byte(upper >> 1) ^ byte(upper >> 2)) & 3)
        codes[index] = code if is_base & (keeps_lower_case | (upper == raw[index])) else byte(4)
    return others == 0


@pasted
def _encode_by_table(raw: Array, table: Array, codes: Array) -> int:
    """Encode any bytes; return the number of codes, or ~index of a byte outside the alphabet."""
    written = signed(0)
    for index in range(len(raw)):
        code = table[raw[index]]
        if code == INVALID:
            return ~index
        codes[unsigned(written)] = code
        written += code != DROPPED
    return written


@kernel
def encode_bytes(raw: Array, table: Array, is_nucleotide: bool, codes: Array) -> int:
    """Fill ``codes``; return their number, or ~position of the first byte outside the alphabet."""
    written, keeps_lower_case = signed(0), table[_A] == table[_A | 0x20]
    for start in range(0, len(raw), _BLOCK):
        block = raw[start : start + _BLOCK]
        if is_nucleotide and _encode_nucleotides(block, keeps_lower_case, codes[written:]):
            written += len(block)
            continue
        count = _encode_by_table(block, table, codes[written:])
        if count < 0:
            return ~(start + ~count)
        written += count
    return written
