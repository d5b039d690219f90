"""The dense route: read every word's four counts off a count table."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from aw_frames.core.dense.counting import Shape, add_prefixes, count_spans, level
from aw_frames.core.dense.sliding import Slide, count_window
from aw_frames.core.layout import Layout
from aw_frames.core.scoring import (
    EVERY,
    Counts,
    Pause,
    Rule,
    Word,
    consider,
    is_expected_enough,
    least_infix_count,
    new_hits,
)
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.jit import helper, kernel, pasted, signed, unsigned
from aw_frames.runtime.workers import Workers

_WORDS_PER_STEP = 1 << 20
_HITS_PER_STEP = 1 << 16


class Table(NamedTuple):
    """A finished count table. With a ``complement``, the reverse strand is added on reading."""

    counts: Array
    shape: Shape
    complement: Array
    mirrors: Array  # the index of the reverse complement of each word of half the depth or less


class _Level(NamedTuple):
    """The words of one length in one unit."""

    unit: int
    length: int
    has_short_circle: bool


class _Cell(NamedTuple):
    """An infix in the table."""

    word: int
    mirror: int
    f: int


def make_table(counts: Array, shape: Shape, complement: Array | None) -> Table:
    """Prepare a table for reading one strand or both."""
    if complement is None:
        return Table(counts, shape, np.empty(0, np.int64), np.empty(0, np.int64))
    mirrors = [np.zeros(1, np.int64)]
    for length in range(shape.depth // 2):
        mirrors.append(np.add.outer(mirrors[-1], complement * shape.sigma**length).ravel())
    return Table(counts, shape, complement, np.concatenate(mirrors))


@helper
def _count(table: Table, counts: Array, word: int, mirror: int) -> int:
    forward = signed(counts[unsigned(word)])
    return forward + signed(counts[unsigned(mirror)]) if len(table.complement) else forward


@pasted
def _score_around(
    table: Table, rule: Rule, scored: _Level, cell: _Cell, hits: Array, used: int
) -> int:
    length, infix, mirror, f_infix = scored.length, cell.word, cell.mirror, cell.f
    shape, sigma, both = table.shape, table.shape.sigma, len(table.complement) > 0
    parts, words = level(table.counts, shape, length - 1), level(table.counts, shape, length)
    infixes = shape.base[length - 1] - shape.base[length - 2]
    for left in range(sigma):
        prefix = left * infixes + infix
        prefix_mirror = mirror * sigma + (table.complement[left] if both else 0)
        f_prefix = _count(table, parts, prefix, prefix_mirror)
        if f_prefix < rule.least_margin:
            continue
        for right in range(sigma):
            mirror_head = (table.complement[right] if both else 0) * infixes
            f_suffix = _count(table, parts, infix * sigma + right, mirror_head + mirror)
            if f_suffix >= rule.least_margin and is_expected_enough(
                rule, f_prefix, f_suffix, f_infix
            ):
                word_mirror = mirror_head * sigma + prefix_mirror
                f = _count(table, words, prefix * sigma + right, word_mirror)
                word = Word(scored.unit, length, ~infix, left, right)
                used = consider(rule, word, Counts(f, f_prefix, f_suffix, f_infix), hits, used)
    return used


@kernel
def score_infixes(
    table: Table, rule: Rule, scored: _Level, infix_range: tuple[int, int], hits: Array, used: int
) -> int:
    """Score the words of one length around a range of infixes."""
    length = scored.length
    base, least = table.shape.base, least_infix_count(rule, scored.has_short_circle or length == 2)
    counts = level(table.counts, table.shape, length - 2)
    # An infix is mirrored as two halves, which keeps the table of mirrors small.
    head_length, tail_length = (length - 2) // 2, (length - 1) // 2
    heads = base[head_length + 1] - base[head_length]
    tails = base[tail_length + 1] - base[tail_length]
    head, tail = divmod(infix_range[0], tails) if infix_range[0] else (0, 0)
    mirror = signed(0)
    for infix in range(infix_range[0], infix_range[1]):
        if len(table.complement):
            mirror = table.mirrors[base[tail_length] + tail] * heads
            mirror += table.mirrors[base[head_length] + head]
            head, tail = (head + 1, 0) if tail + 1 == tails else (head, tail + 1)
        f_infix = _count(table, counts, infix, mirror)
        if f_infix >= least:
            used = _score_around(table, rule, scored, _Cell(infix, mirror, f_infix), hits, used)
    return used


@kernel
def search_short_units(
    layout: Layout,
    first: int,
    table: Table,
    indexes: Array | None,
    slide: Slide | None,
    rule: Rule,
    hits: Array,
) -> Pause:
    """Count and score unit after unit until ``hits`` is full."""
    shape, used = table.shape, signed(0)
    for number in range(first, len(layout.units)):
        unit, kept = layout.units[number], used
        if unit["longest_word"] == 0:
            continue
        if slide is None:
            for cell in range(len(table.counts)):
                table.counts[cell] = 0
            text = layout.codes[unit["start"] : unit["stop"]]
            spans = layout.spans[unit["first_span"] : unit["stop_span"]]
            count_spans(text, spans, shape, table.counts, indexes, None)
        else:
            count_window(layout.codes, unit, shape, table.counts, indexes, slide)
        add_prefixes(table.counts, shape)
        longest = rule.longest if rule.kind == EVERY else unit["longest_word"]
        for length in range(rule.shortest, longest + 1):
            scored = _Level(number, length, unit["least_reach"] < longest)
            infixes = (signed(0), shape.base[length - 1] - shape.base[length - 2])
            used = score_infixes(table, rule, scored, infixes, hits, used)
        if used > len(hits):
            return Pause(number, kept, used)
    return Pause(len(layout.units), used, used)


def search_table(
    table: Table, rule: Rule, longest_word: int, least_reach: int, workers: Workers
) -> Iterator[Array]:
    """Yield the hits of one unit's table, a bounded number at a time."""
    sigma = table.shape.sigma
    longest = min(table.shape.depth, rule.longest if rule.kind == EVERY else longest_word)
    step = max(_WORDS_PER_STEP // sigma**2, 1)

    def score(length: int, start: int) -> Array:
        scored = _Level(0, length, least_reach < longest)
        infixes = (start, min(start + step, sigma ** (length - 2)))
        hits = new_hits(_HITS_PER_STEP)
        while (used := score_infixes(table, rule, scored, infixes, hits, 0)) > len(hits):
            hits = new_hits(used)
        return hits[:used]

    for length in range(rule.shortest, longest + 1):
        yield from workers.map(partial(score, length), range(0, sigma ** (length - 2), step))
