"""``by`` and ``keep`` given as a Series or an expression, as ``groupby`` takes them."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from aw_frames.query.arguments import make_query
from aw_frames.query.columns import Columns, choose_columns
from aw_frames.query.options import Query, Verb
from aw_frames.runtime.libraries import is_instance


def with_key_columns(data: Any, verb: Verb, arguments: Mapping[str, Any]) -> tuple[Any, Query]:
    """Return the data and the query, in which each computed key is a column of a shallow copy."""
    option = "keep" if arguments.get("by") is None else "by"
    given = arguments.get(option)
    keys = list(given) if isinstance(given, list | tuple) else [given]
    if not any(_is_computed(key, data) for key in keys):
        return data, make_query(verb, arguments)
    is_polars = is_instance(data, "polars", "DataFrame", "LazyFrame", "Series")
    if not is_polars and not any(_is_pandas_like(data, kind) for kind in ("DataFrame", "Series")):
        raise TypeError(
            f"{option} takes a Series or an expression only where the data is a frame; "
            "read it into pandas or polars first, or name a column"
        )
    frame = data
    if hasattr(type(data), "to_frame"):
        frame = data.to_frame("sequence" if data.name in (None, "") else data.name)
    names, computed = [], dict[Hashable, Any]()
    for number, key in enumerate(keys):
        if not _is_computed(key, frame):
            names.append(key)
            continue
        for name, values in (_in_polars if is_polars else _in_pandas)(frame, key, option):
            names.append(f"key_{number}".removesuffix("_0") if name in (None, "") else name)
            computed[names[-1]] = values
    if twice := [name for name in computed if names.count(name) > 1]:
        raise ValueError(f"{option}: two keys are named {twice[0]!r}; use rename or alias on one")

    # Chosen now, since a new column could change the default, or take the name of the old one.
    columns = _columns(frame, make_query(verb, {**arguments, option: None}), is_polars)
    own: dict[str, Any] = {option: names}
    for role, name in (("column", columns.sequence), ("circular", columns.circular)):
        if name in computed:
            own[role] = f"{name} as given"
            computed[own[role]] = _column(frame, name, is_polars)
        elif name is not None:
            own[role] = name
    return _assigned(frame, computed, is_polars), make_query(verb, {**arguments, **own})


def _is_pandas_like(data: object, kind: str) -> bool:
    return is_instance(data, "pandas", kind) or is_instance(data, "dask.dataframe", kind)


def _is_computed(key: Any, data: Any) -> bool:
    if is_instance(key, "polars", "Expr") or is_instance(key, "dask.dataframe", "Series"):
        return True
    is_array = is_instance(key, "pandas", "Series", "Index", "Categorical")
    if not (is_array or is_instance(key, "polars", "Series") or isinstance(key, np.ndarray)):
        return False
    if is_instance(data, "polars", "LazyFrame"):
        data = data.collect_schema().names()
    elif hasattr(type(data), "to_frame"):
        data = [data.name]
    elif hasattr(type(data), "to_parquet") or is_instance(data, "polars", "DataFrame"):
        data = [*data.columns, *getattr(getattr(data, "index", None), "names", ())]
    else:
        return False
    # An array of the names of columns stays that.
    labels = {*data, "row"} - {None}
    return not all(isinstance(x, Hashable) and x in labels for x in key)


def _in_pandas(frame: Any, key: Any, option: str) -> list[tuple[Hashable, Any]]:
    if is_instance(key, "polars", "Expr"):
        raise TypeError(f"{option}: a polars expression needs a polars frame; pass a Series")
    if is_instance(frame, "dask.dataframe", "DataFrame"):
        if not is_instance(key, "dask.dataframe", "Series"):
            raise TypeError(f"{option}: a Dask frame needs a Dask Series, or a column's name")
        return [(key.name, key)]
    if not is_instance(key, "pandas", "Series"):
        _require_length(key, len(frame), option)
        return [(getattr(key, "name", None), key)]
    if not key.index.equals(frame.index):
        if not key.index.is_unique or not frame.index.isin(key.index).all():
            raise ValueError(
                f"{option}: the Series lacks a single value for a label of the frame's index; "
                "reindex it, or pass its values"
            )
        key = key.reindex(frame.index)
    return [(key.name, key)]


def _in_polars(frame: Any, key: Any, option: str) -> list[tuple[Hashable, Any]]:
    import polars as pl

    if not isinstance(key, pl.Expr):
        series = pl.Series(key)
        if isinstance(frame, pl.DataFrame):
            _require_length(series, len(frame), option)
        return [(series.name, pl.lit(series))]
    names = frame.lazy().select(key).collect_schema().names()
    if len(names) == 1:
        return [(names[0], key)]
    return [(name, pl.struct(key).struct.field(name)) for name in names]


def _require_length(key: Any, rows: int, option: str) -> None:
    if len(key) != rows:
        raise ValueError(
            f"{option} has {len(key):,} values, but the frame has {rows:,} rows; "
            "pass a value for each row, or a list of the names of columns"
        )


def _columns(frame: Any, query: Query, is_polars: bool) -> Columns:
    if is_polars:
        from aw_frames.sources.polars import polars_source  # polars

        return choose_columns(query, polars_source(frame).header())
    from aw_frames.sources.pandas import choose  # pandas

    is_dask = is_instance(frame, "dask.dataframe", "DataFrame")
    return choose(frame._meta_nonempty if is_dask else frame, query)


def _column(frame: Any, name: Hashable, is_polars: bool) -> Any:
    if not is_polars:
        return frame[name]
    import polars as pl

    return pl.nth(frame.collect_schema().names().index(name))


def _assigned(frame: Any, columns: dict[Hashable, Any], is_polars: bool) -> Any:
    if is_polars:
        return frame.with_columns(values.alias(name) for name, values in columns.items())
    copy = frame.copy(deep=False)
    for name, values in columns.items():
        copy[name] = values
    return copy
