"""The index of a table that pandas stored, as the keys that the frame itself gives."""

from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa

from aw_frames.runtime.buffers import from_numpy

Read = Callable[[list[str]], Iterator[pa.RecordBatch]]


class PandasIndex:
    """Adds a column for a range, and for each level whose stored name is not its usual one."""

    def __init__(self, schema: pa.Schema, read_again: Read | None) -> None:
        self.schema, self.keys = schema, list[str]()
        self._levels: dict[str, str | range] = {}
        levels = (schema.pandas_metadata or {}).get("index_columns", [])
        is_plain = len(levels) == 1 and "index" not in schema.names
        for number, level in enumerate(levels):
            unnamed = "index" if is_plain else f"level_{number}"
            if isinstance(level, dict):
                name = unnamed if level["name"] in (None, *schema.names) else str(level["name"])
                steps = range(level["start"], level["stop"], level["step"])
                is_default = level["name"] is None and steps == range(len(steps))
                self._add(name, steps, pa.int64(), is_key=not is_default)
            elif level == f"__index_level_{number}__" and level in schema.names:
                kind = schema.field(level).type
                may_count = len(levels) == 1 and pa.types.is_signed_integer(kind)
                is_default = bool(may_count and read_again and _counts_rows(read_again([level])))
                self._add(unnamed, level, kind, is_key=not is_default)
            elif level in schema.names:
                self.keys.append(level)

    def _add(self, name: str, level: str | range, kind: pa.DataType, *, is_key: bool) -> None:
        self._levels[name], self.schema = level, self.schema.append(pa.field(name, kind))
        self.keys += [name] * is_key

    def stored(self, names: list[str]) -> list[str]:
        """Return the stored columns that some columns come from."""
        levels = (self._levels.get(name, name) for name in names)
        return list(dict.fromkeys(level for level in levels if isinstance(level, str)))

    def select(self, batch: pa.RecordBatch, names: list[str], first_row: int) -> pa.RecordBatch:
        """Return the named columns of stored rows."""
        rows = np.arange(first_row, first_row + len(batch))
        columns = [
            batch[level] if isinstance(level, str) else from_numpy(level.start + level.step * rows)
            for level in (self._levels.get(name, name) for name in names)
        ]
        return pa.RecordBatch.from_arrays(columns, names)


def _counts_rows(batches: Iterator[pa.RecordBatch]) -> bool:
    rows = 0
    for batch in batches:
        if not batch[0].cast(pa.int64()).equals(from_numpy(np.arange(rows, rows + len(batch)))):
            return False
        rows += len(batch)
    return True
