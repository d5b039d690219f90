"""Figures from other programs and formulas, enzymes, and calibration on simulated chains."""

import json
import math

import numpy as np
import oracle
import pandas as pd
import pyarrow as pa
import pytest
from Bio.Restriction import AllEnzymes
from support import ECOLI, ROOT, chains_like

import aw_frames as aw
from aw_frames.cli import arguments
from aw_frames.core import scoring
from aw_frames.results import significance


def expected(name):
    return pd.read_csv(ROOT / "tests" / "expected" / f"ecoli_{name}.tsv", sep="\t")


def scored(ecoli, rows, model, **options):
    found = aw.score(ecoli, rows["word"], model=model, **options).read_pandas().set_index("word")
    assert list(found["f"][rows["word"]]) == list(rows["f"])
    return found.loc[rows["word"]]


@pytest.mark.parametrize("model", ["maximal", "pevzner", "karlin"])
def test_cbcalc(ecoli, model):
    rows = expected("cbcalc_E")
    for some in (rows, rows[rows["word"].str.len() < 7]):
        np.testing.assert_allclose(scored(ecoli, some, model)["E"], some[model], rtol=1e-4)


def test_markov_z_and_compound_poisson(ecoli):
    for order, rows in expected("markov_z").groupby("model"):
        found = scored(ecoli, rows, order, extra="z")
        np.testing.assert_allclose(found["E"], rows["E"], rtol=1e-4)
        np.testing.assert_allclose(found["z"], rows["z"], atol=0.02)
    for order, rows in expected("compound_poisson").groupby("model"):
        smaller = scored(ecoli, rows, order, extra="log10_p")["log10_p"] - math.log10(2)
        np.testing.assert_allclose(smaller, rows["log10_p"], rtol=0.01)


def test_the_compound_poisson_case_of_rmes():
    hits = np.zeros(1, scoring.TESTED_HIT)
    hits["f"], hits["expected"], hits["clumping"] = 8, 89.824, 0.29987
    tail = significance.log10_clumped_tails(hits, scoring.AVOIDED, np.array([False]))
    assert tail[0] == pytest.approx(-18.53, abs=0.005)


def test_cpg_and_the_metadata(ecoli):
    found = aw.score(ecoli, k={2, 4}, model="maximal", extra="ratio").read_all()
    assert round(found.to_pandas().set_index("word")["ratio"]["CG"], 4) == 1.1586
    record = json.loads(found.schema.metadata[b"aw_frames"])
    assert [record[name] for name in ("lengths", "model", "phase", "top", "only")] == [
        [2, 4],
        "maximal",
        None,
        None,
        None,
    ]


def test_enzymes_against_biopython():
    words = ["GGCGCC", "CCWGG", "CCAGG", "GAGACC", "GANTC", "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAA", "CG"]
    for row in aw.score("ACGT", words, extra="enzymes").read_all().to_pylist():
        names = {
            str(enzyme)
            for enzyme in AllEnzymes
            for one in enzyme.site.split("|")
            for site in (one, oracle.reverse_complement(one))
            if len(site) == len(row["word"])
            and all(
                set(oracle.CODES[x]) <= set(oracle.CODES[y])
                for x, y in zip(row["word"], site, strict=True)
            )
        }
        assert row["enzymes"] == sorted(names)
    assert len(aw.score("ACGT", aw.restriction_sites()["site"], model="karlin").read_all()) > 300


def test_the_command(command):
    output = command("avoided", ECOLI, "-k", 6, "--top", 20, "--extra", "enzymes")[1].splitlines()
    assert len(output) == 21
    assert all(name in output[1] for name in ("GGCGCC", "NarI", "KasI"))
    assert "GAATTC\t645" in command("score", ECOLI, "--enzymes", "ecori,BamHI", "--model", 1)[1]
    assert "did you mean 'EcoRI'" in command("score", ECOLI, "--enzymes", "EcoR1")[2]
    assert len(command("score", ECOLI, "-k", "2,4")[1].splitlines()) == 1 + 16 + 256
    with pytest.warns(UserWarning, match="is read as the range 2-4"):
        assert arguments.parse(["score", "--k", "2,4"])[0].k == (2, 4)


WORDS = ["GAATTC", "GCTGGT", "AAAAAA", "CACACA", "CCWWGG", "GGNNCC", "ARNTCG"]


def assert_calibrated(found):
    z = found.groupby("word")["z"].agg(["mean", "std"])
    assert len(z) == len(WORDS)
    assert (z["mean"].abs() < 0.1).all(), z
    assert z["std"].between(0.9, 1.1).all(), z


@pytest.mark.xdist_group("chains")
@pytest.mark.parametrize("order", [0, 1, 2, 3, 4])
@pytest.mark.parametrize("strand", ["forward", "both"])
def test_calibration(ecoli, order, strand):
    chains = chains_like(ecoli, order)
    assert_calibrated(aw.score(chains, WORDS, model=order, strand=strand, extra="z").read_pandas())


@pytest.mark.xdist_group("chains")
@pytest.mark.parametrize("order", [0, 1, 2, 3, 4])
def test_calibration_on_pooled_short_rows(ecoli, order):
    letters = np.frombuffer(b"".join(chains_like(ecoli, order)), np.uint8)
    offsets = pa.py_buffer(np.arange(0, len(letters) + 1, 100))
    reads = pa.LargeStringArray.from_buffers(len(letters) // 100, offsets, pa.py_buffer(letters))
    table = pa.table({"chain": np.arange(len(reads)) // 200, "seq": reads})
    words = aw.score(table, WORDS, by="chain", model=order, extra="z")
    if order:
        assert_calibrated(words.read_pandas())
        return
    with pytest.warns(UserWarning, match="E ignores the ends of 200 short rows"):
        found = words.read_pandas()
    # The formula of order 0 is known to fail here: 5 letters in 100 start no hexamer.
    assert found["f"].sum() / found["E"].sum() == pytest.approx(0.95, abs=0.005)
