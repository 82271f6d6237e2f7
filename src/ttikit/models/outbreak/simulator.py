"""Running the kernel over many outbreaks, keeping only their summaries."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.errors import CannotRepresentError
from ttikit.core.simulation.ensemble import new_histograms
from ttikit.core.simulation.intervals import moments_of
from ttikit.core.simulation.streams import Stream, root_stream
from ttikit.core.simulation.threads import PerThread, in_chunks, threads_within_memory
from ttikit.models.outbreak import kernel
from ttikit.models.outbreak.engine import events, state, structs
from ttikit.models.outbreak.engine.state import Rules, World
from ttikit.scenario.schema import Scenario

MAX_PENDING_EVENTS = 100_000_000
# One outbreak cannot be interrupted. It keeps a record of each case, and an event for each infection they cause.
MAX_CASES = 3_000_000
MAX_INFECTIONS = 20_000_000
MAX_SYMPTOMATIC_R = 1000
# Room for the cases that are kept after an outbreak is stopped, as a multiple of max_cases.
_CASE_ROOM = 3
_SAMPLE = 20_000


class Simulated(NamedTuple):
    """`moments` is Σ x xᵀ over the outbreaks' totals. `by_incidence[band]` holds Σ 1, Σ n and Σ n² of infections.

    `sample` holds the first outbreaks' totals, which are enough for their spread.
    """

    sizes: Ints
    large: np.ndarray
    moments: Floats
    histograms: np.ndarray
    by_incidence: Ints
    sample: Floats


class Runner:
    """One thread's `World`, whose calendar grows when an outbreak needs it to."""

    def __init__(self, rules: Rules) -> None:
        days, series = int(rules.max_days), len(state.DAILY)
        self.rules, self.has_run = rules, False
        self.world = World(
            cases=np.empty(rules.max_cases * _CASE_ROOM, structs.CASE),
            calendar=events.new_calendar(days + 1, 4 * rules.max_cases),
            counters=np.zeros(1, structs.COUNTERS),
            totals=np.zeros(state.TOTALS),
            daily=np.zeros((days + 1, series), np.int64),
            people=np.zeros((days + 1, state.PEOPLE_COLUMNS)),
            infected=np.zeros(4),
            by_incidence=np.zeros((state.INCIDENCE_BANDS, 3), np.int64),
            histograms=new_histograms(2 * days, series).reshape(2, days, series, -1),
        )

    def run(self, root: Stream, start: int, stop: int) -> Floats:
        results, done = np.zeros((stop - start, state.TOTALS)), 0
        self.has_run |= stop > start
        while (
            done := done + kernel.simulate_outbreaks(root, start + done, self.rules, self.world, results[done:])
        ) < len(results):
            room = len(self.world.calendar.heap)
            if room >= MAX_PENDING_EVENTS:
                raise CannotRepresentError("an outbreak has too many infections under way at once; lower max_cases.")
            self.world.daily[:] = 0
            calendar = events.new_calendar(len(self.world.daily), min(4 * room, MAX_PENDING_EVENTS))
            self.world = self.world._replace(calendar=calendar)
        return results


def check_size(scenario: Scenario, r_before: float) -> None:
    max_cases, key = scenario.simulation.max_cases, "simulation.max_cases"
    if max_cases > MAX_CASES:
        raise CannotRepresentError(f"is above the outbreak model's limit of {MAX_CASES:,}.", key)
    if max_cases * r_before > MAX_INFECTIONS:
        raise CannotRepresentError(f"times R is above the outbreak model's limit of {MAX_INFECTIONS:,}.", key)
    if r_before > MAX_SYMPTOMATIC_R * scenario.pathogen.relative_infectiousness:
        raise CannotRepresentError(
            f"is so low that cases with symptoms would each infect over {MAX_SYMPTOMATIC_R:,}.",
            "pathogen.asymptomatic_infectiousness",
        )


def threads_for(rules: Rules, threads: int | None) -> int:
    bytes_per_case = _CASE_ROOM * structs.CASE.itemsize + 4 * max(rules.outside_rate, 1) * structs.ENTRY.itemsize
    return threads_within_memory(threads, rules.max_cases * bytes_per_case)


def simulate(rules: Rules, outbreaks: int, seed: int, threads: int | None) -> Simulated:
    root, runners = root_stream(seed), PerThread(lambda: Runner(rules))
    sizes, large = np.empty(outbreaks, np.int64), np.empty(outbreaks, np.bool_)
    sample = np.empty((min(outbreaks, _SAMPLE), state.TOTALS))

    def work(start: int, stop: int) -> Floats:
        results = runners.get().run(root, start, stop)
        sizes[start:stop], large[start:stop] = results[:, state.SIZE], results[:, state.LARGE]
        sample[start:stop] = results[: len(sample[start:stop])]
        return moments_of(results)

    chunk = int(np.clip(300_000 / (rules.max_cases * max(rules.outside_rate, 1)), 1, 1000))
    threads = threads_for(rules, threads)
    moments = reduce(np.add, in_chunks(work, outbreaks, chunk, threads, "Simulating outbreaks"))
    worlds = [runner.world for runner in runners.made.values() if runner.has_run]
    histograms, by_incidence = (
        reduce(np.add, (getattr(w, name) for w in worlds)) for name in ("histograms", "by_incidence")
    )
    return Simulated(sizes, large, moments, histograms, by_incidence, sample)


def cases_of(rules: Rules, seed: int, outbreak: int) -> np.ndarray:
    """Run one outbreak again, for the records of the cases that it followed."""
    runner = Runner(rules)
    runner.run(root_stream(seed), outbreak, outbreak + 1)
    return np.asarray(runner.world.cases)[: runner.world.counters[0]["followed"]]
