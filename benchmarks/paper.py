"""The experiments of Almirantis et al. (2016), on random sequences."""

import warnings
from functools import partial

import inputs
from matplotlib.figure import Figure
from measuring import RESULTS, best_times, drain, heading, row, run_python

import aw_frames as aw

_ALPHABETS = {"dna": inputs.DNA, "protein": inputs.PROTEIN}
_LENGTHS = (3, 4, 6, 8, 12, 16, 32)
_THRESHOLDS = (-0.5, -1, -2, -5, -10, -15)
_MILLIONS = (1, 2, 4, 8, 16, 32, 64, 128)
_GROWING = """
import inputs
column = inputs.column_of(inputs.random_letters({millions} * 10**6, {letters}))
times = []
for _ in range(3):
    before = time.perf_counter()
    aw.avoided(column, k=8, rho=-10, threads=1).read_all()
    times.append(time.perf_counter() - before)
print(min(times))
"""


def _avoided(*arguments: object, **options: object) -> int:
    return drain(aw.avoided(*arguments, threads=1, **options))


def experiments() -> None:
    """Vary k and rho at a million letters, then the length; draw both."""
    warnings.simplefilter("ignore")
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    (*over_k,), (over_time, over_memory) = figure.subplots(2, 2)
    for ax, (name, letters) in zip(over_k, _ALPHABETS.items(), strict=True):
        column = inputs.column_of(inputs.random_letters(10**6, letters))
        for rho in _THRESHOLDS:
            works = (partial(_avoided, column, k=k, rho=rho) for k in _LENGTHS)
            ax.plot(_LENGTHS, best_times(*works, rounds=3), ".-", label=f"rho={rho}")
        ax.set(
            title=f"{name}, 1M letters", xlabel="k", ylabel="seconds", yscale="log", xscale="log"
        )
        ax.set_xticks(_LENGTHS, map(str, _LENGTHS))
        ax.set_xticks([], minor=True)
    figure.legend(*over_k[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)

    heading("k=8, rho=-10", *(f"{millions}M" for millions in _MILLIONS))
    for name, letters in _ALPHABETS.items():
        runs = [run_python(_GROWING.format(millions=n, letters=letters)) for n in _MILLIONS]
        seconds = [float(done.output) for done in runs]
        megabytes = [round(done.peak_bytes / 1e6) for done in runs]
        row(f"{name}, seconds", *seconds)
        row(f"{name}, peak MB", *megabytes)
        over_time.loglog(_MILLIONS, seconds, ".-", label=name)
        over_memory.plot(_MILLIONS, megabytes, ".-", label=name)
    for ax, label in ((over_time, "seconds"), (over_memory, "peak MB, with imports and input")):
        ax.set(title="k=8, rho=-10", xlabel="million letters", ylabel=label)
        ax.legend()
    RESULTS.mkdir(exist_ok=True)
    figure.savefig(RESULTS / "random_sequences.png", dpi=110)
