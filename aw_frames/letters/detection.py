"""``alphabet="auto"``: tell nucleotides, proteins and text apart by a column's first letters."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from aw_frames.query.codings import DNA, GAPS, IUPAC, PROTEIN, RNA, TEXT, WHITESPACE, Coding

_SAMPLE_SIZE = 1000
_STEP = 1 << 16
_UNTELLING = ("NnX?" + WHITESPACE + GAPS).encode()
_BLOCK_LENGTH = 8  # proteins are printed in blocks of ten; words of a sentence are shorter


@dataclass
class Sample:
    """The first letters of a column other than N, each space among them marked."""

    letters: bytes = b""
    spaces: int = 0

    @property
    def is_full(self) -> bool:
        """Whether later letters no longer matter."""
        return len(self.letters) >= _SAMPLE_SIZE

    def extend(self, data: memoryview | bytes) -> None:
        """Take in the next letters, as UTF-8."""
        for start in range(0, len(data), _STEP):
            if self.is_full:
                return
            text = bytes(data[start : start + _STEP]).translate(None, _UNTELLING.replace(b" ", b""))
            wanted = _SAMPLE_SIZE - len(self.letters)
            enough = re.match(rb"(?: *+[^ ]){%d}" % wanted, text)
            text = enough[0] if enough else text
            self.spaces += len(text.split(b" ")) - 1
            self.letters += text.replace(b" ", b"")

    def coding(self, *, from_fasta: bool, words: Iterable[object] = ()) -> Coding:
        """Choose the alphabet.

        A few stray characters do not make a sequence text: they are reported as errors instead.
        """
        upper = self.letters.upper()
        if not upper:  # with no letters to go by, any alphabet that has the named words will do
            named = {x for word in words if isinstance(word, str) for x in word.upper()}
            return (
                DNA if named <= set(IUPAC) else PROTEIN if named <= set(PROTEIN.letters) else TEXT
            )

        def share(letters: str) -> float:
            return 1 - len(upper.translate(None, letters.encode())) / len(upper)

        looks_biological = from_fasta or upper == self.letters
        all_iupac = share("ACGTU" + DNA.breaks) == 1
        bases = share("ACGTU")
        if bases >= 0.9 or (all_iupac and bases > (0.6 if looks_biological else 0.8)):
            return RNA if upper.count(b"U") > upper.count(b"T") else DNA
        is_prose = self.spaces * _BLOCK_LENGTH > len(upper)
        if looks_biological and not is_prose and share(PROTEIN.letters + PROTEIN.breaks) >= 0.9:
            return PROTEIN
        return TEXT
