"""The kernel's data: the rules, and one outbreak's working state. Times are days."""

import math
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.simulation.compiler import rule, unsigned
from ttikit.models.outbreak.engine.structs import Array, Case, Counters, Entry, Event

NEVER = math.inf
NOBODY = -1
QUARANTINE, TEST_TO_RELEASE, DAILY_TESTING, MONITORING = range(4)

# Each outbreak's totals. PARENTS to AVERTED leave out the index cases.
(ONE, SIZE, LARGE, PARENTS, REALISED, POTENTIAL, AVERTED, INDEX_POTENTIAL, INDEX_AVERTED) = range(9)
(TESTS_ASKED, MANUAL_TRACES, APP_TRACES, QUARANTINE_DAYS, ISOLATION_DAYS, SINCE_START) = range(9, 15)
INTERVIEWS, FOLLOW_UP_DAYS, DOSES = range(15, 18)
# ILL leaves out those whom prophylaxis cures. CLOSED is when the outbreak was stopped, or -1.
ILL, ILL_IN_PERIOD, PEAK_FOLLOW_UP, PEAK_TRACERS, CLOSED = range(18, 23)
TOTALS = 23

# The columns of `World.people`: the change in contacts being followed, tracers needed for interviews and calls, and in
# a population with a size, the uninfected who are being followed, and the shares not asked to stay in or take a dose.
FOLLOWED_CHANGE, TRACERS, FOLLOWED_UNINFECTED, NOT_NOTIFIED, NOT_OFFERED = range(5)
PEOPLE_COLUMNS = 5

# The daily series. A queue's five start at its own number.
QUEUE_SERIES = ("demand", "done", "dropped", "backlog", "wait")
DEMAND, DONE, DROPPED, BACKLOG, WAIT = range(5)
INFECTIONS, TEST_QUEUE, TRACE_QUEUE = 0, 1, 6
DAILY = ("infections", *(f"{queue}_{name}" for queue in ("tests", "traces") for name in QUEUE_SERIES))
INCIDENCE_BANDS = 32


class Test(NamedTuple):
    """`sensitivity` is one value, or a curve on `testing.CURVE_DAYS`. It is 0 before `first_day` from onset."""

    sensitivity: Floats
    from_onset: bool
    first_day: float
    delay: Floats
    mean_delay: float


class Rules(NamedTuple):
    """The scenario, as numbers and sampling tables. No limit is infinity."""

    initial_cases: int
    max_cases: int
    max_days: float
    keeps_later_cases: bool
    period_days: float
    people: float
    susceptibles: float
    large_at: float
    asked_share: float

    asymptomatic_share: float
    symptomatic_level: float
    asymptomatic_level: float
    infectiousness: Floats
    incubation: Floats
    onset_to_transmission: Floats
    infectious_after_onset: float
    outside_rate: float
    close_share: float
    households: bool
    household_rate: float
    housemates: Floats
    mean_housemates: float
    daily_contacts: float
    usual_days_traced: float
    background: float

    start_day: float
    test_uptake: float
    contact_test_uptake: float
    negative_ends_isolation: bool
    isolation_adherence: float
    untested_isolation: float
    onset_to_isolation: Floats
    onset_to_test: Floats
    isolation_before_test: float
    isolation_days: float
    counted_isolation_days: float
    suspect_isolation_days: float  # Negative for none.
    dropout_hazard: float
    household_isolation_effect: float
    false_positive_share: float
    test: Test
    contact_test: Test
    screening_test: Test
    screening_coverage: float
    screening_interval: float
    screened_per_infection: float

    traces: bool
    traces_on_symptoms: bool
    household_coverage: float
    tracing_coverage: float
    interview_share: float
    trace_later_contacts: bool
    contacts_per_case: float  # Negative for the survey's count.
    tracing_delay: Floats
    mean_tracing_delay: float
    app_uptake: float
    lookback_days: float
    backward_tracing: bool
    tracing_depth: int
    quarantine_adherence: float
    quarantine_days: float
    contact_policy: int
    checks_contacts: bool
    monitored_onset_to_isolation: Floats
    release_day: float
    daily_testing_days: int
    prophylaxis_coverage: float
    prophylaxis_efficacy: float
    prophylaxis_window: float
    test_capacity: int
    tracing_capacity: int
    # Where staff are the limit: how many calls take as long as an interview, and as a day's follow-up.
    calls_per_interview: float
    calls_per_follow_up_day: float
    max_wait_days: float
    tracers_per_interview: float
    tracers_per_call: float
    tracers_per_follow_up: float


class Calendar(NamedTuple):
    """The pending events, as `events.py` keeps them."""

    first: np.ndarray  # The entry that starts each busy moment's list.
    busy: Ints  # A bit for each moment that has a list.
    entries: Array[Entry]
    heap: Array[Event]


class World(NamedTuple):
    """`daily` has a spare last day for whatever falls later. `histograms[1]` is for large outbreaks."""

    cases: Array[Case]
    calendar: Calendar
    counters: Array[Counters]
    totals: Floats
    daily: Ints
    people: Floats
    infected: Floats  # By whether they would quarantine, and whether prophylaxis would work for them.
    by_incidence: Ints
    histograms: np.ndarray


@rule
def case_at(world: World, number: int) -> Case:
    return world.cases[unsigned(number)]


@rule
def day_of(world: World, time: float) -> np.uint64:
    return unsigned(int(min(time, len(world.daily) - 1.0)))
