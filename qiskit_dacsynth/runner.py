"""Where a search's tasks run, when it stops, and who hears of its progress."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from .options import Options, Progress

_Result = TypeVar("_Result")

WORK_PER_SECOND = 1e9  # roughly: work is counted, not timed, so that results are reproducible

_LEAST_SHARED_WORK = 1e6  # below this, handing a task over costs more than it saves
_MOST_INLINE_WORK = 2e8  # above this, the main thread stays free for Ctrl-C and the time limit


class Stop:
    """Tells a task to hurry or to quit. Threads share it; other processes get a copy."""

    def __init__(self, deadline: float = math.inf) -> None:
        self.deadline = deadline  # by the wall clock, which other machines can read too
        self.cancelled = False
        self.halt = np.zeros(1, dtype=bool)  # for kernels, which cannot read a clock

    def __reduce__(self) -> tuple[type[Stop], tuple[float]]:
        return Stop, (self.deadline,)

    def work_left(self) -> float:
        return max(0.0, self.deadline - time.time()) * WORK_PER_SECOND

    def check(self) -> None:
        """Raise once the caller has left."""
        if self.cancelled:
            raise CancelledError

    def is_due(self) -> bool:
        """Whether the time limit has passed."""
        self.check()
        return time.time() >= self.deadline


class Runner:
    """Runs the tasks of one search.

    Callers decide the tasks and their seeds without regard to the number of workers, and results
    come back in order. That is what makes a search reproducible.
    """

    def __init__(self, options: Options) -> None:
        self._options = options
        self._start = time.time()
        self.workers = count_workers(options)
        self._pool: Executor | None = None
        self._fraction, self._is_silent = 0.0, False
        self.is_timed = options.time_limit is not None
        self.stop = Stop(self._start + (options.time_limit or math.inf))

    def __enter__(self) -> Runner:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self.stop.cancelled = self.stop.halt[0] = True
        if self._pool is not None:
            # No thread may outlive a finished search: Qiskit forks to transpile a list.
            self._pool.shutdown(wait=error is None, cancel_futures=True)

    def run(
        self, tasks: Sequence[Callable[[], _Result]], work: float, is_local: bool = False
    ) -> list[_Result]:
        """The result of each task, given roughly how much work one of them is.

        Args:
            is_local: Whether the tasks must stay on our own threads, whatever the executor.
        """
        given = None if is_local else self._options.executor
        has_help = self.workers > 1 or given is not None
        is_shared = has_help and len(tasks) > 1 and work >= _LEAST_SHARED_WORK
        if not is_shared and work <= _MOST_INLINE_WORK:
            return [task() for task in tasks]
        executor = self._threads() if given is None else given
        futures = []
        try:
            for task in tasks:
                futures.append(executor.submit(task))
            seconds = min(self.stop.work_left() / WORK_PER_SECOND, threading.TIMEOUT_MAX / 2)
            if self.is_timed and wait(futures, seconds).not_done:
                self.stop.halt[0] = True
            return [future.result() for future in futures]
        except BaseException:
            for future in futures:
                future.cancel()
            raise

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Under a time limit, let what runs in here have only this share of the time left."""
        deadline, now = self.stop.deadline, time.time()
        if self.is_timed:
            self.stop.deadline = min(deadline, now + fraction * (deadline - now))
        try:
            yield
        finally:
            self.stop.deadline, self.stop.halt[0] = deadline, False

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Reading a circuit must not use up the share of the time that its search has."""
        started = time.time()
        yield
        self.stop.deadline += time.time() - started

    @contextmanager
    def silenced(self) -> Iterator[None]:
        """What runs in here is a side search, whose figures are not those of the result."""
        was_silent, self._is_silent = self._is_silent, True
        try:
            yield
        finally:
            self._is_silent = was_silent

    def reporter(self, start: float, width: float, has_figure: bool = True) -> Callable[..., None]:
        """A ``report`` for a part of the work. Its figure may not be the objective."""
        return lambda done, best: self.report(start + width * done, best if has_figure else None)

    def report(self, fraction: float, best: int | None) -> None:
        """Tell the callback how far the work is. Under a time limit the clock says that."""
        if self._options.progress is None:
            return
        if self._is_silent:
            fraction, best = 0, None
        if self._options.time_limit is not None:
            fraction = (time.time() - self._start) / self._options.time_limit
        self._fraction = min(max(self._fraction, fraction), 1.0)
        self._options.progress(Progress(self._fraction, best))

    def report_done(self, best: int) -> None:
        self._fraction = 1.0
        self.report(1.0, best)

    def _threads(self) -> Executor:
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self.workers, thread_name_prefix="dacsynth")
        return self._pool


def count_workers(options: Options) -> int:
    if options.workers is not None:
        return int(options.workers)
    if os.getenv("QISKIT_IN_PARALLEL") == "TRUE":  # Qiskit already has a process on each core
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
