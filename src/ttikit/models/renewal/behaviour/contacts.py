"""What a case does once told that they are a contact: quarantine, a test to release, or daily tests."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.detection import chance_positive, first_positive, when_positive
from ttikit.models.renewal.numerics.delays import Mixing, Points, delaying, points_of
from ttikit.models.renewal.numerics.grid import Grid
from ttikit.scenario.schema import Scenario

# Within a band of ages at being told, being in quarantine and the time of the result are taken as independent.
_BANDS = 3


class Found(NamedTuple):
    """Those whom a contact's test finds. `results` is [app, band, period, node]; `away` [app, band, period, cell]."""

    results: Floats
    away: Floats


class Response(NamedTuple):
    """`away[app, period, cell]` is the share in quarantine, and `tests` the tests asked for, of all cases."""

    away: Floats | float
    found: Found | None = None
    tests: float = 0.0


class Policy:
    """Its methods take `active[app, told, age]`: the share of cases told at that age who are still taking part."""

    def __init__(self, scenario: Scenario, grid: Grid, wait: Points) -> None:
        programme = self.programme = scenario.programme
        self.grid, ages = grid, grid.ages
        self.in_time = grid.younger_than(programme.quarantine_days)
        # Of those told at a node's own age, half have been by then; but nobody is told before age 0.
        self.started = np.triu(np.ones((len(ages), len(ages))), 1) + np.eye(len(ages)) / 2
        self.started[0, 0] = 1.0
        self.staying = np.exp(-np.clip(programme.dropout_hazard * (ages - ages[:, None]), 0, 50))
        self._staying_from_start = self.started * self.staying
        if programme.tests_contacts:
            self._plan_tests(scenario, wait)

    def _plan_tests(self, scenario: Scenario, wait: Points) -> None:
        programme, grid = self.programme, self.grid
        daily = programme.contact_policy == "daily-testing"
        asked = grid.ages[:, None] + np.arange(programme.daily_testing_days)
        if not daily:
            asked = np.maximum(grid.ages, programme.release_day)[:, None]
        self._at_asked = Mixing(grid.ages, asked)
        self._due = np.exp(-programme.dropout_hazard * (asked - grid.ages[:, None]))
        if not daily:  # Someone who has given up quarantine still takes the test.
            self._due = grid.told_before(programme.quarantine_days)[:, None]
            self._due = self._due * (programme.release_day < programme.quarantine_days)
        sensitivity = programme.contact_test_sensitivity
        sensitivity = programme.test_sensitivity if sensitivity is None else sensitivity
        result = points_of(programme.contact_test_to_result or programme.test_to_result)
        # [period, within it, wait, told, turn]. A series of tests meets much the same queue each day.
        wait = wait.thinned(3)
        periods = grid.sub_periods[:, :, None, None, None]
        swabs = asked + wait.days[:, None, None] - periods
        chance = chance_positive(sensitivity, swabs, periods, scenario.pathogen.first_detectable, blur=0.1)
        weights = (wait.chances / (wait.share or 1))[:, None, None] / periods.shape[1]
        first = first_positive(chance * wait.share) * weights
        self._positive = first.sum(axis=(1, 2))
        self._asks = 1 - np.cumsum(self._positive, axis=-1) + self._positive
        self._result = delaying(grid.nodes, result)
        by_told = np.moveaxis(first, 3, 1)
        self._first = by_told.reshape(-1, *by_told.shape[2:])
        swabs = when_positive(sensitivity, swabs, scenario.pathogen.first_detectable)
        self._swabs = Mixing(grid.nodes, np.moveaxis(swabs, 3, 1).reshape(self._first.shape))
        self._lasting = self._swabs_of(self._due)
        self._bands = np.ones((1, len(grid.ages)))
        if not daily:
            negative = (wait.share - wait.share * chance[..., 0]).mean(axis=1) * weights[:, 0] * periods.shape[1]
            back = [Mixing(grid.ages, asked + days + result.days).by_row(result.chances) for days in wait.days]
            self._unreleased = 1 - np.einsum("pwt,wta->pta", negative, np.stack(back) @ self.started) * self._due
            band = np.arange(len(grid.ages)) * (_BANDS + 1) // len(grid.ages)
            self._bands = floats(np.minimum(band, _BANDS - 1) == np.arange(_BANDS)[:, None])

    def _swabs_of(self, due: Floats) -> Floats:
        """[period, told, node]: when the first positive test is taken, given the chance that each is due."""
        periods = len(self.grid.periods)
        found = self._swabs.by_row(self._first * np.tile(due, (periods, 1))[:, None, None, :])
        return found.reshape(periods, len(due), -1)

    def respond(self, active: Floats, groups: list[Floats]) -> list[Response]:
        """For each share `among[period, told]` of those told. Giving up is applied here, not in `active`."""
        policy = self.programme.contact_policy
        if policy == "monitoring":
            return [Response(0.0) for _ in groups]
        staying = active * self._staying_from_start
        if policy == "quarantine":
            return [Response(self._by_cell(among @ staying)) for among in groups]
        swabs, tests = self._tested(active)
        responses = []
        for among in groups:
            asked = float(self.grid.chances @ (among * tests).sum(axis=1))
            # [app, band, period, node]
            results = np.swapaxes((self._bands * among[:, None, :]) @ swabs, 1, 2) @ self._result
            if policy == "daily-testing":
                responses.append(Response(0.0, Found(results, np.zeros(1)), asked))
                continue
            away = (among[:, None, :] @ (self._unreleased * staying[:, None]))[:, :, 0]
            held = (self._bands[:, None, :] * (among * self.chance_found * self._due[:, 0])) @ staying[:, None]
            responses.append(Response(self._by_cell(away), Found(results, self._by_cell(held)), asked))
        return responses

    def _tested(self, active: Floats) -> tuple[Floats, Floats]:
        """[app, period, told, node]: when the first positive test is taken. And [period, told]: the tests asked for."""
        standing = self._at_asked.read_by_row(active)
        both, swabs = standing.sum(axis=0), self._lasting
        if self.programme.trace_on == "symptoms" and both.shape[1] > 1:  # A negative result may end the series.
            swabs = self._swabs_of(self._due * both / np.maximum(both[:, :1], 1e-30))
        return swabs * standing[:, None, :, :1], (self._asks * (both * self._due)).sum(axis=2)

    @property
    def chance_found(self) -> Floats:
        """[period, told]: by a test to release."""
        return floats(self._positive[:, :, 0])

    def _by_cell(self, by_age: Floats) -> Floats:
        return self.grid.at_age.read_by_row(by_age) * self.in_time

    def still_quarantined(self, active: Floats) -> Floats | float:
        """[period, cell]: the chance of that, for someone who was told earlier and has had no negative result."""
        if self.programme.contact_policy != "test-to-release":
            return 0.0
        told = np.einsum("utt->t", active) @ self.started
        staying = (active.sum(axis=0) * self._staying_from_start).sum(axis=0)
        return self.grid.at_age.read(staying / np.maximum(told, 1e-30)) * self.in_time
