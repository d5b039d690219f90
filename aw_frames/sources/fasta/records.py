"""The records of a FASTA or FASTQ file, as parts of a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
import pyarrow as pa

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import from_bytes, from_strings
from aw_frames.runtime.intrinsics import LANES
from aw_frames.runtime.messages import warn
from aw_frames.sources.charsets import Decoder
from aw_frames.sources.fasta import scanner
from aw_frames.sources.fasta.table import SCHEMA
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.source import Part, Source, shifted

_FORMATS = {"fastq": scanner.FASTQ, "bare": scanner.BARE}
_FAULTS = {
    scanner.NO_HEADER: "a header should start here; the record before may be cut short or too long",
    scanner.HEADER_INSIDE_LINE: (
        "'>' inside a sequence line; if files were joined, add the missing line end before it"
    ),
    scanner.HEADER_AFTER_BARE: "a header follows a sequence that has none; give it a '>' line",
    scanner.NOT_TEXT: "a character that no sequence has; remove it, or check the file for damage",
    scanner.NO_QUALITY: "the FASTQ record before this line is cut short: it has no '+' line",
    scanner.QUALITY_TOO_LONG: (
        "a FASTQ quality is not as long as its sequence; the record may be cut short"
    ),
}


@dataclass(frozen=True)
class _Lines:
    """Finds the line of a letter in a block."""

    file: str
    first_line: int
    line_ends: Array
    ids: pa.Array
    starts: Array
    letters_before: int  # of the first record, in earlier blocks

    def place(self, record: int, position: int) -> str:
        at = self.starts[record] + max(position, 0)
        line = self.first_line + int(np.searchsorted(self.line_ends, at, side="right"))
        where = f"{self.file}, line {line}, record {self.ids[record].as_py()!r}"
        before = 0 if record else self.letters_before
        return f"{where}, position {before + position}" if position >= 0 else where


def _scanned(file: OpenFile) -> Iterator[tuple[scanner.Output, Array, int, bool]]:
    """Yield each block's output, the state after it, its first line and whether it is the last."""
    states = np.zeros(1, scanner.STATE)
    state = states[0]
    state["format"], state["title_lines"] = _FORMATS.get(file.format, 0), file.title_lines
    state["mode"] = scanner.IN_SEQUENCE if file.format == "bare" else scanner.BETWEEN_RECORDS
    blocks = filter(len, file.blocks)
    out, rest, line = scanner.new_output(0), b"", 1
    for block, following in pairwise(chain([next(blocks, b"")], blocks, [None])):
        data, is_last = rest + (block or b""), following is None
        if len(data) + 2 > len(out.line_ends):
            out = scanner.new_output(len(data) + len(data) // 8)
        out = out._replace(letters=np.empty(len(data) + LANES, np.uint8))
        rest = data[scanner.scan(np.frombuffer(data, np.uint8), is_last, states, out) :]
        fault = _FAULTS.get(state["fault"])
        is_whole = state["mode"] == scanner.BETWEEN_RECORDS or (
            state["mode"] == scanner.IN_QUALITY and not state["owed_quality"]
        )
        if not fault and is_last and file.format == "fastq" and not is_whole:
            fault = "the last FASTQ record is cut short; fetch the file again"
        if fault:
            raise ValueError(f"{file.name}, line {line + state['lines']}: {fault}")
        yield out, state, line, is_last
        line += int(state["lines"])


def _texts(data: Array, ends: Array, decoder: Decoder, line: int) -> pa.Array:
    """Wrap header fields, of which those that are not UTF-8 are recoded."""
    column = from_bytes(data[: ends[-1]].copy(), ends.copy(), pa.large_string())
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        place = f"in a header from line {line} on"
        return from_strings(decoder.decode(data[a:b].tobytes(), place) for a, b in pairwise(ends))
    return column


def records_source(file: OpenFile) -> Source:
    """Read a file as ``id``, ``description`` and ``sequence``."""

    def read(names: list[str]) -> Iterator[Part]:
        return (part._replace(batch=part.batch.select(names)) for part in _parts(file))

    return Source(SCHEMA, read, is_fasta=True)


def _parts(file: OpenFile) -> Iterator[Part]:
    """Yield whole records together, and those that span blocks as unfinished parts."""
    is_open, open_letters, decoder = file.format == "bare", 0, Decoder(file.name, file.doubts)
    open_id, open_description = from_strings([file.stored.stem]), from_strings([""])
    has_letters = False
    for out, state, line, is_last in _scanned(file):
        count, has_letters = int(state["records"]), has_letters or bool(state["letters"])
        ids = pa.concat_arrays([open_id, _texts(out.ids, out.id_ends[: count + 1], decoder, line)])
        descriptions = _texts(out.descriptions, out.description_ends[: count + 1], decoder, line)
        descriptions = pa.concat_arrays([open_description, descriptions])
        offsets = np.append(out.record_starts[: count + 1], state["letters"]).astype(np.int64)
        sequences = from_bytes(out.letters, offsets, pa.large_string())
        batch = pa.RecordBatch.from_arrays([ids, descriptions, sequences], schema=SCHEMA)
        line_ends = out.line_ends[: state["lines"]].copy()
        place = _Lines(file.name, line, line_ends, ids, offsets, open_letters).place

        stop = count + 1 if is_last else count
        if is_open:
            yield Part(batch[:1], place, unfinished=stop == 0)
        if stop > 1:
            yield Part(batch[1:stop], shifted(place, 1))
        if count and not is_last:
            yield Part(batch[count:], shifted(place, count), unfinished=True)
        open_id, open_description = ids[count:], descriptions[count:]
        open_letters = int(offsets[-1] - offsets[-2]) + (0 if count else open_letters)
        is_open = is_open or count > 0
    if not is_open:
        warn(f"{file.name} is empty: it has no sequences")
    elif not has_letters:
        remedy = "a sequence starts on the line below its header"
        file.doubts.note("no letters", file.name, "no record has any letters", remedy)
