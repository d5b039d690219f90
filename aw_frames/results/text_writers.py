"""Results as text: TSV for programs, and CSV for spreadsheets."""

import json
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import as_type, is_text, without_views
from aw_frames.runtime.buffers import bytes_of, from_numpy, from_strings
from aw_frames.runtime.workers import Workers

_ROWS_FOR_KERNELS = 1 << 14  # fewer are not worth loading compiled code


def write_tsv(reader: pa.RecordBatchReader, file: BinaryIO, threads: int | None) -> None:
    """Write exact values. A cell with a tab, a line end or a quote is quoted."""
    _write_delimited(reader, file, threads, _Dialect("\t", for_spreadsheets=False))


def write_csv(reader: pa.RecordBatchReader, file: BinaryIO, threads: int | None) -> None:
    """Write for spreadsheets: text that would run as a formula gets an apostrophe before it."""
    _write_delimited(reader, file, threads, _Dialect(",", for_spreadsheets=True))


def write_bed(reader: pa.RecordBatchReader, file: BinaryIO, threads: int | None) -> None:
    """Write locations as BED6. The last key is the chrom, and the word the name."""
    chrom = reader.schema.get_field_index("start") - 1
    dialect = _Dialect("\t", for_spreadsheets=False)
    if chrom < 0:
        raise ValueError("a BED file needs an id for each sequence; name its column with keep=")

    def lines(batch: pa.RecordBatch) -> Array:
        score = from_numpy(np.zeros(len(batch), np.int64))
        return dialect.lines([*batch.columns[chrom : chrom + 4], score, batch["strand"]])

    with Workers(threads) as workers:
        file.writelines(some.data for some in workers.map(lines, reader))


class _Dialect(NamedTuple):
    separator: str
    for_spreadsheets: bool

    def cells(self, column: pa.Array) -> pa.Array:
        """Return the text of each value."""
        import pyarrow.compute as pc

        text, is_number = _as_text(column)
        if is_number or bytes_of(text)[0].min(initial=255) > ord("@"):  # as in words of letters
            return text
        if self.for_spreadsheets:
            text = pc.replace_substring_regex(text, r"^(\s*[=+\-@]|[\t\r])", r"'\1")
        needs_quotes = pc.match_substring_regex(text, f'["\r\n{self.separator}]')
        if needs_quotes.true_count:
            doubled = pc.replace_substring(text, '"', '""')
            quoted = pc.replace_substring_regex(doubled, "(?s)^(.+)$", r'"\1"')
            return pc.if_else(needs_quotes, quoted, text)
        return text

    def lines(self, columns: list[pa.Array]) -> Array:
        """Return the bytes of some rows."""
        import pyarrow.compute as pc

        if len(columns[0]) >= _ROWS_FOR_KERNELS:
            from aw_frames.results.lines import joined_lines  # Numba

            return joined_lines(columns, self.cells, ord(self.separator))
        between, line_end, nothing = from_strings([self.separator, "\n", ""])
        cells = map(self.cells, columns)
        rows = pc.binary_join_element_wise(*cells, between, null_handling="replace")
        return bytes_of(pc.binary_join_element_wise(rows, nothing, line_end))[0]


def _write_delimited(
    reader: pa.RecordBatchReader, file: BinaryIO, threads: int | None, dialect: _Dialect
) -> None:
    first = list(islice(reader, 1))  # no header stands before an error in the first rows
    file.write(dialect.lines([from_strings([name]) for name in reader.schema.names]).data)
    with Workers(threads) as workers:
        for lines in workers.map(lambda batch: dialect.lines(batch.columns), chain(first, reader)):
            file.write(lines.data)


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
        return from_strings(map(spelled_value, column.to_pylist())), False


def spelled_value(value: object) -> str:
    """Return any cell as text."""
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=spelled_value)
    return "" if value is None else str(value)
