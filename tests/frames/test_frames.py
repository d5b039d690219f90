"""Columns, indexes and keys as pandas, polars and Arrow have them."""

import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal
from support import (
    EXAMPLE,
    EXPECTED,
    QUERY,
    ROWS,
    WORDS,
    may_be_too_short,
    pairs,
    random_letters,
)

import aw_frames as aw


@pytest.mark.parametrize(
    "dtype",
    [object, "string[python]", "string[pyarrow]", "category", pd.ArrowDtype(pa.string())],
    ids=str,
)
def test_pandas_columns(dtype):
    series = pd.Series(["GG", *ROWS], dtype=dtype)[1:].reset_index(drop=True)
    before = series.copy(deep=True).tolist()
    frame = pd.DataFrame({"length": 1, "bases": series})
    for result in (
        series.aw.avoided(**QUERY),
        frame.aw.avoided(**QUERY),
        aw.avoided(frame, **QUERY),
    ):
        assert pairs(result) == EXPECTED
    assert list(map(str, series)) == list(map(str, before))


@pytest.mark.parametrize(
    "dtype", [pl.String, pl.Binary, pl.Categorical, pl.Enum([*filter(None, ROWS), ""])]
)
def test_polars_columns(dtype):
    series = pl.concat([pl.Series([""] + ROWS[:2]), pl.Series(ROWS[2:])]).cast(dtype)[1:]  # noqa: RUF005
    lazy = series.to_frame("bases").lazy().aw.avoided(**QUERY).collect()
    for result in (series.aw.avoided(**QUERY), aw.avoided(series, **QUERY), lazy):
        assert pairs(result) == EXPECTED


@pytest.mark.parametrize("null", [None, np.nan, pd.NA])
def test_nulls(null):
    assert pairs(pd.Series([EXAMPLE, null], dtype=object).aw.avoided(**QUERY)) == EXPECTED[:7]
    frame = pd.DataFrame({"sequence": [null, null]})
    assert frame.aw.avoided(**QUERY).shape == (0, 6)
    assert frame.aw.score(words=["MKL"]).shape == (0, 6)
    assert pl.DataFrame({"sequence": [None, None]}).aw.avoided(**QUERY).shape == (0, 6)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 7]),
        pd.Index(["b", "a"], name="gene"),
        pd.RangeIndex(2, name="number"),
        pd.date_range("2020-01-01", periods=2, tz="UTC"),
        pd.MultiIndex.from_tuples([("x", 1), (None, 2)], names=["genome", None]),
    ],
    ids=lambda index: type(index).__name__,
)
def test_an_index_is_kept(index):
    series = pd.Series([EXAMPLE] * 2, index)
    expected = (
        index.repeat(7).to_frame(index=False).set_axis(list(series.reset_index())[:-1], axis=1)
    )
    for data in (series, series.to_frame("seq")):
        pd.testing.assert_frame_equal(data.aw.avoided(**QUERY).iloc[:, :-5], expected)
        assert aw.avoided(data, **QUERY).schema.names[:-5] == list(expected.columns)


def test_an_index_level_as_a_group_and_one_that_a_column_hides():
    frame = pd.DataFrame({"seq": [EXAMPLE[:9], EXAMPLE[9:]]}, pd.Index(["g", "g"], name="genome"))
    assert set(frame.aw.avoided(**QUERY, by="genome")["genome"]) == {"g"}
    hidden = pd.DataFrame({"index": [1], "seq": [EXAMPLE]}, [5]).aw.avoided(**QUERY)
    assert set(hidden["level_0"]) == {5}


@pytest.mark.parametrize("labels", [[0, 1], [("a", "x"), ("a", "y")], [1.5, datetime.date.min]])
def test_labels_that_are_not_strings(labels):
    frame = pd.DataFrame({labels[0]: [9], labels[1]: [EXAMPLE]})
    for options in ({"keep": labels[0]}, {"by": [labels[0]], "column": labels[1]}):
        result = frame.aw.avoided(**QUERY, **options)
        assert (result.columns[0], result.iloc[0, 0], list(result["word"])) == (labels[0], 9, WORDS)
        assert aw.avoided(frame, **QUERY, **options).read_all()[0][0].as_py() == 9


def test_a_sequence_column_named_row_or_without_values():
    assert pairs(aw.avoided(pd.DataFrame({"row": ROWS}), **QUERY)) == EXPECTED
    for rows in ([], [None]):
        frame = pd.DataFrame({"bases": pd.Series(rows, dtype=object), "length": 0})
        assert frame.aw.avoided(**QUERY).shape == (0, 6)


def test_duplicate_labels():
    frame = pd.DataFrame([[1, 2, EXAMPLE]], columns=["x", "x", "seq"])
    assert list(frame.aw.avoided(**QUERY)["word"]) == WORDS
    with pytest.raises(ValueError, match="2 columns are named 'x'"):
        frame.aw.avoided(**QUERY, keep="x")


@pytest.mark.parametrize("option", ["keep", "by"])
@pytest.mark.parametrize(
    "key",
    [
        pd.Series([2, None], dtype="Int8"),
        pd.Series([2**63 + 1, 1], dtype="uint64"),
        pd.Series([np.nan, 1], dtype="float32"),
        pd.Series(pd.Categorical(["z", None], ["y", "z"], ordered=True)),
        pd.Series(pd.to_datetime(["2020-01-01", None], utc=True)),
        pd.Series(pd.period_range("2020", periods=2, freq="M")),
        pd.Series([decimal.Decimal("1.50"), "mixed"]),
        pd.Series([[1], [2]]),
        pd.Series(["a", None], dtype=object),
    ],
    ids=lambda key: str(key.dtype),
)
def test_pandas_keys_keep_their_dtype(key, option):
    result = pd.DataFrame({"key": key, "seq": EXAMPLE}).aw.avoided(**QUERY, **{option: "key"})
    pd.testing.assert_series_equal(
        result["key"], key.iloc[[0] * 7 + [1] * 7], check_index=False, check_names=False
    )


@pytest.mark.parametrize("option", ["keep", "by"])
@pytest.mark.parametrize(
    "key",
    [
        pl.Series([2, None], dtype=pl.Int8),
        pl.Series([float("nan"), None]),
        pl.Series(["z", None], dtype=pl.Enum(["y", "z"])),
        pl.Series(["z", "y"], dtype=pl.Categorical),
        pl.Series([datetime.datetime(2020, 1, 1), None]).dt.replace_time_zone("Asia/Tokyo"),
        pl.Series([decimal.Decimal("1.50"), None]),
        pl.Series([["a"], ["b", None]]),
        pl.Series([["a"], ["b"]], dtype=pl.Array(pl.String, 1)),
        pl.Series([{"a": "x"}, {"a": None}]),
        pl.Series([None, b"\xff"]),
        pl.Series([2**100, 1], dtype=pl.Int128),
    ],
    ids=lambda key: str(key.dtype),
)
def test_polars_keys_keep_their_dtype(key, option):
    frame = pl.DataFrame({"key": key, "seq": EXAMPLE})
    result = frame.aw.avoided(**QUERY, **{option: "key"})
    assert_frame_equal(result.select("key"), frame.select("key")[[0] * 7 + [1] * 7])
    assert_frame_equal(frame.lazy().aw.avoided(**QUERY, **{option: "key"}).collect(), result)


@may_be_too_short
def test_an_expression_gives_a_list_for_each_row():
    frame = pl.DataFrame({"seq": ROWS, "group": [1, 1, 2, 2]})
    words = pl.col("seq").aw.avoided(**QUERY)
    lazy = frame.lazy().select(words)
    assert lazy.collect_schema() == lazy.collect().schema
    for result in (frame.select(words), lazy.collect(engine="streaming")):
        assert result["seq"].list.len().to_list() == [7, None, 0, 7]
    two = pl.DataFrame({"a": [EXAMPLE], "b": ["A"]}).select(pl.all().aw.avoided(**QUERY).list.len())
    assert two.rows() == [(7, 0)]
    with pytest.raises(ValueError, match=r"call df\.aw\.avoided"):
        pl.col("seq").aw.avoided(**QUERY, pool=True)


def test_a_lazy_frame_is_lazy_and_reads_only_what_it_needs(tmp_path):
    calls = []

    def spy(name):
        def note(column):
            calls.append(name)
            return column

        return pl.col(name).map_batches(note, pl.String, is_elementwise=True)

    frame = pl.DataFrame({"id": ["a"], "seq": [EXAMPLE], "notes": ["x"]})
    lazy = frame.lazy().with_columns(spy("seq"), spy("notes")).aw.avoided(**QUERY)
    eager = frame.aw.avoided(**QUERY)
    assert (lazy.collect_schema(), calls) == (eager.schema, [])
    lazy.sink_parquet(tmp_path / "sunk.parquet")
    for result in (lazy.collect(), lazy.collect(), pl.read_parquet(tmp_path / "sunk.parquet")):
        assert_frame_equal(result, eager)
    assert set(calls) == {"seq"}


def test_steps_after_a_lazy_frame_give_what_they_give_on_the_eager_one(random, monkeypatch):
    monkeypatch.setattr("aw_frames.results.batches.ROWS_PER_BATCH", 9)
    frame = pl.DataFrame({"seq": [random_letters(random, "ACGT", 40) for _ in range(4)]})
    eager, lazy = frame.aw.avoided(rho=-0.4), frame.lazy().aw.avoided(rho=-0.4)
    steps = [
        lambda x, n: x.head(n),
        lambda x, n: x.tail(n),
        lambda x, n: x.slice(n, 30),
        lambda x, n: x.filter(pl.col("row") != n % 4),
        lambda x, n: x.filter(
            pl.col("word").str.contains("ACGT"[n % 4] * 2) | pl.col("absent").not_()
        ),
        lambda x, _: x.filter(pl.col("std") < pl.col("std").mean()),
        lambda x, _: x.select("absent", "word", "std", "row"),
    ]
    for _ in range(150):
        ours, theirs = lazy, eager
        for step in random.choices(steps, k=random.randint(1, 3)):
            n = random.choice([0, 1, 9, 10, 47, 1000])
            ours, theirs = step(ours, n), step(theirs, n)
        last = random.choice([pl.all(), pl.len(), "word", ["std", "row"]])
        engine = random.choice(["in-memory", "streaming"])
        assert_frame_equal(ours.select(last).collect(engine=engine), theirs.select(last))
