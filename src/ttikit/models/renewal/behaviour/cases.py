"""What a case does of their own accord: isolating and testing on symptoms, and being screened. Section 2."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.detection import SymptomTest, first_positive_screen
from ttikit.models.renewal.numerics.arrays import (
    COLUMN,
    anywhere,
    by_then,
    clipped,
    not_given_up,
    or_one,
    running,
    stacked,
    total,
)
from ttikit.models.renewal.numerics.batch import Batch
from ttikit.models.renewal.numerics.delays import Delays
from ttikit.models.renewal.numerics.grid import Grid


class Willingness(NamedTuple):
    """A term of F₁ in (2.7). One choice settles whether a case would isolate on a test, and on screening."""

    share: Floats | float
    if_tested: Floats | float
    if_untested: Floats | float
    # [period, cell]: U₁, or 1 for those who would not isolate after screening.
    not_isolated_by_screening: Floats | float
    defies_screening: bool = False

    def isolating(self, uptake: Floats) -> Floats:
        """β in (5.5) and (6.3)."""
        return uptake * self.if_tested + (1 - uptake) * self.if_untested


class Cases:
    """Methods that take an `uptake` are for the cases whose chance of testing on symptoms that is."""

    def __init__(self, batch: Batch, grid: Grid, wait: Delays) -> None:
        self.batch, self.grid, self.test = batch, grid, SymptomTest(batch, grid, wait)
        adherence, untested = batch.isolation_adherence, batch.untested_isolation
        self.asks = grid.placed(batch.onset_to_test)  # [node]: Dₜ
        delays = Delays.of([scenario.programme.onset_to_isolation for scenario in batch.scenarios])
        self.isolates = grid.placed_by_transmission(delays)  # [node]: Dᵢ
        self.spell = self._spell(0.0)  # [node, cell]
        self.isolated = self.isolates @ self.spell  # [cell]: H
        # [period, cell]: N (2.3), and αHN.
        results = batch.switches.negative_ends_isolation * self.asks * self.test.negative @ self.test.negative_result
        self.released = running(results[..., :-1])
        self.released_from_isolation = adherence * self.isolated * self.released
        # [node]. Someone who is confirmed by then takes no later test on symptoms, so no negative releases them.
        self.yet_to_ask = 1 - by_then(self.asks)
        self.starts_tracing = (self.asks * self.test.confirming) @ self.test.tracing_starts  # [period, node]: dΛ (2.5)
        self.screened = np.zeros((grid.period_count, grid.node_count))  # [period, node]: dB (2.6)
        self.willingness = self.ignoring_screening = [Willingness(1.0, adherence, untested, 1.0)]
        self.in_community_without_symptoms: Floats | float = 1.0  # [period, cell]: F₀
        if batch.switches.screens:
            self._add_screening()
        self.unscreened = 1 - running(self.screened)  # [period, node]: 1 − B
        self.not_yet_screened = self.unscreened + self.screened / 2  # The same, as seen by a test at that node.

    def _add_screening(self) -> None:
        """(2.6) and (2.7)"""
        batch, grid = self.batch, self.grid
        taken = stacked([first_positive_screen(each, grid.axes(at)) for at, each in enumerate(batch.scenarios)])
        result = Delays.of([each.programme.screening.test_to_result for each in batch.scenarios]).thinned()
        self.screened = taken @ result.moving(grid.nodes)
        adherence, untested = batch.isolation_adherence, batch.untested_isolation
        both, isolated = np.minimum(adherence, untested), self.screened @ self.spell_after_result[True]
        self.willingness = [
            Willingness(adherence, 1.0, both / or_one(adherence), 1 - isolated),
            Willingness(1 - adherence, 0.0, (untested - both) / or_one(1 - adherence), 1.0, defies_screening=True),
        ]
        self.in_community_without_symptoms = 1 - adherence * self.screened @ self.spell_after_result[False]

    def _spell(self, counted_from: Floats | float) -> Floats:
        """K (2.2). [node, cell]: the chance that isolation begun at a node, `counted_from[node, 1]`, still holds."""
        grid, hazard, days = self.grid, self.batch.dropout_hazard, self.batch.isolation_days
        spell = grid.past
        if anywhere(hazard):
            spell = spell * not_given_up(hazard, grid.times - grid.nodes.mT)
        if anywhere(days < math.inf):
            spell = spell * clipped((counted_from + days - grid.nodes[..., :-1]) / np.diff(grid.nodes), 0, 1)
        return spell

    @cached_property
    def spell_after_result(self) -> dict[bool, Floats]:
        """Kₛ (2.7), with symptoms and without: `isolation_days` count from the result unless symptoms came first."""
        nodes = self.grid.nodes.mT
        return {True: self._spell(np.minimum(nodes, 0)), False: self._spell(nodes)}

    def in_community(self, uptake: Floats) -> Floats:
        """F₁ (2.4), or (2.7) with screening. [period, cell]"""
        chance: Floats | float = 0.0
        for each in self.willingness:
            isolating = each.isolating(uptake) - uptake * each.if_tested * self.released
            chance = chance + each.share * each.not_isolated_by_screening * (1 - self.isolated * isolating)
        if self.batch.switches.screens:
            chance = chance - uptake * self.released_from_isolation * self.confirmed_first(self.screened)
        return floats(chance)

    def confirmed_first(self, results: Floats) -> Floats:
        """T (2.8). [period, cell]: those `results[period, node]` before a test on symptoms whose isolation is over."""
        return (results * self.yet_to_ask) @ (self.grid.past - self.spell_after_result[True])

    @cached_property
    def in_community_awaiting_result(self) -> Floats:
        """1 − αH in (4.4). [cell]: for a test taker who has had no negative result, and is not found by screening."""
        return 1 - self.batch.isolation_adherence * self.isolated

    def in_community_unconfirmed(self, uptake: Floats) -> Floats:
        """F°₁ in (4.5). [period, cell]: in the community, and never traced from for good on their own test."""
        tested = self.in_community_awaiting_result * (1 - total(self.starts_tracing, COLUMN))
        untested = 1 - self.batch.untested_isolation * self.isolated
        return uptake * (tested + self.released_from_isolation) + (1 - uptake) * untested
