"""Files and folders as one source."""

import os
from collections import deque
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pyarrow as pa

from aw_frames.query.columns import choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.arrow_types import as_type
from aw_frames.runtime.buffers import repeated, size_of
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.messages import listed
from aw_frames.runtime.workers import Workers
from aw_frames.sources.folders import Constants, Paths, list_files
from aw_frames.sources.formats import read_file
from aw_frames.sources.reading import Reading
from aw_frames.sources.source import Part, Source
from aw_frames.sources.twins import weigh_twins
from aw_frames.sources.unified import family, unified_schema

FILE = "file"
_BYTES_READ_AHEAD = 1 << 23


def file_source(paths: Paths, query: Query) -> Source:
    """Open a verb's input. Several files, or a query that names it, add the ``file`` column."""
    return _joined(paths, query, wants_file=FILE in (*(query.by or ()), *(query.keep or ())))


def sequence_source(paths: Paths) -> Source:
    """Open FASTA or FASTQ files. A list or a folder adds the ``file`` column."""
    return _joined(paths, None, wants_file=not isinstance(paths, str | os.PathLike))


def _joined(paths: Paths, query: Query | None, *, wants_file: bool) -> Source:
    doubts = Doubts()
    files, are_several = list_files(paths, doubts)
    sizes = [path.stat().st_size if path.is_file() else None for path, _ in files]
    reading = Reading(query, doubts, None if None in sizes else sum(filter(None, sizes)))
    first = read_file(files[0][0], reading)
    stored = first.schema
    if len(files) > 1:
        may_be_pooled = not query or (query.is_pooled and FILE not in (query.by or ()))
        weigh_twins(
            [path for path, _ in files], doubts, may_be_pooled=may_be_pooled and first.is_fasta
        )
    if len(files) > 1 and not first.is_fasta:
        others = (
            read_file(path, Reading(query, doubts)) for path, _ in files[1:] if path.is_file()
        )
        stored = unified_schema(first, others)
    added = [*([FILE] if are_several or wants_file else []), *files[0][1]]
    added = [name for name in added if name not in stored.names]
    schema = pa.schema([*((name, pa.large_string()) for name in added), *stored])
    unread = {0: first}  # a pipe cannot be opened twice

    def parts_of(names: list[str], number: int) -> Iterator[Part]:
        path, partition = files[number]
        source = unread.pop(number, None) or read_file(path, reading)
        constants = {name: {FILE: str(path), **partition}.get(name) for name in added}
        for part in _conformed(source, path, constants, [schema.field(name) for name in names]):
            reading.letters_read += size_of(part.batch)
            yield part

    def read(names: list[str]) -> Iterator[Part]:
        each = (parts_of(names, number) for number in range(len(files)))
        if len(files) == 1 or reading.threads == 1 or None in sizes:
            yield from chain.from_iterable(each)
            return
        with Workers(reading.threads) as workers:
            yield from chain.from_iterable(workers.map(_begun, each))

    joined = replace(
        first, schema=schema, read=read, is_file=True, expected_letters=reading.expected_letters
    )
    if are_several and query and query.keep is None and not query.is_pooled:
        keys: tuple[Hashable, ...] = choose_columns(query, joined.header()).keys
        return replace(joined, default_keys=tuple(dict.fromkeys((FILE, *keys))))
    return joined


def _begun(parts: Iterator[Part]) -> Iterator[Part]:
    """Read the start of a file now: all of a bacterial genome."""
    first, size = deque[Part](), 0
    while size < _BYTES_READ_AHEAD and (part := next(parts, None)):
        first.append(part)
        size += size_of(part.batch)
    return chain((first.popleft() for _ in range(len(first))), parts)


def _conformed(
    source: Source, path: Path, constants: Constants, fields: list[pa.Field]
) -> Iterator[Part]:
    """Read a file with the columns and types of the first."""
    by_lower_case = {name.lower(): name for name in source.schema.names}
    own = {
        field.name: field.name
        if field.name in source.schema.names
        else by_lower_case.get(field.name.lower())
        for field in fields
        if field.name not in constants
    }
    is_blank = source.is_fasta and None in own.values() and _has_no_rows(source)
    if is_blank:
        return
    if missing := [name for name, found in own.items() if found is None]:
        raise ValueError(f"{path} lacks the column {listed(missing)} that the first file has")
    for part in source.read(list(own.values())):
        columns = [
            repeated(constants[field.name], len(part.batch))
            if field.name in constants
            else _converted(part.batch[own[field.name]], field, path)
            for field in fields
        ]
        batch = pa.RecordBatch.from_arrays(columns, [field.name for field in fields])
        yield part._replace(batch=batch, origin=source.origin)


def _converted(column: pa.Array, field: pa.Field, path: Path) -> pa.Array:
    if column.type != field.type and column.null_count == len(column):
        return pa.nulls(len(column), field.type)
    with suppress(pa.ArrowException):
        if family(column.type) == family(field.type):
            return as_type(column, field.type)
    raise ValueError(
        f"{path}: column {field.name!r} is {column.type}, not {field.type} as in the other files; "
        "give it one type in all"
    )


def _has_no_rows(source: Source) -> bool:
    return next(source.read(["id"]), None) is None
