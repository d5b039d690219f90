"""``locate`` against a plain scan, against ``score``, and back through BED and ``extract``."""

import bioframe
import oracle
import pyarrow as pa
import pytest
from support import ECOLI, sequence_of

import aw_frames as aw


def scan(row, words, strand, circular, phase=None):
    kept = [(at, letter.upper()) for at, letter in enumerate(row) if letter != "-"]
    turned = kept + [(at + len(row), letter) for at, letter in kept] * circular
    for first in range(len(kept)):
        for word in sorted(words):
            here = turned[first : first + len(word)]
            letters = [letter for _, letter in here]
            for sign, read in (("+", letters), ("-", oracle.reverse_complement(letters)))[
                : 1 + (strand == "both")
            ]:
                fits = len(here) == len(word) <= len(kept) and phase in (None, first % 3)
                if fits and all(
                    x in oracle.CODES[code] for x, code in zip(read, word, strict=True)
                ):
                    yield here[0][0], here[-1][0] + 1, word, sign, "".join(read)


@pytest.mark.parametrize("route", ["planned", "pruned-long"], indirect=True)
def test_against_a_plain_scan(random, route, monkeypatch):
    monkeypatch.setattr("aw_frames.core.patterns.named_search._FEWEST_LETTERS_PER_STEP", 5)
    total = 0
    for _ in range(60):
        rows = [sequence_of(random, "ACGT", 70, "N-a") for _ in range(random.choice([1, 4]))]
        words = {"".join(random.choices("ACGTRNN", k=length)) for length in (2, 3, 4, 12)}
        options = {"strand": random.choice(["forward", "both"]), "circular": random.random() < 0.5}
        options["phase"] = random.choice([None, 0, 2]) if options["strand"] == "forward" else None
        found = aw.locate(rows, words, alphabet="dna", **options).read_all().to_pylist()
        expected = [(n, *x) for n, row in enumerate(rows) for x in scan(row, words, **options)]
        assert [tuple(row.values()) for row in found] == expected, (rows, options)
        assert len(found) == sum(
            aw.score(rows, words, alphabet="dna", **options).read_pandas()["f"]
        )
        total += len(found)
    assert total > 1000


def test_text_and_tokens():
    assert aw.locate("né語 né", ["né"]).read_pandas()[["start", "end"]].values.tolist() == [
        [0, 2],
        [4, 6],
    ]
    assert aw.locate([[5, 1, 2, 1, 2]], [[1, 2]]).read_all()["match"].to_pylist() == [[1, 2]] * 2


def test_ecori_in_ecoli(ecoli):
    starts = aw.locate(ecoli, "GAATTC").read_all()["start"].to_pylist()
    assert (len(starts), starts[0], starts[-1]) == (645, 3841, 4_632_964)


def test_bed_gives_the_matches_back(command, tmp_path):
    fasta, bed = tmp_path / "in.fa", tmp_path / "sites.bed"
    fasta.write_text(">a\nTCAGG-TCAAGACCTTGG\n>b\nAGGTCA\n")
    assert (
        command("locate", fasta, "--words", "GGTCA", "--strand", "both", "--circular", "-o", bed)[0]
        == 0
    )
    sites = bioframe.read_table(bed, schema="bed6")
    assert sites[["chrom", "start", "end", "strand"]].values.tolist() == [
        ["a", 3, 9, "+"],
        ["a", 16, 21, "+"],
        ["b", 1, 6, "+"],
    ]
    bed.write_text(bed.read_text() + "a\t9\t14\tGGTCT\t0\t-\n")
    found = aw.extract(fasta, bed, circular=True).read_all()["sequence"].to_pylist()
    assert found == ["GG-TCA", "GGTCA", "GGTCA", "GGTCT"]


def test_every_surface(random, surface):
    table = pa.table(
        {
            "id": list("abc"),
            "sequence": [sequence_of(random, "ACGT", 90) + "ACGT" for _ in range(3)],
        }
    )
    options = {"words": ["ACG", "GNT"], "strand": "both"}
    assert (
        surface(table, "locate", **options).to_pylist()
        == aw.locate(table, **options).read_all().to_pylist()
    )


def test_options_without_a_meaning():
    with pytest.raises(ValueError, match=r"by has no meaning for locate; .* keep="):
        aw.locate(ECOLI, "GAATTC", by="id")
