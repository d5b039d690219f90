"""The threads of one query.

Kernels run on pool threads while the caller only waits, so Ctrl-C reaches it at once.
Each query has its own pool, which is why calls are safe from several threads and after a fork.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from aw_frames.runtime.arrays import Array
from aw_frames.runtime.containers import core_quotas
from aw_frames.runtime.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

LETTERS_PER_JOB = 1 << 20
ROWS_PER_JOB = 1 << 15
_POLL_SECONDS = 0.1
_LETTERS_IN_FLIGHT = 1 << 26


def usable_cores() -> int:
    """Return the number of cores that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *core_quotas()])


class _Task(Generic[Result]):
    """A call that a waiting pool thread may take back from the queue and make itself."""

    def __init__(self, pool: ThreadPoolExecutor, call: Callable[[], Result], letters: int) -> None:
        self.call, self.letters = call, letters
        self.future = pool.submit(call)

    def take_over(self) -> bool:
        if not self.future.cancel():
            return False
        self.future = Future()
        try:
            self.future.set_result(self.call())
        except Exception as error:  # raised when the task's turn comes
            self.future.set_exception(error)
        return True


class Workers:
    """A pool whose tasks may themselves hand out tasks."""

    def __init__(self, threads: int | None = 1, progress: Progress | None = None) -> None:
        self.threads = threads or usable_cores()
        self.cancelled: Array = np.zeros(1, np.bool_)  # an array: kernels read it
        self._progress = progress or Progress(show=False, total=lambda: None)
        self._own_threads = own = set[int]()
        self._pool = ThreadPoolExecutor(
            self.threads, "aw_frames", initializer=lambda: own.add(threading.get_ident())
        )

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self.cancel()
        self._pool.shutdown(wait=error_type is None, cancel_futures=True)
        self._progress.close()

    def cancel(self) -> None:
        """Abandon the query. Its tasks stop at their next check."""
        self.cancelled[0] = True

    def check(self) -> None:
        """Stop the calling task if the query was abandoned."""
        if self.cancelled[0]:
            raise CancelledError

    def advance(self, letters: float) -> None:
        """Report finished work."""
        self._progress.advance(int(letters))

    def run(self, call: Callable[[], Result]) -> Result:
        """Make one call on a pool thread."""
        return next(self.map(lambda _: call(), [None]))

    def each(self, function: Callable[[Item], object], items: Iterable[Item]) -> None:
        """Call a function on every item."""
        deque(self.map(function, items), maxlen=0)

    def map(
        self,
        function: Callable[[Item], Result],
        items: Iterable[Item],
        letters: Callable[[Item], int] = lambda _: 0,
    ) -> Iterator[Result]:
        """Yield results in order, working a bounded number of items and letters ahead."""
        if self.threads == 1 and threading.current_thread() is not threading.main_thread():
            yield from self._on_this_thread(function, items)
            return
        ahead = 1 if self.threads == 1 else 3 * self.threads
        tasks: deque[_Task[Result]] = deque()
        try:
            for item in items:
                self.check()
                tasks.append(_Task(self._pool, partial(function, item), letters(item)))
                del item  # it may be large, and the task holds it for as long as needed
                while len(tasks) >= ahead or sum(t.letters for t in tasks) > _LETTERS_IN_FLIGHT:
                    yield self._first_result(tasks)
            while tasks:
                yield self._first_result(tasks)
        finally:
            for task in tasks:
                task.future.cancel()

    def _on_this_thread(
        self, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[Result]:
        """Start no thread where no Ctrl-C can come: on Python 3.11 that may hang a Dask worker."""
        for item in items:
            self.check()
            yield function(item)
            if not self._in_pool:
                self._progress.refresh()

    @property
    def _in_pool(self) -> bool:
        return threading.get_ident() in self._own_threads

    def _first_result(self, tasks: deque[_Task[Result]]) -> Result:
        in_pool = self._in_pool  # a paused job may go on in another thread
        while not tasks[0].future.done():
            self.check()
            if not (in_pool and any(task.take_over() for task in tasks)):
                wait([tasks[0].future], _POLL_SECONDS)
            if not in_pool:
                self._progress.refresh()
        return tasks.popleft().future.result()
