"""A result as a table for a terminal."""

import unicodedata
from typing import TextIO

import pyarrow as pa

from aw_frames.results.text_writers import spelled_value
from aw_frames.runtime.messages import printable, with_visible_spaces

_WIDEST_CELL = 60
_DIGITS = {"E": ".4f", "std": ".6f", "p_adj": ".3g"}


def _shown(name: str, value: object) -> str:
    if isinstance(value, float):
        return format(value, _DIGITS.get(name, ".4f"))
    if name == "enzymes" and isinstance(value, list):  # in full: any one may be that sought
        return printable(" ".join(map(str, value)))
    text = str(value).lower() if isinstance(value, bool) else spelled_value(value)
    if name in ("word", "match") and not isinstance(value, list):
        text = with_visible_spaces(text)
    return printable(text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 3] + "...")


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def write_table(reader: pa.RecordBatchReader, terminal: TextIO, most_rows: int = 1000) -> None:
    """Print the first rows in aligned columns, and the number of all."""
    rows: list[list[str]] = []
    names, total = reader.schema.names, 0
    for batch in reader:
        values = (column.to_pylist() for column in batch[: most_rows - len(rows)].columns)
        rows += [list(map(_shown, names, row)) for row in zip(*values, strict=True)]
        total += len(batch)
    rows.insert(0, list(map(printable, names)))
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    numeric = [pa.types.is_integer(t) or pa.types.is_floating(t) for t in reader.schema.types]
    for row in rows:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = zip(row, pads, numeric, strict=True)
        line = "  ".join(pad + cell if right else cell + pad for cell, pad, right in cells)
        print(line.rstrip(), file=terminal)
    more = f"; the first {most_rows:,} are shown, use -o FILE for all" if total > most_rows else ""
    noun = "word" if "f" in names else "row"
    print(f"{total:,} {noun}{'s' * (total != 1)}{more}", file=terminal)
