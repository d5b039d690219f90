"""Sequences to test with, and the comparison with the oracle."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import oracle
import pyarrow as pa
import pytest

import aw_frames as aw

ROOT = Path(__file__).parent.parent
ECOLI = ROOT / "examples" / "data" / "ecoli_k12.fa.gz"
EXAMPLE = "AGCGCGACGTCTGTGT"
COUNTS = ["f_prefix", "f_suffix", "f_infix"]
COMMAND = [sys.executable, "-m", "aw_frames"]

may_be_too_short = pytest.mark.filterwarnings("ignore:no .* is long enough")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def random_letters(random, letters, length):
    return "".join(random.choices(letters, k=length))


def sequence_of(random, letters, longest=60, breaks=""):
    """Return a random, skewed, periodic or repetitive sequence, now and then with breaks."""
    length = random.choice([0, 1, 2, 3, *(random.randint(4, longest) for _ in range(12))])
    kind = random.randrange(4)
    if kind == 0:
        result = random.choices(letters, k=length)
    elif kind == 1:
        result = random.choices(letters, [0.5**n for n in range(len(letters))], k=length)
    elif kind == 2:
        result = (random.choices(letters, k=random.randint(1, 7)) * length)[:length]
    else:
        blocks = [random.choices(letters, k=random.randint(1, 9)) for _ in range(3)]
        result = [letter for _ in range(length) for letter in random.choice(blocks)][:length]
    for _ in range(random.choice([0, 0, 1, 3]) if length else 0):
        result[random.randrange(length)] = random.choice(breaks or letters)
    return "".join(result) if isinstance(letters, str) else result


def rows_of(table, keys=()):
    """Return a result as tuples that compare with the oracle's."""
    rows = table.to_pylist()
    assert all(row["absent"] == (row["f"] == 0) for row in rows)
    numbers = ["f", "E", "std", *COUNTS]
    return [
        (*(row[key] for key in keys), tuple(row["word"]), *(row[name] for name in numbers))
        for row in rows
    ]


def assert_equals_oracle(verb, rows, alphabet, *, groups=None, **options):
    """Compare a verb with the oracle: per row, in windows, pooled or by group."""
    named = alphabet in ("dna", "protein", "text", None)
    kind = pa.list_(pa.int64()) if alphabet is None else pa.string()
    table = pa.table({"sequence": pa.array(rows, kind)})
    own = {**options, "alphabet": alphabet if named else aw.Alphabet(alphabet), "extra": COUNTS}
    circular = options.get("circular", False)
    if isinstance(circular, list):
        table, own["circular"] = table.append_column("round", pa.array(circular)), "round"

    def of(numbers, sequences=None):
        flags = [circular[n] for n in numbers] if isinstance(circular, list) else circular
        sequences = sequences or [rows[n] for n in numbers]
        return oracle.analyse(verb, sequences, alphabet=alphabet, **{**options, "circular": flags})

    if groups:
        table, own["by"], keys = table.append_column("group", pa.array(groups)), "group", ["group"]
        members = {g: [n for n, other in enumerate(groups) if other == g] for g in groups}
        expected = [(g, *word) for g, numbers in members.items() for word in of(numbers)]
    elif options.get("pool"):
        keys, expected = [], list(map(tuple, of(range(len(rows)))))
    elif window := options.get("window"):
        keys = ["row", "start", "end"]
        expected = [
            (n, start, end, *word)
            for n, row in enumerate(rows)
            for start, end in oracle.windows(len(row or ""), window, options.get("step") or window)
            for word in of([n], [row[start:end]])
        ]
    else:
        keys, expected = ["row"], [(n, *word) for n in range(len(rows)) for word in of([n])]
    found = rows_of(getattr(aw, verb)(table, **own).read_all(), keys)
    if options.get("sort") is False:
        assert [row[: len(keys)] for row in found] == [row[: len(keys)] for row in expected]
        found, expected = sorted(found, key=repr), sorted(expected, key=repr)
    assert found == expected, (verb, rows, alphabet, groups, options)
    return len(expected)


def run_python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


QUERY = {"k": 3, "rho": -0.4}
WORDS = ["TCG", "TGC", "AGT", "GAG", "GCT", "CGT", "GTG"]
ROWS = [EXAMPLE, None, "", EXAMPLE.lower()]
EXPECTED = [(row, word) for row in (0, 3) for word in WORDS]


def pairs(result, key="row"):
    if isinstance(result, pa.RecordBatchReader):
        result = result.read_all().to_pydict()
    return list(zip(result[key], result["word"], strict=True))


_CHAINS = {}


def chains_like(genome, order, count=1500, length=20_000):
    """Return Markov chains with the words of both strands of a genome."""
    if (order, count, length) not in _CHAINS:
        bases = np.frombuffer(b"ACGT", np.uint8)
        codes = np.searchsorted(bases, np.frombuffer(genome["sequence"][0].as_buffer(), np.uint8))
        codes = np.concatenate((codes[:1_000_000], 3 - codes[1_000_000::-1]))
        words = sum(codes[n : len(codes) - order + n] << 2 * (order - n) for n in range(order + 1))
        following = np.bincount(words).reshape(-1, 4)
        low, middle, high = np.cumsum(following / following.sum(axis=1, keepdims=True), 1).T[:3]
        generator, chains = np.random.default_rng(order), np.empty((length, count), np.uint8)
        state = generator.choice(words, count) >> 2
        for letters in chains:
            draw = generator.random(count)
            letters[:] = (
                (draw > low[state]).view(np.uint8) + (draw > middle[state]) + (draw > high[state])
            )
            state = (state * 4 + letters) & (4**order - 1)
        _CHAINS[order, count, length] = [row.tobytes() for row in bases[chains.T]]
    return _CHAINS[order, count, length]
