"""Results as text: TSV for programs, CSV for spreadsheets, a table for terminals."""

import json
import unicodedata
from itertools import chain, islice
from typing import BinaryIO, TextIO

import pyarrow as pa

from aw_frames.runtime.arrow_types import as_type, is_text, without_views
from aw_frames.runtime.buffers import bytes_of, from_strings
from aw_frames.runtime.messages import printable

_WIDEST_CELL = 60
_DIGITS = {"E": ".4f", "std": ".6f", "p_adj": ".3g"}


def write_tsv(reader: pa.RecordBatchReader, file: BinaryIO) -> None:
    """Write exact values. A cell with a tab, a line end or a quote is quoted."""
    _write_delimited(reader, file, "\t", for_spreadsheets=False)


def write_csv(reader: pa.RecordBatchReader, file: BinaryIO) -> None:
    """Write for spreadsheets: text that would run as a formula gets an apostrophe before it."""
    _write_delimited(reader, file, ",", for_spreadsheets=True)


def _write_delimited(
    reader: pa.RecordBatchReader, file: BinaryIO, separator: str, *, for_spreadsheets: bool
) -> None:
    import pyarrow.compute as pc

    between, line_end, nothing = from_strings([separator, "\n", ""])

    def cells(column: pa.Array) -> pa.Array:
        text, is_number = _as_text(column)
        if is_number:
            return text
        if for_spreadsheets:
            text = pc.replace_substring_regex(text, r"^(\s*[=+\-@]|[\t\r])", r"'\1")
        needs_quotes = pc.match_substring_regex(text, f'["\r\n{separator}]')
        if needs_quotes.true_count:
            doubled = pc.replace_substring(text, '"', '""')
            quoted = pc.replace_substring_regex(doubled, "(?s)^(.+)$", r'"\1"')
            return pc.if_else(needs_quotes, quoted, text)
        return text

    def write(columns: list[pa.Array]) -> None:
        rows = pc.binary_join_element_wise(*map(cells, columns), between, null_handling="replace")
        file.write(bytes_of(pc.binary_join_element_wise(rows, nothing, line_end))[0].data)

    first = list(islice(reader, 1))  # no header stands before an error in the first rows
    write([from_strings([name]) for name in reader.schema.names])
    for batch in chain(first, reader):
        write(batch.columns)


def _as_text(column: pa.Array) -> tuple[pa.Array, bool]:
    """Return a column as strings, and whether they are numbers."""
    kind = column.type
    if pa.types.is_run_end_encoded(kind):
        return _as_text(as_type(column, without_views(kind)))
    if pa.types.is_dictionary(kind):
        return _as_text(column.cast(without_views(kind)).dictionary_decode())
    try:
        return column.cast(pa.large_string()), not is_text(without_views(kind))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # lists, and bytes that are not UTF-8
        return from_strings(map(_spelled, column.to_pylist())), False


def _spelled(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=_spelled)
    return "" if value is None else str(value)


def _shown(name: str, value: object) -> str:
    if isinstance(value, float):
        return format(value, _DIGITS.get(name, ".4f"))
    text = str(value).lower() if isinstance(value, bool) else _spelled(value)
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
    print(f"{total:,} {'word' if total == 1 else 'words'}{more}", file=terminal)
