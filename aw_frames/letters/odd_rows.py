"""Find the few rows worth a closer look, from their first letters and without Python for each."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

import numpy as np
import pyarrow as pa

from aw_frames.letters.detection import (
    FEWEST_TELLING_BASES,
    resembles_nucleotides,
    resembles_protein,
)
from aw_frames.query.codings import DNA, GAPS, WHITESPACE, Coding
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import offsets_of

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
    sequences: pa.Array, classes: Sequence[str], rows: Array | None = None
) -> Iterator[tuple[int, bytes]]:
    """Yield those of some rows, or of all, whose first letters are of these classes."""
    raw, offsets = np.frombuffer(sequences.buffers()[2] or b"\0", np.uint8), offsets_of(sequences)
    for place, letters in enumerate(classes):
        starts = offsets[:-1] if rows is None else offsets[rows] + place
        fitting = _table_of(letters).take(raw.take(starts, mode="clip")).nonzero()[0]
        rows = fitting if rows is None else rows[fitting]
        if not len(rows):
            return
    for row in [] if rows is None else rows.tolist():
        yield row, raw[offsets[row] : offsets[row + 1]][:_LETTERS_LOOKED_AT].tobytes()


def placeholders(sequences: pa.Array) -> dict[int, str]:
    """Return the rows that say that their sequence is missing, and what they say."""
    offsets = offsets_of(sequences)
    short = (offsets[1:] - offsets[:-1] <= _LONGEST_PLACEHOLDER).nonzero()[0]
    rows = _starting_with(sequences, _PLACEHOLDER_STARTS, short) if len(short) else ()
    return {row: text.decode() for row, text in rows if _PLACEHOLDER.fullmatch(text)}


def row_of_another_alphabet(sequences: pa.Array, coding: Coding) -> int | None:
    """Return a row that the alphabet accepts, although it seems to be of the other kind."""
    if coding.is_nucleotide:  # other proteins have letters that are refused anyway
        rows, is_odd = _starting_with(sequences, ["M"]), resembles_protein
    else:
        codes = ["ACGTU" + DNA.breaks + GAPS, *["ACGTUNRY" + GAPS] * 3] * 2
        rows, is_odd = _starting_with(sequences, codes), resembles_nucleotides
    telling = (found for found in rows if len(found[1]) >= FEWEST_TELLING_BASES)
    for row, text in islice(telling, _MOST_ROWS_LOOKED_AT):
        if is_odd(text.upper().translate(None, _SKIPPED)):
            return row
    return None
