"""Lines of a CSV or TSV file to rows of cells, where a stray quote loses no row."""

import importlib.util
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from aw_frames.sources.opened import OpenFile

_LARGEST_CELL = 2**31 - 1  # Arrow's reader cannot stream cells above its block size


def _own_csv_module() -> Any:
    """Load a second instance, so that the limit on cells changes for nobody else."""
    spec = importlib.util.find_spec("_csv")
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)  # type: ignore[union-attr]
    module.field_size_limit(_LARGEST_CELL)
    return module


_csv = _own_csv_module()


def split(line: str, separator: str) -> list[str]:
    """Return the trimmed cells of one line, or none if it is broken."""
    with suppress(_csv.Error):
        cells: list[str] = next(_csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]
    return []


class Cells:
    """The rows that are not empty, each with its first line."""

    def __init__(self, lines: Iterator[str], separator: str, skipped: int, file: OpenFile) -> None:
        self.width, self.sequence_columns = 0, list[int]()  # once the header is known
        self._lines, self._separator, self._line, self._file = lines, separator, skipped + 1, file
        self._taken, self._put_back = list[str](), deque[str]()

    def _take(self) -> str | None:
        line = self._put_back.popleft() if self._put_back else next(self._lines, None)
        self._taken += [line] if line else []
        return line

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        while line := self._take():
            row = self._quoted(line) if '"' in line else self._plain(line)
            if any(cell and not cell.isspace() and cell != "\x1a" for cell in row):
                yield self._line, row
            self._line += len(self._taken)
            self._taken.clear()

    def _plain(self, line: str) -> list[str]:
        return line.rstrip("\r\n").split(self._separator)

    def _quoted(self, line: str) -> list[str]:
        self._put_back.appendleft(self._taken.pop())
        options = {"delimiter": self._separator, "skipinitialspace": True, "strict": True}
        place, row = f"{self._file.name}, line {self._line}", []
        try:
            row = next(_csv.reader(iter(self._take, None), **options))
        except _csv.Error as error:
            if not self._is_whole_row(line):
                raise ValueError(f"{place}: {error}; check the quotes in this row") from None
        if len(row) < self.width and self._is_whole_row(line):
            self._put_back.extendleft(reversed(self._taken[1:]))
            del self._taken[1:]
            return self._plain(line)
        if len(self._taken) > 1 and all(map(self._is_whole_row, self._taken)):
            assumed = f"quotes joined {len(self._taken)} lines that each look like a whole row"
            self._file.doubts.note("quotes", place, assumed, "remove the quotes if they are stray")
        return list(row)

    def _is_whole_row(self, line: str) -> bool:
        """Tell whether a line is a row if its quotes are ordinary characters outside sequences."""
        cells = self._plain(line)
        return len(cells) == self.width > 1 and not any(
            '"' in cells[n] for n in self.sequence_columns
        )
