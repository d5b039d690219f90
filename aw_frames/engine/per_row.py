"""Jobs that analyse each row, or each window of each row, by itself."""

from collections.abc import Iterator

import numpy as np

from aw_frames.core.dense.tally import Tally
from aw_frames.engine.analysis import Analysis, Batches, Store
from aw_frames.engine.jobs import Job, in_order
from aw_frames.engine.long_rows import LongRow, add_long_row
from aw_frames.engine.rows import Rows
from aw_frames.letters.encoder import Encoded
from aw_frames.runtime.buffers import from_numpy
from aw_frames.runtime.workers import LETTERS_PER_JOB, ROWS_PER_JOB

_WINDOWS_PER_SLIDE = 16  # end to end: each job counts its first window in full


def row_jobs(stream: Iterator[Rows | LongRow], analysis: Analysis) -> Iterator[Job]:
    """Yield the jobs of a query that pools nothing."""
    for item in stream:
        if isinstance(item, Rows):
            yield Job(_of_rows(item, analysis), int(item.sizes().sum()))
            continue
        store = analysis.new_store(analysis.workers.threads)
        if not item.in_memory:
            add_long_row(item, store, analysis)
        # A cell takes as much memory as four letters.
        size = (
            4 * store.shape.base[-1]
            if isinstance(store, Tally)
            else store.letters + item.head.sizes()[0]
        )
        yield Job(_of_long_row(item, store, analysis), int(size))


def _of_long_row(row: LongRow, store: Store, analysis: Analysis) -> Batches:
    if row.in_memory:
        add_long_row(row, store, analysis)
    yield from analysis.of_store(store, row.head.keys)


def _of_rows(rows: Rows, analysis: Analysis) -> Batches:
    encoded = analysis.encoder.encode(rows.sequences, rows.place)
    if window := analysis.query.window:
        jobs = _window_jobs(rows, encoded, window, analysis.query.step or window, analysis)
        yield from in_order(jobs, analysis.workers)
    else:
        yield from analysis.of_rows(encoded, rows)


def _window_jobs(
    rows: Rows, encoded: Encoded, window: int, step: int, analysis: Analysis
) -> Iterator[Job]:
    lengths = np.diff(encoded.offsets)
    # Windows start inside the row, and the first to reach its end is the last.
    counts = np.minimum(-(-lengths // step), 1 - (-np.maximum(lengths - window, 0) // step))
    firsts = np.concatenate(([0], np.cumsum(counts)))
    per_job = min(max(LETTERS_PER_JOB // window, 1), ROWS_PER_JOB)
    if 2 * step < window and analysis.slides(window, encoded.vocabulary):
        per_job = min(max(LETTERS_PER_JOB, _WINDOWS_PER_SLIDE * window) // step, ROWS_PER_JOB)
    for first in range(0, firsts[-1], per_job):
        numbers = np.arange(first, min(first + per_job, firsts[-1]))
        row = np.searchsorted(firsts, numbers, side="right") - 1
        starts = (numbers - firsts[row]) * step
        ends = np.minimum(starts + window, lengths[row])
        origins = encoded.offsets[row]
        units = encoded.slices(
            origins + starts, origins + ends, np.zeros(len(row), np.bool_), origins=origins
        )
        keys = [key.take(from_numpy(row)) for key in rows.keys]
        keys += [from_numpy(starts), from_numpy(ends)]
        yield Job(analysis.of_units(units, encoded.vocabulary, keys))
