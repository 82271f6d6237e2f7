"""Limits on tests and tracing. Measured delays and shares already hold any queue, so today's work must fit in them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ttikit.analysis.fit.dashboard.concessions import OF_TESTING, OF_TRACING, shows
from ttikit.analysis.fit.dashboard.figures import Known
from ttikit.analysis.fit.findings import Findings
from ttikit.core import wording
from ttikit.core.arrays import Floats, floats
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import value_at
from ttikit.models.renewal.front import Estimate
from ttikit.scenario.schema import Scenario
from ttikit.scenario.staffing import UNLIMITED_TRACING, staffing_of

TESTS, CALLS, TRACERS = "programme.test_capacity", "programme.tracing_capacity", "programme.tracers"
_MINUTES = (
    "costs.tracer_minutes_per_case",
    "costs.tracer_minutes_per_contact",
    "costs.tracer_minutes_per_follow_up_day",
)
# How full a limit is left. A simulated workload differs a little from run to run.
_FULL, _FULL_IF_SIMULATED = 0.999, 0.95


def limits_to_lift(figures: Mapping[str, Known]) -> dict[str, Any]:
    """As changes, for solving. Where nothing is known of a service, its queue stays part of the scenario."""
    traces = "tracers" in figures or shows(figures, OF_TRACING)
    return ({TESTS: None} if shows(figures, OF_TESTING) else {}) | (UNLIMITED_TRACING if traces else {})


def make_room(
    scenario: Scenario, lifted: Mapping[str, Any], centre: Estimate, drawn: Sequence[Estimate], found: Findings
) -> None:
    """`scenario` has its limits, and the estimates were made without those that are `lifted`."""
    full = _FULL if centre.simulated.r == 1 else _FULL_IF_SIMULATED
    for key in (TESTS, CALLS, TRACERS):
        if key not in lifted or (limit := value_at(scenario, key)) is None:
            continue
        limits = found.draws.get(key, np.full(found.count, float(limit)))
        if key == TRACERS:
            _fit_minutes(scenario, full * limits, full, centre, drawn, found)
            continue
        work = "tests" if key == TESTS else "calls"
        needed, *by_draw = (math.ceil(getattr(each.daily, work) / full) for each in (centre, *drawn))
        if needed > limit:
            found.set(key, needed, "derived", "raised to today's work", np.maximum(limits, by_draw))
            found.warnings.append(
                f"The figures imply {wording.count(needed)} {work} a day, but the base scenario's {key} is {limit:,}. "
                "It is raised to match, so any growth makes a queue."
            )
        elif (limits < by_draw).any():
            found.draws[key] = floats(np.maximum(limits, by_draw))


def _fit_minutes(
    scenario: Scenario, room: Floats, full: float, centre: Estimate, drawn: Sequence[Estimate], found: Findings
) -> None:
    staff, staffing = scenario.programme.tracers or 0, staffing_of(scenario)
    needed, *by_draw = (
        staffing.tracers_for(each.daily.interviews, each.daily.calls, each.daily.follow_up_days)
        for each in (centre, *drawn)
    )
    if not staff:
        if needed and TRACERS in found.sources:
            raise InputError(
                "tracers is 0, yet cases are interviewed. Set interviewed_share = 0, or correct it.", "dashboard"
            )
        if needed:
            found.set(TRACERS, math.ceil(max(needed, *by_draw) / full), "derived", "raised to today's work")
            found.warnings.append(
                f"The figures show tracing, but the base scenario has no tracers. It is given "
                f"{found.values[TRACERS]:,}, enough for today's work. Give dashboard.tracers."
            )
        return
    scale, scales = min(full * staff / (needed or 1e-9), 1), np.minimum(room / np.maximum(by_draw, 1e-9), 1)
    for key, minutes in zip(_MINUTES, staffing[:3], strict=True):
        if minutes and min(scale, scales.min()) < 1:
            basis = "scaled down so that the tracers cope today" if scale < 1 else "usual for tracers"
            value = math.floor(minutes * scale * 1e4) / 1e4
            found.set(key, value, "derived" if scale < 1 else "assumed", basis, minutes * scales)
    if scale < 1:
        found.notes.append(
            f"At {staffing.per_case:g} minutes a case and {staffing.per_contact:g} a contact, today's work would need "
            f"{wording.count(needed)} tracers, not {staff:g}. The minutes are scaled to {wording.percent(scale)}, so "
            "the staff are exactly full, and any growth makes a queue."
        )
