"""What a case does once notified as a contact: quarantine, a test to release, or daily tests. Section 3.

A `mix[app, notified, age]` (3.1) is the share of all cases notified at one age whose notification still stands at
another. Only a negative result calls one off, when tracing starts on symptoms; otherwise the last axis has size 1.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.contact_tests import ContactTests
from ttikit.models.renewal.numerics.arrays import (
    APP,
    COLUMN,
    ROW,
    anywhere,
    before,
    not_given_up,
    of_scenario,
    share_of,
    total,
)
from ttikit.models.renewal.numerics.batch import Batch
from ttikit.models.renewal.numerics.delays import Delays
from ttikit.models.renewal.numerics.grid import Grid
from ttikit.models.renewal.numerics.interpolation import Interpolation

# Within a band of ages at notification, being in quarantine and the time of the result are taken as independent.
_BANDS = 3


def ever_notified(mix: Floats) -> Floats:
    """m (3.1). [app, notified]: whether or not the notification is called off."""
    return mix.mT if mix.shape[-1] == 1 else mix.diagonal(axis1=ROW, axis2=COLUMN)[..., None, :]


class FoundByTests(NamedTuple):
    """Those whom a contact's test finds, as shares of all cases."""

    results: Floats  # [app, band, period, node]: dY
    quarantined: Floats | float  # [app, band, period, cell]

    @property
    def all_results(self) -> Floats:
        """dY (3.3). [app, period, node]"""
        return floats(self.results.sum(axis=2))


class Response(NamedTuple):
    """As shares of all cases."""

    quarantined: Floats | float  # [app, period, cell]: Z
    found: FoundByTests | None = None
    tests: Floats | float = 0.0  # Those asked for.


@cache
def _started(ages: int) -> Floats:
    """1{a ≤ τ} in (3.2). [notified, age]

    Of those notified at an age, half have been by then; but nobody is notified before age 0.
    """
    started = np.triu(np.ones((ages, ages)), 1) + np.eye(ages) / 2
    started[0, 0] = 1.0
    return started


class Policy:
    """Its methods take `taking_part`: the mix, times the share who take part. Giving up is applied here."""

    def __init__(self, batch: Batch, grid: Grid, wait: Delays) -> None:
        self.batch, self.grid, self._name = batch, grid, batch.switches.contact_policy
        self.in_time = grid.younger_than(batch.quarantine_days)  # [period, cell]: 1{τ < Q}
        self._staying = self.started = _started(grid.age_count)  # [notified, age]
        if anywhere(batch.dropout_hazard):
            self._staying = self.started * not_given_up(batch.dropout_hazard, grid.ages - grid.ages.mT)
        if batch.switches.tests_contacts:
            self._plan_tests(wait)

    def _plan_tests(self, wait: Delays) -> None:
        """What (3.3) and (3.4) need that does not depend on the mix."""
        batch, grid, daily = self.batch, self.grid, self._name == "daily-testing"
        # [notified, turn]: tⱼ and ωⱼ.
        if daily:
            asked = grid.ages.mT + np.arange(batch.switches.daily_testing_days)
            self._due = np.exp(-batch.dropout_hazard * (asked - grid.ages.mT))
        else:  # Someone who has given up quarantine still takes the test.
            asked = np.maximum(grid.ages.mT, batch.release_day)
            self._due = grid.notified_before(batch.quarantine_days).mT * batch.release_test_in_time
        self._at_asked = Interpolation(grid.ages, asked)
        programmes = [scenario.programme for scenario in batch.scenarios]
        result = Delays.of([each.contact_test_to_result or each.test_to_result for each in programmes]).thinned()
        self._result = result.moving(grid.nodes)  # [node, node]
        self._series = [
            ContactTests(scenario, grid.axes(at), of_scenario(asked, at), wait[at])
            for at, scenario in enumerate(batch.scenarios)
        ]
        positive = np.array([series.positive for series in self._series])
        self.found_by_first_test = positive[:, None, :, :, 0]  # [period, notified]
        self._asks = 1 - before(positive)  # [period, notified, turn]
        self._taken = self._first_positive_taken(self._due)
        self._bands = np.ones((1, grid.age_count))  # [band, notified]
        if not daily:
            negative = np.array([each.negative_by(result[at], self.started) for at, each in enumerate(self._series)])
            self._unreleased = (1 - negative * self._due)[:, None]  # [1, period, notified, age]
            band = np.arange(grid.age_count) * (_BANDS + 1) // grid.age_count
            self._bands = floats(np.minimum(band, _BANDS - 1) == np.arange(_BANDS)[:, None])
        if not (daily and batch.switches.trace_on == "symptoms"):
            self._series = []  # They are large, and needed again only if a negative result may end a series.

    def _first_positive_taken(self, due: Floats) -> Floats:
        """The sum over tests in (3.3), by when the test is taken. [1, period, notified, node]"""
        each = [series.first_positive_taken(of_scenario(due, at)) for at, series in enumerate(self._series)]
        return np.array(each)[:, None]

    def respond(self, taking_part: Floats, strata: list[Floats]) -> list[Response]:
        """(3.2) to (3.4), for each stratum's share `[period, notified]` of those notified."""
        if self._name == "monitoring":
            return [Response(0.0) for _ in strata]
        if self._name == "quarantine":
            return [Response(self._by_cell(self._still_staying(taking_part, stratum))) for stratum in strata]
        standing = self._at_asked.read(taking_part)  # [app, notified, turn]
        both, taken = total(standing, APP), self._taken
        if self._series:
            taken = self._first_positive_taken(self._due * share_of(both, both[..., :1]))
        tests = (self._asks * (both * self._due)).sum(axis=-1)[:, None]  # [period, notified]
        responses = []
        for stratum in strata:
            asked = self.grid.over_periods(total(stratum * tests, COLUMN))
            tested = self._bands * (stratum * standing[..., :1].mT)[..., None, :]  # [app, period, band, notified]
            results = (tested @ taken).swapaxes(2, 3) @ self._result[:, None]
            if self._name == "daily-testing":
                responses.append(Response(0.0, FoundByTests(results, 0.0), asked))
            else:
                everyone, found = self._awaiting_release(taking_part, stratum)
                responses.append(Response(everyone, FoundByTests(results, found), asked))
        return responses

    def _still_staying(self, taking_part: Floats, stratum: Floats) -> Floats:
        """The integral in (3.2). [app, period, age]"""
        if taking_part.shape[-1] == 1:
            return (stratum * taking_part.mT) @ self._staying
        return stratum @ (taking_part * self._staying)

    def _awaiting_release(self, taking_part: Floats, stratum: Floats) -> tuple[Floats, Floats]:
        """(3.4): all in quarantine [app, period, cell], and those whom the test finds [app, band, period, cell]."""
        staying = (taking_part * self._staying)[:, :, None]
        everyone = (stratum[..., None, :] @ (self._unreleased * staying))[..., 0, :]
        found = (self._bands[:, None, :] * (stratum * self.found_by_first_test * self._due.mT)[:, None]) @ staying
        by_cell = self._by_cell(found.reshape(len(found), -1, *found.shape[-2:]))
        return self._by_cell(everyone), by_cell.reshape(*found.shape[:-1], -1)

    def _by_cell(self, by_age: Floats) -> Floats:
        return self.grid.at_age.read(by_age) * self.in_time

    def still_quarantined(self, mix: Floats) -> Floats | float:
        """ζ (4.3). [period, cell]: for someone who was notified earlier and has had no negative result."""
        if self._name != "test-to-release":
            return 0.0
        notified = total(ever_notified(mix), APP) @ self.started
        return self._by_cell(share_of(total(mix * self._staying, APP, ROW), notified))
