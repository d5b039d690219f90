"""The table that records make, and records made whole."""

from collections.abc import Iterator

import pyarrow as pa

from aw_frames.runtime import memory
from aw_frames.runtime.buffers import bytes_of, one_value
from aw_frames.sources.source import Part

SCHEMA = pa.schema([(name, pa.large_string()) for name in ("id", "description", "sequence")])


def whole_records(parts: Iterator[Part]) -> Iterator[Part]:
    """Join the pieces of each unfinished record."""
    for part in parts:
        if not part.unfinished:
            yield part
            continue
        letters, piece = bytearray(), part
        while True:
            letters += bytes_of(piece.batch["sequence"])[0].data
            what = f"holding a record of more than {len(letters):,} letters"
            memory.require(len(letters) // 4, what, "pass the Path to a verb, with a small fixed k")
            if not piece.unfinished:
                break
            piece = next(parts)
        sequence = one_value(letters, pa.large_string())
        column = part.batch.schema.get_field_index("sequence")
        yield part._replace(
            batch=part.batch.set_column(column, "sequence", sequence), unfinished=False
        )
