"""The records that the kernel keeps in arrays. Each field is stated once, for mypy and for NumPy. Times are days."""

from typing import Annotated, Protocol, TypedDict, TypeVar, get_type_hints

import numpy as np

Float = Annotated[float, np.float64]
Flag = Annotated[bool, np.bool_]
Int8 = Annotated[int, np.int8]
Int16 = Annotated[int, np.int16]
Int32 = Annotated[int, np.int32]
Int64 = Annotated[int, np.int64]

Struct = TypeVar("Struct")


class Array(Protocol[Struct]):
    """A structured array, as compiled code sees it. An item is a view, so writing to it changes the array."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int | np.uint64, /) -> Struct: ...
    def __setitem__(self, index: int | np.uint64, item: Struct, /) -> None: ...


class Case(TypedDict):
    """An infected person. Memory is reused, so `transmission.record` must reset any field read before it is set."""

    infection: Float
    onset: Float  # Drawn even for those with no symptoms, since transmission is timed from it.
    infectiousness: Float  # Relative to the average case.
    stream: Annotated[np.uint64, np.uint64]
    symptomatic: Flag
    close: Flag  # Infected at home.
    followed: Flag  # Infected before the outbreak was stopped. Only these infect others and count in the totals.
    band: Int8  # The base-2 logarithm of infections on the day before theirs.

    # Links to other cases, by number, or NOBODY. Children are those infected outside the household.
    infector: Int32
    home: Int32  # The household's first case.
    first_child: Int32
    next_sibling: Int32
    next_housemate: Int32
    infections: Int32  # Those they caused, at home or outside.

    # Four spells of isolation or quarantine: on symptoms, after a positive test, in quarantine, and in an earlier one.
    ill_from: Float
    ill_until: Float
    confirmed_from: Float
    confirmed_until: Float
    quarantine_from: Float
    quarantine_until: Float
    earlier_from: Float
    earlier_until: Float

    testing_until: Float  # The end of their daily tests.
    monitored_until: Float  # The end of their monitoring.
    chooses_test: Flag  # They will test on symptoms of their own accord.
    asked_for_test: Flag  # On symptoms, which they do only once.
    cleared: Float  # When a negative result ends isolation on symptoms.
    swabbed: Float  # When their first positive test was taken.
    tests_as_contact: Int16  # Those asked for.
    confirmed: Flag  # A positive result has come.

    dosed: Flag
    cured: Float  # When prophylaxis ended their infection.
    notified: Float  # When first notified as a contact.
    traced: Float  # When the latest tracing from them began.
    traced_until: Float  # When a negative result will call that tracing off.
    next_until: Float  # The same, for the tracing about to start.
    depth: Int8  # How many steps the latest tracing goes.
    looked_back: Flag  # Tracers have sought their infector.
    notified_at_home: Int32  # Uninfected housemates notified.
    notified_outside: Int32  # Other uninfected contacts notified.

    # The rest are kept by the household's first case.
    housemates: Int8
    susceptible: Int8  # Housemates not yet infected.
    infected_members: Int32  # A bit for each member. The first case is member 0.
    home_notified: Float  # When the household was last notified.
    home_exposed: Float  # When its quarantine counts from.
    home_until: Float  # When a negative result will call that off.
    home_depth: Int8  # The depth of the tracing that notified it.
    home_covered_until: Float  # Its uninfected members' quarantine or daily tests are counted up to here.


class Event(TypedDict):
    """Kind and detail share `code`, which keeps an event to 16 bytes for the heap to move."""

    time: Float
    subject: Int32
    code: Annotated[int, np.uint32]


class Entry(Event):
    """An event in the calendar."""

    next: Int32  # In its moment's list, or in the list of free entries.


class Counters(TypedDict):
    cases: Int64
    followed: Int64  # The followed cases come first.
    events: Int64  # Pending, in the calendar or its heap.
    in_heap: Int64
    moment: Int64  # The calendar's current one.
    entries_used: Int64
    free_entry: Int64  # The first of those that can be used again.
    test_slot: Int64  # Each queue's next free slot.
    trace_slot: Int64
    unbooked: Float  # Tracers' work other than calls, in calls' worth, that is yet to join their queue.
    infected_named: Float  # Infected contacts yet to be taken off some case's `contacts_per_case`.
    closed: Float  # When the outbreak was stopped, or NEVER.
    overflowed: Flag  # The calendar filled up.


def _dtype_of(struct: type) -> np.dtype[np.void]:
    """The widest fields go first, so that no room is lost to alignment."""
    hints = get_type_hints(struct, include_extras=True)
    fields = [(name, np.dtype(hint.__metadata__[0])) for name, hint in hints.items()]
    return np.dtype(sorted(fields, key=lambda field: -field[1].itemsize), align=True)


CASE, EVENT, ENTRY, COUNTERS = _dtype_of(Case), _dtype_of(Event), _dtype_of(Entry), _dtype_of(Counters)
