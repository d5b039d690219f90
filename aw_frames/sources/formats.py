"""The formats that are read. A new one needs its reader and an entry of ``FORMATS``."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from aw_frames.query.codings import DNA, PROTEIN, TEXT
from aw_frames.query.columns import SEQUENCE_NAMES
from aw_frames.query.options import Query
from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.blocks import name_of, peek
from aw_frames.sources.charsets import as_utf8
from aw_frames.sources.compression import plain_blocks
from aw_frames.sources.flat_files import flat_source
from aw_frames.sources.opened import OpenFile, suffix_of
from aw_frames.sources.prose import prose_source
from aw_frames.sources.reading import Reading
from aw_frames.sources.sniffing import LOOKS_LIKE_SEQUENCE, text_format
from aw_frames.sources.source import Origin, Source
from aw_frames.sources.tables.columnar import columnar_source
from aw_frames.sources.tables.delimited import delimited_source


class Format(NamedTuple):
    """How a format is recognised and read."""

    read: Callable[[OpenFile, Query | None], Source]
    signature: bytes | None = None  # a pattern for the first bytes; without one, see `sniffing`
    suffixes: tuple[str, ...] = ()  # that a folder is searched for
    is_table: bool = False
    is_binary: bool = False


def _records(file: OpenFile, _: Query | None) -> Source:
    from aw_frames.sources.fasta.records import records_source  # Numba

    return records_source(file)


FORMATS = {
    "fasta": Format(_records, suffixes=(".fa", ".fas", ".fasta", ".fna", ".faa", ".ffn", ".fsa")),
    "fastq": Format(_records, suffixes=(".fq", ".fastq")),
    "bare": Format(_records),
    "empty": Format(_records),
    "prose": Format(lambda file, _: prose_source(file)),
    "genbank": Format(flat_source, rb"(?s)(?:[^>@;].{0,2000}?\n)??\s*LOCUS {2,}\S"),
    "swiss": Format(flat_source, rb"\s*ID   \S.* AA\.[\r\n]"),
    "embl": Format(flat_source, rb"\s*ID   \S"),
    "csv": Format(delimited_source, is_table=True),
    "parquet": Format(
        columnar_source, b"PAR1", (".parquet", ".parq", ".pq"), is_table=True, is_binary=True
    ),
    "arrow": Format(columnar_source, b"ARROW1", is_table=True, is_binary=True),
    "arrow stream": Format(columnar_source, rb"\xff{4}", is_table=True, is_binary=True),
}
_HINTS = {
    **dict.fromkeys((".faa", ".pep", ".aa"), PROTEIN),
    **dict.fromkeys((".fna", ".ffn", ".frn", ".fq", ".fastq"), DNA),
}
_ALIGNMENT_SUFFIXES = (".a2m", ".a3m", ".afa", ".aln", ".msa")
_CONVERT = "convert it to FASTA"
_FOREIGN = {
    rb"BAM\x01|CRAM[\x01-\x04]": "a BAM or CRAM file; convert it with samtools fasta",
    rb"@(HD|SQ|RG|PG)\t[A-Z]{2}:": "a SAM file; convert it with samtools fasta",
    rb"(?i)\s*<(!doctype|html|head|body|\?xml|!--)": "an HTML or XML page; download it again",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a zip or Office file; unpack it, or save it as CSV",
    rb"(?s).{257}ustar[\0 ]": "a tar archive; unpack it",
    rb"%PDF-|\{\\rtf": "a PDF or RTF document; save it as plain text",
    rb"##fileformat=VCF": "a VCF file, which holds no sequences to analyse",
    rb"##gff-version": "a GFF file; save the part below its line ##FASTA, if it has one, as FASTA",
    rb'\s*\[?\s*\{\s*"': "a JSON or JSON Lines file; convert it to FASTA, CSV or Parquet",
    rb"\s*\d+[ \t]+\d+[ \t]*[IiSs]?[\r\n]": f"a PHYLIP alignment; {_CONVERT}",
    rb"\s*>(P1|F1|D[LC]|R[LC]|N[13]|XX);": f"a PIR file; {_CONVERT}",
    rb"CLUSTAL |# STOCKHOLM|#NEXUS": f"a Clustal, Stockholm or NEXUS alignment; {_CONVERT}",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the real file with git lfs pull",
}


def folder_suffixes(*, of_tables: bool) -> tuple[str, ...]:
    """Return the suffixes of the tables, or the sequence files, that a folder is searched for."""
    chosen = (format for format in FORMATS.values() if format.is_table == of_tables)
    return tuple(suffix for format in chosen for suffix in format.suffixes)


def read_file(path: Path, reading: Reading) -> Source:
    """Open a file as a source. Without a query, only records will do."""
    file, suffix, query = open_file(path, reading), suffix_of(path), reading.query
    if query is None and FORMATS[file.format].is_table:
        raise ValueError(f"{file.name} is a table, not FASTA or FASTQ; pass its Path to a verb")
    origin = Origin(
        TEXT if file.format == "prose" else _HINTS.get(suffix), suffix in _ALIGNMENT_SUFFIXES
    )
    return replace(FORMATS[file.format].read(file, query), origin=origin, doubts=reading.doubts)


def open_file(path: Path, reading: Reading) -> OpenFile:
    """Recognise a file by its content, or raise an error that says what it is instead."""
    head, blocks = peek(plain_blocks(path, reading))
    if name := by_signature(head, is_binary=True):
        return OpenFile(path, name, blocks, reading)
    head, blocks = peek(as_utf8(blocks, path))
    if name := by_signature(head, is_binary=False):
        return OpenFile(path, name, blocks, reading)
    for pattern, description in _FOREIGN.items():
        if re.match(pattern, head):
            raise ValueError(f"{name_of(path)} is {description}")
    if b"\0" in head and not head.lstrip().startswith((b">", b"@", b"#")):
        raise ValueError(f"{name_of(path)} is binary data, not FASTA, FASTQ or a table")
    name, title_lines = text_format(head, path, reading.query, reading.doubts)
    return OpenFile(path, name, blocks, reading, title_lines)


def holds_sequences(path: Path) -> bool:
    """Tell whether a file that is not going to be read seems to be data that could be."""
    try:
        file = open_file(path, Reading(doubts=Doubts(lambda _: None)))
        if FORMATS[file.format].is_table:
            names = FORMATS[file.format].read(file, None).schema.names
            return any(name.lower() in SEQUENCE_NAMES for name in names)
        if file.format == "bare":
            return bool(LOOKS_LIKE_SEQUENCE.match(next(file.blocks)[:200].strip()))
    except (ValueError, OSError) as error:
        return str(error).endswith(_CONVERT)
    return file.format != "empty" and not file.title_lines


def by_signature(head: bytes, *, is_binary: bool) -> str | None:
    """Return the format that starts so, if any does."""
    for name, format in FORMATS.items():
        if format.is_binary == is_binary and format.signature and re.match(format.signature, head):
            return name
    return None
