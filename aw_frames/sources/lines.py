"""A text file as lines, whatever ends them."""

from collections.abc import Iterator

from aw_frames.sources.blocks import Blocks
from aw_frames.sources.charsets import Decoder
from aw_frames.sources.opened import OpenFile


def decoded_lines(file: OpenFile) -> Iterator[str]:
    """Yield each line with its end."""
    decoder = Decoder(file.name, file.doubts)
    lines = (line for block in whole_lines(file.blocks) for line in block.splitlines(keepends=True))
    for number, line in enumerate(lines, 1):
        yield decoder.decode(line, f"line {number}")


def whole_lines(blocks: Blocks) -> Blocks:
    """Cut blocks again, each at the end of a line."""
    pending: list[bytes] = []
    for block in blocks:
        # A final CR may be half of a CRLF.
        end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, len(block) - 1)) + 1
        if end:
            yield b"".join([*pending, block[:end]])
            pending.clear()
        pending.append(block[end:])
    yield b"".join(pending)
