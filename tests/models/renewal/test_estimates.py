"""Scenarios that are solved together get the answers that they get alone."""

import numpy as np
import pytest
from random_scenarios import random_scenario

from ttikit import InputError, Scenario
from ttikit.models.renewal import solution
from ttikit.models.renewal.estimates import BATCH_SIZE, Estimate, estimate, estimate_each
from ttikit.models.renewal.numerics.fixed_point import fixed_point
from ttikit.models.renewal.steady_state.growth import steady_state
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


@pytest.mark.parametrize("pathogen", ["sars-cov-2", "ebola", "measles"])
@pytest.mark.parametrize("key", ["test_uptake", "test_sensitivity", "tracing_coverage"])
def test_work_that_is_nothing_alone_is_nothing_in_a_batch(pathogen, key):
    scenarios = [Scenario().replace({"pathogen.preset": pathogen, f"programme.{key}": share}) for share in (0, 0.5)]
    together, alone = next(estimate_each(scenarios)).summary(), next(estimate_each(scenarios[:1])).summary()
    nothing = {name: value for name, value in alone.items() if not value}
    assert nothing["manual_traces"] == 0
    assert {name: together[name] for name in nothing} == nothing


def test_batches_are_smaller_where_contacts_are_tested_whichever_comes_first():
    scenarios = [Scenario(), *[Scenario(programme={"contact_policy": "daily-testing"})] * 12]
    assert max(found.unlimited._all.batch.size for found in estimate_each(scenarios)) == 8


def test_a_scenario_that_never_settles_is_refused_alone(monkeypatch):
    def second_unsettled(*arguments):
        steady, settled = steady_state(*arguments)
        return steady, settled & (np.arange(len(settled)) != 1)

    monkeypatch.setattr(solution, "steady_state", second_unsettled)
    first, second, third = estimate_each([Scenario(pathogen={"r0": r0}) for r0 in (1, 2, 3)])
    assert "no steady growth" in str(second)
    assert first.r < third.r


def test_a_step_with_no_fixed_point_leaves_its_neighbour_to_settle():
    seen = []

    def step(guess):
        seen.append(guess[0, 0])
        return np.array([np.cos(guess[0]), guess[1] + 1])

    assert fixed_point(step, np.zeros((2, 1)), 1e-9).tolist() == [True, False]
    assert seen[-1] == pytest.approx(np.cos(seen[-1]), abs=1e-9)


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
