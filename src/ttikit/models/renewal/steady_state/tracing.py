"""(4.6) to (4.8): from when tracing starts from an infector, to the ages at which their infectees are notified."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.numerics.arrays import APP, COLUMN, HAS_APP, ROW, anywhere, or_one, share_below, total
from ttikit.models.renewal.numerics.batch import Batch
from ttikit.models.renewal.numerics.delays import Delays
from ttikit.models.renewal.numerics.interpolation import Interpolation
from ttikit.models.renewal.steady_state.generation import Generation
from ttikit.models.renewal.steady_state.strata import Members


class Reachable(NamedTuple):
    """[infector's app, cell, node] each: the J that tracing could find, were all infections at home, or all outside."""

    home: Floats
    outside: Floats
    callable: Floats


class Tracing:
    def __init__(self, generation: Generation, batch: Batch, call_wait: Delays) -> None:
        """`batch` may differ from the generation's in whether, and how widely, contacts are traced."""
        self.generation, self.batch, self.call_wait = generation, batch, call_wait
        self.grid = grid = generation.grid
        self.coverage = batch.tracing_coverage * batch.interview_share  # κ
        self._on_symptoms = batch.switches.trace_on == "symptoms"
        self.mix_shape = (batch.size, 2, grid.age_count, grid.age_count if self._on_symptoms else 1)
        if batch.switches.trace_on == "never":
            return
        self._call = batch.tracing_delay.then(call_wait)
        self._by_call = self.coverage * self._call.moving(grid.ages)  # [age, age]: k (4.6)
        self._met_later = grid.past.T  # [cell, node]: 1 if the infection comes after tracing starts
        self._in_reach: dict[bool, Floats] = {}  # [cell, node], with symptoms and without
        if anywhere(batch.lookback_days < math.inf):
            starts, ends = grid.nodes[..., :-1].mT, grid.nodes[..., 1:].mT
            for symptoms, start in ((True, np.minimum(grid.nodes, 0)), (False, grid.nodes)):
                self._in_reach[symptoms] = 1 - share_below(start - batch.lookback_days, starts, ends)
        if self._on_symptoms:
            self._plan_calling_off()

    def _plan_calling_off(self) -> None:
        """(4.8): the chance that a notification stands, by [days from tracing to infection, days since it]."""
        ages, spread = self.grid.ages, self.grid.age_spread
        result = self.batch.test_to_result.then(self.generation.test_wait)
        self._at_time_to_infection = Interpolation(ages, -self.grid.lags)
        self._at_time_since = Interpolation(ages, ages - ages.mT)
        blur, self._stands = np.maximum(spread.mT, spread)[..., None], []
        for until_result in (result, result.then(self._call.negated())):  # At once, and by a call.
            margin = until_result.days[..., None, :] - (ages.mT + ages)[..., None]
            stands = share_below(margin, -blur, blur + 0.05) @ until_result.chances[..., None]
            self._stands.append(stands[..., 0] / or_one(until_result.share))

    def reachable(self, strata: list[Members], weight: Floats, in_community: Mapping[bool, Floats]) -> list[Reachable]:
        """J for (4.6), by confirmed tracing, and then by any provisional tracing."""
        generation, leaks = self.generation, anywhere(self.batch.household_isolation_effect < 1)
        confirmed = []
        for symptoms, share in generation.transmission_shares.items():
            if generation.can_be_traced_from(symptoms):
                found = generation.confirmed(strata, symptoms, share * weight, in_community[symptoms])
                unconfined = generation.confirmed(strata, symptoms, share * weight, None) if leaks else None
                confirmed.append(self._by_setting(found, unconfined, symptoms))
        if not confirmed:
            return []
        reachable = [confirmed[0] if len(confirmed) == 1 else Reachable(*map(np.add, *confirmed))]
        if self._on_symptoms and True in generation.transmission_shares:
            weight = generation.transmission_shares[True] * weight
            unconfined = generation.provisional(strata, weight, False) if leaks else None
            reachable.append(self._by_setting(generation.provisional(strata, weight, True), unconfined, True))
        return reachable

    def _by_setting(self, found: Floats, unconfined: Floats | None, symptoms: bool) -> Reachable:
        """What ε, b and `trace_later_contacts` do to (4.6)."""
        effect = self.batch.household_isolation_effect
        home = found if unconfined is None else effect * found + (1 - effect) * unconfined
        outside = self._in_reach[symptoms] * found if self._in_reach else found
        later = self.batch.switches.trace_later_contacts
        return Reachable(home, outside, outside if later else outside * (1 - self._met_later))

    def _by_route(self, reachable: Reachable, at_age: Interpolation, part: Floats | None = None) -> list[Floats]:
        """(4.6) and (4.7), before k. [app, age] each: those notified at once, and others whom tracers could call."""
        by_age: dict[int, Floats] = {}
        for found in reachable:  # Often they are one array.
            if id(found) not in by_age:
                by_age[id(found)] = at_age.total(found if part is None else found * part)
        home, outside, callable_ = (by_age[id(found)] for found in reachable)
        apps, at_home = self.generation.apps, self.batch.household_share
        at_once = at_home * self.batch.household_coverage * total(home, APP) + (1 - at_home) * HAS_APP * outside[:, 1:]
        called = (1 - at_home) * (callable_[:, :1] + (1 - HAS_APP) * callable_[:, 1:])
        return [apps * at_once, apps * called]

    def next_mix(self, reachable: list[Reachable]) -> Floats:
        """m′ (4.7) and (4.8). [app, notified, age]"""
        mix = np.zeros(self.mix_shape)
        if reachable:
            at_once, called = self._by_route(reachable[0], self.grid.at_lag)
            mix += (at_once + called @ self._by_call).mT
        for provisional in reachable[1:]:
            earlier = self._by_route(provisional, self.grid.at_lag, 1 - self._met_later)
            later = self._by_route(provisional, self._at_time_to_infection, self._met_later)
            for route, delay in enumerate((np.eye(self.grid.age_count), self._by_call)):
                stands = self._stands[route]
                mix += (earlier[route] @ delay).mT * self._at_time_since.read(stands[..., :1, :])
                mix += delay[..., :1, :].mT * self._at_time_since.read(later[route] @ stands)
        return mix

    def infected_callable(self, reachable: list[Reachable]) -> Floats:
        """The infected contacts in (6.5): those whom tracers could call, whether or not the app notifies them too."""
        found = np.zeros((1, 1, 1, 1))
        for confirmed in reachable[:1]:
            found = total(confirmed.callable, APP, ROW, COLUMN)
        for provisional in reachable[1:]:
            stands = np.maximum(self._at_time_to_infection.read(self._stands[0][..., :1].mT), 1 - self._met_later)
            found = found + total(provisional.callable * stands, APP, ROW, COLUMN)
        return (1 - self.batch.household_share) * found
