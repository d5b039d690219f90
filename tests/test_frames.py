"""Columns, indexes and keys as pandas, polars and Arrow have them."""

import datetime
import decimal
import inspect
import json
from dataclasses import fields

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from polars.testing import assert_frame_equal
from support import ECOLI, EXAMPLE, may_be_too_short, random_letters, run_python

import aw_frames as aw
from aw_frames.query.options import OPTION_FIELDS, Options, Query

QUERY = {"k": 3, "rho": -0.4}
WORDS = ["TCG", "TGC", "AGT", "GAG", "GCT", "CGT", "GTG"]
ROWS = [EXAMPLE, None, "", EXAMPLE.lower()]
EXPECTED = [(row, word) for row in (0, 3) for word in WORDS]


def pairs(result, key="row"):
    if isinstance(result, pa.RecordBatchReader):
        result = result.read_all().to_pydict()
    return list(zip(result[key], result["word"], strict=True))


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


@pytest.mark.parametrize(
    "kind",
    [pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.binary_view(), "dictionary"],
    ids=str,
)
def test_arrow_columns_sliced_and_chunked(kind):
    column = pa.array(["TTTTTTTTTTTTTTTTT", *ROWS, "G"])
    column = (column.dictionary_encode() if kind == "dictionary" else column.cast(kind))[1:-1]
    chunked = pa.chunked_array([column[:1], column[:0], column[1:]])
    for data in (column, chunked, pa.table({"SEQ": chunked}), pa.record_batch({"x": column})):
        assert pairs(aw.avoided(data, **QUERY)) == EXPECTED


def test_many_tiny_chunks():
    column = pa.chunked_array([[row] for row in ROWS * 200], pa.string())
    expected = [(first + row, word) for first in range(0, 800, 4) for row, word in EXPECTED]
    assert pairs(aw.avoided(column, **QUERY)) == expected


def test_bytes_under_a_null_are_not_read():
    column = pa.array([EXAMPLE, EXAMPLE], pa.large_string())
    hidden = pa.Array.from_buffers(column.type, 2, [pa.py_buffer(b"\x02"), *column.buffers()[1:]])
    assert pairs(aw.avoided(hidden, **QUERY)) == [(1, word) for word in WORDS]


def test_python_objects():
    for single in (EXAMPLE, EXAMPLE.encode(), Seq(EXAMPLE)):
        result = aw.avoided(single, **QUERY).read_all()
        assert (result.schema.names[0], result["word"].to_pylist()) == ("word", WORDS)
    for many in (ROWS, tuple(ROWS), iter(ROWS), np.array(ROWS), [Seq(EXAMPLE), None, "", EXAMPLE]):
        assert pairs(aw.avoided(many, **QUERY)) == EXPECTED
    record = SeqRecord(Seq(EXAMPLE), id="x")
    assert pairs(aw.avoided(record, **QUERY), "id") == [("x", word) for word in WORDS]


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ("genome.fa.gz", ValueError, r"pass Path\('genome.fa.gz'\)"),
        (str(ECOLI), ValueError, "looks like a file name"),
        (["ACGT", 5], TypeError, "row 1 holds int"),
        ({"a": "ACGT"}, TypeError, "cannot read sequences from dict"),
        ([[0.5, 1.5]], TypeError, "lists of integers or strings"),
    ],
)
def test_data_that_is_refused(data, error, message):
    with pytest.raises(error, match=message):
        aw.avoided(data, **QUERY)


@pytest.mark.parametrize(
    ("sequence", "alphabet"),
    [
        ("acgt acgt nnnn", "dna"),
        ("N" * 5000 + "ACGU", "rna"),
        ("MKVLAAGIVGLLLAQW*", "protein"),
        ("abracadabra", "text"),
        ("The cat sat on the mat", "text"),
        ("THE CAT SAT ON THE MAT", "text"),
        ("0101110", "text"),
    ],
)
def test_auto(sequence, alphabet):
    metadata = aw.minimal_absent(sequence).schema.metadata
    assert json.loads(metadata[b"aw_frames"])["alphabet"] == alphabet


def test_lower_case_from_fasta_is_protein(tmp_path):
    path = tmp_path / "p.fa"
    path.write_text(">p\nmkvlmkwl\n")
    for data in (path, aw.read_fasta(path), aw.scan_fasta(path)):
        assert aw.minimal_absent(data).read_all()["word"].to_pylist() == ["WLM", "LMKV"]


def test_rna_is_spelled_with_u():
    words = aw.avoided(EXAMPLE.replace("T", "U"), **QUERY).read_all()["word"].to_pylist()
    assert words == [word.replace("T", "U") for word in WORDS]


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


def test_a_warning_when_nothing_is_long_enough():
    with pytest.warns(
        UserWarning, match="needs 400 letters.*has 16.*pool=True.*weaker rho"
    ) as said:
        assert pd.Series(ROWS).aw.avoided(k=3, rho=-10).empty
    assert said[0].filename == __file__


def test_help_and_editors_see_every_option():
    assert {"column", *Options.__annotations__} == set(OPTION_FIELDS)
    assert {field.name for field in fields(Query)} - set(OPTION_FIELDS) == {
        "verb",
        "k",
        "rho",
        "words",
    }
    for verb in (aw.score, pd.Series().aw.avoided, pl.col("x").aw.minimal_absent):
        assert set(OPTION_FIELDS) <= set(inspect.signature(verb).parameters)
        assert "mask_lowercase" in verb.__doc__


def test_accessors_appear_in_any_order_of_imports_and_nothing_else_is_loaded():
    after = """
import sys, aw_frames as aw
assert not {"numba", "pandas", "polars", "dask", "matplotlib"} & set(sys.modules)
aw.avoided("AGCGCGACGTCTGTGT", k=3, rho=-0.4).read_all()
assert not {"pandas", "polars", "dask", "matplotlib"} & set(sys.modules)
import importlib.util, importlib.resources
assert importlib.util.find_spec("polars").origin
import dask.dataframe, polars, pandas
assert (importlib.resources.files("polars") / "__init__.py").is_file()
"""
    check = """
importlib.reload(aw)
print(all(hasattr(x.DataFrame, "aw") for x in (pandas, polars, dask.dataframe)))
"""
    before = "import importlib, pandas, polars, dask.dataframe, aw_frames as aw"
    for code in (after, before):
        assert (
            run_python("import warnings; warnings.simplefilter('error')\n" + code + check)
            == "True\n"
        )
