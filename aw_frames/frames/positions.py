"""Analyse a frame's sequences and name each result by a row's position.

The keys are then taken from the frame itself, so they keep any dtype that it has.
"""

from dataclasses import replace

import pyarrow as pa

from aw_frames.engine.rows import sequence_type
from aw_frames.engine.run import batches_of, collect, prepare
from aw_frames.query.codings import Coding
from aw_frames.query.columns import ROW, Columns
from aw_frames.query.options import Query
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import from_numpy
from aw_frames.sources.source import Source, table_source


def positional_source(
    columns: Columns,
    sequences: pa.ChunkedArray,
    circular: pa.ChunkedArray | None = None,
    group_starts: Array | None = None,
) -> Source:
    """Make a source whose one key is each row's position, or that of its group's first row."""
    sequence_type(sequences.type, columns.sequence)  # while the error can name the column
    flags = None if circular is None else f"{columns.circular}"
    flags = f"{flags} " if flags in ("sequence", ROW) else flags
    arrays = {"sequence": sequences, flags: circular}
    if group_starts is not None:
        arrays[ROW] = from_numpy(group_starts)
    table = pa.table({name: array for name, array in arrays.items() if name})
    own = Columns("sequence", (ROW,) if columns.keys else (), flags, group_starts is None)
    return replace(table_source(table), columns=own)


def by_position(
    query: Query, source: Source, coding: Coding | None = None, *, is_whole: bool = True
) -> tuple[Array | None, pa.Table]:
    """Return the position for each result row, if there are keys, and the other columns."""
    prepared = prepare(query, source, coding)
    prepared.analysis.require_room_for_frame()
    table = collect(query, prepared.schema, batches_of(prepared, is_whole=is_whole))
    if ROW not in table.schema.names:
        return None, table
    return table[ROW].to_numpy(), table.drop_columns(ROW)
