"""What the programme takes, for each infection. Uninfected people count at their average numbers and delays."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.numerics.delays import by_then, points_of, share_below
from ttikit.models.renewal.steady_state.growth import Steady
from ttikit.models.renewal.steady_state.tracing import Tracing
from ttikit.models.renewal.workload.isolation import case_isolation_days, days_served
from ttikit.models.renewal.workload.rounds import Rounds, before, rounds_of
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.contacts import (
    asked_share,
    daily_contacts_outside,
    mean_housemates,
    screening_tests,
    usual_days_traced,
)
from ttikit.scenario.schema import Scenario


class Work(NamedTuple):
    """Tests, interviews and calls are as asked for, whether or not capacity serves them.

    Screening has a supply of its own, so its tests are kept apart.
    """

    tests: float = 0.0
    positives: float = 0.0
    interviews: float = 0.0
    calls: float = 0.0
    quarantine_days: float = 0.0
    follow_up_days: float = 0.0
    isolation_days: float = 0.0
    doses: float = 0.0
    screening_tests: float = 0.0


class Workload(NamedTuple):
    """For each infection, each person with other illness, and a day's screening. The shares are of infections."""

    per_infection: Work
    per_other_illness: Work
    screening: Work
    confirmed: float
    confirmed_untold: float
    confirmed_if_told: float
    infected_calls: float
    infected_per_round: float

    def daily(self, infections: float, other_illness: float) -> Work:
        return Work(*(infections * floats(self.per_infection) + self.standing(other_illness)).tolist())

    def standing(self, other_illness: float) -> Floats:
        """A day's work with no infections."""
        return other_illness * floats(self.per_other_illness) + floats(self.screening)


def _amounts(**amounts: float) -> Floats:
    return floats(Work(**amounts))


class _Met(NamedTuple):
    """Uninfected contacts, met over `span` days and on average `ago` days before tracing starts."""

    people: Floats
    ago: Floats
    span: Floats


class _Counter:
    """Its methods give arrays in the order of `Work`."""

    def __init__(self, scenario: Scenario, baseline: Baseline, tracing: Tracing) -> None:
        programme = self.programme = scenario.programme
        self.scenario, self.tracing, self.hazard = scenario, tracing, programme.dropout_hazard
        self.test_wait = tracing.generation.test_wait.thinned(6)
        self.false_positive = (1 - programme.test_specificity) * self.test_wait.share
        self.housemates = mean_housemates(baseline.survey) * programme.household_coverage
        self.daily_contacts = daily_contacts_outside(scenario, baseline.survey)
        self.call_wait = tracing.call_wait.thinned(4)
        self.traces = programme.trace_on != "never"
        self.interviewed = programme.interview_share * (programme.tracing_coverage > 0)
        self.isolation = float(days_served(programme.counted_isolation_days, self.hazard))

    def told(
        self, people: ArrayLike, since_exposure: ArrayLike, left: ArrayLike, infected: bool = False, span: ArrayLike = 0
    ) -> Floats:
        """`left` is the time until a negative result calls it off. Their exposures are spread over `span`."""
        programme, people = self.programme, floats(people) * (1 if infected else asked_share(self.scenario))
        adherent, doses = people * programme.quarantine_adherence, 0.0
        if programme.prophylaxis.coverage and not infected:
            half = floats(span) / 2
            in_time = share_below(programme.prophylaxis.window_days + 1e-8 - floats(since_exposure), -half, half)
            doses = programme.prophylaxis.coverage * float((people * in_time * (floats(left) > 0)).sum())
        policy, length = programme.contact_policy, np.minimum(programme.quarantine_days - floats(since_exposure), left)
        tests: Floats | float = 0.0
        if policy == "daily-testing":
            turns = np.ceil(np.clip(floats(left) - 1e-9, 0, programme.daily_testing_days))
            staying = (1 - self.false_positive) * math.exp(-self.hazard)
            tests, days = (1 - staying**turns) / (1 - staying) if staying < 1 else turns, np.zeros_like(length)
        elif policy == "test-to-release":
            wait = np.maximum(programme.release_day - floats(since_exposure), 0)
            result = float(programme.contact_test_to_result or programme.test_to_result)
            tests = share_below(length - wait, -0.1 * (length > 0.1), 0.1) * (
                programme.release_day < programme.quarantine_days
            )
            spare = programme.quarantine_days - programme.release_day - result
            delayed = self.test_wait.chances @ days_served(np.minimum(self.test_wait.days, spare), self.hazard)
            delayed += (1 - self.test_wait.share) * days_served(spare, self.hazard)
            days = days_served(np.minimum(length, wait + result), self.hazard) + tests * delayed
        else:
            days = days_served(length, self.hazard)
        followed = float((adherent * days).sum())
        asked = 0.0 if infected else float((adherent * tests * np.ones_like(days)).sum())
        return _amounts(
            tests=asked,
            positives=asked * self.false_positive,
            isolation_days=asked * self.false_positive * self.isolation,
            follow_up_days=followed,
            doses=doses,
            quarantine_days=followed * (policy != "monitoring"),
        )

    def outside(self, met: _Met, named: _Met, left: Floats) -> Floats:
        by_app, coverage = self.programme.app_uptake**2, self.tracing.coverage
        work = _amounts(calls=coverage * float(named.people.sum()))
        if by_app:
            work += self.told(met.people * by_app, np.maximum(met.ago, 0), left, span=met.span)
        for wait, chance in zip(*self.call_wait, strict=True) if coverage else ():
            delay = wait + float(self.programme.tracing_delay)
            reached = named.people * (coverage * (1 - by_app) * chance)
            work += self.told(reached, np.maximum(named.ago + delay, 0), left - delay, span=named.span)
        return work

    def from_uninfected(self, left: float) -> Floats:
        """A round of tracing from a false positive, or from someone who awaits a negative."""
        days, named = usual_days_traced(self.scenario), self.programme.contacts_per_case
        met = _Met(floats(self.daily_contacts * days if named is None else named), floats(days / 2), floats(days))
        work = self.told(self.housemates, 0.0, left) + self.outside(met, met, floats(left))
        return self.traces * (work + _amounts(interviews=self.interviewed))

    def from_cases(self, rounds: Rounds, until_result: float, infected: float) -> Floats:
        left = np.where(rounds.provisional > 0, until_result, math.inf)
        homes = rounds.homes
        work = self.told(
            homes.share * self.housemates, homes.since_exposure, np.where(homes.provisional > 0, until_result, math.inf)
        )
        start, opens = rounds.start[:, None], rounds.opens[:, None]
        share = rounds.share[:, None] * rounds.closing
        closes = called_until = rounds.closes
        if not self.programme.trace_later_contacts:
            called_until = np.maximum(np.minimum(closes, start), opens)
        met, callable_ = (share * self.daily_contacts * (end - opens) for end in (closes, called_until))
        if self.programme.contacts_per_case is not None:
            met = callable_ = share * max(self.programme.contacts_per_case - infected / (rounds.share.sum() or 1), 0)
        by_app, by_hand = (
            _Met(people, start - (opens + end) / 2, end - opens)
            for people, end in ((met, closes), (callable_, called_until))
        )
        work += self.outside(by_app, by_hand, left[:, None])
        return work + _amounts(interviews=self.interviewed * rounds.share.sum())

    def screening(self) -> Floats:
        tests = screening_tests(self.scenario)
        positives = tests * (1 - self.programme.test_specificity)
        days = positives * self.programme.isolation_adherence * self.isolation
        work = _amounts(screening_tests=tests, positives=positives, isolation_days=days)
        return work + positives * self.from_uninfected(math.inf) if positives else work

    def other_illness(self) -> Floats:
        programme, served = self.programme, self.test_wait.share
        uptake, adherence = programme.test_uptake, programme.isolation_adherence
        result = float(programme.test_to_result)
        cleared = float(programme.onset_to_test) - float(programme.onset_to_isolation) + self.test_wait.days + result
        held, counted = programme.suspect_isolation_days, programme.counted_isolation_days
        if held is None and not programme.negative_ends_isolation:
            cleared = cleared + math.inf
        until_cleared = days_served(np.maximum(np.minimum(cleared, counted), held or 0), self.hazard)
        days = programme.test_specificity * float(self.test_wait.chances @ until_cleared)
        days += (1 - served) * float(days_served(max(counted, held or 0), self.hazard))
        days += self.false_positive * self.isolation
        untested = float(days_served(counted if held is None else held, self.hazard))
        days = uptake * adherence * days + (1 - uptake) * programme.untested_isolation * untested
        work = _amounts(tests=uptake, positives=uptake * self.false_positive, isolation_days=days)
        if self.false_positive:
            work += uptake * self.false_positive * self.from_uninfected(math.inf)
        if programme.trace_on == "symptoms":
            work += uptake * (1 - self.false_positive) * self.from_uninfected(result)
        return work


def _tested(scenario: Scenario, tracing: Tracing, steady: Steady) -> tuple[float, float, float, float]:
    """Tests that infected people ask for; the share confirmed; that before they were told; and that of those told."""
    generation, grid, cases = tracing.generation, tracing.grid, tracing.generation.cases
    symptomatic, missed = 1 - scenario.pathogen.asymptomatic_share, cases.unscreened[:, -1]
    positive, tests = cases.asks * cases.test.positive, 0.0
    confirmed = 1 - grid.chances @ generation.protected(steady.told).sum(axis=0)
    for group in steady.groups:
        found = group.response.found.results.sum(axis=(0, 1)) if group.response.found else np.zeros_like(cases.screened)
        unwatched, ever_found = group.unwatched(True).sum(axis=0), found.sum(axis=1)
        asks = group.uptake * cases.asks * (unwatched[:, None] - by_then(found))
        unconfirmed = (unwatched - ever_found) * (1 - group.uptake * positive.sum(axis=1))
        if generation.monitoring and group.watched is not None:
            watched = generation.monitoring.asks(group.watched.sum(axis=0), group.uptake)
            asks, unconfirmed = asks + watched, unconfirmed + (watched * (1 - cases.test.positive)).sum(axis=1)
        tests += group.response.tests + symptomatic * grid.chances @ (asks * (1 - by_then(cases.screened))).sum(axis=1)
        unconfirmed = symptomatic * unconfirmed + (1 - symptomatic) * (group.share.sum(axis=0) - ever_found)
        confirmed -= grid.chances @ (missed * unconfirmed)
    own = symptomatic * scenario.programme.test_uptake * positive
    first = own * cases.unscreened + cases.screened * (1 - before(own))
    told = np.einsum("utt->t", steady.told) @ generation.policy.started
    untold = 1 - grid.node_ages.read(told)
    ever_told, if_never_told = np.einsum("utt->", steady.told), 1 - grid.chances @ (missed * (1 - own.sum(axis=1)))
    if_told = np.clip(if_never_told + (confirmed - if_never_told) / max(ever_told, 1e-6), 0, 1)
    return float(tests), max(float(confirmed), 0.0), float(grid.chances @ (first * untold).sum(axis=1)), float(if_told)


def workload_of(scenario: Scenario, baseline: Baseline, tracing: Tracing, steady: Steady) -> Workload:
    programme, generation, counter = scenario.programme, tracing.generation, _Counter(scenario, baseline, tracing)
    tests, confirmed, untold, if_told = _tested(scenario, tracing, steady)
    work, infected_calls, per_round = np.zeros(len(Work._fields)), 0.0, 0.0
    until_result = points_of(programme.test_to_result).mean + generation.test_wait.mean
    if counter.traces and (rounds := rounds_of(scenario, generation, steady, until_result)):
        reachable = tracing.reachable(steady.groups, baseline.r_before * tracing.grid.weight, steady.free)
        callable_ = tracing.infected_callable(reachable)
        infected_calls, per_round = tracing.coverage * callable_, callable_ / (rounds.share.sum() or 1)
        work += counter.from_cases(rounds, until_result, callable_)
        if false_positives := Work(*work).positives:
            work += false_positives * counter.from_uninfected(math.inf)
        ever, lasting = np.einsum("utt->t", steady.told), steady.told[:, :, -1].sum(axis=0)
        for people, left in ((lasting, math.inf), (ever - lasting, until_result)):
            work += counter.told(people, tracing.grid.ages, left, infected=True)
        if programme.prophylaxis.coverage:
            work += _amounts(doses=float(tracing.grid.chances @ generation.dosed @ ever))
            if programme.tests_contacts:  # Those who are cured test negative to the end.
                cured = tracing.grid.chances @ generation.protects * ever / asked_share(scenario)
                work += _amounts(tests=Work(*counter.told(cured, tracing.grid.ages, math.inf)).tests)
    isolation = case_isolation_days(scenario, generation, steady)
    work += _amounts(tests=tests, positives=confirmed, calls=infected_calls, isolation_days=isolation)
    standing = Work(*counter.other_illness()), Work(*counter.screening())
    return Workload(Work(*work), *standing, confirmed, untold, if_told, infected_calls, per_round)
