"""A scenario's timing in whole days, for the models that step by day.

Day 0 starts `onset_day` days before symptom onset, so onset falls exactly between two days.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.distributions.delay import Delay
from ttikit.core.distributions.families import mix_whole_days
from ttikit.core.errors import CannotRepresentError
from ttikit.scenario.pathogens.timing import Timing

MAX_STEPS = 150
# The earliest transmission joins the first day. A longer lead would have tracers chase many more contacts.
_EARLY_SHARE = 0.02
_LATE_SHARE = 0.002


@dataclass(frozen=True, eq=False)
class DailyTiming:
    """`profile[s]` is the share of transmission on day s.

    `generation[g]` is the share that a contact passes on during day g after the day of their own infection.
    """

    timing: Timing
    onset_day: int
    profile: Floats
    generation: Floats

    def day_of(self, delay: Delay) -> Floats:
        """Chances that onset + delay falls at the start of each day, mixing whole days to keep its mean."""
        return np.concatenate([np.zeros(self.onset_day), checked_whole_days(delay)])

    def isolation_day(self, delay: Delay) -> Floats:
        """As `day_of`, but mixing so as to keep the share of transmission that comes later.

        Infectiousness changes within a day, so for a fast pathogen keeping the mean would not keep this.
        """
        delays, weights = delay.distribution.nodes
        edges = np.arange(self.onset_day, len(self.profile) + 1)
        before_edges = np.concatenate([[0.0], np.cumsum(self.profile)])[edges]
        days = np.interp(1 - self.timing.after_onset(delays), before_edges, edges)
        return mix_whole_days(days, weights)


def checked_whole_days(delay: Delay) -> Floats:
    chances = delay.distribution.whole_days
    if chances[MAX_STEPS:].sum() > 1e-3:
        raise CannotRepresentError(f"it steps by day, and takes delays of up to {MAX_STEPS} days.")
    return np.asarray(chances[:MAX_STEPS] / chances[:MAX_STEPS].sum())


@lru_cache(maxsize=256)
def daily_timing(timing: Timing) -> DailyTiming:
    onset_day = max(math.ceil(-timing.onset_quantile(_EARLY_SHARE)), int(timing.presymptomatic_share > 1e-9))
    days_after = max(math.floor(timing.onset_quantile(1 - _LATE_SHARE)) + 1, 1)
    if max(onset_day + days_after, timing.latest_generation) > MAX_STEPS:
        raise CannotRepresentError(f"it steps by day, and takes infections that last up to {MAX_STEPS} days.")
    profile = _shares(timing.after_onset(np.arange(1 - onset_day, days_after)))
    # Infection comes at midday on average.
    generation = _shares(timing.after_infection(np.arange(math.ceil(timing.latest_generation) + 1) + 0.5))
    return DailyTiming(timing, onset_day, profile, generation)


def _shares(remaining: Floats) -> Floats:
    return np.maximum(-np.diff(np.concatenate([[1.0], remaining, [0.0]])), 0)
