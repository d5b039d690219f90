"""The columns and the metadata of a result."""

import json
from typing import Any

import pyarrow as pa

from aw_frames._version import __version__
from aw_frames.query.codings import TEXT, Coding
from aw_frames.query.columns import WINDOW_COLUMNS
from aw_frames.query.options import Query
from aw_frames.results.extras import EXTRAS

METADATA_KEY = "aw_frames"
PROFILE = "aw_frames_profile"
_FORMAT_VERSION = 1
_NO_EFFECT_ON_RESULT = ("threads", "progress")


def word_type(column: pa.DataType, plain: pa.DataType, coding: Coding) -> pa.DataType:
    """Return the type of ``word`` for a column that is read as the type ``plain``."""
    if pa.types.is_large_list(plain):
        return pa.list_(plain.value_type) if pa.types.is_list(column) else plain
    return plain if coding == TEXT else pa.large_string()


def word_columns(query: Query, word: pa.DataType) -> list[pa.Field]:
    """Return the columns after the keys, for the verbs that score words."""
    scores = [("f", pa.int64()), ("E", pa.float64()), ("std", pa.float64())]
    extras = [(name, EXTRAS[name].type) for name in query.extra]
    return _fields(query, ("word", word), *scores, ("absent", pa.bool_()), *extras)


def location_columns(query: Query, word: pa.DataType) -> list[pa.Field]:
    """Return the columns after the keys, for ``locate``."""
    place = [(name, pa.int64()) for name in WINDOW_COLUMNS]
    return _fields(query, *place, ("word", word), ("strand", pa.large_string()), ("match", word))


def count_columns(query: Query, word: pa.DataType) -> list[pa.Field]:
    """Return the columns after the keys, for ``absent_from``."""
    return _fields(query, ("word", word), ("f", pa.int64()))


def profile_columns(query: Query, _word: pa.DataType) -> list[pa.Field]:
    """Return the columns after the keys, for what ``distances`` keeps of each unit."""
    return _fields(query, (PROFILE, pa.large_binary()))


def no_columns(_query: Query, _word: pa.DataType) -> list[pa.Field]:
    """Return nothing, for a verb that copies no keys."""
    return []


def _fields(query: Query, *columns: tuple[str, pa.DataType]) -> list[pa.Field]:
    window = [(name, pa.int64()) for name in WINDOW_COLUMNS if query.window]
    return [pa.field(*column) for column in (*window, *columns)]


def metadata(query: Query, coding: Coding) -> dict[str, str]:
    """Record how a result was made."""
    low, high = query.lengths
    k = query.k and (low if low == high else (low, high))
    record: dict[str, Any] = {
        "verb": query.verb.name,
        "k": k,
        "lengths": sorted(query.k) if isinstance(query.k, frozenset) else None,
        "rho": query.rho,
        "words": query.words,
    }
    record |= {n: x for n, x in query.own.items() if isinstance(x, bool | str) and n != "reference"}
    record |= {n: getattr(query, n) for n in query.verb.options if n not in _NO_EFFECT_ON_RESULT}
    record |= {"alphabet": coding.name, "letters": coding.letters or None}
    record |= {"version": __version__, "format": _FORMAT_VERSION}
    return {METADATA_KEY: json.dumps(record, default=_plain_value)}


def _plain_value(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
