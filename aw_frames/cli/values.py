"""Values as they are typed in a command."""

import argparse
import re
from fractions import Fraction

from aw_frames.query.options import Lengths
from aw_frames.runtime.messages import warn
from aw_frames.sources.lines import decoded_lines
from aw_frames.sources.side_files import open_side_file

_MULTIPLES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


def lengths(text: str) -> Lengths:
    """Read ``8``, ``4,6``, ``3-8`` or ``all``."""
    if text == "all":
        return None
    if re.fullmatch(r"\d+(,\d+)*", text):
        return set(map(int, text.split(",")))
    if found := re.fullmatch(r"(\d+)(?:[-:]|\.\.)(\d+)", text):
        return int(found[1]), int(found[2])
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a length such as 8, lengths 4,6, a range 3-8, or all"
    )


def size(text: str) -> int:
    """Read ``100000``, ``100,000``, ``1e5``, ``100k`` or ``1.5Mb``."""
    plain = re.sub(r"_|,(?=\d{3}(?!\d))", "", text.strip().lower())
    if found := re.fullmatch(r"([-+]?\d+(?:\.\d+)?(?:e\d\d?)?) ?([kmg]?)(bp?)?", plain):
        value = Fraction(found[1]) * _MULTIPLES[found[2]]
        if value.denominator == 1:
            return int(value)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number such as 5000, 100k or 1.5M")


def pattern(text: str) -> re.Pattern[str]:
    """Read a regular expression."""
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r} is no regular expression: {error}") from None


def words(typed: list[str], *, is_text: bool) -> list[str]:
    """Replace each ``@FILE`` by its words."""
    return [word for x in typed for word in (_in_file(x, is_text) if re.match("@.", x) else [x])]


def _in_file(typed: str, is_text: bool) -> list[str]:
    """Read a word a line. Of other words than text, also lists with commas, comments and FASTA."""
    try:
        file = open_side_file(typed[1:], "words")
    except FileNotFoundError:
        warn(f"there is no file {typed[1:]}, so {typed!r} itself is taken for a word")
        return [typed]
    lines = [line.rstrip("\x1a\r\n") for line in decoded_lines(file)]
    if not is_text:
        text = re.sub(r"(?m)^\s*#.*", "", "\n".join(lines))
        records = ["".join(record.split()) for record in re.split(r"(?m)^>.*", text)]
        lines = records if text.lstrip().startswith(">") else re.split(r"[\s,;]+", text)
    if not any(lines):
        raise ValueError(f"{file.name} has no words; write one on each line")
    return list(filter(None, lines))
