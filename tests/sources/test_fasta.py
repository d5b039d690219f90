"""FASTA and FASTQ as people have them, read in blocks that end anywhere."""

import bz2
import gzip
import lzma
import struct
import zlib

import oracle
import pyarrow as pa
import pytest
from support import COUNTS, EXAMPLE, may_be_too_short, random_letters, rows_of, sequence_of

import aw_frames as aw
from aw_frames.engine import long_rows
from aw_frames.sources import blocks

ONE, TWO = "ACGTTGCAAC" * 7 + "GGA", "TTGACCAGTA" * 4
RECORDS = [("a", "first one", ONE), ("b", "", TWO)]
CLEAN = f">a first one\n{ONE[:60]}\n{ONE[60:]}\n>b\n{TWO}\n"
FASTQ = f"@a first one\n{ONE}\n+\n{'@' * len(ONE)}\n@b\n{TWO}\n+b\n{'>' * len(TWO)}\n"


def numbered(sequence):
    lines = (sequence[start : start + 60] for start in range(0, len(sequence), 60))
    tens = (" ".join(line[at : at + 10] for at in range(0, len(line), 10)) for line in lines)
    return "".join(f"{60 * number + 1:9} {line}\n" for number, line in enumerate(tens))


def bgzf(*members):
    def block(data):
        body = zlib.compress(data, wbits=-15)
        head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(body) + 25)
        return head + body + struct.pack("<II", zlib.crc32(data), len(data))

    return b"".join(map(block, members))


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


COMPRESSORS = {"gzip": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zstd": zstd}
FORMS = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "byte-order mark": "\ufeff" + CLEAN,
    "joined files with marks": CLEAN.replace(">", "\ufeff>"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\n\t\n"),
    "comments": "; ACGT\n" + CLEAN.replace("\n", "\n;> ACGT\n"),
    "title": "Sequences of strain 12, March\n\n" + CLEAN,
    "trailing spaces": CLEAN.replace("\n", " \t\n"),
    "space before the id": CLEAN.replace(">", "> "),
    "numbered blocks": f">a first one\n{numbered(ONE)}//\n>b\n{numbered(TWO)}",
    "uneven lines": f">a first one\n{ONE[:1]}\n{ONE[1:40]}\n{ONE[40:]}\n>b\n" + "\n".join(TWO),
    "fastq": FASTQ,
    "fastq crlf": FASTQ.replace("\n", "\r\n").rstrip(),
    "fastq blank lines": "\n" + FASTQ.replace("\n", "\n\n"),
    "fastq wrapped": f"@a first one\n{ONE[:9]}\n{ONE[9:]}\n+\n@{'I' * 8}\n+{'I' * 63}\n"
    f"@b\n{TWO}\n+\n{'5' * 20}\n;{'/' * 19}\n",
    "bgzf": bgzf(CLEAN[:30].encode(), CLEAN[30:].encode(), b""),
    "gzip twice": gzip.compress(gzip.compress(CLEAN.encode())),
    **{
        f"{name} members": compress(CLEAN[:30].encode()) + compress(CLEAN[30:].encode())
        for name, compress in COMPRESSORS.items()
    },
}


@pytest.fixture
def save(tmp_path):
    def write(content, name="input.dat"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(params=[1, 2, 7, 37, blocks.BLOCK])
def block(request, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", request.param)


def records(path):
    return [tuple(row.values()) for row in aw.read_fasta(path).to_pylist()]


@pytest.mark.usefixtures("block")
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_the_same_records(save, form):
    path = save(FORMS[form])
    assert records(path) == RECORDS
    expected = [
        (n, *w) for n, _, row in RECORDS for w in oracle.analyse("avoided", [row], k=3, rho=-1)
    ]
    assert rows_of(aw.avoided(path, k=3, rho=-1, extra=COUNTS).read_all(), ["id"]) == expected


@pytest.mark.usefixtures("block")
@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (">é 語 > x\nAC\n", [("é", "語 > x", "AC")]),
        (">é Müller\nAC\n".encode("latin-1"), [("é", "Müller", "AC")]),
        (">a\nAC\n>a\nG\n>\nT", [("a", "", "AC"), ("a", "", "G"), ("", "", "T")]),
        (
            ">a\n>b\nG\n>c\n\n>d\nT\n>e",
            [(n, "", s) for n, s in zip("abcde", ["", "G", "", "T", ""], strict=True)],
        ),
        (f"{ONE}\n{TWO}\n", [("input", "", ONE + TWO)]),
        (numbered(ONE.lower()), [("input", "", ONE.lower())]),
        ("@a\n\n+\n\n@b\nA\n+\n@", [("a", "", ""), ("b", "", "A")]),
    ],
)
def test_headers_and_empty_records(save, content, expected):
    assert records(save(content)) == expected


@pytest.mark.usefixtures("block")
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">a\nACGT>b\nAC\n", "line 2: '>' inside a sequence line"),
        (f"{ONE}\n>b\nAC\n", "line 1: a sequence stands above the first header"),
        (">a\nAC\n\0\0\0\0", "line 3: a character that no sequence has"),
        (f">a\n{ONE * 20}\r\n>b x\r\nACGT\r\nACJT\n", "line 5, record 'b', position 6: 'J' is not"),
        (f">a\n{ONE * 20}\nAC1GT\n", "line 3, record 'a', position 1462: '1' is not"),
        (FASTQ[:-9], "line 8: the last FASTQ record is cut short"),
        ("@a\nACGT\n", "the last FASTQ record is cut short"),
        ("@a\nACGT\n@b\nAC\n+\nII\n", "line 3: the FASTQ record before this line is cut short"),
        ("@a\nACGT\n+\nII\n@b x\nAC\n+\nII\n", "line 5: a FASTQ quality is not as long"),
        (
            "LOCUS       U00096   4639675 bp\nORIGIN\n",
            "line 2: (not valid genbank|the last record is cut short)",
        ),
        (bgzf(b"BAM\x01\0\0\0\0", b""), "is a BAM or CRAM file"),
        ("<!DOCTYPE html>\n<html>\n>x\n", "is an HTML or XML page"),
        (bytes(range(256)), "is binary data"),
        ("Page not found\n", "not FASTA"),
        (bgzf(CLEAN.encode()), "BGZF archive is truncated"),
        (bgzf(b">a\nAC") + bytes(33) + bgzf(b"GT\n", b""), "zeros stand in place of a part"),
        (bgzf(b">a\nAC") + bytes(61), "BGZF archive is truncated"),
        (gzip.compress(CLEAN.encode()) + b"junk", "gzip archive is truncated or corrupt"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_errors_name_the_file_the_line_and_the_cause(save, content, message):
    with pytest.raises(ValueError, match=rf"input\.dat.*{message}"):
        aw.avoided(save(content), k=3, rho=-0.1).read_all()


@pytest.mark.parametrize("name", COMPRESSORS)
def test_an_archive_cut_anywhere_is_an_error(save, name):
    packed = COMPRESSORS[name](CLEAN.encode())
    for size in range(6, len(packed)):
        with pytest.raises(ValueError, match=f"the {name} archive is truncated or corrupt"):
            aw.read_fasta(save(packed[:size]))


@pytest.mark.parametrize("name", ["gzip", "bz2", "xz"])
def test_a_corrupt_archive_is_an_error(save, random, name):
    packed = bytearray(COMPRESSORS[name](f">a\n{random_letters(random, 'ACGT', 9000)}".encode()))
    packed[len(packed) // 2] ^= 4
    with pytest.raises(ValueError, match="truncated or corrupt"):
        aw.read_fasta(save(bytes(packed)))


@pytest.mark.parametrize("content", ["", "\n\n", gzip.compress(b"", mtime=0)])
def test_an_empty_file_gives_no_rows_and_a_warning(save, content):
    with pytest.warns(UserWarning, match=r"input\.dat is empty"):
        assert aw.avoided(save(content), rho=-1).read_all().shape == (0, 6)


def test_several_files(save, tmp_path):
    paths = [save(CLEAN, "g2.fa"), save(gzip.compress(f">c\n{EXAMPLE}".encode()), "g10.fa.gz")]
    assert [(row[0], row[1]) for row in records(tmp_path)] == [
        (str(paths[n]), name) for n, name in ((0, "a"), (0, "b"), (1, "c"))
    ]
    assert aw.avoided(paths, rho=-1).schema.names[:3] == ["file", "id", "word"]
    result = aw.avoided(paths, k=3, rho=-0.4, by="file", extra=COUNTS).read_all()
    assert rows_of(result, ["file"]) == [
        (str(path), *word)
        for path, rows in zip(paths, ([ONE, TWO], [EXAMPLE]), strict=True)
        for word in oracle.analyse("avoided", rows, k=3, rho=-0.4)
    ]


@pytest.mark.filterwarnings("ignore:.*no record has any letters")
def test_fuzzed_files_against_a_plain_parser(save, random, monkeypatch):
    def line():
        return random.choice(
            [
                ">" + random_letters(random, "ab >;é\t|1", random.randint(0, 12)),
                ";" + random_letters(random, "AC>", 5),
                random_letters(random, " \t", random.randint(0, 2)),
                random_letters(random, "ACGTn" * 9 + "-*. ", random.randint(1, 120)),
                random_letters(random, "ACGT", random.choice([31, 32, 33, 64, 60])),
            ]
        )

    for _ in range(400):
        monkeypatch.setattr(blocks, "BLOCK", random.choice([3, 31, 33, 64, 100, 5000]))
        lines = [">first", *(line() for _ in range(random.randint(0, 15)))]
        text = "".join(x + random.choice(["\n", "\n", "\r\n", "\r"]) for x in lines) + line()
        assert records(save(text)) == oracle.parse_fasta(text), text


@may_be_too_short
def test_records_that_are_counted_piece_by_piece(save, random, monkeypatch):
    monkeypatch.setattr(long_rows, "LARGEST_JOINED", 10)
    for _ in range(60):
        monkeypatch.setattr(blocks, "BLOCK", random.choice([2, 9, 50]))
        rows = [sequence_of(random, "ACGT", 150, "N-a") for _ in range(3)]
        options = {"k": (3, 4), "rho": -0.3, "circular": random.random() < 0.5}
        options["strand"] = random.choice(["forward", "both"])
        path = save("".join(f">{n}\n{row}\n" for n, row in enumerate(rows)))
        own = {**options, "alphabet": "dna", "extra": COUNTS}
        assert rows_of(aw.avoided(path, **own).read_all(), ["id"]) == [
            (str(n), *w) for n in range(3) for w in oracle.analyse("avoided", [rows[n]], **options)
        ]
        pooled = aw.avoided(path, pool=True, **own).read_all()
        assert rows_of(pooled) == oracle.analyse("avoided", rows, **options)
