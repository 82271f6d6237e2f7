"""The exact method. Every output is linear in a person's contact counts, so its mean is a finite sum.

Arrays are indexed [day of reporting, day of meeting].
"""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.models.delve.rules import Days, Rules, Settings


class Expected(NamedTuple):
    """The six `LEAKS` per infected case, and the four `RESOURCES` per infected and per uninfected case."""

    leaks: Floats
    per_infected: Floats
    per_uninfected: Floats


class _Reporter:
    """What happens around a case who reports symptoms."""

    def __init__(self, rules: Rules, days: Days) -> None:
        self.rules, self.days = rules, days
        meeting = np.arange(len(days.profile))
        self.lead: Ints = np.arange(len(days.reporting))[:, None] - meeting
        self.earlier = self.lead > 0
        self.isolated_by = np.cumsum(days.isolation)[np.minimum(meeting, len(days.isolation) - 1)]
        isolated = ~self.earlier if rules.isolates_on_reporting else self.isolated_by
        self.isolating = rules.isolation_adherence * isolated * np.ones(self.lead.shape)
        self.met_if_positive = 1 - self.isolating
        self.traced_if_positive = self.met_if_positive * (self.earlier | rules.traces_later_contacts)

    def passed_on(self, lags: Ints) -> Floats:
        return np.asarray(self.days.passed_on.take(lags, mode="clip"))

    def mean(self, by_day: Floats, profile: Floats) -> float:
        return float(self.days.reporting @ by_day @ profile)

    def met_if_negative(self, result_delay: int) -> Floats:
        return np.asarray(1 - self.isolating * (self.lead + result_delay > 0))

    def remaining_infections(self, profile: Floats) -> float:
        """The share of infections that isolation leaves."""
        remaining = self.rules.sensitivity * self.mean(self.met_if_positive, profile)
        for delay, chance in self._false_negatives():
            remaining += chance * self.mean(self.met_if_negative(delay), profile)
        return remaining

    def quarantined(self, profile: Floats, notified_after: Floats, awaits_result: bool, household: bool) -> float:
        """The share of infections whose onward transmission is stopped. `notified_after` sums to the coverage."""
        delays = np.convolve(notified_after, self.days.result) if awaits_result else notified_after
        leads = np.arange(self.lead.min(), self.lead.max() + 1)
        at = self.lead - leads[0]
        already = self.passed_on(leads[:, None] + np.arange(len(delays)))
        traced = self.met_if_positive if household else self.traced_if_positive
        stopped = self.rules.sensitivity * self.mean(traced * ((1 - already) @ delays)[at], profile)
        for delay, chance in [] if awaits_result else self._false_negatives():
            until_release = np.maximum(self.passed_on(leads[:, None] + delay) - already, 0) @ delays
            traced = self.met_if_negative(delay) * (self.earlier | household)
            stopped += chance * self.mean(traced * until_release[at], profile)
        return self.rules.quarantine_adherence * stopped

    def _false_negatives(self) -> list[tuple[int, float]]:
        chances = (1 - self.rules.sensitivity) * self.days.result
        return [(int(delay), chances[delay]) for delay in np.flatnonzero(chances)]


def expect(rules: Rules, days: Days, settings: Settings, contacts: Floats, unrestricted: Floats) -> Expected:
    """`contacts` and `unrestricted` are daily household, work, school and other contacts."""
    reporter = _Reporter(rules, days)
    rates = np.concatenate([[rules.household_attack_rate], len(days.profile) * settings.attack_rate])
    infections = contacts * rates
    symptomatic = 1 - rules.asymptomatic_share
    asymptomatic = rules.asymptomatic_share * rules.asymptomatic_infectiousness
    reporting = symptomatic * rules.test_uptake
    household, others = infections[0], infections[1:].sum()

    at_home = reporter.quarantined(
        days.household_profile, np.array([rules.household_coverage]), rules.household_awaits_result, True
    )
    notified = infections[1:] @ _notified_after(rules, days, settings)
    by_tracing = reporting * reporter.quarantined(days.profile, notified, rules.tracing_awaits_result, False)
    by_day = household * days.household_profile + others * days.profile
    remaining = [
        asymptomatic * infections.sum(),
        (symptomatic - reporting) * by_day @ (1 - rules.untested_isolation * reporter.isolated_by),
        reporting * (reporter.remaining_infections(by_day) - household * at_home) - by_tracing,
    ]
    base, distanced = (symptomatic + asymptomatic) * np.array([unrestricted @ rates, infections.sum()])
    leaks = np.maximum([base - distanced, distanced - by_tracing - sum(remaining), by_tracing, *remaining], 0)

    positive, negative = (_resources(reporter, settings, contacts, result) for result in (True, False))
    untested = np.array([0, 0, 0, (1 - rules.test_uptake) * rules.untested_isolation * rules.quarantine_days])
    tested = rules.sensitivity * positive + (1 - rules.sensitivity) * negative
    return Expected(leaks, reporting * tested + symptomatic * untested, rules.test_uptake * negative + untested)


def _notified_after(rules: Rules, days: Days, settings: Settings) -> Floats:
    """By setting, the chance that a contact is first notified 0, 1, 2… days after tracing starts."""
    unnotified = np.zeros((2, max(len(days.app), len(days.manual)) + 1))
    for row, chances in zip(unnotified, (days.app, days.manual), strict=True):
        row[1 : len(chances) + 1] = chances
    by_app, by_hand = rules.traces * np.cumsum(unnotified, axis=1)
    notified: Floats = 1 - (1 - rules.app_coverage**2 * by_app) * (1 - settings.met_before[:, None] * by_hand)
    return np.diff(notified)


def _days_until_cleared(days: Days) -> float:
    """From isolating to a negative result, for someone who does not isolate on the day they report."""
    cleared = np.convolve(days.reporting, days.result)
    lengths = np.arange(len(cleared))[:, None] - np.arange(len(days.isolation))
    return float(cleared @ np.maximum(lengths, 0) @ days.isolation)


def _resources(reporter: _Reporter, settings: Settings, contacts: Floats, positive: bool) -> Floats:
    """The four `RESOURCES` for one reporting case with this test result."""
    rules, days = reporter.rules, reporter.days
    wait = float(days.result @ np.arange(len(days.result)))
    length = rules.quarantine_days if positive else wait
    household_notified = positive or not rules.household_awaits_result
    at_home = household_notified * contacts[0] * rules.household_coverage * rules.quarantine_adherence
    own = length if positive or rules.isolates_on_reporting else _days_until_cleared(days)
    tests, person_days = float(rules.traces), rules.isolation_adherence * own + at_home * length
    if not rules.traces or (rules.tracing_awaits_result and not positive):
        return np.array([tests, 0, 0, person_days])

    traced = reporter.traced_if_positive if positive else reporter.met_if_positive * reporter.earlier
    met = contacts[1:] * reporter.mean(traced, np.ones(len(days.profile)))
    both_have_app = rules.app_coverage**2
    quarantines = rules.quarantine_adherence * (1 - (1 - both_have_app) * (1 - settings.met_before))
    quarantined = float(met @ quarantines)
    person_days += quarantined * length
    if rules.tests_contacts:
        rates = len(days.profile) * settings.attack_rate * reporter.mean(traced, days.profile)
        infected = float((contacts[1:] * rates) @ quarantines)
        tests += quarantined - infected * (1 - rules.asymptomatic_share)
        person_days += (quarantined - infected) * (wait - length)
    return np.array([tests, met @ settings.met_before, met.sum() * both_have_app, person_days])
