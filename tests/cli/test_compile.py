"""After ``aw-frames compile``, nothing is compiled."""

import pytest
from support import ECOLI, run_python

QUERIES = f"""
import warnings, pandas as pd, aw_frames as aw
from pathlib import Path
from numba.core import event
from aw_frames.cli.main import main
warnings.simplefilter("ignore")
genome, text = Path({str(ECOLI)!r}), "Ships sail at dawn, é語 " * 40
with event.install_recorder("numba:compile") as compiled:
    for options in (dict(k=6), dict(strand="both", extra="p_adj"), dict(k=13, circular=True)):
        aw.avoided(genome, rho=-10, **options).read_all()
    aw.score(genome, ["CCWGG", "AACNNNNNNGTGC"], extra="z").read_all()
    aw.score(genome, ["GAATTC"], window=10**6, step=10**5).read_all()
    for data in ("MKVLLEEQPFANA" * 9, text, text.encode(), [list(range(400)) * 2], [text.split()]):
        aw.minimal_absent(data).read_all()
        aw.overabundant(data, k=3, rho=1, circular=True).read_all()
    pd.Series(["ACGTTGCA" * 50] * 9).aw.minimal_absent(pool=True)
    main(["score", str(genome), "-k", "9", "-o", "words.tsv"])
print(sorted({{found.data["dispatcher"].__name__ for _, found in compiled.buffer}}))
"""


@pytest.mark.xdist_group("compile")
def test_no_route_is_left_to_compile(command, tmp_path):
    status, output, _ = command("compile")
    assert (status, output[:19]) == (0, "compiled code is in")
    assert run_python(QUERIES, cwd=tmp_path) == "[]\n"
