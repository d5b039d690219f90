"""A file or a pipe as a stream of blocks."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

from aw_frames.runtime import memory
from aw_frames.sources.reading import Reading
from aw_frames.sources.stored import Stored

BLOCK = 1 << 21
HEAD = 1 << 16

Blocks = Iterator[bytes]


def peek(blocks: Blocks, size: int = HEAD) -> tuple[bytes, Blocks]:
    """Return the first bytes, and all blocks from the start."""
    seen, total = [], 0
    for block in blocks:
        seen.append(block)
        total += len(block)
        if total >= size:
            break
    return b"".join(block[:size] for block in seen)[:size], chain(iter(seen), blocks)


def raw_blocks(stored: Stored, reading: Reading) -> Blocks:
    """Read a file as it is stored."""
    with stored.open() as file:
        for block in iter(partial(file.read, BLOCK), b""):
            reading.bytes_read += len(block)
            yield block


def whole(blocks: Blocks, name: str, remedy: str, *, copies: int = 1) -> bytearray:
    """Hold all blocks, if there is room for so many more copies of them."""
    data = bytearray()
    for block in blocks:
        memory.require(copies * len(data), f"holding {name}", remedy)
        data += block
    return data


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
