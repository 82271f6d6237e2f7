"""What happens to one case, under the published rules and the consistent ones."""

import math
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.simulation.compiler import rule
from ttikit.core.simulation.sampling import CountTable, draw, draw_at_least, draw_count
from ttikit.core.simulation.streams import Stream, happens

NEVER = math.inf
_WAIT = np.array([NEVER, 0.0])

# Each random quantity has its own slot in a case's stream. Their potential infectees' streams follow.
(_SYMPTOMS, _ISOLATES, _REPORTS, _ADHERES, _POSITIVE, _TRACED, _TIME) = range(7)
(_INCUBATION, _ISOLATION_DELAY, _TEST_WAIT, _RESULT_DELAY, _TRACE_DELAY, _OFFSPRING, FIRST_INFECTEE) = range(7, 14)


class Rules(NamedTuple):
    published: bool
    asymptomatic_share: float
    asymptomatic_infectiousness: float
    self_isolation: float
    self_report: float
    trace_adherence: float
    instant_coverage: float
    total_coverage: float
    sensitivity: float
    precaution_days: float
    lookback_days: float
    test_asymptomatic: bool
    tracing_awaits_result: bool
    symptomatic_offspring: CountTable
    asymptomatic_offspring: CountTable
    incubation: Floats
    onset_to_transmission: Floats
    onset_to_isolation: Floats
    onset_to_test: Floats
    test_delay: Floats
    trace_delay: Floats


class Case(NamedTuple):
    """Times are days from the outbreak's start. An asymptomatic case has the onset they would have had."""

    infection: float
    onset: float
    isolation: float
    release: float
    test: float
    result: float
    symptomatic: bool
    positive: bool


@rule
def _only_if(happening: bool, time: float) -> float:
    """`time`, or never. A look-up, because a branch on a coin toss is mispredicted half the time."""
    return float(time + _WAIT[np.uint64(happening)])


@rule
def potential_infections(stream: Stream, symptomatic: bool, rules: Rules) -> int:
    if rules.asymptomatic_infectiousness == 1 or symptomatic:
        return draw_count(stream, _OFFSPRING, rules.symptomatic_offspring)
    return draw_count(stream, _OFFSPRING, rules.asymptomatic_offspring)


@rule
def infection_time(stream: Stream, infector: Case, rules: Rules) -> float:
    earliest = 0.5 if rules.published else infector.infection
    time = infector.onset + draw_at_least(stream, _TIME, rules.onset_to_transmission, earliest - infector.onset)
    return max(time, infector.infection + 1) if rules.published else time


@rule
def is_averted(time: float, infector: Case) -> bool:
    return (infector.isolation <= time) & (time < infector.release)


@rule
def tracing(stream: Stream, time: float, infector: Case, rules: Rules) -> tuple[bool, float]:
    """Whether the new case is traced, and when. That can be never, if the infector never gets their result."""
    found = happens(stream, _TRACED, rules.total_coverage)
    traced = infector.positive & (time >= infector.onset - rules.lookback_days) & found
    start = infector.result if rules.tracing_awaits_result else infector.test
    delay = draw(stream, _TRACE_DELAY, rules.trace_delay)
    return traced, start + delay * (not happens(stream, _TRACED, rules.instant_coverage))


@rule
def new_case(stream: Stream, time: float, traced: bool, notified: float, is_index: bool, rules: Rules) -> Case:
    """`&` and `|` in place of `and` and `or` keep the processor from having to guess at coin tosses."""
    onset = time + draw(stream, _INCUBATION, rules.incubation)
    symptomatic = not happens(stream, _SYMPTOMS, rules.asymptomatic_share)
    self_isolates = symptomatic & happens(stream, _ISOLATES, rules.self_isolation)
    reports = symptomatic & happens(stream, _REPORTS, rules.self_report)
    adheres = happens(stream, _ADHERES, rules.trace_adherence)
    # The published quirks: reporting needs no isolation, and it is the known who refuse, not the traced.
    quirks = rules.published & (not is_index)
    reports &= quirks | self_isolates
    traced &= quirks | adheres
    known = reports | (traced & (symptomatic | rules.test_asymptomatic))
    refuses = quirks & known & (not adheres)

    on_symptoms = onset + draw(stream, _ISOLATION_DELAY, rules.onset_to_isolation)
    isolation = min(_only_if(self_isolates, on_symptoms), _only_if(traced, notified))
    eligible = 0.0 if rules.test_asymptomatic else onset + draw(stream, _TEST_WAIT, rules.onset_to_test)
    test = _only_if(known, max(isolation, eligible))
    result = test + draw(stream, _RESULT_DELAY, rules.test_delay)
    positive = known & happens(stream, _POSITIVE, rules.sensitivity)
    release = isolation + rules.precaution_days
    if not (rules.published and is_index):
        release = max(release, result)
    return Case(
        time,
        onset,
        _only_if(not refuses, isolation),
        _only_if(known & (not positive), release),
        test,
        result,
        symptomatic,
        positive,
    )
