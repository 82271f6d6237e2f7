"""What to improve first: each lever moved by a stated step, ranked by its effect on R."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from ttikit.core import wording
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError, attempted
from ttikit.core.parameters.base import value_at
from ttikit.scenario.programme import Programme
from ttikit.scenario.schema import Scenario

SHARE_STEP = 0.1
DAY_STEP = 1.0
# Less than this is the grid's rounding, not an effect.
_LEAST_FALL = 1e-4
SHARES = {
    "test_uptake": "More people with symptoms test",
    "isolation_adherence": "More test takers isolate",
    "untested_isolation": "More people isolate without a test",
    "test_sensitivity": "A more sensitive test",
    "household_coverage": "More housemates are notified",
    "tracing_coverage": "Tracers reach more contacts",
    "app_uptake": "More people use the app",
    "quarantine_adherence": "More contacts do as they are asked",
    "interview_share": "Tracers interview more cases",
    "contact_test_uptake": "More contacts with symptoms test",
    "contact_test_sensitivity": "A more sensitive test for contacts",
    "household_isolation_effect": "Isolation stops more at home",
    "screening.coverage": "More people are screened",
    "screening.sensitivity": "A more sensitive screening test",
    "prophylaxis.coverage": "More contacts take prophylaxis",
}
DELAYS = {
    "onset_to_isolation": "People isolate sooner",
    "onset_to_test": "People test sooner",
    "test_to_result": "Results come sooner",
    "tracing_delay": "Tracers call sooner",
    "monitored_onset_to_isolation": "Monitored contacts isolate sooner",
    "contact_test_to_result": "Contacts' results come sooner",
    "screening.test_to_result": "Screening results come sooner",
}
# Each with the direction of its step.
LENGTHS = {
    "quarantine_days": ("Contacts are followed for longer", 1),
    "release_day": ("A later test to release", 1),
    "daily_testing_days": ("More daily tests", 1),
    "lookback_days": ("Tracers look further back", 1),
    "isolation_days": ("A longer isolation", 1),
    "screening.interval": ("More frequent screening", -1),
}
# Each with the output that says how much of the work it serves.
CAPACITIES = {
    "test_capacity": ("Enough tests to meet demand", "tests_served_share", "tests"),
    "tracing_capacity": ("Enough calls to meet demand", "manual_traces_served_share", "manual_traces"),
    "tracers": ("Enough tracers to meet demand", "manual_traces_served_share", "tracers_needed"),
}
COLUMNS = ("lever", "key", "step", "r_change")
# An error takes the place of a scenario, or of its R.
RofEach = Callable[[Sequence[Scenario | InputError]], Iterable[float | InputError]]


def _sooner(delay: Delay) -> Delay | float:
    """The delay with its mean a step shorter; a distribution shrinks in proportion."""
    mean = float(delay)
    try:
        return delay.scaled(1 - DAY_STEP / mean) if mean > DAY_STEP + 1e-3 else 0.0
    except InputError:
        # A tail too heavy to shrink is cut short instead.
        return delay.replace({"max": mean})


def _steps(programme: Programme, summary: Mapping[str, Any]) -> Iterator[tuple[str, str, str, Any]]:
    unused = programme._unused()

    def in_use(levers: Mapping[str, Any]) -> Iterator[tuple[str, Any, Any]]:
        for key, lever in levers.items():
            if key.partition(".")[0] not in unused and (now := value_at(programme, key)) is not None:
                yield key, lever, now

    for key, lever, now in in_use(SHARES):
        if isinstance(now, int | float) and now < 1:
            better = min(now + SHARE_STEP, 1)
            yield key, lever, f"{now:.0%} to {better:.0%}", better
    for key, lever, delay in in_use(DELAYS):
        if float(delay) > 0:
            yield key, lever, f"{float(delay):.3g} to {max(float(delay) - DAY_STEP, 0):.3g} days", _sooner(delay)
    for key, (lever, direction), now in in_use(LENGTHS):
        better = max(now + direction * DAY_STEP, now / 2)
        yield key, lever, f"{now:.3g} to {better:.3g} days", better
    for key, (lever, served, demand), now in in_use(CAPACITIES):
        if summary.get(served, 1) < 1:
            enough = math.ceil(summary[demand])
            yield key, lever, f"{wording.count(now)} to {wording.count(enough)}", enough
    if now := programme.daily_dropout:
        yield "daily_dropout", "Half as many give up each day", f"{now:.1%} to {now / 2:.1%}", now / 2
    if not programme.trace_later_contacts:
        yield "trace_later_contacts", "Contacts met later are called too", "no to yes", True


def improvements(scenario: Scenario, r_of_each: RofEach, summary: Mapping[str, Any]) -> dict[str, Any]:
    """A step that would not lower R is left out. `summary` is the renewal model's, which says what capacity binds."""
    steps = list(_steps(scenario.programme, summary))
    stepped = [attempted(scenario.replace, {f"programme.{key}": value}) for key, _, _, value in steps]
    now, *after = r_of_each([scenario, *stepped])
    if isinstance(now, InputError):
        raise now
    rows = [
        (lever, f"programme.{key}", step, r - now)
        for (key, lever, step, _), r in zip(steps, after, strict=True)
        # An error means that the step is out of range, or that a model cannot represent it.
        if not isinstance(r, InputError) and r - now < -_LEAST_FALL * now
    ]
    rows.sort(key=lambda row: round(row[-1], 9))  # So that rounding error never settles a tie.
    return {name: [row[at] for row in rows] for at, name in enumerate(COLUMNS)}
