"""Meetings that can infect, and the cases they make."""

from ttikit.core.simulation.compiler import rule
from ttikit.core.simulation.sampling import draw, draw_at_least, poisson
from ttikit.core.simulation.streams import Stream, happens, pick, substream
from ttikit.models.outbreak.engine import details, events, slots
from ttikit.models.outbreak.engine import state as s
from ttikit.models.outbreak.engine.events import schedule
from ttikit.models.outbreak.engine.state import NEVER, NOBODY, Rules, World, case_at, day_of
from ttikit.models.outbreak.engine.structs import Case
from ttikit.models.outbreak.rules.isolation import is_isolated_or_quarantined, stops

_MOST_HOME_MEETINGS = 32


@rule
def _meeting_time(case: Case, stream: Stream, slot: int, rules: Rules) -> float:
    onset = case["onset"]
    offset = draw_at_least(stream, slot, rules.onset_to_transmission, case["infection"] - onset)
    return max(onset + offset, case["infection"])


@rule
def infectee_stream(case: Case, meeting: int) -> Stream:
    return substream(case["stream"], slots.INFECTEES + meeting)


@rule
def _next_home_meeting(case: Case, member: int, after: float, rules: Rules) -> float:
    """The next meeting with this housemate that would infect."""
    meetings = substream(substream(case["stream"], slots.AT_HOME), slots.MEETINGS_WITH + member)
    earliest = NEVER
    count = poisson(meetings, slots.MEETING_COUNT, case["infectiousness"] * rules.household_rate)
    for meeting in range(min(count, _MOST_HOME_MEETINGS)):
        time = _meeting_time(case, meetings, slots.MEETING_TIMES + meeting, rules)
        if time > after:
            earliest = min(earliest, time)
    return earliest


@rule
def _tally(world: World, number: int, infections: float, prevented: float, rules: Rules) -> None:
    later = number >= rules.initial_cases
    world.totals[s.POTENTIAL if later else s.INDEX_POTENTIAL] += infections
    world.totals[s.AVERTED if later else s.INDEX_AVERTED] += prevented


@rule
def meet_at_home(world: World, number: int, now: float, meeting: details.HomeMeeting, rules: Rules) -> bool:
    """Whether the housemate is infected. One who is spared now may be infected at a later meeting."""
    case, member, again = case_at(world, number), meeting.member, meeting.again
    home = case_at(world, case["home"])
    if home["infected_members"] >> member & 1:
        return False
    # Each meeting needs its own luck, and its time is all that tells it from the others.
    slot = slots.MEETING_LUCK + member + slots.MOST_MEMBERS * int(now * 1e6)
    luck = substream(substream(case["stream"], slots.AT_HOME), slot)
    stopped = stops(case, now, True, luck, rules)
    _tally(world, number, float(int(not again)), int(stopped) - int(again), rules)
    if stopped:
        time = _next_home_meeting(case, member, now, rules)
        if time < NEVER:
            detail = details.pack_home_meeting(details.HomeMeeting(member, again=True))
            schedule(world, time, events.HOME_MEETING, number, detail)
        return False
    home["infected_members"] |= 1 << member
    home["susceptible"] -= 1
    return True


@rule
def probe(world: World, number: int, rules: Rules) -> None:
    """Try one meeting outside the household, once the case's story is complete.

    That measures the share averted with less noise than counting the meetings that happened.
    """
    case = case_at(world, number)
    level = rules.symptomatic_level if case["symptomatic"] else rules.asymptomatic_level
    if rules.traces and (rules.households or rules.backward_tracing):
        level = case["infectiousness"]  # The more infectious are then more often found through their infectees.
    weight = rules.outside_rate * level
    time = _meeting_time(case, case["stream"], slots.PROBE, rules)
    stopped = is_isolated_or_quarantined(case, time) * (1 - rules.close_share * (1 - rules.household_isolation_effect))
    _tally(world, number, weight, weight * (1.0 if time >= case["cured"] else stopped), rules)


@rule
def admit(world: World, now: float, housemate: bool, rules: Rules) -> int:
    """The new case's number, or NOBODY if they are only counted as an infection.

    After the outbreak is stopped, new cases infect nobody. They are kept only if they could matter to earlier
    cases: by warning their household, by joining queues, or by leading tracers back to them.
    """
    counters = world.counters[0]
    number = counters["cases"]
    if counters["closed"] == NEVER and (number >= rules.max_cases or now > rules.max_days):
        counters["closed"] = now
    if counters["closed"] < NEVER and (not (housemate or rules.keeps_later_cases) or number == len(world.cases)):
        return NOBODY
    counters["cases"] += 1
    counters["followed"] += counters["closed"] == NEVER
    return number


@rule
def record(world: World, number: int, now: float, stream: Stream, infector: int, housemate: bool, rules: Rules) -> None:
    case = case_at(world, number)
    case["stream"], case["infection"], case["infector"] = stream, now, infector
    case["onset"] = now + draw(stream, slots.INCUBATION, rules.incubation)
    case["symptomatic"] = not happens(stream, slots.SYMPTOMS, rules.asymptomatic_share)
    level = rules.symptomatic_level if case["symptomatic"] else rules.asymptomatic_level
    case["infectiousness"] = level * draw(stream, slots.INFECTIOUSNESS, rules.infectiousness)
    case["followed"] = number < world.counters[0]["followed"]
    case["close"] = housemate | happens(stream, slots.CLOSE, rules.close_share)
    case["ill_from"] = case["confirmed_from"] = case["quarantine_from"] = case["earlier_from"] = NEVER
    case["swabbed"] = case["cleared"] = case["traced"] = case["cured"] = NEVER
    case["notified"] = case["home_notified"] = NEVER
    case["ill_until"] = case["confirmed_until"] = case["earlier_until"] = case["traced_until"] = 0.0
    case["quarantine_until"] = case["testing_until"] = case["monitored_until"] = case["home_covered_until"] = -1.0
    case["notified_at_home"] = case["notified_outside"] = case["infections"] = 0
    case["tests_as_contact"] = case["depth"] = 0
    case["confirmed"] = case["looked_back"] = case["chooses_test"] = case["asked_for_test"] = case["dosed"] = False
    case["first_child"] = case["next_sibling"] = case["next_housemate"] = NOBODY
    yesterday, band = world.daily[day_of(world, now - 1), s.INFECTIONS] if now >= 1 else 0, 0
    while yesterday >> band > 1:
        band += 1
    case["band"] = band
    world.daily[day_of(world, now), s.INFECTIONS] += 1

    if housemate:
        case["home"] = case_at(world, infector)["home"]
        home = case_at(world, case["home"])
        case["next_housemate"], home["next_housemate"] = home["next_housemate"], number
        return
    case["home"], case["infected_members"] = number, 1
    case["housemates"] = case["susceptible"] = pick(stream, slots.HOUSEMATES, rules.housemates)
    if infector != NOBODY:
        source = case_at(world, infector)
        case["next_sibling"], source["first_child"] = source["first_child"], number


@rule
def plan_meetings(world: World, number: int, rules: Rules) -> None:
    case = case_at(world, number)
    for meeting in range(poisson(case["stream"], slots.OFFSPRING, case["infectiousness"] * rules.outside_rate)):
        schedule(
            world,
            _meeting_time(case, infectee_stream(case, meeting), slots.TIME, rules),
            events.MEETING,
            number,
            meeting,
        )
    if not rules.households:
        return
    home = case_at(world, case["home"])
    for member in range(1, home["housemates"] + 1):
        if not home["infected_members"] >> member & 1:
            time = _next_home_meeting(case, member, -1.0, rules)
            if time < NEVER:
                detail = details.pack_home_meeting(details.HomeMeeting(member, again=False))
                schedule(world, time, events.HOME_MEETING, number, detail)
