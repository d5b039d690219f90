"""The sparse table of one infix: its occurrences by right letter (columns) and left letter.

The pruned and the suffix-array route build it in their own ways and score it here.
"""

from typing import NamedTuple

import numpy as np

from aw_frames.core.scoring import (
    OVERABUNDANT,
    Counts,
    Infix,
    Rule,
    Word,
    consider,
    is_expected_enough,
)
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, signed, unsigned

COLUMN = np.dtype(
    [
        ("right", np.int64),
        ("total", np.int64),
        ("first_cell", np.int64),
        ("stop_cell", np.int64),
        ("position", np.int64),
        ("depth", np.int64),
    ]
)
CELL = np.dtype([("left", np.int64), ("count", np.int64)])

_FEW_LETTERS = 8


class Contexts(NamedTuple):
    """The table's cells, and scratch space indexed by letter that is zero between uses."""

    sigma: int
    cells: Array
    lefts: Array
    f_prefix: Array
    f_word: Array


def new_contexts(sigma: int, cells: int) -> Contexts:
    """Allocate a table."""
    return Contexts(sigma, np.empty(cells, CELL), *np.zeros((3, sigma + 2), np.int64))


@helper
def sort_letters(letters: Array, keys: Array) -> None:
    """Order letters by their keys, in place (Shell's method)."""
    gap = 1
    while gap * 3 + 1 < len(letters):
        gap = gap * 3 + 1
    while gap:
        for index in range(gap, len(letters)):
            letter, slot = letters[index], index
            while slot >= gap and keys[letters[slot - gap]] > keys[letter]:
                letters[slot] = letters[slot - gap]
                slot -= gap
            letters[slot] = letter
        gap //= 3


@helper
def sum_rows(contexts: Contexts, columns: Array) -> int:
    """Fill ``f_prefix`` and ``lefts``, and return the number of left letters."""
    found = signed(0)
    for index in range(columns[0]["first_cell"], columns[len(columns) - 1]["stop_cell"]):
        cell = contexts.cells[unsigned(index)]
        left = unsigned(cell["left"])
        contexts.lefts[unsigned(found)] = left
        found += contexts.f_prefix[left] == 0
        contexts.f_prefix[left] += cell["count"]
    return found


@helper
def score_columns(
    contexts: Contexts,
    columns: Array,
    lefts: Array,
    rule: Rule,
    infix: Infix,
    hits: Array,
    used: int,
) -> int:
    """Score the words around an infix, after ``sum_rows``."""
    sigma, f_infix = contexts.sigma, infix.f
    # Among many letters, going by falling count ends each column at the first E too small.
    ordered = len(lefts) > _FEW_LETTERS and rule.kind != OVERABUNDANT
    if ordered:
        sort_letters(lefts, contexts.f_prefix)
    for number in range(len(columns)):
        column = columns[number]
        right, f_suffix = column["right"], column["total"]
        if right == sigma or f_suffix < rule.least_margin:
            continue
        cells = contexts.cells[column["first_cell"] : column["stop_cell"]]
        for index in range(len(cells)):
            contexts.f_word[unsigned(cells[index]["left"])] = cells[index]["count"]
        must_occur = rule.kind == OVERABUNDANT  # so only the column's own left letters will do
        for index in range(len(cells) if must_occur else len(lefts)):
            left = cells[index]["left"] if must_occur else lefts[unsigned(len(lefts) - 1 - index)]
            f_prefix = contexts.f_prefix[unsigned(left)]
            if f_prefix < rule.least_margin or not is_expected_enough(
                rule, f_prefix, f_suffix, f_infix
            ):
                if ordered:
                    break
            elif left != sigma:
                counts = Counts(contexts.f_word[unsigned(left)], f_prefix, f_suffix, f_infix)
                word = Word(infix.unit, infix.depth + 2, infix.position, left, right)
                used = consider(rule, word, counts, hits, used)
        for index in range(len(cells)):
            contexts.f_word[unsigned(cells[index]["left"])] = 0
    return used
