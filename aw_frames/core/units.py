"""What all searches share: runs of short units, and the hits found in them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aw_frames.core.layout import Sequences
from aw_frames.core.packed import PackedText
from aw_frames.runtime.arrays import Array

# Units up to this size are searched many to a kernel call; longer ones by several threads.
SHORT_UNIT = 1 << 18


class Found(NamedTuple):
    """The hits of one or more whole units, in blocks, and the codes that they point into."""

    blocks: Iterator[Array]
    codes: Array | PackedText


def runs_of_units(sequences: Sequences) -> Iterator[tuple[int, Sequences]]:
    """Yield each long unit alone and the short ones between together, with their first number."""
    long_units = np.flatnonzero(sequences.sizes() > SHORT_UNIT).tolist()
    edges = {0, len(sequences), *long_units, *(unit + 1 for unit in long_units)}
    for start, stop in pairwise(sorted(edges)):
        yield start, sequences.units(start, stop)


def renumbered(blocks: Iterator[Array], first_unit: int) -> Iterator[Array]:
    """Shift the unit numbers of hits."""
    for hits in blocks:
        if first_unit:
            hits["unit"] += first_unit
        yield hits
