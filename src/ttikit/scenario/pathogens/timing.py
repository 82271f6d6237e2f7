"""When transmission happens, once times before the infector's own infection are redrawn."""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ttikit.core.arrays import Floats
from ttikit.core.distributions.delay import Delay
from ttikit.core.distributions.families import Distribution
from ttikit.core.errors import InputError

_GRID_POINTS, _STRIDE = 2001, 40
_TAIL = 1e-7


class Timing:
    """A case with incubation period I transmits at onset + X, with X drawn again until X ≥ −I."""

    def __init__(self, incubation: Distribution, profile: Distribution) -> None:
        self.incubation, self.profile = incubation, profile
        periods, weights = incubation.nodes
        kept = 1 - profile.before(-periods)
        possible = kept > 1e-9
        if weights[~possible].sum() > 1e-3:
            raise InputError(
                f"for {weights[~possible].sum():.1%} of cases, all transmission would come before their own "
                "infection. Move it later, or lengthen the incubation period.",
                "onset_to_transmission",
            )
        self._periods, self._kept = periods[possible], kept[possible]
        self._weights = weights[possible] / weights[possible].sum()
        self._onset_quantiles: dict[float, float] = {}

    def after_onset(self, days: ArrayLike) -> Floats:
        """The share of transmission at or after onset + `days`."""
        later = 1 - self.profile.before(days)
        # Σ w min(1, later / kept), by cumulative sums: `kept` ascends with the incubation period.
        split = np.searchsorted(self._kept, later)
        whole = np.concatenate([[0.0], np.cumsum(self._weights)])
        partial = np.concatenate([np.cumsum((self._weights / self._kept)[::-1])[::-1], [0.0]])
        return np.asarray(np.minimum(whole[split] + later * partial[split], 1.0))

    def after_infection(self, days: ArrayLike) -> Floats:
        """The share of transmission at or after infection + `days`: the generation interval's survival."""
        later = 1 - self.profile.before(np.asarray(days, dtype=float)[..., None] - self._periods)
        return np.asarray(np.minimum(later / self._kept, 1.0) @ self._weights)

    def after_delay(self, delay: Distribution) -> float:
        """The share of transmission at or after onset + a random delay."""
        days, weights = delay.nodes
        return float(self.after_onset(days) @ weights)

    @cached_property
    def presymptomatic_share(self) -> float:
        return max(0.0, round(1 - float(self.after_onset(0.0)), 12))

    @cached_property
    def generation_interval_mean(self) -> float:
        days = self._days
        return float(self._periods @ self._weights + days[0] + np.trapezoid(self.after_onset(days), days))

    def onset_quantile(self, level: float) -> float:
        """Days from onset by which this share of transmission has happened."""
        if level not in self._onset_quantiles:
            # A coarse search and then a fine one, since every draw needs this and the profile is slow to evaluate.
            start = _STRIDE * max(int(np.searchsorted(self._reached_by_stride, level)) - 1, 0)
            days = self._days[start : start + _STRIDE + 1]
            self._onset_quantiles[level] = float(days[np.searchsorted(1 - self.after_onset(days[:-1]), level)])
        return self._onset_quantiles[level]

    @cached_property
    def _reached_by_stride(self) -> Floats:
        return 1 - self.after_onset(self._days[:-1:_STRIDE])

    @cached_property
    def _days(self) -> Floats:
        # Redrawing pushes the shortest incubation periods far into the profile's upper tail.
        first, last = self.profile.quantile([_TAIL, 1 - _TAIL * max(self._kept[0], 1e-5)])
        return np.linspace(max(first, -self._periods[-1]), last, _GRID_POINTS)

    @cached_property
    def latest_generation(self) -> float:
        """Days from infection by which all but a thousandth of transmission has happened."""
        days = np.linspace(0, self._periods[-1] + max(self.onset_quantile(1 - 1e-4), 0), 200)
        return float(days[np.searchsorted(-self.after_infection(days[:-1]), -1e-3)])


@lru_cache(maxsize=256)
def timing_of(incubation: Delay, profile: Delay) -> Timing:
    return Timing(incubation.distribution, profile.distribution)
