"""A query on a pandas DataFrame or Series."""

import json
from collections.abc import Hashable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from aw_frames.engine.run import collect, start
from aw_frames.frames.positions import by_position, positional_source
from aw_frames.query.columns import Columns
from aw_frames.query.options import Query
from aw_frames.results.schema import METADATA_KEY
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import is_list
from aw_frames.sources.pandas import (
    Pandas,
    Selected,
    choose,
    chosen_columns,
    key_names,
    pandas_source,
    to_arrow,
    with_arrow_type,
)
from aw_frames.sources.source import Source

_STRING: Any = pd.api.types.pandas_dtype("string[pyarrow]" if pd.__version__ < "3" else "str")


def analyse(data: Pandas, query: Query) -> pd.DataFrame:
    """Return the result as a frame."""
    if query.verb.across_units:
        return as_pandas(collect(query, *start(query, pandas_source(data, query))))
    columns = choose(data, query)
    selected = chosen_columns(data, columns)
    rows, table = by_position(query, source_of(selected, query, columns))
    return with_keys(selected, columns, rows, table)


def as_pandas(table: pa.Table) -> pd.DataFrame:
    """Convert a result whose keys went through Arrow."""
    frame: pd.DataFrame = table.to_pandas(types_mapper=_arrow_dtype, use_threads=False)
    return _with_query(frame, table)


def _arrow_dtype(kind: pa.DataType) -> Any:
    """Keep words in Arrow: as objects they would be slow, and have no type when there are none."""
    if kind in (pa.string(), pa.large_string()):
        return _STRING
    return pd.ArrowDtype(kind) if is_list(kind) or kind == pa.large_binary() else None


def _with_query(frame: pd.DataFrame, table: pa.Table) -> pd.DataFrame:
    if record := (table.schema.metadata or {}).get(METADATA_KEY.encode()):
        frame.attrs = {METADATA_KEY: json.loads(record)}
    return frame


def _group_starts(selected: Selected, columns: Columns) -> Array:
    """Return, for each row, the first row with the same keys."""
    groups = np.zeros(len(selected["sequence"]), np.int64)
    for name in key_names(columns):
        key = with_arrow_type(selected[name])
        try:
            codes, distinct = pd.factorize(key)
        except (TypeError, NotImplementedError):  # lists cannot be hashed
            codes, distinct = pd.factorize(key.astype(object).map(repr))
        groups = pd.factorize(groups * (len(distinct) + 1) + codes + 1)[0]
    return np.asarray(np.unique(groups, return_index=True)[1][groups])


def source_of(selected: Selected, query: Query, columns: Columns) -> Source:
    """Make a positional source of the frame that ``select`` returns."""
    circular = None if columns.circular is None else to_arrow(selected["circular"])
    groups = _group_starts(selected, columns) if query.by else None
    return positional_source(columns, to_arrow(selected["sequence"]), circular, groups)


def _to_pandas(column: pa.ChunkedArray) -> Any:
    if dtype := _arrow_dtype(column.type):
        return dtype.__from_arrow__(column)
    return np.require(column.to_numpy(), requirements="W")


def _taken(key: "pd.Series[Any]", rows: Array) -> Any:
    if isinstance(key.dtype, pd.ArrowDtype):
        return with_arrow_type(with_arrow_type(key).take(rows), key.dtype.pyarrow_dtype).array
    values = key.array.take(rows)
    return pd.Series(values, dtype=object) if key.dtype == object else values  # or it is inferred


@lru_cache(typed=True)
def _labels(*names: Hashable) -> "pd.Index[Any]":
    return pd.Index(names, tupleize_cols=False)


def with_keys(
    selected: Selected, columns: Columns, rows: Array | None, table: pa.Table
) -> pd.DataFrame:
    """Convert a result, and put the keys of the given rows before it."""
    keys = [] if rows is None else [_taken(selected[name], rows) for name in key_names(columns)]
    names = [*columns.keys[: len(keys)], *table.column_names]
    values = [*keys, *map(_to_pandas, table.columns)]
    result = pd.DataFrame(dict(enumerate(values)), copy=False)
    result.columns = _labels(*names).copy()
    return _with_query(result, table)
