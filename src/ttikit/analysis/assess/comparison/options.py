"""Programmes side by side, on common random numbers."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ttikit.analysis.assess.assessment import assess
from ttikit.analysis.assess.assumptions import merged_notes
from ttikit.analysis.assess.comparison.paired_draws import Paired
from ttikit.analysis.assess.outputs import ACROSS_MODELS, OUTPUTS
from ttikit.analysis.assess.precision import with_enough_outbreaks
from ttikit.analysis.assess.selection import ScenarioSource, as_scenario, chosen_models
from ttikit.core.errors import InputError
from ttikit.core.result import Result, records
from ttikit.core.simulation.threads import seed_or_new
from ttikit.scenario.schema import Scenario
from ttikit.scenario.scope import OUT_OF_SCOPE

MAX_SCENARIOS = 50


def compare(
    *scenarios: ScenarioSource,
    models: Iterable[str] | str | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Result:
    """Assess several options on the same draws, so that uncertainty which they share cancels.

    Args:
        scenarios: From 2 to 50, each as `assess` takes it. The first is what the rest are set against.
        models: Which models assess a scenario, as a list or "a,b". By default all; "renewal" gives the answer alone, at
            once.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`, whose table `scenarios` has a row for each, and `differences` each one's difference from the first.

    Example:
        >>> options = [{"name": f"{days} days", "programme.quarantine_days": days} for days in (14, 7)]
        >>> list(ttikit.compare(*options, models="renewal").tables["scenarios"]["scenario"])
        ['14 days', '7 days']
    """
    if not 2 <= len(scenarios) <= MAX_SCENARIOS:
        raise InputError(f"a comparison takes from 2 to {MAX_SCENARIOS} scenarios, not {len(scenarios)}.")
    loaded, seed, chosen = [named_scenario(source) for source in scenarios], seed_or_new(seed), chosen_models(models)
    # Draws can be paired only if there are as many of each.
    draws = max(scenario.simulation.draws for scenario in loaded)
    loaded = [each if each.simulation.draws == draws else each.replace({"simulation.draws": draws}) for each in loaded]
    return side_by_side(
        [
            assess(scenario, models=chosen, seed=seed, threads=threads)
            for scenario in with_enough_outbreaks(loaded, chosen)
        ]
    )


def named_scenario(source: ScenarioSource) -> Scenario:
    """A file that keeps the default name goes by the file's own."""
    scenario = as_scenario(source)
    if isinstance(source, str | os.PathLike) and not scenario._changed("name"):
        return scenario.replace({"name": Path(source).stem})
    return scenario


def side_by_side(results: Sequence[Result]) -> Result:
    """`results` are assessments that share a seed."""
    scenarios = [result.parameters for result in results]
    repeats = Counter(scenario["name"] for scenario in scenarios)
    names = [s["name"] + f" ({number})" * (repeats[s["name"]] > 1) for number, s in enumerate(scenarios, 1)]
    named = dict(zip(names, results, strict=True))
    outputs = [key for key in OUTPUTS if any(key in result.summary for result in results)]
    paired = Paired(named)
    return Result(
        "compare",
        {"scenarios": scenarios},
        {"scenarios": len(results)},
        tables={
            "scenarios": [
                {"scenario": name} | _row(result, outputs) | paired.standing(name) for name, result in named.items()
            ],
            "differences": [
                {"scenario": name} | row | paired.difference(name, names[0], row["output"])
                for name in names[1:]
                for row in _differences(results[0], named[name])
            ],
            **paired.tables(),
            **({"cluster": _stacked(named, "cluster")} if all("cluster" in each.tables for each in results) else {}),
            "models": _stacked(named, "models"),
        },
        seed=results[0].seed,
        notes=[
            *merged_notes([note for result in results for note in result.notes]),
            *["The interval on a simulated difference errs on the wide side."] * ("p_control" in outputs),
        ],
        warnings=sorted([*paired.warnings(), *_warnings(named)], key=lambda text: OUT_OF_SCOPE not in text),
    )


def _stacked(named: dict[str, Result], table: str) -> list[dict[str, Any]]:
    return [{"scenario": name} | row for name, result in named.items() for row in records(result.tables[table])]


def _warnings(named: dict[str, Result]) -> Iterator[str]:
    """One that every scenario has is given once."""
    for name, result in named.items():
        for warning in result.warnings:
            yield warning if all(warning in other.warnings for other in named.values()) else f"{name}: {warning}"


def _row(result: Result, outputs: list[str]) -> dict[str, float]:
    row = {}
    for key in outputs:
        value = result.summary.get(key)
        row[key] = math.nan if value is None else value
        if key in result.intervals:
            row[f"{key}_lower"], row[f"{key}_upper"] = result.intervals[key]
    return row


def _by_counted_model(result: Result, key: str) -> dict[str, float]:
    """Only the models that see the whole programme count, if any does."""
    rows = records(result.tables["models"])
    return {row["model"]: row[key] for row in [row for row in rows if row["complete"]] or rows}


def _differences(first: Result, other: Result) -> Iterator[dict[str, Any]]:
    for key, before in first.summary.items():
        after = other.summary.get(key)
        if before is None or after is None:
            continue
        lower = upper = math.nan
        if key in ACROSS_MODELS:
            a, b = (_by_counted_model(result, key) for result in (first, other))
            by_model = [b[model] - a[model] for model in a.keys() & b.keys()]
            lower, upper = min(by_model, default=math.nan), max(by_model, default=math.nan)
        elif key in first.intervals and key in other.intervals and not OUTPUTS[key].spread:
            margin = math.hypot(*(r.intervals[key][1] - r.intervals[key][0] for r in (first, other))) / 2
            lower, upper = after - before - margin, after - before + margin
        yield {"output": key, "difference": after - before, "difference_lower": lower, "difference_upper": upper}
