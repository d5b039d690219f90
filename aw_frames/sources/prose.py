"""A file of running text, which is one sequence."""

from collections.abc import Iterator

import pyarrow as pa

from aw_frames.runtime.buffers import from_strings
from aw_frames.sources.blocks import whole
from aw_frames.sources.charsets import Decoder
from aw_frames.sources.fasta.table import SCHEMA
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.source import Part, Source


def prose_source(file: OpenFile) -> Source:
    """Read all characters as one row, named after the file. Each line end becomes LF."""

    def read(names: list[str]) -> Iterator[Part]:
        data = whole(file.blocks, file.name, "split it into several files", copies=4)
        text = Decoder(file.name, file.doubts).decode(bytes(data), "the text")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        row = [from_strings([value]) for value in (file.stored.stem, "", text)]
        yield Part(pa.record_batch(row, schema=SCHEMA).select(names), lambda *_: file.name)

    return Source(SCHEMA, read)
