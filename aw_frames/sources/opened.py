"""A file that has been opened and recognised."""

from dataclasses import dataclass
from pathlib import Path

from aw_frames.runtime.doubts import Doubts
from aw_frames.sources.blocks import STDIN, Blocks, name_of
from aw_frames.sources.reading import Reading

COMPRESSION_SUFFIXES = (".gz", ".bgz", ".bgzf", ".bz2", ".xz", ".zst", ".zstd")


@dataclass(frozen=True)
class OpenFile:
    """A file whose format is known, with its content from the start."""

    path: Path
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
        return name_of(self.path)


def without_compression_suffix(path: Path) -> Path:
    """Return the name that the file has when unpacked."""
    return path.with_suffix("") if path.suffix.lower() in COMPRESSION_SUFFIXES else path


def suffix_of(path: Path) -> str:
    """Return the suffix that tells the format, in lower case."""
    return without_compression_suffix(path).suffix.lower()


def stem_of(path: Path) -> str:
    """Return the name of a record that has no header."""
    return "stdin" if path == STDIN else without_compression_suffix(path).stem
