"""Undo each layer of compression, which is recognised by content."""

import bz2
import lzma
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any, cast

import pyarrow as pa
from isal import igzip_lib, isal_zlib

from aw_frames.runtime.doubts import Doubts, unheard
from aw_frames.runtime.workers import Workers
from aw_frames.sources import blocks as raw
from aw_frames.sources.blocks import HEAD, Blocks, peek, raw_blocks, whole
from aw_frames.sources.reading import Reading
from aw_frames.sources.stored import Stored

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_BGZF_BLOCKS_PER_TASK = 32
_STEP, _SMALL_STEP, _FIRST_BLOCKS = 1 << 19, 1 << 16, 4
_LARGEST_BGZF_BLOCK = 1 << 16
_GZIP_ERROR = cast(type[Exception], igzip_lib.IsalError)
_MOST_LAYERS = 3
_SHORT_HEAD, _TAR_HEADER = 4096, 512
_GZIP = b"\x1f\x8b"
_BGZF_EXTRA = b"BC\x02\x00"
_BGZF_END = b"\x1b\x00\x03\x00" + bytes(8)  # an empty block closes the file


def plain_blocks(stored: Stored, reading: Reading) -> Blocks:
    """Read the bytes that a file holds when it is unpacked."""
    blocks, doubts = raw_blocks(stored, reading), reading.doubts
    for _ in range(_MOST_LAYERS):
        head, blocks = peek(blocks, 16)
        if _is_bgzf(head):
            blocks = _bgzf_members(_checked_for_bgzf_end(blocks, stored), stored, reading)
        elif kind := _layer(head):
            blocks = _members(blocks, _LAYERS[kind][1], kind, stored, doubts)
        else:
            break
    return _within_allowance(blocks, stored) if stored.allowance else blocks


def _within_allowance(blocks: Blocks, stored: Stored) -> Blocks:
    assert stored.allowance is not None
    size = 0
    for block in blocks:
        size += len(block)
        stored.allowance.spend(stored.name, size)
        yield block


def plain_head(stored: Stored) -> bytes:
    """Return the first bytes of ``plain_blocks``; for plain and gzip files, at little cost."""
    with stored.open() as file:
        head: bytes = file.read(_SHORT_HEAD)
    if head.startswith(_GZIP):
        with suppress(_GZIP_ERROR):
            head = _gzip_decoder().decompress(head, _SHORT_HEAD)
    if len(head) >= _TAR_HEADER and not _layer(head):
        return head
    return peek(plain_blocks(stored, Reading(doubts=unheard())))[0]


def random_access(stored: Stored, blocks: Blocks) -> pa.NativeFile:
    """Open a format that is not read in order. A pipe or a packed file is held in memory."""
    opened = stored.seekable()
    if opened is not None and not _layer(opened.read(16)):
        opened.seek(0)
        return opened
    return pa.BufferReader(whole(blocks, str(stored), "save it as a file, uncompressed"))


def _layer(head: bytes) -> str | None:
    """Name the compression that starts so, if any does."""
    return next((kind for kind, (start, _) in _LAYERS.items() if re.match(start, head)), None)


def _zstd_decoder() -> Any:
    window = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]})  # as for zstd --long=31


class DamagedError(ValueError):
    """An archive cannot be read to its end."""


def damaged(stored: Stored, kind: str, cause: object) -> DamagedError:
    """Return the error for an archive."""
    return DamagedError(
        f"{stored}: the {kind} archive is truncated or corrupt ({cause}); fetch it again"
    )


def _members(
    blocks: Blocks, new_decoder: Callable[[], Any], kind: str, stored: Stored, doubts: Doubts
) -> Blocks:
    """Decode one member after another. The standard readers ignore damage between members."""
    decoder: Any = None
    output, size, is_padded = list[bytes](), 0, False
    # Each block costs a fixed time further on, so a bacterial genome comes as one.
    wanted, step = _FIRST_BLOCKS * raw.BLOCK, raw.BLOCK

    def pieces() -> Blocks:
        for block in blocks:
            at = 0
            while at < len(block):
                piece, at = block[at : at + step], at + step
                yield piece

    for piece in pieces():
        data, has_output_left = piece, False
        while has_output_left or data:
            if not decoder and data[0] == 0:
                data, is_padded = data.lstrip(b"\0"), True
                continue
            if is_padded and kind != "xz":  # only xz has padding between members
                raise damaged(stored, kind, "zeros stand in place of a part of it")
            decoder = decoder or new_decoder()
            with _explained(stored, kind):
                output.append(decoder.decompress(data, wanted))
            size, has_output_left = size + len(output[-1]), len(output[-1]) == wanted
            data = getattr(decoder, "unconsumed_tail", b"")
            if decoder.eof:  # the rest of a piece is copied after each member
                decoder, data, has_output_left, step = None, decoder.unused_data, False, _SMALL_STEP
            if size >= wanted - raw.BLOCK // 2:
                yield b"".join(output)
                output, size, wanted, step = [], 0, raw.BLOCK, min(step, _STEP)
    if decoder:
        raise damaged(stored, kind, "it ends too early")
    if is_padded and kind != "xz":
        assumed = f"the zeros that end the {kind} archive were taken for padding"
        doubts.note("padding", str(stored), assumed, "if a part is missing, fetch it again")
    yield b"".join(output)


@contextmanager
def _explained(stored: Stored, kind: str) -> Iterator[None]:
    try:
        yield
    except (_GZIP_ERROR, OSError, lzma.LZMAError, zstd.ZstdError) as error:
        raise damaged(stored, kind, error) from None


def _checked_for_bgzf_end(blocks: Blocks, stored: Stored) -> Blocks:
    """Require the closing block: cut between two blocks, a BGZF file is still valid gzip."""
    tail = b""
    for block in blocks:
        tail = (tail + block[-2 * HEAD :])[-2 * HEAD :]
        yield block
    size_field = tail.rfind(b"\x06\x00" + _BGZF_EXTRA) + 6
    block_size = int.from_bytes(tail[size_field : size_field + 2], "little") + 1
    last, after = tail[: size_field - 16 + block_size], tail[size_field - 16 + block_size :]
    if not after.strip(b"\0") and not last.endswith(_BGZF_END):
        raise damaged(stored, "BGZF", "its end-of-file block is missing")


def _bgzf_members(blocks: Blocks, stored: Stored, reading: Reading) -> Blocks:
    """Inflate blocks side by side: each states its size. What is not such a block goes last."""
    rest = b""

    def tasks() -> Iterator[list[memoryview]]:
        nonlocal rest
        for block in blocks:
            data, at, members = memoryview(rest + block), 0, []
            while _is_bgzf(bytes(data[at : at + 16])):
                end = at + int.from_bytes(data[at + 16 : at + 18], "little") + 1
                if not at + 18 < end <= len(data):
                    break
                members.append(data[at:end])
                at = end
            rest, starts = bytes(data[at:]), range(0, len(members), _BGZF_BLOCKS_PER_TASK)
            yield from (members[start : start + _BGZF_BLOCKS_PER_TASK] for start in starts)
            if len(rest) > _LARGEST_BGZF_BLOCK:
                return

    def inflate(members: list[memoryview]) -> bytes:
        with _explained(stored, "BGZF"):
            return b"".join([isal_zlib.decompress(x, 31, _LARGEST_BGZF_BLOCK) for x in members])

    with Workers(reading.threads) as workers:
        yield from (workers.map if reading.threads > 1 else map)(inflate, tasks())
    yield from _members(chain([rest], blocks), _gzip_decoder, "gzip", stored, reading.doubts)


def _is_bgzf(head: bytes) -> bool:
    return head.startswith(_GZIP) and head[12:16] == _BGZF_EXTRA


def _gzip_decoder() -> Any:
    return isal_zlib.decompressobj(31)


_LAYERS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (_GZIP, _gzip_decoder),
    "bz2": (rb"BZh\d", bz2.BZ2Decompressor),
    "xz": (rb"\xfd7zXZ\x00", lzma.LZMADecompressor),
    "zstd": (rb"(?s)\x28\xb5\x2f\xfd|.\x2a\x4d\x18", _zstd_decoder),
}
