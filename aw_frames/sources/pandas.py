"""The columns of a pandas DataFrame or Series that a query reads."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from aw_frames.query.columns import ROW, Columns, Header, choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.arrow_types import as_type, is_list, is_text, without_views
from aw_frames.runtime.buffers import array_of_objects
from aw_frames.sources.source import Source, plain_type, table_source

Pandas: TypeAlias = "pd.DataFrame | pd.Series[Any]"

Selected: TypeAlias = "pd.DataFrame | dict[str, pd.Series[Any]]"
_ROWS_TO_PEEK = 1000


def _as_frame(data: Pandas) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    return data.to_frame("sequence" if data.name is None else data.name)


def _level_names(frame: pd.DataFrame) -> list[Hashable]:
    """Name the index levels as ``reset_index`` would; one that a column hides is unnamed."""
    is_plain = frame.index.nlevels == 1 and "index" not in frame.columns
    return [
        name
        if name is not None and name not in list(frame.columns)
        else ("index" if is_plain else f"level_{level}")
        for level, name in enumerate(frame.index.names)
    ]


def _kind(column: "pd.Series[Any]") -> pa.DataType:
    """Return the Arrow type of a column's first value."""
    if isinstance(column.dtype, pd.ArrowDtype):
        return plain_type(column.dtype.pyarrow_dtype)
    if isinstance(column.dtype, pd.StringDtype) and not column.array[:1].isna().all():
        return pa.large_string()
    first = column.iloc[:_ROWS_TO_PEEK].dropna()
    first = (first if len(first) else column.dropna()).iloc[:1]
    try:
        return plain_type(to_arrow(first).type)
    except (TypeError, pa.ArrowException):
        return pa.struct([])  # something, but no sequence


def choose(data: Pandas, query: Query, *, has_default_index: bool | None = None) -> Columns:
    """Resolve the column options of a query."""
    frame, index = _as_frame(data), data.index
    if has_default_index is None:
        has_default_index = index.dtype.kind == "i" and index.equals(pd.RangeIndex(len(index)))
    is_default = (
        has_default_index or (index.empty and index.dtype == object)
    ) and index.name is None
    kinds = [(name, _kind(column)) for name, column in frame.items() if _may_hold_sequences(column)]
    strings = [name for name, kind in kinds if is_text(kind)]
    lists = [name for name, kind in kinds if is_list(kind)]
    blanks = [name for name, kind in kinds if kind == pa.null() and not lists]
    header = Header(
        names=list(frame.columns),
        strings=strings or blanks,
        lists=lists,
        index=() if is_default else _level_names(frame),
    )
    return choose_columns(query, header)


def _may_hold_sequences(column: "pd.Series[Any]") -> bool:
    return isinstance(column.dtype, pd.ArrowDtype) or column.dtype.kind in "OSUV"


def select(data: Pandas, columns: Columns) -> pd.DataFrame:
    """Return ``chosen_columns`` as a frame with the default index."""
    chosen = chosen_columns(data, columns).items()
    return pd.DataFrame({name: own.reset_index(drop=True) for name, own in chosen}, copy=False)


def chosen_columns(data: Pandas, columns: Columns) -> "dict[str, pd.Series[Any]]":
    """Return the chosen columns as ``sequence``, ``circular``, ``key0`` and so on."""
    frame = _as_frame(data)
    names, levels = list(frame.columns), _level_names(frame)

    def values(label: Hashable) -> "pd.Series[Any]":
        if label in names:
            return (
                frame[label]
                if isinstance(label, str) and frame.columns.nlevels == 1
                else frame.iloc[:, names.index(label)]
            )
        level = frame.index.get_level_values(levels.index(label))
        return pd.Series(level, dtype=level.dtype)

    chosen = {"sequence": values(columns.sequence)}
    if columns.circular is not None:
        chosen["circular"] = values(columns.circular)
    for name, key in zip(key_names(columns), columns.keys, strict=True):
        is_position = key == ROW and columns.numbers_rows
        chosen[name] = pd.Series(np.arange(len(frame))) if is_position else values(key)
    return chosen


def with_arrow_type(column: "pd.Series[Any]", kind: pa.DataType | None = None) -> "pd.Series[Any]":
    """Cast a column that pandas holds in Arrow; by default to a type that pandas can work with."""
    if not isinstance(column.dtype, pd.ArrowDtype):
        return column
    stored = pa.chunked_array([pa.array(column)])
    kind = kind or without_views(stored.type)
    cast = pa.chunked_array([as_type(chunk, kind) for chunk in stored.chunks], kind)
    return pd.Series(pd.arrays.ArrowExtensionArray(cast), name=column.name)


def key_names(columns: Columns) -> list[str]:
    """Return what ``select`` calls the keys."""
    return [f"key{number}" for number in range(len(columns.keys))]


def to_arrow(column: "pd.Series[Any]") -> pa.Array | pa.ChunkedArray:
    """Convert a column of sequences, without a copy where pandas holds it in Arrow."""
    if column.dtype.kind == "f" and column.isna().all():  # as pandas reads an empty column
        return pa.nulls(len(column))
    if column.dtype == object:
        return array_of_objects(column.to_numpy())
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        values = pa.chunked_array([to_arrow(pd.Series(column.cat.categories))]).combine_chunks()
        return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes < 0), values)
    return pa.array(
        column.array if isinstance(column.dtype, pd.StringDtype) else column, from_pandas=True
    )


def pandas_source(data: Pandas, query: Query) -> Source:
    """Convert what a verb reads of a frame. Labels that are not strings become their ``str``."""
    columns = choose(data, query)
    selected = chosen_columns(data, columns)
    arrays = {f"{columns.sequence}": to_arrow(selected["sequence"])}
    if columns.circular is not None:
        arrays[f"{columns.circular}"] = to_arrow(selected["circular"])
    for name, key in zip(key_names(columns), columns.keys, strict=True):
        if key == ROW and columns.numbers_rows:
            continue
        try:
            arrays[f"{key}"] = pa.array(selected[name], from_pandas=True)
        except (pa.ArrowException, OverflowError) as error:
            raise TypeError(
                f"the key column {key!r} has no Arrow type ({error}); "
                f"convert it to strings, or call df.aw.{query.verb}(...)"
            ) from None
    circular = None if columns.circular is None else f"{columns.circular}"
    own = Columns(
        f"{columns.sequence}", tuple(map(str, columns.keys)), circular, columns.numbers_rows
    )
    return replace(table_source(pa.table(arrays)), columns=own)
