"""The examples run, on real data."""

import subprocess
import sys

import pytest
from support import ROOT

EXPECTED = {
    "ecoli_paper.py": "28 avoided words, 23 self-complementary; the 17 most avoided all are",
    "restriction_sites.py": "NarI GGCGCC    92",
    "polars_to_duckdb.py": "GGCC ",
    "avoided_phrases.py": "built in the",
    "cpg_islands.py": "CpG observed/expected: 1.1586",
    "codon_pairs.py": "GGC GCC",
}


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_example(script, tmp_path):
    command = [sys.executable, "-X", "utf8", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
    assert EXPECTED[script.name] in done.stdout, done.stderr
    assert done.returncode == 0, done.stderr
