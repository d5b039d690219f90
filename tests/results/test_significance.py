"""The extra columns: exact values, and calibration on Markov sequences."""

import math

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy.stats import hypergeom, norm
from support import COUNTS, chains_like, may_be_too_short, random_letters, sequence_of

import aw_frames as aw
from aw_frames.core import scoring
from aw_frames.results import significance

EXTRAS = [*COUNTS, "k", "ratio", "palindrome", "z", "log10_p", "p_adj"]


@may_be_too_short
@pytest.mark.parametrize("strand", ["forward", "both"])
@pytest.mark.parametrize(
    ("verb", "options"),
    [
        ("avoided", {"rho": -0.2}),
        ("overabundant", {"rho": 0.2}),
        ("minimal_absent", {}),
        ("score", {"k": (3, 4)}),
        ("score", {"words": ["GANTC", "CWG", "AATT", "RY" * 2]}),
    ],
)
def test_extras_against_exact_arithmetic(random, verb, options, strand):
    rows = [sequence_of(random, "ATCG", 300) for _ in range(8)]
    words = getattr(aw, verb)(rows, extra=EXTRAS, strand=strand, **options).read_all().to_pylist()
    assert words
    for row in words:
        word, f, p, s, i = (row[name] for name in ("word", "f", *COUNTS))
        is_palindrome = list(word) == oracle.reverse_complement(word)
        assert (row["k"], row["palindrome"]) == (len(word), is_palindrome)
        assert row["ratio"] == (f / row["E"] if row["E"] else None)
        if set(word[1:-1]) - set("ACGT"):
            z = oracle.family_z(word, [rows[row["row"]]], strand=strand)
            assert row["z"] == (z and pytest.approx(z))
            assert row["log10_p"] == pytest.approx(math.log10(2 * norm.sf(abs(z or 0))), abs=1e-9)
            continue
        share = 2 if is_palindrome and strand == "both" else 1
        variance = share * row["E"] * (i - p) * (i - s) / i**2 if i else 0
        assert row["z"] == (pytest.approx((f - row["E"]) / variance**0.5) if variance else None)
        lower, upper = oracle.tails(f // share, p // share, -(-s // share), i // share)
        tail = {"overabundant": upper, "score": min(2 * min(lower, upper), 1)}.get(verb, lower)
        assert row["log10_p"] == pytest.approx(math.log10(tail), abs=1e-9)
        assert row["p_adj"] == pytest.approx(float(min(tail * 4 ** len(word), 1)))


def test_tails_of_large_counts_do_not_underflow(ecoli):
    words = aw.avoided(ecoli, k=4, rho=-25, extra=EXTRAS).read_pandas()
    tails = hypergeom.logcdf(words["f"], words["f_infix"], words["f_prefix"], words["f_suffix"])
    np.testing.assert_allclose(words["log10_p"], tails / math.log(10), rtol=1e-8)
    assert words["log10_p"].min() < -700


def test_p_adj_counts_the_letters_of_each_text():
    words = aw.avoided(["aab" * 40, "aab" * 40 + "xy"], k=3, rho=-3, extra=["log10_p", "p_adj"])
    words = words.read_pandas()
    np.testing.assert_allclose(
        words["p_adj"] / 10 ** words["log10_p"], np.where(words["row"], 64, 8)
    )


def markov_chains(count, length):
    """Return first-order chains whose two strands follow the same law."""
    generator = np.random.default_rng(1)
    pairs = generator.uniform(1, 2, (4, 4))
    pairs = pairs + pairs.T
    pairs = pairs + pairs[::-1, ::-1]
    thresholds = np.cumsum(pairs / pairs.sum(axis=1, keepdims=True), axis=1)[:, :3]
    codes = np.zeros((length, count), np.uint8)
    for at in range(1, length):
        codes[at] = (generator.random((count, 1)) > thresholds[codes[at - 1]]).sum(axis=1)
    return [row.tobytes() for row in np.frombuffer(b"ACGT", np.uint8)[codes.T]]


@pytest.mark.parametrize("strand", ["forward", "both"])
def test_z_and_p_are_calibrated(strand):
    words = pd.Series(markov_chains(200, 40_000)).aw.score(k=4, strand=strand, extra=EXTRAS)
    for _, some in words.groupby("palindrome"):
        assert abs(some["z"].mean()) < 0.06
        assert 0.95 < some["z"].std() < 1.05
        assert 0.03 < (some["log10_p"] < math.log10(0.05)).mean() < 0.06
    assert words.query("not palindrome")["std"].std() < 0.8


def test_rotating_a_circle_changes_nothing(random):
    for length in (5, 30, 400):
        row = random_letters(random, "ACGT" * 20 + "N", length)
        turns = [row[at:] + row[:at] for at in random.sample(range(length), 4)]
        results = [aw.minimal_absent(x, circular=True, strand="both").read_all() for x in turns]
        assert all(len(result) and result.equals(results[0]) for result in results)


@pytest.mark.parametrize("strand", ["forward", "both"])
def test_families_on_every_route(random, route, strand):
    words = ["GANTC", "RNNY", "ASC", "ACNNNNNNNNGT", "WA" + "N" * 35 + "TC", "NNNNN"]
    for some in (words, words[:3]):
        rows = [sequence_of(random, "ACGT", 400, "N") for _ in range(4)] + ["ACGGT" * 50]
        options = {"strand": strand, "circular": random.random() < 0.5}
        found = aw.score(rows, some, pool=True, alphabet="dna", extra="z", **options).read_all()
        for row in found.to_pylist():
            z = oracle.family_z(row["word"], rows, **options)
            assert row["z"] == (None if z is None else pytest.approx(z, abs=1e-9)), row


@pytest.mark.xdist_group("chains")
@pytest.mark.parametrize("strand", ["forward", "both"])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_iupac_and_overlapping_words_are_calibrated(ecoli, order, strand):
    words = ["CCWGG", "GGNCC", "GANTC", "RGCGCY", "GGNNCC", "GDGCHC", "ACNNNNGT", "AGNNCA"]
    words = [word for word in [*words, "AAAAAA", "CACACA"] if len(word) >= order + 2]
    found = aw.score(chains_like(ecoli, order), words, strand=strand, extra="z").read_pandas()
    z = found.groupby("word")["z"].agg(["mean", "std"])
    assert len(z) == len(words)
    assert (z["mean"].abs() < 0.1).all(), z
    assert z["std"].between(0.9, 1.1).all(), z


def test_the_normal_tail_does_not_underflow():
    z = np.array([-200, -36, -34, -1, 0.5, 60])
    tails = significance.log10_normal_tails(z, scoring.AVOIDED)
    np.testing.assert_allclose(tails, norm.logcdf(z) / math.log(10), rtol=1e-10)
