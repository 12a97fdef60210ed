"""A statistic along several independent chains, from the data and from a far-off start."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.diagnostics.runner import ChainRunner
from surrogate_core.fitting import Batch, Tallies, reference_for
from surrogate_core.inference import Statistic
from surrogate_core.runtime import (
    Computation,
    Flags,
    Floats,
    Ints,
    Progress,
    Stream,
    child_seed,
    run_streams,
)
from surrogate_core.sampling import BATCH_VALUES

FROM_DATA = (True, True, False, False)


@dataclass(frozen=True)
class Traces:
    transitions: Ints
    values: Floats
    """The statistic, one chain to a row."""
    from_data: Flags
    """For each chain, whether it began at the data or at the most even values allowed."""
    drift: Floats
    """The largest relative change, in any chain, of anything that the constraint keeps."""

    def at(self, transitions: Ints) -> Floats:
        return self.values[:, np.searchsorted(self.transitions, transitions)]


def run_traces(
    runner: ChainRunner, statistic: Statistic, stops: Ints, seed: int
) -> Computation[Traces]:
    fitted, window = runner.fit, runner.fit.window
    reference = reference_for(fitted, runner.refit)
    starts = {True: runner.data, False: runner.far_start(lopsided=False)}
    kept = runner.invariants(runner.data)
    values, drift = np.empty((2, len(FROM_DATA), stops.size))

    def record(chain: int, places: range, rows: Floats) -> None:
        drift[chain, places] = np.abs(runner.invariants(rows) / kept - 1).max(axis=1)
        orders = np.array([child_seed(seed, 1, chain, place) for place in places])
        tallies = Tallies.of_recorded(*runner.as_surrogates(rows), window)
        batch = Batch.above_cutoff(tallies, window, reference, orders)
        values[chain, places] = statistic.measure(batch)

    def stream(chain: int) -> Stream:
        rows: list[Floats] = []
        seen = 0
        for step, row in runner.visit(starts[FROM_DATA[chain]], stops, child_seed(seed, 0, chain)):
            if row is not None:
                rows.append(row)
                seen += 1
                if seen == stops.size or len(rows) * row.size >= BATCH_VALUES // 4:
                    record(chain, range(seen - len(rows), seen), np.array(rows))
                    rows = []
            yield step

    # A user's function need not be safe to call from two threads.
    most = 1 if statistic.function else len(FROM_DATA)
    for done in run_streams(map(stream, range(len(FROM_DATA))), most):
        yield Progress(done / (len(FROM_DATA) * int(stops[-1])))
    return Traces(stops, values, np.array(FROM_DATA), drift.max(axis=0))
