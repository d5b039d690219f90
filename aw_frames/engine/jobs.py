"""Run jobs side by side, and give their batches in order."""

from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import NamedTuple

import pyarrow as pa

from aw_frames.engine.analysis import Batches
from aw_frames.runtime.workers import Workers

# A job pauses after this many batches until they are read, which bounds its memory.
_BATCHES_PER_TURN = 4


class Job(NamedTuple):
    """Work that starts when its batches are first asked for, and the letters that it holds."""

    batches: Batches
    letters: int = 0


def in_order(jobs: Iterable[Job], workers: Workers, *, is_tiny: bool = False) -> Batches:
    """Yield the batches of every job. Tiny work is done before a thread could start."""
    turns = (
        map(_take_turn, jobs) if is_tiny else workers.map(_take_turn, jobs, lambda job: job.letters)
    )
    for batches, job in turns:
        yield from batches
        has_more = len(batches) == _BATCHES_PER_TURN
        while has_more:
            more = workers.run(partial(_take_turn, job))[0]
            yield from more
            has_more = len(more) == _BATCHES_PER_TURN


def _take_turn(job: Job) -> tuple[list[pa.RecordBatch], Job]:
    return list(islice(job.batches, _BATCHES_PER_TURN)), job
