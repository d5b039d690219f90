"""Sequences to letter codes."""

from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np
import pyarrow as pa

from aw_frames.core.layout import Sequences
from aw_frames.letters.byte_codes import encode_bytes
from aw_frames.letters.vocabulary import Vocabulary
from aw_frames.query.codings import DROPPED, INVISIBLE, INVISIBLE_BYTES, Coding
from aw_frames.query.options import Query, Unstated
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import bytes_of, offsets_of
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.workers import Workers
from aw_frames.sources.source import Place

DOTS = "dots"  # the doubt whether they are an alignment's gaps
_BYTES_PER_DECODED_SYMBOL = 24
_BYTES_PER_THREAD = 1 << 22


@dataclass(frozen=True)
class Encoded:
    """The codes of some rows. Positions count the characters that were dropped too."""

    codes: Array
    offsets: Array
    vocabulary: Vocabulary
    dropped: Array = field(default_factory=lambda: np.empty(0, np.int64))

    def slices(
        self,
        starts: Array,
        stops: Array,
        circular: Array,
        first: Array | None = None,
        origins: Array | None = None,
    ) -> Sequences:
        """Return stretches of rows that start at ``origins``, pooled as ``first`` says or alone."""
        starts, stops = self.kept_before(starts), self.kept_before(stops)
        first = np.arange(len(starts) + 1) if first is None else first
        phases = (
            np.zeros(len(starts), np.int8)
            if origins is None
            else (starts - self.kept_before(origins)) % 3
        )
        return Sequences(
            self.codes, len(self.vocabulary.symbols), starts, stops, circular, first, phases
        )

    def kept_before(self, positions: Array) -> Array:
        """Turn positions into numbers of codes."""
        return (
            positions - np.searchsorted(self.dropped, positions) if len(self.dropped) else positions
        )

    def positions_of(self, numbers: Array) -> Array:
        """Turn numbers of codes into positions."""
        kept = self.dropped - np.arange(len(self.dropped))
        return np.asarray(numbers + np.searchsorted(kept, numbers, side="right"))

    def rows(self, circular: Array, first: Array | None = None) -> Sequences:
        """Return the whole rows."""
        return self.slices(self.offsets[:-1], self.offsets[1:], circular, first)


class Encoder:
    """Encodes the rows of one column."""

    def __init__(self, coding: Coding, query: Query, workers: Workers, doubts: Doubts) -> None:
        self.coding, self._query, self._workers, self._doubts = coding, query, workers, doubts
        self.keeps_positions = bool(query.window)  # of dropped characters, in a row by itself too
        self.vocabulary = _vocabulary_of(_code_points(coding.letters))
        if coding.is_bytewise:
            self._table = coding.byte_table(mask_lowercase=query.mask_lowercase, gaps=query.gaps)
        if not isinstance(query.gaps, Unstated):
            doubts.settle(DOTS)

    def encode(self, sequences: pa.Array, place: Place) -> Encoded:
        """Encode rows, or raise an error that says where a character is outside the alphabet."""
        if pa.types.is_large_list(sequences.type) or not self.coding.letters:
            return encode_symbols(sequences)
        raw, offsets = bytes_of(sequences)
        if self.coding.name == "custom" and not (self.coding.is_bytewise and _is_ascii(raw)):
            symbols = encode_symbols(sequences, as_text=not self.coding.is_bytewise)
            return self._encode_custom(symbols)

        def place_of_byte(_: int, position: int) -> str:
            row = int(np.searchsorted(offsets, position, side="right")) - 1
            return place(row, position - int(offsets[row]))

        codes = self.encode_piece(raw, place_of_byte, offsets)
        if len(codes) == len(raw):
            return Encoded(codes, offsets, self.vocabulary)
        if not _is_ascii(raw):  # an invisible character is one position, like a space
            return self.encode(_with_plain_spaces(sequences), place)
        if len(sequences) == 1 and not self.keeps_positions:
            return Encoded(codes, np.array([0, len(codes)]), self.vocabulary)
        return Encoded(
            codes, offsets, self.vocabulary, np.flatnonzero((self._table == DROPPED)[raw])
        )

    def encode_piece(self, raw: Array, place: Place, offsets: Array | None = None) -> Array:
        """Encode any stretch of one row, or rows with these offsets, for a bytewise coding."""
        memory.require(len(raw), f"a sequence of {len(raw):,} letters", "use a small fixed k")
        codes = np.empty(len(raw), np.uint8)
        starts, written = range(0, len(raw), _BYTES_PER_THREAD), 0

        def encode_from(start: int) -> int:
            own = slice(start, start + _BYTES_PER_THREAD)
            return encode_bytes(raw[own], self._table, self.coding.is_nucleotide, codes[own])

        spread = self._workers.map if len(starts) > 1 else map
        for start, count in zip(starts, spread(encode_from, starts), strict=True):
            if count < 0 and INVISIBLE_BYTES.match(raw.data, start + ~count):
                blanked = INVISIBLE_BYTES.sub(lambda found: b" " * len(found[0]), raw.data)
                return self.encode_piece(np.frombuffer(blanked, np.uint8), place, offsets)
            if count < 0:
                self._refuse(raw, start + ~count, place)
            if written < start:  # characters were dropped
                codes[written : written + count] = codes[start : start + count]
            written += count
        if written < len(raw) and self._doubts.is_open(DOTS):
            self._weigh_dots(raw, place, np.array([0, len(raw)]) if offsets is None else offsets)
        return codes[:written]

    def _weigh_dots(self, raw: Array, place: Place, offsets: Array) -> None:
        """Warn of a dot inside a row, unless a dash shows that the rows are aligned."""
        dots = np.flatnonzero(raw == ord("."))
        inside = dots[~np.isin(dots, offsets) & ~np.isin(dots + 1, offsets)]
        if len(inside) and not (raw == ord("-")).any():
            assumed = "'.' was read as an alignment's gap, which joins the letters around it"
            meaning = "base that was not called" if self.coding.is_nucleotide else "stop codon"
            remedy = f"pass gaps='break' if it is a {meaning}, or else gaps='drop'"
            self._doubts.note(DOTS, place(0, int(inside[0])), assumed, remedy)

    def _refuse(self, raw: Array, position: int, place: Place) -> NoReturn:
        character = raw[position : position + 4].tobytes().decode(errors="replace")[0]
        chosen = ", which the first letters suggested" if self._query.alphabet == "auto" else ""
        raise ValueError(
            f"{place(0, position)}: {character!r} is not in the {self.coding.name} alphabet"
            f"{chosen}; remove it, or choose another with alphabet="
        )

    def _encode_custom(self, encoded: Encoded) -> Encoded:
        codes = {
            ord(letter): code
            for code, letter in enumerate(self.coding.letters)
            if not (self._query.mask_lowercase and letter.islower())
        }
        sigma = len(self.coding.letters)
        table = [codes.get(symbol, sigma) for symbol in encoded.vocabulary.symbols.tolist()]
        recoded: Array = np.array(table, code_type(sigma))[encoded.codes]
        return Encoded(recoded, encoded.offsets, self.vocabulary)


def code_type(sigma: int) -> type:
    """Return the type that holds the letters and the break."""
    return np.uint8 if sigma < 256 else np.int32


def _with_plain_spaces(sequences: pa.Array) -> pa.Array:
    import pyarrow.compute as pc

    text = pc.replace_substring_regex(sequences.cast(pa.large_string()), f"[{INVISIBLE}]", " ")
    return text.cast(sequences.type)


def _is_ascii(raw: Array) -> bool:
    return bool(raw.max(initial=0) < 0x80)


def _code_points(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le"), "<i4")


def _vocabulary_of(code_points: Array) -> Vocabulary:
    return Vocabulary(code_points.astype(np.uint8 if _is_ascii(code_points) else np.int32))


def encode_symbols(sequences: pa.Array, *, as_text: bool = False) -> Encoded:
    """Encode rows over the symbols that occur in them: tokens, code points or bytes."""
    offsets = offsets_of(sequences)
    size = int(offsets[-1] - offsets[0])
    what, remedy = f"encoding {size:,} symbols", "split the sequences into shorter rows"
    if pa.types.is_large_list(sequences.type):
        memory.require(size * _BYTES_PER_DECODED_SYMBOL, what, remedy)
        return _encode_tokens(sequences.flatten(), offsets - offsets[0])
    raw, offsets = bytes_of(sequences)
    if (sequences.type == pa.large_string() or as_text) and not _is_ascii(raw):
        memory.require(size * _BYTES_PER_DECODED_SYMBOL, what, remedy)
        offsets = offsets - np.searchsorted(np.flatnonzero(raw >> 6 == 0b10), offsets)
        raw = _code_points(raw.tobytes().decode())
    memory.require(size, what, remedy)
    present = np.zeros(int(raw.max(initial=0)) + 1, np.bool_)
    present[raw] = True
    symbols = np.flatnonzero(present).astype(raw.dtype)
    codes: Array = (np.cumsum(present) - 1).astype(code_type(len(symbols)))[raw]
    return Encoded(codes, offsets, Vocabulary(symbols))


def _encode_tokens(tokens: pa.Array, offsets: Array) -> Encoded:
    import pyarrow.compute as pc

    distinct = tokens.unique().drop_null().sort()
    codes = pc.index_in(tokens, distinct).fill_null(len(distinct)).to_numpy()
    vocabulary = Vocabulary(np.arange(len(distinct), dtype=np.int32), distinct)
    return Encoded(codes.astype(code_type(len(distinct))), offsets, vocabulary)
