"""Outbreaks, event by event."""

from ttikit.core.arrays import Floats
from ttikit.core.simulation.compiler import kernel, rule, unsigned
from ttikit.core.simulation.ensemble import add_run
from ttikit.core.simulation.streams import Stream, happens, substream
from ttikit.models.outbreak.engine import details, events, slots
from ttikit.models.outbreak.engine import state as s
from ttikit.models.outbreak.engine.prefetch import prefetch
from ttikit.models.outbreak.engine.references import borrow
from ttikit.models.outbreak.engine.state import NEVER, NOBODY, Rules, World, case_at
from ttikit.models.outbreak.rules import people, testing, tracing, transmission, uninfected
from ttikit.models.outbreak.rules.isolation import days_isolated, stops
from ttikit.models.outbreak.rules.queues import close_books


@rule
def _meet(
    world: World, outbreak: Stream, now: float, kind: int, subject: int, detail: int, rules: Rules
) -> tuple[bool, Stream]:
    """Whether someone is infected, and their stream. A housemate's is the same whoever infects them."""
    if kind == events.SEED:
        return True, substream(outbreak, slots.INDEX_CASES + subject)
    case = case_at(world, subject)
    if kind == events.HOME_MEETING:
        members = substream(case_at(world, case["home"])["stream"], slots.MEMBERS)
        meeting = details.unpack_home_meeting(detail)
        return transmission.meet_at_home(world, subject, now, meeting, rules), substream(members, meeting.member)
    stream = transmission.infectee_stream(case, detail)
    return not stops(case, now, happens(stream, slots.CLOSE, rules.close_share), stream, rules), stream


@rule
def _infect(world: World, now: float, stream: Stream, infector: int, housemate: bool, rules: Rules) -> None:
    if infector != NOBODY:
        case_at(world, infector)["infections"] += 1
    number = transmission.admit(world, now, housemate, rules)
    if number == NOBODY:
        return
    prefetch(world.cases, number + 2)  # Soon to be written.
    transmission.record(world, number, now, stream, infector, housemate, rules)
    case = case_at(world, number)
    if case["followed"]:
        transmission.plan_meetings(world, number, rules)
    testing.plan_response(world, number, rules)
    if case["onset"] >= rules.start_day:
        uninfected.background_illness(world, now, substream(stream, slots.BACKGROUND), case["followed"], rules)
    if housemate:
        if case_at(world, case["home"])["home_notified"] < NEVER:
            tracing.notify_housemate(world, number, now, rules)
    elif infector != NOBODY and now < case_at(world, infector)["traced_until"]:
        tracing.trace_one(world, number, now, details.FORWARD, rules)


@rule
def _run_events(world: World, outbreak: Stream, rules: Rules) -> None:
    counters, crowds = world.counters[0], 0
    while counters["events"] > 0 and not counters["overflowed"]:
        now, kind, subject, detail = events.next_event(world)
        prefetch(world.cases, subject)
        if kind <= events.HOME_MEETING:
            infected, stream = _meet(world, outbreak, now, kind, subject, detail, rules)
            if infected and rules.people < NEVER:
                index_case, at_home = kind == events.SEED, kind == events.HOME_MEETING
                infected = people.can_be_infected(world, stream, max(now, 0.0), index_case, at_home, rules)
            if infected:
                _infect(
                    world,
                    max(now, 0.0),
                    stream,
                    NOBODY if kind == events.SEED else subject,
                    kind == events.HOME_MEETING,
                    rules,
                )
        elif kind == events.TEST:
            testing.test_on_symptoms(world, subject, now, detail == details.MONITORED, rules)
        elif kind == events.CONFIRM or kind == events.TRACE:
            if kind == events.CONFIRM:
                if case_at(world, subject)["swabbed"] == NEVER:  # They were cured before that screening test.
                    continue
                testing.confirm(case_at(world, subject), now, detail == details.ISOLATES, rules)
                request = details.Trace(rules.tracing_depth, own_test=True)
            else:
                request = details.unpack_trace(detail)
            if rules.traces:
                tracing.trace(world, subject, now, request, rules)
        elif kind == events.NOTIFY:
            tracing.notify(world, subject, now, detail, rules)
        elif kind == events.CONTACT_TEST:
            testing.test_contact(world, subject, now, rules)
        else:
            crowd = substream(outbreak, slots.CROWDS - crowds)
            crowds += 1
            if kind == events.UNINFECTED_TESTS:
                uninfected.take_tests(world, now, subject, details.unpack_uninfected_tests(detail), crowd, rules)
            else:
                uninfected.trace_from(world, now, subject, details.unpack_uninfected_trace(detail), crowd, rules)


@rule
def _sum_up(world: World, rules: Rules) -> None:
    counters, totals = world.counters[0], world.totals
    for number in range(counters["followed"]):
        case = case_at(world, number)
        totals[s.ISOLATION_DAYS] += days_isolated(case, rules)
        totals[s.SINCE_START] += case["onset"] >= rules.start_day
        totals[s.ILL] += case["cured"] == NEVER
        totals[s.ILL_IN_PERIOD] += (case["cured"] == NEVER) & (case["infection"] <= rules.period_days)
        transmission.probe(world, number, rules)
        if number >= rules.initial_cases:
            totals[s.PARENTS] += 1
            totals[s.REALISED] += case["infections"]
            band = world.by_incidence[unsigned(case["band"])]
            band[0] += 1
            band[1] += case["infections"]
            band[2] += case["infections"] * case["infections"]
    large = counters["followed"] >= rules.max_cases or counters["closed"] < NEVER or totals[s.ILL] >= rules.large_at
    totals[s.CLOSED] = counters["closed"] if counters["closed"] < NEVER else -1.0
    people.find_peaks(world, rules)
    totals[s.ONE], totals[s.SIZE], totals[s.LARGE] = 1, counters["followed"], large
    # Most outbreaks end long before max_days, and the days after the last event and the last job are blank.
    days = events.days_reached(world)
    tests_end = close_books(world, s.TEST_QUEUE, days, rules.test_capacity)
    traces_end = close_books(world, s.TRACE_QUEUE, days, rules.tracing_capacity)
    daily = world.daily[: max(tests_end, traces_end)]
    add_run(world.histograms[int(large)], daily, int(min(counters["closed"], len(world.daily) - 1.0)))


@kernel("outbreak")
def simulate_outbreaks(root: Stream, start: int, all_rules: Rules, whole_world: World, results: Floats) -> int:
    """Run an outbreak for each row of `results`. Returns how many were run before the calendar filled up."""
    rules, world = borrow(all_rules), borrow(whole_world)
    counters = world.counters[0]
    for row in range(len(results)):
        counters["cases"] = counters["followed"] = 0
        counters["test_slot"] = counters["trace_slot"] = 0
        counters["unbooked"] = counters["infected_named"] = 0.0
        counters["closed"], counters["overflowed"] = NEVER, False
        for column in range(s.TOTALS):
            world.totals[column] = 0.0
        events.reset(world)
        people.clear(world)
        for number in range(rules.initial_cases):
            # Filed before day 0, so that they take the first numbers whatever else happens at once.
            events.schedule(world, -1.0, events.SEED, number, details.NONE)
        _run_events(world, substream(root, start + row), rules)
        if counters["overflowed"]:
            return row
        _sum_up(world, rules)
        for column in range(s.TOTALS):
            results[row, column] = world.totals[column]
    return len(results)
