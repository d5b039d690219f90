"""Every name, keyword, default and flag of release 0.1.0 is still accepted."""

import inspect
import pickle

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pytest
from support import EXAMPLE

import aw_frames as aw

REQUIRED = inspect.Parameter.empty
OPTIONS = {
    "k": None, "keep": None, "by": None, "pool": False, "alphabet": "auto", "strand": "forward",
    "circular": False, "mask_lowercase": False, "window": None, "step": None, "extra": (),
    "sort": True, "threads": None, "progress": None,
}  # fmt: skip
VERBS = {
    "avoided": {"rho": REQUIRED},
    "overabundant": {"rho": REQUIRED},
    "minimal_absent": {},
    "score": {"words": None},
}
# The parameters that may be given by position, in order, and those that are keywords only.
FUNCTIONS = {
    "read_fasta": ({"path": REQUIRED}, {}),
    "scan_fasta": ({"path": REQUIRED}, {}),
    "read_fasta_dask": ({"path": REQUIRED}, {"files_per_partition": 1}),
    "write_parquet": ({"data": REQUIRED, "path": REQUIRED}, {}),
    "Alphabet": ({"letters": REQUIRED}, {}),
    "score": ({"data": REQUIRED, "words": None}, {"column": None, **OPTIONS}),
    **{
        verb: ({"data": REQUIRED}, {"column": None, **VERBS[verb], **OPTIONS})
        for verb in ("avoided", "overabundant", "minimal_absent")
    },
}
PLOTS = {
    "top": {"n": 20},
    "observed_expected": {"n": 5},
    "heatmap": {"n": 30},
    "track": {"words": None, "n": 5},
}
OWNERS = {
    "pandas frame": lambda: pd.DataFrame({"seq": [EXAMPLE]}),
    "pandas series": lambda: pd.Series([EXAMPLE]),
    "polars frame": lambda: pl.DataFrame({"seq": [EXAMPLE]}),
    "polars series": lambda: pl.Series([EXAMPLE]),
    "lazy frame": lambda: pl.LazyFrame({"seq": [EXAMPLE]}),
    "expression": lambda: pl.col("seq"),
    "dask frame": lambda: dd.from_pandas(pd.DataFrame({"seq": [EXAMPLE]}), 1),
    "dask series": lambda: dd.from_pandas(pd.Series([EXAMPLE]), 1),
}
FLAGS = [
    *("-k 3", "--k 3", "-k 3-4", "-k 3:4", "-k 3..4", "-k 3,4", "-k all", "--column sequence"),
    *("--keep id,description", "--keep id --keep row", "--by id", "--by file", "--pool"),
    *("--alphabet dna", "--letters ACGT", "--strand both", "--circular", "--mask-lowercase"),
    *("--mask_lowercase", "--window 12", "--window 12 --step 2", "--extra z,p_adj", "--sort"),
    *("--no-sort", "--threads 2", "--progress", "--no-progress", "-o -", "--output out.tsv"),
    *(f"-o out.{end}" for end in ("parquet", "pq", "arrow", "feather", "ipc", "tsv", "csv")),
    *(f"--plot out.{end}" for end in ("png", "svg", "pdf")),
    *(f"--window 12 --plot out.svg --plot-kind {kind}" for kind in PLOTS),
]


def assert_accepts(function, positional, keywords):
    signature = inspect.signature(function)
    parameters = signature.parameters
    assert list(parameters)[: len(positional)] == list(positional)
    signature.bind(*positional.values(), **keywords)
    signature.bind(**positional, **keywords)
    given = positional | keywords
    signature.bind(**{name: None for name, default in given.items() if default is REQUIRED})
    defaults = {name: default for name, default in given.items() if default is not REQUIRED}
    assert {name: parameters[name].default for name in defaults} == defaults


def test_names():
    assert {*FUNCTIONS, "plot", "__version__"} <= set(aw.__all__)
    assert set(PLOTS) <= set(aw.plot.__all__)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions(name):
    assert_accepts(getattr(aw, name), *FUNCTIONS[name])


@pytest.mark.parametrize("name", PLOTS)
def test_plots(name):
    assert_accepts(getattr(aw.plot, name), {"result": REQUIRED, **PLOTS[name]}, {"ax": None})


@pytest.mark.parametrize("owner", OWNERS)
@pytest.mark.parametrize("verb", VERBS)
def test_methods(owner, verb):
    assert_accepts(getattr(OWNERS[owner]().aw, verb), {"column": None}, VERBS[verb] | OPTIONS)


def test_the_defaults_can_be_passed_and_words_can_come_first():
    series = pd.Series([EXAMPLE])
    expected = series.aw.score(words=["TGT"])
    assert expected["f"].tolist() == [2]
    pd.testing.assert_frame_equal(series.aw.score(None, words=["TGT"], **OPTIONS), expected)
    pd.testing.assert_frame_equal(series.aw.score(["TGT"]), expected)


def test_a_pickled_alphabet():
    stored = b"caw_frames.alphabet\nAlphabet\n)\x81}Vletters\nVAC\nsb."
    assert pickle.loads(stored) == aw.Alphabet("AC")


@pytest.mark.parametrize("flags", FLAGS)
def test_flags(command, tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.fa").write_text(f">s\n{EXAMPLE}\n")
    for verb in ("avoided --rho -0.4", "minimal-absent"):
        status, output, messages = command(*verb.split(), "in.fa", *flags.split())
        assert status == 0, messages
        written = [path.stat().st_size > 0 for path in tmp_path.glob("out.*")]
        assert "\ttrue" in output or written == [True]
