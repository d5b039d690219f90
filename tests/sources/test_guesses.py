"""Files on which a guess could go wrong: the right count, a warning or an error, never silence."""

import csv
import gzip
import warnings
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import EXAMPLE

import aw_frames as aw
from aw_frames.sources import compression

CASES = Path(__file__).with_name("cases")


def outcome(data, word, **options):
    """Return a word's pooled count or the error, and the warnings."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            result = sum(aw.score(data, [word], pool=True, **options).read_all()["f"].to_pylist())
        except ValueError as error:
            result = str(error)
    return result, [str(warning.message) for warning in said]


def assert_outcome(data, word, expected, warning=None, **options):
    result, said = outcome(data, word, **options)
    assert expected in result if isinstance(expected, str) else result == expected
    assert [warning in message for message in said] == ([True] if warning else []), said


@pytest.mark.parametrize(
    ("name", "word", "expected", "warning", "options"),
    [
        ("no_call.fq", "GAATTC", 0, None, {}),
        ("stop_dot.faa", "LWEF", 1, "line 2, record 'p', position 4: '.' was read as", {}),
        ("stop_dot.faa", "LWEF", 0, None, {"gaps": "break"}),
        ("stop_dot.faa", "LWEF", 1, None, {"gaps": "drop"}),
        ("mixed", "GANTC", "g.fna, line 2, record 'c': the file holds dna", None, {}),
        ("silk.faa", "AGS", 3, None, {}),
        ("unavailable.fa", "GANTC", 3, "record 'a': 'Sequenceunavailable' and the like", {}),
        ("unavailable.fa", "GANTC", 3, "missing sequences", {"alphabet": "dna"}),
        ("primers.csv", "GAATTC", 1, "line 2: read as text, but it is nearly DNA", {}),
        ("colour_space.fq", "012", 2, "read as text, but the records hold other", {}),
        ("one_per_line.txt", "GAATTC", 1, "were joined into one sequence", {}),
        ("no_header.csv", "PEP", 1, "'PEPTIDEK' was taken for a column's name", {}),
        ("prose.txt", "Ships", 1, None, {"alphabet": "text"}),
        ("prose.txt", ".\nThe", 1, None, {}),
        ("ncbi", "GAATTC", 2, "cds_from_genomic.fna: it seems to repeat letters of", {}),
        ("on_header_line.fa", "MKL", 0, "no record has any letters", {}),
        ("final_nul.a3m", "MKL", 1, None, {}),
        ("hash_comment.faa", "MKL", 2, None, {}),
        ("no_break_space.csv", "GAATTC", 4, None, {}),
        ("grep_separator.fq", "GAATTC", 2, None, {}),
        ("entry.pir", "MKL", 1, None, {}),
        ("with_fasta.gff", "GAATTC", 1, None, {}),
        ("rows.jsonl", "GAATTC", 1, None, {}),
        ("alignment.phy", "GAATTC", 8, None, {}),
    ],
)
def test_known_cases(name, word, expected, warning, options):
    assert_outcome(CASES / name, word, expected, warning, **options)


PROTEIN, DNA, SILK = "MKLWEFHPQRSDEILV" * 70, "GAATCGATTCGACTC", "MGAGAGSGAGAGSGAGAGYGAGAGS"


@pytest.mark.parametrize(
    ("name", "content", "word", "expected", "warning"),
    [
        ("x.fa", f">p\n{PROTEIN}\n>d\n{DNA}\n", "GANTC", 0, "record 'd': read as protein like"),
        ("x.fa", f">d\n{DNA * 70}\n>p\n{SILK}\n", "GANTC", 210, "looks like protein"),
        ("x.fa", f">p\n{PROTEIN}\n>s\nGATC\n>r\n{'GAGT' * 9}\n", "GAG", 9, None),
        ("x.fa", f">p\n{SILK}\n", "GAG", 8, "read as dna, but its letters would suit a protein"),
        ("x.faa", f">d\n{DNA}\n", "GANTC", 3, "the file is named as protein"),
        ("x.fna", f">p\n{PROTEIN}\n", "MKL", 70, "the file is named as nucleotides"),
        ("x.fna", ">d\nRYSWKMGATCRYKM\n", "GNTC", 1, None),
        ("x.fa", ">515F\nGTGYCAGCMGCCGCGGTAA\n>806R\nGGACTACNVGGGTWTCTAAT\n", "GGNT", 1, None),
        ("x.fa", ">a\nMKLW.EFHP\n>b\nMKLWAEFHP\n", "LWEF", 1, None),
        ("x.fa", ">a\nMK-LW.EFHP\n", "LWEF", 1, None),
        ("x.a2m", ">a\nMKLW.EFHP\n", "LWEF", 1, None),
        ("x.fa", ">a\nMKLWEFHP.\n>b\nMKL.\n", "LWEF", 1, None),
        ("x.fa", f">a\n{DNA}\n>b\nNo UTR is annotated for this transcript\n", "GANTC", 3, "'NoUTR"),
        ("x.csv", f"id,seq\na,#N/A\nb,{DNA}\nc,None\n", "GANTC", 3, "line 2: '#N/A'"),
        ("x.csv", "seq\nPEPM(ox)TIDEK\nSAMPLER[+80]\n", "PEP", 1, "nearly protein"),
        ("x.csv", "peptide\nPEPTIDEK\n", "PEP", 1, None),
        ("x.txt", f"{DNA}\n{DNA}\n{DNA}\n", "GANTC", 9, "joined into one"),
        ("x.txt", f"{DNA * 4}\n{DNA * 4}\n", "GANTC", 24, None),
        ("x.txt", "It was the day of days,\n> so he said to me\n", "the", 1, None),
        ("x.fa", ">a\nGA\u200bAT\u2009TC\xad\n\0>b\nGAATTC\0", "GAATTC", 2, None),
        ("x.tsv", 'note\tseq\n"5 cm\tGAATTC\nb\tGAATTC\n"a" b\tGAA\ufeffTTC\n', "GAATTC", 3, None),
        ("x.csv", 'note,seq\n"a,GAATTC\nb",GAATTC\n', "GAATTC", 1, "quotes joined 2 lines"),
        ("x.csv", 'note,seq\n"a\nb",GAATTC\n', "GAATTC", 1, None),
        ("x.gz", gzip.compress(b">a\nGAATTC\n") + bytes(30), "GAATTC", 1, "taken for padding"),
    ],
    ids=lambda value: f"{value}"[:16],
)
def test_other_cases_of_those_kinds(tmp_path, name, content, word, expected, warning):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    limit = csv.field_size_limit()
    assert_outcome(tmp_path / name, word, expected, warning)
    assert csv.field_size_limit() == limit == 131_072


@pytest.mark.parametrize(
    ("data", "word", "expected", "warning"),
    [
        (["to", "be", "or", "not", "to", "be"], "not", 1, "pass [tokens]"),
        (["To be, or not", "to be", "at all"], "not", 1, None),
        (["mkvlmkwl"], "mkv", 1, "may be lower-case protein"),
        ("mississippi", "ssi", 2, None),
        ("unknown", "now", 1, None),
        (["No data available", "The rest is text, too."], "data", 1, None),
        ("ABRACADABRA", "CAD", 1, "B, J and Z"),
        (["GAATTC\xa0", "GAA\u200bTTC"], "GAATTC", 2, None),
    ],
)
def test_strings(data, word, expected, warning):
    assert_outcome(data, word, expected, warning)


def test_a_window_for_long_matches(tmp_path):
    options = {compression.zstd.CompressionParameter.window_log: 31}
    packer = compression.zstd.ZstdCompressor(options=options)
    (tmp_path / "x").write_bytes(packer.compress(b">a\nGAATTC\n") + packer.flush())
    assert_outcome(tmp_path / "x", "GAATTC", 1)


def test_a_page_with_a_bad_checksum(tmp_path):
    path, options = tmp_path / "x.parquet", {"compression": None, "write_statistics": False}
    pq.write_table(pa.table({"seq": [EXAMPLE]}), path, write_page_checksum=True, **options)
    path.write_bytes(path.read_bytes().replace(EXAMPLE.encode(), EXAMPLE[::-1].encode()))
    assert_outcome(path, "GAC", "truncated or corrupt")


def test_folders_lose_nothing_and_link_loops_end(tmp_path):
    folder = tmp_path / "in"
    for name in ("in/a.fa", "in/_b.fa", "in/_old/c.fa", "elsewhere/d.fa"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(">x\nGAATTC\n")
    for name, target in (("in/link", "elsewhere"), ("elsewhere/back", "in"), ("in/up", ".")):
        (tmp_path / name).symlink_to(tmp_path / target)
    (folder / "README.txt").write_text("These are the genomes of the study.\n")
    (folder / "._a.fa").write_bytes(b"\0\5\x16\7")
    assert_outcome(folder, "GAATTC", 4)
    (folder / "e.seq").write_text(">x\nGAATTC\n")
    (folder / ".f.fa").write_text(">x\nGAATTC\n")
    assert_outcome(folder, "GAATTC", 4, "left out 2 of its files: '.f.fa', 'e.seq'")


def test_parquet_parts_with_any_name(tmp_path):
    for name in ("000000_0", "_part.parquet", "part.parquet", "_metadata"):
        pq.write_table(pa.table({"seq": ["GAATTC"]}), tmp_path / name)
    assert_outcome(tmp_path, "GAATTC", 3)


def test_a_file_beside_its_compressed_copy(tmp_path):
    (tmp_path / "a.fa").write_text(">x\nGAATTC\n")
    (tmp_path / "a.fa.gz").write_bytes(gzip.compress(b">x\nGAATTC\n"))
    assert_outcome(tmp_path, "GAATTC", 2, "a.fa: it seems to repeat letters of")
