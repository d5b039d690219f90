"""Parquet, Arrow, CSV and TSV files as input."""

import gzip
from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import EXAMPLE

import aw_frames as aw

IDS = ["007", "NA", "Müller"]
TABLE = pa.table({"id": IDS, "sequence": [EXAMPLE, EXAMPLE[::-1], EXAMPLE[3:]]})
CSV = "id,sequence\n" + "".join(f"{row['id']},{row['sequence']}\n" for row in TABLE.to_pylist())
FORMS = {
    "clean": CSV,
    **{f"separator {s!r}": CSV.replace(",", s) for s in ("\t", ";", "|", ", ")},
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "upper-case header": CSV.replace("id,sequence", "ID,Sequence"),
    "empty rows": "\n" + CSV.replace("\n", "\n,\n\n"),
    "title": "Isolates of 2024, second run, draft\n\n" + CSV,
    "trailing separators": CSV.replace("\n", ",,\n"),
    "padded cells": CSV.replace(",", " , "),
    "quoted": '"' + CSV.replace(",", '","').replace("\n", '"\n"')[:-1],
    "gzip": gzip.compress(CSV.encode()),
}


def words(data, **options):
    table = aw.avoided(data, k=3, rho=-0.4, **options).read_all()
    return [tuple(row.values()) for row in table.to_pylist()]


@pytest.mark.parametrize("name", ["table.csv", "table.txt"])
@pytest.mark.parametrize("form", FORMS)
def test_delimited_forms(tmp_path, form, name):
    content = FORMS[form]
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    assert words(tmp_path / name) == words(TABLE)


def test_mixed_and_doubtful_encodings(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes("id,seq\nSäs ".encode() + f"Moë,{EXAMPLE}\n".encode("cp1252"))
    assert words(path)[0][0] == "Säs Moë"
    path.write_bytes(f"id,seq\nШтамм,{EXAMPLE}\n".encode("cp1251"))
    with pytest.warns(UserWarning, match="line 2: .* another code page; save the file as UTF-8"):
        assert len(words(path)) == 7


def test_a_cell_of_many_megabytes(tmp_path, ecoli):
    path = tmp_path / "genomes.tsv"
    path.write_text(f"id\tseq\nU00096.2\t{ecoli['sequence'][0]}\n")
    assert words(path) == words(ecoli)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV + "x,ACGT,more\n", "line 5: 3 cells, but the header has 2"),
        (CSV + 'x,"ACGT\n', "line 5: unexpected end of data"),
        (CSV.partition("\n")[2], "line 1: the table has no header"),
        (CSV + "x,AC!T\n", "line 5, position 2: '!' is not in the dna alphabet"),
    ],
)
def test_delimited_errors(tmp_path, content, message):
    (tmp_path / "table.csv").write_text(content, encoding="utf-8")
    with pytest.raises(ValueError, match=rf"table\.csv, {message}"):
        words(tmp_path / "table.csv")


def write_ipc(new, table, path):
    with new(path, table.schema) as writer:
        writer.write(table)


@pytest.mark.parametrize(
    "write",
    [pq.write_table, partial(write_ipc, pa.ipc.new_file), partial(write_ipc, pa.ipc.new_stream)],
)
def test_columnar_files_whole_compressed_and_cut(tmp_path, write):
    path = tmp_path / "table"
    write(TABLE, path)
    content = path.read_bytes()
    assert words(path) == words(TABLE)
    path.write_bytes(gzip.compress(content))
    assert words(path) == words(TABLE)
    path.write_bytes(content[:-30])
    with pytest.raises(ValueError, match="truncated or corrupt"):
        words(path)


def test_a_parquet_folder_in_natural_order_with_partition_keys(tmp_path):
    for row, name in enumerate(["lab=a/part.2", "lab=a/part.10", "lab=b/part.0"]):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        pq.write_table(TABLE[row : row + 1], tmp_path / f"{name}.parquet")
    (tmp_path / "_SUCCESS").touch()
    assert words(tmp_path) == words(TABLE)
    assert words(tmp_path, by="lab") == words(
        TABLE.append_column("lab", [["a", "a", "b"]]), by="lab"
    )


def test_a_stored_pandas_index_is_kept(tmp_path):
    pd.DataFrame({"seq": TABLE["sequence"].to_pylist()}, pd.Index(IDS, name="gene")).to_parquet(
        tmp_path / "genes.parquet"
    )
    assert words(tmp_path / "genes.parquet") == words(TABLE)
