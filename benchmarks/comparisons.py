"""``locate``, ``absent_from``, ``distances`` and ``extract``: published values, time and memory."""

import csv
from collections import Counter
from functools import partial
from pathlib import Path

import inputs
import numpy as np
import pyarrow as pa
from measuring import RATIO_COLUMNS, agree, at_most, compare, heading, row, run_python, work_of
from pydivsufsort import divsufsort

import aw_frames as aw

_DISTANCES = Path(__file__).parent.parent / "tests" / "expected" / "distances.tsv"
_ONLY_IN_G27 = {
    True: [1, 87, 1315, 14606, 76550, 153600, 145949],
    False: [1, 89, 1548, 18230, 116678, 368633, 702272],
}
_TOLERANCES = {"tetra": 1e-4, "delta": 1e-5}
_VIRUSES_AGAINST_HOST = """
import inputs
viruses = inputs.column_of(inputs.random_letters(30_000_000), 1000)
print(sum(map(len, aw.absent_from(viruses, Path("{}"), k=12, strand="both"))))
"""
_MANY_PAIRS = """
import inputs
print(sum(map(len, aw.distances(inputs.column_of(inputs.random_letters(10**8), 10_000)))))
"""


def _strain(name: str) -> pa.Array:
    (path,) = inputs.examples("ragout-examples", f"ragout/examples/*/references/{name}.fasta.gz")
    return aw.read_fasta(path)["sequence"].combine_chunks()


def _distance(one: str, other: str, metric: str) -> float:
    pair = pa.concat_arrays([_strain(one), _strain(other)])
    return aw.distances(pair, metric).read_all()["distance"][0].as_py()


def _check_values() -> None:
    for minimal, expected in _ONLY_IN_G27.items():
        words = aw.absent_from(_strain("G27"), _strain("ELS37"), (1, 12), minimal).read_all()
        lengths = Counter(map(len, words["word"].to_pylist()))
        agree(lengths, dict(enumerate(expected, 6)), "the words of G27 that ELS37 lacks")
    agree(round(_distance("ELS37", "G27", "lw"), 6), 26512.035072, "LW and scMAW")
    for pair in csv.DictReader(_DISTANCES.read_text().splitlines(), delimiter="\t"):
        for metric, tolerance in _TOLERANCES.items():
            error = _distance(pair["a"], pair["b"], metric) - float(pair[metric])
            agree(abs(error) < tolerance, True, f"{metric} of {pair['a']} and {pair['b']}")
    (annotated,) = inputs.examples("any2fasta-examples", "any2fasta/examples/test.gbk.gz")
    genes = aw.extract(annotated, aw.read_regions(annotated, "CDS")).read_all()["sequence"]
    sites = aw.score(genes, ["GAATTC"], pool=True).read_all()["f"][0].as_py()
    agree((len(genes), sum(map(len, genes.to_pylist())), sites), (4162, 3_631_390, 2777), "genes")


def comparisons() -> None:
    """Time the verbs on one thread, then measure their memory with default options."""
    _check_values()
    heading(*RATIO_COLUMNS)
    sites = work_of(inputs.chromosome(), aw.locate, words=["GAATTC"])
    count = partial(np.bincount, inputs.letters_of(inputs.chromosome()))
    compare(f"`locate`, chromosome 20, GAATTC ({sites():,} rows)", sites, "bincount", count, 1)
    both = pa.concat_arrays([_strain("G27"), _strain("ELS37")])
    suffix_array = partial(divsufsort, inputs.letters_of(both))
    absent = work_of(both[:1], aw.absent_from, reference=both[1:])
    compare("`absent_from`, two *H. pylori*, all lengths", absent, "SA", suffix_array, 3)
    compare("LW of the two", work_of(both, aw.distances, metric="lw"), "SA", suffix_array, 3)
    genomes = pa.chunked_array(250 * list(map(_strain, ("G27", "MG1655-K12", "COL", "N315"))))
    tetra, score = work_of(genomes, aw.distances), work_of(genomes, aw.score, k=4)
    compare("TETRA, 1,000 genomes", tetra, "`score(k=4)`", score, 2)

    heading("Whole process", "Rows", "Seconds", "Peak (MB)", "Target")
    jobs = {
        "1,000 viruses against 3 billion letters, k=12": _VIRUSES_AGAINST_HOST.format(
            inputs.mammal_file()
        ),
        "TETRA of 10,000 sequences": _MANY_PAIRS,
    }
    for name, code in jobs.items():
        done = run_python(code)
        peak = round(done.peak_bytes / 1e6)
        row(name, f"{int(done.output):,}", done.seconds, peak, at_most(peak, 1000))
