"""Uninfected people, who use tests, tracers and quarantine days. They are counted, not simulated one by one."""

import math
from typing import NamedTuple

from ttikit.core.simulation.compiler import rule
from ttikit.core.simulation.sampling import rounded
from ttikit.core.simulation.streams import Stream, substream
from ttikit.models.outbreak.engine import details, events, slots
from ttikit.models.outbreak.engine import state as s
from ttikit.models.outbreak.engine.details import UninfectedTests, UninfectedTrace
from ttikit.models.outbreak.engine.events import schedule
from ttikit.models.outbreak.engine.state import NEVER, Rules, World, day_of
from ttikit.models.outbreak.rules.isolation import days_served, planned_end, release_delayed, release_test
from ttikit.models.outbreak.rules.people import dose_uninfected, follow_uninfected
from ttikit.models.outbreak.rules.queues import Booking, book, follow_up, served_at

_MOST = 10**9


class Round(NamedTuple):
    """One round of tracing. `charged`: it counts toward the per-case totals. `first_hand`: it starts from a case."""

    stream: Stream
    until: float
    depth: int
    charged: bool
    first_hand: bool


class Met(NamedTuple):
    people: float
    exposed: float  # When, on average.
    span: float  # Over how long.


@rule
def _trace_later(world: World, time: float, people: int, trace: UninfectedTrace) -> None:
    if people > 0 and trace.depth > 0:
        schedule(world, time, events.UNINFECTED_TRACE, min(people, _MOST), details.pack_uninfected_trace(trace))


@rule
def _trace_tested(world: World, time: float, people: int, charged: bool, rules: Rules, awaiting_result: bool) -> None:
    _trace_later(
        world, time, people, UninfectedTrace(rules.tracing_depth, charged, awaiting_result, household_notified=False)
    )


@rule
def _test_later(world: World, time: float, people: int, tests: UninfectedTests) -> None:
    if people > 0 and tests.rounds > 0:
        schedule(world, time, events.UNINFECTED_TESTS, people, details.pack_uninfected_tests(tests))


@rule
def notify(world: World, met: Met, time: float, covered: float, tracing: Round, group: int, rules: Rules) -> None:
    """Count what uninfected contacts do once notified at `time`. They are already in quarantine until `covered`."""
    stream, notified, exposed = substream(tracing.stream, group), int(met.people), min(met.exposed, time)
    onward = UninfectedTrace(
        tracing.depth - 1,
        tracing.charged,
        awaiting_result=tracing.until < NEVER,
        household_notified=group == slots.HOME_GROUP,
    )
    _trace_later(world, time, notified * (covered <= time), onward)
    asked = notified * rules.asked_share
    adherent = asked * rules.quarantine_adherence
    end = planned_end(time, exposed, tracing.until, rules)
    start = max(time, covered)
    follow_uninfected(world, asked, start, days_served(end - start, rules), tracing.charged, rules)
    if rules.prophylaxis_coverage > 0 and covered <= time < tracing.until:
        spare = rules.prophylaxis_window + 1e-8 - (time - exposed)
        in_time = min(max(0.5 + spare / max(met.span, 1e-9), 0.0), 1.0)
        dose_uninfected(world, asked * in_time, time, tracing.charged, rules)
    if rules.contact_policy == s.QUARANTINE or rules.contact_policy == s.MONITORING or covered > time:
        return
    first, rounds = time, math.ceil(min(tracing.until - time, rules.daily_testing_days))
    if rules.contact_policy == s.TEST_TO_RELEASE:
        first = release_test(time, exposed, rules)
        rounds = int(first < end + 1e-9 and first < exposed + rules.quarantine_days)
    people = min(rounded(stream, slots.GROUP_TESTED, adherent), _MOST)
    _test_later(world, first, people, UninfectedTests(rounds, tracing.charged, tracing.first_hand))


@rule
def _false_positives(world: World, tested: int, isolating: float, stream: Stream, charged: bool, rules: Rules) -> int:
    if rules.false_positive_share == 0:
        return 0
    positive = rounded(stream, slots.FALSE_POSITIVES, tested * rules.false_positive_share)
    world.totals[s.ISOLATION_DAYS] += charged * positive * isolating * days_served(rules.counted_isolation_days, rules)
    return positive


@rule
def take_tests(world: World, now: float, people: int, tests: UninfectedTests, stream: Stream, rules: Rules) -> None:
    """One round of uninfected contacts' tests. Only a case's own contacts are traced from if falsely positive."""
    rounds, charged, first_hand = tests.rounds, tests.charged, tests.first_hand
    world.totals[s.TESTS_ASKED] += charged * people
    booking = book(world, s.TEST_QUEUE, now, people, rules.test_capacity, rules.max_wait_days)
    wait = served_at(booking, booking.served // 2) - now
    extra = booking.served * release_delayed(wait, rules) + (people - booking.served) * release_delayed(NEVER, rules)
    follow_up(world, extra, charged, rules)
    positive = _false_positives(world, booking.served, 1.0, stream, charged, rules)
    _trace_tested(
        world, now + rules.contact_test.mean_delay, positive * first_hand, charged, rules, awaiting_result=False
    )
    staying = rounded(stream, slots.CONTACTS_STAYING, (people - positive) * math.exp(-rules.dropout_hazard))
    _test_later(world, now + 1, staying, UninfectedTests(rounds - 1, charged, first_hand))


@rule
def background_illness(world: World, now: float, stream: Stream, charged: bool, rules: Rules) -> None:
    """The other illness, and the screening, that come with one infection."""
    tested = rounded(stream, slots.ILL_TESTED, rules.background * rules.test_uptake)
    booking = book(world, s.TEST_QUEUE, now, tested, rules.test_capacity, rules.max_wait_days)
    positive = _false_positives(world, booking.served, rules.isolation_adherence, stream, charged, rules)
    wait = served_at(booking, booking.served // 2) - now if booking.served else 0.0
    held = rules.suspect_isolation_days
    cleared = rules.isolation_before_test + wait + rules.test.mean_delay
    until_cleared = min(cleared if rules.negative_ends_isolation or held >= 0 else NEVER, rules.counted_isolation_days)
    never_cleared = (tested - booking.served) * rules.isolation_adherence
    untested = rules.background * (1 - rules.test_uptake) * rules.untested_isolation
    world.totals[s.TESTS_ASKED] += charged * tested
    world.totals[s.ISOLATION_DAYS] += charged * (
        (booking.served - positive) * rules.isolation_adherence * days_served(max(until_cleared, held), rules)
        + never_cleared * days_served(max(rules.counted_isolation_days, held), rules)
        + untested * days_served(held if held >= 0 else rules.counted_isolation_days, rules)
    )
    screened = 0
    if rules.screened_per_infection > 0:
        world.totals[s.TESTS_ASKED] += charged * rules.screened_per_infection
        screened = rounded(stream, slots.SCREENED_POSITIVE, rules.screened_per_infection * rules.false_positive_share)
        days = screened * rules.isolation_adherence * days_served(rules.counted_isolation_days, rules)
        world.totals[s.ISOLATION_DAYS] += charged * days
    if rules.traces:
        _trace_tested(world, now, positive + screened, charged, rules, awaiting_result=False)
    if rules.traces_on_symptoms:
        _trace_tested(world, now, tested - positive, charged, rules, awaiting_result=True)


@rule
def reach_outside(
    world: World,
    now: float,
    interviews: float,
    met: Met,
    named: Met,
    app_share: float,
    infected: int,
    tracing: Round,
    rules: Rules,
) -> tuple[Booking, int, int]:
    """Trace uninfected contacts: the app those `met`, and tracers those `named`, along with `infected` others.

    Returns the tracers' booking, the number of jobs in it, and the number of uninfected people notified.
    """
    counters = world.counters[0]
    interviews *= rules.tracing_coverage > 0
    calls = rounded(tracing.stream, slots.CALLS, min(min(named.people, rules.people) * rules.tracing_coverage, _MOST))
    by_app = rounded(tracing.stream, slots.NOTIFIED_BY_APP, min(met.people * app_share, _MOST))
    counters["unbooked"] += interviews * rules.calls_per_interview
    other_jobs = int(min(counters["unbooked"], _MOST))
    counters["unbooked"] -= other_jobs
    jobs = calls + infected + other_jobs
    booking = book(world, s.TRACE_QUEUE, now, jobs, rules.tracing_capacity, rules.max_wait_days)
    world.totals[s.INTERVIEWS] += tracing.charged * interviews
    world.totals[s.MANUAL_TRACES] += tracing.charged * (calls + infected)
    needed = interviews * rules.tracers_per_interview + (calls + infected) * rules.tracers_per_call
    world.people[day_of(world, now), s.TRACERS] += tracing.charged * needed
    world.totals[s.APP_TRACES] += tracing.charged * by_app
    by_hand = rounded(tracing.stream, slots.NOTIFIED_BY_HAND, calls * (1 - app_share) * booking.served / max(jobs, 1))
    for group in (slots.APP_GROUP, slots.HAND_GROUP):
        called = group == slots.HAND_GROUP
        notified, meetings = (by_hand, named) if called else (by_app, met)
        if notified > 0:
            time = served_at(booking, booking.served // 2) + rules.mean_tracing_delay if called else now
            notify(world, Met(1.0 * notified, meetings.exposed, meetings.span), time, 0.0, tracing, group, rules)
    return booking, jobs, by_app + by_hand


@rule
def trace_from(world: World, now: float, people: int, trace: UninfectedTrace, stream: Stream, rules: Rules) -> None:
    """Trace the contacts of uninfected people: false positives, those awaiting a result, or contacts themselves."""
    until = now + rules.test.mean_delay if trace.awaiting_result else NEVER
    tracing = Round(stream, until, trace.depth, trace.charged, first_hand=False)
    at_home = rounded(stream, slots.HOUSEMATES_NOTIFIED, people * rules.mean_housemates * rules.household_coverage)
    if not trace.household_notified:
        notify(world, Met(1.0 * at_home, now, 0.0), now, 0.0, tracing, slots.HOME_GROUP, rules)
    each = rules.daily_contacts * rules.usual_days_traced if rules.contacts_per_case < 0 else rules.contacts_per_case
    met = Met(people * each, now - rules.usual_days_traced / 2, rules.usual_days_traced)
    named = Met(met.people * rules.interview_share, met.exposed, met.span)
    reach_outside(world, now, people * rules.interview_share, met, named, rules.app_uptake**2, 0, tracing, rules)
