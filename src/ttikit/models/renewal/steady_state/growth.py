"""The steady state: the growth rate at which the mix of types reproduces itself. Section 5."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Bools, Floats
from ttikit.models.renewal.behaviour.contacts import ever_notified
from ttikit.models.renewal.numerics.arrays import COLUMN, ROW, TINY, clipped, or_one, total
from ttikit.models.renewal.numerics.fixed_point import fixed_point
from ttikit.models.renewal.steady_state.strata import Members
from ttikit.models.renewal.steady_state.tracing import Tracing

# On each share of the mix. From a like scenario's answer the looser gives R to about four figures.
TOLERANCE, LOOSE_TOLERANCE = 1e-6, 1e-4
_NEXT_TO_NONE = 0.05
# Of Newton's method. An outlook multiplies the error that is left by its days, and then subtracts one arm from another.
_LAST_STEP = 1e-7


class Start(NamedTuple):
    """A first guess, for each scenario or for all."""

    mix: Floats
    growth_rate: Floats


class Steady(NamedTuple):
    mix: Floats  # [app, notified, age]
    strata: list[Members]
    in_community: dict[bool, Floats]  # [app, period, cell], with symptoms and without
    remaining: Floats  # [period, cell]
    remaining_share: Floats
    # With no infections there is no growth rate, and it is given as 0.
    infects: Bools
    growth_rate: Floats


def growth_rate(infections: Floats, ages: Floats, guess: Floats | float = 0.0) -> Floats:
    """(5.1): the r at which Σ infections × exp(−r × age) over `[period, cell]` is 1.

    In logarithms that is convex, so Newton's method is safe; and its last step squares the error.
    """
    shape = (*infections.shape[:-2], 1, -1)
    logs = np.log(infections, out=np.full(infections.shape, -np.inf), where=infections > 0).reshape(shape)
    ages = ages.reshape(*ages.shape[:-2], 1, -1)
    for _ in range(100):
        terms = logs - guess * ages
        largest = np.maximum.reduce(terms, COLUMN, keepdims=True)
        terms -= largest
        whole = total(np.exp(terms, out=terms), COLUMN)
        change = (largest + np.log(whole)) * whole / (terms @ ages.mT)
        guess = guess + change
        if not np.count_nonzero(abs(change) > _LAST_STEP):
            break
    return np.asarray(guess)


def _possible(mix: Floats, apps: Floats) -> Floats:
    """An extrapolated mix may hold negative shares, or more than everyone."""
    mix = np.maximum(mix, 0)
    return mix * (apps / np.maximum(total(ever_notified(mix), COLUMN), apps + TINY))


def steady_state(tracing: Tracing, start: Start | None, tolerance: float) -> tuple[Steady, Bools]:
    """(5.2): each scenario's steady state, and whether it has one."""
    generation, grid, r_before = tracing.generation, tracing.grid, tracing.batch.r_before
    latest: list[Steady] = []
    first, first_growth = np.zeros(tracing.mix_shape), np.zeros(1)
    if start and start.mix.shape[1:] == first.shape[1:] and tracing.batch.switches.trace_on != "never":
        first, first_growth = first + start.mix, start.growth_rate

    def step(mix: Floats) -> Floats:
        mix = _possible(mix, generation.apps)
        strata = generation.members(mix)
        kinds = generation.transmission_shares
        in_community = {symptoms: generation.in_community(mix, strata, symptoms) for symptoms in kinds}
        remaining = generation.remaining(mix, in_community)
        share = total(remaining, ROW, COLUMN)
        infects = r_before * share > 0
        guess = latest[0].growth_rate if latest else first_growth
        growth = infects * growth_rate(np.where(infects, r_before * remaining, grid.weight), grid.age, guess)
        latest[:] = [Steady(mix, strata, in_community, remaining, share, infects, growth)]
        if tracing.batch.switches.trace_on == "never":
            return mix
        # A case infected long ago counts for less in a growing epidemic, since there were fewer of them.
        discount = np.exp(clipped(-growth * grid.age, -50, 50))
        discounted = grid.weight * discount / or_one(total(remaining * discount, ROW, COLUMN))
        return np.where(infects, tracing.next_mix(tracing.reachable(strata, discounted, in_community)), mix)

    settled = fixed_point(step, first, tolerance)
    # With next to no infections there is no mix of them to settle.
    return latest[0], settled | (latest[0].remaining_share.ravel() <= _NEXT_TO_NONE)
