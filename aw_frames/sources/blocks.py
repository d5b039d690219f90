"""A file or a pipe as a stream of blocks."""

import sys
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from itertools import chain
from pathlib import Path

from aw_frames.sources.reading import Reading

BLOCK = 1 << 21
HEAD = 1 << 16
STDIN = Path("-")

Blocks = Iterator[bytes]


def name_of(path: Path) -> str:
    """Return what messages call a file."""
    return "standard input" if path == STDIN else str(path)


def peek(blocks: Blocks, size: int = HEAD) -> tuple[bytes, Blocks]:
    """Return the first bytes, and all blocks from the start."""
    seen, total = [], 0
    for block in blocks:
        seen.append(block)
        total += len(block)
        if total >= size:
            break
    return b"".join(block[:size] for block in seen)[:size], chain(iter(seen), blocks)


def raw_blocks(path: Path, reading: Reading) -> Blocks:
    """Read a file or standard input as it is stored."""
    with nullcontext(sys.stdin.buffer) if path == STDIN else path.open("rb") as file:
        for block in iter(partial(file.read, BLOCK), b""):
            reading.bytes_read += len(block)
            yield block


class BlockFile:
    """Blocks as a file, for libraries that read one."""

    closed = False

    def __init__(self, blocks: Blocks) -> None:
        self._blocks, self._buffer = blocks, bytearray()

    def read(self, size: int) -> bytes:
        """Return ``size`` bytes, or fewer at the end."""
        while len(self._buffer) < size and (block := next(self._blocks, None)) is not None:
            self._buffer += block
        data = bytes(self._buffer[:size])
        del self._buffer[:size]
        return data

    def close(self) -> None:
        """Stop reading."""
        self.closed = True
