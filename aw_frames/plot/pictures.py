"""The pictures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from aw_frames.plot.canvas import (
    AS_TYPED,
    axes,
    import_matplotlib,
    legend_above,
    marker,
    name_cells,
)
from aw_frames.plot.labels import clustered_order, similar_rows_together
from aw_frames.plot.words import Words, matrix_of, words_of
from aw_frames.runtime.arrays import Array

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes


_PLAIN, _PALINDROME = "#7F9BB5", "#D55E00"
_MISSING = "0.77"
_MOST_SEQUENCES_NAMED = 40
_STD = "std = (f − E) / max(√E, 1)"


def top(result: object, n: int = 20, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the ``n`` most extreme words as bars. Absent words are hatched."""
    words, ax = words_of(result), axes(ax)
    rows = words.most_extreme(n)
    colours = np.where(words.palindrome[rows], _PALINDROME, _PLAIN).tolist()
    bars = ax.barh(np.arange(len(rows)), words.std[rows], color=colours, edgecolor="white")
    for bar, is_absent in zip(bars, words.absent[rows], strict=True):
        bar.set_hatch("////" if is_absent else "")
    labels = words.spelled(rows)
    if words.unit_count > 1:
        labels = [f"{unit}  {x}" for unit, x in zip(words.unit_names(rows), labels, strict=True)]
    name_cells(ax, labels, [])
    for label in ax.get_yticklabels():
        label.set_fontfamily("monospace")
    ax.set(xlabel=_STD, ylim=(max(len(rows), 1) - 0.4, -0.6))
    patch = import_matplotlib("patches").Patch
    absent = patch(facecolor=_PLAIN, edgecolor="white", hatch="////")
    _legend(ax, words, rows, patch(color=_PALINDROME), absent)
    return ax


def observed_expected(result: object, n: int = 5, *, ax: "Axes | None" = None) -> "Axes":
    """Draw f against E, and name the ``n`` most extreme words where there is room."""
    words, ax = words_of(result), axes(ax)
    for colour, chosen in ((_PLAIN, ~words.palindrome), (_PALINDROME, words.palindrome)):
        for shape, rows in (("o", chosen & ~words.absent), ("x", chosen & words.absent)):
            many = len(words.f) > 10_000
            ax.plot(words.expected[rows], words.f[rows], shape, c=colour, ms=4, rasterized=many)
    largest = 1.5 * max(words.f.max(initial=1), words.expected.max(initial=1))
    ax.plot([0, largest], [0, largest], c="0.6", lw=0.8, zorder=0, scalex=False)
    ax.set(xscale="symlog", yscale="symlog", xlabel="expected count E", ylabel="observed count f")
    lowest = min(words.expected.min(initial=largest), largest / 10) / 1.5
    ax.set(xlim=(lowest, largest), ylim=(words.f.min(initial=lowest) / 1.5 - 0.2, largest))
    _legend(ax, words, slice(None), marker("o", _PALINDROME), marker("x", _PLAIN))
    figure: Any = ax.get_figure(root=True)
    figure.draw_without_rendering()  # the layout decides which names have room
    named, taken = words.most_extreme(n), list[Any]()
    for row, label in zip(named, words.spelled(named), strict=True):
        point = words.expected[row], words.f[row]
        text = ax.annotate(label, point, (4, 3), textcoords="offset points", size=8, **AS_TYPED)
        if text.get_window_extent().count_overlaps(taken):
            text.remove()
        else:
            taken.append(text.get_window_extent())
    return ax


def heatmap(result: object, n: int = 30, *, ax: "Axes | None" = None) -> "Axes":
    """Draw std for sequences or groups by the ``n`` most extreme words, like rows together."""
    words, ax = words_of(result), axes(ax)
    firsts = words.most_extreme_distinct(n)
    column = words.place_among(firsts)
    rows = np.flatnonzero(column >= 0)
    cells = np.full((max(words.unit_count, 1), max(len(firsts), 1)), np.nan)
    cells[words.unit[rows], column[rows]] = words.std[rows]
    order = np.arange(len(cells)) if words.has_windows else similar_rows_together(cells)
    image = ax.imshow(cells[order], aspect="auto", interpolation="none", **_colours(words.std))
    ax.figure.colorbar(image, ax=ax, label=_STD, aspect=max(20, len(cells) // 2))
    absent = rows[words.absent[rows]]
    crosses = column[absent], np.argsort(order)[words.unit[absent]]
    ax.plot(*crosses, "X", c="black", mec="white", mew=0.5, ms=5)
    starts = np.unique(words.unit, return_index=True)[1]
    names, labels = words.unit_names(starts[order[: len(starts)]]), words.spelled(firsts)
    name_cells(ax, names, labels, family="monospace")
    for tick, label in zip(ax.get_xticks(), ax.get_xticklabels(), strict=True) if labels else ():
        label.set_color(_PALINDROME if words.palindrome[firsts[int(tick)]] else "black")
    has_gaps = bool(len(rows) and np.isnan(cells).any())
    palindrome = marker(r"$\mathtt{A}$", _PALINDROME)
    _legend(ax, words, rows, palindrome, marker("X", "black"), has_gaps=has_gaps)
    return ax


def _colours(std: Array) -> dict[str, Any]:
    """Return a scale from blue to red, or the half of it that the signs need."""
    limit, colours = np.abs(std).max(initial=1e-9), import_matplotlib().colormaps["RdBu_r"]
    low, high = -int(std.min(initial=0) < 0), int(std.max(initial=0) > 0 or not std.any())
    half = import_matplotlib("colors").ListedColormap(
        colours(np.linspace(low + 1, high + 1, 256) / 2)
    )
    return {"cmap": half.with_extremes(bad=_MISSING), "vmin": low * limit, "vmax": high * limit}


def distances(result: object, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the result of ``distances`` as a matrix, with like sequences together."""
    (names, matrix), ax = matrix_of(result), axes(ax)
    order = clustered_order(matrix)
    cells = matrix[np.ix_(order, order)] if len(order) else [[np.nan]]
    colours = import_matplotlib().colormaps["viridis"].with_extremes(bad=_MISSING)
    image = ax.imshow(cells, colours, vmin=0, aspect="auto", interpolation="none")
    ax.figure.colorbar(image, ax=ax, label="distance", aspect=max(20, len(order) // 2))
    labels = [names[row] for row in order]
    name_cells(ax, labels, labels)
    if np.isnan(matrix).any():
        legend_above(ax, [marker("s", _MISSING)], ["undefined"])
    return ax


def track(
    result: object,
    words: str | Sequence[str] | None = None,
    n: int = 5,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw std along windows, for the named words or else the ``n`` most extreme ones.

    Sequences stand one after another. A line has a gap where its word is not reported, or E is 0.
    """
    found = words_of(result)
    middles, window, joins = found.windows()
    firsts = found.most_extreme_distinct(n) if words is None else found.rows_named(words)
    ax, line_of = axes(ax), found.place_among(firsts)
    handles, labels = [], []
    for number, (first, label) in enumerate(zip(firsts, found.spelled(firsts), strict=True)):
        rows, std = np.flatnonzero(line_of == number), np.full(len(middles), np.nan)
        rows = rows[found.expected[rows] > 0]  # as in a run of N, where std is 0 and says nothing
        std[window[rows]] = found.std[rows]
        handles += ax.plot(middles, std, ".-", lw=1, ms=3)
        labels.append(f"{label} (palindrome)" if found.palindrome[first] else label)
        absent = rows[found.absent[rows]]
        ax.plot(middles[window[absent]], found.std[absent], "x", c=handles[-1].get_color())
    if found.absent[line_of >= 0].any():
        handles, labels = [*handles, marker("x", "black")], [*labels, "absent"]
    named_at, style = -np.inf, {"size": 8, "rotation": 90, **AS_TYPED}
    for position, name in joins if 1 < len(joins) <= _MOST_SEQUENCES_NAMED else ():
        ax.axvline(position, c="0.8", lw=0.8, zorder=0)
        if position - named_at > middles[-1] / _MOST_SEQUENCES_NAMED:  # or it would overprint
            ax.text(position, 0.01, name, transform=ax.get_xaxis_transform(), **style)
            named_at = position
    ax.axhline(0, c="0.6", lw=0.8, zorder=0)
    ax.set(xlabel="position", ylabel=_STD)
    ax.xaxis.set_major_formatter(import_matplotlib("ticker").EngFormatter())
    legend_above(ax, handles, labels)
    return ax


def _legend(
    ax: "Axes",
    words: Words,
    rows: Array | slice,
    palindrome: "Artist",
    absent: "Artist",
    *,
    has_gaps: bool = False,
) -> None:
    entries = {"palindrome": (palindrome, words.palindrome), "absent": (absent, words.absent)}
    shown = {label: handle for label, (handle, flags) in entries.items() if flags[rows].any()}
    if has_gaps:
        shown["not reported"] = marker("s", _MISSING)
    legend_above(ax, list(shown.values()), list(shown))
    if not len(words.std):
        ax.text(0.5, 0.5, "no words", ha="center", transform=ax.transAxes)
