"""The pictures."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from aw_frames.plot.labels import clustered_order
from aw_frames.plot.words import Words, matrix_of, words_of
from aw_frames.runtime.arrays import Array

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.lines import Line2D


_PLAIN, _PALINDROME = "#7F9BB5", "#D55E00"
_MISSING = "0.85"
_MOST_ROW_LABELS, _SMALLEST_TYPE = 40, 2.5
_STD = "std = (f − E) / max(√E, 1)"
_AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}


def top(result: object, n: int = 20, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the ``n`` most extreme words as bars. Absent words are hatched."""
    words, ax = words_of(result), _axes(ax)
    rows = words.most_extreme(n)
    colours = np.where(words.palindrome[rows], _PALINDROME, _PLAIN).tolist()
    bars = ax.barh(np.arange(len(rows)), words.std[rows], color=colours, edgecolor="white")
    for bar, is_absent in zip(bars, words.absent[rows], strict=True):
        bar.set_hatch("////" if is_absent else "")
    labels = words.spelled(rows)
    if words.unit_count > 1:
        labels = [f"{unit}  {x}" for unit, x in zip(words.unit_names(rows), labels, strict=True)]
    ax.set_yticks(np.arange(len(rows)), labels, family="monospace", **_AS_TYPED)
    ax.set(xlabel=_STD, ylim=(max(len(rows), 1) - 0.4, -0.6))
    patch = import_matplotlib("patches").Patch
    absent = patch(facecolor=_PLAIN, edgecolor="white", hatch="////")
    _legend(ax, words, rows, patch(color=_PALINDROME), absent)
    return ax


def observed_expected(result: object, n: int = 5, *, ax: "Axes | None" = None) -> "Axes":
    """Draw f against E, and name the ``n`` most extreme words where there is room."""
    words, ax = words_of(result), _axes(ax)
    for colour, chosen in ((_PLAIN, ~words.palindrome), (_PALINDROME, words.palindrome)):
        for marker, rows in (("o", chosen & ~words.absent), ("x", chosen & words.absent)):
            many = len(words.f) > 10_000
            ax.plot(words.expected[rows], words.f[rows], marker, c=colour, ms=4, rasterized=many)
    largest = 1.5 * max(words.f.max(initial=1), words.expected.max(initial=1))
    ax.plot([0, largest], [0, largest], c="0.6", lw=0.8, zorder=0, scalex=False)
    ax.set(xscale="symlog", yscale="symlog", xlabel="expected count E", ylabel="observed count f")
    lowest = min(words.expected.min(initial=largest), largest / 10) / 1.5
    ax.set(xlim=(lowest, largest), ylim=(words.f.min(initial=lowest) / 1.5 - 0.2, largest))
    named, taken = words.most_extreme(n), list[Any]()
    for row, label in zip(named, words.spelled(named), strict=True):
        point = words.expected[row], words.f[row]
        text = ax.annotate(label, point, (4, 3), textcoords="offset points", size=8, **_AS_TYPED)
        if text.get_window_extent().count_overlaps(taken):
            text.remove()
        else:
            taken.append(text.get_window_extent())
    _legend(ax, words, slice(None), _marker("o", _PALINDROME), _marker("x", _PLAIN))
    return ax


def heatmap(result: object, n: int = 30, *, ax: "Axes | None" = None) -> "Axes":
    """Draw std for sequences or groups by the ``n`` most extreme words. Grey is not reported."""
    words, ax = words_of(result), _axes(ax)
    firsts = words.most_extreme_distinct(n)
    column = words.place_among(firsts)
    rows = np.flatnonzero(column >= 0)
    cells = np.full((max(words.unit_count, 1), max(len(firsts), 1)), np.nan)
    cells[words.unit[rows], column[rows]] = words.std[rows]
    limit = np.abs(words.std).max(initial=1e-9)
    colours = import_matplotlib().colormaps["RdBu_r"].with_extremes(bad="0.85")
    image = ax.imshow(cells, colours, vmin=-limit, vmax=limit, aspect="auto", interpolation="none")
    ax.figure.colorbar(image, ax=ax, label=_STD)
    absent = rows[words.absent[rows]]
    ax.plot(column[absent], words.unit[absent], "x", c="black", ms=4)
    labels = words.spelled(firsts)
    ax.set_xticks(np.arange(len(firsts)), labels, rotation=90, family="monospace", **_AS_TYPED)
    for label, is_palindrome in zip(ax.get_xticklabels(), words.palindrome[firsts], strict=True):
        label.set_color(_PALINDROME if is_palindrome else "black")
    units, starts = np.unique(words.unit, return_index=True)
    shown = slice(None, None, 1 + len(units) // _MOST_ROW_LABELS)
    ax.set_yticks(units[shown], words.unit_names(starts[shown]), **_AS_TYPED)
    _legend(ax, words, rows, _marker("s", _PALINDROME), _marker("x", "black"))
    return ax


def track(
    result: object,
    words: str | Sequence[str] | None = None,
    n: int = 5,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw std along windows, for the named words or else the ``n`` most extreme ones.

    Sequences stand one after another. A line has a gap where its word is not reported.
    """
    found = words_of(result)
    middles, window, joins = found.windows()
    firsts = found.most_extreme_distinct(n) if words is None else found.rows_named(words)
    ax, line_of = _axes(ax), found.place_among(firsts)
    handles, labels = [], []
    for number, (first, label) in enumerate(zip(firsts, found.spelled(firsts), strict=True)):
        rows, std = np.flatnonzero(line_of == number), np.full(len(middles), np.nan)
        std[window[rows]] = found.std[rows]
        handles += ax.plot(middles, std, ".-", lw=1, ms=3)
        labels.append(f"{label} (palindrome)" if found.palindrome[first] else label)
        absent = rows[found.absent[rows]]
        ax.plot(middles[window[absent]], found.std[absent], "x", c=handles[-1].get_color())
    if found.absent[line_of >= 0].any():
        handles, labels = [*handles, _marker("x", "black")], [*labels, "absent"]
    for position, name in joins if 1 < len(joins) <= _MOST_ROW_LABELS else ():
        ax.axvline(position, c="0.8", lw=0.8, zorder=0)
        ax.text(position, 0, name, rotation=90, transform=ax.get_xaxis_transform(), **_AS_TYPED)
    ax.axhline(0, c="0.6", lw=0.8, zorder=0)
    ax.set(xlabel="position", ylabel=_STD)
    ax.xaxis.set_major_formatter(import_matplotlib("ticker").EngFormatter())
    _legend_above(ax, handles, labels)
    return ax


def import_matplotlib(module: str = "") -> ModuleType:
    """Import matplotlib or one of its modules, or say how to get it."""
    try:
        return import_module(f"matplotlib.{module}".rstrip("."))
    except ImportError as error:
        message = "plots need matplotlib; install it, or aw_frames with its extra [plot]"
        raise ImportError(message) from error


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        ax = import_matplotlib("pyplot").subplots(layout="constrained")[1]
    return ax


def _marker(shape: str, colour: str) -> "Line2D":
    marker: Line2D = import_matplotlib("lines").Line2D([], [], marker=shape, color=colour, ls="")
    return marker


def _legend(
    ax: "Axes", words: Words, rows: Array | slice, palindrome: "Artist", absent: "Artist"
) -> None:
    entries = {"palindrome": (palindrome, words.palindrome), "absent": (absent, words.absent)}
    shown = {label: handle for label, (handle, flags) in entries.items() if flags[rows].any()}
    _legend_above(ax, list(shown.values()), list(shown))
    if not len(words.std):
        ax.text(0.5, 0.5, "no words", ha="center", transform=ax.transAxes)


def _legend_above(ax: "Axes", handles: Sequence["Artist"], labels: list[str]) -> None:
    if handles:
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 3}
        for text in ax.legend(handles, labels, frameon=False, **place).get_texts():
            text.set(**_AS_TYPED)


def distances(result: object, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the result of ``distances`` as a matrix, with like sequences together."""
    (names, matrix), ax = matrix_of(result), _axes(ax)
    order = clustered_order(matrix)
    colours = import_matplotlib().colormaps["viridis"].with_extremes(bad=_MISSING)
    image = ax.imshow(
        matrix[np.ix_(order, order)] if len(order) else [[np.nan]],
        colours,
        vmin=0,
        interpolation="none",
    )
    ax.figure.colorbar(image, ax=ax, label="distance")
    _name_rows(ax.yaxis, [names[row] for row in order])
    _name_rows(ax.xaxis, [names[row] for row in order], rotation=90)
    if np.isnan(matrix).any():
        _legend_above(ax, [_marker("s", _MISSING)], ["undefined"])
    return ax


def _name_rows(axis: "Axis", labels: list[str], **style: Any) -> None:
    """Name every row in a type that fits, or every few where none could be read."""
    box = axis.axes.get_position()
    width, height = axis.axes.get_figure(root=True).get_size_inches() * 72  # type: ignore[union-attr]
    points = (height * box.height if axis is axis.axes.yaxis else width * box.width) / max(
        len(labels), 1
    )
    every = int(np.ceil(_SMALLEST_TYPE / points))
    size = min(0.8 * points * every, 9)
    axis.set_ticks(
        np.arange(len(labels))[::every], labels[::every], size=size, **style, **_AS_TYPED
    )
