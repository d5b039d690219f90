"""``.aw`` on a pandas DataFrame or Series."""

import json
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from aw_frames.accessors.methods import Verbs
from aw_frames.accessors.positions import by_position, positional_source
from aw_frames.arrow.schema import METADATA_KEY
from aw_frames.arrow.source import Source, plain_type, table_source
from aw_frames.query.columns import ROW, Columns, Header, choose_columns
from aw_frames.query.options import Query
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import array_of_objects, is_list, is_text

_ROWS_TO_PEEK = 1000


@pd.api.extensions.register_dataframe_accessor("aw")
@pd.api.extensions.register_series_accessor("aw")
class PandasVerbs(Verbs[pd.DataFrame]):
    """Find avoided, overabundant and absent words in a column of sequences."""

    def _run(self, query: Query) -> pd.DataFrame:
        columns = choose(self._data, query)
        selected = select(self._data, columns)
        rows, table = by_position(query, source_of(selected, query, columns))
        return with_keys(selected, columns, rows, table)


def _as_frame(data: Any) -> Any:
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


def _kind(column: Any) -> pa.DataType:
    """Return the Arrow type of a column's first value."""
    first = column.iloc[:_ROWS_TO_PEEK].dropna()
    first = (first if len(first) else column.dropna()).iloc[:1]
    try:
        return plain_type(to_arrow(first).type)
    except (TypeError, pa.ArrowException):
        return pa.struct([])  # something, but no sequence


def choose(data: Any, query: Query, *, has_default_index: bool | None = None) -> Columns:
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


def _may_hold_sequences(column: Any) -> bool:
    return column.dtype.kind in "OSUV"


def select(data: Any, columns: Columns) -> pd.DataFrame:
    """Return the chosen columns as ``sequence``, ``circular``, ``key0`` and so on."""
    frame = _as_frame(data)
    names, levels = list(frame.columns), _level_names(frame)

    def values(label: Hashable) -> Any:
        if label in names:
            return frame.iloc[:, names.index(label)].reset_index(drop=True)
        level = frame.index.get_level_values(levels.index(label))
        return pd.Series(level, dtype=level.dtype)

    chosen = {"sequence": values(columns.sequence)}
    if columns.circular is not None:
        chosen["circular"] = values(columns.circular)
    for name, key in zip(key_names(columns), columns.keys, strict=True):
        is_position = key == ROW and columns.numbers_rows
        chosen[name] = pd.Series(np.arange(len(frame))) if is_position else values(key)
    return pd.DataFrame(chosen, copy=False)


def key_names(columns: Columns) -> list[str]:
    """Return what ``select`` calls the keys."""
    return [f"key{number}" for number in range(len(columns.keys))]


def to_arrow(column: Any) -> Any:
    """Convert a column of sequences, without a copy where pandas holds it in Arrow."""
    if column.dtype.kind == "f" and column.isna().all():  # as pandas reads an empty column
        return pa.nulls(len(column))
    if column.dtype == object:
        return array_of_objects(column.to_numpy())
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        values = pa.chunked_array([to_arrow(pd.Series(column.cat.categories))]).combine_chunks()
        return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes < 0), values)
    return pa.array(column, from_pandas=True)


def _group_starts(selected: pd.DataFrame, columns: Columns) -> Array:
    """Return, for each row, the first row with the same keys."""
    groups = np.zeros(len(selected), np.int64)
    for name in key_names(columns):
        try:
            codes, distinct = pd.factorize(selected[name])
        except (TypeError, NotImplementedError):  # lists cannot be hashed
            codes, distinct = pd.factorize(selected[name].astype(object).map(repr))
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


def with_keys(
    selected: pd.DataFrame, columns: Columns, rows: Array | None, table: pa.Table
) -> pd.DataFrame:
    """Convert a result, and put the keys of the given rows before it."""
    result: pd.DataFrame = table.to_pandas(types_mapper=_word_dtype, use_threads=False)
    if rows is not None:
        keys = selected[key_names(columns)].take(rows).reset_index(drop=True)
        names = pd.Index([*columns.keys, *result.columns], tupleize_cols=False)
        result = pd.concat([keys, result], axis=1).set_axis(names, axis=1)
    if table.schema.metadata:
        result.attrs = {METADATA_KEY: json.loads(table.schema.metadata[METADATA_KEY.encode()])}
    return result


def pandas_source(data: Any, query: Query) -> Source:
    """Convert what a verb reads of a frame. Labels that are not strings become their ``str``."""
    columns = choose(data, query)
    selected = select(data, columns)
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
