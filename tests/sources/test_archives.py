"""Archives are read in place, like folders."""

import gzip
import io
import tarfile
import zipfile

import pytest
from support import EXAMPLE, random_letters

import aw_frames as aw
from aw_frames.sources.listing import archives

KINDS = ["zip", "tar", "tar.gz", "tar.bz2", "tar.xz"]
RECORD = f">a\n{EXAMPLE}\n".encode()


def packed(files, kind="zip"):
    data = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    else:
        with tarfile.open(fileobj=data, mode=f"w:{kind[4:]}") as archive:
            for name, content in files.items():
                entry = tarfile.TarInfo(name)
                if isinstance(content, str):
                    entry.type, entry.linkname = tarfile.SYMTYPE, content
                    archive.addfile(entry)
                else:
                    entry.size = len(content)
                    archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


@pytest.fixture
def saved(tmp_path):
    def save(data, name="download"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


def records(path):
    table = aw.read_fasta(path).to_pylist()
    return [(row["file"].removeprefix(f"{path}/"), row["sequence"]) for row in table]


@pytest.fixture
def genomes(random):
    return {f"set/g{n}.fa": random_letters(random, "ACGT", 3000) for n in (10, 2, 1)}


def as_files(genomes):
    return {name: f">a\n{letters}\n".encode() for name, letters in genomes.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_an_archive_equals_its_folder(kind, genomes, saved):
    files = {**as_files(genomes), "__MACOSX/._g1.fa": b"\0", "README.md": b"Some of our genomes.\n"}
    path = saved(packed({**files, "../z.fa.gz": gzip.compress(RECORD)}, kind))
    assert records(path) == [("../z.fa.gz", EXAMPLE), *reversed(genomes.items())]
    assert list(path.parent.iterdir()) == [path]
    expected = aw.score(aw.read_fasta(path), k=3, by="file").read_all().to_pylist()
    assert aw.score(path, k=3, by="file").read_all().to_pylist() == expected
    on_dask = aw.read_fasta_dask(path).aw.score(k=3, by="file").compute()
    assert on_dask.to_dict("records") == expected


def test_a_large_tar_is_read_in_its_own_order(genomes, saved, monkeypatch):
    monkeypatch.setattr(archives, "_WINDOW", 1000)
    assert records(saved(packed(as_files(genomes), "tar.gz"))) == list(genomes.items())


def test_an_ncbi_download_gives_its_genomes(saved):
    names = ["A/A_genomic.fna", "A/cds_from_genomic.fna", "A/protein.faa", "B/B_genomic.fna"]
    files = {f"ncbi_dataset/data/{name}": RECORD for name in names}
    files |= {
        "README.md": b"# NCBI Datasets\n\nThis zip archive contains a data package.\n",
        "md5sum.txt": b"0123abcd  ncbi_dataset/data/A/A_genomic.fna\n",
        "ncbi_dataset/data/assembly_data_report.jsonl": b'{"accession": "A"}\n',
        "ncbi_dataset/data/dataset_catalog.json": b'{\n"apiVersion": "V2"\n}\n',
    }
    with pytest.warns(UserWarning, match=r"left out 2 of its files: .*cds_from.*protein\.faa';"):
        found = records(saved(packed(files)))
    assert [name[18:] for name, _ in found] == [names[0], names[3]]


@pytest.mark.parametrize("kind", KINDS)
def test_damage_is_an_error(kind, genomes, saved):
    data = packed(as_files(genomes), kind)
    forms = [data[: len(data) // 3], data[:-9]]
    if kind == "tar":  # cut between two members, and a damaged header
        forms[1:] = [data[:3584], data[:3584] + b"x" + data[3585:]]
    else:
        forms += [data[:200] + bytes(20) + data[220:], data[:12]]
    for form in forms:
        with pytest.raises(ValueError, match="truncated or corrupt"):
            records(saved(form))


@pytest.mark.parametrize("kind", ["zip", "tar.gz"])
def test_expansion_and_nesting_are_limited(kind, saved):
    huge = b">a\n" + b"A" * 20_000_000
    for files in ({"a.fa": huge}, {"a.fa.gz": gzip.compress(huge, 1)}):
        with pytest.raises(ValueError, match="more than 200 times its size"):
            records(saved(packed(files, kind)))
    twice = packed({"inner.zip": packed({"a.fa": RECORD})}, kind)
    assert records(saved(twice)) == [("inner.zip/a.fa", EXAMPLE)]
    with pytest.raises(ValueError, match="nested more than 2 deep"):
        records(saved(packed({"outer": twice}, kind)))


def test_links_stay_inside_the_archive(saved):
    outside = str(saved(RECORD, "outside.fa"))
    with pytest.raises(ValueError, match=r"b\.fa is a link"):
        records(saved(packed({"a.fa": RECORD, "b.fa": outside}, "tar")))
    with pytest.warns(UserWarning, match="seems to repeat"):
        assert len(records(saved(packed({"a.fa": RECORD, "x/b.fa": "../a.fa"}, "tar")))) == 2


def test_a_name_twice_is_an_error(saved):
    with pytest.raises(ValueError, match=r"holds 'a\.fa' twice"):
        records(saved(packed({"a.fa": RECORD, "./a.fa": RECORD})))


def test_a_glob(saved, tmp_path):
    for name in ("g10.fa", "g2.fa", "other.fa", "g[2].fa"):
        saved(RECORD, name)
    found = aw.read_fasta(tmp_path / "g[0-9]*.fa")["file"].to_pylist()
    assert found == [str(tmp_path / "g2.fa"), str(tmp_path / "g10.fa")]
    assert aw.read_fasta(tmp_path / "g[2].fa").column_names[0] == "id"
    with pytest.raises(FileNotFoundError, match="no file matches"):
        aw.read_fasta(tmp_path / "*.fq")
