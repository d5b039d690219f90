"""Named words that are long, periodic or many."""

import signal
import subprocess
import sys

import pytest
from support import assert_equals_oracle, on_linux, sequence_of

import aw_frames as aw


def test_periodic_words_in_periodic_sequences(random, route):
    for _ in range(15):
        rows = [sequence_of(random, "AC", 90, "NG") or "A" for _ in range(3)]
        words = [(row.replace("G", "M") * 5)[: random.randint(3, 30)] for row in rows]
        options = {"circular": random.random() < 0.3, "pool": True}
        assert_equals_oracle("score", rows, "dna", words=words, **options)


@pytest.mark.parametrize(
    ("word", "count"),
    [("A" * 100_000, 900_001), ("N" * 100_000, 900_001), ("A" * 50_000 + "C" + "A" * 50_000, 0)],
    ids=["plain", "classes", "absent"],
)
def test_a_very_long_word(word, count):
    assert aw.score("A" * 1_000_000, [word]).read_all()["f"].to_pylist() == [count]


@on_linux
def test_an_interrupt_ends_hours_of_matching():
    code = """
import aw_frames as aw
aw.score("ACGT", ["ANNNNNNNNNNNNNT"]).read_all()
words = ["N" * length + "AC" for length in range(9_000, 10_000)]
reader = aw.score("ACGT" * 50_000 + "N" + "ACGT" * 20_000_000, words + [x[:-2] for x in words])
print(flush=True)
reader.read_all()
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(2)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
