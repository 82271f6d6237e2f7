"""What an event says beyond its kind and subject. It is kept as one integer, packed and unpacked only here."""

from typing import NamedTuple

from ttikit.core.simulation.compiler import rule

NONE = 0
# For CONFIRM: whether the result starts isolation. Someone who tested on symptoms has already chosen.
CARRIES_ON, ISOLATES = range(2)
# For TEST: the case's own choice, or monitoring's.
OWN_CHOICE, MONITORED = range(2)
# For NOTIFY: its subject is notified by their infector or by their household, or notifies their infector.
FORWARD, AT_HOME, BACKWARD = range(3)


class HomeMeeting(NamedTuple):
    member: int
    again: bool  # Isolation has already spared this housemate once.


class Trace(NamedTuple):
    depth: int
    own_test: bool  # The case's own test started it. Only those look backward.


class UninfectedTests(NamedTuple):
    rounds: int  # Those remaining, with this one.
    charged: bool  # They count toward the per-case totals.
    first_hand: bool  # These are a case's own contacts.


class UninfectedTrace(NamedTuple):
    depth: int
    charged: bool
    awaiting_result: bool  # Their negative result will call it off.
    household_notified: bool


@rule
def _pack(number: int, first: bool, second: bool, third: bool) -> int:
    return number << 3 | 4 * third | 2 * second | 1 * first


@rule
def _unpack(detail: int) -> tuple[int, bool, bool, bool]:
    return detail >> 3, detail & 1 > 0, detail & 2 > 0, detail & 4 > 0


@rule
def pack_home_meeting(meeting: HomeMeeting) -> int:
    return _pack(meeting.member, meeting.again, False, False)


@rule
def unpack_home_meeting(detail: int) -> HomeMeeting:
    member, again, _, _ = _unpack(detail)
    return HomeMeeting(member, again)


@rule
def pack_trace(trace: Trace) -> int:
    return _pack(trace.depth, trace.own_test, False, False)


@rule
def unpack_trace(detail: int) -> Trace:
    depth, own_test, _, _ = _unpack(detail)
    return Trace(depth, own_test)


@rule
def pack_uninfected_tests(tests: UninfectedTests) -> int:
    return _pack(tests.rounds, tests.charged, tests.first_hand, False)


@rule
def unpack_uninfected_tests(detail: int) -> UninfectedTests:
    rounds, charged, first_hand, _ = _unpack(detail)
    return UninfectedTests(rounds, charged, first_hand)


@rule
def pack_uninfected_trace(trace: UninfectedTrace) -> int:
    return _pack(trace.depth, trace.charged, trace.awaiting_result, trace.household_notified)


@rule
def unpack_uninfected_trace(detail: int) -> UninfectedTrace:
    depth, charged, awaiting_result, household_notified = _unpack(detail)
    return UninfectedTrace(depth, charged, awaiting_result, household_notified)
