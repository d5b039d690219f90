"""The examples run, on real data."""

import subprocess
import sys

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord
from support import ROOT

EXPECTED = {
    "ecoli_paper.py": "28 avoided words, 23 self-complementary; the 17 most avoided all are",
    "restriction_sites.py": "NarI GGCGCC    92",
    "polars_to_duckdb.py": "GGCC ",
    "avoided_phrases.py": "built in the",
    "cpg_islands.py": "CpG observed/expected: 1.1586",
    "codon_pairs.py": "GGC GCC",
    "strain_words.py": "minimal words occur in one.fa, and on no strand of other.fa",
    "genes_against_rest.py": "genes: 1 regions, 9,000 letters\nrest: 2 regions, 11,000 letters",
}
ARGUMENTS = {"strain_words.py": ["one.fa", "other.fa"], "genes_against_rest.py": ["one.gb"]}


def write_inputs(genome, folder):
    letters, gene = genome["sequence"][0].as_py(), SeqFeature(SimpleLocation(500, 9500), "CDS")
    for name, start in (("one", 0), ("other", 5000)):
        record = SeqRecord(Seq(letters[start : start + 20_000]), name, features=[gene])
        record.annotations["molecule_type"] = "DNA"
        SeqIO.write(record, folder / f"{name}.fa", "fasta")
        SeqIO.write(record, folder / f"{name}.gb", "genbank")


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_example(script, ecoli, tmp_path):
    write_inputs(ecoli, tmp_path)
    command = [sys.executable, "-X", "utf8", script, *ARGUMENTS.get(script.name, ())]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
    assert EXPECTED[script.name] in done.stdout, done.stderr
    assert done.returncode == 0, done.stderr
