"""The definitions, as slowly and plainly as they can be written. Imports nothing of aw_frames."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product
from typing import NamedTuple

CODES = {
    "A": "A", "C": "C", "G": "G", "T": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT",
    "K": "GT", "M": "AC", "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
}  # fmt: skip
PARTNER = dict(zip("ACGTRYSWKMBDHVN", "TGCAYRSWMKVHDBN", strict=True))
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWYUO"


class Word(NamedTuple):
    word: tuple
    f: int
    E: float
    std: float
    f_prefix: int
    f_suffix: int
    f_infix: int


def letters_of(sequence, alphabet, mask_lowercase=False, gaps=None):
    """Return a list of letters, with None for each break."""
    if sequence is None or alphabet in ("text", None):
        return list(sequence or ())
    if alphabet not in ("dna", "protein"):
        return [letter if letter in alphabet else None for letter in sequence]
    letters = []
    for letter in sequence:
        if letter in " \t\r\n" or (letter in "-." and gaps != "break"):
            continue
        upper = letter.upper().replace("U", "T") if alphabet == "dna" else letter.upper()
        is_letter = upper in ("ACGT" if alphabet == "dna" else AMINO_ACIDS)
        letters.append(upper if is_letter and not (mask_lowercase and letter.islower()) else None)
    return letters


def reverse_complement(letters):
    return [PARTNER.get(letter) for letter in reversed(letters)]


def count(strands, longest):
    """Count every word in some (letters, is_circular) pairs."""
    counts = Counter()
    for letters, is_circular in strands:
        text = letters * 2 if is_circular else letters
        for start in range(len(letters)):
            for stop in range(start + 1, min(start + min(longest, len(letters)), len(text)) + 1):
                if text[stop - 1] is None:
                    break
                counts[tuple(text[start:stop])] += 1
    return counts


def scored(word, count_of):
    f, prefix, suffix, infix = map(count_of, (word, word[:-1], word[1:], word[1:-1]))
    expected = float(prefix) * float(suffix) / infix if infix else 0.0
    std = (f - expected) / max(math.sqrt(expected), 1.0)
    return Word(word, f, expected, std, prefix, suffix, infix)


def candidates(counts, shortest, longest):
    """Yield every word whose prefix and suffix occur."""
    following = {}
    for word in counts:
        following.setdefault(word[:-1], []).append(word[-1])
    for prefix in counts:
        if shortest <= len(prefix) + 1 <= longest:
            yield from ((*prefix, last) for last in following.get(prefix[1:], ()))


def strands_of(rows, alphabet="dna", **options):
    """Return the (letters, is_circular) pairs that are counted."""
    circular = options.get("circular", False)
    flags = circular if isinstance(circular, list) else [circular] * len(rows)
    rows = [
        letters_of(x, alphabet, options.get("mask_lowercase"), options.get("gaps")) for x in rows
    ]
    strands = [(row, flag) for row, flag in zip(rows, flags, strict=True) if row]
    if options.get("strand") == "both":
        strands += [(reverse_complement(row), flag) for row, flag in strands]
    return strands


def family_z(word, rows, **options):
    """Return the z of Cochran, Mantel and Haenszel, with a stratum for each infix."""
    counts = count(strands_of(rows, **options), len(word))
    lefts, rights, excess, variance = CODES[word[0]], CODES[word[-1]], 0, 0
    for infix, i in counts.items():
        fits = all(letter in CODES[code] for letter, code in zip(infix, word[1:], strict=False))
        if len(infix) == len(word) - 2 and fits and i > 1:
            p = sum(counts[(left, *infix)] for left in lefts)
            s = sum(counts[(*infix, right)] for right in rights)
            f = sum(counts[(left, *infix, right)] for left in lefts for right in rights)
            if options.get("strand") == "both" and list(infix) == reverse_complement(infix):
                paired = Fraction(sum(PARTNER[left] in rights for left in lefts), len(lefts))
                excess += f - p * (s - paired) / (i - 1)
            else:
                excess += f - Fraction(p * s, i)
            variance += Fraction(p * s * (i - p) * (i - s), i * i * (i - 1))
    if options.get("strand") == "both" and list(word) == reverse_complement(word):
        variance *= 2
    return float(excess) / math.sqrt(variance) if variance else None


def analyse(verb, rows, *, k=None, rho=None, words=None, alphabet="dna", **options):
    """Return the result for rows that are counted together, most extreme first."""
    strands = strands_of(rows, alphabet, **options)
    if not strands:
        return []
    shortest, longest = (k, k) if isinstance(k, int) else k or (3, 10**9)
    counts = count(strands, max(map(len, words)) if words else longest)

    def matches(pattern):
        allowed = [CODES[code] if alphabet == "dna" else [code] for code in pattern]
        return sum(
            number
            for word, number in counts.items()
            if len(word) == len(pattern) and all(map(lambda a, x: x in a, allowed, word))
        )

    if words:
        found = [scored(word, matches) for word in set(map(tuple, words))]
    elif verb == "score":
        present = {word[0] for word in counts}
        letters = {"dna": "ACGT", "protein": AMINO_ACIDS, "text": present, None: present}
        every = (
            word
            for length in range(shortest, longest + 1)
            for word in product(letters.get(alphabet, alphabet), repeat=length)
        )
        found = [scored(word, counts.__getitem__) for word in every]
    else:
        longest = min(longest, max(len(row) + (not flag) for row, flag in strands))
        found = [scored(word, counts.__getitem__) for word in candidates(counts, shortest, longest)]
    wanted = {
        "avoided": lambda word: word.std <= rho,
        "overabundant": lambda word: word.std >= rho,
        "minimal_absent": lambda word: word.f == 0,
        "score": lambda _: True,
    }[verb]
    return sorted(filter(wanted, found), key=lambda w: (-abs(w.std), len(w.word), w.word))


def windows(length, window, step):
    """Yield windows up to the first that reaches the end."""
    for start in range(0, length, step):
        yield start, min(start + window, length)
        if start + window >= length:
            return


def tails(f, prefix, suffix, infix):
    """Return the exact lower and upper hypergeometric tail."""
    ways = [math.comb(prefix, x) * math.comb(infix - prefix, suffix - x) for x in range(suffix + 1)]
    return Fraction(sum(ways[: f + 1]), sum(ways)), Fraction(sum(ways[f:]), sum(ways))


def parse_fasta(text):
    """Return (id, description, sequence) for FASTA whose sequence lines hold no digits."""
    records = []
    for raw in text.replace("\r\n", "\n").replace("\r", "\n").split("\n"):
        line = raw.strip(" \t")
        if line.startswith(">"):
            records.append([*[*line[1:].split(None, 1), "", ""][:2], ""])
        elif line and not line.startswith(";"):
            records[-1][2] += "".join(line.split())
    return [tuple(record) for record in records]
