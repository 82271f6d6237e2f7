import math
import subprocess
import sys

import numpy as np
import pytest
from random_scenarios import random_scenario

import ttikit
from ttikit import InputError, Scenario
from ttikit.models import renewal
from ttikit.models.renewal.numerics.axes import axes_of
from ttikit.models.renewal.numerics.batch import Batch
from ttikit.models.renewal.solution import solve
from ttikit.models.renewal.workload.queues import waits
from ttikit.scenario.baseline import baseline_of

A = {"pathogen.r0": 1.8}
B = {
    "pathogen.r0": 2.7,
    "pathogen.incubation": {"family": "gamma", "shape": 2, "scale": 5},
    "pathogen.onset_to_transmission": {"family": "gamma", "shape": 2, "scale": 2},
    "pathogen.asymptomatic_share": 0,
    "programme.quarantine_days": 21,
}
many = pytest.mark.parametrize("seed", range(24))


def summary(scenario=None, **programme):
    return renewal.run((scenario or Scenario()).replace({f"programme.{k}": v for k, v in programme.items()})).summary


def r_of(scenario=None, **programme):
    return summary(scenario, **programme)["r_effective"]


@pytest.fixture(scope="module")
def nobody_at_home(tmp_path_factory):
    survey = tmp_path_factory.mktemp("survey") / "survey.csv"
    survey.write_text("age,home,work,other\n30,0,4,1\n9,0,10,2\n")
    return Scenario(population={"contacts": str(survey), "distancing": "none"})


@pytest.mark.parametrize(
    ("changes", "a", "b"),
    [
        ({}, 1.300, 1.223),
        ({"tracing_coverage": 0, "app_uptake": 0}, 1.457, 1.373),
        ({"contact_policy": "monitoring"}, 1.397, 1.231),
        ({"contact_test_uptake": 1}, 1.276, 1.151),
        ({"interview_share": 0.5}, 1.362, 1.285),
        ({"trace_later_contacts": False}, 1.312, 1.288),
        ({"negative_ends_isolation": False}, 1.290, 1.176),
    ],
)
def test_values_worked_by_a_third_method(nobody_at_home, changes, a, b):
    found = [summary(nobody_at_home.replace(pathogen), **changes) for pathogen in (A, B)]
    assert [each["r_effective"] for each in found] == pytest.approx([a, b], abs=0.004)
    if not changes:
        assert [each["growth_rate"] for each in found] == pytest.approx([0.0476, 0.0149], abs=0.0005)


def assert_agrees_with_outbreak(scenario):
    ours, simulated = renewal.run(scenario).summary, ttikit.run("outbreak", scenario, seed=1).summary
    assert ours["r_effective"] == pytest.approx(simulated["r_before"] * (1 - simulated["averted"]), rel=0.01, abs=0.01)
    if ours["r_effective"] < 1:  # The first cases, whom nobody traces, are then much of the simulated work.
        return
    days = simulated["quarantine_person_days_per_case"] + simulated["isolation_person_days_per_case"]
    per_case = {name: simulated[f"{name}_per_case"] for name in ("tests", "manual_traces", "interviews", "doses")}
    for name, expected in (
        per_case | {"quarantine_person_days": days, "under_follow_up": simulated["follow_up_days_per_case"]}
    ).items():
        assert ours[name] / scenario.population.daily_infections == pytest.approx(expected, rel=0.05, abs=0.01), name


@many
def test_it_agrees_with_outbreak_on_random_scenarios(seed):
    assert_agrees_with_outbreak(random_scenario(seed))


@pytest.mark.parametrize(
    "programme",
    [
        {},
        {"trace_on": "symptoms"},
        {"test_sensitivity": "pcr"},
        {"test_specificity": 0.95},
        {"contact_policy": "test-to-release"},
        {"contact_policy": "daily-testing"},
        {"contact_policy": "monitoring"},
        {"quarantine_days": 5},
        {"check_quarantined": True, "quarantine_days": 5},
        {"check_quarantined": True, "daily_dropout": 0.1, "test_sensitivity": 0.5, "suspect_isolation_days": 3},
        {"contact_test_uptake": 1},
        {"negative_ends_isolation": False, "test_sensitivity": 0.6},
        {"interview_share": 0.5},
        {"contacts_per_case": 3},
        {"trace_later_contacts": False},
        {"lookback_days": 1},
        {"isolation_days": 3},
        {"daily_dropout": 0.15},
        {"household_isolation_effect": 0.2},
        {"screening": {"coverage": 0.3, "sensitivity": 0.7}},
        {"prophylaxis": {"coverage": 0.8, "window_days": 4}, "quarantine_days": 0},
        {"prophylaxis": {"coverage": 0.6}, "contact_policy": "monitoring", "household_isolation_effect": 0.3},
        {"prophylaxis": {"coverage": 0.6, "window_days": 9}, "contact_policy": "daily-testing", "app_uptake": 0},
    ],
    ids=str,
)
def test_it_agrees_with_outbreak_on_each_key_alone(programme):
    simulation = {"households": False, "outbreaks": 30, "initial_cases": 100, "max_cases": 12_000}
    assert_agrees_with_outbreak(Scenario(pathogen={"dispersion": 5}, programme=programme, simulation=simulation))


@many
def test_isolation_alone_matches_the_closed_form(seed):
    perfect = {"programme.trace_on": "never", "programme.test_sensitivity": 1}
    scenario = random_scenario(seed, share_of_features=0).replace(perfect)
    programme, pathogen = scenario.programme, scenario.pathogen
    stopped = pathogen.symptomatic_transmission_share * programme.isolating_share
    stopped *= pathogen.timing.after_delay(programme.onset_to_isolation.distribution)
    assert r_of(scenario) == pytest.approx(baseline_of(scenario).r_before * (1 - stopped), rel=0.001)


@many
def test_halving_the_grid_changes_little(seed):
    scenario = random_scenario(seed)
    batch = Batch([scenario], [baseline_of(scenario)])
    usual, fine = (solve(batch, [axes_of(scenario, fineness)])[0].r for fineness in (1, 2))
    assert usual == pytest.approx(fine, rel=0.002)


@many
def test_quarantine_of_no_length_is_no_tracing_and_longer_is_never_worse(seed):
    policy = ("quarantine", "monitoring")[seed % 2]
    scenario = random_scenario(seed).replace(
        {"programme.contact_policy": policy, "programme.contact_test_uptake": None}
    )
    by_length = [summary(scenario, quarantine_days=days) for days in (0, 2, 5, 5.5, 10, 30)]
    assert by_length[0]["r_effective"] == pytest.approx(r_of(scenario, trace_on="never"), abs=1e-6)
    assert by_length[0]["under_follow_up"] == 0
    if policy == "quarantine":
        assert np.all(np.diff([each["r_effective"] for each in by_length]) <= 1e-6)
        assert np.all(np.diff([each["quarantine_person_days"] for each in by_length]) >= 0)


@many
def test_the_leaks_sum_to_r(seed):
    result = renewal.run(random_scenario(seed))
    assert result.tables["leaks"]["r"].sum() == pytest.approx(result.summary["r_effective"])
    assert result.tables["leaks"]["r"].min() >= 0


def test_leaks_by_hand():
    leaks = renewal.run(Scenario(programme={"trace_on": "never"})).tables["leaks"].set_index("part")["r"]
    pathogen, r = Scenario().pathogen, baseline_of(Scenario()).r_before
    ill, early = pathogen.symptomatic_transmission_share, pathogen.timing.presymptomatic_share
    assert leaks["never had symptoms"] == pytest.approx(r * (1 - ill))
    assert leaks["before symptoms"] == pytest.approx(r * ill * early, rel=0.002)
    assert leaks["never isolated despite symptoms"] == pytest.approx(r * ill * (1 - early) * 0.44, rel=0.002)


@many
def test_a_test_that_cannot_detect_incubation_never_beats_quarantine(seed):
    blind = {"pathogen.detectable_from": 0, "programme.test_uptake": 1, "programme.test_sensitivity": 1}
    scenario = random_scenario(seed, share_of_features=0).replace(
        blind | {"pathogen.asymptomatic_share": 0, "programme.onset_to_test": 0}
    )
    assert r_of(scenario, contact_policy="test-to-release", isolation_adherence=1, onset_to_isolation=0) >= (
        r_of(scenario, contact_policy="quarantine", isolation_adherence=1, onset_to_isolation=0)
        - 1e-4  # Their grids differ.
    )


def test_the_growth_rate_solves_the_euler_lotka_equation():
    pathogen = {"r0": 2, "incubation": 3, "onset_to_transmission": {"family": "gamma", "shape": 2, "scale": 1.5}}
    idle = {"test_uptake": 0, "untested_isolation": 0}
    found = summary(Scenario(pathogen=pathogen, population={"distancing": "none"}), **idle)
    growth = found["growth_rate"]
    assert 2 * math.exp(-3 * growth) / (1 + 1.5 * growth) ** 2 == pytest.approx(1, abs=0.002)
    assert (found["doubling_days"], found["generation_interval"]) == pytest.approx((math.log(2) / growth, 6), rel=0.005)


@pytest.mark.parametrize("r0", [1e-6, 0.3, 100])
def test_a_heavy_tail_still_has_a_growth_rate(r0):
    found = summary(Scenario(pathogen={"r0": r0, "incubation": {"family": "lognormal", "meanlog": 1.5, "sdlog": 1.2}}))
    assert (found["growth_rate"] > 0) == (found["doubling_days"] > 0) == (found["r_effective"] > 1)


def test_shares_of_cases_and_tests_by_hand():
    found = summary(test_specificity=0.99, trace_on="never")
    assert found["confirmed_share"] == pytest.approx(0.69 * 0.6 * 0.95)
    assert found["positivity"] == pytest.approx((20_000 * found["confirmed_share"] + 600) / (0.6 * (13_800 + 100_000)))
    assert found["known_contact_share"] == pytest.approx(0, abs=1e-9)


def test_known_contacts_and_their_attack_rate_are_those_of_a_simulated_line_list():
    one = {"households": False, "outbreaks": 1, "initial_cases": 200, "max_cases": 150_000, "line_list": 1}
    scenario = Scenario(pathogen={"dispersion": 5}, programme={"contacts_per_case": 4}, simulation=one)
    cases = ttikit.run("outbreak", scenario, seed=1).tables["line_list"].dropna(subset="test_day")
    found = summary(scenario)
    assert found["known_contact_share"] == pytest.approx((cases["told_day"] <= cases["test_day"]).mean(), abs=0.01)
    outside = cases["infections"].mean() * (1 - baseline_of(scenario).household_share)
    assert found["traced_attack_rate"] == pytest.approx(outside / 4, rel=0.03)
    assert found["contacts_per_case"] == pytest.approx(4)


# Capacity


def test_waits_by_hand():
    assert np.dot(*waits(1.5, None)) == pytest.approx(7)
    # The wait reaches 2 days on day 4. After that two thirds are served, at that wait.
    capped = waits(1.5, 2)
    assert capped.share == pytest.approx(4 / 28 + 24 / 28 / 1.5)
    assert capped.days @ capped.chances == pytest.approx(4 / 28 * 1 + 24 / 28 / 1.5 * 2)


@pytest.mark.parametrize("key", ["tracing_capacity", "tracers"])
def test_tracing_capacity_runs_from_none_to_enough_without_a_jump(key):
    needed = summary()["manual_traces" if key == "tracing_capacity" else "tracers_needed"]
    shares = (0, 1e-4, 0.1, 0.5, 0.9, 0.999, 1.001)
    rs = [r_of(**{key: round(needed * share)}) for share in shares]
    assert (rs[0], rs[-1]) == pytest.approx((r_of(tracing_coverage=0), r_of()), abs=1e-6)
    assert np.all(np.diff(rs) <= 1e-6)
    assert (rs[1], rs[-2]) == pytest.approx((rs[0], rs[-1]), abs=0.002)


def test_a_queue_that_drops_at_once_is_less_coverage():
    found = summary(tracing_capacity=100_000, max_wait_days=0)
    assert found["manual_traces"] * found["manual_traces_served_share"] == pytest.approx(100_000)
    assert found["r_effective"] == pytest.approx(
        r_of(tracing_coverage=0.6 * found["manual_traces_served_share"]), abs=1e-4
    )


def test_calls_depend_on_the_tests_that_are_done():
    found = summary(test_capacity=34_140, max_wait_days=0, quarantine_adherence=0)
    assert found["tests_served_share"] == pytest.approx(0.5)
    assert found["manual_traces"] == pytest.approx(summary(quarantine_adherence=0)["manual_traces"] / 2, rel=0.005)


def test_tracers_minutes_by_hand():
    found = summary(Scenario(costs={"tracer_minutes_per_follow_up_day": 2}), tracers=10**6)
    minutes = 45 * found["interviews"] + 15 * found["manual_traces"] + 2 * found["under_follow_up"]
    assert found["tracers_needed"] == pytest.approx(minutes / 480)
    with pytest.raises(InputError, match="not both"):
        Scenario(programme={"tracers": 5, "tracing_capacity": 5})


def test_contacts_per_case_changes_the_work_and_not_r():
    found = summary(contacts_per_case=2.5)
    assert found["manual_traces"] == pytest.approx(found["interviews"] * 2.5 * 0.6)
    assert found["r_effective"] == r_of()


def test_backward_and_deeper_tracing_take_the_simulators_ratio():
    simulation = {"households": False, "outbreaks": 100, "initial_cases": 100, "max_cases": 5000}
    scenario = Scenario(programme={"backward_tracing": True, "tracing_depth": 2}, simulation=simulation)
    result, simulated = renewal.run(scenario, seed=1), ttikit.run("outbreak", scenario, seed=2).summary
    low, high = result.intervals["r_effective"]
    assert low < result.summary["r_effective"] < high < r_of()
    assert result.summary["averted"] == pytest.approx(simulated["averted"], abs=0.015)
    assert result.summary["manual_traces"] / 20_000 == pytest.approx(simulated["manual_traces_per_case"], rel=0.05)


@pytest.mark.parametrize(
    ("changes", "remark"),
    [
        ({"pathogen.preset": "ebola"}, "programme.negative_ends_isolation"),
        ({"programme.trace_later_contacts": False}, "a slower test finds more"),
        ({"programme.tracers": 20_000}, "raise contacts reached by tracers from 60% to 100% would lower R by 0.0"),
        ({"programme.tracers": 20}, "Tracing is overwhelmed"),
        ({"programme.contacts_per_case": 0.2}, "too few to hold"),
        ({"pathogen.preset": "ebola", "programme.contact_policy": "daily-testing"}, "pathogen.detectable_from"),
        ({"programme.contact_policy": "test-to-release", "programme.quarantine_days": 5}, "No contact is tested"),
    ],
)
def test_a_surprise_comes_with_its_reason(changes, remark):
    result, usual = renewal.run(Scenario().replace(changes)), renewal.run(Scenario(programme={"test_sensitivity": 1}))
    assert remark in " ".join(result.notes + result.warnings)
    assert remark not in " ".join(usual.notes + usual.warnings)


def test_the_answer_needs_no_numba(tmp_path):
    code = (
        "import sys; sys.modules['numba'] = None; from ttikit.cli.app import main; "
        "main(['assess', '--models', 'renewal', '--report', 'r.html'])"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True).returncode == 0
