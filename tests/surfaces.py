"""Each surface as a function from an Arrow table, a verb and options to an Arrow table."""

import io

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

import aw_frames as aw


def to_pandas(table):
    strings = {pa.string(): pd.StringDtype("pyarrow")} if pd.__version__ < "3" else {}
    return table.to_pandas(types_mapper=strings.get)


def from_pandas(frame):
    return pa.Table.from_pandas(frame, preserve_index=False)


def through_expression(table, verb, column="sequence", keep="id", **options):
    words = getattr(pl.col(column).aw, verb)(**options).alias("words")
    lists = pl.DataFrame(table).select(keep, words)
    return (
        lists.filter(pl.col("words").list.len() > 0)
        .explode("words", empty_as_null=False)
        .unnest("words")
        .to_arrow()
    )


def through_command(table, verb, folder, command, **options):
    pq.write_table(table, folder / "in.parquet")
    arguments = []
    for name, value in options.items():
        if isinstance(value, bool):
            arguments.append(f"--{name}" if value else f"--no-{name}")
        else:
            between = {list: ",", set: ",", tuple: "-"}.get(type(value))
            flag = "-k" if name == "k" else f"--{name}"
            arguments += [flag, between.join(map(str, value)) if between else value]
    status, output, messages = command(verb, folder / "in.parquet", *arguments)
    if status:
        assert messages.count("\n") == 1
        raise ValueError(messages)
    as_tsv = pyarrow.csv.ParseOptions(delimiter="\t")
    nulls = pyarrow.csv.ConvertOptions(strings_can_be_null=True, null_values=[""])
    return pyarrow.csv.read_csv(io.BytesIO(output.encode()), None, as_tsv, nulls)


def function_on(convert):
    return lambda table, verb, **o: getattr(aw, verb)(convert(table), **o).read_all()


def accessor_on(convert, back):
    return lambda table, verb, **o: back(getattr(convert(table).aw, verb)(**o))


SURFACES = {
    "arrow": function_on(lambda table: table),
    "stream": function_on(lambda table: table.to_reader(max_chunksize=2)),
    "function-pandas": function_on(to_pandas),
    "function-polars": function_on(pl.DataFrame),
    "function-lazy": function_on(pl.LazyFrame),
    "pandas": accessor_on(to_pandas, from_pandas),
    "polars": accessor_on(pl.DataFrame, pl.DataFrame.to_arrow),
    "lazy": accessor_on(pl.LazyFrame, lambda frame: frame.collect().to_arrow()),
    "dask": accessor_on(
        lambda table: dd.from_pandas(to_pandas(table), 3),
        lambda frame: from_pandas(frame.compute(scheduler="sync")),
    ),
    "expression": through_expression,
    "command": through_command,
}


FRAMES = [name for name in SURFACES if name != "expression"]


on_frames = pytest.mark.parametrize("surface", FRAMES, indirect=True)
