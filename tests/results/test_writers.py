"""Results as files."""

import io
import json

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal
from support import EXPECTED, QUERY, ROWS, pairs

import aw_frames as aw
from aw_frames.results import text_writers
from aw_frames.results.writers import WRITERS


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


@pytest.mark.parametrize("suffix", [".tsv", ".csv"])
def test_many_rows_have_the_text_of_few(random, monkeypatch, suffix):
    values = {
        "text": ["a", "", None, '=1,"2"\t', "é" * 50],
        "same": ["x,y"],
        "float": [
            0.0,
            -0.0,
            1e-300,
            1 / 3,
            1e22,
            float("inf"),
            *(random.random() for _ in range(99)),
        ],
        "nulls": [None, 1.5],
        "integer": [0, -(2**63), 7],
        "flag": [True, False],
        "tokens": [[1, 2], []],
    }
    table, written = pa.table({name: random.choices(x, k=999) for name, x in values.items()}), []
    for rows in (10**9, 1):
        monkeypatch.setattr(text_writers, "_ROWS_FOR_KERNELS", rows)
        WRITERS[suffix](table[3:].to_reader(300), file := io.BytesIO(), 2)
        written.append(file.getvalue())
    assert written[0] == written[1]
    assert written[0].count(b"\n") == 997
