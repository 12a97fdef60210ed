"""Long computations are generators, so that progress and cancelling belong to the caller."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Progress:
    """The share of the work that is done, and the result so far where there is one to show."""

    fraction: float
    partial: Any = None


Computation: TypeAlias = Generator[Progress, None, T]
"""Yields several times a second and returns the result. `close()` cancels the work."""


class Cancelled(BaseException):
    """Ends work in the middle of a step. Like `KeyboardInterrupt`, it passes `except Exception`."""


_is_cancelled: ContextVar[Callable[[], bool]] = ContextVar("is_cancelled", default=lambda: False)


@contextmanager
def cancelled_when(condition: Callable[[], bool]) -> Iterator[None]:
    """On this thread, make every `checkpoint` raise `Cancelled` once the condition holds."""
    token = _is_cancelled.set(condition)
    try:
        yield
    finally:
        _is_cancelled.reset(token)


def cancellation() -> Callable[[], bool]:
    """The condition that is in force on this thread."""
    return _is_cancelled.get()


def checkpoint() -> None:
    """A place where work that cannot yield, such as a search inside a search, may be cancelled."""
    if cancellation()():
        raise Cancelled


def finish(steps: Computation[T], report: Callable[[Progress], None] = lambda _: None) -> T:
    """Run a computation to its end, passing its progress to `report`."""
    with closing(steps):
        while True:
            checkpoint()
            try:
                report(next(steps))
            except StopIteration as stop:
                result: T = stop.value
                return result


def part(steps: Computation[T], start: float, end: float) -> Computation[T]:
    """Run `steps` as the share from `start` to `end` of a larger computation."""
    return _relayed(steps, lambda progress: Progress(start + (end - start) * progress.fraction))


def in_turn(
    steps: Iterable[Computation[T]], costs: Sequence[float] | None = None
) -> Computation[list[T]]:
    """Run computations one after another. With their `costs`, each is made only when it is due."""
    if costs is None:
        costs = [1] * len(steps := list(steps))
    ends, total, results = pairwise([0, *accumulate(costs)]), sum(costs), []
    for each, (start, end) in zip(steps, ends, strict=True):
        results.append((yield from part(each, start / total, end / total)))
    return results


def with_partial(steps: Computation[T], convert: Callable[[Any], Any]) -> Computation[T]:
    """Run `steps`, turning each result so far into something to show."""
    return _relayed(steps, lambda progress: Progress(progress.fraction, convert(progress.partial)))


def _relayed(steps: Computation[T], change: Callable[[Progress], Progress]) -> Computation[T]:
    try:
        while True:
            try:
                progress = next(steps)
            except StopIteration as stop:
                result: T = stop.value
                return result
            yield change(progress)
    finally:
        steps.close()
