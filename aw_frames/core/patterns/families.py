"""The counts of patterns, and their test, summed over each spelling of the infix.

Infixes differ in what follows and precedes them, so a test of their pooled counts is biased.
Adding up ``f - E`` and its variance over them is not (Cochran 1954; Mantel and Haenszel 1959).
"""

from typing import NamedTuple

import numpy as np

from aw_frames.core.dense.counting import Shape
from aw_frames.core.patterns.patterns import (
    Patterns,
    allows,
    class_size,
    nth_letter,
    nth_spelling,
    spelling_count,
)
from aw_frames.core.scoring import Counts, expectation
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, signed, unsigned

EXCESS, VARIANCE = range(2)
_MIXER = 0x1E3779B97F4A7C15  # odd, so no letter is lost from a key


class Sums(NamedTuple):
    """By unit and word: the four counts, and the two sums of the test."""

    counts: Array
    tests: Array


class _Text(NamedTuple):
    """What matches point into."""

    codes: Array
    patterns: Patterns
    complement: Array


def new_sums(units: int, words: int) -> Sums:
    """Start sums at 0."""
    return Sums(np.zeros((units, words, 4), np.int64), np.zeros((units, words, 2)))


@helper
def _add_stratum(counts: Counts, paired_share: float, test: Array) -> None:
    """Add one infix. ``paired_share`` is negative unless it is its own reverse complement.

    On both strands such an infix has each neighbour once on the left and once on the right, and
    no neighbour can meet itself.
    """
    f, f_prefix, f_suffix, f_infix = counts
    if f_infix > 1:
        expected = expectation(f_prefix, f_suffix, f_infix)
        spread = float(f_infix - f_prefix) * (f_infix - f_suffix) / f_infix / (f_infix - 1)
        test[VARIANCE] += expected * spread
        if paired_share >= 0:
            expected = f_prefix * (f_suffix - paired_share) / (f_infix - 1)
        test[EXCESS] += f - expected


@helper
def _paired_share(word: Array, complement: Array) -> float:
    """Return the share of a word's first letters whose complement may be its last."""
    paired = 0.0
    for number in range(class_size(word[0]) if len(complement) else 0):
        paired += allows(word[-1], complement[nth_letter(word[0], number)])
    return paired / max(class_size(word[0]), 1)


@helper
def _mirror(complement: Array, length: int, index: int) -> int:
    mirror = signed(0)
    for _ in range(length):
        index, letter = divmod(index, len(complement))
        mirror = mirror * len(complement) + complement[letter]
    return mirror


@helper
def _count(table: Array, shape: Shape, complement: Array, length: int, index: int) -> int:
    count = signed(table[shape.base[length] + index])
    if len(complement):
        count += signed(table[shape.base[length] + _mirror(complement, length, index)])
    return count


@kernel
def sum_cells(
    table: Array, shape: Shape, complement: Array, patterns: Patterns, chosen: Array, sums: Sums
) -> None:
    """Add up the cells of a count table for the chosen words; with a complement, both strands."""
    sigma = shape.sigma
    for number in range(len(chosen)):
        name = chosen[number]
        word = patterns.classes[patterns.starts[name] : patterns.starts[name + 1]]
        length, first, last = len(word), word[0], word[-1]
        infixes = shape.base[length - 1] - shape.base[length - 2]
        for spelling in range(signed(spelling_count(word[1:-1]))):
            infix = nth_spelling(word[1:-1], spelling, sigma)
            f, f_prefix, f_suffix = signed(0), signed(0), signed(0)
            for left in range(class_size(first)):
                prefix = nth_letter(first, left) * infixes + infix
                f_prefix += _count(table, shape, complement, length - 1, prefix)
                for right in range(class_size(last)):
                    f += _count(
                        table, shape, complement, length, prefix * sigma + nth_letter(last, right)
                    )
            for right in range(class_size(last)):
                suffix = infix * sigma + nth_letter(last, right)
                f_suffix += _count(table, shape, complement, length - 1, suffix)
            counts = Counts(
                f, f_prefix, f_suffix, _count(table, shape, complement, length - 2, infix)
            )
            for part in range(4):
                sums.counts[0, name, part] += counts[part]
            is_paired = len(complement) and _mirror(complement, length - 2, infix) == infix
            share = _paired_share(word, complement) if is_paired else -1.0
            _add_stratum(counts, share, sums.tests[0, name])


def add_matches(
    matches: Array, codes: Array, patterns: Patterns, complement: Array, tests: Array
) -> None:
    """Add the test of listed matches. Names beyond those of ``tests`` are reverse complements."""
    keys = np.empty(len(matches), np.int64)
    _spell_keys(matches, codes, patterns, complement, tests.shape[1], keys)
    order = np.lexsort((keys, matches["name"], matches["unit"]))
    _add_strata(matches, keys, order, _Text(codes, patterns, complement), tests)


@kernel
def _spell_keys(
    matches: Array, codes: Array, patterns: Patterns, complement: Array, names: int, keys: Array
) -> None:
    """Give each match the letters that vary in its infix; beyond 31 of them, a hash of 64 bits."""
    for row in range(len(matches)):
        found, key, varying = matches[row], signed(0), 0
        is_mirror, name = found["name"] >= names, found["name"] % names
        word = patterns.classes[patterns.starts[name] : patterns.starts[name + 1]]
        for place in range(1, len(word) - 1):
            if word[place] < 0:
                letter = signed(
                    codes[found["start"] + (len(word) - 1 - place if is_mirror else place)]
                )
                varying += 1
                key = (
                    key * 4
                    if varying < 32
                    else (key ^ signed(unsigned(key) >> unsigned(29))) * _MIXER
                )
                key += complement[letter] if is_mirror else letter
        if is_mirror:  # on the other strand, prefix and suffix change places
            parts = found["parts"]
            found["name"], found["parts"] = name, parts & 0b1001 | parts << 1 & 4 | parts >> 1 & 2
        keys[row] = key


@kernel
def _add_strata(matches: Array, keys: Array, order: Array, text: _Text, tests: Array) -> None:
    (codes, patterns, complement), start = text, signed(0)
    while start < len(order):
        first, key = matches[order[start]], keys[order[start]]
        f, f_prefix, f_suffix, f_infix = signed(0), signed(0), signed(0), signed(0)
        while start < len(order) and keys[order[start]] == key:
            found = matches[order[start]]
            if found["name"] != first["name"] or found["unit"] != first["unit"]:
                break
            parts = found["parts"]
            f, f_prefix = f + (parts & 1), f_prefix + (parts >> 1 & 1)
            f_suffix = f_suffix + (parts >> 2 & 1)
            f_infix = f_infix + (parts >> 3)
            start = start + 1
        word = patterns.classes[patterns.starts[first["name"]] : patterns.starts[first["name"] + 1]]
        infix = codes[first["start"] + 1 : first["start"] + len(word) - 1]
        is_paired = len(complement) > 0
        for place in range(len(infix)):
            is_paired = is_paired and infix[place] == complement[infix[-1 - place]]
        share = _paired_share(word, complement) if is_paired else -1.0
        counts = Counts(f, f_prefix, f_suffix, f_infix)
        _add_stratum(counts, share, tests[first["unit"], first["name"]])
