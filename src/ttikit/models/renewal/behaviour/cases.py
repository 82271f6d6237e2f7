"""What a case does of their own accord: isolating and testing on symptoms, and being screened."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.detection import SymptomTest, found_by_screening
from ttikit.models.renewal.numerics.delays import Points, by_then, points_of
from ttikit.models.renewal.numerics.grid import Grid
from ttikit.scenario.schema import Scenario


class Willing(NamedTuple):
    """One choice settles whether a case would isolate on a test, and on screening; the less willing need no test."""

    share: float
    if_tested: float
    if_untested: float
    unscreened: Floats | float  # [period, cell]: the chance of not being in isolation after screening


class Cases:
    """`stay[node, cell]` is the chance that someone who isolates on symptoms at a node is still away in a cell."""

    def __init__(self, scenario: Scenario, grid: Grid, wait: Points) -> None:
        programme = self.programme = scenario.programme
        self.grid, self.test = grid, SymptomTest(scenario, grid, wait)
        self.asks = grid.placed(points_of(programme.onset_to_test))
        self.isolates = grid.placed_exactly(programme.onset_to_isolation)
        self.stay = self._spell(np.zeros(len(grid.nodes)))
        # After a positive test, `isolation_days` count from the result unless symptoms came first.
        self.confirmed_stay = {True: self._spell(np.minimum(grid.nodes, 0)), False: self._spell(grid.nodes)}
        self.away = self.isolates @ self.stay
        negative = self.asks * self.test.negative
        self.released = programme.negative_ends_isolation * negative @ self.test.negative_result @ grid.past
        # Someone who is confirmed by a node takes no later test on symptoms, so no negative frees them.
        self.yet_to_ask = 1 - by_then(self.asks)
        self.freed_by_test = programme.isolation_adherence * self.away * self.released
        self.starts_tracing = (self.asks * self.test.lasting) @ self.test.tracing_starts
        adherence, untested = programme.isolation_adherence, programme.untested_isolation
        self.screened = np.zeros((len(grid.periods), len(grid.nodes)))
        self.willing = self.ignoring_screening = [Willing(1.0, adherence, untested, 1.0)]
        if programme.screening.coverage:
            self.screened = found_by_screening(scenario, grid)
            both = min(adherence, untested)
            self.willing = [
                Willing(adherence, 1.0, both / (adherence or 1), 1 - self.screened @ self.confirmed_stay[True]),
                Willing(1 - adherence, 0.0, (untested - both) / (1 - adherence or 1), 1.0),
            ]
        self.free_without_symptoms = 1 - adherence * self.screened @ self.confirmed_stay[False]
        self.unscreened = 1 - np.cumsum(self.screened, axis=1)

    def _spell(self, counted_from: Floats) -> Floats:
        grid, days = self.grid, self.programme.isolation_days
        stay = grid.past
        if self.programme.daily_dropout:
            stay = stay * np.exp(-np.clip(self.programme.dropout_hazard * (grid.times - grid.nodes[:, None]), 0, 50))
        if days is not None:
            stay = stay * np.clip((counted_from[:, None] + days - grid.nodes[:-1]) / np.diff(grid.nodes), 0, 1)
        return stay

    def free(self, uptake: float) -> Floats:
        """[period, cell]: the chance that a case with symptoms is not away."""
        spared: Floats | float = 0.0
        if self.programme.screening.coverage:
            spared = uptake * self.freed_by_test * self.confirmed_first_and_out(self.screened)
        return floats(
            -spared
            + sum(
                each.share
                * each.unscreened
                * (1 - self.away * (uptake * each.if_tested * (1 - self.released) + (1 - uptake) * each.if_untested))
                for each in self.willing
            )
        )

    def confirmed_first_and_out(self, results: Floats) -> Floats:
        """[..., cell]: of positive `results[..., node]`, those before a test on symptoms, whose isolation is over."""
        return (results * self.yet_to_ask) @ (self.grid.past - self.confirmed_stay[True])

    @property
    def free_awaiting_result(self) -> Floats:
        """[cell]: the same for a test taker who has had no negative result, and has not been found by screening."""
        return 1 - self.programme.isolation_adherence * self.away

    def free_never_traced(self, uptake: float) -> Floats:
        """[period, cell]: the chance of that, and that their own test starts no lasting tracing."""
        programme = self.programme
        tested = self.free_awaiting_result * (1 - self.starts_tracing.sum(axis=1, keepdims=True))
        tested += self.freed_by_test
        return floats(uptake * tested + (1 - uptake) * (1 - programme.untested_isolation * self.away))
