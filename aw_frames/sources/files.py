"""Files and folders as one source."""

import os
from collections import deque
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa

from aw_frames.query.columns import choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.arrow_types import as_type
from aw_frames.runtime.buffers import from_numpy, repeated, size_of
from aw_frames.runtime.messages import listed
from aw_frames.runtime.urls import StorageOptions
from aw_frames.runtime.workers import Workers
from aw_frames.sources.flat_files import CIRCULAR
from aw_frames.sources.formats import may_have_topology, read_file
from aw_frames.sources.listing.paths import Constants, Listed, Paths, list_files
from aw_frames.sources.listing.twins import weigh_twins
from aw_frames.sources.reading import Reading
from aw_frames.sources.source import Part, Source
from aw_frames.sources.stored import Stored
from aw_frames.sources.unified import family, unified_schema

FILE = "file"
_BYTES_READ_AHEAD = 1 << 23


def file_source(paths: Paths, query: Query) -> Source:
    """Open a verb's input. Several files, or a query that names it, add the ``file`` column."""
    reading, is_named = Reading(query), FILE in (*(query.by or ()), *(query.keep or ()))
    return joined_source(list_files(paths, reading), reading, wants_file=is_named)


def sequence_source(paths: Paths, storage_options: StorageOptions) -> Source:
    """Open files of records. A list or a folder adds the ``file`` column."""
    reading = Reading(storage_options=storage_options)
    is_list = not isinstance(paths, str | os.PathLike)
    return joined_source(list_files(paths, reading), reading, wants_file=is_list)


def joined_source(files: list[Listed], reading: Reading, *, wants_file: bool) -> Source:
    """Read files one after another, with the columns of the first."""
    query, doubts, stored = reading.query, reading.doubts, [file.stored for file in files]
    are_several, sizes = any(file.is_one_of_many for file in files), [x.size for x in stored]
    reading.stored_bytes = None if None in sizes else sum(filter(None, sizes))
    first = read_file(stored[0], reading)
    if len(files) > 1:
        may_be_pooled = not query or (query.is_pooled and FILE not in (query.by or ()))
        weigh_twins(stored, doubts, may_be_pooled=may_be_pooled and first.is_fasta)
    own = _schema(first, stored[1:], Reading(query, doubts))
    added = [*([FILE] if are_several or wants_file else []), *files[0].partition]
    added = [name for name in added if name not in own.names]
    schema = pa.schema([*((name, pa.large_string()) for name in added), *own])
    unread = {0: first}  # a pipe cannot be opened twice

    def parts_of(names: list[str], number: int) -> Iterator[Part]:
        file, _, partition = files[number]
        source = unread.pop(number, None) or read_file(file, reading)
        constants = {name: {FILE: file.name, **partition}.get(name) for name in added}
        for part in _conformed(source, file, constants, [schema.field(name) for name in names]):
            reading.letters_read += size_of(part.batch)
            yield part

    def read(names: list[str]) -> Iterator[Part]:
        each = (parts_of(names, number) for number in range(len(files)))
        is_serial = any(file.is_pipe or file.is_sequential for file in stored)
        if len(files) == 1 or reading.threads == 1 or is_serial:
            yield from chain.from_iterable(each)
            return
        with Workers(reading.threads) as workers:
            yield from chain.from_iterable(workers.map(_begun, each))

    joined = replace(
        first,
        schema=schema,
        read=read,
        file=str(stored[0]),
        expected_letters=reading.expected_letters,
    )
    if are_several and query and query.keep is None and not query.is_pooled:
        keys: tuple[Hashable, ...] = choose_columns(query, joined.header()).keys
        return replace(joined, default_keys=tuple(dict.fromkeys((FILE, *keys))))
    return joined


def _schema(first: Source, others: list[Stored], reading: Reading) -> pa.Schema:
    if others and not first.is_fasta:
        return unified_schema(first, (read_file(x, reading) for x in others if not x.is_pipe))
    is_missing = CIRCULAR.name not in first.schema.names and any(map(may_have_topology, others))
    return first.schema.append(CIRCULAR) if is_missing else first.schema


def _begun(parts: Iterator[Part]) -> Iterator[Part]:
    """Read the start of a file now: all of a bacterial genome."""
    first, size = deque[Part](), 0
    while size < _BYTES_READ_AHEAD and (part := next(parts, None)):
        first.append(part)
        size += size_of(part.batch)
    return chain((first.popleft() for _ in range(len(first))), parts)


def _conformed(
    source: Source, file: Stored, constants: Constants, fields: list[pa.Field]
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
    if source.is_fasta and own.get(CIRCULAR.name, "") is None:
        del own[CIRCULAR.name]  # FASTA beside GenBank is linear
    is_blank = source.is_fasta and None in own.values() and _has_no_rows(source)
    if is_blank:
        return
    if missing := [name for name, found in own.items() if found is None]:
        raise ValueError(f"{file} lacks the column {listed(missing)} that the first file has")

    def column(batch: pa.RecordBatch, field: pa.Field) -> pa.Array:
        if field.name in constants:
            return repeated(constants[field.name], len(batch))
        if field.name not in own:
            return from_numpy(np.zeros(len(batch), np.bool_))
        return _converted(batch[own[field.name]], field, file)

    for part in source.read(list(own.values())):
        columns = [column(part.batch, field) for field in fields]
        batch = pa.RecordBatch.from_arrays(columns, [field.name for field in fields])
        yield part._replace(batch=batch, origin=source.origin)


def _converted(column: pa.Array, field: pa.Field, file: Stored) -> pa.Array:
    if column.type != field.type and column.null_count == len(column):
        return pa.nulls(len(column), field.type)
    with suppress(pa.ArrowException):
        if family(column.type) == family(field.type):
            return as_type(column, field.type)
    raise ValueError(
        f"{file}: column {field.name!r} is {column.type}, not {field.type} as in the other files; "
        "give it one type in all"
    )


def _has_no_rows(source: Source) -> bool:
    return next(source.read(["id"]), None) is None
