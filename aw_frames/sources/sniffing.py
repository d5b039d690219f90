"""Tell the text formats that have no signature apart, by their first lines."""

import re
from pathlib import Path

from aw_frames.sources.blocks import HEAD, name_of
from aw_frames.sources.opened import without_compression_suffix

_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_LINE = re.compile(rb"([^\r\n]*)(?:\r\n|\r|\n|$)")
_SEQUENCE_LINE = re.compile(rb"[A-Za-z0-9*?.\- \t]*")
_LOOKS_LIKE_SEQUENCE = re.compile(
    rb"(?i:[\d\s]*[ACGTUN-]{3}[ACGTUN\s\d-]*)|[A-Z*-]{10,}|[a-z*-]{25,}"
    rb"|[\d\s]*([A-Z]{10} ?){2,}[A-Z]*"
)
_FASTQ_RECORD = re.compile(rb"@[^\r\n]*[\r\n]+[A-Za-z.\-\r\n]*\+")


def text_format(head: bytes, path: Path) -> tuple[str, int]:
    """Return the format, and the number of lines to skip."""
    suffix = without_compression_suffix(path).suffix.lower()
    matches = list(_LINE.finditer(head))
    lines = {n: match[1].strip() for n, match in enumerate(matches) if match[1].strip()}
    if not lines:
        return "empty" if len(head) < HEAD else "fasta", 0
    if suffix in _TABLE_SUFFIXES and not next(iter(lines.values())).startswith((b">", b"@")):
        return "csv", 0
    lines = {n: line for n, line in lines.items() if not line.startswith(b";")}
    for order, (number, line) in enumerate(lines.items()):
        is_fastq = line.startswith(b"@") and (
            order == 0 or _FASTQ_RECORD.match(head, matches[number].start())
        )
        if line.startswith(b">") or is_fastq:
            title = {n: text for n, text in lines.items() if n < number}
            _refuse_sequence_in_title(title, path)
            return "fastq" if is_fastq else "fasta", number
    body = [line for line in lines.values() if line not in (b"ORIGIN", b"//")]
    if not body:
        return "fasta", 0
    is_tabbed = all(b"\t" in line for line in body[:2]) and not body[0][:1].isdigit()
    has_column_name = body[0].strip(b'"').lower() in (b"sequence", b"seq")
    is_plain = all(_SEQUENCE_LINE.fullmatch(line) for line in body[:5])
    if is_plain and not is_tabbed and not has_column_name:
        _refuse_prose(body, path)
        first = next(iter(lines))
        return "bare", first + 1 if lines[first] == b"ORIGIN" else 0
    if has_column_name or any(re.search(rb"[,;\t|]", line) for line in body[:20]):
        return "csv", 0
    raise _unknown(path)


def _unknown(path: Path) -> ValueError:
    return ValueError(
        f"{name_of(path)}, line 1: not FASTA, FASTQ, a bare sequence or a table; "
        "a FASTA record starts with a line such as '>id'"
    )


def _refuse_sequence_in_title(title: dict[int, bytes], path: Path) -> None:
    for number, line in title.items():
        if _LOOKS_LIKE_SEQUENCE.fullmatch(line):
            raise ValueError(
                f"{name_of(path)}, line {number + 1}: a sequence stands above the first header; "
                "give it a '>' line, or start the line with ';' if it is a comment"
            )


def _refuse_prose(lines: list[bytes], path: Path) -> None:
    """Refuse a title or a sentence, which has neither one case nor long stretches of letters."""
    words = re.findall(rb"[A-Za-z]+", lines[0])
    if not words or _LOOKS_LIKE_SEQUENCE.fullmatch(lines[0]) or max(map(len, words)) >= 20:
        return
    is_blocks = all(len(word) == 10 for word in words[:-1])
    if not is_blocks or not (lines[0].isupper() or lines[0].islower()):
        raise _unknown(path)
