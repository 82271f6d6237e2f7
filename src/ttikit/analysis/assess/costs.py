"""Tracers needed and daily costs, from an assessment's resources and the user's prices."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ttikit.analysis.assess.outputs import COSTS
from ttikit.core import wording
from ttikit.scenario.baseline import mean_test_sensitivity
from ttikit.scenario.schema import Scenario
from ttikit.scenario.staffing import staffing_of


class Costing(NamedTuple):
    summary: dict[str, float | None]
    rows: list[dict[str, Any]]
    notes: list[str]


def _interviews(scenario: Scenario) -> float:
    """Cases whom a tracer interviews each day, where the renewal model has not said."""
    population, programme = scenario.population, scenario.programme
    if programme.trace_on == "never" or programme.tracing_coverage == 0:
        return 0
    tested = population.daily_infections * (1 - scenario.pathogen.asymptomatic_share) * programme.test_uptake
    if programme.trace_on == "symptoms":
        return tested + population.daily_background_illness * programme.test_uptake
    return tested * mean_test_sensitivity(scenario)


def cost(scenario: Scenario, assessed: Mapping[str, Any]) -> Costing:
    """What is paid for is what capacity serves, and every tracer on duty."""
    prices, staffing = scenario.costs, staffing_of(scenario)
    if assessed["tests"] is None:
        return Costing(dict.fromkeys(COSTS), [], ["There are no costs, because none of these models counts the work."])
    interviews, follow_up = assessed.get("interviews", _interviews(scenario)), assessed.get("under_follow_up", 0)
    needed = staffing.tracers_for(interviews, assessed["manual_traces"], follow_up)
    calls = assessed["manual_traces"] * assessed.get("manual_traces_served_share", 1)
    on_duty = scenario.programme.tracers
    if on_duty is None:
        on_duty = staffing.tracers_for(interviews, calls, follow_up)
    items = {
        "tests": (assessed["tests"] * assessed.get("tests_served_share", 1), prices.per_test),
        "doses": (assessed.get("doses", 0), prices.per_dose),
        "tracer hours": (on_duty * prices.tracer_hours_per_day, prices.tracer_hourly_cost),
        "days in isolation or quarantine": (assessed["quarantine_person_days"], prices.per_quarantine_day),
    }
    rows = [
        {"item": item, "per_day": amount, "price": price, "cost_per_day": amount * price}
        for item, (amount, price) in items.items()
        if price is not None
    ]
    total = sum(row["cost_per_day"] for row in rows) if rows else None
    averted = scenario.population.daily_infections * (assessed["r_before"] - assessed["r_tti"])
    summary = {
        "tracers_needed": needed if prices.times_tracers else assessed.get("tracers_needed"),
        "cost_per_day": total,
        "cost_per_infection_averted": total / averted if total is not None and averted > 1e-9 else None,
    }
    if not rows:
        return Costing(summary, rows, [])
    unpriced = [item for item, (amount, price) in items.items() if price is None and (amount or item != "doses")]
    note = "Infections averted are those that today's cases would have caused directly."
    return Costing(summary, rows, [note + (f" Costs leave out {wording.listing(unpriced)}." if unpriced else "")])
