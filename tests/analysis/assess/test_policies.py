"""Questions that a median of the published models gets wrong, by each way of asking them."""

import json
import shutil
from pathlib import Path

import pytest
from policy_choices import CHOICES, QUICK, STRONG, scenario

import ttikit
from ttikit import Scenario
from ttikit.analysis.assess import cross_checks

each_choice = pytest.mark.parametrize(("base", "key", "worse", "better"), CHOICES.values(), ids=CHOICES)


def assessed(*changes):
    return ttikit.assess(scenario(*changes), seed=1)


@each_choice
def test_assess_comparisons_and_sweeps_all_see_the_choice(base, key, worse, better):
    high, low = (assessed(base, {key: value}).summary["r_tti"] for value in (worse, better))
    assert high > low + 0.04
    compared = ttikit.compare(scenario(base, {key: worse}), scenario(base, {key: better}), seed=1)
    change = compared.tables["differences"].set_index("output").loc["r_tti"]
    assert change["difference_lower"] <= change["difference"] == pytest.approx(low - high)
    assert change["difference"] <= change["difference_upper"] < 0
    swept = ttikit.sweep("assess", {key: [worse, better]}, scenario(base), seed=1).tables["sweep"]
    assert swept["r_tti"].tolist() == pytest.approx([high, low])


@pytest.mark.parametrize("name", list(CHOICES)[:4])
def test_solve_and_sensitivity_see_it_and_run_no_other_model(name, monkeypatch):
    base, key, worse, better = CHOICES[name]
    monkeypatch.setattr(cross_checks.registry, "get", only("renewal", cross_checks.registry.get))
    ranked = ttikit.sensitivity("assess", {key: (worse, better)}, scenario(base), samples=4, seed=1).tables[
        "sensitivity"
    ]
    high, low = ranked["output_at_low"][0], ranked["output_at_high"][0]
    assert high > low + 0.04
    value = ttikit.solve("assess", key, {"r_tti": (high + low) / 2}, scenario(base)).summary["value"]
    assert worse < value < better


def only(allowed, get):
    from dataclasses import replace

    def refuse(*_, **__):
        pytest.fail("a model ran that the target does not need")

    return lambda name: get(name) if name == allowed else replace(get(name), run=refuse)


def test_solving_for_risk_runs_the_simulator_alone(monkeypatch):
    monkeypatch.setattr(cross_checks.registry, "get", only("outbreak", cross_checks.registry.get))
    found = ttikit.solve("assess", "programme.test_uptake", {"p_large_outbreak": 0.2}, scenario(), seed=1).summary
    assert 0.6 < found["value"] < 1


def test_with_no_quarantine_tracing_stops_nothing_and_the_published_models_are_set_apart():
    result = assessed({"programme.quarantine_days": 0})
    assert result.summary["averted_tracing"] == pytest.approx(0, abs=1e-6)
    table = result.tables["models"].set_index("model")
    assert table.index[table["complete"]].tolist() == ["outbreak", "renewal"]
    assert set(table["misses"][~table["complete"]]) == {"programme.quarantine_days"}
    assert "Models that miss part of this programme" in str(result)
    levers = set(result.tables["improvements"]["key"])
    assert "programme.quarantine_days" in levers
    assert not levers & {f"programme.{key}" for key in ("tracing_coverage", "app_uptake", "quarantine_adherence")}


def test_daily_testing_trades_days_for_tests_and_the_costs_follow():
    prices = {"costs.per_test": 10, "costs.per_quarantine_day": 50}
    usual, daily = assessed(prices), assessed(prices, {"programme.contact_policy": "daily-testing"})
    assert daily.summary["tests"] > 10 * usual.summary["tests"]
    assert daily.summary["quarantine_person_days"] < usual.summary["quarantine_person_days"] / 5
    assert daily.summary["cost_per_day"] == pytest.approx(
        10 * daily.summary["tests"] + 50 * daily.summary["quarantine_person_days"]
    )
    levers = set(daily.tables["improvements"]["key"])
    assert "programme.daily_testing_days" in levers
    assert "programme.quarantine_days" not in levers


def test_screening_can_bring_r_to_one():
    value = ttikit.solve("assess", "programme.screening.coverage", {"r_tti": 1}).summary["value"]
    simulated = ttikit.run("outbreak", {"programme.screening.coverage": value, "simulation.households": False}, seed=1)
    assert simulated.summary["r_effective"] == pytest.approx(1, abs=0.02)


def test_too_few_calls_leave_r_above_one_and_only_those_made_are_paid_for():
    prices = {"costs.tracer_minutes_per_contact": 15, "costs.tracer_hourly_cost": 20}
    unlimited, short = assessed(STRONG, prices), assessed(STRONG, prices, {"programme.tracing_capacity": 20_000})
    assert unlimited.summary["r_tti"] < 1 < short.summary["r_tti"]
    assert "would grow" in str(short)
    assert short.tables["models"].query("complete")["model"].tolist() == ["renewal"]
    assert short.summary["cost_per_day"] == pytest.approx(20_000 / 4 * 20)
    assert short.tables["improvements"]["key"][0] == "programme.tracing_capacity"
    assert "programme.tracing_capacity" not in set(
        assessed({"programme.tracing_capacity": 10**7}).tables["improvements"]["key"]
    )


def test_everything_that_the_first_release_gave_is_still_filled():
    stored = json.loads((Path(__file__).parents[2] / "frozen" / "result-1-assess.json").read_text())
    result = ttikit.assess(Scenario(**stored["parameters"]), seed=1)
    assert all(result.summary[key] is not None for key, value in stored["summary"].items() if value is not None)
    assert stored["intervals"].keys() <= result.intervals.keys()
    for name, columns in stored["columns"].items():
        assert columns.keys() <= set(result.tables[name]), name
        assert len(result.tables[name]) > 0, name


def test_a_sweep_that_began_with_the_median_of_five_keeps_it(tmp_path):
    path = Path(shutil.copy(Path(__file__).parents[2] / "frozen" / "checkpoint-1-assess.jsonl", tmp_path))
    first = json.loads(path.read_text().splitlines()[1])["summary"]
    result = ttikit.sweep("assess", {"programme.quarantine_days": [14, 0]}, QUICK, checkpoint=path)
    table = result.tables["sweep"]
    assert table["r_tti"][0] == first["r_tti"]
    # Four of the five cannot see the length of quarantine.
    assert table["r_tti"][1] < ttikit.run("renewal", {"programme.quarantine_days": 0}).summary["r_effective"] - 0.1
    assert "growth_rate" not in table
    assert "began with the median" in result.warnings[0]
