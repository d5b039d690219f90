"""A file that has been opened and recognised."""

from dataclasses import dataclass

from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.blocks import Blocks
from aw_frames.sources.reading import Reading
from aw_frames.sources.stored import Stored


@dataclass(frozen=True)
class OpenFile:
    """A file whose format is known, with its content from the start."""

    stored: Stored
    format: str
    blocks: Blocks
    reading: Reading
    title_lines: int = 0

    @property
    def doubts(self) -> Doubts:
        """Where guesses about the file are noted."""
        return self.reading.doubts

    @property
    def name(self) -> str:
        """What messages call the file."""
        return str(self.stored)
