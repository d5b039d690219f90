"""A count table that grows by chunks, threads, rows and machines."""

import queue
import threading

import numpy as np

from aw_frames.core.dense.counting import Shape, add_prefixes, count_spans, indexes_for
from aw_frames.core.dense.strides import DEEPEST_STRIDED, Strides, carry_all, new_strides
from aw_frames.core.layout import Layout, split_spans
from aw_frames.core.scoring import UNLIMITED
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.workers import Workers

CHUNK = 1 << 21
LETTERS_FOR_STRIDES = 1 << 23

_State = tuple[Shape, int, int, int, Array]


def require_table(shape: Shape, letters: int) -> None:
    """Refuse a table that cannot fit."""
    memory.require(
        int(shape.base[-1]) * np.dtype(_cell_type(letters)).itemsize,
        f"a table of all words of length {shape.depth}",
        "use a smaller k, or fewer groups",
    )


def new_table(shape: Shape, letters: int) -> Array:
    """Allocate a table whose cells can count to ``letters``."""
    require_table(shape, letters)
    return np.zeros(shape.base[-1], _cell_type(letters))


def _cell_type(letters: int) -> type:
    return np.uint32 if letters < 2**32 else np.int64


class Tally:
    """The counts of one unit. Several threads may add to it at once."""

    def __init__(self, shape: Shape, most_tables: int = 1) -> None:
        self.shape = shape
        self.letters_to_come = 0  # where it is known
        self._strides: list[Strides] = []  # those that no thread is using
        self.letters = 0
        self.longest_word = 0
        self.least_reach = UNLIMITED
        self._most_tables = most_tables
        self._tables = 0
        self._finished: Array | None = None
        self._idle: queue.SimpleQueue[Array] = queue.SimpleQueue()
        self._lock = threading.Lock()

    def add_spans(self, text: Array, spans: Array) -> None:
        """Count the words that start in the spans."""
        table = self._borrow(int((spans["stop"] - spans["start"]).sum()))
        strides = self._borrow_strides()
        try:
            indexes = None if strides else indexes_for(self.shape)
            count_spans(text, spans, self.shape, table, indexes, strides)
        finally:
            self._strides.extend([strides] if strides else [])
            self._idle.put(table)

    def add_unit(self, layout: Layout, workers: Workers) -> None:
        """Count a layout of a single unit."""
        unit = layout.units[0]
        text = layout.codes[unit["start"] : unit["stop"]]
        self.note_limits(int(unit["longest_word"]), int(unit["least_reach"]))
        self.letters_to_come = len(text)
        chunks = split_spans(layout.spans, 1 + len(text) // CHUNK)
        workers.each(lambda spans: self.add_spans(text, spans), chunks)

    def note_limits(self, longest_word: int, least_reach: int) -> None:
        """Record how long the words of a counted sequence can be."""
        with self._lock:
            self.longest_word = max(self.longest_word, longest_word)
            self.least_reach = min(self.least_reach, least_reach)

    def add_tally(self, other: "Tally") -> None:
        """Add the counts of another tally, which stays as it is."""
        self.note_limits(other.longest_word, other.least_reach)
        addend = other._merged()
        table = self._borrow(other.letters)
        table += addend
        self._idle.put(table)

    def finish(self) -> Array:
        """Return the table, with the words of every length counted. Nothing more can be added."""
        if self._finished is None:
            self._finished = self._merged()
            self._idle.get()
            add_prefixes(self._finished, self.shape)
        return self._finished

    def _borrow(self, letters: int) -> Array:
        with self._lock:
            self.letters += letters
            # Another table pays only when there is more to count than to clear and merge.
            worthwhile = 1 + self.letters // int(self.shape.base[-1])
            if self._idle.empty() and self._tables < min(self._most_tables, worthwhile):
                table = new_table(self.shape, self.letters)
                self._tables += 1
                return table
        return self._idle.get().astype(_cell_type(self.letters), copy=False)

    def _borrow_strides(self) -> Strides | None:
        sigma, depth = self.shape[:2]
        if (
            sigma != 4
            or depth > DEEPEST_STRIDED
            or max(self.letters, self.letters_to_come) < LETTERS_FOR_STRIDES
        ):
            return None
        with self._lock:
            return self._strides.pop() if self._strides else new_strides(depth)

    def _merged(self) -> Array:
        total = self._borrow(0)
        while self._strides:
            carry_all(self._strides.pop(), total[self.shape.base[-2] :])
        for _ in range(self._tables - 1):
            total += self._idle.get()
        self._tables = 1
        self._idle.put(total)
        return total

    def __getstate__(self) -> _State:
        return self.shape, self.letters, self.longest_word, self.least_reach, self._merged()

    def __setstate__(self, state: _State) -> None:
        Tally.__init__(self, state[0])
        self.letters, self.longest_word, self.least_reach, table = state[1:]
        self._idle.put(np.array(table))  # a copy: what came off the wire may be read-only
        self._tables = 1
