"""``alphabet="auto"``: tell nucleotides, proteins and text apart, and say how sure that is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from aw_frames.query.codings import (
    DNA,
    GAPS,
    INVISIBLE_BYTES,
    IUPAC,
    PROTEIN,
    RNA,
    TEXT,
    WHITESPACE,
    Coding,
)

_SAMPLE_SIZE = 1000
_STEP = 1 << 11
_UNTELLING = ("NnX?" + WHITESPACE + GAPS).replace(" ", "").encode()
_BLOCK_LENGTH = 8  # proteins are printed in blocks of ten; words of a sentence are shorter
_BASES = "ACGTU"
_NUCLEOTIDE_CODES = _BASES + DNA.breaks
_USUAL_AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY*"
FEWEST_TELLING_BASES = 12  # one peptide of this length in ten million has no other letters


class Guess(NamedTuple):
    """An alphabet, and what speaks against it."""

    coding: Coding
    doubt: str | None = None


@dataclass
class Sample:
    """The first letters of a column other than N, and what else is known of them."""

    letters: bytes = b""
    spaces: int = 0
    place: str = ""  # of the first letter
    hint: Coding | None = None  # from the file's name or format

    @property
    def is_full(self) -> bool:
        """Whether later letters no longer matter."""
        return len(self.letters) >= _SAMPLE_SIZE

    def extend(self, data: memoryview | bytes) -> None:
        """Take in the next letters, as UTF-8."""
        start, step = 0, _STEP
        while start < len(data) and not self.is_full:
            text = bytes(data[start : start + step]).translate(None, _UNTELLING)
            text = text if text.isascii() else INVISIBLE_BYTES.sub(b"", text)
            wanted = _SAMPLE_SIZE - len(self.letters)
            enough = b" " in text and re.match(rb"(?: *+[^ ]){%d}" % wanted, text)
            text = enough[0] if enough else text
            self.spaces += text.count(b" ")
            self.letters += text.replace(b" ", b"")[:wanted]
            start, step = start + step, 2 * step

    def followed_by(self, later: "Sample") -> "Sample":
        """Join the samples of two partitions."""
        if self.is_full or not later.letters:
            return self
        letters = (self.letters + later.letters)[:_SAMPLE_SIZE]
        spaces = later.spaces * (len(letters) - len(self.letters)) // len(later.letters)
        return Sample(letters, self.spaces + spaces, self.place or later.place, self.hint)

    def guess(self, *, from_fasta: bool, words: Iterable[object] = ()) -> Guess:
        """Choose the alphabet.

        A few stray characters do not make a sequence text: they are reported as errors instead.
        """
        if not self.letters:  # with no letters to go by, any alphabet that has the words will do
            named = {x for word in words if isinstance(word, str) for x in word.upper()}
            fitting = PROTEIN if named <= set(PROTEIN.letters) else TEXT
            return Guess(DNA if named <= set(IUPAC) else fitting)
        if self.hint == TEXT:
            return Guess(TEXT)
        upper = self.letters.upper()
        may_be_protein = from_fasta or upper == self.letters
        bases, all_codes = _share(upper, _BASES), _share(upper, _NUCLEOTIDE_CODES) == 1
        if bases >= 0.9 or (
            all_codes and (bases > (0.6 if may_be_protein else 0.8) or self.hint == DNA)
        ):
            return self._as_nucleotides(upper)
        is_prose = self.spaces * _BLOCK_LENGTH > len(upper)
        is_protein = _share(upper, PROTEIN.letters + PROTEIN.breaks) >= 0.9
        if may_be_protein and is_protein and not is_prose:
            return Guess(PROTEIN, self._against_protein(upper))
        if from_fasta:
            return Guess(TEXT, "the records hold other characters than DNA, RNA or protein")
        return Guess(TEXT, None if is_prose else self._against_text())

    def _as_nucleotides(self, upper: bytes) -> Guess:
        coding = RNA if upper.count(b"U") > upper.count(b"T") else DNA
        if self.hint == PROTEIN:
            if resembles_nucleotides(upper):
                return Guess(coding, "the file is named as protein")
            return Guess(PROTEIN)
        is_odd = self.hint is None and resembles_protein(upper)
        return Guess(coding, "its letters would suit a protein too" if is_odd else None)

    def _against_protein(self, upper: bytes) -> str | None:
        if self.hint == DNA:
            return "the file is named as nucleotides"
        if self.hint is None and _share(upper, "BJZ") > 0.1:
            return "B, J and Z, which break a protein's words, are common in it"
        is_degenerate = _share(upper, _NUCLEOTIDE_CODES) == 1 and _has_every_base(upper)
        if self.hint is None and is_degenerate and len(upper) >= FEWEST_TELLING_BASES:
            return "its letters are all IUPAC codes for nucleotides"
        return None

    def _against_text(self) -> str | None:
        alphabetic = re.sub(rb"[^A-Za-z]", b"", self.letters)
        upper, capitals = alphabetic.upper(), re.sub(rb"[^A-Z]", b"", alphabetic)
        if len(upper) < 6 or 3 * len(upper) < len(self.letters):
            return None
        if _share(upper, _BASES) >= 0.7 and len(set(upper) & set(b"ACGTU")) >= 3:
            return "it is nearly DNA or RNA"
        mostly = capitals if 2 * len(capitals) > len(upper) else upper
        if len(set(mostly)) >= 5 and _share(mostly, _USUAL_AMINO_ACIDS) >= 0.98:
            return "it is nearly protein" if mostly is capitals else "it may be lower-case protein"
        return None


def _share(upper: bytes, letters: str) -> float:
    return 1 - len(upper.translate(None, letters.encode())) / max(len(upper), 1)


def _has_every_base(upper: bytes) -> bool:
    counts = [upper.count(base) for base in b"ACG"] + [upper.count(b"T") + upper.count(b"U")]
    return 20 * min(counts) >= sum(counts) > 0


def resembles_nucleotides(upper: bytes) -> bool:
    """Tell whether letters are more than a short or low-complexity protein could be."""
    bases = _share(upper, _BASES + "N")
    is_pure = bases >= 0.95 and _share(upper, _NUCLEOTIDE_CODES) == 1
    return is_pure and len(upper) >= FEWEST_TELLING_BASES and _has_every_base(upper)


def resembles_protein(upper: bytes) -> bool:
    """Tell whether letters that are all codes for nucleotides are too odd for those, as silk is."""
    codes = len(upper) * (1 - _share(upper, _BASES + "NX"))
    return codes >= max(3, 0.1 * len(upper)) and not _has_every_base(upper)
