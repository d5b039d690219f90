"""Files and folders as one source."""

import os
import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa

from aw_frames.arrow.source import Part, Source
from aw_frames.io.fasta import SCHEMA, Paths
from aw_frames.io.formats import (
    SEQUENCE_FORMATS,
    SEQUENCE_SUFFIXES,
    open_file,
    without_compression_suffix,
)
from aw_frames.io.streams import STDIN
from aw_frames.query.columns import choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.buffers import as_type, repeated
from aw_frames.runtime.messages import listed

FILE = "file"
_PARQUET_SUFFIXES = (".parquet", ".parq", ".pq")
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"

Constants = dict[str, str | None]  # columns with one value for a whole file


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


def list_files(paths: Paths) -> tuple[list[tuple[Path, Constants]], bool]:
    """Expand folders. Also tell whether rows need their file's name to be told apart."""
    given = [Path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if not given:
        raise ValueError("no files were given; pass at least one path")
    files: list[tuple[Path, Constants]] = []
    are_several = len(given) > 1
    for path in given:
        if path == STDIN or not path.is_dir():
            if path != STDIN:
                path.stat()  # a missing file is reported before any work
            files.append((path, {}))
            continue
        tables, sequences = _in_folder(path, _PARQUET_SUFFIXES), _in_folder(path, SEQUENCE_SUFFIXES)
        if bool(tables) == bool(sequences):
            found = "both Parquet and FASTA" if tables else "no Parquet, FASTA or FASTQ"
            raise ValueError(f"{path}: the folder has {found} files; name the files to read")
        files += [(file, _partition_keys(file.relative_to(path))) for file in tables]
        files += [(file, {}) for file in sequences]
        are_several = are_several or bool(sequences)
    return files, are_several


def _in_folder(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """List files in natural order, so that part.2 comes before part.10."""
    found = (
        path
        for path in folder.rglob("*")
        if without_compression_suffix(path).suffix.lower() in suffixes
        and not any(part.startswith((".", "_")) for part in path.relative_to(folder).parts)
        and not path.is_dir()
    )
    return sorted(found, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(20), str(p)) + str(p))


def _partition_keys(relative: Path) -> Constants:
    pairs = (folder.split("=", 1) for folder in relative.parent.parts if "=" in folder)
    return {unquote(key): None if text == _HIVE_NULL else unquote(text) for key, text in pairs}


def _open(path: Path, query: Query | None) -> Source:
    file = open_file(path)
    if file.format in SEQUENCE_FORMATS:
        from aw_frames.io.records import read_records

        def read(names: list[str]) -> Iterator[Part]:
            return (part._replace(batch=part.batch.select(names)) for part in read_records(file))

        return Source(SCHEMA, read, is_fasta=True)
    if query is None:
        raise ValueError(f"{file.name} is a table, not FASTA or FASTQ; pass its Path to a verb")
    if file.format == "csv":
        from aw_frames.io.delimited import delimited_source

        return delimited_source(file, query.column)
    from aw_frames.io.columnar import columnar_source

    return columnar_source(file)


def _joined(
    files: list[tuple[Path, Constants]], query: Query | None, are_several: bool, *, adds_file: bool
) -> Source:
    first = _open(files[0][0], query)
    added = [*([FILE] if adds_file else []), *files[0][1]]
    added = [name for name in added if name not in first.schema.names]
    schema = pa.schema([*((name, pa.large_string()) for name in added), *first.schema])
    unread = [first]  # a pipe cannot be opened twice

    def read(names: list[str]) -> Iterator[Part]:
        for path, partition in files:
            source = unread.pop() if unread else _open(path, query)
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
