"""Formats that Biopython parses, as records."""

import io
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from aw_frames.runtime.buffers import from_numpy, from_strings
from aw_frames.runtime.workers import LETTERS_PER_JOB, ROWS_PER_JOB
from aw_frames.sources.fasta.table import SCHEMA
from aw_frames.sources.lines import decoded_lines
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.source import Part, Source

WITH_TOPOLOGY = ("genbank", "embl")


class _Lines(io.TextIOBase):
    """Decoded lines as a file, which knows how far it has been read."""

    def __init__(self, file: OpenFile) -> None:
        self.number, self.last, self._lines = 0, "", decoded_lines(file)

    def readline(self, _size: int = -1) -> str:  # type: ignore[override]
        line = next(self._lines, None)
        if line is None:
            return ""
        self.number, self.last = self.number + 1, line.strip() or self.last
        return line.rstrip("\r\n") + "\n"

    def read(self, size: int | None = -1) -> str:
        return "" if size == 0 else "".join(self)


def parsed_records(file: OpenFile) -> Iterator[Any]:
    """Yield Biopython's records, or raise an error that names the line."""
    from Bio import SeqIO  # Biopython

    lines = _Lines(file)
    try:
        yield from SeqIO.parse(lines, file.format)
    except (ValueError, AssertionError, IndexError) as error:
        if str(error).startswith(file.name):
            raise
        raise ValueError(
            f"{file.name}, line {lines.number}: not valid {file.format} ({error})"
        ) from None
    if file.format in WITH_TOPOLOGY and not lines.last.startswith("//"):
        raise ValueError(
            f"{file.name}, line {lines.number}: the last record is cut short; fetch the file again"
        )


def flat_source(file: OpenFile, _query: object) -> Source:
    """Read a file as ``id``, ``description``, ``sequence`` and, where it says, ``circular``."""
    schema = (
        SCHEMA.append(pa.field("circular", pa.bool_())) if file.format in WITH_TOPOLOGY else SCHEMA
    )

    def read(names: list[str]) -> Iterator[Part]:
        records, size = [], 0
        for record in chain(parsed_records(file), [None]):
            if record is not None:
                records.append(record)
                size += len(record)
            if records and (
                record is None or size >= LETTERS_PER_JOB or len(records) == ROWS_PER_JOB
            ):
                yield _part(records, file, names)
                records, size = [], 0

    return Source(schema, read, is_fasta=True)


def _part(records: list[Any], file: OpenFile, names: list[str]) -> Part:
    ids = [record.id for record in records]
    for record in records:
        if not record.seq.defined:
            raise ValueError(
                f"{file.name}, record {record.id!r}: it has no letters; fetch it with its sequence"
            )
    columns = {
        "id": from_strings(ids),
        "description": from_strings(
            record.description.removeprefix(record.id).strip() for record in records
        ),
        "sequence": from_strings(str(record.seq) for record in records),
        "circular": from_numpy(
            np.array([x.annotations.get("topology") == "circular" for x in records])
        ),
    }

    def place(row: int, position: int) -> str:
        return f"{file.name}, record {ids[row]!r}" + (
            f", position {position}" if position >= 0 else ""
        )

    return Part(pa.record_batch(columns).select(names), place)
