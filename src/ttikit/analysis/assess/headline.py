"""An assessment's summary, from the models that ran."""

from collections.abc import Iterator, Mapping
from statistics import median
from typing import Any, NamedTuple

from ttikit.analysis.assess.cross_checks import ModelRun
from ttikit.analysis.assess.outputs import ACROSS_MODELS, ALWAYS, FROM_RENEWAL
from ttikit.analysis.assess.selection import LEAD, RISK_MODELS, forward_of
from ttikit.core import wording
from ttikit.scenario.schema import Scenario

Rows = list[dict[str, Any]]
_MEDIANS = "R and the shares stopped are medians. Their ranges are across models, not confidence intervals."


class Headline(NamedTuple):
    summary: dict[str, float | None]
    intervals: dict[str, tuple[float, float]]
    notes: list[str]
    warnings: list[str]


def _across(rows: Rows) -> Headline:
    summary: dict[str, float | None] = dict.fromkeys(ALWAYS) | {"r_before": rows[0]["r_before"]}
    summary |= {key: median(row[key] for row in rows) for key in ACROSS_MODELS}
    intervals = {key: (min(row[key] for row in rows), max(row[key] for row in rows)) for key in ACROSS_MODELS}
    return Headline(summary, intervals, [], [])


def _take(headline: Headline, run: ModelRun, keys: Any) -> None:
    headline.summary.update({key: run.result.summary[key] for key in keys})
    headline.intervals.update({key: pair for key, pair in run.result.intervals.items() if key in keys})


def plain_median(rows: Rows, runs: Mapping[str, ModelRun]) -> Headline:
    """The median of all the models, which a sweep that began with it must keep to its end."""
    headline = _across(rows)
    for name, run in runs.items():
        _take(headline, run, [key for key in forward_of(name).shared_summary if key in ALWAYS])
    return headline._replace(notes=[_MEDIANS])


def headline_of(scenario: Scenario, rows: Rows, runs: Mapping[str, ModelRun]) -> Headline:
    complete = [row for row in rows if row["complete"]]
    headline = _across(complete or rows)
    for name, run in runs.items():
        _take(headline, run, forward_of(name).shared_summary)
    if risk := next((name for name in RISK_MODELS if name in runs), None):
        _take(headline, runs[risk], ["p_large_outbreak"])
        low, high = headline.intervals["p_large_outbreak"]
        headline.summary["p_control"] = 1 - (headline.summary["p_large_outbreak"] or 0)
        headline.intervals["p_control"] = 1 - high, 1 - low
    if LEAD in runs:
        lead = next(row for row in rows if row["model"] == LEAD)
        headline.summary.update({key: value for key, value in runs[LEAD].result.summary.items() if key in FROM_RENEWAL})
        headline.summary.update({key: lead[key] for key in ACROSS_MODELS})
        for key, own in (("r_tti", "r_effective"), ("averted", "averted")):
            ends = [*headline.intervals[key], *runs[LEAD].result.intervals.get(own, ())]
            headline.intervals[key] = min(ends), max(ends)
        headline.intervals.pop("tracing_overwhelmed_at", None)
        if (limit := headline.summary["tracing_overwhelmed_at"]) is not None:
            headline.intervals["tracing_overwhelmed_at"] = limit, limit
        return headline
    if "outbreak" in runs and ("delve" not in runs or scenario.programme.features):
        headline.summary.update(_simulated_resources(scenario, runs["outbreak"].result.summary))
    unused = {"the outlook": scenario.population.size is not None, "[uncertainty]": bool(scenario.uncertainty)}
    notes = [f"Add {LEAD} to the models for {name}." for name, given in unused.items() if given]
    return headline._replace(notes=[_MEDIANS, *notes], warnings=list(_warnings(scenario, rows, runs)))


def _simulated_resources(scenario: Scenario, per_case: Mapping[str, Any]) -> dict[str, float]:
    parts = {
        "tests": ["tests_per_case"],
        "manual_traces": ["manual_traces_per_case"],
        "quarantine_person_days": ["quarantine_person_days_per_case", "isolation_person_days_per_case"],
    }
    infections = scenario.population.daily_infections
    if not infections or per_case["tests_per_case"] is None:
        return {}
    return {key: infections * sum(per_case[name] for name in names) for key, names in parts.items()}


def _warnings(scenario: Scenario, rows: Rows, runs: Mapping[str, ModelRun]) -> Iterator[str]:
    if not any(row["complete"] for row in rows):
        missed = dict.fromkeys(key for row in rows for key in row["misses"].split(", "))
        yield (
            f"None of these models sees the whole programme, so the headline misses {wording.listing(list(missed))}. "
            f"Add {LEAD} to the models."
        )
    if "delve" in runs and "outbreak" not in runs and scenario.programme.features:
        unseen = [f"programme.{key}" for key in scenario.programme.features]
        yield f"The workload is delve's, which misses {wording.listing(unseen)}. Add {LEAD} to the models."
