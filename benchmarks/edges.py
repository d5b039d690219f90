"""Right answers at the edges: real files give no warning, and columns pass 2 GiB and 4 GiB."""

import tempfile
import time
import warnings
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import inputs
import pyarrow as pa
from measuring import COMMAND, agree, at_most, drain, heading, row, run, run_python

import aw_frames as aw
from aw_frames.engine import rows
from aw_frames.engine import run as engine
from aw_frames.engine.evidence import Watch

_REAL_FILES = {
    "vt-examples": ["vt/examples/ref/20.fa.gz"],
    "ragout-examples": ["ragout/examples/*/references", "ragout/examples/*/*.fasta.gz"],
    "mmseqs2-examples": ["mmseqs2/example-data/*.fasta.gz"],
    "seqkit-examples": [
        f"seqkit-examples/tests/{x}" for x in ("hairpin.fa.gz", "mature.fa.gz", "*.fq.gz")
    ],
    "any2fasta-examples": ["any2fasta/examples/test.f[nq]*", "any2fasta/examples/test.[ces]*"],
}
# The records, the letters, and how often GAATTC occurs.
_ANNOTATED = {"test.gbk.gz": (75, 4_594_734, 3623), "test.gff.gz": (226, 4_930_819, 662)}


def guesses() -> None:
    """Read real files with warnings as errors, and time the look at every row."""
    paths = [
        path
        for package, patterns in _REAL_FILES.items()
        for x in patterns
        for path in inputs.examples(package, x)
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for path in paths:
            drain(aw.score(path, k=3, pool=True))
        for name, expected in _ANNOTATED.items():
            (path,) = inputs.examples("any2fasta-examples", f"any2fasta/examples/{name}")
            records = aw.read_fasta(path)["sequence"].to_pylist()
            sites = aw.score(path, ["GAATTC"], pool=True).read_all()["f"][0].as_py()
            agree((len(records), sum(map(len, records)), sites), expected, name)
    print(f"\n{len(paths) + len(_ANNOTATED)} real files and folders gave no warning.")
    heading("Work", "Seconds", "In the checks", "Share", "Target")
    works = {
        "chromosome 20, k=8": (inputs.chromosome(), {"k": 8, "rho": -10}),
        "20,000 proteins, k=3": (inputs.proteins(), {"k": 3, "rho": -1.5}),
        "1,000,000 reads, k=4": (inputs.reads(), {"k": 4, "rho": -2}),
    }
    for name, (column, options) in works.items():
        whole, checks = min(_timed_checks(column, options) for _ in range(7))
        row(name, whole, checks, checks / whole, at_most(checks / whole, 0.03))


def _timed_checks(column: pa.Array, options: dict[str, float]) -> tuple[float, float]:
    spent = [0.0]

    def timed(function):
        def call(*arguments):
            before = time.perf_counter()
            result = function(*arguments)
            spent.append(time.perf_counter() - before)
            return result

        return call

    with ExitStack() as patches:
        for owner, name in ((Watch, "checked"), (engine, "first_letters"), (rows, "checked")):
            patches.enter_context(patch.object(owner, name, timed(getattr(owner, name))))
        before = time.perf_counter()
        drain(aw.avoided(column, threads=1, **options))
        return time.perf_counter() - before, sum(spent)


_LARGE = """
import numpy as np, pandas as pd, polars as pl, pyarrow as pa, dask.dataframe as dd
from pyarrow import feather
sizes = {sizes}
letters = np.tile(np.frombuffer(b"ACGT", np.uint8), sum(sizes))
offsets = pa.py_buffer(4 * np.cumsum([0, *sizes]))
column = pa.LargeStringArray.from_buffers(len(sizes), offsets, pa.py_buffer(letters))
table, named = pa.table({{"sequence": column}}), {{"words": ["ACG"]}}
print([int(count) for count in {surface}])
"""
_SURFACES = {
    "function": "aw.score(column, **named).read_pandas()['f']",
    "pandas": "table.to_pandas().aw.score(**named)['f']",
    "polars": "pl.DataFrame(table).aw.score(**named)['f']",
    "lazy": "pl.LazyFrame(table).aw.score(**named).collect()['f']",
    "expression": "pl.DataFrame(table).select(pl.first().aw.score(**named).list.first())"
    ".unnest('sequence')['f']",
    "Dask": "dd.from_pandas(table.to_pandas(), 1).aw.score(**named).compute(scheduler='sync')['f']",
}
_REPEATS = {
    "one row over 2 GiB": [2**29 + 9],
    "4,200 rows, over 4 GiB": [2**18 - 100 + number for number in range(4200)],
    "three rows, over 4 GiB": [2**29 + 9, 5, 2**29 + 1],
}


def large_columns() -> None:
    """Count a word in columns whose offsets pass 31 and 32 bits, on every surface."""
    heading("Seconds, whole process", *_SURFACES, "command")
    for name, sizes in _REPEATS.items():
        times = []
        for surface, code in _SURFACES.items():
            done = run_python(_LARGE.format(sizes=sizes, surface=code))
            agree(done.output, str(sizes), f"{name} through {surface}")
            times.append(done.seconds)
        with tempfile.TemporaryDirectory(dir=inputs.FOLDER) as folder:
            path = Path(folder, "large.arrow")
            write = f"[feather.write_feather(table, '{path}') or 0]"
            run_python(_LARGE.format(sizes=sizes, surface=write))
            done = run([*COMMAND, "score", path, "--words", "ACG"])
        agree([int(line.split()[2]) for line in done.output.splitlines()[1:]], sizes, name)
        row(name, *times, done.seconds)
