"""Time things side by side, and print the results as rows of a Markdown table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import aw_frames as aw

RESULTS = Path(__file__).parent / "results"
COMMAND = [sys.executable, "-m", "aw_frames"]
RATIO_COLUMNS = ("Work", "Seconds", "Peer", "Its seconds", "Ratio", "Target")
_SECONDS_PER_COMPARISON = 4


def best_times(*calls: Callable[[], object], rounds: int = 15) -> list[float]:
    """Take turns between calls, and return each one's shortest time. A first turn warms up."""
    best, started = [float("inf")] * len(calls), time.perf_counter()
    for turn in range(rounds + 1):
        for number, call in enumerate(calls):
            before = time.perf_counter()
            call()
            if turn:
                best[number] = min(best[number], time.perf_counter() - before)
        if (
            time.perf_counter() - started > _SECONDS_PER_COMPARISON * (1 if turn >= 5 else 5)
            and turn >= 2
        ):
            break
    return best


def drain(reader: Iterable[Any]) -> int:
    """Read to the last batch, and return the number of rows."""
    return sum(map(len, reader))


def agree(found: object, expected: object, what: str) -> None:
    """Stop unless two results are equal."""
    if found != expected:
        raise SystemExit(f"results disagree: {what}")


class Finished(NamedTuple):
    """What a process took and printed."""

    seconds: float
    peak_bytes: int
    output: str


def run(command: Sequence[object], **options: Any) -> Finished:
    """Run a process to its end."""
    before = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, check=False, **options)
    if done.returncode:
        raise SystemExit(done.stderr.decode())
    return Finished(time.perf_counter() - before, 0, done.stdout.decode())


_REPORT_PEAK = """
import re, pathlib
print(re.search(r"VmHWM:\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


def run_python(code: str, **options: Any) -> Finished:
    """Run code in a new process, and measure its peak resident memory (Linux)."""
    preamble = "import time, numba, pyarrow.parquet, aw_frames as aw\nfrom pathlib import Path\n"
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), *sys.path]),
    }
    done = run([sys.executable, "-c", preamble + code + _REPORT_PEAK], env=environment, **options)
    *lines, peak = done.output.splitlines()
    return Finished(done.seconds, 1024 * int(peak), "\n".join(lines))


def heading(*columns: str) -> None:
    """Start a table."""
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    """Print a row. Floats get three significant digits."""
    shown = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def at_most(value: float, limit: float) -> str:
    """Describe an upper target."""
    return f"≤ {limit:g}" + ("" if value <= limit else " **missed**")


def at_least(value: float, limit: float) -> str:
    """Describe a lower target."""
    return f"≥ {limit:g}" + ("" if value >= limit else " **missed**")


def work_of(data: Any, verb: Any = aw.avoided, **options: Any) -> Callable[[], int]:
    """Return a call that runs a verb to its last batch, by default on one thread."""
    return lambda: drain(verb(data, **{"threads": 1, "progress": False, **options}))


def compare(name: str, ours: Callable[[], Any], peer: str, theirs: Any, limit: float) -> None:
    """Print the ratio of two times."""
    own, other = best_times(ours, theirs)
    row(name, own, peer, other, own / other, at_most(own / other, limit))


@contextmanager
def dask_client(workers: int) -> Iterator[Any]:
    """Start worker processes with a thread each, on this machine only."""
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=workers, scheduler_kwargs={"dashboard": False}, **options
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
