"""Speed, as ratios to peers that run in the same process or right beside it."""

import os
import sys
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from operator import call
from typing import Any

import inputs
import numpy as np
import polars as pl
import pyarrow as pa
from measuring import (
    COMMAND,
    RATIO_COLUMNS,
    agree,
    at_least,
    at_most,
    best_times,
    compare,
    heading,
    row,
    run,
    work_of,
)
from pydivsufsort import divsufsort

import aw_frames as aw


def _against(peer: str, column: pa.Array, works: dict[str, tuple[Any, float]]) -> None:
    """Time the peer once for several works on the same letters."""
    theirs = partial({"SA": divsufsort, "bincount": np.bincount}[peer], inputs.letters_of(column))
    other, *times = best_times(theirs, *(work for work, _ in works.values()))
    for (name, (work, limit)), own in zip(works.items(), times, strict=True):
        row(f"{name} ({work():,} rows)", own, peer, other, own / other, at_most(own / other, limit))


def _check_results() -> None:
    """Compare the routes with each other and with an independent count."""
    chromosome = inputs.chromosome()
    dense = aw.avoided(chromosome, k=8, rho=-10).read_all()
    pruned = aw.avoided(chromosome, rho=-10, extra="k").read_all()
    agree(pl.DataFrame(pruned).filter(k=8).drop("k").rows(), pl.DataFrame(dense).rows(), "k=8")
    agree(len(dense), 2462, "the number of words in chromosome 20")
    text, word = chromosome[0].as_py().upper(), pruned["word"][-1].as_py()
    count, at = 0, text.find(word)
    while at >= 0:
        count, at = count + 1, text.find(word, at + 1)
    agree(pruned["f"][-1].as_py(), count, f"the count of {word}")


def in_memory() -> None:
    """Compare with a byte count and with a suffix array."""
    _check_results()
    chromosome, ecoli, proteins = inputs.chromosome(), inputs.ecoli(), inputs.proteins()
    heading(*RATIO_COLUMNS)
    core = work_of(chromosome, k=8, rho=-10)
    _against("bincount", chromosome, {"chromosome 20, k=8, rho=-10": (core, 0.2)})
    table = pa.table({"sequence": chromosome})
    for name, frame in (("pandas", table.to_pandas()), ("polars", pl.DataFrame(table))):
        through = partial(frame.aw.avoided, k=8, rho=-10, threads=1, progress=False)
        agree(len(through()), core(), name)
        compare(f"the same through {name}", through, "the core", core, 1.25)
    both = work_of(chromosome, k=8, rho=-10, strand="both")
    compare("the same on both strands", both, "one strand", core, 1.2)
    works = {
        "chromosome 20, k=21, rho=-10": (work_of(chromosome, k=21, rho=-10), 0.25),
        "chromosome 20, all lengths, rho=-10": (work_of(chromosome, rho=-10), 0.08),
        "the same on both strands": (work_of(chromosome, rho=-10, strand="both"), 0.25),
        "chromosome 20, all lengths, rho=-3": (work_of(chromosome, rho=-3), 0.4),
        "chromosome 20, overabundant, rho=10": (work_of(chromosome, aw.overabundant, rho=10), 0.35),
        "chromosome 20, minimal absent, unsorted": (
            work_of(chromosome, aw.minimal_absent, sort=False),
            1.3,
        ),
    }
    _against("SA", chromosome, works)
    works = {
        "*E. coli*, all lengths, rho=-0.01, unsorted": (work_of(ecoli, rho=-0.01, sort=False), 3),
        "*E. coli*, minimal absent, unsorted": (work_of(ecoli, aw.minimal_absent, sort=False), 3),
    }
    _against("SA", ecoli, works)
    works = {
        "20,000 proteins, k=3, rho=-1.5": (work_of(proteins, k=3, rho=-1.5), 0.5),
        "20,000 proteins, all lengths, rho=-1.5": (work_of(proteins, rho=-1.5), 0.5),
    }
    _against("SA", proteins, works)
    reads = inputs.reads()
    _against("bincount", reads, {"1,000,000 reads, k=4, rho=-2": (work_of(reads, k=4, rho=-2), 4)})


def _faster(name: str, ours: Any, peer: str, theirs: Any, limit: float) -> None:
    own, other = best_times(ours, theirs)
    row(name, own, peer, other, other / own, at_least(other / own, limit))


def from_file() -> None:
    """Compare with KMC, which only counts."""
    heading("Work", "Seconds", "Peer", "Its seconds", "Times as fast", "Target")
    path = inputs.chromosome_file()
    for k in (8, 12):
        with tempfile.TemporaryDirectory() as folder:
            flags = f"-k{k} -b -ci1 -cs1000000000 -fm -t1".split()
            kmc = partial(run, [inputs.kmc(), *flags, path, f"{folder}/counts", folder])
            total = next(x for x in kmc().output.splitlines() if "Total no. of k-mers" in x)
            counted = sum(batch["f"].to_numpy().sum() for batch in aw.score(path, k=k, sort=False))
            agree(counted, int(total.split(":")[1]), f"the number of {k}-mers that KMC counts")
            _faster(f"chromosome 20 from FASTA, k={k}", work_of(path, k=k, rho=-10), "KMC", kmc, 2)


def threads() -> None:
    """Compare two threads with one, and with what the machine gives two independent queries."""
    heading("Work", "One thread (s)", "Two (s)", "Times as fast", "Target", "Two at once")
    works = {
        "chromosome 20, k=8": partial(work_of, inputs.chromosome(), k=8, rho=-10),
        "chromosome 20, all lengths": partial(work_of, inputs.chromosome(), rho=-10),
        "proteins, k=3": partial(work_of, inputs.proteins(), k=3, rho=-1.5),
        "proteins, all lengths": partial(work_of, inputs.proteins(), rho=-1.5),
    }
    for name, work in works.items():
        agree(work(threads=2)(), work()(), f"{name} on two threads")
        one, two, both = best_times(work(), work(threads=2), partial(_twice, work()), rounds=40)
        row(name, one, two, one / two, at_least(one / two, 1.7), 2 * one / both)


def _twice(work: Callable[[], int]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(call, [work, work]))


def worst_cases() -> None:
    """Compare 10 million letters with 1 million."""
    heading("Sequence", "k", "rho", "1M letters (s)", "10M letters (s)", "Ratio", "Target")
    warnings.simplefilter("ignore")
    for name, make in inputs.WORST_CASES.items():
        columns = [inputs.column_of(make(length)) for length in (10**6, 10**7)]
        for k, rho in product((12, None), (-10, -0.5)):
            short, long = best_times(
                *(work_of(column, k=k, rho=rho) for column in columns), rounds=5
            )
            row(name, k or "all", rho, short, long, long / short, at_most(long / short, 15))
    make = inputs.WORST_CASES["satellite"]
    heading("Satellite, all lengths, rho=-10", "Seconds", "Nanoseconds a letter")
    for length in (10**6, 3 * 10**6, 10**7, 3 * 10**7):
        (seconds,) = best_times(work_of(inputs.column_of(make(length)), rho=-10), rounds=5)
        row(f"{length:,} letters", seconds, seconds / length * 1e9)


def start_up() -> None:
    """Compare the whole command with importing its libraries."""
    heading("Whole command", "Seconds", "Peer", "Its seconds", "Ratio", "Target")
    command = [*COMMAND, "avoided", inputs.ECOLI, "-k", 6, "--rho", -10]
    imports = partial(run, [sys.executable, "-c", "import numba, pyarrow.parquet"])

    def first_use() -> None:
        with tempfile.TemporaryDirectory() as empty:
            run(command, env={**os.environ, "NUMBA_CACHE_DIR": empty})

    compare("*E. coli*, k=6, cached", partial(run, command), "imports", imports, 2)
    compare("the same on first use", first_use, "imports", imports, 7)
