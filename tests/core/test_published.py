"""Figures and lemmas from Almirantis et al. (2016), and figures from their program."""

from collections import Counter

import oracle
import pyarrow.compute as pc
import pytest
from support import COUNTS, ECOLI, EXAMPLE, ROOT, may_be_too_short, sequence_of

import aw_frames as aw
from aw_frames.core import planner

TABLES = {
    "avoided_k6_rho-10": (aw.avoided, {"k": 6, "rho": -10}),
    "avoided_k8_rho-3": (aw.avoided, {"k": 8, "rho": -3}),
    "avoided_k11_rho-2": (aw.avoided, {"k": 11, "rho": -2}),
    "avoided_all_rho-10": (aw.avoided, {"rho": -10}),
    "avoided_k6_rho-10_both_strands": (aw.avoided, {"k": 6, "rho": -10, "strand": "both"}),
    "overabundant_k8_rho3": (aw.overabundant, {"k": 8, "rho": 3}),
}


@pytest.mark.parametrize("forced", [None, planner.Route.PRUNED, planner.Route.SUFFIX_ARRAY])
@pytest.mark.parametrize("name", TABLES)
def test_tables_of_the_authors_program(ecoli, monkeypatch, name, forced):
    if forced:
        monkeypatch.setattr(planner, "choose_route", lambda *_: forced)
        monkeypatch.setattr("aw_frames.engine.analysis.Analysis.letters_for_tally", float("inf"))
    verb, options = TABLES[name]
    found = verb(ecoli, **options).read_all().to_pylist()
    lines = (ROOT / "tests" / "expected" / f"ecoli_{name}.tsv").read_text().splitlines()
    assert sorted(f"{row['word']}\t{row['std']:.6f}" for row in found) == sorted(lines[1:])
    if "k11" in name:
        assert (len(found), sum(row["absent"] for row in found)) == (361, 223)


def test_restriction_sites_of_ecoli():
    words = aw.avoided(ECOLI, k=6, rho=-10, extra="palindrome").read_all().to_pylist()
    palindromes = [word["palindrome"] for word in words]
    assert (len(words), sum(palindromes), palindromes.index(False)) == (28, 23, 17)
    first = words[0]
    assert (first["word"], first["f"]) == ("GGCGCC", 92)
    assert (round(first["E"], 4), round(first["std"], 6)) == (2062.9347, -43.393981)


def test_minimal_absent_words_of_ecoli(ecoli):
    words = aw.minimal_absent(ecoli, sort=False, keep=[], extra="k").read_all()
    by_length = Counter(words["k"].to_numpy().tolist())
    assert len(words) == 7_973_238
    assert [by_length[k] for k in range(6, 12)] == [0, 1, 168, 4_383, 114_757, 1_072_057]
    assert max(by_length) == 2_817
    assert words.filter(pc.field("k") == 7)["word"].to_pylist() == ["GCCTAGG"]


def test_scores_of_known_sites(ecoli):
    expected = [
        ("CTAG", 885, 26764, 27243, 211961, 3439.9331, -43.5617, -49.9216, -714.570),
        ("GGCGCC", 92, 8449, 8565, 35079, 2062.9347, -43.3940, -57.2867, -1014.976),
        ("CCWGG", 12045, 58962, 58505, 207708, 16607.7946, -35.4058, -45.5426, -452.448),
        ("GANTC", 10742, 57409, 57391, 266030, 12384.9187, -14.7628, -19.0202, -80.236),
        ("GAATTC", 645, 4160, 4139, 19653, 876.1126, -7.8081, -9.8979, -23.763),
    ]
    table = aw.score(ecoli, [row[0] for row in expected], extra=[*COUNTS, "z", "log10_p"])
    found = [
        (
            *(row[name] for name in ("word", "f", *COUNTS)),
            *(round(row[name], 4) for name in ("E", "std", "z")),
            round(row["log10_p"] - 0.30103, 3),  # score reports twice the smaller tail
        )
        for row in table.read_all().to_pylist()
    ]
    assert found == expected


def test_iupac_words_are_tested_infix_by_infix(ecoli):
    expected = {"CCWGG": -45.543, "GANTC": -19.020, "GGNCC": -16.716, "RGCGCY": -24.654}
    expected["AACNNNNNNGTGC"] = -1.193
    found = aw.score(ecoli, list(expected), extra="z").read_all()
    z = dict(zip(found["word"].to_pylist(), found["z"].to_pylist(), strict=True))
    assert z == pytest.approx(expected, abs=1e-3)


def test_worked_example():
    words = aw.avoided(EXAMPLE, rho=-0.4).read_all().to_pylist()
    assert {(w["word"], w["f"], round(w["E"], 4)) for w in words if len(w["word"]) == 3} == {
        *(("TCG", 0, 0.75), ("TGC", 0, 0.6667), ("CGT", 1, 1.5), ("GTG", 1, 1.5)),
        *((word, 0, 0.5) for word in ("AGT", "GAG", "GCT")),
    }
    longer = {word["word"] for word in words if len(word["word"]) > 3}
    assert longer == {"GCGT", "TGTC", "AGCGA", "CGCGC", "GTGTG"}


@may_be_too_short
def test_absent_avoided_words_are_minimal_absent_and_words_are_few(random):
    absent = 0
    for _ in range(100):
        letters = "ACGT"[: random.randint(2, 4)]
        text = sequence_of(random, letters, 150)
        words = aw.avoided(text, rho=-1e-9).read_all().to_pylist()
        for word in (row["word"] for row in words if row["absent"]):
            assert (word in text, word[1:] in text, word[:-1] in text) == (False, True, True)
            absent += 1
        for k, count in Counter(len(row["word"]) for row in words).items():
            assert count <= (len(letters) + 1) * len(text) - k + 1
    assert absent > 1000


@pytest.mark.parametrize("n", [5, 50, 2000])
def test_the_bound_on_absent_words_is_tight(n):
    words = aw.avoided("C" + "A" * (n - 2) + "C", rho=-1 / n).read_all()
    assert words["absent"].to_pylist().count(True) >= n - 2


def test_the_pruning_bounds_hold(random):
    for _ in range(200):
        row = sequence_of(random, "ACGT", breaks="N")
        for word in oracle.analyse("score", [row], k=(3, 4)):
            p, s, i = word.f_prefix, word.f_suffix, word.f_infix or 1
            assert abs(word.f - word.E) <= min(p * (i - p), s * (i - s)) / i + 1e-9
            assert abs(word.f - word.E) >= max(-word.std, word.std**2 * (word.std < 0)) - 1e-9
