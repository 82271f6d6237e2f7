"""The share of chains cut: equations 8–17 and 33, for any number of routes.

Given a chain's timing the routes are independent, so the chain survives with the product of their chances of
failing. Arrays run over the hours from the secondary case's onset to the tertiary infection.
"""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.models.rum import timings
from ttikit.models.rum.hourly import Hourly, hourly
from ttikit.models.rum.parameters import Parameters

_AT_ONCE = Hourly(0, np.ones(1))


class Cut(NamedTuple):
    """Shares of chains cut by symptoms alone, by all routes but tracing, and by all."""

    symptoms: float
    untraced: float
    total: float


class _Contacts(NamedTuple):
    """A share of secondary cases who would be notified and would isolate, and how long after onset or screening."""

    share: float
    delay: Hourly
    delay_after_screening: Hourly


def chains_cut(p: Parameters) -> Cut:
    curve, serial = timings.infection_timing(p.curve, p.incubation, p.serial_interval)
    hours = curve.hours
    survives = curve.mass * (1 - _isolated_on_symptoms(p, hours))
    by_symptoms = 1 - survives.sum()
    survives = survives * _missed_by_routes(p, "onset", hours) * _missed_since_infection(p, hours)

    since_infector = serial.reach(hours)
    others = _missed_by_routes(p, "infector-onset", since_infector)
    untraced = survives @ serial.average(others) if p.routes else survives.sum()
    total = survives @ serial.average(others * (1 - _traced(p, since_infector)))
    # Rounding in the sums must not show as a programme that does something, or does harm.
    return Cut(*(max(round(float(share), 12), 0.0) for share in (by_symptoms, 1 - untraced, 1 - total)))


def _isolated_on_symptoms(p: Parameters, hours: Ints) -> Floats:
    """Equations 8–10. Isolating in the same hour is on time."""
    still_isolating: Floats | float = 1.0
    if p.test_sensitivity < 1:
        still_isolating = 1 - (1 - p.test_sensitivity) * hourly(p.onset_to_result).by(hours)
    isolates = (
        p.ascertainment * p.isolation_if_tested * still_isolating + (1 - p.ascertainment) * p.isolation_if_untested
    )
    return p.symptomatic_share * isolates * hourly(p.onset_to_isolation).by(hours)


def _missed_by_routes(p: Parameters, since: str, hours: Ints) -> Floats:
    missed = np.ones(len(hours))
    for route in p.routes:
        if route.since == since:
            missed *= 1 - route.share * hourly(route.delay).by(hours)
    return missed


def _missed_since_infection(p: Parameters, hours: Ints) -> Floats | float:
    if p.screening.coverage == 0 and not p.routes:
        return 1.0
    incubation = hourly(p.incubation)
    since_infection = incubation.reach(hours)
    screened = p.isolation_if_tested * timings.screened_by(p.screening, _AT_ONCE, since_infection)
    return incubation.average((1 - screened) * _missed_by_routes(p, "infection", since_infection))


def _contacts(p: Parameters) -> list[_Contacts]:
    """Disjoint groups: housemates, those the app alerts, and those only a tracer reaches (equation 13)."""
    at_home = p.isolation_if_contacted if p.household_adherence is None else p.household_adherence
    outside = (1 - p.household_share) * p.isolation_if_contacted
    by_hand = (1 - p.instant_coverage) * p.cases_reached * p.contacts_reached * p.infections_listed
    trigger, household_delay = hourly(p.onset_to_trigger), hourly(p.household_delay)
    groups = [
        _Contacts(
            p.household_share * p.household_coverage * at_home, timings.total(trigger, household_delay), household_delay
        ),
        _Contacts(outside * p.instant_coverage, trigger, _AT_ONCE),
        _Contacts(outside * by_hand, timings.onset_to_contact(p), hourly(p.screening.tracing_delay)),
    ]
    return [group for group in groups if group.share > 0]


def _traced(p: Parameters, hours: Ints) -> Floats:
    """Equations 11–15, by hours since the primary's onset. Contact must come strictly before the infection."""
    traced = np.zeros(len(hours))
    detected = p.symptomatic_share * p.ascertainment * p.test_sensitivity
    for group in _contacts(p):
        unnotified = 1 - detected * group.delay.by(hours - 1)
        if p.screening.coverage > 0 and p.screening.starts_tracing:
            incubation = hourly(p.incubation)
            screened = timings.screened_by(p.screening, group.delay_after_screening, incubation.reach(hours) - 1)
            unnotified *= 1 - incubation.average(screened)
        traced += group.share * (1 - unnotified)
    return traced
