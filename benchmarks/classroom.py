"""Thirty users at once on a served dashboard on loopback: `python -m benchmarks.classroom`.

All load an example at the same moment, then open Fit, then Test. Each class has its own server.
Thirty browsers would measure this machine and not the server, so drawing in the browser is left
out. An argument gives another number of users.
"""

import asyncio
import difflib
import re
import sys
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from itertools import count, cycle, islice

import numpy as np
import psutil
from streamlit.proto.Alert_pb2 import Alert

from benchmarks.dashboard import dashboard
from benchmarks.timing import duration, print_header, print_row
from benchmarks.visitor import Visitor, visiting
from pages.datasets.examples import Example, catalogue

_USERS = 30
_LONGEST_LESSON_SECONDS = 400
_EXAMPLES = (
    "penguin-flippers", "blackouts", "household-incomes", "doctor-visits", "sea-temperatures",
    "solar-flares", "surnames", "terrorism", "synthetic-powerlaw", "synthetic-lognormal",
)  # fmt: skip
_CLASSES = {
    "one example": (_EXAMPLES[:1], False, False),
    "one with a long tail": (_EXAMPLES[1:2], False, False),
    "the same, shown by the teacher first": (_EXAMPLES[1:2], True, False),
    "ten examples": (_EXAMPLES, False, False),
    "one example, and a heavy job": (_EXAMPLES[:1], False, True),
}
"""The examples; whether one user has been through them; whether another runs a long test."""
_WARM_UP = ("synthetic-gamma", "synthetic-geometric")
"""They load the kernels, and share no result with the classes."""
_HEAVY_QUERY = "example=moby-dick&families=lognormal&xmin=1&n_surrogates=20000"
_SERVED = {"SURROGATE_LAB_SERVED": "1"}
_ANSWER = re.compile(r"(All|The|Of the|No family comes near these) [\d,]+ values")
_PRESS = {"trigger_value": True}


@dataclass
class Record:
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)
    peak_bytes: int = 0
    in_step: asyncio.Barrier = field(default_factory=lambda: asyncio.Barrier(1))

    @asynccontextmanager
    async def step(self, name: str, visitor: Visitor) -> AsyncIterator[None]:
        with suppress(asyncio.BrokenBarrierError):
            await self.in_step.wait()
        began = time.perf_counter()
        try:
            yield
            await visitor.wait_for_jobs()
        except Exception:
            await self.in_step.abort()  # The others go on without this user.
            raise
        self.seconds[name].append(time.perf_counter() - began)
        self.errors += [failure.message for failure in visitor.shows("exception")]
        self.errors += [note.body for note in visitor.shows("alert") if note.format == Alert.ERROR]


def main() -> None:
    users, errors = int(sys.argv[1]) if sys.argv[1:] else _USERS, []
    with dashboard(_SERVED) as address:
        expected = asyncio.run(_alone(address, _EXAMPLES[:users]))
    print_header(f"{users} users", "Step", "Median", "Slowest")
    summaries = []
    for name, (keys, shown, heavy) in _CLASSES.items():
        with dashboard(_SERVED) as address:
            asyncio.run(_alone(address, _WARM_UP + keys * shown))
            lessons = [(key, expected[key]) for key in islice(cycle(keys), users)]
            record = asyncio.run(_together(address, lessons, heavy))
        for step, seconds in record.seconds.items():
            print_row(name, step, duration(float(np.median(seconds))), duration(max(seconds)))
        summaries.append((name, str(len(record.errors)), f"{record.peak_bytes / 1e6:,.0f} MB"))
        errors += record.errors
    print_header(f"{users} users", "Errors", "The server's peak memory")
    for summary in summaries:
        print_row(*summary)
    sys.exit("\n".join(errors) or None)


async def _alone(address: str, keys: Sequence[str]) -> dict[str, list[str]]:
    record = Record()
    answers = {key: await _attend(address, catalogue()[key], record) for key in keys}
    if record.errors:
        raise RuntimeError("\n".join(record.errors))
    return answers


async def _together(address: str, lessons: list[tuple[str, list[str]]], heavy: bool) -> Record:
    """A lesson is a user's example, and the sentences that it gave to a user alone."""
    record, examples = Record(in_step=asyncio.Barrier(len(lessons))), catalogue()
    async with asyncio.timeout(_LONGEST_LESSON_SECONDS), asyncio.TaskGroup() as tasks:
        beside = [tasks.create_task(_watch_memory(record))]
        if heavy:
            started = asyncio.Event()
            beside.append(tasks.create_task(_keep_busy(address, started)))
            await started.wait()
        answers = await asyncio.gather(
            *(_attend(address, examples[key], record) for key, _ in lessons), return_exceptions=True
        )
        for task in beside:
            task.cancel()
    record.errors += [
        f"{key}: {_difference(expected, answer)}"
        for (key, expected), answer in zip(lessons, answers, strict=True)
        if answer != expected
    ]
    return record


def _difference(expected: list[str], answer: list[str] | BaseException) -> str:
    if isinstance(answer, BaseException):
        return repr(answer)
    return "\n".join(difflib.unified_diff(expected, answer, "alone", "in class", n=0, lineterm=""))


async def _attend(address: str, example: Example, record: Record) -> list[str]:
    """Go through the lesson, and return the sentences of the first answer and the verdicts."""
    async with visiting(address) as visitor:
        async with record.step("Open", visitor):
            await visitor.open("")
        async with record.step("Example, with its first answer", visitor):
            choice = {"string_value": example.title}
            await visitor.use({"data.example": choice, "data.load_example": _PRESS})
        first = [text.body for text in visitor.shows("markdown") if _ANSWER.match(text.body)]
        for page in ("fit", "test"):
            async with record.step(page.capitalize(), visitor):
                await visitor.open(page)
        texts = [text.body.replace("\\", "") for text in visitor.shows("markdown")]
        verdicts = [text for text in texts if re.search(r"[Rr]uled out\]|\bp [=≤<] ?0\.", text)]
        named = any(f"**Data:** {example.title}" in text for text in texts)
        if not (first and verdicts and named and visitor.shows("plotly_chart")):
            raise RuntimeError(f"{example.key} got no verdict: {texts}")
        return first + verdicts


async def _keep_busy(address: str, started: asyncio.Event) -> None:
    """Run a test near the server's cap, with a new seed whenever it ends."""
    async with visiting(address) as visitor:
        await visitor.open("test", _HEAVY_QUERY)
        for seed in count(2):
            if any("start." in button.id for button in visitor.shows("button")):
                await visitor.use({"start.Drawing surrogates": _PRESS})
            if not visitor.shows("progress"):
                raise RuntimeError(f"The heavy job did not start: {visitor.shows('alert')}")
            started.set()
            await visitor.wait_for_jobs()
            await visitor.use({"setting.seed": {"double_value": seed}})


async def _watch_memory(record: Record) -> None:
    (server,) = psutil.Process().children()
    while True:
        record.peak_bytes = max(record.peak_bytes, server.memory_info().rss)
        await asyncio.sleep(0.05)


if __name__ == "__main__":
    main()
