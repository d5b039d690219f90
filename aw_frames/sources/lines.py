"""A text file as lines, whatever ends them."""

from collections.abc import Iterator

from aw_frames.sources.blocks import Blocks
from aw_frames.sources.charsets import Decoder
from aw_frames.sources.opened import OpenFile


def decoded_lines(file: OpenFile) -> Iterator[str]:
    """Yield each line with its end."""
    decoder = Decoder(file.name, file.doubts)
    for number, line in enumerate(_lines(file.blocks), 1):
        yield decoder.decode(line, f"line {number}")


def _lines(blocks: Blocks) -> Iterator[bytes]:
    pending: list[bytes] = []
    for block in blocks:
        # A final CR may be half of a CRLF.
        end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, len(block) - 1)) + 1
        if end:
            yield from b"".join([*pending, block[:end]]).splitlines(keepends=True)
            pending.clear()
        pending.append(block[end:])
    yield from b"".join(pending).splitlines(keepends=True)
