"""Results as files."""

import json

import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal
from support import EXPECTED, QUERY, ROWS, pairs

import aw_frames as aw


@pytest.mark.parametrize(
    "make",
    [
        lambda: aw.avoided(ROWS, **QUERY),
        lambda: aw.avoided(ROWS, **QUERY).read_all(),
        lambda: pd.Series(ROWS).aw.avoided(**QUERY),
    ],
)
def test_parquet_records_the_query(tmp_path, make):
    aw.write_parquet(make(), tmp_path / "words.parquet")
    file = pq.ParquetFile(tmp_path / "words.parquet")
    record = json.loads(file.schema_arrow.metadata[b"aw_frames"])
    assert record.items() >= {**QUERY, "verb": "avoided", "alphabet": "dna", "format": 1}.items()
    assert record["version"] == aw.__version__
    assert file.metadata.row_group(0).column(0).compression == "ZSTD"
    assert pairs(file.read().to_pydict()) == EXPECTED


def test_polars_results_can_be_written(tmp_path):
    frame = pl.DataFrame({"seq": ROWS})
    for data in (frame, frame.lazy()):
        aw.write_parquet(data.aw.avoided(**QUERY), tmp_path / "words.parquet")
        assert_frame_equal(pl.read_parquet(tmp_path / "words.parquet"), frame.aw.avoided(**QUERY))
