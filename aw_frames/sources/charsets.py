"""Text in whatever encoding it was saved."""

import codecs
import re

from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.blocks import Blocks, peek
from aw_frames.sources.stored import Stored

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# From the escape that UTF-8 decoding leaves for a stray byte, to that byte in Windows-1252.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x83\x8d\x8f\x90\x9d]")


def as_utf8(blocks: Blocks, stored: Stored) -> Blocks:
    """Recode UTF-16 and UTF-32, and drop a byte-order mark. Other bytes pass as they are."""
    head, blocks = peek(blocks, 64)
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    pairs = len(head) // 2
    for name, zeros, others in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if not encoding and 2 * head[zeros::2].count(0) > pairs > 0 and 0 not in head[others::2]:
            encoding = name
    if encoding is None:
        skip = len(codecs.BOM_UTF8) if head.startswith(codecs.BOM_UTF8) else 0
        for block in blocks:
            yield block[skip:]
            skip = max(skip - len(block), 0)
        return
    try:
        yield from (text.encode() for text in codecs.iterdecode(blocks, encoding))
    except UnicodeError as error:
        raise ValueError(f"{stored}: not valid {encoding.upper()} ({error})") from None


class Decoder:
    """Decodes one file's UTF-8, and stray bytes as the code page that Western programs write."""

    def __init__(self, file: str, doubts: Doubts) -> None:
        self._file, self._doubts = file, doubts

    def decode(self, data: bytes, place: str) -> str:
        """Decode, and warn once if the text seems to be in another code page."""
        try:
            return data.decode()
        except UnicodeDecodeError:
            if _NOT_WESTERN.search(data):
                self._doubts.note(
                    "code page",
                    f"{self._file}, {place}",
                    "text that is not UTF-8 was read as Windows-1252, "
                    "but looks like another code page",
                    "save the file as UTF-8",
                )
            return data.decode(errors="surrogateescape").translate(_WESTERN)
