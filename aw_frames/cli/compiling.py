"""Compile ahead of need, by running small queries: all of them, or the one that is about to run."""

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from aw_frames import verbs
from aw_frames.cli.arguments import parse
from aw_frames.results.writers import WRITERS
from aw_frames.runtime.cache_folders import is_cached, writable_folder
from aw_frames.runtime.workers import usable_cores
from aw_frames.sources.dispatch import open_source

_LONG, _VERY_LONG = 300_000, 9_000_000  # past the sizes at which routes change
_ALL_EXTRAS = ["palindrome", "p_adj", "z"]


def _random(letters: str, length: int) -> str:
    codes = np.random.default_rng(0).integers(len(letters), size=length)
    return np.frombuffer(letters.encode("utf-32-le"), "<u4")[codes].tobytes().decode("utf-32-le")


def _in_process(call: str, *arguments: str) -> list[str]:
    code = f"import sys; from aw_frames.cli import compiling; compiling.{call}"
    return [sys.executable, "-c", code, *arguments]


@contextmanager
def compiling_beside(arguments: list[str], threads: int | None) -> Iterator[None]:
    """On first use, let a second process compile the search while this one compiles the reader."""
    if (
        (threads or usable_cores()) == 1
        or is_cached("aw_frames.letters.byte_codes")
        or not writable_folder()
    ):
        yield
        return
    silent = subprocess.DEVNULL
    command = _in_process("rehearse(sys.argv[1:])", *arguments)
    with subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent) as helper:
        try:
            yield
        finally:
            helper.kill()


def rehearse(arguments: list[str]) -> None:
    """Run a command's query on made-up bases."""
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    from aw_frames.engine.run import start  # Numba

    asked = parse(arguments)[0]
    assert asked is not None
    query = replace(asked, by=None, keep=None, column=None, threads=1)
    bases = _random("ACGT", _LONG) + "ACGTA" * (_LONG // 5)
    next(start(query, open_source(bases, query))[1], None)


def compile_all() -> Path:
    """Fill the cache for every route, and return its folder."""
    if not (folder := writable_folder()):
        raise OSError("no folder for compiled code can be written; set NUMBA_CACHE_DIR to one")
    commands = [_in_process(f"run_routes({number})") for number in range(len(_ALPHABETS))]
    with ThreadPoolExecutor(usable_cores()) as pool:
        for done in pool.map(
            lambda x: subprocess.run(x, capture_output=True, check=False), commands
        ):
            if done.returncode:
                raise OSError(f"compiling failed: {done.stderr.decode().strip().splitlines()[-1]}")
    if not is_cached("aw_frames.sources.fasta.scanner"):
        raise OSError(f"{folder} did not take the compiled code; make room, or set NUMBA_CACHE_DIR")
    return folder


# One for each type of code and of symbol that kernels are compiled for.
_ALPHABETS = ("ACGT", "MKLEW", "".join(map(chr, range(0x400, 0x520))), "αβγδε")


def run_routes(number: int) -> None:
    """Take every route with one of the alphabets."""
    warnings.simplefilter("ignore")
    letters = _ALPHABETS[number]
    short, long = _random(letters, 600), _random(letters, _LONG)
    periodic = (letters[0] * 700 + letters[1]) * 500 + letters  # runs out of budget
    is_dna = letters == "ACGT"
    shared: list[dict[str, Any]] = [
        {"extra": _ALL_EXTRAS[not is_dna :]},
        {"circular": True, "pool": True},
    ]
    shared += [{"strand": "both"}] * is_dna
    readers = []
    for options in shared:
        for data in ([short], [long], [periodic, letters * 2]):
            readers += [verbs.avoided(data, rho=-0.5, k=k, **options) for k in (3, 11, (3, 40))]
            readers.append(verbs.score(data, [letters[:3], letters[0] * 25], **options))
    windows: dict[str, Any] = {"window": 300, "step": 9}
    readers += [
        verbs.avoided(periodic, rho=-0.5, sort=False),
        verbs.score(short, [letters[:3]], **windows),
    ]
    few = len(letters) <= 256  # the words of three letters are few enough to list
    readers += [
        verbs.score(short, k=2 + few, **windows),
        verbs.score([letters[:3], letters[:2]], k=3),
    ]
    for model in (1, "karlin"):
        extra = ["z", "log10_p"] * (model == 1)
        readers += [verbs.score(short, [letters[:2], letters[0] * 14], model=model, extra=extra)]
        readers += [
            verbs.minimal_absent(x, k=(2, 2 + few), model=model, extra=extra) for x in (short, long)
        ]
    readers.append(verbs.score(short, [letters[:3]], phase=0))
    table = pa.table({"id": ["a"], "sequence": [short]})
    regions = {"chrom": ["a"], "start": [0], "end": [9]}
    readers += [verbs.locate(short, [letters[:2], letters[:3]]), verbs.extract(table, regions)]
    readers += [verbs.absent_from(short, long, k) for k in (3, None)]
    readers += [
        verbs.distances([short, long if few else short], metric)
        for metric in ("lw", "tetra")[: 1 + is_dna]
    ]
    if is_dna:
        readers.append(verbs.minimal_absent(long, model=1, only="palindromes", extra="enzymes"))
        readers.append(verbs.minimal_absent(long, model=1))
        very_long = _random(letters, _VERY_LONG)
        readers += [verbs.avoided(very_long, rho=-9, k=k) for k in (8, 11, None)]
        readers += [
            verbs.score(x, ["GANTC", "A" + "N" * 12], extra=_ALL_EXTRAS) for x in (short, long)
        ]
        readers.append(
            verbs.score(long, ["ANA"] + [long[n : n + 9] for n in range(140_000)], extra="z")
        )
        _read_and_write(long)
    for reader in readers:
        for _ in reader:
            pass


def _read_and_write(bases: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "in.fa")
        path.write_text(f">s\n{bases}")
        with path.with_suffix(".tsv").open("wb") as file:
            WRITERS[".tsv"](verbs.minimal_absent(path), file, 1)
