"""The command: its outputs, and how it ends."""

import csv
import gzip
import os
import signal
import subprocess
import sys
import time

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from support import COMMAND, ECOLI, EXAMPLE, on_linux

import aw_frames as aw

QUERY = ["-k", "3", "--rho", "-4e-1"]
IDS = ["=1+1", "+x", "-x", "@x", 'a"b,c', "\x1b[2J", "007"]


@pytest.fixture
def fasta(tmp_path):
    path = tmp_path / "in.fa"
    path.write_text("".join(f">{name}\n{EXAMPLE}\n" for name in IDS))
    return path


def read_tsv(path):
    types = pyarrow.csv.ConvertOptions(column_types={"id": pa.string()})
    return pyarrow.csv.read_csv(path, None, pyarrow.csv.ParseOptions(delimiter="\t"), types)


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        ("parquet", pq.read_table),
        ("arrow", lambda p: pa.ipc.open_file(p).read_all()),
        ("TSV", read_tsv),
    ],
)
def test_exact_formats(command, fasta, suffix, read):
    output = fasta.with_name(f"out.{suffix}")
    assert command("avoided", fasta, *QUERY, "-o", output) == (0, "", "")
    assert read(output).to_pylist() == aw.avoided(fasta, k=3, rho=-0.4).read_all().to_pylist()


def test_formulas_stay_text_in_csv(command, fasta):
    command("avoided", fasta, *QUERY, "-o", fasta.with_name("out.csv"))
    rows = list(csv.DictReader(fasta.with_name("out.csv").read_text().splitlines()))
    assert [row["id"] for row in rows[::7]] == ["'=1+1", "'+x", "'-x", "'@x", *IDS[4:]]
    assert rows[0]["std"] == "-0.75"


@on_linux
def test_a_terminal_gets_a_table_without_control_characters(fasta):
    ours, theirs = os.openpty()
    with subprocess.Popen([*COMMAND, "avoided", fasta, *QUERY], stdout=theirs, stderr=theirs):
        shown = b""
        while b"49 words" not in shown and b"rror" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"\\x1b[2J  TCG   0  0.7500  -0.750000  true" in shown
    assert b"\x1b[2J" not in shown


def test_standard_input(command, fasta):
    packed = gzip.compress(fasta.read_bytes())
    done = subprocess.run(
        [*COMMAND, "avoided", *QUERY], input=packed, capture_output=True, check=True
    )
    assert done.stdout.decode() == command("avoided", fasta, *QUERY)[1]


@on_linux
def test_a_named_pipe(command, fasta):
    pipe = fasta.with_name("pipe")
    os.mkfifo(pipe)
    with subprocess.Popen(["cp", fasta, pipe]):
        assert command("avoided", pipe, *QUERY) == command("avoided", fasta, *QUERY)


def test_spellings_of_arguments(command, fasta):
    expected = command("minimal_absent", fasta, "-k", "3-4", "--circular", "--mask-lowercase")
    assert expected[0] == 0
    assert command("minimal-absent", "--k=3:4", "--mask_lowercase", "--circular", fasta) == expected
    assert "\tCGC\t" in command("score", fasta, "-k", 3, "--letters", "CG")[1]


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["--version"], aw.__version__),
        (["--help"], "examples:"),
        (["score", "-h"], "--words GAATTC"),
    ],
)
def test_help_and_version(arguments, text):
    assert (
        text
        in subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, check=True).stdout
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["avoided", "missing\x1b.fa", *QUERY], "missing\\x1b.fa: No such file"),
        (["avoided", ECOLI], "required: --rho"),
        (["avoided", ECOLI, *QUERY, "-o", "out.xlsx"], "end it with .parquet"),
        (["avoided", ECOLI, *QUERY, "-o", "no/folder.tsv"], "folder.tsv: No such file"),
        (["avoided", ECOLI, *QUERY, "--plot", "out.doc"], "end it with .png"),
        (["avoid", ECOLI], "invalid choice"),
        (["score", ECOLI, "--words", "GAXTC"], "has 'X'"),
        (["score", ECOLI, "-k", "30"], "cannot list all 4^30 words"),
    ],
)
def test_errors_are_one_line(command, arguments, message):
    status, output, messages = command(*arguments)
    assert (status > 0, output, messages.count("\n"), message in messages) == (True, "", 1, True)


def test_an_input_is_never_overwritten(command, tmp_path):
    table, link = tmp_path / "in.csv", tmp_path / "link.csv"
    table.write_text(f"seq\n{EXAMPLE}\n")
    os.link(table, link)
    for output in (table, link):
        assert "is also an input" in command("avoided", table, *QUERY, "-o", output)[2]
    assert table.read_text() == f"seq\n{EXAMPLE}\n"


def test_a_closed_pipe_ends_it_quietly_and_keeps_the_picture(tmp_path):
    arguments = [*COMMAND, "score", ECOLI, "-k", "9", "--plot", tmp_path / "top.png"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert (tmp_path / "top.png").exists()


@pytest.fixture(params=["parquet", "tsv"])
def earlier(tmp_path, request):
    """An earlier output, which must be intact and alone afterwards."""
    path = tmp_path / "results" / f"out.{request.param}"
    path.parent.mkdir()
    path.write_text("earlier")
    yield path
    assert (list(path.parent.iterdir()), path.read_text()) == ([path], "earlier")


def test_a_late_error_keeps_the_earlier_file(command, earlier, tmp_path):
    (tmp_path / "cut.fa.gz").write_bytes(ECOLI.read_bytes() + ECOLI.read_bytes()[:-100])
    status, _, messages = command("score", tmp_path / "cut.fa.gz", "-k", 5, "-o", earlier)
    assert (status, "truncated" in messages) == (1, True)


@on_linux
def test_a_full_disk_keeps_the_earlier_file(earlier):
    limited = ["bash", "-c", 'ulimit -f 1000; exec "$@"', "-", *COMMAND]
    arguments = [*limited, "score", ECOLI, "-k", "9", "-o", earlier]
    done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (1, f"aw-frames: error: {earlier}: File too large\n")


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_the_earlier_file(earlier, number):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a child would inherit "ignore"
    arguments = [*COMMAND, "minimal_absent", "-", "-o", earlier]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while len(list(earlier.parent.iterdir())) == 1 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (130, b"")


def test_no_header_stands_before_an_error_in_the_first_rows(command, tmp_path):
    (tmp_path / "bad.fa").write_text(">a\nACGTACGTAC!GT\n")
    status, output, messages = command("score", tmp_path / "bad.fa", "-k", 3)
    assert (status, output) == (1, "")
    assert "'!' is not in the dna alphabet" in messages
