"""What the pictures share: matplotlib, the axes, legends and the names of rows."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.lines import Line2D

AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
SIZED_TO_FIT = "aw_frames"  # the label of a figure that is ours to enlarge
_INCHES_PER_ROW, _INCHES_PER_LETTER, _MARGIN_INCHES, _MOST_INCHES = 0.15, 0.08, 1.5, 60
_SMALLEST_TYPE, _LARGEST_TYPE = 2.5, 9


def import_matplotlib(module: str = "") -> ModuleType:
    """Import matplotlib or one of its modules, or say how to get it."""
    try:
        return import_module(f"matplotlib.{module}".rstrip("."))
    except ImportError as error:
        message = "plots need matplotlib; install it, or aw_frames with its extra [plot]"
        raise ImportError(message) from error


def axes(ax: "Axes | None") -> "Axes":
    """Return the given axes, or those of a new figure."""
    if ax is None:
        figure, ax = import_matplotlib("pyplot").subplots(layout="constrained")
        figure.set_label(SIZED_TO_FIT)
    return ax


def marker(shape: str, colour: str) -> "Line2D":
    """Return a symbol for a legend."""
    line: Line2D = import_matplotlib("lines").Line2D([], [], marker=shape, color=colour, ls="")
    return line


def legend_above(ax: "Axes", handles: Sequence["Artist"], labels: list[str]) -> None:
    """Draw a legend where it hides nothing."""
    if handles:
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 3}
        for text in ax.legend(handles, labels, frameon=False, **place).get_texts():
            text.set(**AS_TYPED)


def name_cells(ax: "Axes", rows: list[str], columns: list[str], **column_style: Any) -> None:
    """Name all rows and columns. Our own figure grows for them; in another, the type shrinks."""
    figure: Any = ax.get_figure(root=True)
    margins = [
        _MARGIN_INCHES + _INCHES_PER_LETTER * max(map(len, labels), default=0)
        for labels in (rows, columns)
    ]
    if figure.get_label() == SIZED_TO_FIT:
        needed = np.add(margins, _INCHES_PER_ROW * np.array([len(columns), len(rows)]))
        figure.set_size_inches(np.clip(needed, figure.get_size_inches(), _MOST_INCHES))
        width, height = figure.get_size_inches() - margins
    else:
        width, height = 0.75 * figure.get_size_inches() * ax.get_position().size
    name_ticks(ax.yaxis, rows, height)
    if columns:
        name_ticks(ax.xaxis, columns, width, rotation=90, **column_style)


def name_ticks(axis: "Axis", labels: list[str], inches: float, **style: Any) -> None:
    """Name every tick in a type that fits, or every few where none could be read."""
    points = 0.8 * 72 * max(inches, 0.5) / max(len(labels), 1)
    every = int(np.ceil(_SMALLEST_TYPE / points))
    size = min(points * every, _LARGEST_TYPE)
    axis.set_ticks(np.arange(len(labels))[::every], labels[::every], size=size, **style, **AS_TYPED)
