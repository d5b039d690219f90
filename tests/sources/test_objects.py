"""Arrow columns and Python objects as input."""

import numpy as np
import pyarrow as pa
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from support import ECOLI, EXAMPLE, EXPECTED, QUERY, ROWS, WORDS, pairs

import aw_frames as aw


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
