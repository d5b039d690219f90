"""The formats that are read. A new one needs its reader and an entry of ``FORMATS``."""

import re
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from aw_frames.query.codings import DNA, PROTEIN, TEXT
from aw_frames.query.columns import sequence_names
from aw_frames.query.options import Query
from aw_frames.runtime.doubts import unheard
from aw_frames.sources.blocks import peek
from aw_frames.sources.charsets import as_utf8
from aw_frames.sources.compression import plain_blocks
from aw_frames.sources.flat_files import WITH_TOPOLOGY, flat_source
from aw_frames.sources.gff import below_annotations, has_sequences
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.prose import prose_source
from aw_frames.sources.reading import Reading
from aw_frames.sources.sniffing import LOOKS_LIKE_SEQUENCE, text_format
from aw_frames.sources.source import Origin, Source
from aw_frames.sources.stored import Stored
from aw_frames.sources.tables.columnar import columnar_source
from aw_frames.sources.tables.delimited import delimited_source
from aw_frames.sources.tables.json_lines import json_source
from aw_frames.sources.tables.workbook import workbook_source


class Format(NamedTuple):
    """How a format is recognised and read."""

    read: Callable[[OpenFile, Query | None], Source]
    signature: bytes | None = None  # a pattern for the first bytes; without one, see `sniffing`
    suffixes: tuple[str, ...] = ()  # the usual ones
    is_table: bool = False
    is_binary: bool = False
    is_alignment: bool = False


class Content(Enum):
    """What a file in a folder holds."""

    RECORDS = auto()
    TABLE = auto()  # with a column of sequences
    PROSE = auto()
    FOREIGN = auto()  # sequences in a format that is not read


class _ForeignError(ValueError):
    """A file is whole, but of a format that is not read."""


def _records(file: OpenFile, _: Query | None) -> Source:
    from aw_frames.sources.fasta.records import records_source  # Numba

    return records_source(file)


def _gff_records(file: OpenFile, query: Query | None) -> Source:
    return _records(replace(file, format="fasta", blocks=below_annotations(file)), query)


ZIP, TAR = rb"PK\x03\x04|PK\x05\x06\0", rb"(?s).{257}ustar[\0 ]"
OFFICE = rb"(?s)PK\x03\x04.{26}(\[Content_Types]|_rels/|docProps/|xl/|mimetype)"
_GFF = rb"\s*##gff-version|(#[^\r\n]*+\s++)*+([^\t\r\n>@]++\t){3}\d+\t\d+\t\S+\t[-+.?]\t[012.]\t"
_CLUSTAL = rb"\s*(CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|Kalign|Biopython) .*alignment)"
_JSON_LINES = rb'\s*((#|//|```)[^\r\n]*[\r\n]\s*)*\{\s*"'
_table = partial(Format, is_table=True)
_binary_table = partial(Format, is_table=True, is_binary=True)

FORMATS = {
    "fasta": Format(_records, suffixes=(".fa", ".fas", ".fasta", ".fna", ".faa", ".ffn", ".fsa")),
    "fastq": Format(_records, suffixes=(".fq", ".fastq")),
    "bare": Format(_records),
    "empty": Format(_records),
    "prose": Format(lambda file, _: prose_source(file)),
    "gff": Format(_gff_records, _GFF, (".gff", ".gff3")),
    "genbank": Format(
        flat_source,
        rb"(?s)(?:[^>@;].{0,2000}?\n)??\s*LOCUS {2,}\S",
        (".gb", ".gbk", ".gbff", ".genbank"),
    ),
    "swiss": Format(flat_source, rb"\s*ID   \S.* AA\.[\r\n]"),
    "embl": Format(flat_source, rb"\s*ID   \S", (".embl",)),
    "pir": Format(flat_source, rb"\s*>(P1|F1|D[1LC]|R[LC]|N[13]|XX);", (".pir",)),
    "twobit": Format(flat_source, rb"C'A\x1a|\x1aA'C", (".2bit",), is_binary=True),
    "clustal": Format(flat_source, _CLUSTAL, (".aln", ".clw"), is_alignment=True),
    "stockholm": Format(flat_source, rb"\s*# STOCKHOLM", (".sto", ".sth"), is_alignment=True),
    "phylip": Format(
        flat_source, rb"\s*\d+[ \t]+\d+[ \t]*[IiSs]?[\r\n]", (".phy", ".phylip"), is_alignment=True
    ),
    "csv": _table(delimited_source),
    "json lines": _table(json_source, _JSON_LINES, (".jsonl", ".ndjson")),
    "workbook": _binary_table(workbook_source, ZIP, (".xlsx", ".xlsm")),
    "parquet": _binary_table(columnar_source, b"PAR1", (".parquet", ".parq", ".pq")),
    "arrow": _binary_table(columnar_source, b"ARROW1"),
    "arrow stream": _binary_table(columnar_source, rb"\xff{4}"),
}
SUFFIXES = {suffix: format for format in FORMATS.values() for suffix in format.suffixes}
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
    rb"\xd0\xcf\x11\xe0": "an old Office file; save it as .xlsx or CSV",
    TAR: "a tar archive, which cannot be read from a pipe; name the file",
    rb"%PDF-|\{\\rtf": "a PDF or RTF document; save it as plain text",
    rb"##fileformat=VCF": "a VCF file, which holds no sequences to analyse",
    rb'\s*\[\s*\{\s*"': "a JSON array; save it as JSON Lines, with one object a line",
    rb"#NEXUS": f"a NEXUS alignment; {_CONVERT}",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the real file with git lfs pull",
}


def read_file(stored: Stored, reading: Reading) -> Source:
    """Open a file as a source. Without a query, only records will do."""
    file, query = open_file(stored, reading), reading.query
    format = FORMATS[file.format]
    if query is None and format.is_table:
        raise ValueError(f"{file.name} is a table, not FASTA or FASTQ; pass its Path to a verb")
    hint = TEXT if file.format == "prose" else _HINTS.get(stored.suffix)
    origin = Origin(hint, format.is_alignment or stored.suffix in _ALIGNMENT_SUFFIXES)
    return replace(format.read(file, query), origin=origin, doubts=reading.doubts)


def open_file(stored: Stored, reading: Reading) -> OpenFile:
    """Recognise a file by its content, or raise an error that says what it is instead."""
    head, blocks = peek(plain_blocks(stored, reading))
    if name := by_signature(head, is_binary=True):
        return OpenFile(stored, name, blocks, reading)
    head, blocks = peek(as_utf8(blocks, stored))
    if name := by_signature(head, is_binary=False):
        return OpenFile(stored, name, blocks, reading)
    for pattern, description in _FOREIGN.items():
        if re.match(pattern, head):
            raise _ForeignError(f"{stored} is {description}")
    if b"\0" in head and not head.lstrip().startswith((b">", b"@", b"#")):
        raise ValueError(f"{stored} is binary data, not FASTA, FASTQ or a table")
    name, title_lines = text_format(head, stored, reading.query, reading.doubts)
    return OpenFile(stored, name, blocks, reading, title_lines)


def content_of(stored: Stored, query: Query | None) -> Content | None:
    """Tell what a file seems to hold, or None if no sequences."""
    try:
        file = open_file(stored, Reading(query, unheard()))
    except _ForeignError as error:
        if stored.suffix in SUFFIXES:
            raise
        return Content.FOREIGN if str(error).endswith(_CONVERT) else None
    if FORMATS[file.format].is_table:
        names = FORMATS[file.format].read(file, query).schema.names
        return Content.TABLE if any(x.lower() in sequence_names(query) for x in names) else None
    if file.format == "prose":
        return Content.PROSE
    has_records = file.format != "empty" and not file.title_lines
    if file.format == "bare":
        has_records = bool(LOOKS_LIKE_SEQUENCE.match(next(file.blocks)[:200].strip()))
    if file.format == "gff":
        has_records = has_sequences(file)
    return Content.RECORDS if has_records else None


def may_have_topology(stored: Stored) -> bool:
    """Tell whether a file is named as one that says which of its records are circles."""
    return any(stored.suffix in FORMATS[name].suffixes for name in WITH_TOPOLOGY)


def by_signature(head: bytes, *, is_binary: bool) -> str | None:
    """Return the format that starts so, if any does."""
    for name, format in FORMATS.items():
        if format.is_binary == is_binary and format.signature and re.match(format.signature, head):
            return name
    return None
