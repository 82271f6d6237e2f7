"""The kinds of work that a programme does, and one scenario's amounts of them."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.numerics.arrays import anywhere, or_one


class Work(NamedTuple):
    """Tests, interviews and calls are as asked for, whether or not capacity serves them.

    Screening has a supply of its own, so its tests are kept apart.
    """

    tests: float = 0.0
    positives: float = 0.0
    interviews: float = 0.0
    calls: float = 0.0
    quarantine_days: float = 0.0
    follow_up_days: float = 0.0
    isolation_days: float = 0.0
    doses: float = 0.0
    screening_tests: float = 0.0


_COLUMNS = {kind: slice(at, at + 1) for at, kind in enumerate(Work._fields)}


def amounts(scenarios: int, **by_kind: Floats | float) -> Floats:
    """[kind of work], in the order of `Work`."""
    work = np.zeros((scenarios, 1, 1, len(_COLUMNS)))
    for kind, amount in by_kind.items():
        work[..., _COLUMNS[kind]] = amount
    return work


def amount_of(kind: str, work: Floats) -> Floats:
    return work[..., _COLUMNS[kind]]


def days_served(length: Floats, hazard: Floats) -> Floats:
    """δ (6.2): the mean time that someone stays, out of a spell this long."""
    length = np.maximum(length, 0.0)
    return np.where(hazard > 0, -np.expm1(-hazard * length) / or_one(hazard), length) if anywhere(hazard) else length


class Workload(NamedTuple):
    """For each infection, each person with another illness, and a day's screening."""

    per_infection: Work
    per_other_illness: Work
    screening: Work
    # Shares of infections: confirmed; confirmed before any notification; and confirmed, of those notified.
    confirmed: float
    confirmed_before_notified: float
    confirmed_if_notified: float
    # Infected people called for each infection, and those who could be in each round of tracing.
    infected_calls: float
    infected_per_round: float

    def daily(self, infections: float, other_illness: float) -> Work:
        """(6.8)"""
        kinds = zip(self.per_infection, self.per_other_illness, self.screening, strict=True)
        return Work(*[infections * each + (other_illness * ill + screening) for each, ill, screening in kinds])

    def standing(self, other_illness: float) -> Floats:
        """(6.8) with no infections."""
        return floats(self.daily(0.0, other_illness))
