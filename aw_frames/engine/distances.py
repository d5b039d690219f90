"""The distances between all pairs of units, from a profile of each."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa

from aw_frames.core.word_sets import weighted_differences
from aw_frames.engine.analysis import Batches
from aw_frames.engine.run import collect, start
from aw_frames.query.options import Query
from aw_frames.results.schema import PROFILE
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.arrow_types import as_type, with_wide_indices, without_views
from aw_frames.runtime.buffers import bytes_of, from_numpy
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.workers import Workers
from aw_frames.sources.source import Source

_PAIRS_PER_BATCH = 1 << 16
_KEYS_PER_STEP = 1 << 26
Metric = Callable[[Array, Array], Array]


def profile_query(query: Query) -> Query:
    """Return the query that gives each unit's profile."""
    return replace(query, verb=replace(query.verb, across_units=None))


def distances(query: Query, source: Source) -> tuple[pa.Schema, Batches]:
    """Return the schema at once, and the pairs as they are read."""
    schema, batches = start(profile_query(query), source)
    if len(schema) == 1:
        raise ValueError(
            "distances needs several sequences, and keys to name them by; pass a list or a frame"
        )

    def later() -> Batches:
        yield from pairs(query, collect(query, schema, batches), source.doubts)

    return pair_schema(schema), later()


def pair_schema(profiles: pa.Schema) -> pa.Schema:
    """Return each key twice, and the distance."""
    keys = [key.with_type(with_wide_indices(key.type)) for key in profiles if key.name != PROFILE]
    fields = [key.with_name(f"{key.name}_{side}") for side in "ab" for key in keys]
    return pa.schema([*fields, ("distance", pa.float64())], profiles.metadata)


def pairs(query: Query, profiles: pa.Table, doubts: Doubts) -> Batches:
    """Yield each unit with every later one."""
    schema, count = pair_schema(profiles.schema), len(profiles)
    if count < 2:
        assumed = f"it has {count} of the two sequences or groups that a pair needs"
        doubts.note("pairs", "the input", assumed, "add another, or group by another key")
        return
    plain = [
        [as_type(x, with_wide_indices(without_views(x.type))) for x in column.chunks]
        for column in profiles.columns
    ]
    *keys, stored = map(pa.concat_arrays, plain)
    data, offsets = bytes_of(stored)
    numbers = np.require(data.view(np.int64), requirements=["A", "W"])
    metric = _METRICS[query.own["metric"]](numbers, offsets // 8)
    firsts = np.append(0, np.cumsum(np.arange(count)[::-1]))
    step = int(np.clip(_KEYS_PER_STEP * count // (len(numbers) + 1) // 4, 1, _PAIRS_PER_BATCH))

    def batch(first: int) -> pa.RecordBatch:
        pair = np.arange(first, min(first + step, firsts[-1]))
        ones = np.searchsorted(firsts, pair, side="right") - 1
        others = pair - firsts[ones] + ones + 1
        values = metric(ones, others)
        columns = [key.take(from_numpy(rows)) for rows in (ones, others) for key in keys]
        for row in np.flatnonzero(np.isnan(values))[:1].tolist():
            place = " ".join(str(column[row].as_py()) for column in columns)
            doubts.note(
                "undefined",
                f"the pair {place}",
                "its distance, and perhaps others, is null",
                "one of them is too short or lacks a base",
            )
        columns.append(from_numpy(values, nan_is_null=True))
        return pa.RecordBatch.from_arrays(list(map(as_type, columns, schema.types)), schema=schema)

    with Workers(query.threads) as workers:
        yield from workers.map(batch, range(0, firsts[-1], step))


def _tetra(numbers: Array, offsets: Array) -> Metric:
    z = numbers.view(np.float64).reshape(len(offsets) - 1, -1)
    centred = z - z.mean(axis=1, keepdims=True)
    lengths = np.sqrt((centred**2).sum(axis=1, keepdims=True))
    unit = centred / np.where(lengths > 0, lengths, np.nan)
    return _row_by_row(
        lambda one, others: np.maximum(1 - np.einsum("j,ij->i", unit[one], unit[others]), 0)
    )


def _delta(numbers: Array, offsets: Array) -> Metric:
    ratios = numbers.view(np.float64).reshape(len(offsets) - 1, -1)
    return _row_by_row(lambda one, others: np.abs(ratios[others] - ratios[one]).mean(axis=1))


def _row_by_row(distances_from: Callable[[int, slice], Array]) -> Metric:
    def metric(ones: Array, others: Array) -> Array:
        edges = pairwise(np.flatnonzero(np.diff(ones, prepend=-1, append=-1)))
        return np.concatenate(
            [distances_from(ones[a], slice(others[a], others[b - 1] + 1)) for a, b in edges]
        )

    return metric


_METRICS: dict[str, Callable[[Array, Array], Metric]] = {
    "tetra": _tetra,
    "delta": _delta,
    "lw": lambda keys, edges: partial(weighted_differences, keys, edges),
}
