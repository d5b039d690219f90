"""Tell the text formats that have no signature apart, by their first lines."""

import re
from itertools import islice, pairwise

from aw_frames.query.columns import sequence_names
from aw_frames.query.options import Query
from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.blocks import HEAD
from aw_frames.sources.stored import Stored

_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_PROSE_SUFFIXES = (".txt", ".text", ".md", ".rst")
_USUAL_WIDTHS = (50, 60, 64, 70, 72, 80)
_LINES_AFTER_HEADER = 8
_SENTENCE = re.compile(rb"(?:\b[a-z]{1,9},? +){2}[A-Za-z]")
_LINE = re.compile(rb"([^\r\n]*)(?:\r\n|\r|\n|$)")
_SEQUENCE_LINE = re.compile(rb"[A-Za-z0-9*?.\- \t]*")
LOOKS_LIKE_SEQUENCE = re.compile(
    rb"(?i:[\d\s]*[ACGTUN-]{3}[ACGTUN\s\d-]*)|[A-Z*-]{10,}|[a-z*-]{25,}"
    rb"|[\d\s]*([A-Z]{10} ?){2,}[A-Z]*"
)
_FASTQ_RECORD = re.compile(rb"@[^\r\n]*[\r\n]+[A-Za-z.\-\r\n]*\+")


def text_format(
    head: bytes, stored: Stored, query: Query | None, doubts: Doubts
) -> tuple[str, int]:
    """Return the format, and the number of lines to skip."""
    suffix, lines = stored.suffix, _first_lines(head)
    if not lines:
        return "empty" if len(head) < HEAD else "fasta", 0
    starts_with_header = next(iter(lines.values())).startswith((b">", b"@"))
    if suffix in _TABLE_SUFFIXES and not starts_with_header:
        return "csv", 0
    may_be_prose = query and not starts_with_header and not _names_a_column(lines, query)
    is_text = may_be_prose and query and query.alphabet == "text"
    if (is_text or (may_be_prose and suffix in _PROSE_SUFFIXES)) and _is_prose(lines):
        return "prose", 0
    name, title_lines = _by_first_lines(head, lines, stored, doubts)
    if is_text and name in ("csv", None):
        return "prose", 0
    if name is None:
        raise ValueError(
            f"{stored}, line 1: not FASTA, FASTQ, a bare sequence or a table; a FASTA "
            "record starts with a line such as '>id', and running text needs alphabet='text'"
        )
    return name, title_lines


def _first_lines(head: bytes) -> dict[int, bytes]:
    """Return the lines that are not blank, by their number. A header is the last that matters."""
    lines, shown = {}, 0
    for number, match in enumerate(_LINE.finditer(head)):
        if line := match[1].strip():
            lines[number] = line
            shown += bool(shown) or line.startswith(b">")
        if shown == _LINES_AFTER_HEADER:
            break
    return lines


def _names_a_column(lines: dict[int, bytes], query: Query) -> bool:
    rows = (re.split(rb"[,;\t|]", line.lower()) for line in islice(lines.values(), 30))
    cells = {cell.strip(b' "').decode(errors="replace") for row in rows for cell in row}
    return not cells.isdisjoint(sequence_names(query))


def _is_prose(lines: dict[int, bytes]) -> bool:
    """Tell whether most lines are sentences, and no header has sequence lines below it."""
    texts = list(islice(lines.values(), 200))
    if any(above.startswith(b">") and b" " not in line for above, line in pairwise(texts)):
        return False
    sentences = sum(len(line) for line in texts if b"\t" not in line and _SENTENCE.search(line))
    return 2 * sentences > sum(map(len, texts))


def _by_first_lines(
    head: bytes, lines: dict[int, bytes], stored: Stored, doubts: Doubts
) -> tuple[str | None, int]:
    lines = {n: line for n, line in lines.items() if not line.startswith((b";", b"#"))}
    for order, (number, line) in enumerate(lines.items()):
        is_fastq = line.startswith(b"@") and (
            order == 0 or _FASTQ_RECORD.match(head, head.find(line))
        )
        if line.startswith(b">") or is_fastq:
            _refuse_sequence_in_title({n: text for n, text in lines.items() if n < number}, stored)
            return "fastq" if is_fastq else "fasta", number
    body = [line for line in lines.values() if line not in (b"ORIGIN", b"//")]
    if not body:
        return "fasta", 0
    is_tabbed = all(b"\t" in line for line in body[:2]) and not body[0][:1].isdigit()
    has_column_name = body[0].strip(b'"').lower() in (b"sequence", b"seq")
    is_plain = all(_SEQUENCE_LINE.fullmatch(line) for line in body[:5])
    if is_plain and not is_tabbed and not has_column_name:
        if _is_title(body[0]):
            return None, 0
        _weigh_line_lengths(body if len(head) < HEAD else body[:-1], stored, doubts)
        first = next(iter(lines))
        return "bare", first + 1 if lines[first] == b"ORIGIN" else 0
    is_table = has_column_name or any(re.search(rb"[,;\t|]", line) for line in body[:20])
    return "csv" if is_table else None, 0


def _weigh_line_lengths(lines: list[bytes], stored: Stored, doubts: Doubts) -> None:
    """Warn unless the lines are those of one sequence that was wrapped."""
    if len(lines) < 2 or lines[0][:1].isdigit():
        return
    *widths, last = (len(line.replace(b" ", b"")) for line in lines)
    is_even = len(set(widths)) == 1 and widths[0] >= min(_USUAL_WIDTHS)
    if not (is_even and (last < widths[0] or last == widths[0] in _USUAL_WIDTHS)):
        assumed = "the lines have no headers, and were joined into one sequence"
        remedy = "add a first line 'sequence' to read a sequence a line, or '>name' for one in all"
        doubts.note("lines", str(stored), assumed, remedy)


def _refuse_sequence_in_title(title: dict[int, bytes], stored: Stored) -> None:
    for number, line in title.items():
        if LOOKS_LIKE_SEQUENCE.fullmatch(line):
            raise ValueError(
                f"{stored}, line {number + 1}: a sequence stands above the first header; "
                "give it a '>' line, or start the line with ';' if it is a comment"
            )


def _is_title(line: bytes) -> bool:
    """Tell a title or a sentence, which has neither one case nor long stretches of letters."""
    words = re.findall(rb"[A-Za-z]+", line)
    if not words or LOOKS_LIKE_SEQUENCE.fullmatch(line) or max(map(len, words)) >= 20:
        return False
    is_blocks = all(len(word) == 10 for word in words[:-1])
    return not is_blocks or not (line.isupper() or line.islower())
