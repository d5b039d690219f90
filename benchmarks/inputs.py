"""The benchmark's inputs: real ones from Debian's example packages, and generated ones."""

import gzip
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
from isal import igzip

import aw_frames as aw

FOLDER = Path(__file__).parent / "data"
ECOLI = Path(__file__).parent.parent / "examples" / "data" / "ecoli_k12.fa.gz"
DNA, PROTEIN = b"ACGT", b"ACDEFGHIKLMNPQRSTVWY"
COPIES_IN_MAMMAL, _DIVERGENCE = 48, 0.1


def _from_debian(package: str, member: str) -> Path:
    unpacked = FOLDER / package
    if not (unpacked / member).exists():
        FOLDER.mkdir(exist_ok=True)
        subprocess.run(["apt-get", "download", package], cwd=FOLDER, check=True)
        for archive in FOLDER.glob(f"{package}_*.deb"):
            subprocess.run(["dpkg", "-x", archive, unpacked], check=True)
            archive.unlink()
    return unpacked / member


def examples(package: str, pattern: str) -> list[Path]:
    """Return some files of one of Debian's example packages."""
    return sorted(_from_debian(package, "usr/share/doc").glob(pattern))


def kmc() -> str:
    """Return the path of the k-mer counter KMC."""
    return shutil.which("kmc") or str(_from_debian("kmc", "usr/bin/kmc"))


def chromosome_file() -> Path:
    """Return human chromosome 20 as plain FASTA."""
    plain = FOLDER / "chromosome20.fa"
    if not plain.exists():
        plain.write_bytes(gzip.decompress(chromosome_archive().read_bytes()))
    return plain


def chromosome_archive() -> Path:
    """Return human chromosome 20 as BGZF."""
    return examples("vt-examples", "vt/examples/ref/20.fa.gz")[0]


def mammal_file() -> Path:
    """Join diverged copies of chromosome 20, so that each family of repeats is as large as ours."""
    path = FOLDER / "mammal.fa.gz"
    if not path.exists():
        letters, unfinished = letters_of(chromosome()), path.with_suffix("")
        with igzip.open(unfinished, "wb", compresslevel=1) as file:
            for number in range(COPIES_IN_MAMMAL):
                file.write(b"" if number % 2 else b"\n>chr%d\n" % number)
                file.write(mutated(letters, _DIVERGENCE, 2 * number).data)
        unfinished.rename(path)
    return path


def genome_folder() -> Path:
    """Return a folder of 96 gzipped genomes: six copies each of 16."""
    folder = FOLDER / "genomes"
    if not folder.exists():
        folder.mkdir()
        for path in examples("ragout-examples", "ragout/examples/*/references/*.gz"):
            for copy in range(6):
                shutil.copy(path, folder / f"{copy}_{path.name}")
    return folder


def zipf_tokens(length: int) -> pa.Array:
    """Return one row of tokens whose frequencies fall as those of words do."""
    tokens = np.random.default_rng(0).zipf(1.2, length) % 50_000
    return pa.LargeListArray.from_arrays([0, length], tokens)


def _sequences(path: Path) -> pa.Array:
    return aw.read_fasta(path)["sequence"].combine_chunks()


@cache
def chromosome() -> pa.Array:
    """Return human chromosome 20."""
    return _sequences(chromosome_file())


@cache
def ecoli() -> pa.Array:
    """Return the genome of E. coli K-12."""
    return _sequences(ECOLI)


@cache
def proteins() -> pa.Array:
    """Return 20,000 proteins."""
    member = "usr/share/doc/mmseqs2/example-data/DB.fasta.gz"
    return _sequences(_from_debian("mmseqs2-examples", member))


def letters_of(column: pa.Array) -> np.ndarray:
    """Return a copy of all letters of a column, as bytes."""
    size = np.frombuffer(column.buffers()[1], np.int64)[len(column)]
    return np.frombuffer(column.buffers()[2], np.uint8)[:size].copy()


def column_of(letters: np.ndarray, rows: int = 1) -> pa.Array:
    """Cut bytes into rows of equal length."""
    offsets = np.arange(rows + 1) * (len(letters) // rows)
    return pa.LargeStringArray.from_buffers(rows, pa.py_buffer(offsets), pa.py_buffer(letters))


def reads(count: int = 1_000_000, length: int = 150) -> pa.Array:
    """Return reads drawn from random places in E. coli."""
    every = np.lib.stride_tricks.sliding_window_view(letters_of(ecoli()), length)
    return column_of(
        every[np.random.default_rng(0).integers(len(every), size=count)].ravel(), count
    )


def random_letters(length: int, alphabet: bytes = DNA, seed: int = 0) -> np.ndarray:
    """Return uniformly random letters."""
    codes = np.random.default_rng(seed).integers(len(alphabet), size=length, dtype=np.uint8)
    return np.frombuffer(alphabet, np.uint8)[codes]


def mutated(letters: np.ndarray, share: float, seed: int = 0) -> np.ndarray:
    """Return a copy in which a share of the letters is replaced by another base."""
    places = np.random.default_rng(seed).integers(len(letters), size=int(share * len(letters)))
    shifts = np.random.default_rng(seed + 1).integers(1, 4, size=len(places))
    bases, copy = np.frombuffer(DNA, np.uint8), letters.copy()
    changed = bases[(np.searchsorted(bases, letters[places]) + shifts) % 4]
    copy[places] = np.where(letters[places] == ord("N"), ord("N"), changed)
    return copy


def _repeated(unit: bytes, length: int) -> np.ndarray:
    return np.resize(np.frombuffer(unit, np.uint8), length)


def _fibonacci(length: int) -> np.ndarray:
    shorter, longer = b"A", b"AC"
    while len(longer) < length:
        shorter, longer = longer, longer + shorter
    return _repeated(longer, length)


WORST_CASES = {
    "A^n": lambda n: _repeated(b"A", n),
    "(A^m C)^200": lambda n: _repeated(b"A" * (n // 200 - 1) + b"C", n),
    "Fibonacci word": _fibonacci,
    "satellite": lambda n: mutated(_repeated(random_letters(171).tobytes(), n), 0.02),
}
