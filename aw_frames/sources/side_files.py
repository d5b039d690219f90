"""The one text file that an option names, such as regions or words."""

from aw_frames.runtime.urls import StorageOptions, without_secrets
from aw_frames.sources.blocks import peek
from aw_frames.sources.charsets import as_utf8
from aw_frames.sources.compression import plain_blocks
from aw_frames.sources.formats import by_signature
from aw_frames.sources.listing.paths import PathLike, located
from aw_frames.sources.opened import OpenFile
from aw_frames.sources.reading import Reading
from aw_frames.sources.stored import Stored


def open_side_file(path: PathLike, content: str, options: StorageOptions = None) -> OpenFile:
    """Open it in any compression and encoding. Its format is ``content`` if none is recognised."""
    reading = Reading(storage_options=options)
    stored = located(path, reading)
    if not isinstance(stored, Stored):
        raise ValueError(f"{without_secrets(str(path))} is not one file; name a file of {content}")
    head, blocks = peek(as_utf8(plain_blocks(stored, reading), stored))
    return OpenFile(stored, by_signature(head, is_binary=False) or content, blocks, reading)
