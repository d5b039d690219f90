"""Named words as classes of letters, end to end."""

from typing import NamedTuple

import numpy as np

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import lowest_bit
from aw_frames.runtime.jit import helper, signed

NO_LETTER, ANY_BASE = -1, ~0b1111
MOST_LETTERS_IN_CLASS = 32


class Patterns(NamedTuple):
    """A class is one code, or the complement (~) of a bit mask of several codes or none."""

    classes: Array
    starts: Array  # of each word, and the end of the last

    @property
    def lengths(self) -> Array:
        """The length of each word."""
        return np.diff(self.starts)

    @property
    def are_families(self) -> Array:
        """Which words have an infix with several spellings."""
        before = np.append(0, np.cumsum(self.classes < NO_LETTER))
        return np.asarray(before[self.starts[1:] - 1] > before[self.starts[:-1] + 1])

    @property
    def are_palindromes(self) -> Array:
        """Which words of nucleotides equal their reverse complement."""
        own, mirrors = np.split(self.with_mirrors(np.arange(4)[::-1]).classes, 2)
        return np.asarray(np.logical_and.reduceat(own == mirrors, self.starts[:-1]))

    def with_mirrors(self, complement: Array) -> "Patterns":
        """Append the reverse complement of each word."""
        distinct, where = np.unique(self.classes, return_inverse=True)
        partners = [class_of(complement[codes_of(x)].tolist()) for x in distinct.tolist()]
        ends = np.repeat(self.starts[:-1] + self.starts[1:] - 1, self.lengths)
        mirrors = np.array(partners)[where[ends - np.arange(len(ends))]]
        starts = np.append(self.starts, self.starts[-1] + self.starts[1:])
        return Patterns(np.append(self.classes, mirrors), starts)


def class_of(codes: list[int]) -> int:
    """Return the class of some codes."""
    return codes[0] if len(codes) == 1 else ~sum(1 << code for code in codes)


def codes_of(letter_class: int) -> list[int]:
    """Return the codes of a class."""
    if letter_class >= 0:
        return [letter_class]
    return [code for code in range(MOST_LETTERS_IN_CLASS) if ~letter_class >> code & 1]


@helper
def allows(letter_class: int, letter: int) -> bool:
    """Tell whether a class has a letter."""
    is_in_mask = (letter < MOST_LETTERS_IN_CLASS) & ((~letter_class >> (letter & 31)) & 1 == 1)
    return letter == letter_class if letter_class >= 0 else is_in_mask


@helper
def class_size(letter_class: int) -> int:
    """Return the number of letters in a class."""
    size, mask = signed(0), ~letter_class if letter_class < 0 else 1
    while mask:
        size, mask = size + 1, mask & (mask - 1)
    return size


@helper
def nth_letter(letter_class: int, number: int) -> int:
    """Return one of the letters of a class."""
    if letter_class >= 0:
        return letter_class
    mask = ~letter_class
    for _ in range(number):
        mask &= mask - 1
    return signed(lowest_bit(mask))


@helper
def spelling_count(classes: Array) -> float:
    """Return the number of words that some classes allow."""
    count = 1.0
    for place in range(len(classes)):
        count *= class_size(classes[place])
    return count


@helper
def nth_spelling(classes: Array, number: int, radix: int) -> int:
    """Return one of the words that some classes allow, read as a number."""
    index = signed(0)
    for place in range(len(classes)):
        letter = classes[place]
        if letter < 0:
            number, choice = divmod(number, class_size(letter))
            letter = nth_letter(letter, choice)
        index = index * radix + letter
    return index


@helper
def common_class(one: int, other: int) -> int:
    """Return the class of the letters that two classes share."""
    if one >= 0 or other >= 0:
        letter = max(one, other)
        return letter if allows(min(one, other), letter) else NO_LETTER
    return one | other
