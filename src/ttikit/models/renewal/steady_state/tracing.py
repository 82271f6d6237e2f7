"""From infections, by when tracing from their infector starts, to the ages at which they are told."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.numerics.delays import Mixing, Points, delaying, points_of, share_below
from ttikit.models.renewal.steady_state.generation import Generation, Group
from ttikit.scenario.programme import Programme


class Reachable(NamedTuple):
    """Infections that tracing could find. `home` is [cell, node]; the others are [infector's app, cell, node]."""

    home: Floats
    outside: Floats
    callable: Floats


class Tracing:
    def __init__(self, generation: Generation, household_share: float, call_wait: Points, programme: Programme) -> None:
        """`programme` may differ from the generation's in whether, and how widely, contacts are traced."""
        self.generation, self.household_share = generation, household_share
        self.programme, grid = programme, generation.grid
        self.grid = grid
        self.coverage = programme.tracing_coverage * programme.interview_share
        self.call_wait, self._call = call_wait, points_of(programme.tracing_delay).then(call_wait)
        self._by_hand = self.coverage * delaying(grid.ages, self._call)
        self._lags, self._at_once = grid.lags, grid.at_lag
        self._later = grid.past.T
        self._in_reach: dict[bool, Floats | float] = {True: 1.0, False: 1.0}
        if programme.lookback_days is not None:
            for symptoms, start in ((True, np.minimum(grid.nodes, 0)), (False, grid.nodes)):
                missed = share_below(start - programme.lookback_days, grid.nodes[:-1, None], grid.nodes[1:, None])
                self._in_reach[symptoms] = 1 - missed
        if programme.trace_on == "symptoms":
            self._plan_calling_off()

    def _plan_calling_off(self) -> None:
        """How long tracing stands after telling someone, for each way of telling, and each delay in meeting them."""
        ages, programme = self.grid.ages, self.programme
        result = points_of(programme.test_to_result).then(self.generation.test_wait)
        self._met_after = Mixing(ages, -self._lags)
        self._since_told = Mixing(ages, ages - ages[:, None])
        spread = self.grid.age_spread
        self._stands = []
        for left in (result, result.then(Points(-self._call.days, self._call.chances))):
            margin = left.days - (ages[:, None] + ages)[..., None]
            blur = np.maximum(spread[:, None], spread)[..., None]
            self._stands.append(share_below(margin, -blur, blur + 0.05) @ left.chances / (left.share or 1))

    def reachable(self, groups: list[Group], weight: Floats, free: dict[bool, Floats]) -> list[Reachable]:
        """By lasting tracing, and then by any provisional tracing."""
        generation, leaks = self.generation, self.programme.household_isolation_effect < 1
        lasting = []
        for symptoms, share in generation.kinds.items():
            if generation.can_be_traced_from(symptoms):
                found = generation.lasting(groups, symptoms, share * weight, free[symptoms])
                unconfined = generation.lasting(groups, symptoms, share * weight, None) if leaks else found
                lasting.append(self._split(found, unconfined, symptoms))
        if not lasting:
            return []
        reachable = [lasting[0] if len(lasting) == 1 else Reachable(*map(np.add, *lasting))]
        if self.programme.trace_on == "symptoms" and True in generation.kinds:
            weight = generation.kinds[True] * weight
            found = generation.provisional(groups, weight, True)
            reachable.append(
                self._split(found, generation.provisional(groups, weight, False) if leaks else found, True)
            )
        return reachable

    def _split(self, found: Floats, unconfined: Floats, symptoms: bool) -> Reachable:
        effect = self.programme.household_isolation_effect
        home = self.household_share * (effect * found + (1 - effect) * unconfined).sum(axis=0)
        outside = (1 - self.household_share) * self._in_reach[symptoms] * found
        return Reachable(home, outside, outside if self.programme.trace_later_contacts else outside * (1 - self._later))

    def _by_route(self, reachable: Reachable, mixing: Mixing, among: Floats | float = 1.0) -> tuple[Floats, Floats]:
        """[app, age] each: those told at once, and those whom tracers could call and the app does not tell."""
        apps = self.generation.apps[:, None]
        home = self.programme.household_coverage * mixing.total(reachable.home * among)
        by_app = mixing.total(reachable.outside[1] * among)
        from_others, from_users = (mixing.total(each * among) for each in reachable.callable)
        return apps * np.array([home, home + by_app]), apps * np.array([from_others + from_users, from_others])

    def told(self, reachable: list[Reachable]) -> Floats:
        """[app, told, age], as numbers of infections."""
        told = np.zeros((2, len(self.grid.ages), len(self.grid.ages)))
        if reachable:
            at_once, called = self._by_route(reachable[0], self._at_once)
            told += (at_once + called @ self._by_hand)[:, :, None]
        for provisional in reachable[1:]:
            earlier = self._by_route(provisional, self._at_once, 1 - self._later)
            later = self._by_route(provisional, self._met_after, self._later)
            for route, delay in enumerate((np.eye(len(self.grid.ages)), self._by_hand)):
                stands = self._stands[route]
                told += (earlier[route] @ delay)[:, :, None] * self._since_told.read(stands[0])
                told += delay[0, :, None] * self._since_told.read(later[route] @ stands)
        return told

    def infected_callable(self, reachable: list[Reachable]) -> float:
        """Infections whom tracers could call, whether or not the app tells them too."""
        found = sum(each.callable.sum() for each in reachable[:1])
        for provisional in reachable[1:]:
            stands = np.maximum(self._met_after.read(self._stands[0][:, 0]), 1 - self._later)
            found += (provisional.callable * stands).sum()
        return float(found)
