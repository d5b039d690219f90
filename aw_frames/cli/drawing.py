"""The picture of ``--plot``."""

from pathlib import PurePath
from typing import BinaryIO

import pyarrow as pa

from aw_frames import plot
from aw_frames.cli.arguments import UsageError
from aw_frames.plot.canvas import SIZED_TO_FIT, import_matplotlib
from aw_frames.query.options import Query


class Drawing:
    """A figure whose format is checked before the work."""

    def __init__(self, name: str, kind: str | None) -> None:
        self._kind, self._format = kind, PurePath(name).suffix[1:].lower()
        style = {"figsize": (8, 5.5), "layout": "constrained", "label": SIZED_TO_FIT}
        self._figure = import_matplotlib("figure").Figure(**style)
        if self._format not in self._figure.canvas.get_supported_filetypes():
            raise UsageError(f"cannot tell the format of {name}; end it with .png, .svg or .pdf")

    def save(self, query: Query, table: pa.Table, file: BinaryIO) -> None:
        """Draw a result."""
        getattr(plot, self._kind or _suitable_plot(query, table))(table, ax=self._figure.subplots())
        self._figure.savefig(file, format=self._format, dpi=150)


def _suitable_plot(query: Query, table: pa.Table) -> str:
    if query.verb.name == "distances":
        return "distances"
    if query.window:
        return "track"
    keys = table.columns[: table.schema.get_field_index("word")]
    return "heatmap" if any(len(key.unique()) > 1 for key in keys) else "top"
