"""Files and folders as one source."""

import os
from collections.abc import Hashable, Iterator
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from aw_frames.query.columns import choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import as_type, repeated
from aw_frames.runtime.messages import listed
from aw_frames.sources.folders import Constants, Paths, list_files
from aw_frames.sources.formats import read_file
from aw_frames.sources.source import Part, Source

FILE = "file"


def file_source(paths: Paths, query: Query) -> Source:
    """Open a verb's input. Several files, or a query that names it, add the ``file`` column."""
    files, are_several = list_files(paths)
    wants_file = FILE in (*(query.by or ()), *(query.keep or ()))
    return _joined(files, query, are_several, adds_file=are_several or wants_file)


def sequence_source(paths: Paths) -> Source:
    """Open FASTA or FASTQ files. A list or a folder adds the ``file`` column."""
    files, are_several = list_files(paths)
    return _joined(files, None, are_several, adds_file=are_several or not _is_one_path(paths))


def _is_one_path(paths: Paths) -> bool:
    return isinstance(paths, str | os.PathLike)


def _joined(
    files: list[tuple[Path, Constants]], query: Query | None, are_several: bool, *, adds_file: bool
) -> Source:
    first = read_file(files[0][0], query)
    added = [*([FILE] if adds_file else []), *files[0][1]]
    added = [name for name in added if name not in first.schema.names]
    schema = pa.schema([*((name, pa.large_string()) for name in added), *first.schema])
    unread = [first]  # a pipe cannot be opened twice

    def read(names: list[str]) -> Iterator[Part]:
        for path, partition in files:
            source = unread.pop() if unread else read_file(path, query)
            constants = {FILE: str(path), **partition}
            constants = {name: constants.get(name) for name in added}
            yield from _conformed(source, path, constants, [schema.field(name) for name in names])

    joined = replace(first, schema=schema, read=read, is_file=True)
    if are_several and query and query.keep is None and not query.is_pooled:
        keys: tuple[Hashable, ...] = choose_columns(query, joined.header()).keys
        return replace(joined, default_keys=tuple(dict.fromkeys((FILE, *keys))))
    return joined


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
        columns = []
        for field in fields:
            if field.name in constants:
                columns.append(repeated(constants[field.name], len(part.batch)))
                continue
            try:
                columns.append(as_type(part.batch[own[field.name]], field.type))
            except pa.ArrowException as error:
                raise ValueError(
                    f"{path}: column {field.name!r} is not {field.type} "
                    f"as in the first file ({error})"
                ) from None
        yield part._replace(batch=pa.RecordBatch.from_arrays(columns, [f.name for f in fields]))


def _has_no_rows(source: Source) -> bool:
    return next(source.read(["id"]), None) is None
