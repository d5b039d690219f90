"""Every format gives what the FASTA of the same sequences gives, or an error that says why not."""

import gzip
import json
import lzma
import struct

import openpyxl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from support import random_letters

import aw_frames as aw
from aw_frames.sources import blocks


def through_biopython(format):
    def write(rows, path):
        topologies = ["circular", "linear", "linear"]
        records = [
            SeqRecord(
                Seq(letters), name, name, "", annotations={"molecule_type": "DNA", "topology": x}
            )
            for (name, letters), x in zip(rows.items(), topologies, strict=False)
        ]
        SeqIO.write(records, path, format)

    return write


def write_gff(rows, path):
    features = "".join(f"{name}\t.\tgene\t1\t9\t.\t+\t.\tID=a>b\n" for name in rows)
    records = "".join(f">{name}\n{letters}\n" for name, letters in rows.items())
    path.write_text(f"##gff-version 3\n{features}##FASTA\n{records}")


def write_two_bit(rows, path):
    """Write the layout that UCSC documents, with runs of N of one letter each."""
    index, body = b"", b""
    start = 16 + sum(5 + len(name) for name in rows)
    for name, letters in rows.items():
        index += bytes([len(name)]) + name.encode() + struct.pack("<I", start + len(body))
        unknown = [at for at, letter in enumerate(letters) if letter == "N"]
        numbers = [len(letters), len(unknown), *unknown, *[1] * len(unknown), 0, 0]
        digits = (letters + "T" * (-len(letters) % 4)).translate(str.maketrans("TCAGN", "01230"))
        body += struct.pack(f"<{len(numbers)}I", *numbers)
        body += int(digits, 4).to_bytes(len(digits) // 4, "big")
    path.write_bytes(struct.pack("<4I", 0x1A412743, 0, len(rows), 0) + index + body)


def write_json(rows, path):
    path.write_text("".join(json.dumps({"id": x, "sequence": y}) + "\n" for x, y in rows.items()))


def write_sheets(path, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)


def write_workbook(rows, path):
    write_sheets(path, [["notes"]], [["My strains"], [], ["id", "sequence", "note"], *rows.items()])


_BIOPYTHON = "genbank embl pir clustal stockholm phylip phylip-relaxed phylip-sequential"
WRITERS = {
    **{format: through_biopython(format) for format in _BIOPYTHON.split()},
    "gff": write_gff,
    "2bit": write_two_bit,
    "jsonl": write_json,
    "xlsx": write_workbook,
}


@pytest.fixture
def rows(random):
    return {name: random_letters(random, "ACGT" * 9 + "N", 150) for name in ("one", "two", "six")}


def words(data, **options):
    return aw.minimal_absent(data, keep="id", **options).read_all().to_pylist()


def as_table(rows):
    return pa.table({"id": list(rows), "sequence": list(rows.values())})


@pytest.mark.parametrize("format", WRITERS)
def test_alone_compressed_and_in_a_folder(format, rows, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 61)
    path, expected = tmp_path / "unnamed", words(as_table(rows))
    WRITERS[format](rows, path)
    (tmp_path / "README").write_text("These are the strains of our lab.\n")
    assert words(path) == words(tmp_path) == expected
    plain = path.read_bytes()
    forms = [gzip.compress(plain), lzma.compress(plain)]
    if format not in ("2bit", "xlsx"):
        forms += [b"\n" + plain.replace(b"\n", b"\r\n") + b"\n", plain.decode().encode("utf-16")]
        forms.append(plain.replace(b"\n", b"\r"))
    for form in forms:
        path.write_bytes(form)
        assert words(path) == expected


@pytest.mark.parametrize("format", [x for x in WRITERS if x != "gff"])
def test_a_file_that_is_cut_short_is_an_error(format, rows, tmp_path):
    path = tmp_path / "cut"
    WRITERS[format](rows, path)
    path.write_bytes(path.read_bytes()[:-25])
    with pytest.raises(ValueError, match=str(path)):
        words(path)


@pytest.mark.parametrize("format", ["genbank", "embl"])
def test_the_topology_is_a_column(format, rows, tmp_path):
    paths = [tmp_path / "a.fa", tmp_path / f"b.{format}"]
    through_biopython("fasta")({"plain": "ACGTTGCA"}, paths[0])
    WRITERS[format](rows, paths[1])
    flags = [True, False, False]
    table = as_table(rows).append_column("round", pa.array(flags))
    assert words(paths[1], circular="circular") == words(table, circular="round") != words(table)
    assert aw.read_fasta(paths)["circular"].to_pylist() == [False, *flags]
    assert aw.read_fasta(paths[::-1])["circular"].to_pylist() == [*flags, False]
    assert aw.read_fasta_dask(paths).compute()["circular"].tolist() == [False, *flags]


def test_a_folder_with_fasta_gives_only_that(rows, tmp_path):
    through_biopython("fasta")(rows, tmp_path / "a.fa")
    WRITERS["genbank"](rows, tmp_path / "a.gbk")
    (tmp_path / "a.gff").write_text("##gff-version 3\none\t.\tgene\t1\t9\t.\t+\t.\tID=a\n")
    with pytest.warns(UserWarning, match="left out 1 of its files: 'a.gbk';"):
        assert words(tmp_path) == words(as_table(rows))
    with pytest.raises(ValueError, match="GFF file without sequences"):
        words(tmp_path / "a.gff")
    (tmp_path / "a.fa").unlink()
    write_gff(rows, tmp_path / "a.gff")
    with pytest.warns(UserWarning, match="seems to repeat letters"):
        aw.score(tmp_path, ["ACG"], pool=True)
    (tmp_path / "b.gz").write_bytes(gzip.compress(b">a\nACGT\n")[:-9])
    with pytest.raises(ValueError, match=r"b\.gz: the gzip archive is truncated"):
        words(tmp_path)
    (tmp_path / "b.gz").unlink()
    (tmp_path / "a.gff").write_text("<html>Too many requests</html>")
    with pytest.raises(ValueError, match=r"a\.gff is an HTML"):
        words(tmp_path)


def test_many_comments_are_no_gff(tmp_path):
    (tmp_path / "x").write_text("# a # b \r" * 300 + ">a\rGAATTC\r")
    assert aw.read_fasta(tmp_path / "x")["sequence"].to_pylist() == ["GAATTC"]


def test_lines_of_gff_keep_their_numbers(tmp_path):
    write_gff({"a": "ACGT!ACGT"}, tmp_path / "x.gff")
    with pytest.raises(ValueError, match="line 5, record 'a', position 4"):
        words(tmp_path / "x.gff", alphabet="dna")


def test_json_values_keep_their_types(tmp_path, monkeypatch):
    monkeypatch.setattr("aw_frames.sources.tables.json_lines.ROWS_PER_JOB", 2)
    path = tmp_path / "x.jsonl"
    lines = [
        {"id": "2020-01-01", "n": 1, "seq": [1, 2, 1]},
        {"id": 7, "seq": None},
        {"seq": [1, 2]},
    ]
    path.write_text("\n".join(["# a comment", "```json", *map(json.dumps, lines), "```"]))
    found = aw.score(path, [[1, 2]], keep=["id", "n"]).read_all().select(["id", "n", "f"])
    assert [tuple(x.values()) for x in found.to_pylist()] == [("2020-01-01", 1, 1), (None, None, 1)]
    path.write_text("\n".join(map(json.dumps, [*lines, {"n": 1.5, "seq": "AC"}])))
    with pytest.raises(ValueError, match="line 4: 'seq' is 'AC', which is not list"):
        aw.score(path, [[1, 2]]).read_all()


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ([[["seq"], ["GAATTC"]], [["seq"], ["GAATTC"]]], "left out 'Sheet2'"),
        ([[["seq"], ["GAATTC".ljust(32_767, "A")]]], "line 2: a cell has 32,767 characters"),
        ([[["seq"], ["GAATTC"], ["=A2"]]], "line 3: a formula has no stored value"),
    ],
)
def test_what_a_workbook_may_have_lost_is_told(sheets, message, tmp_path):
    write_sheets(tmp_path / "x.xlsx", *sheets)
    with pytest.warns(UserWarning, match=message):
        assert aw.score(tmp_path / "x.xlsx", ["GAATTC"]).read_all()["f"].to_pylist() == [1]


def test_a_dataset(rows, tmp_path):
    table = as_table(rows)
    for number in range(3):
        pq.write_table(table[number : number + 1], tmp_path / f"{number}.parquet")
    dataset = pyarrow.dataset.dataset(tmp_path)
    assert words(dataset) == words(dataset.scanner()) == words(table)
    assert words(dataset.filter(pyarrow.dataset.field("id") != "one")) == words(table[1:])
