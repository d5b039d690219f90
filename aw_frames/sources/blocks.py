"""Open a file or a pipe as plain bytes, whatever it is compressed or encoded with."""

import bz2
import lzma
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from aw_frames.runtime.doubts import Doubts

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

BLOCK = 1 << 21
HEAD = 1 << 16
STDIN = Path("-")

Blocks = Iterator[bytes]

_COMPRESSED_BLOCK = 1 << 16
_MOST_LAYERS = 3
_BGZF_EXTRA = b"BC\x02\x00"
_BGZF_END = b"\x1b\x00\x03\x00" + bytes(8)  # an empty block closes the file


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


def plain_blocks(path: Path, doubts: Doubts) -> Blocks:
    """Read a file and undo each layer of compression, which is recognised by content."""
    blocks = _raw_blocks(path)
    for _ in range(_MOST_LAYERS):
        head, blocks = peek(blocks, 16)
        if head.startswith(b"\x1f\x8b"):
            blocks = _checked_for_bgzf_end(blocks, path) if head[12:16] == _BGZF_EXTRA else blocks
            blocks = _members(blocks, partial(zlib.decompressobj, 31), "gzip", path, doubts)
        elif head.startswith(b"BZh") and head[3:4].isdigit():
            blocks = _members(blocks, bz2.BZ2Decompressor, "bz2", path, doubts)
        elif head.startswith(b"\xfd7zXZ\x00"):
            blocks = _members(blocks, lzma.LZMADecompressor, "xz", path, doubts)
        elif head.startswith(b"\x28\xb5\x2f\xfd") or head[1:4] == b"\x2a\x4d\x18":
            blocks = _members(blocks, _zstd_decoder, "zstd", path, doubts)
        else:
            break
    return blocks


def _raw_blocks(path: Path) -> Blocks:
    if path == STDIN:
        yield from iter(partial(sys.stdin.buffer.read, BLOCK), b"")
        return
    with path.open("rb") as file:
        yield from iter(partial(file.read, BLOCK), b"")


def _zstd_decoder() -> Any:
    window = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]})  # as for zstd --long=31


def _damaged(path: Path, kind: str, cause: object) -> ValueError:
    return ValueError(
        f"{name_of(path)}: the {kind} archive is truncated or corrupt ({cause}); fetch it again"
    )


def _members(
    blocks: Blocks, new_decoder: Callable[[], Any], kind: str, path: Path, doubts: Doubts
) -> Blocks:
    """Decode one member after another. The standard readers ignore damage between members."""
    decoder: Any = None
    output, is_padded = bytearray(), False
    pieces = (
        block[start : start + _COMPRESSED_BLOCK]
        for block in blocks
        for start in range(0, len(block), _COMPRESSED_BLOCK)
    )
    for piece in pieces:
        data, has_output_left = piece, False
        while has_output_left or data:
            if not decoder and data[0] == 0:
                data, is_padded = data.lstrip(b"\0"), True
                continue
            if is_padded and kind != "xz":  # only xz has padding between members
                raise _damaged(path, kind, "zeros stand in place of a part of it")
            decoder = decoder or new_decoder()
            try:
                decoded = decoder.decompress(data, BLOCK)
            except (zlib.error, OSError, lzma.LZMAError, zstd.ZstdError) as error:
                raise _damaged(path, kind, error) from None
            output += decoded
            data, has_output_left = getattr(decoder, "unconsumed_tail", b""), len(decoded) == BLOCK
            if decoder.eof:
                decoder, data, has_output_left = None, decoder.unused_data, False
            if len(output) >= BLOCK // 2:
                yield bytes(output)
                output.clear()
    if decoder:
        raise _damaged(path, kind, "it ends too early")
    if is_padded and kind != "xz":
        assumed = f"the zeros that end the {kind} archive were taken for padding"
        doubts.note("padding", name_of(path), assumed, "if a part is missing, fetch it again")
    yield bytes(output)


def _checked_for_bgzf_end(blocks: Blocks, path: Path) -> Blocks:
    """Require the closing block: cut between two blocks, a BGZF file is still valid gzip."""
    tail = b""
    for block in blocks:
        tail = (tail + block[-2 * HEAD :])[-2 * HEAD :]
        yield block
    size_field = tail.rfind(b"\x06\x00" + _BGZF_EXTRA) + 6
    block_size = int.from_bytes(tail[size_field : size_field + 2], "little") + 1
    last, after = tail[: size_field - 16 + block_size], tail[size_field - 16 + block_size :]
    if not after.strip(b"\0") and not last.endswith(_BGZF_END):
        raise _damaged(path, "BGZF", "its end-of-file block is missing")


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
