"""Running the kernel over many outbreaks, keeping only their summaries."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.errors import CannotRepresentError, InputError
from ttikit.core.simulation.ensemble import new_histograms
from ttikit.core.simulation.intervals import moments_of
from ttikit.core.simulation.sampling import delay_table, negative_binomial_table
from ttikit.core.simulation.streams import Stream, root_stream
from ttikit.core.simulation.threads import PerThread, in_chunks, threads_within_memory
from ttikit.models.davis import kernel
from ttikit.models.davis.parameters import Parameters
from ttikit.models.davis.rules import NEVER, Case, Rules
from ttikit.scenario.pathogens.timing import timing_of

MAX_LINE_LIST = 10_000_000
# An outbreak's last generation is up to max_cases × R, and cannot be interrupted.
MAX_LAST_GENERATION = 100_000_000
# The table of infections per case is about 30 times as long as R / dispersion.
MAX_R_OVER_DISPERSION = 200_000


class Simulated(NamedTuple):
    """`moments` is Σ x xᵀ over the outbreaks' totals."""

    sizes: Ints
    large: np.ndarray
    moments: Floats
    histograms: np.ndarray


def _check_size(p: Parameters) -> None:
    if p.max_cases * p.r > MAX_LAST_GENERATION:
        raise CannotRepresentError(f"times R is above the limit of {MAX_LAST_GENERATION:,}.", "max_cases")
    if p._symptomatic_r / p.dispersion > MAX_R_OVER_DISPERSION:
        least = p._symptomatic_r / MAX_R_OVER_DISPERSION
        raise CannotRepresentError(
            f"must be above {least:.3g} when cases with symptoms infect {p._symptomatic_r:,.0f} each.", "dispersion"
        )


def _rules(p: Parameters) -> Rules:
    if p.rules == "consistent":
        timing_of(p.incubation, p.onset_to_transmission)  # Refuses a profile that cannot follow infection.
    delays = (p.incubation, p.onset_to_transmission, p.onset_to_isolation, p.onset_to_test, p.test_delay, p.trace_delay)
    return Rules(
        p.rules == "published",
        float(p.asymptomatic_share),
        float(p.asymptomatic_infectiousness),
        float(p.self_isolation),
        float(p.self_report),
        float(p.trace_adherence),
        float(p.instant_coverage),
        float(p.instant_coverage + (1 - p.instant_coverage) * p.coverage),
        float(p.sensitivity),
        float(p.precaution_days),
        NEVER if p.lookback_days is None else float(p.lookback_days),
        p.test_asymptomatic,
        p.trace_on == "positive",
        negative_binomial_table(p._symptomatic_r, p.dispersion),
        negative_binomial_table(p._symptomatic_r * p.asymptomatic_infectiousness, p.dispersion),
        *map(delay_table, delays),
    )


def _workspace(p: Parameters, cases: int) -> kernel.Workspace:
    weeks, series = p.max_days // 7, len(kernel.WEEKLY)
    weekly = np.zeros((weeks + 1, series), np.int64)
    return kernel.Workspace(
        np.empty(cases + kernel.BATCH, kernel.STORED),
        np.empty(cases, np.uint32),
        np.empty(kernel.BATCH, kernel.QUEUED),
        weekly,
        new_histograms(weeks, series),
    )


def _run(p: Parameters, rules: Rules, root: Stream, start: int, stop: int, space: kernel.Workspace) -> Floats:
    limits = kernel.Limits(p.initial_cases, p.max_cases, float(p.max_days))
    totals = np.zeros((stop - start, kernel.TOTALS))
    kernel.simulate_outbreaks(root, start, rules, limits, space, totals)
    return totals


def simulate(p: Parameters, seed: int, threads: int | None) -> Simulated:
    _check_size(p)
    rules, root = _rules(p), root_stream(seed)
    # A chunk is at most a few hundredths of a second's work, unless a single outbreak is more.
    chunk = int(np.clip(650_000 / (p.max_cases * max(p.r, 1)), 1, 1000))
    sizes, large = np.empty(p.outbreaks, np.int64), np.empty(p.outbreaks, np.bool_)
    spaces = PerThread(lambda: _workspace(p, p.max_cases))

    def work(start: int, stop: int) -> Floats:
        totals = _run(p, rules, root, start, stop, spaces.get())
        sizes[start:stop], large[start:stop] = totals[:, kernel.SIZE], totals[:, kernel.LARGE]
        return moments_of(totals)

    threads = threads_within_memory(threads, p.max_cases * kernel.STORED.itemsize)
    moments = reduce(np.add, in_chunks(work, p.outbreaks, chunk, threads, "Simulating outbreaks"))
    return Simulated(sizes, large, moments, reduce(np.add, (space.histograms for space in spaces.made.values())))


def line_list(p: Parameters, seed: int, outbreak: int, size: int) -> dict[str, Any]:
    """Run one outbreak again, with room for all its cases. Times that never come are missing."""
    if size > MAX_LINE_LIST:
        raise InputError(f"that outbreak has {size:,} cases; the limit is {MAX_LINE_LIST:,}.", "line_list")
    space = _workspace(p, size)
    _run(p, _rules(p), root_stream(seed), outbreak, outbreak + 1, space)
    cases = space.cases[:size]
    times = {f"{name}_day": np.where(np.isfinite(cases[name]), cases[name], np.nan) for name in Case._fields[:6]}
    times["onset_day"][~cases["symptomatic"]] = np.nan
    times["release_day"][np.isnan(times["isolation_day"])] = np.nan
    return {
        "case": np.arange(1, size + 1),
        "infector": np.where(cases["infector"] < 0, np.nan, cases["infector"] + 1),
        **times,
        **{name: cases[name].copy() for name in ("symptomatic", "traced", "positive")},
    }
