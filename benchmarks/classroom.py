"""Thirty users at once on a served dashboard on loopback: `python -m benchmarks.classroom`.

Each loads an example and opens Fit and Test, with no pause and no shared results. Thirty
browsers would measure this machine and not the server, so drawing in the browser is left out.
"""

import asyncio
import re
import sys
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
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
    "blackouts", "us-cities", "solar-flares", "surnames", "terrorism", "moby-dick",
    "synthetic-powerlaw", "synthetic-lognormal", "synthetic-exponential", "synthetic-gaussian",
)  # fmt: skip
_HEAVY_QUERY = "example=moby-dick&families=lognormal&xmin=1&n_surrogates=20000"
_PRESS = {"trigger_value": True}


@dataclass
class Record:
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)
    peak_bytes: int = 0

    @asynccontextmanager
    async def step(self, name: str, visitor: Visitor) -> AsyncIterator[None]:
        began = time.perf_counter()
        yield
        await visitor.wait_for_jobs()
        self.seconds[name].append(time.perf_counter() - began)
        self.errors += [failure.message for failure in visitor.shows("exception")]
        self.errors += [note.body for note in visitor.shows("alert") if note.format == Alert.ERROR]


def main() -> None:
    examples = [catalogue()[key] for key in _EXAMPLES]
    with dashboard({"SURROGATE_LAB_SERVED": "1"}) as address:
        errors = asyncio.run(_measure(address, examples))
    sys.exit("\n".join(errors) or None)


async def _measure(address: str, examples: list[Example]) -> list[str]:
    """First each example by itself: that loads the kernels, and gives the verdicts to expect."""
    alone = Record()
    expected = {example.key: await _attend(address, example, alone) for example in examples}
    errors = alone.errors
    print_header("Users", "Step", "Median", "Slowest")
    summaries = []
    for name, heavy in ((f"{_USERS}", False), (f"{_USERS} and a heavy job", True)):
        record = Record()
        async with asyncio.timeout(_LONGEST_LESSON_SECONDS), asyncio.TaskGroup() as tasks:
            beside = [tasks.create_task(_watch_memory(record))]
            if heavy:
                started = asyncio.Event()
                beside.append(tasks.create_task(_keep_busy(address, started)))
                await started.wait()
            users = list(islice(cycle(examples), _USERS))
            answers = await asyncio.gather(
                *(_attend(address, example, record) for example in users), return_exceptions=True
            )
            for task in beside:
                task.cancel()
        record.errors += [
            f"{example.key}: expected {expected[example.key]}, got {answer!r}"
            for example, answer in zip(users, answers, strict=True)
            if answer != expected[example.key]
        ]
        for step, seconds in record.seconds.items():
            print_row(name, step, duration(float(np.median(seconds))), duration(max(seconds)))
        summaries.append((name, str(len(record.errors)), f"{record.peak_bytes / 1e6:,.0f} MB"))
        errors += record.errors
    print_header("Users", "Errors", "The server's peak memory")
    for summary in summaries:
        print_row(*summary)
    return errors


async def _attend(address: str, example: Example, record: Record) -> list[str]:
    """Go through the lesson, and return the sentences of the verdicts."""
    async with visiting(address) as visitor:
        async with record.step("Open", visitor):
            await visitor.open("")
        async with record.step("Example, with its verdicts", visitor):
            choice = {"string_value": example.title}
            await visitor.use({"data.example": choice, "data.load_example": _PRESS})
        for page in ("fit", "test"):
            async with record.step(page.capitalize(), visitor):
                await visitor.open(page)
        texts = [text.body.replace("\\", "") for text in visitor.shows("markdown")]
        verdicts = [text for text in texts if re.search(r"[Rr]uled out\]|\bp [=≤<] ?0\.", text)]
        named = any(f"**Data:** {example.title}" in text for text in texts)
        if not (verdicts and named and visitor.shows("plotly_chart")):
            raise RuntimeError(f"{example.key} got no verdict: {texts}")
        return verdicts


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
