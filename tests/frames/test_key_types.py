"""Types that the libraries themselves handle only in part."""

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from support import EXAMPLE

import aw_frames as aw
from aw_frames.runtime import memory

KEYS = ["a", "a", "b"]


@pytest.mark.parametrize("option", ["keep", "by"])
@pytest.mark.parametrize("key", [pa.array(KEYS, pa.string_view()), pc.run_end_encode(KEYS)])
def test_views_and_runs(tmp_path, key, option):
    table, expected = pa.table({"id": key, "seq": [EXAMPLE] * 3}), KEYS[option == "by" :]
    result = aw.score(table, ["TGT"], **{option: "id"}).read_all()
    assert (result["id"].type, result["id"].to_pylist()) == (key.type, expected)
    assert pa.table(result.to_reader()).equals(result)
    frame = table.to_pandas(types_mapper=pd.ArrowDtype).aw.score(words=["TGT"], **{option: "id"})
    assert pa.chunked_array([pa.array(frame["id"])]).equals(result["id"])
    aw.write_parquet(result, tmp_path / "x")
    assert list(pd.read_parquet(tmp_path / "x")["id"]) == expected


@pytest.mark.parametrize("option", ["keep", "by"])
def test_nested_polars_types(option):
    tags = pl.Series([["x"], ["y", "x"]], dtype=pl.List(pl.Categorical))
    wide = pl.Series([[2**127 - 1], [1]], dtype=pl.List(pl.Int128))
    frame = pl.DataFrame({"tags": tags, "wide": wide, "seq": [EXAMPLE] * 2})
    for data in (frame, frame.lazy()):
        result = data.aw.score(words=["TGT"], **{option: "tags"}).lazy().collect()
        assert result["tags"].equals(tags, check_dtypes=True)


def test_pandas_reads_back_a_result_of_tokens(tmp_path):
    words = pd.Series([[1, 2, 1, 1, 2]]).aw.minimal_absent(k=3)
    aw.write_parquet(words, tmp_path / "x")
    assert list(map(list, pd.read_parquet(tmp_path / "x")["word"])) == [[2, 1, 2], [1, 1, 1]]


def test_an_expression_has_one_alphabet_for_all_groups():
    frame = pl.DataFrame({"g": [1, 2], "seq": ["MKVLLEEQPFANA", "GANAGANAGTTACCA"]})
    count = pl.col("seq").aw.minimal_absent(k=3).list.len()
    for counts in (
        lambda: frame.select(count.over("g")),
        lambda: frame.group_by("g", maintain_order=True).agg(count.first()),
    ):
        with pytest.warns(UserWarning, match="looks like nucleotides"):
            assert counts()["seq"].to_list() == [5, 13]


def test_a_list_that_cannot_fit_is_refused_at_the_call(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2_600_000_000)
    with pytest.raises(MemoryError, match=r"a frame of 268,435,456 words.*free; use a narrower"):
        pd.Series([EXAMPLE]).aw.score(k=14, sort=False)
    with pytest.raises(MemoryError, match="a sorted list of 268,435,456 words"):
        aw.score(EXAMPLE, k=14)
