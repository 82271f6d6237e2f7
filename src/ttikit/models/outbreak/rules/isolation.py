"""Isolation and quarantine: when they hold, and how long they last."""

import math

from ttikit.core.simulation.compiler import rule
from ttikit.core.simulation.streams import Stream, happens, substream, uniform
from ttikit.models.outbreak.engine import slots
from ttikit.models.outbreak.engine.state import DAILY_TESTING, NEVER, TEST_TO_RELEASE, Rules
from ttikit.models.outbreak.engine.structs import Case


@rule
def is_isolated_or_quarantined(case: Case, time: float) -> bool:
    return (
        ((case["ill_from"] <= time) & (time < case["ill_until"]))
        | ((case["quarantine_from"] <= time) & (time < case["quarantine_until"]))
        | ((case["confirmed_from"] <= time) & (time < case["confirmed_until"]))
        | ((case["earlier_from"] <= time) & (time < case["earlier_until"]))
    )


@rule
def stops(case: Case, time: float, at_home: bool, meeting: Stream, rules: Rules) -> bool:
    """Whether this meeting is prevented."""
    apart = (not at_home) | happens(meeting, slots.LEAKS, rules.household_isolation_effect)
    return (is_isolated_or_quarantined(case, time) & apart) | (time >= case["cured"])


@rule
def gives_up(case: Case, start: float, slot: int, rules: Rules) -> float:
    if rules.dropout_hazard == 0:
        return NEVER
    return start - math.log(1 - uniform(substream(case["stream"], slots.DROPOUT), slot)) / rules.dropout_hazard


@rule
def days_served(length: float, rules: Rules) -> float:
    """The mean time that someone stays, out of a spell this long."""
    if rules.dropout_hazard == 0 or length <= 0:
        return max(length, 0.0)
    return -math.expm1(-rules.dropout_hazard * length) / rules.dropout_hazard


@rule
def release_test(notified: float, exposed: float, rules: Rules) -> float:
    return max(notified, exposed + rules.release_day)


@rule
def planned_end(notified: float, exposed: float, until: float, rules: Rules) -> float:
    """When quarantine ends for a contact whose own tests, if any, are negative.

    It counts from exposure, as real rules do. Counting from the call would make slower tracing look better for a
    pathogen with a long incubation period.
    """
    if rules.contact_policy == DAILY_TESTING:
        return notified
    end = min(exposed + rules.quarantine_days, until)
    if rules.contact_policy == TEST_TO_RELEASE:
        end = min(end, release_test(notified, exposed, rules) + rules.contact_test.mean_delay)
    return end


@rule
def release_delayed(wait: float, rules: Rules) -> float:
    """The extra days in quarantine when a test to release waits this long, or for ever."""
    if rules.contact_policy != TEST_TO_RELEASE:
        return 0.0
    return days_served(min(wait, rules.quarantine_days - rules.release_day - rules.contact_test.mean_delay), rules)


@rule
def days_isolated(case: Case, rules: Rules) -> float:
    """On symptoms or a positive test. Isolation with no end is counted as `counted_isolation_days` long."""
    days, counted_to = 0.0, 0.0
    ill, confirmed = (case["ill_from"], case["ill_until"]), (case["confirmed_from"], case["confirmed_until"])
    for start, end in (ill, confirmed) if ill[0] <= confirmed[0] else (confirmed, ill):
        if start < end:
            end = min(end, start + rules.counted_isolation_days)
            days, counted_to = days + max(end - max(start, counted_to), 0.0), max(end, counted_to)
    return days
