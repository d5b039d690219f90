"""What the command adds to the functions: files of words, sizes, patterns, tokens and its terms."""

import bz2
import gzip
import subprocess

import pytest
from support import COMMAND, ECOLI, EXAMPLE

import aw_frames as aw
from aw_frames.cli.arguments import parse
from aw_frames.results.terminal import write_table

shows_warnings = pytest.mark.filterwarnings("default::UserWarning")


@pytest.fixture
def fasta(tmp_path):
    path = tmp_path / "in.fa"
    path.write_text(f">hsa-1\n{EXAMPLE}\n>mmu-1\nGCGAAT\n>hsa-2\nCGCGTT\n")
    return path


def cells(output, count):
    return [line.split("\t")[:count] for line in output.splitlines()]


@pytest.mark.parametrize(
    "content",
    [
        b"GCG\nCGT\n",
        b"# sites\r\ngcg, CGT\r\n\r\n",
        "GCG\nCGT".encode("utf-16"),
        b">one\nGC\nG\n>two\nCGT\n",
    ],
)
def test_words_from_a_file(command, fasta, content):
    (path := fasta.with_name("words.tsv")).write_bytes(content)
    expected = command("score", fasta, "--words", "GCG,CGT,AAT")
    assert command("score", fasta, "--words", f"@{path},AAT") == expected
    assert "also an input" in command("score", fasta, "--words", f"@{path}", "-o", path)[2]


@shows_warnings
def test_a_missing_file_of_words_is_told(command, fasta):
    status, _, messages = command("score", fasta, "--words", "@none.txt")
    assert (status, "there is no file none.txt" in messages) == (1, True)


@pytest.mark.parametrize(("suffix", "unpack"), [("gz", gzip.decompress), ("bz2", bz2.decompress)])
def test_compressed_output(command, fasta, suffix, unpack):
    path = fasta.with_name(f"words.tsv.{suffix}")
    assert command("score", fasta, "-k", 7, "-o", path) == (0, "", "")
    assert unpack(path.read_bytes()).decode() == command("score", fasta, "-k", 7)[1]


@pytest.mark.parametrize("typed", ["1500000", "1,500,000", "1500k", "1.5M", "1.5mb", "15e5"])
def test_sizes(typed):
    assert parse(["score", "-k", "3", "--window", typed])[0].window == 1_500_000


@shows_warnings
def test_groups_by_a_pattern_in_the_id(command, fasta):
    def grouped(pattern):
        _, output, messages = command("score", fasta, "--words", "CG", "--by-pattern", pattern)
        return cells(output, 3), messages

    counts = [["hsa", "CG", "5"], ["mmu", "CG", "1"]]
    assert grouped("^[a-z]+") == grouped(r"(\w+)-") == ([["group", "word", "f"], *counts], "")
    assert grouped("(?P<species>...)-")[0] == [["species", "word", "f"], *counts]
    found, messages = grouped("hsa")
    assert (found[2], "the id 'mmu-1'" in messages) == (["", "CG", "1"], True)


def test_tokens(command, tmp_path):
    (path := tmp_path / "text").write_text("The cat's hat, the\nCat's mat. The. Cat's")
    output = command("score", path, "--tokens", "--words", "The cat's")[1]
    assert cells(output, 3)[1] == ["text", '"[""the"", ""cat\'s""]"', "2"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("avoided --rho -1 --column x", "--column: there is no column 'x'"),
        ("avoided --rho 1", "--rho must be a finite negative number"),
        ("avoided --rho -1 --pool --by id", "pass --by or --pool, not both"),
        ("avoided --rho -1 --only canonical", "the strands; pass --strand both too"),
        ("avoided --rho -1 --window 9 --circular", "drop --window or --circular"),
        ("avoided --rho -1 --window 9kk", "such as 5000, 100k or 1.5M"),
        ("avoided", "such as --rho -10 for a bacterial genome; or --top 20"),
        ("score", "takes either --words or -k,"),
        ("score -k 30", "name the words with score --words"),
        ("score -k 3 --keep by=1", "no column 'by=1'"),
        ("locate --words CG --by id", "copy columns with --keep"),
        ("locate --words CG --plot x.png", "locate has no picture"),
        ("absent-from --reference x --no-minimal", "--no-minimal needs -k,"),
    ],
)
def test_messages_use_the_flags(command, fasta, arguments, message):
    verb, *options = arguments.split()
    assert message in command(verb, fasta, *options)[2]


def test_only_verbs_that_search_all_lengths_say_so(capsys):
    for verb, says in (("score", False), ("avoided", True)):
        with pytest.raises(SystemExit):
            parse([verb, "--help"])
        assert ("all lengths" in " ".join(capsys.readouterr().out.split())) == says


def test_the_terminal_shows_spaces(tmp_path):
    with (tmp_path / "shown").open("w+", encoding="utf-8") as terminal:
        write_table(aw.score("the cat sat, quietly", [" sa", "at "]), terminal)
        terminal.seek(0)
        assert {line.split()[0] for line in terminal} == {"word", "␣sa", "at␣", "2"}


def test_a_file_on_standard_input_has_a_total():
    with ECOLI.open("rb") as file:
        arguments = [*COMMAND, "avoided", "--rho", "-10", "--progress"]
        done = subprocess.run(arguments, stdin=file, capture_output=True, check=True)
    assert b"/4.64M [" in done.stderr
