"""CSV and TSV input. Every cell is read as text, so ids such as 007 and NA stay as typed."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import pyarrow as pa

from aw_frames.query.columns import sequence_names
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import from_strings
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.messages import warn
from aw_frames.runtime.workers import LETTERS_PER_JOB, ROWS_PER_JOB
from aw_frames.sources.lines import decoded_lines
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.source import Part, Source, line_part
from aw_frames.sources.tables.cells import Cells, split

_SEPARATORS = "\t,;|"
LINES_TO_SNIFF = 30
_CHARACTERS_TO_SNIFF = 1 << 24
_LETTERS = re.compile(r"[A-Z*.-]{3,}|[a-z*.-]{3,}")
_USUAL_NAME = re.compile(
    r"([cgmt]?[dr]na|seq|sequence|peptide|protein|primer|read|text|word|name|label|gene|genome|"
    r"sample|group|type|species|strain|motif|site|class|kind|strand|letter|oligo|probe|epitope)s?",
    re.IGNORECASE,
)
_SEQUENCE_CELL = re.compile(r"(?i:[ACGTUN]{8,})|[A-Z]{25,}")


def delimited_source(file: OpenFile, query: Query | None) -> Source:
    """Find the separator and the header, below any title."""
    lines, first, size = decoded_lines(file), [], 0
    for line in lines:
        first.append(line)
        size += len(line)
        if len(first) == LINES_TO_SNIFF or size > _CHARACTERS_TO_SNIFF:
            break
    wanted = sequence_names(query)
    separator, skipped = _find_header(first, wanted)
    cells = Cells(chain(first[skipped:], lines), separator, skipped, file)
    rows = iter(cells)
    line_number, header = next(rows, (1, []))
    if any(_SEQUENCE_CELL.fullmatch(name) and name.lower() not in wanted for name in header):
        raise ValueError(
            f"{file.name}, line {line_number}: the table has no header; "
            "add a first line that names the columns, such as 'id,sequence'"
        )
    names = [name.strip() or f"column_{number + 1}" for number, name in enumerate(header)]
    width = max((number + 1 for number, name in enumerate(header) if name.strip()), default=0)
    cells.width = len(header)
    cells.sequence_columns = [n for n, name in enumerate(names) if name.lower() in wanted]
    if not cells.sequence_columns:
        below = [split(line, separator) for line in first[line_number:]]
        _weigh_header(header, below, f"{file.name}, line {line_number}", file.doubts)
    schema = pa.schema([(name, pa.large_string()) for name in names[:width] or ["sequence"]])
    return Source(schema, lambda chosen: _parts(rows, schema.names, chosen, file.name))


def _weigh_header(header: list[str], rows: list[list[str]], place: str, doubts: Doubts) -> None:
    """Warn of a column's name that is no usual one, and could be a sequence like those below."""
    for number, name in enumerate(map(str.strip, header)):
        below = [row[number] for row in rows if number < len(row) and row[number]]
        is_alike = all(
            _LETTERS.fullmatch(x) and x.isupper() == name.isupper() for x in [name, *below]
        )
        if is_alike and not _USUAL_NAME.fullmatch(name):
            assumed = f"{name!r} was taken for a column's name, but looks like a sequence"
            remedy = "add a first line such as 'sequence', or confirm the name with column="
            doubts.note("header", place, assumed, remedy)


def _find_header(lines: list[str], wanted: tuple[str, ...]) -> tuple[str, int]:
    """Return the separator and the number of lines above the header."""
    tables = {separator: [split(line, separator) for line in lines] for separator in _SEPARATORS}
    widths = {
        separator: Counter(len(row) for row in reversed(rows) if any(row)).most_common(1)
        for separator, rows in tables.items()
    }
    usual = {separator: found[0] if found else (1, 0) for separator, found in widths.items()}
    # The separator that splits the most lines alike comes first.
    ranked = sorted(_SEPARATORS, key=lambda s: (usual[s][0] == 1, -usual[s][1], -usual[s][0]))
    named = [
        (len(row) == 1, number, ranked.index(separator))
        for separator, rows in tables.items()
        for number, row in enumerate(rows)
        if any(cell.lower() in wanted for cell in row)
    ]
    if named:
        _, number, rank = min(named)
        return ranked[rank], number
    width, rows = usual[ranked[0]][0], tables[ranked[0]]
    full = (
        n
        for n, row in enumerate(rows)
        if len(row) >= width and sum(map(bool, row)) >= min(width, 2)
    )
    return ranked[0], next(full, 0)


def _parts(
    rows: Iterator[tuple[int, list[str]]], names: list[str], chosen: list[str], file: str
) -> Iterator[Part]:
    indexes, is_empty = [names.index(name) for name in chosen], True
    while True:
        lines, cells, size = [], [], 0
        for line, row in islice(rows, ROWS_PER_JOB):
            if len(row) < len(names) or any(cell.strip() for cell in row[len(names) :]):
                raise ValueError(
                    f"{file}, line {line}: {len(row)} cells, but the header has {len(names)}; "
                    "complete the row, or quote cells that contain the separator"
                )
            lines.append(line)
            cells.append([row[index].strip(" ") for index in indexes])
            size += sum(map(len, cells[-1]))
            if size >= LETTERS_PER_JOB:
                break
        if not lines:
            break
        is_empty = False
        columns = [from_strings(column) for column in zip(*cells, strict=True)]
        yield line_part(pa.RecordBatch.from_arrays(columns, chosen), lines, file)
    if is_empty:
        warn(f"{file} is empty: it has no rows below its header")
