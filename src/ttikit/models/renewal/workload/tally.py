"""The work that notified people bring, and that people with no infection do. (6.5) to (6.7).

Uninfected people count at their mean numbers and delays. Amounts are `[kind of work]`, in the order of `Work`.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.numerics.arrays import COLUMN, ROW, anywhere, clipped, or_one, share_below, total
from ttikit.models.renewal.steady_state.tracing import Tracing
from ttikit.models.renewal.workload.rounds import Homes, Rounds
from ttikit.models.renewal.workload.work import amounts, days_served

# The time until a confirmed notification is called off.
NEVER = floats(math.inf)


class _Met(NamedTuple):
    """Uninfected contacts, met over `span` days and on average `ago` days before tracing starts."""

    people: Floats
    ago: Floats
    span: Floats


class Tally:
    def __init__(self, tracing: Tracing) -> None:
        batch = self._batch = tracing.batch
        self._coverage, self._hazard = tracing.coverage, batch.dropout_hazard
        self._test_wait, self._call_wait = tracing.generation.test_wait.thinned(6), tracing.call_wait.thinned(4)
        self._false_positive = (1 - batch.test_specificity) * self._test_wait.share
        self._interviewed = batch.interview_share * (batch.tracing_coverage > 0)
        self._isolation_days = days_served(batch.counted_isolation_days, self._hazard)
        self._amounts, self._one = partial(amounts, batch.size), np.ones((batch.size, 1, 1, 1))

    def notified(
        self, people: Floats, since_exposure: Floats, stands: Floats, span: Floats | float = 0.0, infected: bool = False
    ) -> Floats:
        """(6.6), summed over rows and columns. A notification `stands` for so many days. Exposures cover `span`."""
        batch = self._batch
        people = people if infected else people * batch.asked_share
        taking_part = people * (batch.quarantine_adherence * self._one)
        days, tests = self._days_and_tests(since_exposure, stands)
        followed = total(taking_part * days, ROW, COLUMN)
        quarantined = 0.0 if batch.switches.contact_policy == "monitoring" else followed
        work = self._amounts(follow_up_days=followed, quarantine_days=quarantined)
        if batch.switches.tests_contacts and not infected:
            asked = total(taking_part * tests, ROW, COLUMN)
            positives = asked * self._false_positive
            work += self._amounts(tests=asked, positives=positives, isolation_days=positives * self._isolation_days)
        if batch.switches.has_prophylaxis and not infected:
            in_time = share_below(batch.prophylaxis_window_days + 1e-8 - since_exposure, -span / 2, span / 2)
            doses = (batch.prophylaxis_coverage * self._one) * people * in_time * (stands > 0)
            work += self._amounts(doses=total(doses, ROW, COLUMN))
        return work

    def _days_and_tests(self, since_exposure: Floats, stands: Floats) -> tuple[Floats | float, Floats | float]:
        """(6.6) for someone who takes part: the days in quarantine or monitored, and the tests if uninfected."""
        batch, hazard, wait = self._batch, self._hazard, self._test_wait
        if batch.switches.contact_policy == "daily-testing":
            turns = np.ceil(clipped(stands - 1e-9, 0, batch.switches.daily_testing_days))
            going_on = (1 - self._false_positive) * np.exp(-hazard)
            return 0.0, np.where(going_on < 1, (1 - going_on**turns) / or_one(1 - going_on), turns)
        length = np.minimum(batch.quarantine_days - since_exposure, stands)
        if batch.switches.contact_policy != "test-to-release":
            return days_served(length, hazard), 0.0
        until_test, result = np.maximum(batch.release_day - since_exposure, 0), batch.mean_contact_test_to_result
        tests = share_below(length - until_test, np.where(length > 0.1, -0.1, 0.0), 0.1) * batch.release_test_in_time
        spare = batch.quarantine_days - batch.release_day - result
        queueing = total(wait.chances * days_served(np.minimum(wait.days, spare), hazard), COLUMN)
        queueing = queueing + (1 - wait.share) * days_served(spare, hazard)
        return days_served(np.minimum(length, until_test + result), hazard) + tests * queueing, tests

    def _outside_home(self, met: _Met, named: _Met, stands: Floats) -> Floats:
        """(6.5). The app notifies from those `met`, and tracers call from those `named`."""
        batch, waits, by_app = self._batch, self._call_wait, self._batch.app_uptake**2
        work = self._amounts(calls=self._coverage * total(named.people * self._one, ROW, COLUMN))
        if anywhere(by_app):
            work += self.notified(met.people * by_app, np.maximum(met.ago, 0), stands, met.span)
        for at in range(waits.days.shape[-1] if anywhere(self._coverage) else 0):
            delay = waits.days[..., at, None] + batch.tracing_delay.mean
            reached = named.people * (self._coverage * (1 - by_app) * waits.chances[..., at, None])
            work += self.notified(reached, np.maximum(named.ago + delay, 0), stands - delay, named.span)
        return work

    def round_from_uninfected(self, stands: Floats = NEVER) -> Floats:
        """(6.5) for a round of tracing from a false positive, or from someone who awaits a negative."""
        batch, days = self._batch, self._batch.usual_days_traced
        if batch.switches.trace_on == "never":
            return self._amounts()
        people = (
            batch.contacts_per_case if batch.switches.has_contacts_per_case else batch.daily_contacts_outside * days
        )
        met = _Met(people, days / 2, days)
        work = self.notified(batch.housemates * batch.household_coverage, floats(0), stands)
        return work + self._outside_home(met, met, stands) + self._amounts(interviews=self._interviewed)

    def rounds_from_cases(self, rounds: Rounds, homes: Homes, until_result: Floats, infected: Floats) -> Floats:
        """(6.5), for the uninfected people whom real cases name. `infected` is the others, for each infection."""
        batch, share, count = self._batch, rounds.share * rounds.closing, total(rounds.share, ROW)
        housemates = homes.share * (batch.housemates * batch.household_coverage)
        work = self.notified(housemates, homes.since_exposure, np.where(homes.provisional, until_result, NEVER))

        def met_until(closes: Floats) -> _Met:
            span = closes - rounds.opens
            each = batch.daily_contacts_outside * span
            if batch.switches.has_contacts_per_case:
                each = np.maximum(batch.contacts_per_case - infected / or_one(count), 0)
            return _Met(share * each, rounds.start - rounds.opens - span / 2, span)

        met = named = met_until(rounds.closes)
        if not batch.switches.trace_later_contacts:
            named = met_until(np.maximum(np.minimum(rounds.closes, rounds.start), rounds.opens))
        work += self._outside_home(met, named, np.where(rounds.provisional, until_result, NEVER))
        return work + self._amounts(interviews=self._interviewed * count)

    def screening(self) -> Floats:
        """A day's screening in (6.8)."""
        batch = self._batch
        positives = batch.screening_tests * (1 - batch.test_specificity)
        days = positives * batch.isolation_adherence * self._isolation_days
        work = self._amounts(screening_tests=batch.screening_tests, positives=positives, isolation_days=days)
        return work + positives * self.round_from_uninfected() if anywhere(positives) else work

    def other_illness(self) -> Floats:
        """(6.7), and the rest of the work for each person with another illness."""
        batch, hazard, wait, uptake = self._batch, self._hazard, self._test_wait, self._batch.test_uptake
        at_least, counted = batch.suspect_isolation_days, batch.counted_isolation_days
        is_held = batch.switches.has_suspect_isolation_days
        cleared = batch.onset_to_test.mean - batch.onset_to_isolation.mean + wait.days + batch.test_to_result.mean
        if not (is_held or batch.switches.negative_ends_isolation):
            cleared = cleared + math.inf
        until_cleared = days_served(np.maximum(np.minimum(cleared, counted), at_least), hazard)
        tested = batch.test_specificity * total(wait.chances * until_cleared, COLUMN)
        tested = tested + (1 - wait.share) * days_served(np.maximum(counted, at_least), hazard)
        tested = tested + self._false_positive * self._isolation_days
        untested = days_served(at_least if is_held else counted, hazard)
        days = uptake * batch.isolation_adherence * tested + (1 - uptake) * batch.untested_isolation * untested
        work = self._amounts(tests=uptake, positives=uptake * self._false_positive, isolation_days=days)
        if anywhere(self._false_positive):
            work += uptake * self._false_positive * self.round_from_uninfected()
        if batch.switches.trace_on == "symptoms":
            work += uptake * (1 - self._false_positive) * self.round_from_uninfected(batch.test_to_result.mean)
        return work
