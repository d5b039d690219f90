"""The FASTA records at the end of a GFF3 file."""

import re
from itertools import chain

from aw_frames.sources.blocks import Blocks
from aw_frames.sources.lines import whole_lines
from aw_frames.sources.opened import OpenFile

_HEADER = re.compile(rb"(?:\A|(?<=[\r\n]))>")


def has_sequences(file: OpenFile) -> bool:
    """Read on to the first record, if there is one."""
    return any(map(_HEADER.search, whole_lines(file.blocks)))


def below_annotations(file: OpenFile) -> Blocks:
    """Yield the file with its annotations blanked, so that lines keep their numbers."""
    blocks = whole_lines(file.blocks)
    for block in blocks:
        header = _HEADER.search(block)
        yield b"\n" * len(block[: header.start() if header else None].splitlines())
        if header:
            yield from chain([block[header.start() :]], blocks)
            return
    raise ValueError(
        f"{file.name} is a GFF file without sequences: it has no ##FASTA part; "
        "read its genome, and pass this file as regions="
    )
