"""Formats that Biopython parses, as records."""

import io
import os
import shutil
import struct
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa

from aw_frames.runtime.buffers import from_numpy, from_strings
from aw_frames.runtime.workers import LETTERS_PER_JOB, ROWS_PER_JOB
from aw_frames.sources.compression import random_access
from aw_frames.sources.fasta.table import SCHEMA
from aw_frames.sources.lines import decoded_lines
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.phylip import phylip_records
from aw_frames.sources.source import Part, Source

WITH_TOPOLOGY = ("genbank", "embl")
CIRCULAR = pa.field("circular", pa.bool_())
_CLOSED_BY_SLASHES = (*WITH_TOPOLOGY, "swiss", "stockholm")


class _Lines(io.TextIOBase):
    """Decoded lines as a file, which knows how far it has been read."""

    def __init__(self, file: OpenFile) -> None:
        self.number, self.last, self._lines = 0, "", decoded_lines(file)

    def readline(self, _size: int = -1) -> str:  # type: ignore[override]
        for line in self._lines:
            self.number, self.last = self.number + 1, line.strip("\x1a \t\r\n") or self.last
            if self.last:  # the parsers want their first line first
                return line.rstrip("\x1a\r\n") + "\n"
        return ""

    def read(self, size: int | None = -1) -> str:
        return "" if size == 0 else "".join(self)


def parsed_records(file: OpenFile, *, with_features: bool = True) -> Iterator[Any]:
    """Yield Biopython's records, or raise an error that names the line."""
    lines = _Lines(file)
    with _explained(file, lambda: f"{file.name}, line {lines.number}"):
        yield from _parsed(file, lines, with_features)
    if file.format in _CLOSED_BY_SLASHES and not lines.last.startswith("//"):
        raise ValueError(
            f"{file.name}, line {lines.number}: the last record is cut short; fetch the file again"
        )


def _parsed(file: OpenFile, lines: _Lines, with_features: bool) -> Iterator[Any]:
    from Bio import SeqIO  # Biopython

    if file.format in WITH_TOPOLOGY:
        from Bio.GenBank.Scanner import EmblScanner, GenBankScanner

        scanner = GenBankScanner() if file.format == "genbank" else EmblScanner()
        yield from scanner.parse_records(lines, do_features=with_features)
    elif file.format == "phylip":
        yield from phylip_records(lines.read(), file)
    else:
        yield from SeqIO.parse(lines, file.format)


def _two_bit_records(file: OpenFile) -> Iterator[Any]:
    from Bio import Seq, SeqIO  # Biopython

    with _with_descriptor(file) as opened, _explained(file, lambda: file.name):
        for record in SeqIO.parse(opened, "twobit"):
            if not len(record):  # as which Biopython reads one that lies past the end
                raise ValueError(f"record {record.id!r} has no letters; it may be cut short")
            record.seq, record.description = Seq.Seq(bytes(record.seq)), ""  # it is read lazily
            file.reading.bytes_read += len(record) / 4
            yield record


@contextmanager
def _with_descriptor(file: OpenFile) -> Iterator[IO[bytes]]:
    """Open a real file, which NumPy needs. What is packed or remote is copied into memory."""
    opened = random_access(file.stored, file.blocks)
    if isinstance(opened, pa.OSFile):
        with file.stored.open() as own:
            yield own
        return
    create = getattr(os, "memfd_create", None)
    with os.fdopen(create("aw_frames"), "w+b") if create else tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(opened, copy)
        copy.seek(0)
        yield copy


@contextmanager
def _explained(file: OpenFile, place: Callable[[], str]) -> Iterator[None]:
    try:
        yield
    except (ValueError, AssertionError, LookupError, RuntimeError, struct.error) as error:
        if str(error).startswith(file.name):
            raise
        cause = str(error).strip() or "it may be cut short"
        raise ValueError(f"{place()}: not valid {file.format} ({cause})") from None


def flat_source(file: OpenFile, _query: object) -> Source:
    """Read a file as ``id``, ``description``, ``sequence`` and, where it says, ``circular``."""
    schema = SCHEMA.append(CIRCULAR) if file.format in WITH_TOPOLOGY else SCHEMA

    def read(names: list[str]) -> Iterator[Part]:
        records, size = [], 0
        is_text = file.format != "twobit"
        parsed = parsed_records(file, with_features=False) if is_text else _two_bit_records(file)
        for record in chain(parsed, [None]):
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
