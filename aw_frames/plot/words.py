"""Any result table as the arrays that the plots draw."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from aw_frames.engine.groups import Groups
from aw_frames.plot.labels import cut, shortened
from aw_frames.query.codings import DNA, RNA
from aw_frames.query.columns import WINDOW_COLUMNS
from aw_frames.results.schema import METADATA_KEY
from aw_frames.results.writers import as_reader
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import is_list, without_views
from aw_frames.runtime.buffers import from_numpy
from aw_frames.runtime.messages import listed, printable, with_visible_spaces


def words_of(result: Any) -> "Words":
    """Read a result."""
    table = _table_of(result, "word", "f", "E", "std")
    f, expected, std = (table[name].to_numpy() for name in ("f", "E", "std"))
    return Words(table, f, expected, std, f == 0)


def _table_of(result: Any, *needed: str) -> pa.Table:
    table = as_reader(result.compute() if hasattr(result, "compute") else result).read_all()
    if missing := [name for name in needed if name not in table.schema.names]:
        raise ValueError(f"a plot needs a verb's result, but the table lacks {listed(missing)}")
    plain = [field.with_type(without_views(field.type)) for field in table.schema]
    return table.cast(pa.schema(plain, table.schema.metadata))


def matrix_of(result: Any) -> tuple[list[str], Array]:
    """Read pairs as the names of the units, and the distances between them."""
    table = _table_of(result, "distance")
    keys = [
        name[:-2]
        for name in table.column_names
        if name.endswith("_a") and f"{name[:-2]}_b" in table.column_names
    ]
    sides = [
        pa.chunked_array(
            [*table[f"{key}_a"].chunks, *table[f"{key}_b"].chunks], table[f"{key}_a"].type
        )
        for key in keys
    ]
    units = _numbered(sides, 2 * len(table))
    firsts = from_numpy(np.unique(units, return_index=True)[1])
    matrix, (ones, others) = np.full((len(firsts), len(firsts)), np.nan), np.split(units, 2)
    matrix[ones, others] = matrix[others, ones] = table["distance"].to_numpy()
    np.fill_diagonal(matrix, 0)
    return _names([side.take(firsts) for side in sides], len(firsts)), matrix


def _names(keys: list[pa.ChunkedArray], rows: int) -> list[str]:
    """Return a label for each row of some keys. Among several, a key that never differs is none."""
    columns = [list(map(_text, key.to_pylist())) for key in keys]
    columns = [column for column in columns if len(set(column)) > 1] or columns
    short = list(map(shortened, columns))
    return [" ".join(column[row] for column in short) for row in range(rows)]


def _text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    return printable(" ".join(map(str, value)) if isinstance(value, list) else str(value))


def _label(word: object) -> str:
    return cut(_text(word) if isinstance(word, list) else with_visible_spaces(_text(word)))


def _numbered(columns: list[pa.ChunkedArray], rows: int) -> Array:
    """Give the distinct rows of some columns numbers, in order of first appearance."""
    return Groups().number([column.combine_chunks() for column in columns if rows], rows)


@dataclass(frozen=True)
class Words:
    """A result. A unit is a sequence, a window or a group."""

    table: pa.Table
    f: Array
    expected: Array
    std: Array
    absent: Array

    @cached_property
    def _keys(self) -> list[str]:
        return list(self.table.schema.names[: self.table.schema.get_field_index("word")])

    @cached_property
    def _word(self) -> Array:
        return _numbered([self.table["word"]], len(self.table))

    @cached_property
    def unit(self) -> Array:
        """The number of each row's unit."""
        return _numbered([self.table[key] for key in self._keys], len(self.table))

    @property
    def unit_count(self) -> int:
        """The number of units that have rows."""
        return int(self.unit.max(initial=-1)) + 1

    @cached_property
    def palindrome(self) -> Array:
        """Which words equal their reverse complement; none unless they are nucleotides."""
        import pyarrow.compute as pc

        if "palindrome" in self.table.schema.names:
            return np.asarray(self.table["palindrome"].to_numpy())
        flags, words = np.zeros(len(self.table), np.bool_), self.table["word"]
        query = json.loads((self.table.schema.metadata or {}).get(METADATA_KEY.encode(), "{}"))
        if is_list(words.type) or query.get("alphabet") in ("protein", "text") or not len(words):
            return flags
        words = words.cast(pa.large_binary())
        for partners in (DNA.partners, RNA.partners):
            letters, complements = "".join(partners), "".join(partners.values())
            if pc.all(pc.match_substring_regex(words, f"^[{letters}]+$")).as_py():
                table = bytes.maketrans(letters.encode(), complements.encode())
                return np.array([word == word.translate(table)[::-1] for word in words.to_pylist()])
        return flags

    def most_extreme(self, count: int) -> Array:
        """Return the rows with the largest ``|std|``."""
        if count < 0:
            raise ValueError(f"n must be 0 or more, not {count}")
        return np.argsort(-np.abs(self.std), kind="stable")[:count]

    def most_extreme_distinct(self, count: int) -> Array:
        """Return the most extreme row of each of the most extreme words."""
        order = self.most_extreme(len(self.std) if count >= 0 else count)
        return order[np.sort(np.unique(self._word[order], return_index=True)[1])[:count]]

    def rows_named(self, names: str | Sequence[str]) -> Array:
        """Return one row for each of some words."""
        firsts = np.unique(self._word, return_index=True)[1]
        rows = dict(zip(self.spelled(firsts), firsts, strict=True))
        named = [names] if isinstance(names, str) else names
        labels = [_text(name) if _text(name) in rows else _label(name) for name in named]
        if missing := [label for label in labels if label not in rows]:
            raise ValueError(f"the result has no word {listed(missing)}; it has {listed(rows)}")
        return np.array([rows[label] for label in dict.fromkeys(labels)], np.int64)

    def place_among(self, chosen: Array) -> Array:
        """Return, for every row, which of the chosen rows has its word, or -1."""
        places = np.full(len(self.table), -1)
        places[self._word[chosen]] = np.arange(len(chosen))
        return places[self._word]

    def spelled(self, rows: Array) -> list[str]:
        """Return the words of some rows, as labels."""
        return list(map(_label, self.table["word"].take(from_numpy(rows)).to_pylist()))

    def unit_names(self, rows: Array) -> list[str]:
        """Return the keys of some rows, as labels."""
        return self._labels(self._keys, rows)

    def _labels(self, columns: list[str], rows: Array) -> list[str]:
        return _names([self.table[name].take(from_numpy(rows)) for name in columns], len(rows))

    @property
    def has_windows(self) -> bool:
        """Whether the units are windows, which have an order of their own."""
        return set(WINDOW_COLUMNS) <= set(self._keys)

    def windows(self) -> tuple[Array, Array, list[tuple[int, str]]]:
        """Lay sequences end to end.

        Returns the middle of each window, the window of each row, and where each sequence starts.
        """
        if not self.has_windows:
            raise ValueError("a track needs start and end; run the verb with window=")
        keys = [key for key in self._keys if key not in WINDOW_COLUMNS]
        sequence = _numbered([self.table[key] for key in keys], len(self.table))
        starts, ends = (self.table[name].to_numpy() for name in WINDOW_COLUMNS)
        firsts = np.unique(sequence, return_index=True)[1]
        lengths = np.zeros(len(firsts), np.int64)
        np.maximum.at(lengths, sequence, ends)
        origins = np.cumsum(lengths) - lengths
        positions = origins[sequence] + (starts + ends) / 2
        # A window without rows still gets a point, so that lines have a gap there.
        known = np.unique(positions)
        steps = np.diff(known)
        gaps = (known[:-1] + steps / 2)[steps > 1.5 * np.median(steps)] if len(steps) else known
        middles = np.union1d(known, gaps)
        joins = list(zip(origins.tolist(), self._labels(keys, firsts), strict=True))
        return middles, np.searchsorted(middles, positions), joins
