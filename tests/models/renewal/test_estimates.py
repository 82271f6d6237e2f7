"""Scenarios that are solved together get the answers that they get alone."""

import numpy as np
import pytest
from random_scenarios import random_scenario

from ttikit import InputError, Scenario
from ttikit.models.renewal.estimates import BATCH_SIZE, Estimate, estimate, estimate_each
from ttikit.scenario.baseline import baseline_of

# None of these decides which equations apply, so a batch may hold any mix of them. The ends skip work when alone.
VALUES = {
    "pathogen.r0": [0.5, 1.5, 6],
    "pathogen.asymptomatic_share": [0.1, 0.6],
    "population.distancing.work_from_home": [0, 0.9],
    "programme.test_uptake": [0, 0.5, 1],
    "programme.isolation_adherence": [0, 0.7, 1],
    "programme.quarantine_adherence": [0, 0.6, 1],
    "programme.quarantine_days": [0, 5, 14],
    "programme.app_uptake": [0, 0.5, 1],
    "programme.tracing_coverage": [0, 0.5, 1],
    "programme.daily_dropout": [0, 0.1],
    "programme.lookback_days": [None, 2],
    "programme.household_isolation_effect": [0.5, 1],
    "programme.test_specificity": [0.95, 1],
    "programme.test_to_result": [1.3, 2.1, {"family": "gamma", "mean": 2.2, "sd": 1}],
    "programme.tracing_delay": [0, 2, {"family": "gamma", "mean": 2, "sd": 1}],
    "programme.onset_to_isolation": [0.4, {"family": "gamma", "mean": 1.7, "sd": 1}],
}
QUEUES = {
    "programme.test_capacity": [None, 0, 20_000, 10**7],
    "programme.tracing_capacity": [None, 0, 30_000],
    "programme.max_wait_days": [None, 2],
}


def neighbours(scenario, values, seed, count=8):
    rng = np.random.default_rng(seed)
    return [
        scenario.replace({key: each[rng.integers(len(each))] for key, each in values.items()}) for _ in range(count)
    ]


def numbers(found):
    given = {name: value for name, value in found.summary().items() if value is not None}
    return given | found.leaks | {"untraced": found.averted_untraced}


def assert_as_alone(scenarios, tolerance):
    together = list(estimate_each(scenarios))
    for scenario, found in zip(scenarios, together, strict=True):
        assert found.scenario is scenario
        assert numbers(found) == pytest.approx(numbers(estimate(scenario, baseline_of(scenario))), tolerance, 1e-7)
    assert len({id(found.unlimited._all) for found in together}) < len(scenarios), "none was solved with another"


@pytest.mark.parametrize("seed", range(16))
def test_a_batch_gives_what_each_gives_alone(seed):
    assert_as_alone(neighbours(random_scenario(seed, 0.4), VALUES, seed), 1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_only_the_overloaded_in_a_batch_wait(seed):
    assert_as_alone(neighbours(random_scenario(seed), QUEUES | {"programme.app_uptake": [0, 0.5]}, seed), 1e-4)


def test_unlike_scenarios_keep_their_order_across_batches():
    policies = {"programme.contact_policy": ["quarantine", "monitoring"], "programme.trace_on": ["never", "positive"]}
    assert_as_alone(neighbours(Scenario(), policies | {"pathogen.r0": [1, 2, 3]}, 1, BATCH_SIZE + 3), 1e-6)


def test_an_error_takes_only_its_own_place(tmp_path):
    given, unreadable = InputError("impossible"), Scenario(population={"contacts": str(tmp_path / "missing.csv")})
    first, second, third, last = estimate_each([Scenario(), given, unreadable, Scenario(pathogen={"r0": 3})])
    assert second is given
    assert isinstance(third, InputError)
    assert "missing.csv" in str(third)
    assert isinstance(first, Estimate)
    assert last.r > first.r


def test_starting_near_another_answer_gives_r_to_four_figures():
    scenarios = neighbours(Scenario(), VALUES, 2, 16)
    near = estimate(Scenario(), baseline_of(Scenario()))
    exact = [found.r for found in estimate_each(scenarios)]
    assert [found.r for found in estimate_each(scenarios, near=near)] == pytest.approx(exact, rel=1e-4)
