"""Stretches of sequences as they are stored, on either strand and across a circle's end."""

from typing import NamedTuple, NoReturn

import numpy as np
import pyarrow as pa

from aw_frames.letters.encoder import encode_symbols
from aw_frames.query.codings import DNA, GAPS, RNA, WHITESPACE
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import bytes_of, from_bytes, from_numpy, offsets_of
from aw_frames.runtime.jit import kernel, signed, unsigned
from aw_frames.sources.source import Place


class Cuts(NamedTuple):
    """For each stretch: its row, its positions there, and whether it is on the reverse strand."""

    rows: Array
    starts: Array
    ends: Array
    are_minus: Array


def _is_bytewise(sequences: pa.Array) -> bool:
    if sequences.type == pa.large_string():
        return bool(bytes_of(sequences)[0].max(initial=0) < 0x80)
    return bool(sequences.type == pa.large_binary())


def lengths_of(sequences: pa.Array) -> Array:
    """Return the characters or tokens in each row."""
    if pa.types.is_large_list(sequences.type) or _is_bytewise(sequences):
        return np.diff(offsets_of(sequences))
    return np.diff(encode_symbols(sequences).offsets)


def cut_out(sequences: pa.Array, cuts: Cuts, place: Place) -> pa.Array:
    """Return the stretches, with their case and gaps."""
    edges = np.append(0, np.cumsum(cuts.ends - cuts.starts))
    if _is_bytewise(sequences):
        raw, offsets = bytes_of(sequences)
        return from_bytes(
            _complemented(_copied(raw, offsets, cuts, edges), raw, cuts, edges, place),
            edges,
            sequences.type,
        )
    for row in cuts.rows[cuts.are_minus][:1].tolist():
        _refuse_strand(place(row, -1))
    if pa.types.is_large_list(sequences.type):
        offsets = offsets_of(sequences)
        tokens = sequences.values.take(_copied(np.arange(offsets[-1]), offsets, cuts, edges))
        return pa.LargeListArray.from_arrays(from_numpy(edges), tokens)
    encoded = encode_symbols(sequences)
    symbols = encoded.vocabulary.symbols[_copied(encoded.codes, encoded.offsets, cuts, edges)]
    return encoded.vocabulary.words(symbols, edges, sequences.type)


def _refuse_strand(place: str) -> NoReturn:
    raise ValueError(f"{place}: only nucleotides have a reverse strand; drop the regions' strand")


def _complemented(letters: Array, raw: Array, cuts: Cuts, edges: Array, place: Place) -> Array:
    if not cuts.are_minus.any():
        return letters
    first = raw[: 1 << 16].tobytes().upper()
    coding = RNA if first.count(b"U") > first.count(b"T") else DNA
    partners = coding.partners | dict.fromkeys("TU", "A")
    table = np.zeros(256, np.uint8)
    for letter, partner in (partners | {x: x for x in GAPS + WHITESPACE + "X?"}).items():
        table[[ord(letter), ord(letter.lower())]] = ord(partner), ord(partner.lower())
    is_minus = np.repeat(cuts.are_minus, np.diff(edges))
    letters[is_minus] = table[letters[is_minus]]
    for at in np.flatnonzero(is_minus & (letters == 0))[:1].tolist():
        _refuse_strand(place(cuts.rows[np.searchsorted(edges, at, side="right") - 1], -1))
    return letters


def _copied(items: Array, offsets: Array, cuts: Cuts, edges: Array) -> Array:
    copy = np.empty(edges[-1], items.dtype)
    _copy(items, offsets, cuts, copy)
    return copy


@kernel
def _copy(items: Array, offsets: Array, cuts: Cuts, copy: Array) -> None:
    written = signed(0)
    for cut in range(len(cuts.rows)):
        row = items[offsets[cuts.rows[cut]] : offsets[cuts.rows[cut] + 1]]
        size = cuts.ends[cut] - cuts.starts[cut]
        for step in range(size):
            at = cuts.ends[cut] - 1 - step if cuts.are_minus[cut] else cuts.starts[cut] + step
            copy[unsigned(written + step)] = row[unsigned(at if at < len(row) else at - len(row))]
        written += size
