"""A query on a pandas DataFrame or Series."""

import json
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from aw_frames.frames.positions import by_position, positional_source
from aw_frames.query.columns import Columns
from aw_frames.query.options import Query
from aw_frames.results.schema import METADATA_KEY
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import is_list
from aw_frames.sources.pandas import Pandas, choose, key_names, select, to_arrow, with_arrow_type
from aw_frames.sources.source import Source


def analyse(data: Pandas, query: Query) -> pd.DataFrame:
    """Return the result as a frame."""
    columns = choose(data, query)
    selected = select(data, columns)
    rows, table = by_position(query, source_of(selected, query, columns))
    return with_keys(selected, columns, rows, table)


def _group_starts(selected: pd.DataFrame, columns: Columns) -> Array:
    """Return, for each row, the first row with the same keys."""
    groups = np.zeros(len(selected), np.int64)
    for name in key_names(columns):
        key = with_arrow_type(selected[name])
        try:
            codes, distinct = pd.factorize(key)
        except (TypeError, NotImplementedError):  # lists cannot be hashed
            codes, distinct = pd.factorize(key.astype(object).map(repr))
        groups = pd.factorize(groups * (len(distinct) + 1) + codes + 1)[0]
    return np.asarray(np.unique(groups, return_index=True)[1][groups])


def source_of(selected: pd.DataFrame, query: Query, columns: Columns) -> Source:
    """Make a positional source of the frame that ``select`` returns."""
    circular = None if columns.circular is None else to_arrow(selected["circular"])
    groups = _group_starts(selected, columns) if query.by else None
    return positional_source(columns, to_arrow(selected["sequence"]), circular, groups)


def _word_dtype(kind: pa.DataType) -> Any:
    """Keep words in Arrow: as objects they would be slow, and have no type when there are none."""
    if kind == pa.large_string() and pd.__version__.startswith("2."):
        return pd.StringDtype("pyarrow")
    return pd.ArrowDtype(kind) if is_list(kind) or kind == pa.large_binary() else None


def _taken(key: "pd.Series[Any]", rows: Array) -> "pd.Series[Any]":
    taken = with_arrow_type(key).take(rows).reset_index(drop=True)
    return with_arrow_type(taken, getattr(key.dtype, "pyarrow_dtype", None))


def with_keys(
    selected: pd.DataFrame, columns: Columns, rows: Array | None, table: pa.Table
) -> pd.DataFrame:
    """Convert a result, and put the keys of the given rows before it."""
    result: pd.DataFrame = table.to_pandas(types_mapper=_word_dtype, use_threads=False)
    if rows is not None:
        keys = [_taken(selected[name], rows) for name in key_names(columns)]
        names = pd.Index([*columns.keys, *result.columns], tupleize_cols=False)
        result = pd.concat([*keys, result], axis=1).set_axis(names, axis=1)
    if table.schema.metadata:
        result.attrs = {METADATA_KEY: json.loads(table.schema.metadata[METADATA_KEY.encode()])}
    return result
