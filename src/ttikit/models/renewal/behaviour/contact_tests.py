"""A contact's test to release, or their daily tests. Each scenario's arrays are large enough to be worked alone."""

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.detection import chance_positive, first_positive, when_positive
from ttikit.models.renewal.numerics.axes import Axes
from ttikit.models.renewal.numerics.delays import Points
from ttikit.models.renewal.numerics.interpolation import Interpolation
from ttikit.scenario.schema import Scenario


class ContactTests:
    """One scenario's tests of an infected contact, asked for at the ages `asked[notified, turn]`.

    `positive[period, notified, turn]` is the chance that a test is the first to be positive, if all are taken.
    """

    def __init__(self, scenario: Scenario, axes: Axes, asked: Floats, wait: Points) -> None:
        programme, first_detectable = scenario.programme, scenario.pathogen.first_detectable
        sensitivity = programme.contact_test_sensitivity
        sensitivity = programme.test_sensitivity if sensitivity is None else sensitivity
        # A series of tests meets much the same queue each day.
        self._ages, self._asked, self._wait = axes.ages, asked, wait.thinned(3)
        days, chances = self._wait
        # [period, notified, point within the period, wait, turn]
        periods = axes.sub_periods[:, None, :, None, None]
        taken = asked[:, None, None, :] + days[:, None] - periods
        chance = chance_positive(sensitivity, taken, periods, first_detectable, blur=0.1)
        weights = chances[:, None] / (self._wait.share or 1) / periods.shape[2]
        self._first = first_positive(chance * self._wait.share) * weights
        self.positive = self._first.sum(axis=(2, 3))
        self._negative = (1 - chance[..., 0]).mean(axis=2) * chances  # [period, notified, wait]
        taken = when_positive(sensitivity, taken, first_detectable)
        self._at_taken = Interpolation(axes.nodes, taken.reshape(*taken.shape[:2], -1))

    def first_positive_taken(self, due: Floats) -> Floats:
        """The sum in (3.3), without Dᵣ. [period, notified, node]. `due[notified, turn]` is ωⱼ."""
        found = self._first * due[:, None, None, :]
        return self._at_taken.by_row(found.reshape(*found.shape[:2], -1))

    def negative_by(self, result: Points, started: Floats) -> Floats:
        """The mean in (3.4). [period, notified, age]: the chance that a test to release has come back negative."""
        back = [
            Interpolation(self._ages, self._asked + days + result.days).by_row(result.chances)
            for days in self._wait.days
        ]
        return floats(np.einsum("pnw,wna->pna", self._negative, np.stack(back) @ started))
