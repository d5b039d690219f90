"""A table of sequences that is read a part at a time."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from typing import Any, NamedTuple

import pyarrow as pa

from aw_frames.query.codings import Coding
from aw_frames.query.columns import Columns, Header
from aw_frames.runtime.arrow_types import is_list, is_text, without_views
from aw_frames.runtime.buffers import size_of
from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.bounds import checked

Place = Callable[[int, int], str]  # describes a row and a position in it, for a message
FASTA_ATTRIBUTE = "aw_frames_source"
FASTA_MARK = {FASTA_ATTRIBUTE.encode(): b"fasta"}

_TINY_BYTES, _TINY_BATCHES_PER_PART = 1 << 14, 256


def row_place(row: int, position: int) -> str:
    """Describe a row and, unless it is negative, a position."""
    return f"row {row}" + (f", position {position}" if position >= 0 else "")


def shifted(place: Place, rows: int) -> Place:
    """Return the places of the rows from a given one on."""
    return lambda row, position: place(rows + row, position)


class Origin(NamedTuple):
    """What a file's name and format say of its letters. All its parts share one."""

    hint: Coding | None
    is_alignment: bool


class Part(NamedTuple):
    """Some rows. An unfinished part has one row, whose sequence goes on in the next part."""

    batch: pa.RecordBatch
    place: Place | None = None
    unfinished: bool = False
    origin: Origin | None = None


def line_part(batch: pa.RecordBatch, lines: list[int], file: str) -> Part:
    """Return rows that each start on a known line."""

    def place(row: int, position: int) -> str:
        return f"{file}, line {lines[row]}" + (f", position {position}" if position >= 0 else "")

    return Part(batch, place)


@dataclass(frozen=True)
class Source:
    """A schema, and a function that reads the named columns."""

    schema: pa.Schema
    read: Callable[[list[Any]], Iterator[Part]]
    columns: Columns | None = None  # if they are already chosen
    default_keys: Sequence[Hashable] | None = None
    index: Sequence[Hashable] = ()
    file: str | None = None  # the first, if the rows come from files
    is_fasta: bool = False
    in_memory: pa.Table | None = None
    expected_letters: Callable[[], int | None] = lambda: None
    may_be_tokens: bool = False  # a list of strings so short that they may be one sequence
    origin: Origin | None = None
    # Of a file that has a schema: the columns without a value, whose type means nothing.
    blank_columns: Sequence[str] = ()
    doubts: Doubts = field(default_factory=Doubts)

    @property
    def was_fasta(self) -> bool:
        """Whether the rows come from a FASTA or FASTQ file, if only by way of ``read_fasta``."""
        return self.is_fasta or FASTA_MARK.items() <= (self.schema.metadata or {}).items()

    def header(self) -> Header:
        """Describe the columns."""
        kinds = dict(zip(self.schema.names, map(plain_type, self.schema.types), strict=True))
        own = {x: kinds[x] for x in kinds if x not in self.index and not x.startswith("__index_")}
        if any(is_text(kind) or is_list(kind) for kind in own.values()):
            kinds = own  # as in a frame, an index holds no sequences
        return Header(
            names=self.schema.names,
            strings=[name for name, kind in kinds.items() if is_text(kind)],
            lists=[name for name, kind in kinds.items() if is_list(kind)],
            index=self.index,
            default_keys=self.default_keys,
            file=self.file,
        )


def plain_type(kind: pa.DataType) -> pa.DataType:
    """Return a column's type without dictionary encoding or views."""
    kind = without_views(kind)
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def table_source(table: pa.Table) -> Source:
    """Read a table in memory."""
    return Source(table.schema, lambda names: table_parts(table.select(names)), in_memory=table)


def table_parts(table: pa.Table) -> Iterator[Part]:
    """Yield a table's chunks. Tiny ones are joined, since each part costs a fixed time."""
    batches = table.to_batches()
    # Joined dictionaries could outgrow their index type.
    may_join = len(batches) > 1 and not any(map(pa.types.is_dictionary, table.schema.types))
    for is_tiny, run in groupby(batches, lambda batch: may_join and size_of(batch) < _TINY_BYTES):
        while some := list(islice(run, _TINY_BATCHES_PER_PART if is_tiny else 1)):
            yield Part(pa.concat_batches(list(map(checked, some))) if len(some) > 1 else some[0])


def stream_source(reader: pa.RecordBatchReader) -> Source:
    """Read a stream, once."""
    return Source(reader.schema, lambda names: (Part(batch.select(names)) for batch in reader))
