"""Choosing the alphabet, and spelling words in it."""

import json

import pytest
from support import EXAMPLE, QUERY, WORDS

import aw_frames as aw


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
