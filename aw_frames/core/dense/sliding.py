"""Count overlapping windows: each is what has entered so far, less what has left."""

from typing import NamedTuple

import numpy as np

from aw_frames.core.dense.counting import Shape, count_spans
from aw_frames.core.layout import one_span
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, signed

_ENTERED, _LEFT = range(2)


class Slide(NamedTuple):
    """Two running tables, and the start up to which each has counted. Both may wrap around."""

    tables: Array
    reached: Array
    span: Array


def new_slide(table: Array) -> Slide:
    """Start before the first window."""
    return Slide(np.zeros((2, len(table)), table.dtype), np.zeros(2, np.int64), one_span(0, 0))


@helper
def _count(
    text: Array,
    start: int,
    stop: int,
    shape: Shape,
    table: Array,
    indexes: Array | None,
    span: Array,
) -> None:
    span[0]["start"], span[0]["stop"] = start, stop
    count_spans(text, span, shape, table, indexes, None)


@helper
def count_window(
    codes: Array, window: Array, shape: Shape, table: Array, indexes: Array | None, slide: Slide
) -> None:
    """Fill the table of the next window, which starts and stops no earlier than the last."""
    start, stop, reached = signed(window["start"]), signed(window["stop"]), slide.reached
    whole = max(stop - shape.depth + 1, start)  # the words that start before this end inside
    if reached[_ENTERED] < start:  # nothing between the windows counts
        reached[_LEFT], reached[_ENTERED] = start, start
        for cell in range(len(table)):
            slide.tables[_LEFT, cell] = slide.tables[_ENTERED, cell]
    for which in range(2):
        goal = whole if which == _ENTERED else start
        _count(codes, reached[which], goal, shape, slide.tables[which], indexes, slide.span)
        reached[which] = goal
    for cell in range(len(table)):
        table[cell] = slide.tables[_ENTERED, cell] - slide.tables[_LEFT, cell]
    _count(codes[:stop], whole, stop, shape, table, indexes, slide.span)
