"""The FASTA and FASTQ scanner. It takes a file in blocks that may end anywhere."""

from typing import NamedTuple

import numpy as np

from aw_frames.query.codings import INVISIBLE
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.intrinsics import LANES, copy_while_above
from aw_frames.runtime.jit import helper, kernel, signed, unsigned

(
    NO_FAULT,
    NO_HEADER,
    HEADER_INSIDE_LINE,
    HEADER_AFTER_BARE,
    NOT_TEXT,
    NO_QUALITY,
    QUALITY_TOO_LONG,
) = range(7)
BETWEEN_RECORDS, IN_SEQUENCE, IN_QUALITY = range(3)
FASTA, FASTQ, BARE = range(3)

STATE = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("format", "mode", "title_lines", "line_has_letters", "owed_quality", "fault"),
            *("letters", "records", "lines"),  # written so far from this block
        )
    ]
)

_LF, _CR, _SPACE, _TAB, _GREATER, _AT, _PLUS, _SEMICOLON, _SLASH, _ZERO, _NINE = b"\n\r \t>@+;/09"
_HASH, _DASH, _DOT, _N = b"#-.N"
_END_OF_FILE_MARK = 0x1A
_NEEDS_MORE = -1
_INVISIBLE = np.array([0xA0, *(int.from_bytes(mark.encode()) for mark in INVISIBLE)])  # or Latin-1


class Output(NamedTuple):
    """What a block holds. Record 0 is the rest of the record that the last block left open."""

    letters: Array
    record_starts: Array
    line_ends: Array  # the letters written when each line ended
    ids: Array
    id_ends: Array
    descriptions: Array
    description_ends: Array


def new_output(size: int) -> Output:
    """Allocate room for a block of ``size`` bytes; what is not used is never touched."""
    text = [np.empty(size + LANES, np.uint8) for _ in range(3)]
    numbers = [np.empty(size + 2, np.int32) for _ in range(4)]
    for column in numbers:
        column[0] = 0
    return Output(text[0], numbers[0], numbers[1], text[1], numbers[2], text[2], numbers[3])


@helper
def _is_blank(value: int) -> bool:
    return value == _SPACE or value == _TAB or value in (11, 12, _END_OF_FILE_MARK)


@helper
def _is_line_end(value: int) -> bool:
    return value == _LF or value == _CR


@helper
def _skip_blanks(data: Array, at: int, stop: int) -> int:
    while at < stop and _is_blank(data[at]):
        at += 1
    return at


@helper
def _invisible(data: Array, at: int) -> int:
    """Return the length of an invisible character, or 0."""
    code = signed(0)
    for size in range(1, min(len(data) - at, 3) + 1):
        code = code << 8 | data[at + size - 1]
        for index in range(len(_INVISIBLE)):
            if code == _INVISIBLE[index]:
                return size
    return 0


@helper
def _ends_entry(data: Array, at: int) -> bool:
    """Tell the one NUL that closes an entry of an ffindex database from the zeros of damage."""
    return at + 1 == len(data) or _is_line_end(data[at + 1]) or data[at + 1] == _GREATER


@helper
def _append(data: Array, start: int, stop: int, text: Array, ends: Array, record: int) -> None:
    at = ends[record - 1]
    for index in range(stop - start):
        text[unsigned(at + index)] = data[unsigned(start + index)]
    ends[record] = at + stop - start


@helper
def _start_record(data: Array, start: int, stop: int, state: Array, out: Output) -> None:
    state["records"] += 1
    record = signed(state["records"])
    out.record_starts[record] = state["letters"]
    start = split = _skip_blanks(data, start, stop)
    while split < stop and not _is_blank(data[split]):
        split += 1
    while stop > split and _is_blank(data[stop - 1]):
        stop -= 1
    _append(data, start, split, out.ids, out.id_ends, record)
    split = _skip_blanks(data, split, stop)
    _append(data, split, stop, out.descriptions, out.description_ends, record)
    state["mode"], state["owed_quality"] = IN_SEQUENCE, 0


@helper
def _whole_line(data: Array, at: int, is_last: bool, state: Array, out: Output) -> int:
    """Take a title, comment, header or '+' line."""
    stop, first = at, data[at]
    while stop < len(data) and not _is_line_end(data[unsigned(stop)]):
        stop += 1
    if stop == len(data) and not is_last:
        return _NEEDS_MORE
    if state["title_lines"] or first == _SEMICOLON or first == _HASH:
        return stop
    if first == _SLASH or first == _DASH:  # "//" ends a record, and grep puts "--" between two
        is_doubled = stop - at >= 2 and _skip_blanks(data, at + 2, stop) == stop
        if not (is_doubled and data[at + 1] == first):
            state["fault"] = NOT_TEXT if first == _SLASH else NO_HEADER
    elif state["format"] == BARE:
        state["fault"] = HEADER_AFTER_BARE
    elif state["format"] == FASTQ and first == _PLUS:
        state["mode"] = IN_QUALITY if state["owed_quality"] else BETWEEN_RECORDS
    elif state["format"] == FASTQ and state["mode"] == IN_SEQUENCE:
        state["fault"] = NO_QUALITY
    else:
        _start_record(data, at + 1, stop, state, out)
    return stop


@helper
def _keep(data: Array, start: int, stop: int, state: Array, out: Output) -> int:
    for index in range(start, stop):
        is_no_call = data[index] == _DOT and state["format"] == FASTQ
        out.letters[state["letters"] + index - start] = _N if is_no_call else data[index]
    state["letters"] += stop - start
    state["owed_quality"] += stop - start
    state["line_has_letters"] = 1
    return stop


@helper
def _digits(
    data: Array, at: int, after_blank: bool, is_last: bool, state: Array, out: Output
) -> int:
    """Drop a position number, which stands alone before or after a line's letters."""
    stop = at
    while stop < len(data) and _ZERO <= data[stop] <= _NINE:
        stop += 1
    following = _skip_blanks(data, stop, len(data))
    if following == len(data) and not is_last:
        return _NEEDS_MORE
    ends_line = following == len(data) or _is_line_end(data[following])
    if state["line_has_letters"]:
        is_number = after_blank and ends_line
    else:
        is_number = following > stop and not ends_line and data[following] > _AT
    return stop if is_number else _keep(data, at, stop, state, out)


@helper
def _plain_lines(data: Array, at: int, state: Array, out: Output) -> int:
    """Copy letters and whole lines of letters, a vector at a time: the usual case."""
    letters, lines, begun = state["letters"], state["lines"], at
    while at + LANES + 1 < len(data):
        count = copy_while_above(data, at, out.letters, letters, _AT)
        if count == LANES:  # a branch, so that the next load need not wait for this count
            at, letters = at + LANES, letters + LANES
            continue
        at, letters = at + count, letters + count
        if data[unsigned(at)] != _LF or not _AT < data[unsigned(at + 1)] < 0x80:
            break
        out.line_ends[unsigned(lines)] = letters
        at, lines = at + 1, lines + 1
    state["owed_quality"] += letters - state["letters"]
    state["letters"], state["lines"] = letters, lines
    return at if at > begun else _keep(data, at, at + 1, state, out)


@helper
def _quality(data: Array, at: int, state: Array, out: Output) -> int:
    count = 0
    if at + LANES <= len(data):
        count = copy_while_above(data, at, out.letters, state["letters"], _SPACE)
    state["owed_quality"] -= max(count, 1)
    if state["owed_quality"] < 0:
        state["fault"] = QUALITY_TOO_LONG
    return at + max(count, 1)


@helper
def _token(data: Array, at: int, is_last: bool, state: Array, out: Output) -> int:
    """Take the blanks at ``at`` and what follows them."""
    start, at = at, _skip_blanks(data, at, len(data))
    if at + 3 > len(data) and not is_last:
        return _NEEDS_MORE
    if at == len(data):
        return at
    value = data[at]
    if _is_line_end(value):
        out.line_ends[state["lines"]] = state["letters"]
        state["lines"] += 1
        state["line_has_letters"], state["title_lines"] = 0, max(state["title_lines"] - 1, 0)
        if state["mode"] == IN_QUALITY and state["owed_quality"] == 0:
            state["mode"] = BETWEEN_RECORDS
        return at + 1 + (value == _CR and at + 1 < len(data) and data[at + 1] == _LF)
    invisible = _invisible(data, at) if value >= 0x80 else value == 0 and _ends_entry(data, at)
    if invisible:
        return at + invisible
    if state["mode"] == IN_QUALITY:
        return _quality(data, at, state, out)
    if not state["line_has_letters"]:
        is_marker = value == _GREATER
        if state["format"] == FASTQ:
            is_marker = value == _AT or (value == _PLUS and state["mode"] == IN_SEQUENCE)
        is_marker |= value == _DASH and state["mode"] == BETWEEN_RECORDS
        is_comment = value == _SEMICOLON or value == _HASH or value == _SLASH
        if is_marker or is_comment or state["title_lines"]:
            return _whole_line(data, at, is_last, state, out)
    if state["mode"] == BETWEEN_RECORDS:
        state["fault"] = NO_HEADER
    elif value == _GREATER:
        state["fault"] = HEADER_INSIDE_LINE
    elif value < _SPACE or value >= 0x80:
        state["fault"] = NOT_TEXT
    elif _ZERO <= value <= _NINE:
        return _digits(data, at, at > start, is_last, state, out)
    elif value <= _AT:
        return _keep(data, at, at + 1, state, out)
    else:
        state["line_has_letters"] = 1
        return _plain_lines(data, at, state, out)
    return at


@kernel
def scan(data: Array, is_last: bool, states: Array, out: Output) -> int:
    """Parse a block, and return the bytes taken: the rest must start the next block."""
    state, at = states[0], signed(0)
    state["letters"], state["records"], state["lines"] = 0, 0, 0
    while at < len(data) and state["fault"] == NO_FAULT:
        following = _token(data, at, is_last, state, out)
        if following == _NEEDS_MORE:
            break
        at = following
    return at
