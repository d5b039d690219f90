"""The tasks that Dask workers run, on frames as ``sources.pandas.select`` returns them."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass, fields, replace
from functools import reduce
from typing import Any, cast

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
from dask.delayed import Delayed

from aw_frames.core.dense.tally import Tally
from aw_frames.engine.pooled import Pools
from aw_frames.engine.run import choose_coding, collect, prepare, sample_of, schema_without_work
from aw_frames.frames.pandas import source_of, with_keys
from aw_frames.frames.positions import by_position
from aw_frames.letters.detection import Sample
from aw_frames.query.codings import Coding
from aw_frames.query.columns import ROW, Columns
from aw_frames.query.options import Query
from aw_frames.query.second_input import SecondInput
from aw_frames.runtime import memory
from aw_frames.runtime.arrays import Array
from aw_frames.runtime.buffers import sizes_of
from aw_frames.runtime.doubts import Doubts
from aw_frames.runtime.messages import warn
from aw_frames.sources.pandas import to_arrow
from aw_frames.sources.source import Source

# A row's rank is its partition's number, then its position there.
RANK, RANK_BITS = "_aw_rank", 36
_ORDER = "_aw_order"
_ALWAYS_TALLIED = 1 << 19
_BYTES_PER_INDEXED_LETTER = 14

Pool = Tally | pd.DataFrame


class Head:
    """A Dask frame that is no dependency of the task that holds it, which reads only its start."""

    def __init__(self, frame: dd.DataFrame, was_fasta: bool) -> None:
        self.frame, self.was_fasta = frame, was_fasta

    def __dask_tokenize__(self) -> object:
        return self.frame._name


def _worker() -> Any:
    with suppress(ImportError, ValueError):
        from distributed import get_worker

        return get_worker()
    return None


def _compute(task: Delayed) -> Any:
    if _worker() is None:
        return task.compute(scheduler="sync")
    from distributed import worker_client

    with worker_client() as client:
        return client.compute(task).result()


@contextmanager
def reported(partition: int | None = None) -> Iterator[Doubts]:
    """Name the partition in errors and warnings, and send the warnings to the client."""
    where, messages = "" if partition is None else f"partition {partition}, ", list[str]()
    try:
        yield Doubts(messages.append)
    except ValueError as error:
        raise (ValueError(f"{where}{error}") if where else error) from None
    for message in messages:
        (warn if _worker() is None else sys.modules["distributed"].warn)(where + message)


@dataclass(frozen=True)
class Plan:
    """A query and its columns."""

    query: Query
    columns: Columns

    def _source(self, selected: pd.DataFrame, doubts: Doubts | None = None) -> Source:
        return replace(source_of(selected, self.query, self.columns), doubts=doubts or Doubts())

    def _result(
        self, selected: pd.DataFrame, coding: Coding, number: int | None = None
    ) -> tuple[Array | None, pd.DataFrame]:
        with reported(number) as doubts:
            source = self._source(selected, doubts)
            rows, table = by_position(self.query, source, coding, is_whole=False)
        is_text = "word" not in table.column_names or table["word"].type == pa.large_string()
        if selected["sequence"].dtype == object and not is_text:
            raise TypeError(
                f"Dask cannot tell what the object column {self.columns.sequence!r} holds; give "
                "it a dtype, as in astype(pd.ArrowDtype(pa.list_(pa.int64())))"
            )
        return rows, with_keys(selected, self.columns, rows, table)

    def empty_result(self, empty: pd.DataFrame, head: Head) -> pd.DataFrame:
        """Return the result's meta, and raise what can be raised without the data."""
        source = self._source(empty)
        schema = schema_without_work(self.query, source, lambda: self.coding([], head))
        table = schema.remove_metadata().empty_table()
        if self.query.pool or not self.columns.keys:
            return with_keys(empty, self.columns, None, table)
        return with_keys(empty, self.columns, np.empty(0, np.int64), table.drop_columns(ROW))

    def __dask_tokenize__(self) -> object:
        own = {
            name: x.data if isinstance(x, SecondInput) else x for name, x in self.query.own.items()
        }
        values = [getattr(replace(self.query, own=own), field.name) for field in fields(self.query)]
        return dask.base.normalize_token((self.query.verb.name, values[1:], astuple(self.columns)))

    def sampled(self, selected: pd.DataFrame, number: int) -> Sample:
        """Return the first letters of a partition."""
        sample = sample_of(self.query, self._source(selected))
        return replace(sample, place=f"partition {number}, {sample.place}")

    def coding(self, samples: list[Sample], head: Head) -> Coding:
        """Choose one alphabet for all partitions, reading more of them if these are too few."""

        def sample() -> Sample:
            letters = reduce(Sample.followed_by, samples, Sample())
            if not letters.is_full and len(samples) < head.frame.npartitions:
                for number, part in list(enumerate(head.frame.to_delayed()))[len(samples) :]:
                    if not letters.is_full:
                        letters = letters.followed_by(
                            _compute(dask.delayed(self.sampled)(part, number))
                        )
            return letters

        with reported() as doubts:
            source = replace(self._source(head.frame._meta, doubts), is_fasta=head.was_fasta)
            return choose_coding(self.query, source, sample)

    def shared(self, empty: pd.DataFrame, coding: Coding) -> "Plan":
        """Return this plan once the work that all partitions share is done."""
        with reported() as doubts:
            analysis = prepare(self.query, self._source(empty, doubts), coding).analysis
            with analysis.workers:
                analysis.share()
        return self

    def per_row(self, selected: pd.DataFrame, coding: Coding, number: int) -> pd.DataFrame:
        """Analyse a partition's rows."""
        return self._result(selected, coding, number)[1]

    @staticmethod
    def renumbered(result: pd.DataFrame, first_row: int) -> pd.DataFrame:
        """Turn positions in a partition into positions in the frame."""
        return result.assign(**{ROW: result[ROW] + first_row})

    def per_group(self, shuffled: pd.DataFrame, coding: Coding) -> pd.DataFrame:
        """Analyse whole groups, and give each the rank of its first row."""
        selected = shuffled.sort_values(RANK, ignore_index=True)
        rows, result = self._result(selected, coding)
        return with_ranks(result, selected[RANK].to_numpy()[rows])

    def counted(self, selected: pd.DataFrame, coding: Coding, number: int) -> Pool:
        """Reduce a partition to a count table, where one answers the query."""
        return self.merged([selected], coding, number)

    def merged(self, pools: list[Pool], coding: Coding, number: int | None = None) -> Pool:
        """Add count tables, or join rows that one index has to cover."""
        tallies = [pool for pool in pools if isinstance(pool, Tally)]
        frames = [pool for pool in pools if isinstance(pool, pd.DataFrame)]
        sequences = [pa.chunked_array([to_arrow(frame["sequence"])]) for frame in frames]
        letters = sum(int(sizes_of(chunk).sum()) for some in sequences for chunk in some.chunks)
        total = Tally(tallies[0].shape) if tallies else None
        if frames:
            selected = pd.concat(frames, ignore_index=True)
            with reported(number) as doubts:
                prepared = prepare(self.query, self._source(selected, doubts), coding)
                needed = prepared.analysis.letters_for_tally
                if not (tallies or needed <= max(letters, _ALWAYS_TALLIED)):
                    _require_index(letters)
                    return selected
                with prepared.analysis.workers:
                    counter = Pools(prepared.analysis, always_tally=True)
                    counter.read(prepared.rows)
            total = cast(Tally, counter.stores.get(0)) or prepared.analysis.new_tally(1)
        assert total is not None
        for tally in tallies:
            total.add_tally(tally)
        return total

    def of_pool(self, pool: Pool, coding: Coding, empty: pd.DataFrame) -> pd.DataFrame:
        """Analyse all rows together."""
        if isinstance(pool, pd.DataFrame):
            return self._result(pool, coding)[1]
        schema, analysis, *_ = prepare(self.query, self._source(empty), coding)
        own = Tally(pool.shape)  # finishing changes a tally, and Dask may run this task again
        own.add_tally(pool)
        with analysis.workers:
            table = collect(self.query, schema, analysis.of_store(own, []))
        return with_keys(empty, self.columns, None, table)


def _require_index(letters: int) -> None:
    worker = _worker()
    memory.require(
        letters * _BYTES_PER_INDEXED_LETTER,
        f"one index over at least {letters:,} pooled letters, on a single worker,",
        "use a small fixed k, for which count tables are summed, or by=, or larger workers",
        limit=worker and worker.memory_manager.memory_limit,
    )


def ranked(selected: pd.DataFrame, partition: int) -> pd.DataFrame:
    """Note where each row stands, before a shuffle."""
    first = partition << RANK_BITS
    return selected.assign(**{RANK: first + np.arange(len(selected))})


def with_ranks(result: pd.DataFrame, ranks: Sequence[int] | Array) -> pd.DataFrame:
    """Prepare a result for a shuffle, which keeps no order and wants strings as labels."""
    labelled = result.set_axis([f"column{n}" for n in range(result.shape[1])], axis=1)
    return labelled.assign(**{RANK: np.asarray(ranks, np.int64), _ORDER: np.arange(len(result))})


def in_rank_order(shuffled: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """Undo ``with_ranks`` and the shuffle after it."""
    ordered = shuffled.take(np.lexsort((shuffled[_ORDER], shuffled.index))).drop(columns=_ORDER)
    result = ordered.reset_index(drop=True).set_axis(like.columns, axis=1)
    # Categories that differ between partitions are lost when their rows are joined.
    return result.astype(dict.fromkeys(like.select_dtypes("category"), "category"))
