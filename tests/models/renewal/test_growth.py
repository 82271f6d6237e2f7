import math

import numpy as np
import pytest

from ttikit.models.renewal.steady_state.growth import growth_rate


@pytest.mark.parametrize("days", [2, 10, 30])
@pytest.mark.parametrize("each", [0.25, 1.5])
def test_the_growth_rate_does_not_depend_on_the_first_guess(days, each):
    # With `each` infections at one age and at twice that, Euler-Lotka is a quadratic in exp(-r × days).
    exact = -math.log((math.sqrt(1 + 4 / each) - 1) / 2) / days
    infections, ages = np.full((1, 2), each), np.array([[days, 2.0 * days]])
    for miss in np.geomspace(1e-9, 1, 200):
        assert growth_rate(infections, ages, exact + miss).item() == pytest.approx(exact, rel=0, abs=1e-13)
