"""``absent_from`` and ``distances`` against their definitions."""

import math
import statistics
from itertools import combinations

import model_oracle
import oracle
import pandas as pd
import pyarrow as pa
import pytest
from matplotlib.figure import Figure
from support import random_letters, sequence_of
from surfaces import on_frames

import aw_frames as aw
from aw_frames.engine import absence

ALPHABETS = [("dna", "ACGT", "N")] * 4 + [
    ("protein", "MKL", "X"),
    ("text", "abé", "z"),
    (None, [5, 7, 9], [None, 2]),
]


def column(rows, alphabet):
    return pa.array(rows, pa.string() if alphabet else pa.list_(pa.int64()))


def lacking(rows, reference, alphabet, k, minimal, **options):
    ours, theirs = (
        oracle.count(oracle.strands_of(x, alphabet, **options), 99) for x in (rows, reference)
    )
    lengths = range(1, 99) if k is None else range(k[0], k[1] + 1) if isinstance(k, tuple) else k
    words = [word for word in ours if word not in theirs and len(word) in lengths]
    words = [
        x for x in words if not minimal or len(x) == 1 or (x[1:] in theirs and x[:-1] in theirs)
    ]
    return [(word, ours[word]) for word in sorted(words, key=lambda word: (len(word), word))]


@pytest.mark.filterwarnings("ignore:.*it has no letters")
@pytest.mark.parametrize("route", ["planned", "dense-long", "suffix-array"], indirect=True)
def test_absent_from(random, route):
    total = 0
    for alphabet, letters, breaks in ALPHABETS * 12:
        reference = [sequence_of(random, letters, 80, breaks) for _ in range(random.randint(1, 3))]
        rows = [sequence_of(random, letters, 40, breaks), reference[0][3:] + reference[0][:9]]
        k = random.choice([None, None, (1, 3), (2, 4), {1, 3}, (3, 40)])
        options = {
            "k": k,
            "minimal": not k or random.random() < 0.5,
            "circular": random.random() < 0.3,
        }
        options["strand"] = random.choice(["forward", "both"]) if alphabet == "dna" else "forward"
        layout = random.choice([{}, {"pool": True}, {"window": 20, "step": 6, "circular": False}])
        options |= layout
        units = {(): rows} if "pool" in layout else {(n,): [row] for n, row in enumerate(rows)}
        if "window" in layout:
            units = {
                (n, a, b): [x[a:b]]
                for n, x in enumerate(rows)
                for a, b in oracle.windows(len(x), 20, 6)
            }
        expected = [
            (*keys, *x)
            for keys, own in units.items()
            for x in lacking(own, reference, alphabet, **options)
        ]
        found = aw.absent_from(
            column(rows, alphabet), column(reference, alphabet), alphabet=alphabet, **options
        )
        found = [
            (*x[:-2], tuple(x[-2]), x[-1])
            for x in (tuple(row.values()) for row in found.read_all().to_pylist())
        ]
        assert found == expected, (rows, reference, options)
        total += len(found)
    assert total > 1000


def test_long_runs_take_linear_time():
    found = aw.absent_from("A" * 600_000, "C" + "A" * 300_000 + "G").read_all().to_pylist()
    assert found == [{"word": "A" * 300_001, "f": 300_000}]


def test_absent_from_on_every_surface_reads_the_reference_once(
    random, surface, tmp_path, monkeypatch
):
    (tmp_path / "ref.fa").write_text(">r\n" + random_letters(random, "ACGT", 200))
    table = pa.table(
        {"id": list("abc"), "sequence": [random_letters(random, "ACGT", 90) for _ in range(3)]}
    )
    expected, calls, read = (
        aw.absent_from(table, tmp_path / "ref.fa").read_all().to_pylist(),
        [],
        absence.read_reference,
    )
    monkeypatch.setattr(absence, "read_reference", lambda *given: calls.append(1) or read(*given))
    assert surface(table, "absent_from", reference=tmp_path / "ref.fa").to_pylist() == expected
    assert (len(calls), bool(expected)) == (1, True)


def test_what_absent_from_tells():
    protein, dna = "MKLWEFHPQRSDEILV", "GAATCGATTCGACTC"
    for data, reference in ((protein, dna), (dna, protein), ("To be, or not to be", dna)):
        with pytest.raises(ValueError, match="in the reference, row 0: it looks like"):
            aw.absent_from(data, reference).read_all()
    with pytest.warns(UserWarning, match="the reference: it has no letters"):
        assert len(aw.absent_from(dna, ["NN", None]).read_all()) == 4
    with pytest.raises(ValueError, match="minimal=False needs k"):
        aw.absent_from(dna, dna, minimal=False)


def profile(metric, row, alphabet, **options):
    if metric == "lw":
        return {
            x.word
            for x in oracle.analyse(
                "minimal_absent",
                [row],
                k=options.pop("k") or (2, 999),
                alphabet=alphabet,
                **options,
            )
        }
    options |= {"strand": "both", "k": 4 if metric == "tetra" else 2}
    if metric == "delta":
        return [
            f / expected
            for f, expected, _ in model_oracle.analyse("score", [row], "dna", **options).values()
        ]
    words = sorted(oracle.analyse("score", [row], **options))
    spreads = [
        x.E * (x.f_infix - x.f_prefix) * (x.f_infix - x.f_suffix) / max(x.f_infix, 1) ** 2
        for x in words
    ]
    return [
        (x.f - x.E) / math.sqrt(spread) if spread else 0
        for x, spread in zip(words, spreads, strict=True)
    ]


DEFINITIONS = {
    "lw": lambda one, other: sum(len(word) ** -2 for word in one ^ other),
    "delta": lambda one, other: statistics.mean(
        abs(a - b) for a, b in zip(one, other, strict=True)
    ),
    "tetra": lambda one, other: 1 - statistics.correlation(one, other),
}


@pytest.mark.parametrize("route", ["planned", "pruned-long"], indirect=True)
@pytest.mark.parametrize("metric", DEFINITIONS)
def test_distances(random, route, metric):
    for alphabet, letters, breaks in ALPHABETS * 2 if metric == "lw" else ALPHABETS[:2]:
        rows = [sequence_of(random, letters, 70, breaks) for _ in range(4)]
        options = {"circular": random.random() < 0.4, "k": None}
        if metric == "lw":
            options["k"] = random.choice([None, None, (3, 6)])
            options["strand"] = (
                random.choice(["forward", "both"]) if alphabet == "dna" else "forward"
            )
        else:
            rows = [row + random_letters(random, "ACGT", 150) for row in rows]
        found = (
            aw.distances(column(rows, alphabet), metric, alphabet=alphabet, **options)
            .read_all()
            .to_pydict()
        )
        profiles = [profile(metric, row, alphabet, **options) for row in rows]
        assert list(zip(found["row_a"], found["row_b"], strict=True)) == list(
            combinations(range(4), 2)
        )
        assert found["distance"] == pytest.approx(
            [DEFINITIONS[metric](*pair) for pair in combinations(profiles, 2)]
        )


def test_lw_of_very_long_words():
    rows = ["C" + "A" * 300 + "C", "C" + "A" * 290 + "C"]
    expected = DEFINITIONS["lw"](*(profile("lw", row, "dna", k=None) for row in rows))
    assert aw.distances(rows, "lw").read_all()["distance"].to_pylist() == [pytest.approx(expected)]


@on_frames
@pytest.mark.parametrize("options", [{"metric": "lw"}, {"metric": "tetra", "by": "genome"}])
def test_distances_on_every_surface(random, surface, options):
    rows = [random_letters(random, "ACGT", 200) for _ in range(5)]
    table = pa.table({"id": list("abcde"), "genome": [3, 1, 3, 2, 1], "sequence": rows})
    expected = aw.distances(table, **options).read_all()
    assert expected.column_names == [f"{options.get('by', 'id')}_{side}" for side in "ab"] + [
        "distance"
    ]
    assert surface(table, "distances", **options).to_pylist() == expected.to_pylist()


def test_an_undefined_distance_is_null_and_told(random):
    rows = [random_letters(random, "ACGT", 300) for _ in range(2)] + ["AA", None]
    for metric in ("tetra", "delta"):
        with pytest.warns(
            UserWarning, match="the pair 0 2: its distance, and perhaps others, is null"
        ):
            found = aw.distances(rows, metric).read_all()
        assert found["distance"].null_count == 5


def test_the_matrix_is_in_clustered_order():
    names = [f"/data/set/{name}.fa" for name in ("a1", "b1", "a2", "b2")]
    pairs = pd.DataFrame(combinations(names, 2), columns=["file_a", "file_b"])
    pairs["distance"] = [0.1 if a[10] == b[10] else 0.9 for a, b in pairs.to_numpy()]
    ax = aw.plot.distances(pairs, ax=Figure().subplots())
    assert [label.get_text()[0] for label in ax.get_yticklabels()] in (list("aabb"), list("bbaa"))


def test_one_sequence_has_no_pairs():
    with pytest.warns(UserWarning, match="it has 1 of the two sequences"):
        assert not len(aw.distances(["ACGTTGCA"]).read_all())
