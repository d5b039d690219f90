"""PHYLIP alignments, whose files do not say which of the format's layouts they have."""

import io
import re
from contextlib import suppress
from typing import Any

from aw_frames.sources.opened import OpenFile

_HEADER = re.compile(r"^[ \t]*(\d+)[ \t]+(\d+)[ \t]*([IiSs]?)\n", re.MULTILINE)
_LAYOUTS = ("phylip-relaxed", "phylip", "phylip-sequential")


def phylip_records(text: str, file: OpenFile) -> list[Any]:
    """Read each alignment in the first layout that gives the size that its header states."""
    _, *pieces = _HEADER.split(text)
    return [
        record
        for rows, width, layout, body in zip(*[iter(pieces)] * 4, strict=True)
        for record in _alignment(int(rows), int(width), layout.upper() == "S", body, file)
    ]


def _alignment(rows: int, width: int, is_sequential: bool, body: str, file: OpenFile) -> list[Any]:
    from Bio import AlignIO  # Biopython

    readings = {}
    for layout in _LAYOUTS[-1:] * is_sequential + _LAYOUTS:
        with suppress(ValueError, IndexError, AssertionError):
            records = list(AlignIO.read(io.StringIO(f"{rows} {width}\n{body.lstrip()}"), layout))
            if [len(record) for record in records] == [width] * rows:
                readings[tuple(str(record.seq) for record in records), layout] = records
    if not readings:
        raise ValueError(
            f"{file.name}: no PHYLIP layout gives the {rows:,} rows of {width:,} letters that the "
            "header states; check that the file is whole and has no '.', or convert it to FASTA"
        )
    if len({letters for letters, _ in readings}) > 1 and not is_sequential:
        assumed = "the alignment was read as interleaved, but could be sequential"
        file.doubts.note("layout", file.name, assumed, "if it is, end its first line with S")
    return next(iter(readings.values()))
