"""Every route, forced, against the oracle."""

from unittest.mock import Mock

import numpy as np
import oracle
import pytest
from support import assert_equals_oracle, may_be_too_short, random_letters, sequence_of

import aw_frames as aw
from aw_frames.core.suffix import intervals

pytestmark = may_be_too_short

VERBS = ["avoided", "overabundant", "minimal_absent"]
CASES = 60


def lengths(random, route, sigma):
    """Return a k; the dense route needs one whose table is small."""
    deepest = max(k for k in range(3, 8) if k == 3 or sigma**k <= 5000)
    low = random.randint(3, deepest)
    short = [low, (low, random.randint(low, deepest))]
    return random.choice(short if "dense" in route else [*short, None, None, (low + 2, 30)])


def threshold(random, verb, rows, alphabet, k):
    """Return a rho, half the time one that a word of the first row has exactly."""
    if verb == "minimal_absent":
        return {}
    sign = -1 if verb == "avoided" else 1
    words = oracle.analyse(verb, rows[:1], k=k, rho=sign * 1e-9, alphabet=alphabet)
    if words and random.random() < 0.5:
        return {"rho": random.choice(words[: random.choice([1, 5, 500])]).std}
    return {"rho": sign * random.choice([1e-9, 0.1, 0.5, 1, 1.5])}


def grouping(random, rows):
    groups = random.choices(["b", "a", None], k=len(rows))
    return random.choice([{}, {}, {"pool": True}, {"groups": ["b", *groups[1:]]}])


def check_cases(random, route, verb, alphabet, letters, breaks="", more=lambda _: {}):
    words = 0
    for _ in range(CASES):
        used = letters[: random.choice([2, 3, len(letters), len(letters)])]
        rows = [sequence_of(random, used, breaks=breaks) for _ in range(random.randint(1, 4))]
        sigma = 22 if alphabet == "protein" else len(letters)
        k = lengths(random, route, sigma)
        options = {"k": k, **threshold(random, verb, rows, alphabet, k), **grouping(random, rows)}
        options |= {"threads": random.choice([1, 2]), "sort": random.random() < 0.8, **more(rows)}
        if "window" in options:
            options |= {"pool": False, "groups": None}
        words += assert_equals_oracle(verb, rows, alphabet, **options)
    return words


@pytest.mark.parametrize("verb", VERBS)
def test_dna(random, route, verb):
    assert check_cases(random, route, verb, "dna", "ACGT", "NRnacgtU- ")


@pytest.mark.parametrize("verb", VERBS)
def test_strands_circles_and_masks(random, route, verb):
    def more(rows):
        circular = random.choice([True, False, [random.random() < 0.5 for _ in rows]])
        strand = random.choice(["forward", "both"])
        return {"circular": circular, "strand": strand, "mask_lowercase": random.random() < 0.3}

    assert check_cases(random, route, verb, "dna", "ATGC", "NAacgt-", more)


@pytest.mark.parametrize("verb", VERBS)
def test_windows(random, route, verb):
    def more(_):
        step, strand = random.choice([None, 7, 30]), random.choice(["forward", "both"])
        return {"window": random.randint(8, 40), "step": step, "strand": strand}

    assert check_cases(random, route, verb, "dna", "ACGT", "N-", more)


@pytest.mark.parametrize(
    ("alphabet", "letters", "breaks"),
    [
        ("protein", "WACDEFGHIKUO", "XB*a-"),
        ("text", "aA é😀語\0\n", ""),
        ("ACGTN", "ANCGT", "a-é"),
        ("αβ1", "αβ1", "a語"),
        (None, [5, -1, 2**40, 0, 7], [None]),
    ],
    ids=["protein", "text", "custom", "custom-unicode", "tokens"],
)
def test_other_alphabets(random, route, alphabet, letters, breaks):
    def more(_):
        return {"circular": random.random() < 0.3}

    for verb in random.sample(VERBS, 2):
        assert check_cases(random, route, verb, alphabet, letters, breaks, more)


@pytest.mark.parametrize("verb", VERBS)
def test_one_letter(random, route, verb):
    assert check_cases(random, route, verb, "A", "A", "-") or verb == "overabundant"


@pytest.mark.parametrize("sigma", [9, 40, 255, 256, 1000])
def test_many_letters(random, route, sigma):
    if "dense" in route and sigma > 256:
        sigma = 257  # a table of all 1000^3 words is out of reach
    tokens = [
        *range(sigma),
        *random.choices(range(sigma), [1 / (n + 1) for n in range(sigma)], k=600),
    ]
    random.shuffle(tokens)
    k = 3 if "dense" in route else (3, 6)
    assert assert_equals_oracle("avoided", [tokens], None, k=k, rho=-0.2)
    assert assert_equals_oracle("overabundant", [tokens], None, k=k, rho=0.9, circular=True)


@pytest.mark.parametrize("strand", ["forward", "both"])
def test_long_sequences_with_repeats(random, route, strand):
    repeat = random_letters(random, "ACGT", 25)
    copies = ("".join(x if random.random() > 0.05 else "A" for x in repeat) for _ in range(150))
    row = "".join(copy + random_letters(random, "AACGTN", random.randint(0, 30)) for copy in copies)
    k = (3, 7) if "dense" in route else (3, 24)
    assert assert_equals_oracle("avoided", [row], "dna", k=k, rho=-1.2, strand=strand)
    assert assert_equals_oracle("overabundant", [row], "dna", k=k, rho=2, strand=strand)


@pytest.mark.parametrize("route", ["planned", "pruned-long"], indirect=True)
@pytest.mark.parametrize("period", [1, 7, 61])
def test_satellites_whose_copies_are_followed_together(random, route, period):
    repeat = random_letters(random, "ACGT", period) * (2400 // period)
    row = "".join(x if random.random() > 0.006 else random.choice("ACGTTTN") for x in repeat)
    assert assert_equals_oracle("avoided", [row], "dna", k=(3, 150), rho=-0.05)
    assert assert_equals_oracle("overabundant", [row], "dna", k=(3, 40), rho=1e-9, circular=True)


@pytest.mark.parametrize("route", ["handover"], indirect=True)
def test_the_64_bit_positions_of_huge_sequences(random, route, monkeypatch):
    for name in (
        "pruned.byte_roots.position_type",
        "pruned.packed_roots.position_type",
        "pruned.descent.position_type",
        "suffix.suffix_array.index_type",
    ):
        monkeypatch.setattr(f"aw_frames.core.{name}", lambda _: np.int64)
    assert check_cases(random, route, "avoided", "dna", "ACGT", "N")


def test_a_row_that_exceeds_the_budget_of_work_among_others(monkeypatch):
    indexed = Mock(wraps=intervals.search)
    monkeypatch.setattr(intervals, "search", indexed)
    rows = ["ACDEEDCA", ("A" * 599 + "C") * 5, "WWACWACD"]
    assert assert_equals_oracle("avoided", rows, "protein", k=(3, 150), rho=-0.001)
    assert indexed.call_count == 1

    # Bases need a longer run than the oracle can take; its minimal absent words are known.
    n = 8000
    words = aw.minimal_absent(["ACAAC", "C" + "A" * n + "C", "ACAAC"]).read_pandas()
    of_run = {"ACA", "A" * (n + 1), *("C" + "A" * length + "C" for length in range(1, n))}
    of_others = ["AAA", "AACA", "CAC"]
    by_row = [sorted(some) for _, some in words.groupby("row")["word"]]
    assert by_row == [of_others, sorted(of_run), of_others]
    assert indexed.call_count == 2


@pytest.mark.parametrize("route", ["planned", "dense-long", "pruned-long"], indirect=True)
@pytest.mark.parametrize(
    ("alphabet", "letters", "named"),
    [
        ("dna", "ACGT", "ACGTACGTACGTNRYWSKMBDHV"),
        ("protein", "ACDW", "ACDWY"),
        ("text", "ab語", "ab語z"),
        (None, [1, 2, 9], [1, 2, 9, 4]),
    ],
    ids=["dna", "protein", "text", "tokens"],
)
def test_named_words(random, route, alphabet, letters, named):
    for _ in range(CASES):
        breaks = {"dna": "N-", "protein": "X", None: [None]}.get(alphabet, "")
        rows = [sequence_of(random, letters, 80, breaks) for _ in range(random.randint(1, 3))]
        words = []
        for _ in range(random.randint(1, 6)):
            length = random.choice([3, 3, 4, 5, 6, 8, 12, 14])
            word = [x if x in letters else letters[0] for x in rows[0][random.randrange(9) :]]
            word = [*word, *random.choices(letters, k=length)][:length]
            word = [x if random.random() < 0.8 else random.choice(named) for x in word]
            words.append("".join(word) if alphabet else word)
        options = random.choice([grouping(random, rows), {"window": 25, "step": 10}])
        if "window" not in options:
            options["circular"] = random.random() < 0.4
        if alphabet == "dna":
            options["strand"] = random.choice(["forward", "both"])
        assert_equals_oracle("score", rows, alphabet, words=words, **options)


@pytest.mark.parametrize("route", ["planned", "dense", "dense-long"], indirect=True)
@pytest.mark.parametrize("alphabet", ["dna", "text", "ACG"])
def test_all_words_of_a_length(random, route, alphabet):
    for _ in range(20):
        rows = [sequence_of(random, "ACGT", breaks="N") for _ in range(random.randint(1, 3))]
        options = {"circular": random.random() < 0.4, **grouping(random, rows)}
        if alphabet == "dna":
            options["strand"] = random.choice(["forward", "both"])
        assert_equals_oracle("score", rows, alphabet, k=random.choice([3, 4, (3, 4)]), **options)


@may_be_too_short
@pytest.mark.parametrize("gaps", ["drop", "break"])
def test_gaps(random, route, gaps):
    for alphabet, letters in (("dna", "ACGT"), ("protein", "MKL")):
        rows = [sequence_of(random, letters, 60, "-.") for _ in range(8)]
        for options in ({}, {"window": 20}, {"pool": True, "circular": True}):
            assert assert_equals_oracle(
                "minimal_absent", rows, alphabet, k=(3, 4), gaps=gaps, **options
            )


@may_be_too_short
def test_windows_that_mostly_overlap(random, route):
    for _ in range(6):
        rows = [sequence_of(random, "ACGT", 150, "N-") for _ in range(3)] + ["ACGGTCA" * 9]
        options = {"window": random.randint(9, 50), "step": random.randint(1, 4), "gaps": "drop"}
        options["strand"] = random.choice(["forward", "both"])
        assert assert_equals_oracle("score", rows, "dna", words=["ACG", "GNNCA"], **options)
        assert assert_equals_oracle("avoided", rows, "dna", k=(3, 4), rho=-0.4, **options)


@may_be_too_short
def test_long_repeats_and_short_circles_under_a_stronger_rho(random, route):
    for letters in ("ACGT", "MKL"):
        unit = random_letters(random, letters, 70)
        copies = [
            "".join(x if random.random() > 0.01 else letters[0] for x in unit) for _ in range(40)
        ]
        rows = [
            *(random.choice(letters) + copy for copy in copies),
            random_letters(random, letters, 30),
            unit[:9],
        ]
        alphabet, k = (
            "dna" if letters == "ACGT" else "protein",
            (3, 5 if route.startswith("dense") else 80),
        )
        for circles in ([False] * 40 + [True, False], [False] * 41 + [True]):
            options = {
                "k": k,
                "pool": True,
                "circular": circles,
                "strand": "both" if alphabet == "dna" else "forward",
            }
            assert assert_equals_oracle("avoided", rows, alphabet, rho=-1.1, **options)
            assert assert_equals_oracle("overabundant", rows, alphabet, rho=1.1, **options)


def test_all_words_over_each_rows_own_letters(random, route):
    rows = [sequence_of(random, random.sample(range(9), 4), 12, [None]) for _ in range(40)]
    assert assert_equals_oracle("score", rows, None, k=(3, 4))
    assert assert_equals_oracle("score", rows, None, k=3, groups=random.choices("abcdefgh", k=40))
