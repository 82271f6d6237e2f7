"""How many people are followed each day and, in a population with a size, who is still susceptible.

There, each round of tracing reaches a share of everyone, so the chance that no round notifies someone is a product.
"""

from ttikit.core.simulation.compiler import rule, unsigned
from ttikit.core.simulation.streams import Stream, happens
from ttikit.models.outbreak.engine import slots
from ttikit.models.outbreak.engine import state as s
from ttikit.models.outbreak.engine.state import NEVER, Rules, World, day_of
from ttikit.models.outbreak.rules.queues import follow_up


@rule
def clear(world: World) -> None:
    for day in range(len(world.people)):
        for column in range(s.PEOPLE_COLUMNS):
            world.people[day, column] = 1.0 * (column >= s.NOT_NOTIFIED)
    for kind in range(len(world.infected)):
        world.infected[kind] = 0.0


@rule
def follow(world: World, people: float, start: float, days: float, charged: bool, rules: Rules) -> None:
    """These contacts are monitored or in quarantine for `days` from `start`."""
    follow_up(world, people * days, charged, rules)
    if charged and days > 0:
        world.people[day_of(world, start), s.FOLLOWED_CHANGE] += people
        world.people[day_of(world, start + days), s.FOLLOWED_CHANGE] -= people


@rule
def _uninfected(world: World, rules: Rules) -> float:
    """Those who could be asked to do anything."""
    return max(rules.people * rules.asked_share - world.counters[0]["followed"], 0.0)


@rule
def follow_uninfected(world: World, notified: float, start: float, days: float, charged: bool, rules: Rules) -> None:
    if rules.people == NEVER:
        follow(world, notified * rules.quarantine_adherence, start, days, charged, rules)
        return
    pool, end, last = _uninfected(world, rules), start + days, len(world.people) - 1.0
    share = min(notified / max(pool, 1e-9), 1.0)
    person_days = max(end - max(start, last), 0.0) * share * pool * rules.quarantine_adherence
    for day in range(int(min(start, last)), int(min(end + 1, last))):
        row = unsigned(day)
        newly = world.people[row, s.NOT_NOTIFIED] * share * (min(end, day + 1.0) - max(start, 1.0 * day))
        world.people[row, s.NOT_NOTIFIED] -= newly
        world.people[row, s.FOLLOWED_UNINFECTED] += charged * newly * pool * rules.quarantine_adherence
        person_days += newly * pool * rules.quarantine_adherence
    follow_up(world, person_days, charged, rules)


@rule
def dose_uninfected(world: World, offered: float, time: float, charged: bool, rules: Rules) -> None:
    if rules.people < NEVER:
        pool, first = _uninfected(world, rules), int(day_of(world, time))
        share = min(offered / max(pool, 1e-9), 1.0)
        offered = share * pool * world.people[unsigned(len(world.people) - 1), s.NOT_OFFERED]
        for day in range(first, len(world.people)):
            whole_day = day == len(world.people) - 1 or day > first
            world.people[unsigned(day), s.NOT_OFFERED] *= 1 - share * (1.0 if whole_day else day + 1 - time)
    world.totals[s.DOSES] += charged * offered * rules.prophylaxis_coverage


@rule
def dose_would_work(person: Stream, rules: Rules) -> bool:
    return happens(person, slots.TAKES_DOSE, rules.prophylaxis_coverage) & happens(
        person, slots.DOSE_WORKS, rules.prophylaxis_efficacy
    )


@rule
def can_be_infected(world: World, person: Stream, now: float, index_case: bool, at_home: bool, rules: Rules) -> bool:
    """In a population with a size. If so, they are counted as infected.

    Those who refuse quarantine or a dose are infected first, and so run out first.
    """
    adheres, protectable = happens(person, slots.ADHERES, rules.quarantine_adherence), dose_would_work(person, rules)
    protection = rules.prophylaxis_coverage * rules.prophylaxis_efficacy
    alike = rules.susceptibles * (rules.quarantine_adherence if adheres else 1 - rules.quarantine_adherence)
    alike *= protection if protectable else 1 - protection
    kind, today = unsigned(2 * int(adheres) + int(protectable)), day_of(world, now)
    if not index_case:
        if world.counters[0]["cases"] + 1 > rules.susceptibles:
            return False
        if not happens(person, slots.STILL_SUSCEPTIBLE, max(1 - world.infected[kind] / max(alike, 1e-9), 0.0)):
            return False
        if protectable and not happens(person, slots.OFFERED_DOSE, world.people[today, s.NOT_OFFERED]):
            return False
        would_quarantine = adheres and not at_home and rules.contact_policy <= s.TEST_TO_RELEASE
        if would_quarantine and not happens(person, slots.QUARANTINED, world.people[today, s.NOT_NOTIFIED]):
            return False
    world.infected[kind] += 1
    return True


@rule
def find_peaks(world: World, rules: Rules) -> None:
    followed = 0.0
    for day in range(len(world.people) - 1):
        followed += world.people[day, s.FOLLOWED_CHANGE]
        today = followed + world.people[day, s.FOLLOWED_UNINFECTED]
        tracers = world.people[day, s.TRACERS] + today * rules.tracers_per_follow_up
        world.totals[s.PEAK_FOLLOW_UP] = max(world.totals[s.PEAK_FOLLOW_UP], today)
        world.totals[s.PEAK_TRACERS] = max(world.totals[s.PEAK_TRACERS], tracers)
