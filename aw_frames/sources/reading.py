"""What the readers of one query's files share."""

from dataclasses import dataclass, field

from aw_frames.query.options import Query
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.urls import StorageOptions
from aw_frames.runtime.workers import usable_cores


@dataclass
class Reading:
    """The query, if there is one, and how far the reading has come. Threads may lose an update."""

    query: Query | None = None
    doubts: Doubts = field(default_factory=Doubts)
    storage_options: StorageOptions = None
    default_threads: int | None = None
    stored_bytes: int | None = None  # of all files, unless one is a pipe
    bytes_read: float = 0
    letters_read: int = 0

    @property
    def threads(self) -> int:
        """How many threads may inflate and parse."""
        return (self.query and self.query.threads) or self.default_threads or usable_cores()

    def expected_letters(self) -> int | None:
        """Estimate the letters of all files from those so far."""
        if not (self.stored_bytes and self.letters_read and self.bytes_read):
            return None
        return int(self.letters_read * max(self.stored_bytes / self.bytes_read, 1))
