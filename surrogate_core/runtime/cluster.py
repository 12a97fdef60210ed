"""Tasks on a Dask cluster. Imported only when there is one.

Dask's own executor sends a task's data with every task, lets a cancelled task run to its end, and
waits for ever when there is no worker or the scheduler falls silent. So this uses its client.
"""

import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from typing import Any, TypeVar

import dask.config
from distributed import KilledWorker, Reschedule, get_worker

from surrogate_core.runtime.arguments import InputError
from surrogate_core.runtime.progress import Computation

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_SECONDS = 0.03
_CHECK_SECONDS = 1.0
_NO_WORKER_SECONDS = 15.0
"""Long enough for a worker that ran out of memory to be started again."""
_SILENCE_SECONDS = 30.0

_LOST = (
    "The connection to the Dask scheduler was lost, so the study stopped. Check that the "
    "scheduler is running, then start the study again."
)
_NO_WORKERS = (
    "The Dask scheduler has no workers, so the study cannot go on. Start a worker "
    "(dask worker ADDRESS), or run the study without a scheduler."
)
_NOT_INSTALLED = (
    "The Dask cluster could not read the study. Install the same versions of Python and Surrogate "
    "Lab on the scheduler and on every worker, then start them again."
)
_KILLED = (
    "Dask workers died each time that they tried one part of this study, perhaps for lack of "
    "memory. Their logs say why. Give them more memory, or ask for fewer values."
)


def run_on_cluster(
    function: Callable[[Task], Computation[Result]],
    tasks: Sequence[Task],
    executor: Any,
    in_flight: int,
) -> Generator[dict[int, Result], None, None]:
    """Yield, several times a second, the results that have come in, by their places."""
    client, options = executor._client, executor._kwargs | {"pure": False}
    watch = _Watch(client)
    running: dict[int, Any] = {}
    sent, submitted = None, 0
    try:
        watch.check()
        # As a task, unlike scattered data, the function and its data outlive a worker's death.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            sent = client.submit(_hold, function, **options)
        while running or submitted < len(tasks):
            while submitted < len(tasks) and len(running) < in_flight:
                running[submitted] = client.submit(_run, sent, tasks[submitted], **options)
                submitted += 1
            time.sleep(_POLL_SECONDS)
            watch.check()
            ended = {place: future for place, future in running.items() if future.done()}
            results = watch.ask(client.gather, ended) if ended else {}
            for place in ended:
                running.pop(place).release()
            yield results
    except KilledWorker as error:
        raise InputError(_KILLED) from error
    except Exception as error:
        # Dask has many ways to fail on a closed connection, down to a bare Exception.
        if client.status != "running" or "connection-lost" in str(getattr(error, "reason", "")):
            raise InputError(_LOST) from error
        if isinstance(error, ImportError) or "during deserialization" in str(error):
            raise InputError(_NOT_INSTALLED) from error
        if isinstance(error, CancelledError):
            raise InputError("The study was cancelled on the Dask cluster.") from error
        raise
    finally:
        # Releasing cancels what nobody else wants, and unlike `cancel` it waits for no answer.
        for future in [*running.values(), sent] if sent else []:
            future.release()


class _Watch:
    """Raises once the cluster cannot finish the work."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._checked = self._had_workers = time.monotonic()

    def check(self) -> None:
        if self._client.status != "running":
            raise InputError(_LOST)
        if time.monotonic() - self._checked < _CHECK_SECONDS:
            return
        self._checked = time.monotonic()
        if self.ask(self._client.nthreads) or self._workers_are_coming():
            self._had_workers = self._checked
        elif self._checked - self._had_workers > _NO_WORKER_SECONDS:
            raise InputError(_NO_WORKERS)

    def ask(self, method: Callable[..., Any], *arguments: Any) -> Any:
        """A broken network, unlike a stopped scheduler, does not close the connection."""

        async def answer() -> Any:
            return await method(*arguments, asynchronous=True)

        asked = time.monotonic()
        try:
            return self._client.sync(answer, callback_timeout=_SILENCE_SECONDS)
        except TimeoutError as error:
            if time.monotonic() - asked < _SILENCE_SECONDS:  # A task's own error.
                raise
            raise InputError(_LOST) from error

    def _workers_are_coming(self) -> bool:
        """A cluster object may have asked a batch queue for workers, which can take hours."""
        cluster = self._client.cluster
        return bool(getattr(cluster, "plan", None) or getattr(cluster, "_adaptive", None))


def _hold(function: Any) -> Any:
    return function


def _run(function: Callable[[Task], Computation[Result]], task: Task) -> Result:
    """Dask cannot interrupt a thread, but it marks the task, so look after every step."""
    worker = get_worker()
    record = worker.state.tasks[worker.get_current_task()]
    with closing(function(task)) as steps:
        while record.state != "cancelled" and worker.status.name not in ("closing", "closed"):
            try:
                next(steps)
            except StopIteration as stop:
                result: Result = stop.value
                return result
    raise Reschedule  # The task is forgotten, unless it has been asked for again meanwhile.
