"""Contacts who are checked for symptoms, and made to isolate and test when they fall ill.

Here the axis `step` is the node at which monitoring steps in, and `steps_in[app, period, step]` is dM (3.5).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.cases import Cases, Willingness
from ttikit.models.renewal.behaviour.contacts import Policy
from ttikit.models.renewal.numerics.arrays import (
    COLUMN,
    ROW,
    as_chances,
    clipped,
    not_given_up,
    running,
    share_of,
    steps,
    total,
)
from ttikit.models.renewal.numerics.interpolation import Interpolation


class AlsoQuarantined(NamedTuple):
    """[app, period, cell] each, for monitored contacts who are in quarantine too.

    `share` is of all cases with symptoms. `before` and `after` are the chance of being in quarantine, given that
    monitoring has not yet stepped in, or has.
    """

    share: Floats
    before: Floats
    after: Floats


class Monitoring:
    """Who is monitored, and when. Its methods take a stratum's share `[period, notified]` of those notified."""

    def __init__(self, cases: Cases, policy: Policy) -> None:
        batch, grid = cases.batch, cases.grid
        self._grid, self._policy, self._hazard = grid, policy, batch.dropout_hazard
        self._ill_and_notified = np.maximum(grid.periods, grid.ages)  # [period, notified], as an age
        self._at_ill = Interpolation(grid.ages, self._ill_and_notified.mT)
        in_time = grid.onset_before(batch.quarantine_days) * grid.notified_before(batch.quarantine_days)
        self._in_time = in_time * np.exp(-self._hazard * (self._ill_and_notified - grid.ages))  # [period, notified]
        self._noticed = running(grid.placed(batch.monitored_onset_to_isolation))  # [node]

    def steps_in(self, taking_part: Floats, stratum: Floats) -> Floats:
        """dM (3.5). [app, period, step], as a share of all cases with symptoms."""
        monitored = self._at_ill.read(taking_part).mT * self._in_time * stratum
        return steps(running(self._grid.ages_from_onset.by_row(monitored)) * self._noticed)

    @cached_property
    def _staying_since_ill(self) -> Floats:
        """For (3.6). [1, period, notified, age]. The monitored were still taking part when they fell ill."""
        since_ill = self._grid.ages[..., None, :] - self._ill_and_notified[..., None]
        return self._policy.started * not_given_up(self._hazard[..., None], since_ill)

    def also_quarantined(self, taking_part: Floats, stratum: Floats, steps_in: Floats) -> AlsoQuarantined:
        """The chances by which `check_quarantined` multiplies (3.6)."""
        grid, in_time, when_ill = self._grid, self._in_time * stratum, self._at_ill.read(taking_part).mT
        notified = grid.at_age.read((in_time * when_ill) @ self._policy.started)
        standing = in_time[..., None] * np.minimum(taking_part[:, :, None], when_ill[..., None])
        share = grid.at_age.read((standing * self._staying_since_ill).sum(axis=ROW)) * self._policy.in_time
        stepped_in = running(steps_in[..., :-1])
        after = share_of(share, np.maximum(notified, stepped_in))
        before = share_of(share - after * stepped_in, total(steps_in, COLUMN) - stepped_in)
        return AlsoQuarantined(share, clipped(before, 0, 1), after)


class _Way(NamedTuple):
    """One way to be tested: before monitoring steps in, of their own accord, or when it does."""

    chance: Floats  # [step]
    would_have_tested: Floats  # [step, 1]: the share of them
    asks: Floats  # [step, node]
    confirming: Floats  # [period, step]
    negative: Floats  # [period, step]
    tracing_starts: Floats  # [step, node]
    released: Floats  # [step, cell]


class MonitoredCases:
    """What the monitored do, in the stratum whose chance of testing of their own accord is `uptake`."""

    def __init__(self, cases: Cases, uptake: Floats) -> None:
        self._cases, grid, test = cases, cases.grid, cases.test
        earlier = np.tri(grid.node_count, k=-1)
        own_isolation, own_test = earlier * cases.isolates, earlier * cases.asks  # [step, node]
        # [step, cell]: isolated, for someone who would have isolated anyway.
        self._isolated_anyway = own_isolation @ cases.spell + (1 - total(own_isolation, COLUMN)) * cases.spell
        sooner = uptake * total(own_test, COLUMN)
        self._ways = [
            _Way(
                chance.mT,
                would_have_tested,
                asks,
                chance.mT * (test.confirming @ asks.mT),
                chance.mT * (test.negative @ asks.mT),
                as_chances(asks * grid.over_periods(test.confirming)) @ test.tracing_starts,
                as_chances(asks * grid.over_periods(test.negative)) @ test.negative_result @ grid.past,
            )
            for chance, would_have_tested, asks in (
                (sooner, np.ones(1), as_chances(own_test)),
                (1 - sooner, clipped(share_of(uptake - sooner, 1 - sooner), 0, 1), np.eye(grid.node_count)),
            )
        ]

    def tracing_starts(self, steps_in: Floats) -> Floats:
        """Λ (2.5) for the monitored. [period, node], for confirmed tracing."""
        return floats(sum((steps_in * way.confirming) @ way.tracing_starts for way in self._ways))

    def asks(self, steps_in: Floats) -> Floats:
        """[period, node]: when they ask for their one test in (3.6)."""
        return floats(sum((steps_in * way.chance) @ way.asks for way in self._ways))

    def _isolated(self, way: _Way, willingness: Willingness) -> Floats:
        """E K(y*, x; 0) in (3.6). [step, cell]"""
        anyway = willingness.isolating(way.would_have_tested)
        return anyway * self._isolated_anyway + (1 - anyway) * self._cases.spell

    def _not_quarantined(self, steps_in: Floats, chance: Floats, quarantined: AlsoQuarantined | None) -> Floats:
        """For (3.6). [app, period, cell]: `chance[step, cell]` of not being isolated, nor in quarantine either."""
        if quarantined is None:
            return steps_in @ chance
        after = steps_in @ (chance * self._cases.grid.past)
        return (steps_in @ chance - after) * (1 - quarantined.before) + after * (1 - quarantined.after)

    def in_community(
        self, steps_in: Floats, willingness: list[Willingness], quarantined: AlsoQuarantined | None
    ) -> Floats:
        """V (3.6). [app, period, cell]: the share of cases with symptoms who are monitored, and in the community."""
        found: Floats | float = 0.0
        for way in self._ways:
            for each in willingness:
                isolated = self._isolated(way, each)
                share = self._not_quarantined(steps_in * way.chance, 1 - isolated, quarantined)
                if self._cases.batch.switches.negative_ends_isolation:
                    # Someone whom screening has confirmed takes no test. If they heed it, they are isolated already.
                    tested = self._cases.not_yet_screened if each.defies_screening else 1.0
                    negative = steps_in * way.negative * tested
                    share = share + self._not_quarantined(negative, isolated * way.released, quarantined)
                found = found + each.share * each.not_isolated_by_screening * share
        return floats(found)

    def infections(
        self, steps_in: Floats, weight: Floats, confined: bool, confirmed: bool, quarantined: AlsoQuarantined | None
    ) -> Floats:
        """Their part of (4.4). [app, cell, node], by when their own test starts confirmed or provisional tracing."""
        found = []
        for way in self._ways:
            chance, starts = (way.confirming, way.tracing_starts) if confirmed else (way.negative, way.asks)
            if confined and quarantined:
                before = (weight * (1 - quarantined.before)).mT @ (steps_in * chance)
                after = (weight * (1 - quarantined.after)).mT @ (steps_in * chance)
                caused = before + (after - before) * self._cases.grid.past.T
            else:
                caused = weight.mT @ (steps_in * chance)
            if confined:
                caused = caused * (1 - self._isolated(way, self._cases.ignoring_screening[0]).mT)
            found.append(caused @ starts)
        return floats(sum(found))
