"""The value of one key at which an output reaches a target."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ttikit.analysis.explore.points import range_from
from ttikit.analysis.explore.subject import Subject, outputs_of
from ttikit.analysis.runner import ParameterSource
from ttikit.core import progress
from ttikit.core.errors import InputError
from ttikit.core.parameters.fields import bounds_of, unit_of
from ttikit.core.result import Result

_SCAN = 11
_MOST_STEPS = 45
_DEFAULT_REACH = 30
# Stands for no limit, for a key such as a capacity that has none now.
_UNLIMITED = 1_000_000
_GOOD_WHEN_HIGH = (
    "averted",
    "prevented",
    "reduction",
    "doubling_time",
    "threshold",
    "overwhelmed",
    "served",
    "confirmed",
    "known",
    "control",
    "below_1",
)


# An assessment's remarks on figures that a search for a risk does not show.
_ON_R = ("R and the shares", "Add renewal")


def _scope(subject: Subject, output: str, result: Result) -> Iterator[str]:
    if output.startswith(("p_control", "p_large_outbreak")) and (cases := result.summary.get("large_outbreak_cases")):
        yield f"An outbreak is large, and not controlled, at {cases:,.0f} cases. simulation.max_cases sets that."
    if not subject.draws and getattr(subject.parameters, "uncertainty", None):
        yield "This takes the inputs as exact. Assess at this value to see how sure it is."


class _Search:
    """`misses` holds output − target at each value tried, signed so that 0 or less meets the target."""

    def __init__(self, subject: Subject, key: str, output: str, target: float) -> None:
        self.subject, self.key, self.output, self.target = subject, key, output, target
        self.whole = subject.is_whole(key)
        self.sign = -1 if any(word in output for word in _GOOD_WHEN_HIGH) and "cost" not in output else 1
        self.results: dict[float, Result] = {}
        self.misses: dict[float, float] = {}
        self.problems: list[str] = []

    def try_value(self, value: float) -> bool:
        try:
            result = self.subject.at({self.key: value})
        except InputError as error:
            self.problems.append(str(error))
            return False
        found = result.summary.get(self.output)
        if found is None:
            self.problems.append(f"{self.output} has no value at {self.key} = {value:g}.")
            return False
        self.results[value], self.misses[value] = result, self.sign * (found - self.target)
        return True

    def noise(self, value: float) -> float:
        """Half the output's interval, unless that is a range of outcomes."""
        if outputs_of(self.subject.model)[self.output].spread:
            return 0.0
        low, high = self.results[value].intervals.get(self.output, (0, 0))
        return (high - low) / 2

    def narrow(self, met: float, unmet: float) -> tuple[float, float]:
        """Bisect, which copes with steps and noise. All runs share a seed, so the answer can be run again."""
        simulated = self.subject.simulates(self.results[met])
        finest = max(self.whole, abs(met - unmet) * (1e-2 if simulated else 1e-9))
        with progress.task("Narrowing", _MOST_STEPS) as advance:
            for _ in range(_MOST_STEPS):
                middle = (met + unmet) // 2 if self.whole else (met + unmet) / 2
                if abs(met - unmet) <= finest or self.misses[met] == 0 or not self.try_value(middle):
                    break
                met, unmet = (middle, unmet) if self.misses[middle] <= 0 else (met, middle)
                advance(1)
        return met, unmet


def solve(
    model: str,
    key: str,
    target: Mapping[str, float],
    parameters: ParameterSource = None,
    *,
    between: Sequence[float] | str | None = None,
    presets: Iterable[str] = (),
    models: Iterable[str] | str | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Result:
    """Find the value of one key that meets a target.

    Args:
        model: "assess", or one model's name.
        key: The key to search, dotted in a scenario.
        target: One output and its goal, as in {"r_tti": 1}.
        parameters: Where to start: a scenario or the model's parameters, as an object, a mapping or a file. By default,
            the defaults.
        between: The range to search, as (low, high). A share needs none.
        presets: Names of the model's presets, beneath `parameters`.
        models: Which models assess a scenario, as a list or "a,b". By default all; "renewal" gives the answer alone, at
            once.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`, whose summary has `value`, or None if the target is out of reach. `best_value` is then the nearest.

    Example:
        >>> round(ttikit.solve("assess", "programme.test_uptake", {"r_tti": 1}).summary["value"], 2)
        0.97
    """
    subject = Subject.of(model, parameters, presets, models, seed, threads)
    output, goal = _checked_target(subject, target)
    subject = subject.needing_only(output)
    subject.refuse_to_overwrite(())
    search = _Search(subject, key, output, goal)
    low, high = _default_range(subject, key) if between is None else range_from(key, between)
    scan = np.linspace(low, high, _SCAN)
    if between is None and high >= _UNLIMITED:
        scan = np.array([low, *np.geomspace(1, high, _SCAN - 1)])
    with progress.task("Scanning", _SCAN) as advance:
        for tried in np.unique(scan.round()) if search.whole else scan:
            search.try_value(float(f"{tried:.12g}"))
            advance(1)
    misses = search.misses
    if not misses:
        raise InputError(f"no value from {low:g} to {high:g} could be run. The first problem: {search.problems[0]}")
    warnings = [f"Part of the range could not be run: {problem}" for problem in search.problems[:1]]
    now = subject.current(key) or low
    crossings = [pair for pair in pairwise(sorted(misses)) if (misses[pair[0]] <= 0) != (misses[pair[1]] <= 0)]
    best = min(misses, key=lambda tried: (abs(misses[tried]), abs(tried - now)))
    value, intervals = best if abs(misses[best]) <= 1e-12 * max(abs(goal), 1) else None, {}
    if crossings:
        ends = sorted(min(crossings, key=lambda pair: abs(sum(pair) / 2 - now)), key=misses.__getitem__)
        rise = misses[ends[1]] - misses[ends[0]]
        value, beyond = search.narrow(*ends)
        best = value
        if noise := search.noise(value):
            margin = noise * abs(ends[1] - ends[0]) / rise
            intervals["value"] = max(value - margin, low), min(value + margin, high)
        if -misses[value] > max(noise, 1e-4 * rise):
            warnings.append(f"{output} steps past the target between {value:g} and {beyond:g}; {value:g} meets it.")
        if len(crossings) > 1:
            warnings.append("The target is crossed more than once; this is the crossing nearest the present value.")
    elif value is None:
        state = "is already bettered" if misses[best] < 0 else "is out of reach"
        warnings.append(
            f"{output} = {goal:g} {state} at every {key} from {low:g} to {high:g}; --between sets that range."
        )
    result = search.results[best]
    if output in result.intervals:
        intervals["best_output"] = result.intervals[output]
    return Result(
        "solve",
        subject.inputs() | {"key": key, "of": output, "target": goal, "between": [low, high]},
        {"value": value, "target": goal, "best_value": best, "best_output": result.summary[output]},
        intervals=intervals,
        tables={"search": _tried(search)},
        seed=subject.seed,
        notes=[
            *_scope(subject, output, result),
            *(note for note in result.notes if not (subject.risk_only and note.startswith(_ON_R))),
        ],
        warnings=[*warnings, *result.warnings],
    )


def _checked_target(subject: Subject, target: Mapping[str, Any]) -> tuple[str, float]:
    if not isinstance(target, Mapping) or len(target) != 1:
        raise InputError("must be one output and its value, such as r_effective=1.", "target")
    ((name, goal),) = target.items()
    if isinstance(goal, bool) or not isinstance(goal, int | float) or not math.isfinite(goal):
        raise InputError(f"must be a finite number, not {goal!r}.", "target")
    return subject.output(name), float(goal)


def _default_range(subject: Subject, key: str) -> tuple[float, float]:
    """A share's whole range; otherwise up to ten times the present value, or 30 if that is more."""
    field = subject.numeric_field(key)
    bounds, reach = bounds_of(field), max(10 * (subject.current(key) or 0), _DEFAULT_REACH)
    if subject.current(key) is None and unit_of(field) in ("per day", "people"):
        reach = _UNLIMITED
    step = 1 if subject.is_whole(key) else 1e-6
    low = bounds["gt"] + step if "gt" in bounds else max(bounds.get("ge", 0), -reach)
    high = bounds["lt"] - step if "lt" in bounds else bounds.get("le", 1 if unit_of(field) == "share" else reach)
    return low, min(high, reach)


def _tried(search: _Search) -> list[dict[str, Any]]:
    rows = []
    for value, result in sorted(search.results.items()):
        lower, upper = result.intervals.get(search.output, (math.nan, math.nan))
        rows.append(
            {"value": value, "output": result.summary[search.output], "output_lower": lower, "output_upper": upper}
        )
    return rows
