"""Codings: which characters are letters, which break words and which are dropped."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from aw_frames.alphabet import Alphabet
from aw_frames.runtime.arrays import Array

DROPPED, INVALID = -1, -2
WHITESPACE = " \t\n\r\v\f"
GAPS = "-."
# Spaces and marks without a shape, which come along when text is pasted.
INVISIBLE = "\xa0\xad\u202f\u205f\u2060\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x2010)))
INVISIBLE_BYTES = re.compile("|".join(INVISIBLE).encode())
IUPAC = {
    "A": "A",
    "C": "C",
    "G": "G",
    "T": "T",
    "U": "T",
    "R": "AG",
    "Y": "CT",
    "S": "CG",
    "W": "AT",
    "K": "GT",
    "M": "AC",
    "B": "CGT",
    "D": "AGT",
    "H": "ACT",
    "V": "ACG",
    "N": "ACGT",
}
_DNA_PARTNERS = dict(zip("ACGTRYSWKMBDHVN", "TGCAYRSWMKVHDBN", strict=True))
_RNA_PARTNERS = dict(zip("ACGURYSWKMBDHVN", "UGCAYRSWMKVHDBN", strict=True))


@dataclass(frozen=True)
class Coding:
    """How a column is read. Without ``letters``, every symbol that occurs is a letter."""

    name: str
    letters: str = ""  # sorted, so that codes order words as their spelling does
    breaks: str = ""

    @property
    def is_nucleotide(self) -> bool:
        """Whether this is the alphabet dna or rna."""
        return self.name in ("dna", "rna")

    @property
    def is_biological(self) -> bool:
        """Whether this is the alphabet dna, rna or protein."""
        return bool(self.breaks)

    @property
    def is_bytewise(self) -> bool:
        """Whether any piece of a sequence can be encoded by itself, byte by byte."""
        return bool(self.letters) and self.letters.isascii()

    @property
    def partners(self) -> dict[str, str]:
        """The complement of each letter and IUPAC code; empty if the letters have none."""
        for partners in (_DNA_PARTNERS, _RNA_PARTNERS):
            paired = {partners.get(letter) for letter in self.letters}
            if paired == set(self.letters) and set("ACG") <= paired:
                return partners
        return {}

    def complement(self) -> Array:
        """Return the code of each code's complement."""
        return np.array([self.letters.index(self.partners[x]) for x in self.letters], np.int64)

    @lru_cache(64)  # noqa: B019 - codings are few and small
    def byte_table(self, *, mask_lowercase: bool, gaps: str) -> Array:
        """Return the code of each byte: a letter, a break, DROPPED or INVALID."""
        sigma, custom = len(self.letters), self.name == "custom"
        meanings = {letter: code for code, letter in enumerate(self.letters)}
        if self.is_nucleotide:
            meanings |= {"T": 3, "U": 3}
        if not custom:
            meanings |= dict.fromkeys(self.breaks, sigma)
            meanings |= {letter.lower(): code for letter, code in meanings.items()}
            meanings |= dict.fromkeys(WHITESPACE, DROPPED)
            meanings |= dict.fromkeys(GAPS, sigma if gaps == "break" else DROPPED)
        table = np.full(256, sigma if custom else INVALID, np.int16)
        for character, code in meanings.items():
            table[ord(character)] = sigma if mask_lowercase and character.islower() else code
        return table


DNA = Coding("dna", "ACGT", "RYSWKMBDHVNX?")
RNA = Coding("rna", "ACGU", DNA.breaks)
PROTEIN = Coding("protein", "ACDEFGHIKLMNOPQRSTUVWY", "BJZX*?")
TEXT = Coding("text")
TOKENS = Coding("tokens")
BUILT_IN = {coding.name: coding for coding in (DNA, RNA, PROTEIN, TEXT)}


def coding_of(alphabet: str | Alphabet) -> Coding:
    """Return the coding of a named or custom alphabet."""
    if isinstance(alphabet, Alphabet):
        return Coding("custom", "".join(sorted(set(alphabet.letters))))
    return BUILT_IN[alphabet]
