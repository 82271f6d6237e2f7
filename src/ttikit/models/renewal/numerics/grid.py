"""The grid of a batch: incubation periods, by time from onset, by age of infection."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.numerics.arrays import share_below, stacked
from ttikit.models.renewal.numerics.axes import Axes
from ttikit.models.renewal.numerics.delays import Delays
from ttikit.models.renewal.numerics.interpolation import Interpolation


class Grid:
    """From each scenario's axes, which must have as many nodes as each other; or from one scenario's, for all."""

    def __init__(self, axes: Sequence[Axes]) -> None:
        self._axes, self._chances = axes, axes[0].chances[None]
        self.nodes = stacked([each.nodes for each in axes])  # [node]
        self.times = stacked([each.times for each in axes])  # [cell]
        self.ages = stacked([each.ages for each in axes])  # [age]
        self.periods = stacked([each.periods for each in axes]).mT  # [period, 1]
        self._bounds = stacked([each.bounds for each in axes]).mT  # [period + 1, 1]
        self._levels = stacked([each.levels for each in axes])  # [node]
        self.period_count, self.age_count = self.periods.shape[-2], self.ages.shape[-1]
        self.node_count = self.nodes.shape[-1]
        self.past = _past(self.node_count)  # [node, cell]: 1 if the node comes before the cell
        self.weight = self._weight()  # [period, cell]
        self.age = np.maximum(self.periods + self.times, 0.01)  # [period, cell]: τ
        self.at_age = Interpolation(self.ages, self.age)
        self._period_widths = np.diff(self._bounds, axis=-2)  # [period, 1]
        cell_widths = np.minimum(np.diff(self.nodes), 8 * self.ages[..., 1:2])
        self._age_margin = np.sqrt(self._period_widths**2 + cell_widths**2) / 2  # [period, cell]
        half_steps = np.gradient(self.ages[..., :-1], axis=-1) / 2
        self.age_spread = np.minimum(np.concatenate([half_steps, half_steps[..., -1:]], axis=-1), self.ages)  # [age]

    def _weight(self) -> Floats:
        """(1.2): the share of all transmission in each cell, before any programme."""
        redrawn = np.minimum(stacked([each.redrawn for each in self._axes]), 1 - 1e-12)
        # [period, point within it, cell]
        kept = np.diff(np.maximum(self._levels[..., None, :], redrawn[..., None]))
        return floats(((self._chances.T / redrawn.shape[-1] / (1 - redrawn))[..., None, :] @ kept)[..., 0, :])

    def axes(self, index: int) -> Axes:
        return self._axes[index % len(self._axes)]

    def over_periods(self, values: Floats) -> Floats:
        """[column]: the mean of `values[period, column]`."""
        return self._chances @ values

    def by_chance(self, values: Floats) -> Floats:
        """`values[period, column]` as shares of all cases, not of those in the period."""
        return self._chances.T * values

    @cached_property
    def lags(self) -> Floats:
        """[cell, node]: from an infection to a time in the infector's illness."""
        return self.nodes - self.times.mT

    @cached_property
    def at_lag(self) -> Interpolation:
        """[cell, node], as ages."""
        return Interpolation(self.ages, self.lags)

    @cached_property
    def node_ages(self) -> Interpolation:
        """[period, node], as ages."""
        return Interpolation(self.ages, self.periods + self.nodes)

    @cached_property
    def ages_from_onset(self) -> Interpolation:
        """[period, age], as nodes."""
        return Interpolation(self.nodes, self.ages - self.periods)

    def placed(self, delay: Delays) -> Floats:
        """[node]: the chances of onset + `delay`."""
        return Interpolation(self.nodes, delay.days).by_row(delay.chances)

    def placed_by_transmission(self, delay: Delays) -> Floats:
        """[node]: as `placed`, but keeping the share of transmission that comes later, not the mean."""
        size, each = self.node_count, []
        for at in range(max(len(self._axes), len(delay.each))):
            axes, (days, chances) = self.axes(at), delay[at]
            lower = np.minimum(axes.nodes.searchsorted(days, side="right") - 1, size - 2)
            later = chances * share_below(axes.profile.before(days), axes.levels[lower], axes.levels[lower + 1])
            each.append(floats(np.bincount(lower, chances - later, size) + np.bincount(lower + 1, later, size)))
        return stacked(each)

    def younger_than(self, days: Floats) -> Floats:
        """[period, cell]: the share of transmission there that comes less than `days` after infection."""
        return share_below(days, np.maximum(self.age - self._age_margin, 0), self.age + self._age_margin)

    def notified_before(self, days: Floats) -> Floats:
        """[notified]"""
        return share_below(days, self.ages - self.age_spread, self.ages + self.age_spread)

    def onset_before(self, days: Floats) -> Floats:
        """[period, 1]"""
        return share_below(days, self._bounds[..., :-1, :], self._bounds[..., 1:, :])

    @cached_property
    def notified_by_onset(self) -> Floats:
        """[period, notified]"""
        spread = np.minimum(np.hypot(self._period_widths / 2, self.age_spread), self.ages)
        return 1 - share_below(self.ages - self.periods, -spread, spread)


@lru_cache(maxsize=16)
def _past(nodes: int) -> Floats:
    return np.triu(np.ones((nodes, nodes - 1)))


@lru_cache(maxsize=32)
def _shared_grid(axes: Axes) -> Grid:
    return Grid([axes])


def grid_of(axes: Sequence[Axes]) -> Grid:
    return _shared_grid(axes[0]) if all(each is axes[0] for each in axes) else Grid(axes)
