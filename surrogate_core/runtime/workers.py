"""Worker processes: the one way to run another process, and a pool of them for tasks.

No library's executor will do. `multiprocessing` runs the user's script again in each worker, or
forks a process that has threads. With loky 3.7, the resource tracker imports from the working
folder, workers outlive a program that is killed, and one that dies in the middle of a reply leaves
the program unable to exit.
"""

import atexit
import multiprocessing
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from surrogate_core.runtime import worker_main
from surrogate_core.runtime.progress import Computation, finish

T = TypeVar("T")

_KNOWN_PACKAGES = "surrogate_core numpy builtins functools collections"
"""A worker refuses a call that holds a function or class from any other package."""
_WORTH_A_START = 1.0
"""Seconds of tasks so far: about what a worker takes to start. A short script gets none."""
_IDLE_SECONDS = 300.0
_MOST_WORKERS = 3
"""Each takes about 250 MB."""


class WorkerError(Exception):
    """A call failed. The message is the class of its error, or a dead process's last output."""


class WorkerProcess(Executor):
    """An executor with one new interpreter, which takes calls in turn and ends with this one.

    `environment` adds to this process's variables. The `__init__.py` of `bare_packages` is not
    run, so that a module inside them loads quickly. `pid` is None until the process has answered.
    """

    def __init__(
        self, environment: Mapping[str, str], bare_packages: Sequence[str] = (), pipe_size: int = -1
    ) -> None:
        # The empty entry is the working folder, of which only this package may be needed.
        path, root = [*filter(None, sys.path)], str(Path(__file__).parents[2])
        path = path if root in path else [root, *path]
        arguments = [_KNOWN_PACKAGES, " ".join(bare_packages), *path]
        self.pid: int | None = None
        self._turn, self._owner = threading.Lock(), os.getpid()
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", worker_main.__file__, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            pipesize=pipe_size,
            env={**os.environ, **environment},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        atexit.register(self.shutdown)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: Callable[..., T], /, *arguments: Any) -> T:
        """Return `function(*arguments)`, computed in the process, or raise `WorkerError`."""
        request = pickle.dumps((function, arguments), protocol=5)
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        with self._turn:
            try:
                # In a virtual environment on Windows, the process that was started is a launcher.
                while self.pid is None:
                    if (line := next(replies)).startswith(worker_main.READY):
                        self.pid = int(line.removeprefix(worker_main.READY))
                pickle.dump(request, requests)
                requests.flush()
                reply = pickle.load(replies)
            except Exception as error:
                self.kill()
                self._output.seek(0)
                raise WorkerError(self._output.read()[-2_000:].decode(errors="replace")) from error
        result: T
        succeeded, result = pickle.loads(reply)
        if not succeeded:
            raise WorkerError(result)
        return result

    def submit(self, function: Callable[..., T], /, *arguments: Any) -> Future[T]:  # type: ignore[override]
        """Start `call` on a thread that, unlike a thread pool's, does not hold up the exit."""
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()

        def run() -> None:
            try:
                future.set_result(self.call(function, *arguments))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=run, name="worker", daemon=True).start()
        return future

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the process at once, which fails any call in progress, and close its pipes."""
        atexit.unregister(self.shutdown)
        if os.getpid() != self._owner:  # A forked child must leave its parent's workers alone.
            return
        self.kill()
        # On Windows, the child of a launcher that is killed as it starts can keep a call waiting.
        if self._turn.acquire(timeout=1):
            with suppress(OSError), self._process:
                self._output.close()
            self._turn.release()


class TaskQueue:
    """Tasks that the caller and the workers both take, and the workers' results, by index."""

    def __init__(
        self, function: Callable[[Any], Computation[Any]], tasks: Sequence[Any], indices: list[int]
    ) -> None:
        self._function, self._tasks = function, tasks
        self._results: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self.waiting = deque(indices)
        self.busy: set[WorkerProcess] = set()
        self.is_shared = True

    def take(self) -> int | None:
        try:
            return self.waiting.popleft()
        except IndexError:
            return None

    def run_on(self, worker: WorkerProcess) -> None:
        """Run tasks on a worker. After a failure the caller runs the rest, and meets any error."""
        function: Any = self._function
        while self.is_shared and (index := self.take()) is not None:
            self.busy.add(worker)
            try:
                result = worker.call(_run_task, function, self._tasks[index])
            except Exception:
                self.is_shared = False
                self.waiting.appendleft(index)
                return
            finally:
                self.busy.discard(worker)
            self._results.put((index, result))
            function = None

    def results(self, timeout: float) -> dict[int, Any]:
        """Return the results that have come in, after waiting up to `timeout` for the first."""
        found: dict[int, Any] = {}
        with suppress(Empty):
            while True:
                found.update([self._results.get(timeout=0 if found else timeout)])
        return found


class WorkerPool:
    """Workers for tasks that are mostly Python, and so gain nothing from threads.

    The caller works through its queue itself, and an idle worker takes tasks off the same queue,
    so nobody waits for a worker to start. Each worker has a thread here that hands it tasks.
    """

    def __init__(self) -> None:
        self._queues: list[TaskQueue] = []
        self._changed = threading.Condition()
        self._seconds, self._size, self._can_start = 0.0, 0, True

    @property
    def n_busy(self) -> int:
        return sum(len(queue.busy) for queue in list(self._queues))

    @contextmanager
    def sharing(self, queue: TaskQueue) -> Iterator[None]:
        """Offer a queue to the workers. If the caller leaves early, end those that work on it."""
        with self._changed:
            self._queues.append(queue)
            self._changed.notify_all()
        try:
            yield
        finally:
            with self._changed:
                self._queues.remove(queue)
            queue.is_shared = False
            for worker in list(queue.busy):
                worker.kill()

    def timed(self, steps: Iterator[T], n_workers: int) -> Iterator[T]:
        """Yield the caller's steps, and start workers once its tasks have taken long enough."""
        started = time.monotonic()
        for step in steps:
            with self._changed:
                self._seconds += time.monotonic() - started
                while (
                    self._seconds >= _WORTH_A_START and self._can_start and self._size < n_workers
                ):
                    self._size += 1
                    threading.Thread(target=self._run_worker, name="worker", daemon=True).start()
            yield step
            started = time.monotonic()

    def _run_worker(self) -> None:
        def oldest() -> TaskQueue | None:
            return next((each for each in self._queues if each.waiting and each.is_shared), None)

        def next_queue() -> TaskQueue | None:
            with self._changed:
                return self._changed.wait_for(oldest, _IDLE_SECONDS)

        started, environment = False, {"SURROGATE_LAB_THREADS": "1"}
        # With a small pipe, each further read of a long reply would wait for the GIL.
        with suppress(Exception), WorkerProcess(environment, pipe_size=2**20) as worker:
            started = worker.call(_import_library)
            while worker.is_alive and (queue := next_queue()):
                queue.run_on(worker)
        with self._changed:
            self._seconds, self._size, self._can_start = 0.0, self._size - 1, started


@cache
def worker_pool(process: int) -> WorkerPool:
    """Return the pool of this process id. A forked child inherits a pool but not its threads."""
    return WorkerPool()


def worker_count(threads: int) -> int:
    """Return how many workers may join the caller.

    There are none in a worker of someone else's pool, or where Python is part of another program.
    """
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    allowed = os.environ.get("SURROGATE_LAB_HELPERS", "") != "0"
    if not (allowed and is_python) or multiprocessing.parent_process():
        return 0
    return min(threads - 1, _MOST_WORKERS)


def _import_library() -> bool:
    """Return True in a worker, which has imported the whole library to find this function."""
    return True


_last_function: Any = None


def _run_task(function: Any, task: Any) -> Any:
    """Run a task in a worker. None stands for the last function, so its data are sent only once."""
    global _last_function
    _last_function = function or _last_function
    return finish(_last_function(task))
