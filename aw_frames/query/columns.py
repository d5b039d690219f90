"""Which columns a query reads, on any kind of table."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from aw_frames.query.options import Query
from aw_frames.runtime.messages import listed, suggestion

ROW = "row"
WINDOW_COLUMNS = ("start", "end")
SEQUENCE_NAMES = ("sequence", "seq")
_ID_NAMES = ("id", "name")
_OR_PROSE = ", or for running text pass alphabet='text'"


@dataclass(frozen=True)
class Header:
    """The names in a table, as far as choosing columns needs them."""

    names: Sequence[Hashable]
    strings: Sequence[Hashable]
    lists: Sequence[Hashable] = ()
    index: Sequence[Hashable] = ()  # the levels of an index that is not the default one
    default_keys: Sequence[Hashable] | None = None
    file: str | None = field(default=None, kw_only=True)  # whose names match in any case


@dataclass(frozen=True)
class Columns:
    """The columns chosen. The key ROW is the position where the table has no such column."""

    sequence: Hashable
    keys: tuple[Hashable, ...]
    circular: Hashable
    numbers_rows: bool

    @property
    def to_read(self) -> list[Hashable]:
        """The names of the stored columns, each once."""
        keys = [key for key in self.keys if not (self.numbers_rows and key == ROW)]
        flags = [] if self.circular is None else [self.circular]
        return list(dict.fromkeys([self.sequence, *keys, *flags]))


def choose_columns(query: Query, header: Header) -> Columns:
    """Resolve the column options of a query, and their defaults."""
    known = [*header.names, *(level for level in header.index if level not in header.names)]
    sequence = _default_sequence(header) if query.column is None else query.column
    sequence = _find("column", sequence, known, header)
    labels = query.by or query.keep
    if labels is not None and labels in known:  # one column, named by a tuple
        labels = (labels,)
    if query.pool:
        labels = ()
    numbers_rows = ROW not in known
    if labels is None:
        labels = _default_keys(header, sequence)
        if labels is None:  # a stored column called "row" is not the position
            labels, numbers_rows = (ROW,), True
    option = "by" if query.by else "keep"
    keys = tuple(
        ROW if numbers_rows and label == ROW else _find(option, label, known, header)
        for label in labels
    )
    added = [column.name for column in query.verb.columns(query, pa.null())]
    for key in keys:
        if key in added:
            raise ValueError(
                f"the key column {key!r} collides with a result column; "
                f"rename it, or change {option}"
            )
    circular = query.circular_column
    if circular is not None:
        circular = _find("circular", circular, known, header)
    return Columns(sequence, keys, circular, numbers_rows)


def sequence_names(query: Query | None) -> tuple[str, ...]:
    """Return what a file's header may call the sequence column, in lower case."""
    return SEQUENCE_NAMES if query is None or query.column is None else (f"{query.column}".lower(),)


def _named(names: Sequence[Hashable], wanted: str) -> list[Hashable]:
    """Return the names that are ``wanted`` exactly, or else in another case."""
    alike: list[Hashable] = [
        name for name in names if isinstance(name, str) and name.lower() == wanted.lower()
    ]
    return [name for name in alike if name == wanted] or alike


def _find(option: str, label: Hashable, known: list[Hashable], header: Header) -> Hashable:
    matches = [name for name in known if name == label]
    if header.file and isinstance(label, str):
        matches = _named(known, label)
    if not matches:
        raise ValueError(
            f"{option}: there is no column {label!r}{suggestion(label, known)}; "
            f"choose from {listed(known)}"
        )
    if len(matches) > 1:
        raise ValueError(f"{option}: {len(matches)} columns are named {label!r}; rename one")
    return matches[0]


def _default_sequence(header: Header) -> Hashable:
    named = [name for wanted in SEQUENCE_NAMES for name in _named(header.names, wanted)]
    candidates = named or [*header.strings, *header.lists]
    if not named and len(header.strings) == 1 and str(header.strings[0]).lower() not in _ID_NAMES:
        return header.strings[0]
    if not candidates and len(header.names) == 1:
        return header.names[0]  # the check of its type gives the better message
    if not candidates:
        raise ValueError(
            f"no column holds strings or lists of tokens among [{listed(header.names)}]; "
            "convert the sequence column to strings and name it with column="
        )
    if len(candidates) > 1:
        place, or_prose = (f"{header.file}: ", _OR_PROSE) if header.file else ("", "")
        raise ValueError(
            f"{place}several columns could hold the sequences: {listed(candidates)}; "
            f"choose one with column={or_prose}"
        )
    return candidates[0]


def _default_keys(header: Header, sequence: Hashable) -> tuple[Hashable, ...] | None:
    if header.default_keys is not None:
        return tuple(header.default_keys)
    ids = [
        name for wanted in _ID_NAMES for name in _named(header.names, wanted) if name != sequence
    ]
    return tuple(ids[:1] or header.index) or None
