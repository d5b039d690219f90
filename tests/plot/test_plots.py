"""The plots draw the result's numbers and mark its absent and palindromic words."""

import io
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from support import ECOLI, EXAMPLE, may_be_too_short

import aw_frames as aw

PLOTS = [aw.plot.top, aw.plot.observed_expected, aw.plot.heatmap, aw.plot.track]
FRAME = pd.DataFrame({"id": ["$x^$", "b"], "seq": [EXAMPLE * 2, "ATTAACGGCCATAT" * 2]})


def drawn(plot, result, **options):
    ax = Figure().subplots()
    assert plot(result, ax=ax, **options) is ax
    ax.figure.savefig(io.BytesIO())
    return ax


def texts(items):
    return [item.get_text() for item in items]


@pytest.mark.parametrize("plot", PLOTS)
def test_any_result_and_the_marks(plot):
    options = {"words": ["CGCG", "CGCGC", "ATT"], "window": 20, "step": 6}
    polars = pl.DataFrame(FRAME)
    for result in (
        aw.score(FRAME, **options),
        FRAME.aw.score(**options),
        polars.aw.score(**options),
        polars.lazy().aw.score(**options),
    ):
        legend = " ".join(texts(drawn(plot, result).get_legend().get_texts()))
        assert ("palindrome" in legend, "absent" in legend) == (True, True)


@may_be_too_short
@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.parametrize("rho", [-0.2, -99])
@pytest.mark.parametrize("row", ["a$b_$ab$\n$_", b"ab\xffacab", [1, 2, 3, 1, 3, 2, 2]])
def test_other_alphabets_and_no_rows(plot, rho, row):
    legend = drawn(plot, aw.avoided([row], rho=rho, window=50)).get_legend()
    assert (legend is None) == (rho == -99)


def test_top():
    ax = drawn(aw.plot.top, aw.avoided(EXAMPLE, k=3, rho=-0.4, sort=False), n=2)
    assert texts(ax.get_yticklabels()) == ["TCG", "TGC"]
    assert [bar.get_width() for bar in ax.patches] == [-0.75, -2 / 3]


def test_heatmap_is_the_pivot():
    result = FRAME.aw.score(k=3)
    ax = drawn(aw.plot.heatmap, result, n=5)
    pivot = result.pivot(index="id", columns="word", values="std")
    cells = pivot.loc[texts(ax.get_yticklabels()), texts(ax.get_xticklabels())]
    np.testing.assert_array_equal(ax.images[0].get_array(), cells)


def test_track_follows_the_windows():
    result = aw.score(EXAMPLE * 3, ["TCG", "GTG"], window=16).read_pandas()
    line = drawn(aw.plot.track, result, words="TCG").lines[0]
    assert line.get_xydata().tolist() == [[8, -0.75], [24, -0.75], [40, -0.75]]
    with pytest.raises(ValueError, match="window="):
        aw.plot.track(aw.score(EXAMPLE, k=3))


def test_the_command_draws_too(command, tmp_path):
    status, output, _ = command(
        "avoided", ECOLI, "-k", 6, "--rho", -10, "--plot", tmp_path / "a.svg"
    )
    assert (status, output.count("\n")) == (0, 29)
    assert "GGCGCC" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_a_heatmap_of_many_files_can_be_read(random):
    kinds = {"E.Coli": "AAACGT", "H.Pylori": "ACGGGT"}
    names = [f"{kind}/s{number}" for number in range(48) for kind in kinds]
    frame = pd.DataFrame(
        {
            "file": [f"/data/all/{name.replace('/', '/references/')}.fasta.gz" for name in names],
            "seq": [kinds[name.split("/")[0]] * random.randint(50, 60) for name in names],
        }
    )
    ax = Figure(label="aw_frames", layout="constrained").subplots()
    aw.plot.heatmap(frame.aw.avoided(k=3, rho=-1, by="file"), ax=ax)
    ax.figure.draw_without_rendering()
    labels = ax.get_yticklabels()
    assert sorted(texts(labels)) == sorted(names)
    assert len(list(groupby(text[0] for text in texts(labels)))) == 2
    boxes = [label.get_window_extent() for label in labels]
    assert not any(one.overlaps(other) for one, other in pairwise(boxes))
    assert ax.images[0].get_clim()[1] == 0
    assert "not reported" in texts(ax.get_legend().get_texts())


def test_spaces_in_words_are_shown():
    ax = drawn(aw.plot.top, aw.score("the cat sat, quietly", ["at "]))
    assert texts(ax.get_yticklabels()) == ["at␣"]
