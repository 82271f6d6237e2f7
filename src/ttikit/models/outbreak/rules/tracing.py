"""Tracing from a case, and what a contact who is notified does."""

import math

from ttikit.core.distributions.families import INSTANT
from ttikit.core.simulation.compiler import rule
from ttikit.core.simulation.sampling import draw, rounded
from ttikit.core.simulation.streams import Stream, happens, substream, uniform
from ttikit.models.outbreak.engine import details, events, slots
from ttikit.models.outbreak.engine import state as s
from ttikit.models.outbreak.engine.events import schedule
from ttikit.models.outbreak.engine.state import NEVER, NOBODY, Rules, World, case_at, day_of
from ttikit.models.outbreak.engine.structs import Case
from ttikit.models.outbreak.rules import people, testing, uninfected
from ttikit.models.outbreak.rules.isolation import days_served, gives_up, planned_end, release_test
from ttikit.models.outbreak.rules.queues import book, served_at


@rule
def _window_opens(case: Case, rules: Rules) -> float:
    """Look-back counts from onset, or from the start of tracing if there have been no symptoms."""
    start = min(case["onset"], case["traced"]) if case["symptomatic"] else case["traced"]
    return max(start - rules.lookback_days, case["infection"])


@rule
def _in_reach(contact: Case, source: Case, rules: Rules) -> bool:
    return contact["close"] or contact["infection"] >= _window_opens(source, rules)


@rule
def _interviewed(case: Case, rules: Rules) -> bool:
    return happens(case["stream"], slots.INTERVIEWED, rules.interview_share)


@rule
def _needs_call(contact: Case, slot: int, rules: Rules) -> bool:
    return not contact["close"] and happens(contact["stream"], slot, rules.tracing_coverage)


@rule
def _notify(world: World, number: int, infector: Case, now: float, called: float, direction: int, rules: Rules) -> None:
    """Notify one end of the link between case `number` and their infector, at once or after a call at `called`."""
    case = case_at(world, number)
    stream = case["stream"]
    if case["close"]:
        at_once = happens(stream, slots.NOTIFIED_AT_HOME, rules.household_coverage)
    else:
        at_once = happens(stream, slots.HAS_APP, rules.app_uptake) & happens(
            infector["stream"], slots.HAS_APP, rules.app_uptake
        )
        world.totals[s.APP_TRACES] += at_once & infector["followed"]
    time = now if at_once else called + draw(stream, slots.TRACE_DELAY, rules.tracing_delay)
    if time < NEVER:
        schedule(world, time, events.NOTIFY, number, direction)


@rule
def trace_one(world: World, number: int, now: float, direction: int, rules: Rules) -> None:
    """Trace a single link: to a contact met after tracing began, or back to an infector."""
    case = case_at(world, number)
    infector, called = case_at(world, case["infector"]), NEVER
    if direction == details.FORWARD:
        calls = rules.trace_later_contacts and _interviewed(infector, rules) and _needs_call(case, slots.FOUND, rules)
        world.counters[0]["infected_named"] += rules.trace_later_contacts and not case["close"]
    else:
        calls = _interviewed(case, rules) and _needs_call(case, slots.FINDS_INFECTOR, rules)
    if calls:
        world.totals[s.MANUAL_TRACES] += infector["followed"]
        world.people[day_of(world, now), s.TRACERS] += infector["followed"] * rules.tracers_per_call
        called = served_at(book(world, s.TRACE_QUEUE, now, 1, rules.tracing_capacity, rules.max_wait_days), 0)
    _notify(world, number, infector, now, called, direction, rules)


@rule
def _notify_household(world: World, number: int, now: float, tracing: uninfected.Round, rules: Rules) -> None:
    """Housemates' quarantine counts from the case's onset, or from now if there have been no symptoms."""
    case = case_at(world, number)
    home = case_at(world, case["home"])
    exposed = min(case["onset"], now) if case["symptomatic"] else now
    home["home_notified"], home["home_exposed"] = now, exposed
    home["home_until"], home["home_depth"] = tracing.until, tracing.depth
    member = case["home"]
    while member != NOBODY:
        if member != number:
            notify_housemate(world, member, now, rules)
        member = case_at(world, member)["next_housemate"]
    notified = rounded(tracing.stream, slots.HOUSEMATES_NOTIFIED, home["susceptible"] * rules.household_coverage)
    uninfected.notify(
        world,
        uninfected.Met(1.0 * notified, exposed, 0.0),
        now,
        home["home_covered_until"],
        tracing,
        slots.HOME_GROUP,
        rules,
    )
    if home["home_covered_until"] <= now:
        case["notified_at_home"] += notified
    end = planned_end(now, exposed, tracing.until, rules)
    if rules.contact_policy == s.DAILY_TESTING:
        end = min(now + rules.daily_testing_days, tracing.until) if home["home_covered_until"] <= now else now
    home["home_covered_until"] = max(home["home_covered_until"], end)


@rule
def notify_housemate(world: World, number: int, now: float, rules: Rules) -> None:
    if happens(case_at(world, number)["stream"], slots.NOTIFIED_AT_HOME, rules.household_coverage):
        schedule(world, now, events.NOTIFY, number, details.AT_HOME)


@rule
def trace(world: World, number: int, now: float, request: details.Trace, rules: Rules) -> None:
    case, depth = case_at(world, number), request.depth
    if request.own_test and rules.backward_tracing and case["infector"] != NOBODY and not case["looked_back"]:
        case["looked_back"] = True
        trace_one(world, number, now, details.BACKWARD, rules)
    # Once is enough, unless a negative result called it off or this round goes further.
    if depth <= case["depth"] and case["next_until"] <= case["traced_until"]:
        return
    case["traced"], case["traced_until"], case["depth"] = now, case["next_until"], depth
    stream: Stream = substream(case["stream"], slots.UNINFECTED)
    tracing = uninfected.Round(stream, case["traced_until"], depth, case["followed"], True)
    _notify_household(world, number, now, tracing, rules)

    counters, interviewed = world.counters[0], _interviewed(case, rules)
    calls, child = 0, case["first_child"]
    while child != NOBODY:
        contact = case_at(world, child)
        if _in_reach(contact, case, rules):
            calls += interviewed and _needs_call(contact, slots.FOUND, rules)
            counters["infected_named"] += not contact["close"]
        child = contact["next_sibling"]
    opens = _window_opens(case, rules)
    still_meeting = min(case["onset"] + rules.infectious_after_onset, tracing.until)
    closes = max(min(case["ill_from"], case["confirmed_from"], case["quarantine_from"], still_meeting), opens)
    app_share = rules.app_uptake * happens(case["stream"], slots.HAS_APP, rules.app_uptake)
    called_until = closes if rules.trace_later_contacts else max(min(closes, now), opens)
    met, callable_ = rules.daily_contacts * (closes - opens), rules.daily_contacts * (called_until - opens)
    if rules.contacts_per_case >= 0:
        # That is a mean which includes the infected, so what a superspreader has over it comes off the next cases'.
        met = callable_ = max(rules.contacts_per_case - counters["infected_named"], 0.0)
        counters["infected_named"] -= rules.contacts_per_case - met
    by_app = uninfected.Met(met, (opens + closes) / 2, closes - opens)
    by_hand = uninfected.Met(callable_ * interviewed, (opens + called_until) / 2, called_until - opens)
    booking, jobs, notified = uninfected.reach_outside(
        world, now, 1.0 * interviewed, by_app, by_hand, app_share, calls, tracing, rules
    )
    case["notified_outside"] = min(notified, 10**9)

    child = case["first_child"]
    while child != NOBODY:
        contact = case_at(world, child)
        if _in_reach(contact, case, rules):
            place = int(jobs * uniform(contact["stream"], slots.PLACE))
            called = served_at(booking, place) if interviewed and _needs_call(contact, slots.FOUND, rules) else NEVER
            _notify(world, child, case, now, called, details.FORWARD, rules)
        child = contact["next_sibling"]


@rule
def _offer_dose(world: World, case: Case, now: float, rules: Rules) -> None:
    in_time = now < case["onset"] and now - case["infection"] <= rules.prophylaxis_window + INSTANT
    if case["dosed"] or not in_time or not happens(case["stream"], slots.TAKES_DOSE, rules.prophylaxis_coverage):
        return
    case["dosed"] = True
    world.totals[s.DOSES] += case["followed"]
    if people.dose_would_work(case["stream"], rules):
        case["cured"], case["ill_from"], case["chooses_test"] = now, NEVER, False
        if case["swabbed"] > now:
            case["swabbed"] = NEVER


@rule
def notify(world: World, subject: int, now: float, direction: int, rules: Rules) -> None:
    link = case_at(world, subject)
    number, notified, exposed = subject, now, link["infection"]
    if direction == details.AT_HOME:
        home = case_at(world, link["home"])
        notified, exposed, until, depth = (
            home["home_notified"],
            home["home_exposed"],
            home["home_until"],
            home["home_depth"] - 1,
        )
    elif direction == details.FORWARD:
        source = case_at(world, link["infector"])
        until, depth = source["traced_until"], source["depth"] - 1
    else:
        number, until, depth = link["infector"], link["traced_until"], rules.tracing_depth
    if now >= until:
        return
    case = case_at(world, number)
    if rules.prophylaxis_coverage > 0:
        _offer_dose(world, case, now, rules)
    if case["notified"] == NEVER and now <= case["onset"] and rules.contact_test_uptake != rules.test_uptake:
        testing.choose(world, number, rules.contact_test_uptake, rules)
    case["notified"] = min(case["notified"], notified)
    if depth > 0:
        case["next_until"] = NEVER if case["confirmed"] else until
        schedule(world, now, events.TRACE, number, details.pack_trace(details.Trace(depth, own_test=False)))
    # Otherwise a case who tests but does not isolate would escape quarantine by testing.
    exempt = case["confirmed"] and direction != details.FORWARD
    if not exempt and happens(case["stream"], slots.ADHERES, rules.quarantine_adherence):
        _follow_policy(world, number, now, notified, exposed, until, rules)


@rule
def _follow_policy(
    world: World, number: int, now: float, notified: float, exposed: float, until: float, rules: Rules
) -> None:
    """`notified` is before `now` for a housemate infected since their notification, who has been counted already."""
    case = case_at(world, number)
    quits = gives_up(case, notified, slots.QUITS_AS_CONTACT, rules)
    if rules.contact_policy == s.DAILY_TESTING:
        first, end = notified + math.ceil(now - notified), min(notified + rules.daily_testing_days - 1e-6, until, quits)
        if case["testing_until"] <= now and first < end:
            case["testing_until"] = end
            schedule(world, first, events.CONTACT_TEST, number, details.NONE)
        return
    end, planned = min(exposed + rules.quarantine_days, until), planned_end(notified, exposed, until, rules)
    if notified == now:
        counted_to = max(now, case["quarantine_until"], case["monitored_until"])
        people.follow(world, 1.0, counted_to, days_served(planned - counted_to, rules), case["followed"], rules)
    if rules.checks_contacts:
        case["monitored_until"] = max(case["monitored_until"], min(end, quits))
        if case["symptomatic"] and case["cured"] == NEVER and max(now, case["onset"]) < min(end, quits):
            testing.step_in(world, number, now, rules)
    if rules.contact_policy == s.MONITORING:
        return
    if rules.contact_policy == s.TEST_TO_RELEASE:
        test = release_test(notified, exposed, rules)
        if test < now:
            end = planned
        elif test < end:
            schedule(world, test, events.CONTACT_TEST, number, details.NONE)
    end = min(end, quits)
    if end <= now:
        return
    if case["quarantine_until"] < now:
        case["earlier_from"], case["earlier_until"] = case["quarantine_from"], case["quarantine_until"]
        case["quarantine_from"] = now
    case["quarantine_until"] = max(case["quarantine_until"], end)
