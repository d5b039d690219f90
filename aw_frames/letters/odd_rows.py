"""Find the few rows worth a closer look, from their first letters and without Python for each."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import pyarrow as pa

from aw_frames.letters.detection import (
    FEWEST_TELLING_BASES,
    resembles_nucleotides,
    resembles_protein,
)
from aw_frames.query.codings import DNA, GAPS, WHITESPACE, Coding
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import bytes_of

_LONGEST_PLACEHOLDER = 80
# What databases and spreadsheets put where a sequence is missing. Capitals could be a peptide.
_PLACEHOLDER = re.compile(
    rb"(?i:(no|seq|un)[a-z ']*(available|annotated|found|sequence|data)[a-z .]*|#?n/a)"
    rb"|[Nn]one|[Nn]ull|NaN|[Mm]issing|[Uu]nknown"
)
_PLACEHOLDER_STARTS = ("NSUM#", "OENUAI/")
_LETTERS_LOOKED_AT, _MOST_ROWS_LOOKED_AT = 200, 16
_SKIPPED = (WHITESPACE + GAPS).encode()


@cache
def _table_of(letters: str) -> Array:
    table = np.zeros(256, np.bool_)
    table[list((letters + letters.lower()).encode())] = True
    return table


def _starting_with(
    sequences: pa.Array, classes: Sequence[str], longest: float = np.inf
) -> Iterator[tuple[int, bytes]]:
    """Yield the rows whose first letters are of these classes, with their first letters."""
    raw, offsets = bytes_of(sequences)
    sizes = offsets[1:] - offsets[:-1]
    rows = np.flatnonzero((sizes >= len(classes)) & (sizes <= longest))
    for place, letters in enumerate(classes):
        if len(rows):
            rows = rows[_table_of(letters)[raw[offsets[rows] + place]]]
    for row in rows.tolist():
        yield row, raw[offsets[row] : offsets[row + 1]][:_LETTERS_LOOKED_AT].tobytes()


def placeholders(sequences: pa.Array) -> dict[int, str]:
    """Return the rows that say that their sequence is missing, and what they say."""
    rows = _starting_with(sequences, _PLACEHOLDER_STARTS, _LONGEST_PLACEHOLDER)
    return {row: text.decode() for row, text in rows if _PLACEHOLDER.fullmatch(text)}


def row_of_another_alphabet(sequences: pa.Array, coding: Coding) -> int | None:
    """Return a row that the alphabet accepts, although it seems to be of the other kind."""
    if coding.is_nucleotide:  # other proteins have letters that are refused anyway
        rows, is_odd = _starting_with(sequences, ["M"]), resembles_protein
    else:
        codes = ["ACGTU" + DNA.breaks + GAPS, *["ACGTUNRY" + GAPS] * 3] * 2
        rows, is_odd = _starting_with(sequences, codes), resembles_nucleotides
    for _, (row, text) in zip(range(_MOST_ROWS_LOOKED_AT), rows, strict=False):
        if len(text) >= FEWEST_TELLING_BASES and is_odd(text.upper().translate(None, _SKIPPED)):
            return row
    return None
