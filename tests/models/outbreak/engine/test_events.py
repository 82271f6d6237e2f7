from itertools import product

import numpy as np
import pytest
from numba import njit

from ttikit import Scenario
from ttikit.models.outbreak.engine import details, events
from ttikit.models.outbreak.rules.translation import rules_of
from ttikit.models.outbreak.simulator import MAX_PENDING_EVENTS, Runner
from ttikit.scenario.baseline import baseline_of


@pytest.mark.parametrize(
    ("detail", "pack", "unpack"),
    [
        (details.HomeMeeting, details.pack_home_meeting, details.unpack_home_meeting),
        (details.Trace, details.pack_trace, details.unpack_trace),
        (details.UninfectedTests, details.pack_uninfected_tests, details.unpack_uninfected_tests),
        (details.UninfectedTrace, details.pack_uninfected_trace, details.unpack_uninfected_trace),
    ],
)
def test_a_detail_survives_packing(detail, pack, unpack):
    round_trip = njit(lambda given: unpack(pack(given)))
    for number, flags in product((0, 15, 60), product((False, True), repeat=len(detail._fields) - 1)):
        assert round_trip(detail(number, *flags)) == (number, *flags)


def test_an_event_holds_32_kinds_and_the_last_meeting_of_a_full_calendar():
    @njit
    def round_trip(world, kind, detail):
        events.schedule(world, 1.5, kind, 7, detail)
        return events.next_event(world)

    world = Runner(rules_of(Scenario(), baseline_of(Scenario()))).world
    assert round_trip(world, 31, MAX_PENDING_EVENTS) == (1.5, 31, 7, MAX_PENDING_EVENTS)


@njit
def times_taken(world, firsts, gaps):
    """Each of the first events to be taken schedules another, a gap later."""
    events.reset(world)
    for time in firsts:
        events.schedule(world, time, events.TEST, 0, details.NONE)
    taken = np.empty(len(firsts) + len(gaps))
    for turn in range(len(taken)):
        taken[turn] = events.next_event(world)[0]
        if turn < len(gaps):
            events.schedule(world, taken[turn] + gaps[turn], events.TEST, 0, details.NONE)
    return taken


def test_events_come_in_time_order_however_crowded_or_late():
    rng = np.random.default_rng(1)
    world = Runner(rules_of(Scenario(), baseline_of(Scenario()))).world
    for scale in (1e-4, 1, 1e3, 1e18):
        firsts = np.append(rng.exponential(scale, 500), [-1, -1, 0, 2, 2, 2])
        gaps = rng.exponential(scale, 5000) * rng.integers(2, size=5000)
        taken = times_taken(world, firsts, gaps)
        assert np.array_equal(taken, np.sort(np.append(firsts, taken[: len(gaps)] + gaps)))
