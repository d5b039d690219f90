"""Memory, large inputs and Dask. Each case runs in a process of its own."""

import gzip
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import inputs
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from measuring import (
    Finished,
    agree,
    at_least,
    at_most,
    best_times,
    dask_client,
    heading,
    row,
    run_python,
)

import aw_frames as aw

_CHROMOSOME_LETTERS = 63_025_520
_DRAIN = "print(sum(map(len, aw.{})))"
_GENOMES = 160


def memory() -> None:
    """Measure peak memory beyond that of importing Numba, pyarrow and the package."""
    heading("Chromosome 20 from a file", "Peak (MB)", "Imports (MB)", "Bytes a letter", "Target")
    force = "from aw_frames.core import planner\n"
    force += "planner.choose_route = lambda *_: planner.Route.SUFFIX_ARRAY\n"
    force += "from aw_frames.engine import word_scores\n"
    force += "word_scores.LETTERS_FOR_PACKING = float('inf')\n"
    cases = {
        "k=8, rho=-10": ("", "k=8, rho=-10", 2),
        "all lengths, rho=-10": ("", "rho=-10", 6),
        "suffix-array route, rho=-1, unsorted": (force, "rho=-1, sort=False", 14),
    }
    imports = run_python("").peak_bytes
    for name, (setup, options, limit) in cases.items():
        code = setup + _DRAIN.format(
            f"avoided(Path('{inputs.chromosome_file()}'), {options}, threads=1)"
        )
        run_python(code)  # compiles
        peak = run_python(code).peak_bytes
        each = (peak - imports) / _CHROMOSOME_LETTERS
        row(name, round(peak / 1e6), round(imports / 1e6), each, at_most(each, limit))


def _piped(producer: str, code: str) -> Finished:
    writer = [sys.executable, "-c", f"import sys; write = sys.stdout.buffer.write\n{producer}"]
    with subprocess.Popen(writer, stdout=subprocess.PIPE) as pipe:
        return run_python(code, stdin=pipe.stdout)


def _genomes(count: int) -> Iterator[pa.Table]:
    letters = inputs.letters_of(inputs.ecoli())
    for number in range(count):
        sequence = inputs.column_of(inputs.mutated(letters, 0.01, number))
        yield pa.table({"id": [f"genome{number}"], "sequence": sequence})


def streaming() -> None:
    """Show that memory does not grow with the input, at k=8 and rho=-10."""
    heading("Input", "Letters", "Seconds", "Peak (MB)", "Target")
    with tempfile.TemporaryDirectory(dir=inputs.FOLDER) as name:
        folder, output = Path(name), Path(name) / "_words.parquet"

        def report(what: str, letters: int, done: Finished) -> None:
            megabytes = done.peak_bytes / 1e6
            row(what, f"{letters:,}", done.seconds, round(megabytes), at_most(megabytes, 600))

        def to_parquet(data: str, more: str = "") -> str:
            return f"aw.write_parquet(aw.avoided({data}, k=8, rho=-10{more}), '{output}')"

        copies = f"data = open('{inputs.chromosome_file()}', 'rb').read()\n"
        copies += "for _ in range(48): write(data)"
        run_python(to_parquet(f"Path('{inputs.ECOLI}')"))  # compiles
        report(
            "FASTA, per record", 48 * _CHROMOSOME_LETTERS, _piped(copies, to_parquet("Path('-')"))
        )
        agree(pq.read_metadata(output).num_rows, 48 * 2462, "48 copies of chromosome 20")
        pooled = to_parquet("Path('-')", ", pool=True")
        report("FASTA, pooled", 48 * _CHROMOSOME_LETTERS, _piped(copies, pooled))

        length = 4200 << 20
        record = "write(b'>one\\nC')\nfor _ in range(4200): write(b'A' * (1 << 20))"
        done = _piped(record, "print(aw.score(Path('-'), ['A' * 8]).read_all()['f'][0])")
        agree(int(done.output), length - 7, "the count of AAAAAAAA")
        report("one FASTA record, `C A^n`", length + 1, done)

        lazy = f"import polars as pl; pl.scan_parquet('{folder}/g*')"
        sources = {
            "Parquet folder, per row": to_parquet(f"Path('{folder}')"),
            "Parquet folder, pooled": to_parquet(f"Path('{folder}')", ", pool=True"),
            "Parquet folder, by id": to_parquet(f"Path('{folder}')", ", by='id'"),
            "LazyFrame": f"{lazy}.aw.avoided(k=8, rho=-10).sink_parquet('{output}')",
        }
        for number, genome in enumerate(_genomes(648), 1):
            pq.write_table(genome, folder / f"g{number}.parquet", compression="zstd")
            for what, code in sources.items() if number in (65, 648) else ():
                report(what, number * len(inputs.ecoli()[0].as_buffer()), run_python(code))


def large_chromosome() -> None:
    """Run all lengths on four diverged copies of chromosome 20, joined."""
    letters = inputs.letters_of(inputs.chromosome())
    heading("All lengths, rho=-10", "Letters", "Words", "Seconds", "Peak (MB)")
    with tempfile.TemporaryDirectory(dir=inputs.FOLDER) as folder:
        path = Path(folder) / "large.fa"
        copies = np.concatenate([inputs.mutated(letters, 0.02, seed) for seed in range(0, 8, 2)])
        path.write_bytes(b">large\n" + copies.tobytes())
        run_python(_DRAIN.format(f"avoided(Path('{inputs.ECOLI}'), rho=-10)"))  # compiles
        for threads in (1, 2):
            done = run_python(_DRAIN.format(f"avoided(Path('{path}'), rho=-10, threads={threads})"))
            figures = f"{int(done.output):,}", done.seconds, round(done.peak_bytes / 1e6)
            row(f"threads={threads}", f"{len(copies):,}", *figures)


def cluster() -> None:
    """Compare two Dask workers with one, from gzipped FASTA files to partitioned Parquet."""
    heading("Work", "One worker (s)", "Two (s)", "Times as fast", "Target")
    with (
        tempfile.TemporaryDirectory(dir=inputs.FOLDER) as name,
        dask_client(1) as small,
        dask_client(2) as large,
    ):
        folder = Path(name)
        for number, genome in enumerate(_genomes(_GENOMES)):
            with gzip.open(folder / f"g{number}.fa.gz", "wb", compresslevel=1) as file:
                file.write(f">genome{number}\n{genome['sequence'][0]}\n".encode())
        for label, k in (("k=8", 8), ("all lengths", None)):
            words = aw.read_fasta_dask(folder, files_per_partition=4).aw.avoided(k=k, rho=-10)
            output = folder / f"_{k}"
            write = words.to_parquet(output, write_index=False, compute=False)
            times = best_times(
                *(lambda c=c, w=write: c.compute(w).result() for c in (small, large)), rounds=3
            )
            expected = aw.avoided(folder, k=k, rho=-10, keep="id").read_all().sort_by("id")
            found = pq.read_table(output).sort_by("id")
            agree(found.to_pylist(), expected.to_pylist(), "Dask and one machine")
            ratio = times[0] / times[1]
            row(f"{_GENOMES} genomes, {label}, rho=-10", *times, ratio, at_least(ratio, 1.6))
