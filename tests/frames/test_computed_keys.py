"""``by`` and ``keep`` as Series and expressions equal the same values as a column."""

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import EXAMPLE

import aw_frames as aw

ROWS = {"id": ["hsa-1", "mmu-1", "hsa-2"], "sequence": [EXAMPLE, "GCGAAT", "CGCGTT"]}
FRAME = pd.DataFrame(ROWS, index=[7, 5, 6])
QUERY = {"words": ["CG", "GCG"]}


def rows(result):
    for finish in ("compute", "collect", "read_pandas", "to_pandas"):
        result = getattr(result, finish)() if hasattr(type(result), finish) else result
    return list(result.columns), result.to_numpy().tolist()


@pytest.mark.parametrize("option", ["by", "keep"])
def test_every_kind_of_frame(option):
    species, expression = FRAME["id"].str[:3], pl.col("id").str.head(3)
    expected = rows(FRAME.assign(id=species).aw.score(**QUERY, **{option: "id"}))
    polars, dask = pl.DataFrame(ROWS), dd.from_pandas(FRAME, 2, sort=False)
    for data, key in (
        (FRAME, species),
        (FRAME, species.sort_index()),
        (FRAME, [species]),
        (FRAME["sequence"], species),
        (polars, expression),
        (polars, polars["id"].str.head(3)),
        (polars.lazy(), expression),
    ):
        assert rows(data.aw.score(**QUERY, **{option: key})) == expected
        assert rows(aw.score(data, **QUERY, **{option: key})) == expected
    assert rows(dask.aw.score(**QUERY, **{option: dask["id"].str[:3]})) == expected
    assert FRAME["id"].tolist() == ROWS["id"]


def test_a_key_that_is_made_of_the_sequences():
    expected = (["sequence", "f"], [[16, 3], [6, 3]])
    by_length = FRAME.aw.score("CG", by=FRAME["sequence"].str.len())
    assert rows(by_length[expected[0]]) == expected
    by_length = pl.DataFrame(ROWS).aw.score("CG", by=pl.col("sequence").str.len_chars())
    assert rows(by_length[expected[0]]) == expected


def test_names_beside_values():
    assert rows(FRAME.aw.score("CG", by=["id", pd.Series([1, 1, 2]).to_numpy()]))[0][:2] == [
        "id",
        "key_1",
    ]
    for names in (FRAME.columns[:1], pd.Series(["id"])):
        assert rows(FRAME.aw.score("CG", by=names)) == rows(FRAME.aw.score("CG", by="id"))


@pytest.mark.parametrize(
    ("data", "key", "message"),
    [
        (FRAME, pd.Series([1, 2, 3]), "lacks a single value for a label"),
        (FRAME, FRAME["id"].to_numpy()[:2], "has 2 values, but the frame has 3 rows"),
        (FRAME, ["id", FRAME["id"].str[:3]], "two keys are named 'id'"),
        (FRAME, pl.col("id"), "needs a polars frame"),
        (pa.table(ROWS), pl.col("id"), "only where the data is a frame"),
    ],
)
def test_bad_keys(data, key, message):
    with pytest.raises((TypeError, ValueError), match=message):
        aw.score(data, ["CG"], by=key)
