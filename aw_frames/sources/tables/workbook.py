"""A sheet of an Excel workbook, which is read as the CSV file that it would be saved as."""

import csv
import io
import warnings
import zipfile
import zlib
from dataclasses import replace
from itertools import chain
from typing import Any

import pyarrow as pa

from aw_frames.query.columns import sequence_names
from aw_frames.query.options import Query
from aw_frames.runtime.messages import listed
from aw_frames.sources.compression import damaged, random_access
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.source import Source
from aw_frames.sources.stored import Allowance
from aw_frames.sources.tables.delimited import LINES_TO_SNIFF, delimited_source

_LONGEST_CELL = 32_767
Rows = list[list[str]]


def workbook_source(file: OpenFile, query: Query | None) -> Source:
    """Read the first sheet that names a sequence column, or else the first that has cells."""
    try:
        sheets = _sheets(file)
    except (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError, EOFError) as error:
        raise damaged(file.stored, "Excel", error) from None
    wanted = set(sequence_names(query))
    names = [
        name
        for name, rows in sheets.items()
        if wanted & {cell.strip().lower() for cell in chain(*rows[:LINES_TO_SNIFF])}
    ] or list(sheets)
    if len(names) > 1:
        assumed = f"read the sheet {names[0]!r}, and left out {listed(names[1:])}"
        file.doubts.note("sheets", file.name, assumed, "save each sheet as a file of its own")
    rows, text = sheets[names[0]] if names else [], io.StringIO()
    width = max(map(len, rows), default=0)
    for number, row in enumerate(rows, 1):
        if _LONGEST_CELL in map(len, row):
            assumed = f"a cell has {_LONGEST_CELL:,} characters, the most that Excel keeps"
            remedy = "it was probably cut short, so use the file that it came from"
            file.doubts.note("cut cell", f"{file.name}, line {number}", assumed, remedy)
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(x + [""] * (width - len(x)) for x in rows)
    return delimited_source(replace(file, blocks=iter([text.getvalue().encode()])), query)


def _sheets(file: OpenFile) -> dict[str, Rows]:
    """Return the sheets that have cells."""
    opened = random_access(file.stored, file.blocks)
    entries = {entry.filename: entry.file_size for entry in zipfile.ZipFile(opened).infolist()}
    if "xl/workbook.xml" not in entries:
        raise ValueError(
            f"{file.name} is a zip or Office file, but no Excel workbook; "
            "name a zip archive as a file that ends in .zip, or save a document as CSV or text"
        )
    (file.stored.allowance or Allowance(file.stored)).require(sum(entries.values()))
    values, typed = (_cells(opened, as_computed=x) for x in (True, False))
    for name, rows in values.items():
        for number, (row, source) in enumerate(zip(rows, typed[name], strict=True), 1):
            if any(x is None and y is not None for x, y in zip(row, source, strict=True)):
                place = f"{file.name}, sheet {name!r}, line {number}"
                remedy = "if it should have one, open the file in a spreadsheet and save it"
                file.doubts.note("formula", place, "a formula has no stored value", remedy)
    texts = {name: [list(map(_text, row)) for row in rows] for name, rows in values.items()}
    return {name: rows for name, rows in texts.items() if any(map(any, rows))}


def _cells(opened: pa.NativeFile, *, as_computed: bool) -> dict[str, list[tuple[Any, ...]]]:
    try:
        from openpyxl import load_workbook
    except ImportError as error:
        message = "an Excel file needs openpyxl; install aw_frames with its extra [excel]"
        raise ImportError(message) from error
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it would not save
        sheets = load_workbook(opened, read_only=True, data_only=as_computed).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs state too small a size
        return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in sheets}


def _text(value: object) -> str:
    return "" if value is None else str(value)
