"""Tests for cases: on symptoms, as contacts, and by screening."""

import numpy as np

from ttikit.core.distributions.families import INSTANT
from ttikit.core.simulation.compiler import rule, unsigned
from ttikit.core.simulation.sampling import draw
from ttikit.core.simulation.streams import Stream, happens, substream, uniform
from ttikit.models.outbreak.engine import details, events, slots
from ttikit.models.outbreak.engine import state as s
from ttikit.models.outbreak.engine.events import schedule
from ttikit.models.outbreak.engine.state import NEVER, Rules, Test, World, case_at
from ttikit.models.outbreak.engine.structs import Case
from ttikit.models.outbreak.rules.isolation import gives_up, release_delayed
from ttikit.models.outbreak.rules.queues import book, follow_up, served_at

_FIRST_DAY, _STEP, _POINTS = -60.0, 0.05, 8501
CURVE_DAYS = _FIRST_DAY + _STEP * np.arange(_POINTS)


@rule
def _swab(case: Case, stream: Stream, time: float, test: Test) -> tuple[bool, float]:
    """Whether a test taken now is positive, and when the result comes."""
    day = time - (case["onset"] if test.from_onset else case["infection"])
    at = int(min(max((day - _FIRST_DAY) / _STEP + 0.5, 0.0), len(test.sensitivity) - 1.0))
    positive = happens(stream, slots.POSITIVE, test.sensitivity[unsigned(at)])
    positive &= time - case["onset"] >= test.first_day - INSTANT
    return positive, time + draw(stream, slots.RESULT_DELAY, test.delay)


@rule
def _take_test(world: World, case: Case, stream: Stream, now: float, contact: bool, rules: Rules) -> tuple[bool, float]:
    """As `_swab`, after any wait. A dropped test is not positive, and its result never comes."""
    world.totals[s.TESTS_ASKED] += case["followed"]
    taken = served_at(book(world, s.TEST_QUEUE, now, 1, rules.test_capacity, rules.max_wait_days), 0)
    if contact:
        follow_up(world, release_delayed(taken - now, rules), case["followed"], rules)
    if taken == NEVER:
        return False, NEVER
    positive, result = _swab(case, stream, taken, rules.contact_test if contact else rules.test)
    positive &= taken < case["cured"]
    if positive:
        case["swabbed"] = min(case["swabbed"], taken)
    return positive, result


@rule
def _isolate_when_ill(case: Case, start: float, rules: Rules) -> None:
    case["ill_from"] = start
    quits = gives_up(case, start, slots.QUITS_WHEN_ILL, rules)
    case["ill_until"] = min(case["onset"] + rules.isolation_days, quits, case["cleared"])


@rule
def choose(world: World, number: int, uptake: float, rules: Rules) -> None:
    """Whether a case will test and isolate on symptoms. Being notified before onset makes them choose again."""
    case = case_at(world, number)
    stream, onset = case["stream"], case["onset"]
    if not case["symptomatic"] or onset < rules.start_day or case["cured"] < NEVER:
        return
    tests = happens(stream, slots.TESTS, uptake)
    case["ill_from"] = NEVER
    if happens(stream, slots.ISOLATES, rules.isolation_adherence if tests else rules.untested_isolation):
        _isolate_when_ill(case, onset + draw(stream, slots.ISOLATION_DELAY, rules.onset_to_isolation), rules)
    if tests and not case["chooses_test"]:
        time = onset + draw(stream, slots.TEST_DELAY, rules.onset_to_test)
        schedule(world, time, events.TEST, number, details.OWN_CHOICE)
    case["chooses_test"] = tests


@rule
def step_in(world: World, number: int, now: float, rules: Rules) -> None:
    """A monitored contact who falls ill isolates and tests, unless they do so sooner anyway."""
    case = case_at(world, number)
    time = max(now, case["onset"] + draw(case["stream"], slots.MONITORED_DELAY, rules.monitored_onset_to_isolation))
    if time < case["ill_from"]:
        _isolate_when_ill(case, time, rules)
    schedule(world, time, events.TEST, number, details.MONITORED)


@rule
def plan_response(world: World, number: int, rules: Rules) -> None:
    """What a new case will do about symptoms, and when screening will find them."""
    case = case_at(world, number)
    stream, onset = case["stream"], case["onset"]
    choose(world, number, rules.test_uptake, rules)
    if rules.screening_coverage > 0 and happens(stream, slots.SCREENED, rules.screening_coverage):
        swabs, turn = substream(substream(stream, slots.SWABS), slots.SCREENING), 0
        wait = rules.screening_interval * uniform(swabs, slots.FIRST_SCREENING_TIME)
        time = max(case["infection"], rules.start_day) + wait
        while time < onset + rules.infectious_after_onset:
            positive, result = _swab(case, substream(swabs, slots.SCREENING_SWABS + turn), time, rules.screening_test)
            if positive:
                case["swabbed"] = time
                isolates = happens(stream, slots.ISOLATES, rules.isolation_adherence)
                schedule(world, result, events.CONFIRM, number, details.ISOLATES if isolates else details.CARRIES_ON)
                break
            time, turn = time + rules.screening_interval, turn + 1


@rule
def test_on_symptoms(world: World, number: int, now: float, monitored: bool, rules: Rules) -> None:
    case = case_at(world, number)
    if case["confirmed"] or case["asked_for_test"] or not (monitored or case["chooses_test"]):
        return
    case["asked_for_test"] = True
    swab = substream(substream(case["stream"], slots.SWABS), slots.SYMPTOM_SWAB)
    positive, result = _take_test(world, case, swab, now, False, rules)
    if positive:
        schedule(world, result, events.CONFIRM, number, details.CARRIES_ON)
    elif rules.negative_ends_isolation:
        case["cleared"], case["ill_until"] = result, min(case["ill_until"], result)
    if rules.traces_on_symptoms:
        case["next_until"] = NEVER if positive else result
        schedule(
            world, now, events.TRACE, number, details.pack_trace(details.Trace(rules.tracing_depth, own_test=True))
        )


@rule
def test_contact(world: World, number: int, now: float, rules: Rules) -> None:
    case = case_at(world, number)
    if case["confirmed_from"] < NEVER:
        return
    swab = substream(substream(case["stream"], slots.SWABS), slots.CONTACT_SWABS + case["tests_as_contact"])
    case["tests_as_contact"] += 1
    positive, result = _take_test(world, case, swab, now, True, rules)
    if positive:
        schedule(world, result, events.CONFIRM, number, details.ISOLATES)
    elif rules.contact_policy == s.TEST_TO_RELEASE:
        case["quarantine_until"] = min(case["quarantine_until"], result)
    elif now + 1 < case["testing_until"]:
        schedule(world, now + 1, events.CONTACT_TEST, number, details.NONE)


@rule
def confirm(case: Case, now: float, isolates: bool, rules: Rules) -> None:
    """A positive result. Someone who tested on symptoms has already chosen whether to isolate."""
    case["confirmed"], case["next_until"] = True, NEVER
    if isolates and case["confirmed_from"] == NEVER:
        start = min(case["onset"], now) if case["symptomatic"] else now
        case["confirmed_from"] = now
        case["confirmed_until"] = min(
            start + rules.isolation_days, gives_up(case, now, slots.QUITS_WHEN_CONFIRMED, rules)
        )
