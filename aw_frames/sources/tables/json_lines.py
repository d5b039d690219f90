"""JSON Lines. Arrow's reader would take some ids for dates, and bounds the length of a row."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import pyarrow as pa

from aw_frames.query.columns import sequence_names
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import from_strings
from aw_frames.runtime.workers import LETTERS_PER_JOB, ROWS_PER_JOB
from aw_frames.sources.lines import decoded_lines
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.source import Part, Source, line_part
from aw_frames.sources.unified import family

_SKIPPED = re.compile(r"\s*(#|//|```|\x1a|$)")
Objects = dict[int, dict[str, Any]]  # by line


def json_source(file: OpenFile, query: Query | None) -> Source:
    """Take the columns and their types from the first rows. A key that a row lacks is null."""
    batches = _batches(file)
    first = next(batches, {})
    names = dict.fromkeys(name for row in first.values() for name in row)
    schema = pa.schema([(name, _type([row.get(name) for row in first.values()])) for name in names])

    def read(chosen: list[str]) -> Iterator[Part]:
        for rows in chain([first], batches):
            column = partial(_column, rows, file, sequence_names(query))
            columns = [column(schema.field(name)) for name in chosen]
            yield line_part(pa.RecordBatch.from_arrays(columns, chosen), list(rows), file.name)

    return Source(schema, read)


def _batches(file: OpenFile) -> Iterator[Objects]:
    rows, size = Objects(), 0
    for number, line in enumerate(decoded_lines(file), 1):
        if not _SKIPPED.match(line):
            rows[number], size = _object(line, f"{file.name}, line {number}"), size + len(line)
        if len(rows) == ROWS_PER_JOB or size >= LETTERS_PER_JOB:
            yield rows
            rows, size = Objects(), 0
    if rows:
        yield rows


def _object(line: str, place: str) -> dict[str, Any]:
    try:
        row = json.loads(line)
    except (ValueError, RecursionError) as error:
        cause = getattr(error, "msg", error)
        raise ValueError(f"{place}: not JSON Lines ({cause}); write one object a line") from None
    if not isinstance(row, dict):
        raise ValueError(f"{place}: a {type(row).__name__}, not an object; write one object a line")
    return row


def _inferred(values: list[Any]) -> pa.Array | None:
    with suppress(pa.ArrowException, OverflowError, UnicodeError):
        return pa.array(values)
    return None


def _type(values: list[Any]) -> pa.DataType:
    """Return the type of some values; text if they have none in common."""
    array = _inferred(values)
    return (
        pa.large_string() if array is None or array.type in (pa.null(), pa.string()) else array.type
    )


def _column(rows: Objects, file: OpenFile, sequences: tuple[str, ...], field: pa.Field) -> pa.Array:
    values = [row.get(field.name) for row in rows.values()]
    if field.type == pa.large_string() and field.name.lower() not in sequences:
        values = [x if x is None or isinstance(x, str) else json.dumps(x) for x in values]
    if (column := _typed(values, field.type)) is not None:
        return column
    line, value = next(
        (x for x in zip(rows, values, strict=True) if _typed([x[1]], field.type) is None),
        (next(iter(rows)), values[0]),
    )
    raise ValueError(
        f"{file.name}, line {line}: {field.name!r} is {str(value)[:40]!r}, which is not "
        f"{field.type} as in the first rows; give it one type in all"
    )


def _typed(values: list[Any], kind: pa.DataType) -> pa.Array | None:
    if values and all(isinstance(value, str) for value in values):
        return from_strings(values) if kind == pa.large_string() else None
    array = _inferred(values)
    if array is not None and (
        all(x in (None, []) for x in values) or family(array.type) == family(kind)
    ):
        with suppress(pa.ArrowException):
            return array.cast(kind)
    return None
