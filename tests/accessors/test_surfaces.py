"""One set of assertions, on every surface."""

import dask.dataframe as dd
import oracle
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import COUNTS, may_be_too_short, random_letters, rows_of
from surfaces import FRAMES, SURFACES, from_pandas, on_frames

import aw_frames as aw

QUERIES = [
    ("avoided", {"k": 4, "rho": -0.5}),
    ("avoided", {"rho": -0.7, "strand": "both"}),
    ("overabundant", {"k": (3, 6), "rho": 0.6, "circular": True}),
    ("minimal_absent", {"mask_lowercase": True}),
    ("score", {"words": ["GANTC", "ACG"]}),
    ("score", {"k": 3}),
    ("avoided", {"k": 3, "rho": -0.5, "gaps": "break"}),
]


@pytest.fixture
def table(random):
    rows = [random_letters(random, "ACGT" * 9 + "acgtN", length) for length in (90, 0, 60, 120, 70)]
    return pa.table(
        {
            "id": list("abcdef"),
            "sequence": [*rows[:3], None, *rows[3:]],
            "genome": ["y", "x", None, "x", "y", "x"],
            "plasmid": [True, False, False, True, True, False],
        }
    )


def expected(table, verb, options, key="id"):
    members = {}
    for row in table.to_pylist():
        members.setdefault((row[key],) if key else (), []).append(row["sequence"])
    words = [(*k, *w) for k, rows in members.items() for w in oracle.analyse(verb, rows, **options)]
    assert words
    return words


@pytest.mark.parametrize(("verb", "options"), QUERIES)
def test_per_row(surface, table, verb, options):
    result = surface(table, verb, extra=COUNTS, threads=2, **options)
    assert result.schema.names == ["id", "word", "f", "E", "std", "absent", *COUNTS]
    assert rows_of(result, ["id"]) == expected(table, verb, options)


@on_frames
@pytest.mark.parametrize(("verb", "options"), QUERIES)
def test_pooled_and_grouped(surface, table, verb, options):
    pooled = surface(table, verb, pool=True, extra=COUNTS, **options)
    assert pooled.schema.names[0] == "word"
    assert rows_of(pooled) == expected(table, verb, options, None)
    grouped = surface(table, verb, by="genome", extra=COUNTS, **options)
    assert rows_of(grouped, ["genome"]) == expected(table, verb, options, "genome")


def test_windows(surface, table):
    result = surface(table, "score", words=["ACG"], window=50, step=30, extra=COUNTS)
    assert rows_of(result, ["id", "start", "end"]) == [
        (row["id"], start, end, *word)
        for row in table.to_pylist()
        for start, end in oracle.windows(len(row["sequence"] or ""), 50, 30)
        for word in oracle.analyse("score", [row["sequence"][start:end]], words=["ACG"])
    ]


def test_unsorted_has_the_same_words(surface, table):
    result = surface(table, "avoided", rho=-0.5, sort=False, extra=COUNTS)
    assert sorted(rows_of(result, ["id"])) == sorted(expected(table, "avoided", {"rho": -0.5}))


def test_significance(surface, table):
    options = {"k": 4, "rho": -0.5, "extra": ["k", "ratio", "palindrome", "z", "log10_p", "p_adj"]}
    reference = aw.avoided(table, **options).read_all()
    assert surface(table, "avoided", **options).to_pylist() == reference.to_pylist()


@on_frames
def test_keys_and_a_circular_column(surface, table):
    renamed = table.rename_columns(["label", "contig", "genome", "plasmid"])
    options = {"column": "contig", "circular": "plasmid", "k": 3, "extra": COUNTS}
    words = [
        (number, row["genome"], *word)
        for number, row in enumerate(table.to_pylist())
        for word in oracle.analyse(
            "minimal_absent", [row["sequence"]], k=3, circular=row["plasmid"]
        )
    ]
    kept = surface(renamed, "minimal_absent", keep=["row", "genome"], **options)
    assert rows_of(kept, ["row", "genome"]) == words
    assert surface(renamed, "minimal_absent", **options)["row"].to_pylist() == [w[0] for w in words]


@may_be_too_short
@pytest.mark.parametrize("surface", [name for name in FRAMES if name != "command"], indirect=True)
@pytest.mark.parametrize("options", [{}, {"pool": True}, {"by": "genome"}, {"window": 50}])
def test_the_schema_is_the_same_without_rows(surface, table, options):
    full = surface(table, "avoided", k=3, rho=-0.1, extra="z", **options)
    for data, rho in ((table, -50), (table.slice(0, 0), -0.1)):
        empty = surface(data, "avoided", k=3, rho=rho, extra="z", **options)
        assert (len(empty), empty.schema) == (0, full.schema)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 1}, "k must be 2 or more"),
        ({"k": (6, 4)}, "low <= high"),
        ({"rho": 0}, "finite negative"),
        ({"rho": float("-inf")}, "finite negative"),
        ({"rho": float("nan")}, "finite negative"),
        ({"treads": 2}, "treads"),
        ({"extra": "zscore"}, "choose from 'k'"),
        ({"alphabet": "dan"}, "one of 'auto', 'dna'"),
        ({"alphabet": "protein", "strand": "both"}, "needs nucleotides"),
        ({"alphabet": "text", "mask_lowercase": True}, "no meaning for text"),
        ({"step": 5}, "pass (--)?window too"),
        ({"window": 5, "circular": True}, "not a circle"),
        ({"column": "plasmid"}, "'plasmid' holds values of type bool, not sequences"),
    ],
)
def test_bad_arguments(surface, table, options, message):
    with pytest.raises((ValueError, TypeError, pl.exceptions.PolarsError), match=message):
        surface(table, "avoided", **{"rho": -1, **options})


@on_frames
def test_bad_columns(surface, table):
    with pytest.raises(ValueError, match=r"no column 'sequense' \(did you mean 'sequence'"):
        surface(table, "avoided", rho=-1, column="sequense")
    with pytest.raises(ValueError, match="'word' collides with a result column"):
        surface(table.append_column("word", table["id"]), "avoided", rho=-1, keep="word")
    with pytest.raises(ValueError, match="several columns could hold the sequences: 'a', 'b'"):
        surface(pa.table({"a": ["ACG"], "b": ["ACG"]}), "avoided", rho=-1)
    with pytest.raises((TypeError, ValueError), match="'sequence' holds numbers"):
        surface(pa.table({"sequence": [1.5, 2.5]}), "avoided", rho=-1)


def test_a_later_row_that_contradicts_the_alphabet(surface):
    table = pa.table({"id": ["a", "b"], "sequence": ["ACGT" * 300, "ACGTEFIL"]})
    message = r"row \d, position 4: 'E' is not in the dna alphabet.*(alphabet=|--alphabet)"
    with pytest.raises((ValueError, pl.exceptions.PolarsError), match=message):
        surface(table, "avoided", k=3, rho=-0.1)


def test_auto_decides_once_for_all_rows(surface):
    rows = ["NNNN", "ACGACT", "GGACAT", "MKLVLLEEQRMKEELLQ" * 3]
    table = pa.table({"id": list("abcd"), "sequence": rows})
    result = surface(table, "score", words=["NNN", "GAC"], extra=COUNTS)
    options = {"words": ["NNN", "GAC"], "alphabet": "protein"}
    assert rows_of(result, ["id"]) == expected(table, "score", options)


@pytest.mark.parametrize("surface", [name for name in SURFACES if name != "command"], indirect=True)
@pytest.mark.parametrize("kind", [pa.binary(), pa.list_(pa.int16()), pa.list_(pa.string())])
def test_bytes_and_tokens(surface, kind, request):
    row = b"abracad\xffbra"
    if pa.types.is_list(kind):
        row = list(row) if kind.value_type == pa.int16() else [f"t{byte:03}" for byte in row]
    table = pa.table({"id": ["a", "b"], "sequence": pa.array([row, None], kind)})
    if "dask" in request.node.name:  # it would turn objects into strings
        frame = table.to_pandas(types_mapper=pd.ArrowDtype)
        result = from_pandas(dd.from_pandas(frame, 2).aw.avoided(rho=-0.2, extra=COUNTS).compute())
    else:
        result = surface(table, "avoided", rho=-0.2, extra=COUNTS)
    assert rows_of(result, ["id"]) == expected(table, "avoided", {"rho": -0.2, "alphabet": None})
