"""The features of BED, GFF3, GTF, GenBank and EMBL files, each as its parts in reading order."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from aw_frames.sources.flat_files import parsed_records
from aw_frames.sources.opened import OpenFile

_SKIPPED = re.compile(r"\s*(#|(track|browser)(\s|$)|\x1a|$)")
_NAMES = (
    "Name",
    "locus_tag",
    "gene_name",
    "gene",
    "ID",
    "transcript_id",
    "gene_id",
    "Parent",
    "protein_id",
)
_SPLICED = ("CDS",)  # the types whose lines are the parts of one feature if they share a transcript


class Region(NamedTuple):
    """One part of a feature. Those with the same ``feature`` belong together."""

    chrom: str
    start: int
    end: int
    strand: str
    name: str | None
    type: str | None
    feature: object
    place: str


def flat_regions(file: OpenFile) -> Iterator[Region]:
    """Yield the features of a GenBank or EMBL file."""
    for number, record in enumerate(parsed_records(file)):
        for index, feature in enumerate(record.features):
            name = next(
                (feature.qualifiers[key][0] for key in _NAMES if key in feature.qualifiers), None
            )
            place = f"{file.name}, record {record.id!r}, {feature.type} {name or index + 1}"
            if feature.location is None:
                raise ValueError(f"{place}: its location cannot be read; correct it")
            for part in feature.location.parts:
                ends, strand = (int(part.start), int(part.end)), "-" if part.strand == -1 else "+"
                yield Region(
                    part.ref or record.id, *ends, strand, name, feature.type, (number, index), place
                )


def line_regions(lines: Iterator[str], name: str) -> Iterator[Region]:
    """Yield the features of a BED, GFF3 or GTF file. The first line of data tells which it is."""
    is_gff = None
    for number, line in enumerate(lines, 1):
        if line.startswith(("##FASTA", ">")):
            return
        if _SKIPPED.match(line):
            continue
        place = f"{name}, line {number}"
        cells = [cell.strip() for cell in line.strip("\r\n").split("\t")]
        has_tabs = len(cells) > 2 and " " not in cells[1] + cells[2].lstrip("0123456789")[:1]
        cells = cells if has_tabs else line.split()
        if is_gff is None and [cell.lower() for cell in cells[1:3]] in (
            ["start", "end"],
            ["chromstart", "chromend"],
        ):
            continue
        if is_gff is None:
            is_gff = len(cells) >= 8 and not cells[2].isdecimal()
        try:
            yield from _gff(cells, place) if is_gff else _bed(cells, place)
        except (ValueError, IndexError):
            wanted = "the nine columns of GFF" if is_gff else "chrom, start and end, as in BED"
            raise ValueError(
                f"{place}: expected {wanted}, but found {line.strip()[:80]!r}"
            ) from None


def _strand(text: str) -> str:
    if text not in ("+", "-", ".", "?", ""):
        raise ValueError(text)
    return text if text in ("+", "-") else "."


def _bed(cells: list[str], place: str) -> Iterator[Region]:
    start, name = int(cells[1]), cells[3] if len(cells) > 3 and cells[3] not in (".", "") else None
    parts, strand = [(start, int(cells[2]))], _strand(cells[5] if len(cells) > 5 else ".")
    if len(cells) >= 12 and cells[9].isdecimal() and start <= parts[0][1]:
        sizes, offsets = (list(map(int, filter(None, cell.split(",")))) for cell in cells[10:12])
        parts = [(start + at, start + at + size) for at, size in zip(offsets, sizes, strict=True)]
    for part in reversed(parts) if strand == "-" else parts:
        yield Region(cells[0], *part, strand, name, None, place, place)


def _gff(cells: list[str], place: str) -> Iterator[Region]:
    text = " ".join(cells[8:])
    if re.match(r'[^\s=;"]+=', text):
        tags = {key.strip(): unquote(value) for key, value in re.findall(r"([^=;]+)=([^;]*)", text)}
    else:
        tags = {
            key: quoted or bare
            for key, quoted, bare in re.findall(r'(\w+) +(?:"([^"]*)"|([^;]*))', text)
        }
    chrom = unquote(cells[0])
    kind = cells[2]
    name = next((tags[key] for key in _NAMES if key in tags), None)
    transcripts = (
        tags.get("Parent", tags.get("transcript_id", "")).split(",") if kind in _SPLICED else [""]
    )
    for transcript in transcripts:
        shared = transcript or tags.get("ID")
        feature = (chrom, kind, shared) if shared else place
        yield Region(
            chrom, int(cells[3]) - 1, int(cells[4]), _strand(cells[6]), name, kind, feature, place
        )
