"""Outbreaks, generation by generation.

A generation takes several short loops that count with booleans instead of branching on them. One nested loop is
simpler, but then the processor waits for each random draw in turn instead of working on several at once.
"""

from typing import Any, NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.simulation.compiler import kernel, rule, unsigned
from ttikit.core.simulation.ensemble import add_run
from ttikit.core.simulation.streams import Stream, substream, uniform
from ttikit.models.davis.rules import (
    FIRST_INFECTEE,
    NEVER,
    Case,
    Rules,
    infection_time,
    is_averted,
    new_case,
    potential_infections,
    tracing,
)

# Each outbreak's totals. PARENTS are the cases after the index cases whose infections were drawn.
ONE, SIZE, LARGE, PARENTS, OFFSPRING, INFECTIOUSNESS, AVERTED, INDEX_INFECTIOUSNESS, INDEX_AVERTED, MEAN_RATIO = range(
    10
)
TOTALS = 10
WEEKLY = ("cases", "tests", "positives", "isolations")
STORED = np.dtype(
    [
        *((name, np.float64) for name in Case._fields[:6]),
        ("stream", np.uint64),
        ("infector", np.int32),
        ("potential", np.int32),
        ("symptomatic", np.bool_),
        ("positive", np.bool_),
        ("traced", np.bool_),
    ],
    align=True,
)
QUEUED = np.dtype([("time", np.float64), ("stream", np.uint64), ("infector", np.uint32), ("happens", np.uint32)])
BATCH = 256
_PROBES = 16


class Limits(NamedTuple):
    initial_cases: int
    max_cases: int
    max_days: float


class Workspace(NamedTuple):
    """`cases` has a spare batch, and `weekly` a spare week, for whatever falls beyond them."""

    cases: np.ndarray
    spreaders: np.ndarray
    batch: np.ndarray
    weekly: Ints
    histograms: np.ndarray


@rule
def _load(row: Any) -> Case:
    return Case(
        row["infection"],
        row["onset"],
        row["isolation"],
        row["release"],
        row["test"],
        row["result"],
        row["symptomatic"],
        row["positive"],
    )


@rule
def _week(day: float, space: Workspace) -> np.uint64:
    return unsigned(int(min(day * (1 / 7), len(space.weekly) - 1.0)))


@rule
def _record(
    space: Workspace, number: int, case: Case, stream: Stream, infector: int, traced: bool, rules: Rules
) -> None:
    row = space.cases[unsigned(number)]
    row["infection"], row["onset"], row["isolation"], row["release"], row["test"], row["result"] = case[:6]
    row["stream"], row["infector"], row["traced"] = stream, infector, traced
    row["symptomatic"], row["positive"] = case.symptomatic, case.positive
    row["potential"] = potential_infections(stream, case.symptomatic, rules)


@rule
def _count_by_week(first: int, end: int, space: Workspace) -> None:
    for number in range(first, end):
        case = _load(space.cases[unsigned(number)])
        space.weekly[_week(case.onset, space), 0] += 1
        space.weekly[_week(case.result, space), 1] += 1
        space.weekly[_week(case.result, space), 2] += case.positive
        space.weekly[_week(case.isolation, space), 3] += 1


@rule
def _probe(first: int, end: int, offset: float, rules: Rules, space: Workspace, totals: Floats) -> None:
    """Estimate a generation's infectiousness and the part averted, from a systematic sample of its cases.

    One potential infection each, whether or not they have any, measures it without the noise of superspreading.
    """
    whole, part = (INFECTIOUSNESS, AVERTED) if first > 0 else (INDEX_INFECTIOUSNESS, INDEX_AVERTED)
    # Scenarios are compared under the consistent rules, which needs the same cases in each.
    stride = 1 + rules.published * ((end - first) // _PROBES)
    for number in range(first + int(offset * stride), end, stride):
        row = space.cases[unsigned(number)]
        case, stream = _load(row), substream(row["stream"], FIRST_INFECTEE)
        weight = stride * max(float(int(case.symptomatic)), rules.asymptomatic_infectiousness)
        totals[whole] += weight
        totals[part] += weight * is_averted(infection_time(stream, case, rules), case)


@rule
def _list_spreaders(first: int, end: int, max_days: float, space: Workspace) -> tuple[int, int]:
    """Returns their number, and that of all who are followed: those infected by `max_days`."""
    spreaders, followed = 0, 0
    for number in range(first, end):
        space.spreaders[unsigned(spreaders)] = number
        row = space.cases[unsigned(number)]
        in_time = row["infection"] <= max_days
        spreaders, followed = spreaders + (in_time & (row["potential"] > 0)), followed + in_time
    return spreaders, followed


@rule
def _fill_batch(at: int, infectee: int, spreaders: int, rules: Rules, space: Workspace) -> tuple[int, int, int]:
    """Queue infections that isolation does not avert, going on from spreader `at`'s potential `infectee`."""
    queued = 0
    while at < spreaders and queued < len(space.batch):
        row, infection = space.cases[space.spreaders[unsigned(at)]], space.batch[unsigned(queued)]
        infector, stream = _load(row), substream(row["stream"], FIRST_INFECTEE + infectee)
        time = infection_time(stream, infector, rules)
        infection["time"], infection["stream"], infection["infector"] = time, stream, space.spreaders[unsigned(at)]
        infection["happens"], queued = not is_averted(time, infector), queued + 1
        more = infectee + 1 < row["potential"]
        at, infectee = at + (not more), (infectee + 1) * more
    kept = 0
    for place in range(queued):
        space.batch[unsigned(kept)] = space.batch[unsigned(place)]
        kept += space.batch[unsigned(place)]["happens"]
    return at, infectee, kept


@rule
def _next_generation(size: int, spreaders: int, rules: Rules, space: Workspace) -> tuple[int, float, float]:
    """Returns the outbreak's new size, and the new cases' first and last infections."""
    at, infectee, first_infection, last_infection = 0, 0, NEVER, 0.0
    while at < spreaders:
        at, infectee, queued = _fill_batch(at, infectee, spreaders, rules, space)
        # Cases beyond the buffer overwrite each other. They are counted, and the run ends with their generation.
        first = min(size, len(space.cases) - BATCH)
        for place in range(queued):
            infection = space.batch[unsigned(place)]
            time, stream, infector = infection["time"], infection["stream"], infection["infector"]
            traced, notified = tracing(stream, time, _load(space.cases[infector]), rules)
            case = new_case(stream, time, traced, notified, False, rules)
            _record(space, first + place, case, stream, infector, traced, rules)
            first_infection, last_infection = min(first_infection, time), max(last_infection, time)
        _count_by_week(first, first + queued, space)
        size += queued
    return size, first_infection, last_infection


@rule
def _run_outbreak(outbreak: Stream, rules: Rules, limits: Limits, space: Workspace, totals: Floats) -> float:
    """Fill `totals`. Returns the time up to which the record is complete."""
    size, last_infection = limits.initial_cases, 0.0
    for number in range(size):
        stream = substream(outbreak, number)
        case = new_case(stream, 0.0, False, NEVER, True, rules)
        _record(space, number, case, stream, -1, False, rules)
    _count_by_week(0, size, space)

    first, generations, ratios, complete = 0, 0, 0.0, 0.0
    while first < size < limits.max_cases and complete <= limits.max_days:
        end = size
        spreaders, followed = _list_spreaders(first, end, limits.max_days, space)
        size, complete, latest = _next_generation(size, spreaders, rules, space)
        if generations > 0:
            totals[PARENTS] += followed
            totals[OFFSPRING] += size - end
        _probe(first, end, uniform(outbreak, -generations - 1), rules, space, totals)
        ratios += (size - end) / followed
        first, generations, last_infection = end, generations + 1, max(last_infection, latest)

    totals[ONE], totals[SIZE], totals[MEAN_RATIO] = 1, size, ratios / generations
    totals[LARGE] = size >= limits.max_cases or last_infection > limits.max_days
    return complete


@kernel("davis")
def simulate_outbreaks(
    root: Stream, start: int, rules: Rules, limits: Limits, space: Workspace, totals: Floats
) -> None:
    """Run an outbreak for each row of `totals`, numbered from `start`."""
    weeks = len(space.histograms)
    for row in range(len(totals)):
        complete = _run_outbreak(substream(root, start + row), rules, limits, space, totals[row])
        add_run(space.histograms, space.weekly, int(min(complete / 7, weeks)))
