"""Each model and option against the oracle, alone and combined."""

import math

import model_oracle
import oracle
import pyarrow as pa
import pytest
from support import may_be_too_short, random_letters, sequence_of

import aw_frames as aw

pytestmark = may_be_too_short
MODELS = ["maximal", 0, 1, 2, 3, "karlin", "pevzner"]
LETTERS = {
    "dna": ("ACGT", "N"),
    "protein": ("MKL", "X"),
    "text": ("abé", "d"),
    None: ([5, 7, 9], [None]),
}


def random_query(random, model, alphabet):
    verb = random.choice(["avoided", "overabundant", "minimal_absent", "score", "score"])
    options = {"model": model, "circular": random.random() < 0.3}
    options["k"] = random.choice(
        [2, (2, 3)] if alphabet == "protein" else [2, 3, (2, 4), {2, 4}, range(3, 5)]
    )
    if verb == "score" and random.random() < 0.7:
        letters = "AACCGGTTWRB" if alphabet == "dna" else LETTERS[alphabet][0]
        words = [random.choices(letters, k=length) for length in (2, 3, 4, 6)]
        words += [list("CANNG"), list("NACG"), list("ATCNNNNNNNNNNNGW")][
            : 3 * (alphabet == "dna") - isinstance(model, int)
        ]
        words = [word for word in words if alphabet == "dna" or "N" not in word]
        options |= {"k": None, "words": ["".join(word) if alphabet else word for word in words]}
    if verb in ("avoided", "overabundant"):
        options["rho"] = 0.3137 * (-1 if verb == "avoided" else 1)
    if model == "maximal" and random.random() < 0.6:
        options["phase"] = random.randrange(3)
    elif alphabet == "dna" and random.random() < 0.5:
        options |= {"strand": "both", "only": random.choice([None, "canonical"])}
    if alphabet == "dna" and random.random() < 0.15:
        options["only"] = "palindromes"
    return verb, options


@pytest.mark.parametrize("route", ["planned", "dense-long", "pruned", "pruned-long"], indirect=True)
@pytest.mark.parametrize("model", MODELS)
def test_against_the_oracle(random, route, model):
    total = 0
    for alphabet in [*["dna"] * 8, "protein", "text", "text", None] * (
        3 if model == "maximal" else 1
    ):
        verb, options = random_query(random, model, alphabet)
        letters, breaks = LETTERS[alphabet]
        rows = [sequence_of(random, letters, 40, breaks) for _ in range(3)]
        column = pa.array(rows, pa.string() if alphabet else pa.list_(pa.int64()))
        layout = random.choice([{}, {"pool": True}, {"window": 20, "step": 7, "circular": False}])
        options |= layout
        units = (
            {(): (rows, 0)}
            if "pool" in layout
            else {(n,): ([row], 0) for n, row in enumerate(rows)}
        )
        if "window" in layout:
            units = {
                (n, a, b): ([x[a:b]], a)
                for n, x in enumerate(rows)
                for a, b in oracle.windows(len(x), 20, 7)
            }
        expected = {
            (*keys, word): figures
            for keys, (own, phase) in units.items()
            for word, figures in model_oracle.analyse(
                verb, own, alphabet, first_phase=phase, **options
            ).items()
        }
        result = getattr(aw, verb)(column, alphabet=alphabet, **options).read_all().to_pylist()
        found = {
            (*values[:-5], tuple(values[-5])): values[-4:-1]
            for values in (tuple(x.values()) for x in result)
        }
        assert (len(result), found.keys()) == (len(expected), expected.keys()), (
            verb,
            options,
            rows,
        )
        for key, figures in expected.items():
            assert all(map(lambda a, b: math.isclose(a, b, abs_tol=1e-9), found[key], figures)), (
                verb,
                options,
                rows,
                key,
                found[key],
                figures,
            )
        total += len(result)
    assert total


@pytest.mark.parametrize("strand", ["forward", "both"])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_z_and_tails_against_the_oracle(random, order, strand):
    words = ["AAAAA", "CACAC", "GAATTC", "ACAAC", "AACAA", "CCWGG", "RANTC", "ANNAW"]
    rows = [random_letters(random, "AAACCGTTN", 400)]
    counted = model_oracle.Counted(rows, "dna", 6, strand=strand)
    found = aw.score(rows, words, model=order, strand=strand, extra=["z", "log10_p", "palindrome"])
    for row in found.read_all().to_pylist():
        word, share = tuple(row["word"]), 1 + (strand == "both" and row["palindrome"])
        z = (row["f"] - row["E"]) / counted.variance(word, order) ** 0.5 if row["E"] else None
        assert row["z"] == (z and pytest.approx(z)), row
        tail = math.erfc(abs(z or 0) / 2**0.5)
        if row["E"] and len(counted.family(word)) == 1:
            tails = model_oracle.clumped_tails(
                row["f"] // share, row["E"] / share, counted.clumping(word, order)
            )
            tail = min(2 * min(tails), 1)
        assert row["log10_p"] == pytest.approx(math.log10(tail), abs=1e-7), row


@pytest.mark.parametrize("strand", ["forward", "both"])
@pytest.mark.parametrize("k", [2, 3, 5])
def test_the_highest_order_is_the_default(random, k, strand):
    row, options = random_letters(random, "ACGT", 3000), {"k": k, "strand": strand, "extra": "z"}
    for verb, more in (("score", {}), ("avoided", {"rho": -0.1})):
        default, markov = (
            getattr(aw, verb)(row, model=x, **options, **more).read_all()
            for x in ("maximal", k - 2)
        )
        assert len(default)
        assert markov.equals(default)


def test_minimal_absent_words_of_any_length(random, route):
    row = random_letters(random, "AC", 60)
    counted, options = (
        model_oracle.Counted([row], "dna", 2),
        {"k": (3, 7)} if "dense" in route else {},
    )
    found = aw.minimal_absent(row, model=1, **options).read_all().to_pylist()
    assert {tuple(x["word"]) for x in found} == {
        x.word for x in oracle.analyse("minimal_absent", [row], **options)
    }
    assert [x["E"] for x in found] == pytest.approx(
        [counted.markov(tuple(x["word"]), 1) for x in found]
    )


@pytest.mark.parametrize(
    "options", [{}, {"k": (2, 5), "only": "palindromes"}, {"k": 3, "model": 0}]
)
def test_top_is_the_first_rows_of_a_weak_rho(random, route, monkeypatch, options):
    monkeypatch.setattr("aw_frames.engine.word_search.SHORT_UNIT", 0)
    monkeypatch.setattr("aw_frames.engine.word_search._CELLS_TRIED_FOR_TOP", 256)
    rows = [sequence_of(random, "ACGT", 200) for _ in range(4)] + [
        random_letters(random, "ACGT", 300)
    ]
    options = {"k": (3, 6), **options} if "dense" in route else options
    for verb, rho in (("avoided", -1e-9), ("overabundant", 1e-9), ("minimal_absent", None)):
        for data in (rows, rows[-1:]):
            every = getattr(aw, verb)(
                data, **options, **({"rho": rho} if rho else {})
            ).read_pandas()
            top = random.choice([1, 4, 30])
            found = getattr(aw, verb)(
                data, top=top, sort=random.random() < 0.5, **options
            ).read_pandas()
            assert found.equals(every.groupby("row").head(top).reset_index(drop=True))


@pytest.mark.parametrize(
    "options",
    [
        {"k": {2, 4}, "top": 3, "model": 0, "extra": "z"},
        {"k": 4, "rho": -0.2, "model": "karlin", "strand": "both", "only": "canonical"},
        {"k": 3, "top": 5, "phase": 1},
    ],
)
def test_every_surface(random, surface, options):
    table = pa.table(
        {"id": list("abc"), "sequence": [random_letters(random, "ACGT", 90) for _ in range(3)]}
    )
    expected = aw.avoided(table, **options).read_all().to_pylist()
    assert expected
    assert surface(table, "avoided", **options).to_pylist() == expected


@pytest.mark.parametrize(
    ("verb", "options", "message"),
    [
        ("score", {"k": 4, "model": "karlyn"}, "did you mean 'karlin'"),
        ("score", {"k": 4, "model": -1}, "a Markov order of 0 or more"),
        (
            "avoided",
            {"rho": -1, "model": 1},
            "model=1 cannot list all lengths; use a smaller k, at most 14",
        ),
        ("avoided", {"rho": -1, "k": 12, "model": "karlin"}, "a k of at most 11"),
        ("minimal_absent", {"model": 20}, "use a lower order"),
        ("minimal_absent", {"phase": 0}, "phase cannot list all lengths"),
        ("score", {"words": "A" * 17, "model": "pevzner"}, "2 to 16 places other than N"),
        ("score", {"k": 4, "model": "karlin", "extra": "z"}, "has no test"),
        ("score", {"k": 3, "phase": 0, "strand": "both"}, "drop phase, or strand"),
        ("score", {"k": 3, "phase": 3}, "0, 1 or 2"),
        ("score", {"k": 3, "only": "canonical"}, "pass strand='both' too"),
        ("score", {"k": 3, "only": "palindromes", "alphabet": "protein"}, "needs nucleotides"),
        ("score", {"k": set()}, "one or more"),
    ],
)
def test_what_is_refused_at_the_call(verb, options, message):
    with pytest.raises(ValueError, match=message):
        getattr(aw, verb)("ACGTTGCA", **options)
