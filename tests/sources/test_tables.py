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


def write_keys(folder, *columns):
    for number, column in enumerate(columns):
        field = pa.field("id", column.type, nullable=bool(column.null_count) or not len(column))
        schema = pa.schema([field, ("seq", pa.string())])
        table = pa.table([column, [EXAMPLE] * len(column)], schema=schema)
        pq.write_table(table, folder / f"{number}.parquet")


def categories(names, index="int8"):
    return pa.array(names).dictionary_encode().cast(pa.dictionary(index, pa.string()))


@pytest.mark.parametrize(
    "columns",
    [
        [categories([f"{part}-{n}" for n in range(100)]) for part in range(3)],
        [categories(["a"]), categories([f"{n}" for n in range(300)], pa.int16())],
        [pa.array([], pa.null()), pa.array(["a"])],
        [pa.array([], pa.float64()), categories(["a"]), pa.array(["b"])],
        [pa.array([None]), pa.array([7])],
        [pa.array([None], pa.float64()), pa.array(["007"])],
        [pa.array([1], pa.int8()), pa.array([None, 2**40])],
    ],
)
@pytest.mark.parametrize("option", ["keep", "by"])
def test_the_key_types_of_several_files_are_unified(tmp_path, columns, option):
    (tmp_path / "in").mkdir()
    write_keys(tmp_path / "in", *columns)
    aw.write_parquet(aw.score(tmp_path / "in", ["TGT"], **{option: "id"}), tmp_path / "out")
    keys = [key for column in columns for key in column.to_pylist()]
    assert pq.read_table(tmp_path / "out")["id"].to_pylist() == keys
    assert len(pd.read_parquet(tmp_path / "out")) == len(keys)


@pytest.mark.parametrize("columns", [([7], ["007"]), (["7"], [7]), ([True], [1])])
def test_keys_of_different_kinds_are_refused(tmp_path, columns):
    write_keys(tmp_path, *map(pa.array, columns))
    with pytest.raises(ValueError, match=r"1\.parquet: column 'id' is .* give it one type in all"):
        words(tmp_path, by="id")
    assert words(tmp_path, pool=True)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(5, 11, 2, name="gene"),
        pd.RangeIndex(3, name="gene"),
        pd.RangeIndex(1, 4),
        pd.RangeIndex(3),
        pd.Index([0, 1, 2]),
        pd.Index([4, 1, 2]),
        pd.Index(IDS),
        pd.MultiIndex.from_arrays([IDS, [1, 1, 2]], names=["gene", None]),
    ],
    ids=str,
)
def test_a_stored_index_gives_the_keys_of_the_frame(tmp_path, index):
    frame = pd.DataFrame({"dna": TABLE["sequence"].to_pylist()}, index)
    frame.to_parquet(tmp_path / "x")
    expected = aw.score(frame, ["TGT"]).read_all().to_pydict()
    assert aw.score(tmp_path / "x", ["TGT"]).read_all().to_pydict() == expected
