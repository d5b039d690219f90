"""Results as commit bb0e29d stored them (format 1) open whole."""

import io
import json
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from matplotlib.figure import Figure
from support import EXAMPLE

import aw_frames as aw

STORED = Path(__file__).with_name("stored")
SHAPES = {
    "command.arrow": (7, 6),
    "command.tsv": (7, 6),
    "groups.parquet": (33, 12),
    "tokens.parquet": (2, 6),
    "windows_from_pandas.parquet": (12, 8),
}
READERS = {
    ".arrow": lambda path: pa.ipc.open_file(path).read_all(),
    ".parquet": pq.read_table,
    ".tsv": lambda path: pyarrow.csv.read_csv(path, None, pyarrow.csv.ParseOptions(delimiter="\t")),
}


def stored(name):
    return READERS[Path(name).suffix](STORED / name)


def record_of(table):
    return json.loads(table.schema.metadata[b"aw_frames"])


@pytest.mark.parametrize("name", SHAPES)
def test_a_file_opens_whole_and_keeps_its_metadata(name, tmp_path):
    table = stored(name)
    assert table.shape == SHAPES[name]
    aw.write_parquet(table, tmp_path / "again.parquet")
    again = pq.read_table(tmp_path / "again.parquet")
    assert again.to_pylist() == table.to_pylist()
    if name != "command.tsv":
        assert record_of(again) == record_of(table)
        assert record_of(again)["format"] == 1


@pytest.mark.skipif(pa.__version__.startswith("21."), reason="pyarrow 21 gives pandas no attrs")
def test_a_file_from_pandas_keeps_its_metadata_through_pandas(tmp_path):
    name = "windows_from_pandas.parquet"
    aw.write_parquet(pd.read_parquet(STORED / name), tmp_path / name)
    assert record_of(pq.read_table(tmp_path / name)) == record_of(stored(name))


@pytest.mark.parametrize("name", ["command.arrow", "command.tsv"])
def test_the_same_query_gives_the_stored_rows(name):
    today = aw.avoided(pa.table({"id": ["s"], "seq": [EXAMPLE]}), k=3, rho=-0.4).read_all()
    assert today.to_pylist() == stored(name).to_pylist()
    assert record_of(today).keys() >= record_of(stored("command.arrow")).keys()


@pytest.mark.parametrize("name", SHAPES)
def test_a_file_can_be_plotted(name):
    table = stored(name)
    plots = [aw.plot.top, aw.plot.observed_expected, aw.plot.heatmap]
    for plot in plots + [aw.plot.track] * ("start" in table.column_names):
        for result in (table, pl.DataFrame(table), table.to_pandas()):
            ax = plot(result, ax=Figure().subplots())
            ax.figure.savefig(io.BytesIO(), dpi=20)
            assert ax.has_data()
