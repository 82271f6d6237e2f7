"""Daily capacity, first come, first served.

A day has `capacity` numbered slots. Jobs arrive in time order and take the next free ones, so a job's day of
service is known as it arrives.
"""

from typing import NamedTuple

from ttikit.core.simulation.compiler import rule
from ttikit.models.outbreak.engine import state as s
from ttikit.models.outbreak.engine.state import (
    BACKLOG,
    DEMAND,
    DONE,
    DROPPED,
    NEVER,
    TEST_QUEUE,
    WAIT,
    Rules,
    World,
    day_of,
)

UNLIMITED = -1


class Booking(NamedTuple):
    """Of the jobs that arrived at `time`, the first `served` have slots from `first_slot` on."""

    time: float
    served: int
    first_slot: int
    capacity: int


@rule
def served_at(booking: Booking, place: int) -> float:
    """When the job in this place is done; never, if it was dropped."""
    if place >= booking.served:
        return NEVER
    if booking.capacity == UNLIMITED:
        return booking.time
    return max(booking.time, float((booking.first_slot + place) // booking.capacity))


@rule
def book(world: World, queue: int, now: float, jobs: int, capacity: int, max_wait: float) -> Booking:
    counters, today = world.counters[0], day_of(world, now)
    world.daily[today, queue + DEMAND] += jobs
    if capacity == UNLIMITED:
        world.daily[today, queue + DONE] += jobs
        return Booking(now, jobs, 0, capacity)
    first = max(counters["test_slot"] if queue == TEST_QUEUE else counters["trace_slot"], int(now) * capacity)
    room = (int(min(now + max_wait, 1e8)) + 1) * capacity - first
    booking = Booking(now, max(min(jobs, room), 0), first, capacity)
    end = first + booking.served
    if queue == TEST_QUEUE:
        counters["test_slot"] = end
    else:
        counters["trace_slot"] = end
    world.daily[today, queue + DROPPED] += jobs - booking.served
    if booking.served == 0:
        return booking
    if end <= (int(now) + 1) * capacity:
        world.daily[today, queue + DONE] += booking.served
        return booking
    world.daily[today, queue + WAIT] += int(
        24 * booking.served * min(served_at(booking, booking.served // 2) - now, 1e4)
    )
    for day in range(first // capacity, min((end - 1) // capacity + 1, len(world.daily))):
        world.daily[day, queue + DONE] += min(end, (day + 1) * capacity) - max(first, day * capacity)
    return booking


@rule
def follow_up(world: World, days: float, charged: bool, rules: Rules) -> None:
    """Count contacts' days of quarantine or monitoring, and the tracers' time that they take."""
    world.totals[s.FOLLOW_UP_DAYS] += charged * days
    world.totals[s.QUARANTINE_DAYS] += charged * days * (rules.contact_policy != s.MONITORING)
    world.counters[0]["unbooked"] += days * rules.calls_per_follow_up_day


@rule
def close_books(world: World, queue: int, days: int, capacity: int) -> int:
    """Fill in each day's closing backlog, and turn total hours waited into the mean for that day's arrivals.

    Jobs arrived within `days`. Returns the number of days that it took to clear them, if that is more.
    """
    if capacity == UNLIMITED:
        return days
    backlog = 0
    for day in range(len(world.daily)):
        if day >= days and backlog == 0:
            return day
        accepted = world.daily[day, queue + DEMAND] - world.daily[day, queue + DROPPED]
        backlog += accepted - world.daily[day, queue + DONE]
        world.daily[day, queue + BACKLOG] = backlog
        if world.daily[day, queue + WAIT] > 0:
            world.daily[day, queue + WAIT] = (world.daily[day, queue + WAIT] + accepted // 2) // accepted
    return len(world.daily)
