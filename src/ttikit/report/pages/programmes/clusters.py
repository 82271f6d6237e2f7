"""What becomes of a cluster, in words. With only a few cases averages mislead, so this then leads the answer."""

from collections.abc import Iterator, Mapping
from typing import Any

from ttikit.analysis.assess.clusters import has_few_cases
from ttikit.core import wording
from ttikit.core.result import Result, records
from ttikit.models.outbreak.presentation import CLUSTER
from ttikit.report.layout import Grid, KeyFigure, Section

WEEKDAYS = 5 / 7
OVERALL_RISK = "p_large_outbreak_overall"


def risk_key(outputs: Mapping[str, Any]) -> str:
    """The chance of a large outbreak that allows for uncertain inputs, where there is one."""
    return OVERALL_RISK if outputs.get(OVERALL_RISK) is not None else "p_large_outbreak"


def lead_the_answer(result: Result) -> bool:
    few = has_few_cases(result.parameters["population"], result.summary.get("generation_interval"))
    return few and "cluster" in result.tables


def spread_of(row: Mapping[str, Any]) -> tuple[str, str]:
    """The median and the range. A simulation that was stopped gives only a least figure."""
    show = wording.count if row["quantity"] == "cluster_peak_tracers" and row["upper"] < 10 else wording.people
    lower, median, upper = (
        ("over " if row["cut_short"] > above else "") + show(round(row[end], 1))
        for end, above in (("lower", 0.95), ("median", 0.5), ("upper", 0.05))
    )
    return median, lower if lower == upper else f"{lower} to {upper}"


def _spreads(result: Result) -> dict[str, tuple[str, str]]:
    return {row["quantity"].removeprefix("cluster_"): spread_of(row) for row in records(result.tables["cluster"])}


def risk_sentences(result: Result) -> Iterator[str]:
    value = result.summary
    if value["p_large_outbreak"] is not None:
        cases, large = result.parameters["simulation"]["initial_cases"], value.get("large_outbreak_cases")
        exact, chance = (wording.percent(value[key]) for key in ("p_large_outbreak", risk_key(value)))
        allowing = f", allowing for uncertain inputs ({exact} if they are exact)" * (risk_key(value) == OVERALL_RISK)
        yield (
            f"The chance that a cluster of {cases:,} grows into a large outbreak"
            f"{f' ({large:,.0f} cases or more)' if large else ''} is {chance}{allowing}."
        )


def sentences(result: Result) -> Iterator[str]:
    spreads, value, simulation = _spreads(result), result.summary, result.parameters["simulation"]

    def said(key: str, what: str) -> str:
        return f"{spreads[key][0]} {what} ({spreads[key][1]})"

    admitted = f", with {said('admissions', 'admissions')}" if "admissions" in spreads else ""
    yield (
        f"From {wording.plural(simulation['initial_cases'], 'case')}, a typical outbreak has {said('cases', 'cases')} "
        f"after {wording.plural(simulation['weeks'], 'week')}, and {said('final_size', 'in all')}{admitted}. "
        "Ranges hold nine outbreaks in ten, at the inputs as given."
    )
    yield from risk_sentences(result)
    optional = {
        "peak_under_follow_up": "contacts under follow-up at the peak",
        "peak_tracers": "tracers on the busiest day",
        "quarantine_days": "days of contacts' quarantine",
        "doses": "doses",
    }
    takes = [said(key, what) for key, what in optional.items() if result.intervals[f"cluster_{key}"][1] > 0]
    if takes and value["cluster_final_size"]:
        yield f"It takes {wording.listing(takes)}."
    if result.parameters["population"].get("closed_setting") and (days := value["cluster_quarantine_days"]):
        yield f"That quarantine loses about {wording.people(days * WEEKDAYS)} school or working days, at five a week."


def caveat(result: Result) -> Iterator[str]:
    chance = result.summary.get("p_r_below_1")
    if chance is not None and 0.05 < chance < 0.95 and risk_key(result.summary) != OVERALL_RISK:
        yield (
            "The chance of a large outbreak takes the inputs as exact. Since R could be on either side of 1, the real "
            "chance could be far higher or lower."
        )


def key_figures(result: Result, takes_only: bool = False) -> list[KeyFigure]:
    spreads = _spreads(result)
    labels = {
        "final_size": "Cases in all",
        "peak_under_follow_up": "Contacts under follow-up at the peak",
        "peak_tracers": "Tracers on the busiest day",
    }
    if takes_only:
        labels |= {"quarantine_days": "Days of contacts' quarantine", "doses": "Doses"}
        labels = {key: label for key, label in labels.items() if key != "final_size" and spreads[key] != ("0", "0")}
    return [KeyFigure(label, spreads[key][0], f"nine in ten: {spreads[key][1]}") for key, label in labels.items()]


def section(result: Result) -> list[Section]:
    if "cluster" not in result.tables:
        return []
    rows = [
        [
            short_label(row["quantity"]),
            *spread_of(row),
            "over " * (row["cut_short"] > 0.001) + wording.people(row["mean"]),
        ]
        for row in records(result.tables["cluster"])
        if row["mean"] > 0
    ]
    cases = wording.plural(result.parameters["simulation"]["initial_cases"], "case")
    grid = Grid(
        ["", "Median", "Nine outbreaks in ten", "Mean"], rows, [False, True, True, True], f"A cluster of {cases}"
    )
    words = "Simulated at the inputs as given, so the ranges show chance alone. Days are calendar days."
    return [Section("What becomes of a cluster", [words], grids=[grid], brief=lead_the_answer(result))]


def short_label(key: str) -> str:
    if key == "cluster_isolation_days":
        return "Days of isolation, other illness included"
    return CLUSTER[key].label.removeprefix("A cluster's ").capitalize()
