"""``read_regions`` and ``extract``: every format gives what Biopython cuts out."""

import gzip

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import Location, SeqFeature
from Bio.SeqRecord import SeqRecord
from support import random_letters

import aw_frames as aw

GENOME = pa.table({"id": ["c1", "c2"], "sequence": ["AACCGGTTacgtNNAC", "GGGGAAAACC"]})
EXPECTED = ["CCGG", "gtAAGGTT", "GGGGAA"]
BED = "c1\t2\t6\tone\t0\t+\nc1\t0\t10\ttwo\t0\t-\t0\t0\t0\t2\t4,4,\t0,6,\nc2\t0\t6\n"
GFF = (
    "##gff-version 3\nc1\t.\tgene\t1\t9\t.\t+\t.\tID=g\nc1\t.\tCDS\t3\t6\t.\t+\t0\tID=a;Name=one\n"
    "c1\t.\tCDS\t1\t4\t.\t-\t0\tID=b;Name=tw%6F\nc2\t.\tCDS\t1\t6\t.\t.\t0\t.\n"
    "c1\t.\tCDS\t7\t10\t.\t-\t0\tID=b;Name=two\n##FASTA\n>c1\nACGT\n"
)
GTF = "".join(
    '{0}\tx\tCDS\t{1}\t{2}\t.\t{3}\t0\tgene_name "{4}"; transcript_id "{4}.1";\n'.format(*x)
    for x in map(str.split, ("c1 3 6 + one", "c1 7 10 - two", "c1 1 4 - two", "c2 1 6 + three"))
)
FORMS = {
    "clean": lambda text: text.encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr, utf-16": lambda text: text.replace("\n", "\r").encode("utf-16"),
    "spaces": lambda text: text.replace("\t", "  ").encode(),
    "comments, gzip": lambda text: gzip.compress(
        f"browser hide all\ntrack name=x\n# c\n\n{text}".encode()
    ),
}


def sequences(*arguments, **options):
    return aw.extract(*arguments, **options).read_all()["sequence"].to_pylist()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("text", [BED, GFF, GTF], ids=["bed", "gff", "gtf"])
def test_forms_of_the_same_regions(tmp_path, text, form):
    (tmp_path / "x").write_bytes(FORMS[form](text))
    regions = aw.read_regions(tmp_path / "x", type=None if text == BED else "CDS")
    assert regions.column_names == ["chrom", "start", "end", "strand", "name", "type", "part_of"]
    assert regions["name"].to_pylist()[:3] == ["one", "two", "two"]
    assert regions["part_of"].to_pylist() == [0, 1, 1, 2]
    assert sequences(GENOME, regions) == sequences(GENOME, regions.to_pandas()) == EXPECTED
    by_position = regions.to_pandas().sort_values(["part_of", "start"])
    assert sequences(GENOME, by_position) == EXPECTED


@pytest.mark.parametrize("kind", ["genbank", "embl"])
def test_spliced_and_wrapping_genes_equal_biopythons(tmp_path, random, kind):
    locations = ["5..40", "complement(join(3..9,20..31,50..60))", "join(190..200,1..12)"]
    locations += ["complement(join(180..195,4..12))", "join(complement(70..80),10..20)", "<1..>9"]
    features = [SeqFeature(Location.fromstring(text, 200, True), "CDS") for text in locations]
    about = {"molecule_type": "DNA", "topology": "circular"}
    record = SeqRecord(
        Seq(random_letters(random, "ACGT", 200)),
        "X1.1",
        "X1",
        "a plasmid",
        annotations=about,
        features=features,
    )
    SeqIO.write(record, tmp_path / "x", kind)
    expected = [str(feature.extract(record.seq)) for feature in features]
    assert sequences(tmp_path / "x", tmp_path / "x") == expected
    assert sequences(record, aw.read_regions(tmp_path / "x", "CDS")) == expected
    assert aw.read_fasta(tmp_path / "x")["circular"].to_pylist() == [True]


def test_every_surface(tmp_path, command):
    (tmp_path / "x.bed").write_text(BED)
    regions, frame = tmp_path / "x.bed", GENOME.to_pandas()
    expected = aw.extract(GENOME, regions).read_all().to_pydict()
    assert (expected["start"], expected["end"], expected["sequence"]) == (
        [2, 0, 0],
        [6, 10, 6],
        EXPECTED,
    )
    results = [
        frame.aw.extract(regions),
        dd.from_pandas(frame, 2).aw.extract(regions).compute(scheduler="sync"),
    ]
    results += [
        pl.DataFrame(GENOME).aw.extract(regions),
        pl.LazyFrame(GENOME).aw.extract(regions).collect(),
    ]
    for result in results:
        assert pa.table(result).to_pydict() == expected
    frame.to_csv(tmp_path / "in.csv", index=False)
    output = command("extract", tmp_path / "in.csv", "--regions", regions)[1]
    assert [line.split("\t")[-1] for line in output.splitlines()[1:]] == EXPECTED
    output = command("score", tmp_path / "in.csv", "--regions", regions, "--words", "GG", "--pool")[
        1
    ]
    assert output.splitlines()[1].startswith("GG\t5\t")
    output = command("locate", tmp_path / "in.csv", "--regions", regions, "--words", "CCG")[1]
    assert output.splitlines()[1].startswith("one\tc1:2-6\t0\t3")


def test_text_tokens_and_rna():
    region = {"chrom": [7], "start": [1], "end": [3]}
    for row, expected in (("né語x", "é語"), ([4, None, 6], [None, 6]), (b"a\xffb", b"\xffb")):
        assert sequences(pa.table({"id": [7], "seq": [row]}), region) == [expected]
    assert sequences(pa.table({"id": [7], "seq": ["UAGU"]}), {**region, "strand": ["-"]}) == ["CU"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c1\t0\t4\n\nc2\t3\t11\n", "line 3: the region ends at 11, but 'c2' has 10 letters"),
        ("# x\nc1\t5\t4\n", "line 2: the region starts after its end"),
        ("c1\t0\t4\nc1\t5\tx\n", "line 2: expected chrom, start and end"),
    ],
)
def test_bad_regions_name_their_line(tmp_path, text, message):
    (tmp_path / "x.bed").write_text(text)
    with pytest.raises(ValueError, match=rf"x\.bed, {message}"):
        sequences(GENOME, tmp_path / "x.bed")


def test_ids_that_match_nothing_or_twice(tmp_path):
    regions = pd.DataFrame({"chrom": ["chrc1", "c2", "chrc1"], "start": 0, "end": 2})
    with pytest.warns(
        UserWarning, match="left out 2 of 3 regions.*'chrc1'.*'c1', 'c2'.*'chr1' is not '1'"
    ):
        assert sequences(GENOME, regions) == ["GG"]
    with pytest.raises(
        ValueError, match="1 of the ids that regions name occur more than once: 'c2'"
    ):
        sequences(pa.concat_tables([GENOME] * 2), regions[1:2])
    (tmp_path / "x").write_text(GFF)
    with pytest.raises(ValueError, match=r"no regions of type 'cds' \(did you mean 'CDS'"):
        aw.read_regions(tmp_path / "x", "cds")
