"""What a model knows of one unit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aw_frames.core.dense.counting import Shape, make_shape, mirrored_level
from aw_frames.core.dense.tally import Tally
from aw_frames.core.layout import Sequences, lay_out
from aw_frames.core.patterns.patterns import Patterns
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.workers import Workers

Scorer = Callable[[Patterns, Array], None]  # fills in the figures of some words' hits


@dataclass(frozen=True)
class UnitCounts:
    """A unit, as its letters or as a count table down to the empty word."""

    counted: Sequences | Tally
    depth: int  # that the model needs
    complement: Array | None
    workers: Workers

    @cached_property
    def tally(self) -> Tally:
        """The counts of the forward strand."""
        if isinstance(self.counted, Tally):
            return self.counted
        tally = Tally(make_shape(self.counted.sigma, self.depth, 0), self.workers.threads)
        tally.add_unit(lay_out(self.counted, self.depth), self.workers)
        return tally

    @property
    def shape(self) -> Shape:
        """The shape of the table."""
        return self.tally.shape

    def level(self, length: int) -> Array:
        """Return the counts of the words of one length, with an axis for each place."""
        own = self.tally.finish()[self.shape.base[length] : self.shape.base[length + 1]]
        counts = own.astype(np.float64)
        if self.complement is not None:
            counts += mirrored_level(own, length, self.complement)
        return counts.reshape([self.shape.sigma] * length)
