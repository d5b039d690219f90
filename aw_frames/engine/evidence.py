"""Choose the alphabet from the first rows, and weigh what each later file and row says to that."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from aw_frames.engine.long_rows import LongRow
from aw_frames.engine.rows import Rows
from aw_frames.letters.detection import FEWEST_TELLING_BASES, Sample
from aw_frames.letters.encoder import DOTS
from aw_frames.letters.odd_rows import placeholders, row_of_another_alphabet
from aw_frames.query.codings import PROTEIN, Coding
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import bytes_of
from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.source import Origin, Source

ALPHABET = "alphabet"
_STATE_IT = "state it with alphabet='dna', 'rna', 'protein' or 'text'"
_GAPS_LOOKED_FOR = 1 << 16
_APART = "analyse them apart, or state one alphabet with alphabet="


def first_letters(rows: Iterator[Rows], keep: Callable[[Rows], None] = lambda _: None) -> Sample:
    """Read rows until their letters can decide, and hand each to ``keep``."""
    sample, missing = Sample(), Sample()
    for some in rows:
        keep(some)
        hint = some.origin and some.origin.hint
        if not sample.letters:
            sample.place, sample.hint = some.place(0, -1), hint
        elif hint != sample.hint:  # a file of another kind is weighed by itself
            break
        blanks = placeholders(some.sequences)
        missing.extend("".join(blanks.values()).encode())
        sample.extend(bytes_of(_without(some.sequences, blanks))[0].data)
        if sample.is_full:
            break
    is_a_word = not sample.letters and missing.letters.isalpha() and missing.letters.islower()
    return replace(sample, letters=missing.letters) if is_a_word else sample


def guessed_coding(sample: Sample, query: Query, source: Source) -> Coding:
    """Return the alphabet that a sample suggests, with a warning if it is doubtful."""
    coding, doubt = sample.guess(from_fasta=source.was_fasta, words=query.words or ())
    if doubt:
        source.doubts.note(ALPHABET, sample.place, f"read as {coding.name}, but {doubt}", _STATE_IT)
    elif source.may_be_tokens and not coding.is_biological:
        assumed = "each short string was read as a sequence of its own"
        remedy = "pass [tokens] for one sequence of tokens, or else alphabet='text'"
        source.doubts.note(ALPHABET, "the list", assumed, remedy)
    return coding


def weigh_against(coding: Coding, sample: Sample, source: Source) -> None:
    """Compare a second input with the alphabet of the first."""
    own, doubt = sample.guess(from_fasta=source.was_fasta)
    if sample.letters and (own.is_nucleotide, own.breaks) != (coding.is_nucleotide, coding.breaks):
        found = f"it looks like {own.name}, but the data is {coding.name}"
        if not doubt and len(sample.letters) >= FEWEST_TELLING_BASES:
            source.doubts.stop(sample.place, found, _STATE_IT)
        source.doubts.note(ALPHABET, f"the reference, {sample.place}", found, _STATE_IT)


def _without(sequences: pa.Array, rows: dict[int, str]) -> pa.Array:
    if not rows:
        return sequences
    numbers = np.arange(len(sequences))
    return sequences.take(pa.array(numbers, mask=np.isin(numbers, list(rows))))


class Watch:
    """Looks at all rows of a query whose alphabet is dna, rna or protein."""

    def __init__(self, query: Query, coding: Coding, doubts: Doubts) -> None:
        self._coding, self._doubts = coding, doubts
        self._is_guess = query.alphabet == "auto"
        self._has_begun = False
        self._origin: Origin | None = None

    def checked(self, item: Rows | LongRow) -> Rows | LongRow:
        """Return the rows with their placeholders made null."""
        rows = item.head if isinstance(item, LongRow) else item
        if isinstance(item, Rows):
            rows = item = self._without_placeholders(item)
        if not self._has_begun or rows.origin is not self._origin:
            self._look_for_alignment(rows)
            if self._has_begun and self._is_guess:
                self._weigh_file(rows)
            self._has_begun, self._origin = True, rows.origin
        if self._is_guess and self._doubts.is_open(ALPHABET):
            row = row_of_another_alphabet(rows.sequences, self._coding)
            if row is not None:
                other = "nucleotides" if self._coding == PROTEIN else "protein"
                assumed = f"read as {self._coding.name} like the other rows, but looks like {other}"
                self._doubts.note(ALPHABET, rows.place(row, -1), assumed, _APART)
        return item

    def _without_placeholders(self, rows: Rows) -> Rows:
        if not (found := placeholders(rows.sequences)):
            return rows
        row, text = next(iter(found.items()))
        assumed = f"{text!r} and the like were read as missing sequences"
        self._doubts.note("placeholder", rows.place(row, -1), assumed, "remove those rows")
        return replace(rows, sequences=_without(rows.sequences, found))

    def _look_for_alignment(self, rows: Rows) -> None:
        sizes = rows.sizes()
        are_aligned = len(sizes) > 1 and (sizes == sizes[0]).all()
        if (rows.origin and rows.origin.is_alignment) or (
            are_aligned and (bytes_of(rows.sequences)[0][:_GAPS_LOOKED_FOR] == ord(".")).any()
        ):
            self._doubts.settle(DOTS)

    def _weigh_file(self, rows: Rows) -> None:
        sample = first_letters(iter([rows]))
        own, doubt = sample.guess(from_fasta=True)
        if not sample.letters or not own.is_biological:  # other characters are refused later
            return
        if own.is_nucleotide != self._coding.is_nucleotide and sample.hint and not doubt:
            found = f"the file holds {own.name}, but the first was read as {self._coding.name}"
            self._doubts.stop(sample.place, found, _APART)
