"""Spreading work over threads or a Dask cluster. The split into tasks never depends on the workers."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

Task = TypeVar("Task")
Done = TypeVar("Done")
Progress = Callable[[str, int, int], None]
"""Told what is being done, how many tasks are finished and how many there are."""

TASKS_AHEAD_PER_WORKER = 3


@dataclass(frozen=True)
class Workers:
    """Who does the work: `count` threads (all cores if None), or a Dask `client`."""

    count: int | None = None
    client: Any = None
    progress: Progress | None = None


_ALL_CORES = Workers()
_current: ContextVar[Workers] = ContextVar("workers", default=_ALL_CORES)


@contextmanager
def using(workers: Workers) -> Iterator[None]:
    token = _current.set(workers)
    try:
        yield
    finally:
        _current.reset(token)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _alone(function: Callable[[Task], Done], task: Task) -> Done:
    with using(Workers(count=1)):
        return function(task)


def _in_order(submit: Callable[..., Any], tasks: Sequence[Task], ahead: int) -> Iterator[Any]:
    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(submit(task))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _results(function: Callable[[Task], Done], tasks: Sequence[Task], workers: Workers, local: bool) -> Iterator[Done]:
    threads = min(workers.count or _cores(), len(tasks))
    if workers.client is not None and not local:
        client = workers.client
        ahead = TASKS_AHEAD_PER_WORKER * max(sum(client.nthreads().values()), 1)
        yield from _in_order(lambda task: client.submit(_alone, function, task, pure=False), tasks, ahead)
    elif len(tasks) == 1:
        yield function(tasks[0])
    elif threads <= 1:
        yield from (_alone(function, task) for task in tasks)
    else:
        with ThreadPoolExecutor(threads) as pool:
            ahead = TASKS_AHEAD_PER_WORKER * threads
            yield from _in_order(lambda task: pool.submit(_alone, function, task), tasks, ahead)


def spread(
    function: Callable[[Task], Done], tasks: Sequence[Task], label: str = "", *, local: bool = False
) -> Iterator[Done]:
    """`function` of each task, in order, with only a few results held at a time.

    For a cluster the function and the tasks must pickle; `local` keeps them on this machine's threads.
    A `label` asks for a progress bar.
    """
    workers = _current.get()
    for finished, result in enumerate(_results(function, tasks, workers, local), start=1):
        if label and workers.progress:
            workers.progress(label, finished, len(tasks))
        yield result
