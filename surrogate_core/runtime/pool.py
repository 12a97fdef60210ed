"""The one thread pool that all work shares.

Work comes as streams: generators that do a little at each step and yield how much. A thread runs
one for a short slice and then goes to the back of the queue, so that a heavy job cannot starve a
light one, and cancelling or Ctrl-C takes effect at once.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby
from typing import Generic, TypeAlias, TypeVar

from surrogate_core.runtime.progress import Computation, Progress, finish
from surrogate_core.runtime.workers import TaskQueue, worker_count, worker_pool

Task = TypeVar("Task")
Result = TypeVar("Result")
Stream: TypeAlias = Iterator[float]

_SLICE_SECONDS = 0.03
_REPORT_SECONDS = 0.1
_TASKS_IN_FLIGHT = 512
SMALL_TEST = 12_000
"""A test that draws fewer values is mostly Python."""

_local = threading.local()


def thread_count() -> int:
    """SURROGATE_LAB_THREADS if set, else the cores that this process may use."""
    chosen = os.environ.get("SURROGATE_LAB_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Keyed by process because a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix="surrogates")


@contextmanager
def _on_this_thread() -> Iterator[None]:
    """Work started from inside a task stays on its thread; waiting for the pool could deadlock."""
    before, _local.inside = getattr(_local, "inside", False), True
    try:
        yield
    finally:
        _local.inside = before


def _threads_here() -> int:
    return 1 if getattr(_local, "inside", False) else thread_count()


def run_streams(streams: Iterable[Stream], most: int | None = None) -> Generator[float, None, None]:
    """Run streams to their ends, at most `most` at a time, yielding the work done so far."""
    threads = _threads_here()
    workers = min(max(threads - worker_pool(os.getpid()).n_busy, 1), most or threads)
    waiting, lock, done = iter(streams), threading.Lock(), 0.0

    def worker() -> Stream:
        while True:
            with lock:
                stream = next(waiting, None)
            if stream is None:
                return
            yield from stream

    if workers == 1:
        for amount in worker():
            done += amount
            yield done
        return
    pool = _pool(threads, os.getpid())
    running = {pool.submit(_run_slice, worker()) for _ in range(workers)}
    try:
        while running:
            ended, running = wait(running, _REPORT_SECONDS, FIRST_COMPLETED)
            for future in ended:
                amount, unfinished = future.result()
                done += amount
                if unfinished is not None:
                    running.add(pool.submit(_run_slice, unfinished))
            yield done
    finally:
        for future in running:
            future.cancel()


@dataclass(frozen=True)
class Stage(Generic[Task]):
    """Producers that may run side by side. Each yields its items, and None between slow ones."""

    producers: Iterable[Iterable[Task | None]]
    most_at_once: int
    total: float
    """The work of all the stages together."""


def run_stages(
    stages: Iterable[Stage[Task]], consume: Callable[[Task], Stream]
) -> Computation[None]:
    """Consume every item on the thread that produced it, one stage after another."""

    def stream(items: Iterable[Task | None]) -> Stream:
        for item in items:
            yield from (0,) if item is None else consume(item)

    before = 0.0
    for stage in stages:
        done = 0.0
        for done in run_streams(map(stream, stage.producers), stage.most_at_once):
            yield Progress((before + done) / stage.total)
        before += done


def _run_slice(stream: Stream) -> tuple[float, Stream | None]:
    done, deadline = 0.0, time.monotonic() + _SLICE_SECONDS
    with _on_this_thread():
        for amount in stream:
            done += amount
            if time.monotonic() > deadline:
                return done, stream
    return done, None


def run_tasks(
    function: Callable[[Task], Computation[Result]],
    tasks: Sequence[Task],
    executor: Executor | None = None,
    costs: Sequence[float] | None = None,
    mostly_python: Callable[[Task], bool] = lambda task: False,
) -> Computation[list[Result]]:
    """`function` of each task, in order, on the shared pool or on `executor`.

    `Progress.partial` maps the places of the finished tasks to their results. `costs` weigh the
    tasks for the progress. For an executor in other processes, function and tasks must pickle.
    Bind data that all tasks share to `function`, with `partial`: a Dask cluster is sent it once.
    Threads would only fight over the GIL for tasks that are `mostly_python`, so those are shared
    with worker processes. Such a task must have no effect but its result.
    """
    weights = [1.0] * len(tasks) if costs is None else costs
    total = sum(weights) or 1.0
    results: dict[int, Result] = {}

    def stream(place: int) -> Stream:
        steps, reported = function(tasks[place]), 0.0
        while True:
            try:
                fraction = next(steps).fraction
            except StopIteration as stop:
                results[place] = stop.value
                yield (1 - reported) * weights[place]
                return
            yield (fraction - reported) * weights[place]
            reported = fraction

    def record(arrived: dict[int, Result]) -> float:
        results.update(arrived)
        return sum(weights[place] for place in arrived)

    def elsewhere(executor: Executor) -> Generator[float, None, None]:
        done = 0.0
        with closing(_run_elsewhere(function, tasks, executor)) as arrivals:
            for arrived in arrivals:
                done += record(arrived)
                yield done

    def with_workers(places: list[int]) -> Generator[float, None, None]:
        pool, queue = worker_pool(os.getpid()), TaskQueue(function, tasks, places)
        n_workers = worker_count(_threads_here()) if len(places) > 1 else 0
        done, n_results = 0.0, len(results) + len(places)
        with pool.sharing(queue) if n_workers else nullcontext():
            while len(results) < n_results:
                if (place := queue.take()) is not None:
                    for amount in pool.timed(stream(place), n_workers):
                        done += amount
                        yield done
                done += record(queue.results(_REPORT_SECONDS if place is None else 0))
                yield done

    def here() -> Generator[float, None, None]:
        before = 0.0
        for small, group in groupby(range(len(tasks)), lambda place: mostly_python(tasks[place])):
            done, places = 0.0, list(group)
            run = with_workers(places) if small else run_streams(map(stream, places))
            with closing(run):
                for done in run:
                    yield before + done
            before += done

    last_report = -_REPORT_SECONDS
    with closing(elsewhere(executor) if executor else here()) as work:
        for done in work:
            if time.monotonic() - last_report >= _REPORT_SECONDS / 2:
                last_report = time.monotonic()
                yield Progress(min(done / total, 1.0), results.copy())
    return [results[place] for place in range(len(tasks))]


def _run_elsewhere(
    function: Callable[[Task], Computation[Result]], tasks: Sequence[Task], executor: Executor
) -> Generator[dict[int, Result], None, None]:
    """Yield the results that have come in, by their places."""
    alone = partial(_alone, function)
    dask = sys.modules.get("distributed.cfexecutor")
    if dask is not None and isinstance(executor, dask.ClientExecutor):
        from surrogate_core.runtime.cluster import run_on_cluster

        yield from run_on_cluster(alone, tasks, executor, _TASKS_IN_FLIGHT)
        return
    running: dict[Future[Result], int] = {}
    submitted = 0
    try:
        while running or submitted < len(tasks):
            while submitted < len(tasks) and len(running) < _TASKS_IN_FLIGHT:
                running[executor.submit(_run_whole, alone, tasks[submitted])] = submitted
                submitted += 1
            ended = wait(running, _REPORT_SECONDS, FIRST_COMPLETED).done
            yield {running.pop(future): future.result() for future in ended}
    finally:
        for future in running:
            future.cancel()


def _alone(function: Callable[[Task], Computation[Result]], task: Task) -> Computation[Result]:
    with _on_this_thread():
        return (yield from function(task))


def _run_whole(function: Callable[[Task], Computation[Result]], task: Task) -> Result:
    return finish(function(task))
