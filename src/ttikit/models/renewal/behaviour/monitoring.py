"""Contacts who are watched for symptoms, and made to isolate and test when they fall ill."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.cases import Cases, Willing
from ttikit.models.renewal.behaviour.contacts import Policy
from ttikit.models.renewal.behaviour.detection import as_chances
from ttikit.models.renewal.numerics.delays import Mixing, by_then, points_of, steps


class _Way(NamedTuple):
    """One way to be tested, given the node at which monitoring steps in. That node is the axis `step`."""

    chance: Floats  # [step]
    isolating: tuple[Floats, Floats]  # [step]: the share of them who would have tested anyway, and the rest
    asks: Floats  # [step, node]
    lasting: Floats  # [period, step]
    negative: Floats  # [period, step]
    tracing_starts: Floats  # [step, node]
    released: Floats  # [step, cell]


class Quarantined(NamedTuple):
    """[app, period, cell] each, for watched contacts who are in quarantine too.

    `share` is of all cases with symptoms. `before` and `after` are the chance of being in quarantine, given that
    monitoring has not yet stepped in, or has.
    """

    share: Floats
    before: Floats
    after: Floats


class Monitoring:
    def __init__(self, cases: Cases) -> None:
        self.cases, grid, programme = cases, cases.grid, cases.programme
        self._ill_and_told = Mixing(grid.ages, np.maximum(grid.ages[:, None], grid.periods))
        self._in_time = grid.onset_before(programme.quarantine_days)[:, None] * grid.told_before(
            programme.quarantine_days
        )
        self._in_time *= np.exp(-programme.dropout_hazard * np.maximum(grid.periods[:, None] - grid.ages, 0))
        self._told = Mixing(grid.nodes, grid.ages - grid.periods[:, None])
        self._noticed = np.cumsum(grid.placed(points_of(programme.monitored_onset_to_isolation)))
        self._earlier = np.tril(np.ones((len(grid.nodes),) * 2), -1)
        own_first = self._earlier * cases.isolates
        # [step, cell]: away, for someone who would have isolated anyway.
        self._away = own_first @ cases.stay + (1 - own_first.sum(axis=1, keepdims=True)) * cases.stay
        self._ways: dict[float, list[_Way]] = {}

    def steps_in(self, active: Floats, among: Floats) -> Floats:
        """[app, period, node]: the share of cases with symptoms for whom monitoring steps in then."""
        watched = np.swapaxes(self._ill_and_told.read_by_row(active), 1, 2) * self._in_time * among
        told = np.stack([self._told.by_row(each) for each in watched])
        return steps(np.cumsum(told, axis=-1) * self._noticed)

    def quarantined(self, active: Floats, among: Floats, steps_in: Floats, policy: Policy) -> Quarantined:
        grid = self.cases.grid
        # [app, period, told, age]. The watched were still taking part when they fell ill.
        when_ill = np.swapaxes(self._ill_and_told.read_by_row(active), 1, 2)[..., None]
        watched = (self._in_time * among)[..., None] * policy.started
        since_ill = np.maximum(grid.ages - np.maximum(grid.periods[:, None], grid.ages)[..., None], 0)
        staying = np.exp(-np.minimum(self.cases.programme.dropout_hazard * since_ill, 50))
        told = grid.at_age.read_by_row((watched * when_ill).sum(axis=2))
        still = (watched * staying * np.minimum(active[:, None], when_ill)).sum(axis=2)
        share, stepped_in = grid.at_age.read_by_row(still) * policy.in_time, steps_in @ grid.past
        after = share / np.maximum(np.maximum(told, stepped_in), 1e-30)
        waiting = np.maximum(steps_in.sum(axis=-1, keepdims=True) - stepped_in, 1e-30)
        return Quarantined(share, np.clip((share - after * stepped_in) / waiting, 0, 1), after)

    def _outside(self, steps_in: Floats, chance: Floats, quarantined: Quarantined | None) -> Floats:
        """[app, period, cell]: `chance[step, cell]` of not being in isolation, with not being in quarantine either."""
        if quarantined is None:
            return steps_in @ chance
        after = steps_in @ (chance * self.cases.grid.past)
        return floats((steps_in @ chance - after) * (1 - quarantined.before) + after * (1 - quarantined.after))

    def tracing_starts(self, steps_in: Floats, uptake: float) -> Floats:
        """[period, node], for tracing that lasts."""
        return floats(sum((steps_in * way.lasting) @ way.tracing_starts for way in self._ways_for(uptake)))

    def asks(self, steps_in: Floats, uptake: float) -> Floats:
        """[period, node]: when they ask for their one test."""
        return floats(sum((steps_in * way.chance) @ way.asks for way in self._ways_for(uptake)))

    def _ways_for(self, uptake: float) -> list[_Way]:
        if uptake not in self._ways:
            test, own = self.cases.test, self._earlier * self.cases.asks
            sooner = uptake * own.sum(axis=1)
            later = np.maximum(1 - sooner, 1e-30)
            self._ways[uptake] = [
                _Way(
                    chance,
                    (tester, 1 - tester),
                    asks,
                    chance * (test.lasting @ asks.T),
                    chance * (test.negative @ asks.T),
                    as_chances(asks * (self.cases.grid.chances @ test.lasting)) @ test.tracing_starts,
                    as_chances(asks * (self.cases.grid.chances @ test.negative))
                    @ test.negative_result
                    @ self.cases.grid.past,
                )
                for chance, tester, asks in (
                    (sooner, np.ones(len(own)), as_chances(own)),
                    (1 - sooner, np.clip((uptake - sooner) / later, 0, 1), np.eye(len(own))),
                )
            ]
        return self._ways[uptake]

    def _away_if(self, way: _Way, if_tested: float, if_untested: float) -> Floats:
        anyway = (way.isolating[0] * if_tested + way.isolating[1] * if_untested)[:, None]
        return floats(anyway * self._away + (1 - anyway) * self.cases.stay)

    def free(self, steps_in: Floats, uptake: float, willing: list[Willing], quarantined: Quarantined | None) -> Floats:
        """[app, period, cell]: the share of cases with symptoms who are watched, and not away."""
        free: Floats | float = 0.0
        for way in self._ways_for(uptake):
            for each in willing:
                away = self._away_if(way, each.if_tested, each.if_untested)
                out = self._outside(steps_in * way.chance, 1 - away, quarantined)
                if self.cases.programme.negative_ends_isolation:
                    # Someone whom screening has confirmed takes no test. If willing, they are away already.
                    tested = 1.0 if each.if_tested else 1 - by_then(self.cases.screened)
                    out += self._outside(steps_in * way.negative * tested, away * way.released, quarantined)
                free = free + each.share * each.unscreened * out
        return floats(free)

    def traced(
        self,
        steps_in: Floats,
        uptake: float,
        weight: Floats,
        confined: bool,
        lasting: bool,
        quarantined: Quarantined | None,
    ) -> Floats:
        """[app, cell, node]: their infections, by when their own test starts lasting or provisional tracing."""
        programme, found = self.cases.programme, []
        for way in self._ways_for(uptake):
            away = self._away_if(way, programme.isolation_adherence, programme.untested_isolation).T
            chance, starts = (way.lasting, way.tracing_starts) if lasting else (way.negative, way.asks)
            if confined and quarantined:
                before, after = (
                    np.swapaxes(weight * (1 - part), 1, 2) @ (steps_in * chance)
                    for part in (quarantined.before, quarantined.after)
                )
                caused = before + (after - before) * self.cases.grid.past.T
            else:
                caused = weight.T @ (steps_in * chance)
            found.append((caused * (1 - confined * away)) @ starts)
        return floats(sum(found))
