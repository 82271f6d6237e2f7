"""The weeks ahead, against closed forms and the simulator."""

import numpy as np
import pytest
from random_scenarios import random_scenario
from scipy.optimize import brentq

import ttikit
from ttikit import Scenario
from ttikit.models import renewal
from ttikit.models.outbreak import simulator
from ttikit.models.outbreak.engine import state
from ttikit.models.outbreak.pilot import calibrated_rules
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.starting_scenarios import starting_scenario

HUGE = {"population.size": 10**10, "population.daily_infections": 1, "population.daily_background_illness": 0}
ARMS = {
    "no programme": {"programme.test_uptake": 0, "programme.untested_isolation": 0, "programme.screening.coverage": 0},
    "isolation alone": {"programme.trace_on": "never"},
    "all but the calls": {"programme.tracing_coverage": 0},
    "whole programme": {},
}


def arm(result, name="whole programme"):
    table = result.tables["outlook"]
    return table[table["arm"] == name].set_index("day")


@pytest.mark.parametrize("seed", range(8))
def test_in_a_huge_population_each_arm_is_its_own_exponential(seed):
    scenario = random_scenario(seed).replace(HUGE | {"simulation.weeks": 3})
    result, totals = renewal.run(scenario), {}
    for name, changes in ARMS.items():
        alone = renewal.run(scenario.replace(changes)).summary
        growth, table = alone["growth_rate"], arm(result, name)
        assert table["infections"].to_numpy() == pytest.approx(np.exp(growth * table.index), rel=2e-3)
        totals[name] = np.expm1(21 * growth) / growth
    assert table["calls"][0] == pytest.approx(result.summary["manual_traces"])
    for key, name in zip(("", "_by_tracing", "_by_calls"), ARMS, strict=False):
        expected = totals[name] - totals["whole programme"]
        assert result.summary[f"infections_averted{key}"] == pytest.approx(expected, abs=2e-3 * totals[name])


@pytest.mark.parametrize(("pathogen", "immune"), [("sars-cov-2", 0), ("sars-cov-2-omicron", 0.3), ("measles", 0.5)])
def test_over_a_long_period_it_meets_the_final_size_equation(pathogen, immune):
    place = {"population.size": 10**7, "population.immune_share": immune, "simulation.weeks": 150}
    value = renewal.run(Scenario().replace(HUGE | place | {"pathogen.preset": pathogen})).summary
    for r, infected in (
        (value["r_effective"], value["infections"]),
        (value["r_before"], value["infections"] + value["infections_averted"]),
    ):
        share = brentq(lambda z, r=r: z - 1 + np.exp(-r * z), 1e-6, 1)
        assert infected / (10**7 * (1 - immune)) == pytest.approx(share, rel=0.005)


GROWING = {
    "pathogen.dispersion": 10,
    "population.daily_background_illness": 0,
    "population.size": 3_000_000,
    "programme.tracing_coverage": 0.9,
    "programme.quarantine_adherence": 0.9,
    "programme.app_uptake": 0,
    "programme.contacts_per_case": 6,
    "simulation.households": False,
    "simulation.initial_cases": 600,
    "simulation.max_cases": 10**6,
    "simulation.max_days": 95,
}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"programme.tracing_capacity": 700},
        {"programme.tracers": 30, "programme.max_wait_days": 3},
        {"programme.test_capacity": 130},
        {"population.size": 30_000, "programme.quarantine_days": 0},
    ],
    ids=str,
)
def test_it_follows_the_simulators_mean(changes):
    """From day 30, when the simulation has forgotten its start and no queue has formed."""
    scenario = Scenario().replace(GROWING | changes | {"population.daily_infections": 100})
    rules, counts = calibrated_rules(scenario, baseline_of(scenario)), np.zeros(96)
    for outbreak in range(24):
        counts += np.bincount(simulator.cases_of(rules, 1, outbreak)["infection"].astype(int), minlength=96) / 24
    start = {"population.daily_infections": counts[27:33].mean()}
    start["population.immune_share"] = counts[:30].sum() / scenario.population.size
    result = renewal.run(scenario.replace(start))
    assert result.summary["infections"] == pytest.approx(counts[30:86].sum(), rel=0.08)
    if scenario.programme.is_limited:
        assert 0 < result.summary["overwhelmed_on_day"] < 40
        ample = renewal.run(Scenario().replace(GROWING | start)).summary["infections"]
        assert result.summary["infections"] > 1.03 * ample


def test_a_programme_that_copes_today_is_overwhelmed_on_the_day_that_demand_reaches_capacity():
    scenario = Scenario().replace(HUGE | {"population.daily_infections": 100})
    today = renewal.run(scenario).summary
    result = renewal.run(scenario.replace({"programme.tracing_capacity": round(2 * today["manual_traces"])}))
    day = result.summary["overwhelmed_on_day"]
    assert day == pytest.approx(np.log(2) / today["growth_rate"] + 0.5, abs=0.6)
    assert (result.summary["r_effective"], today["overwhelmed_on_day"]) == (today["r_effective"], None)
    assert arm(result)["backlog"][day - 1] == 0 < arm(result)["backlog"][day + 1]


def test_a_late_start_begins_as_no_programme_and_ends_at_the_programmes_pace():
    late = {"programme.start_day": 21, "simulation.weeks": 12}
    result = renewal.run(Scenario().replace(HUGE | late))
    whole, idle = arm(result)["infections"], arm(result, "no programme")["infections"]
    assert whole[:19].to_numpy() == pytest.approx(idle[:19].to_numpy(), rel=0.01)
    assert np.log(whole[84] / whole[70]) / 14 == pytest.approx(result.summary["growth_rate"], abs=1e-3)


def test_admissions_are_a_share_of_cases_with_symptoms():
    value = renewal.run(Scenario().replace(HUGE | {"pathogen.admission_share": 0.1})).summary
    assert value["admissions_averted_by_calls"] == pytest.approx(0.069 * value["infections_averted_by_calls"])


def test_screening_counts_once_there_is_a_population():
    screened = {"programme.screening.coverage": 0.35, "programme.test_specificity": 0.99}
    without, sized = (renewal.run(Scenario().replace(screened | more)) for more in ({}, {"population.size": 10**7}))
    assert sized.summary["tests"] - without.summary["tests"] == pytest.approx(10**7 * 0.35 / 7)
    assert sized.summary["interviews"] - without.summary["interviews"] == pytest.approx(5000)
    assert (len(without.warnings), sized.warnings) == (1, ())


SCHOOL = {
    "population.closed_setting": True,
    "population.size": 800,
    "population.immune_share": 0.88,
    "simulation.outbreaks": 2000,
}


def school(**programme):
    changes = SCHOOL | {f"programme.{key}": value for key, value in programme.items()}
    scenario = starting_scenario("measles").replace(changes)
    return scenario, ttikit.run("outbreak", scenario, seed=1)


def test_in_a_school_an_unchecked_outbreak_follows_a_chain_binomial():
    _, result = school(test_uptake=0, untested_isolation=0)
    rng, left, infectious = np.random.default_rng(1), np.full(20_000, 94), np.full(20_000, 2)
    while infectious.any():
        infectious = rng.binomial(left, 1 - np.exp(-15 * 0.12 * rng.gamma(np.maximum(infectious, 1e-9)) / 96))
        left -= infectious
    sizes = result.tables["cluster"].set_index("quantity").loc["cluster_final_size"]
    assert result.summary["large_outbreak_cases"] == 20
    assert result.summary["p_large_outbreak"] == pytest.approx((96 - left >= 20).mean(), abs=0.03)
    assert sizes["mean"] == pytest.approx((96 - left).mean(), rel=0.04)


def test_nobody_in_a_school_is_counted_twice_and_the_uninfected_are_protected():
    everyone = {"contacts_per_case": 5000, "tracing_coverage": 1, "quarantine_adherence": 1}
    vaccine = {"coverage": 1, "efficacy": 1, "window_days": 30}
    scenario, result = school(**everyone, prophylaxis=vaccine)
    sample = simulator.simulate(calibrated_rules(scenario, baseline_of(scenario)), 500, 1, 1).sample
    assert np.quantile(sample[:, state.PEAK_FOLLOW_UP], 0.99) <= 96 * 1.05
    assert 85 < result.summary["cluster_doses"] <= 96
    for measure in ({}, {"prophylaxis": vaccine | {"window_days": 3}, "quarantine_days": 0}):
        few, many = (school(**everyone | measure | {"contacts_per_case": named})[1] for named in (3, 800))
        means = [each.tables["cluster"]["mean"][1] for each in (few, many)]
        assert means[1] < 0.95 * means[0]
