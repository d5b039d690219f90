"""The Dask graph of a query."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import accumulate
from operator import add
from pathlib import Path
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
from dask.delayed import Delayed
from dask.optimization import cull

from aw_frames.cluster import tasks, whole_results
from aw_frames.cluster.reader import has_whole_files
from aw_frames.engine.distances import profile_query
from aw_frames.query.columns import ROW
from aw_frames.query.options import Query
from aw_frames.query.second_input import SecondInput
from aw_frames.runtime.urls import resolved
from aw_frames.sources.files import FILE
from aw_frames.sources.pandas import choose, key_names, select
from aw_frames.sources.source import FASTA_ATTRIBUTE

_FAN_IN = 4
_PARTITIONS_SAMPLED = 12  # they are held until the alphabet is known
_task = partial(dask.delayed, pure=True)  # so that equal queries have equal keys


def analyse_on_workers(data: dd.DataFrame | dd.Series, query: Query) -> dd.DataFrame:
    """Return the result as a lazy frame."""
    # Dask runs the partitions side by side, and shows its own progress.
    query = replace(query, threads=query.threads or 1, progress=False)
    if (given := query.own.get("reference")) is not None:
        query = replace(query, own={**query.own, "reference": SecondInput(_sendable(given.data))})
    with dask.config.set({"dataframe.convert-string": False}):
        if query.verb.name == "extract":
            graph = _Graph(data, query)
            return whole_results.extracted(graph.parts, graph.selected._meta, graph.columns, query)
        if query.verb.across_units:
            return whole_results.paired(_Graph(data, profile_query(query)).result(), query)
        return _Graph(data, query).result()


def _sendable(data: Any) -> object:
    """Return an input in a form that a worker can be sent."""
    if isinstance(data, os.PathLike):
        return Path(data) if isinstance(resolved(data), str) else Path(data).absolute()
    if isinstance(data, pa.RecordBatchReader):
        return data.read_all()
    return data.compute() if isinstance(data, dd.DataFrame | dd.Series) else data


class _Graph:
    def __init__(self, data: dd.DataFrame | dd.Series, query: Query) -> None:
        was_fasta = FASTA_ATTRIBUTE in data._meta.attrs
        starts_at_zero = data.divisions[0] in (None, 0)
        has_default_index = isinstance(data._meta.index, pd.RangeIndex) and starts_at_zero
        self.columns = choose(data._meta_nonempty, query, has_default_index=has_default_index)
        self.groups_are_whole = FILE in self.columns.keys and has_whole_files(data)
        if isinstance(data, dd.DataFrame):  # so that Parquet is read for these columns only
            data = data[[name for name in data.columns if name in self.columns.to_read]]
        empty = select(data._meta, self.columns)
        self.selected = data.map_partitions(partial(select, columns=self.columns), meta=empty)
        self.selected = self.selected.clear_divisions()
        self.plan = tasks.Plan(query, self.columns)
        head = tasks.Head(self.selected, was_fasta)
        self.meta = self.plan.empty_result(empty, head)
        self.parts = self.selected.to_delayed()
        self.coding = _task(self.plan.coding)(self._samples(), head)
        self.shared_plan = _task(tasks.Plan.shared)(
            _task(self.plan, traverse=False), empty, self.coding
        )

    def _on_worker(self, method: Callable[..., object]) -> Callable[..., Delayed]:
        return partial(_task(method), self.shared_plan)

    def _samples(self) -> list[Delayed]:
        """Sample the first partitions, or all where none exists before the others do anyway."""
        if self.plan.query.alphabet != "auto":
            return []
        needed = len(cull(dict(self.parts[0].dask), [self.parts[0].key])[0])
        sampled = self.parts if needed >= len(self.parts) else self.parts[:_PARTITIONS_SAMPLED]
        return [_task(self.plan.sampled)(part, number) for number, part in enumerate(sampled)]

    def result(self) -> dd.DataFrame:
        numbers_rows = self.columns.numbers_rows and ROW in self.columns.keys
        if self.plan.query.pool:
            return self._pooled()
        if self.plan.query.by and not numbers_rows and not self.groups_are_whole:
            return self._grouped()
        per_row = self._on_worker(tasks.Plan.per_row)
        results = [per_row(part, self.coding, number) for number, part in enumerate(self.parts)]
        if numbers_rows:
            # Added afterwards, so that no partition is held until those before it are read.
            firsts = accumulate(map(_task(len), self.parts[:-1]), _task(add), initial=0)
            results = list(map(_task(self.plan.renumbered), results, firsts))
        return self._frame(results, self.meta)

    def _pooled(self) -> dd.DataFrame:
        count, merge = self._on_worker(tasks.Plan.counted), self._on_worker(tasks.Plan.merged)
        pools = [count(part, self.coding, number) for number, part in enumerate(self.parts)]
        while len(pools) > 1:
            starts = range(0, len(pools), _FAN_IN)
            pools = [merge(pools[start : start + _FAN_IN], self.coding) for start in starts]
        result = self._on_worker(tasks.Plan.of_pool)(pools[0], self.coding, self.selected._meta)
        return self._frame([result], self.meta)

    def _grouped(self) -> dd.DataFrame:
        numbered = [_task(tasks.ranked)(part, number) for number, part in enumerate(self.parts)]
        ranked = self._frame(numbered, tasks.ranked(self.selected._meta, 0))
        parts = ranked.shuffle(key_names(self.columns), ignore_index=True).to_delayed()
        results = [self._on_worker(tasks.Plan.per_group)(part, self.coding) for part in parts]
        words = self._frame(results, tasks.with_ranks(self.meta, []))
        # Each group goes back to the partition of its first row.
        divisions = [number << tasks.RANK_BITS for number in range(len(parts) + 1)]
        ordered = words.set_index(tasks.RANK, divisions=divisions)
        restore = partial(tasks.in_rank_order, like=self.meta)
        return ordered.map_partitions(restore, meta=self.meta).clear_divisions()

    @staticmethod
    def _frame(results: list[Delayed], meta: pd.DataFrame) -> dd.DataFrame:
        return dd.from_delayed(results, meta, verify_meta=False)
