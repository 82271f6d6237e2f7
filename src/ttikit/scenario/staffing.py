"""Tracers' time: what each job takes, and how much there is."""

from typing import NamedTuple

from ttikit.core import wording
from ttikit.scenario.costs import Costs
from ttikit.scenario.schema import Scenario

_ASSUMED_CASE_MINUTES, _ASSUMED_CONTACT_MINUTES = 45.0, 15.0
# The changes that lift any limit on tracing. Pay and hours go too, since without tracers they may be refused.
UNLIMITED_TRACING = {
    "programme.tracers": None,
    "programme.tracing_capacity": None,
    "costs.tracer_hourly_cost": None,
    "costs.tracer_hours_per_day": Costs().tracer_hours_per_day,
}


class Staffing(NamedTuple):
    """All in minutes. `notes` label what is assumed."""

    per_case: float
    per_contact: float
    per_follow_up_day: float
    per_tracer_day: float
    notes: tuple[str, ...]

    def tracers_for(self, interviews: float, calls: float, follow_up_days: float) -> float:
        minutes = interviews * self.per_case + calls * self.per_contact + follow_up_days * self.per_follow_up_day
        return minutes / self.per_tracer_day


def staffing_of(scenario: Scenario) -> Staffing:
    """Someone who times only interviews, or only calls, counts only those, unless the staff are a limit."""
    costs = scenario.costs
    per_case, per_contact, assumed = costs.tracer_minutes_per_case, costs.tracer_minutes_per_contact, []
    if scenario.programme.tracers is not None or (per_case, per_contact) == (None, None):
        if per_case is None:
            per_case = _ASSUMED_CASE_MINUTES
            assumed.append(f"{per_case:g} minutes a case")
        if per_contact is None:
            per_contact = _ASSUMED_CONTACT_MINUTES
            assumed.append(f"{per_contact:g} minutes a contact")
    return Staffing(
        per_case or 0.0,
        per_contact or 0.0,
        costs.tracer_minutes_per_follow_up_day or 0.0,
        60.0 * costs.tracer_hours_per_day,
        (f"Tracers are assumed to take {wording.listing(assumed)}; [costs] sets that.",) if assumed else (),
    )
