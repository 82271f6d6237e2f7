"""Events, and how they are kept in time order.

A calendar cuts time into moments of about six minutes, and lists each one's events in no order. Only the current
moment's events are sorted, in a binary heap. One heap for them all would take a third of the simulator's time.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ttikit.core.simulation.compiler import rule, unsigned
from ttikit.models.outbreak.engine.state import Calendar, World
from ttikit.models.outbreak.engine.structs import ENTRY, EVENT

# The kinds. An event's subject is a case and it has no detail, unless its line says otherwise.
(
    SEED,  # The subject is an index case yet to be made.
    MEETING,  # Which of the subject's meetings outside the household.
    HOME_MEETING,  # details.HomeMeeting
    TEST,  # details.OWN_CHOICE or MONITORED
    CONTACT_TEST,
    CONFIRM,  # details.CARRIES_ON or ISOLATES
    TRACE,  # details.Trace
    NOTIFY,  # details.FORWARD, AT_HOME or BACKWARD
    UNINFECTED_TESTS,  # details.UninfectedTests. The subject is a number of people.
    UNINFECTED_TRACE,  # details.UninfectedTrace. The subject is a number of people.
) = range(10)
# Room for 32 kinds. The other 27 bits can number as many meetings as can be pending.
_KIND_BITS = 5
_KIND_MASK = 2**_KIND_BITS - 1


_MOMENTS_A_DAY = 256
_WORD_BITS = 6
_IN_WORD = 2**_WORD_BITS - 1
_END = 0  # Of a list. Entry 0 is never used, so a calendar of zeros is empty.


def new_calendar(days: int, room: int) -> Calendar:
    """For `room` events at once. Its last moment takes whatever falls after `days`."""
    moments = days * _MOMENTS_A_DAY
    return Calendar(
        first=np.zeros(moments, np.uint32),
        busy=np.zeros(moments >> _WORD_BITS, np.int64),
        entries=np.empty(room + 1, ENTRY),
        heap=np.empty(room, EVENT),
    )


@rule
def reset(world: World) -> None:
    """For a new outbreak. The calendar is empty once the last has run to its end."""
    counters = world.counters[0]
    counters["events"] = counters["in_heap"] = counters["moment"] = counters["entries_used"] = 0
    counters["free_entry"] = _END


@rule
def days_reached(world: World) -> int:
    """No event so far was on a later day than these, unless they are all of the calendar's."""
    return world.counters[0]["moment"] // _MOMENTS_A_DAY + 1


@rule
def _rise(world: World, at: int, time: float, subject: int, code: int) -> None:
    """Put an event in the heap's gap at `at`, or as far above it as it belongs."""
    heap = world.calendar.heap
    while at > 0 and heap[unsigned((at - 1) >> 1)]["time"] > time:
        heap[unsigned(at)] = heap[unsigned((at - 1) >> 1)]
        at = (at - 1) >> 1
    event = heap[unsigned(at)]
    event["time"], event["subject"], event["code"] = time, subject, code


@rule
def _push(world: World, time: float, subject: int, code: int) -> None:
    counters = world.counters[0]
    _rise(world, counters["in_heap"], time, subject, code)
    counters["in_heap"] += 1


@rule
def _pop(world: World) -> tuple[float, int, int]:
    counters, heap = world.counters[0], world.calendar.heap
    earliest = heap[0]["time"], heap[0]["subject"], heap[0]["code"]
    counters["in_heap"] -= 1
    size, at = counters["in_heap"], 0
    # Sink the gap to the bottom without branching, then let the last event rise into it (Floyd's method).
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += heap[unsigned(child + 1)]["time"] < heap[unsigned(child)]["time"]
        if child == size:
            break
        heap[unsigned(at)] = heap[unsigned(child)]
        at = child
    last = heap[unsigned(size)]
    _rise(world, at, last["time"], last["subject"], last["code"])
    return earliest


@rule
def schedule(world: World, time: float, kind: int, subject: int, detail: int) -> None:
    """If the calendar is full, the outbreak is marked, to be run again with a bigger one."""
    counters, calendar, code = world.counters[0], world.calendar, kind | detail << _KIND_BITS
    if counters["events"] == len(calendar.heap):
        counters["overflowed"] = True
        return
    counters["events"] += 1
    moment = int(min(time * _MOMENTS_A_DAY, len(calendar.first) - 1.0))
    if moment <= counters["moment"]:
        _push(world, time, subject, code)
        return
    number = counters["free_entry"]
    if number == _END:
        number = counters["entries_used"] = counters["entries_used"] + 1
    else:
        counters["free_entry"] = calendar.entries[unsigned(number)]["next"]
    entry = calendar.entries[unsigned(number)]
    entry["time"], entry["subject"], entry["code"] = time, subject, code
    word, bit = unsigned(moment >> _WORD_BITS), moment & _IN_WORD
    # A moment that is not busy reads moment 0, which never has a list and is always in the cache.
    entry["next"] = calendar.first[unsigned(moment * (calendar.busy[word] >> bit & 1))]
    calendar.first[unsigned(moment)] = number
    calendar.busy[word] |= 1 << bit


@rule
def _turn_to_next_moment(world: World) -> int:
    """Take the next busy moment's list off the calendar. Returns its first entry."""
    counters, busy, first = world.counters[0], world.calendar.busy, world.calendar.first
    word = counters["moment"] >> _WORD_BITS
    while busy[unsigned(word)] == 0:
        word += 1
    bits = busy[unsigned(word)]
    busy[unsigned(word)] = bits & (bits - 1)
    moment = counters["moment"] = word << _WORD_BITS | trailing_zeros(bits)
    return int(np.int64(first[unsigned(moment)]))


@rule
def _take_earliest(world: World) -> tuple[float, int, int]:
    counters = world.counters[0]
    number = _END if counters["in_heap"] else _turn_to_next_moment(world)
    while number != _END:
        entry = world.calendar.entries[unsigned(number)]
        following, entry["next"], counters["free_entry"] = entry["next"], counters["free_entry"], number
        if following == _END and counters["in_heap"] == 0:  # Most events have their moment to themselves.
            return entry["time"], entry["subject"], entry["code"]
        _push(world, entry["time"], entry["subject"], entry["code"])
        number = following
    return _pop(world)


@rule
def next_event(world: World) -> tuple[float, int, int, int]:
    """Remove the earliest event. Returns its time, kind, subject and detail."""
    world.counters[0]["events"] -= 1
    time, subject, code = _take_earliest(world)
    code = int(np.int64(code))
    return time, code & _KIND_MASK, int(np.int64(subject)), code >> _KIND_BITS
