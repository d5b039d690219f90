"""Run the benchmark, or the sections named: ``python benchmarks/run.py [SECTION ...]``.

It prints Markdown tables, and stops if any results disagree.
"""

import argparse
import time
from importlib.metadata import version

import analyses
import comparisons
import edges
import inputs
import jobs
import mammal
import paper
import scale
import speed

SECTIONS = {
    section.__name__: section
    for section in (
        *(jobs.whole_jobs, jobs.cliffs, mammal.mammal),
        *(speed.in_memory, speed.from_file, speed.threads, speed.worst_cases, speed.start_up),
        *(scale.memory, paper.experiments, scale.streaming, scale.large_chromosome, scale.cluster),
        *(analyses.models, comparisons.comparisons),
        *(edges.guesses, edges.large_columns),
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"from {', '.join(SECTIONS)}")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(unknown)}")
    inputs.FOLDER.mkdir(exist_ok=True)
    libraries = ("numba", "numpy", "pyarrow", "pandas", "polars", "dask", "pydivsufsort")
    print(", ".join(f"{name} {version(name)}" for name in libraries))
    for name in names:
        started = time.perf_counter()
        SECTIONS[name]()
        print(f"\n({name} took {time.perf_counter() - started:.0f} s)")
