from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numba import njit

import ttikit
from ttikit import Scenario
from ttikit.models import outbreak
from ttikit.models.outbreak.engine import events, state
from ttikit.models.outbreak.rules import queues
from ttikit.models.outbreak.rules.translation import rules_of
from ttikit.models.outbreak.simulator import Runner
from ttikit.scenario.baseline import baseline_of

NOTHING = {"test_uptake": 0, "untested_isolation": 0}
ALONE = {"simulation.households": False}
# Everyone has symptoms on day 5, tests at once, and transmits evenly from 2 days before onset to 8 after.
SIMPLE = ALONE | {
    "pathogen.incubation": 5,
    "pathogen.onset_to_transmission": {"family": "uniform", "min": -2, "max": 8},
    "pathogen.asymptomatic_share": 0,
    "population.daily_background_illness": 0,
    "test_uptake": 1,
    "isolation_adherence": 1,
    "onset_to_isolation": 0,
    "onset_to_test": 0,
    "test_to_result": 0,
    "test_sensitivity": 1,
    "trace_on": "never",
}


def scenario(*changes, **programme):
    values = {"simulation.outbreaks": 1500, "simulation.max_cases": 300, "simulation.initial_cases": 20}
    for more in (*changes, programme):
        values |= {
            key if key.split(".")[0] in Scenario.model_fields else f"programme.{key}": v for key, v in more.items()
        }
    return Scenario().replace(values)


def run(*changes, threads=2, **programme):
    return outbreak.run(scenario(*changes, **programme), seed=1, threads=threads)


def value(name, *changes, **programme):
    return run(*changes, **programme).summary[name]


@cache
def usual():
    return run().summary


@pytest.mark.parametrize("households", [False, True])
@pytest.mark.parametrize(
    "disease",
    [
        {},
        {"pathogen.preset": "ebola", "population.distancing": "none"},
        {"pathogen.r0": 1.1},
        {"pathogen.r0": 8, "simulation.max_cases": 2000},
    ],
)
def test_with_no_programme_r_is_r_before(households, disease):
    summary = run(
        NOTHING,
        disease,
        {
            "simulation.households": households,
            "simulation.outbreaks": 6000 if "simulation.max_cases" not in disease else 400,
        },
    ).summary
    assert summary["r_effective"] == pytest.approx(summary["r_before"], rel=0.02 if households else 0.01)
    assert summary["averted"] == 0


def test_extinction_is_the_fixed_point_for_poisson_two():
    poisson = {
        "pathogen.r0": 2,
        "pathogen.dispersion": 1e6,
        "pathogen.asymptomatic_share": 0,
        "population.distancing": "none",
    }
    one_case = {"simulation.initial_cases": 1, "simulation.max_cases": 60, "simulation.outbreaks": 60_000}
    assert 1 - value("p_large_outbreak", NOTHING, ALONE, poisson, one_case) == pytest.approx(0.2032, abs=0.005)


def test_the_presymptomatic_share_realised_is_the_scenarios():
    many = {"simulation.initial_cases": 20_000, "simulation.max_cases": 500_000, "simulation.outbreaks": 1}
    cases = (
        run(NOTHING, ALONE, many, {"pathogen.r0": 1, "simulation.line_list": 1}).tables["line_list"].set_index("case")
    )
    infectees = cases.dropna(subset="infector")
    lead = infectees["infection_day"].to_numpy() - cases.loc[infectees["infector"], "onset_day"].to_numpy()
    assert (lead[~np.isnan(lead)] < 0).mean() == pytest.approx(
        Scenario().pathogen.timing.presymptomatic_share, abs=0.01
    )


def test_households_run_out_and_hold_their_share_of_transmission():
    one = {"simulation.initial_cases": 200, "simulation.max_cases": 100_000, "simulation.outbreaks": 1}
    cases = run(NOTHING, one, {"simulation.line_list": 1}).tables["line_list"]
    assert (cases["household"] != cases["case"]).mean() == pytest.approx(
        baseline_of(Scenario()).household_share, abs=0.015
    )
    assert cases["household"].value_counts().max() <= 16


def test_it_agrees_with_davis_where_their_assumptions_coincide():
    shared = scenario(
        ALONE,
        {"simulation.outbreaks": 20_000, "simulation.initial_cases": 5},
        test_uptake=1,
        isolation_adherence=1,
        onset_to_isolation=2,
        onset_to_test=2,
        test_sensitivity=1,
        quarantine_days=365,
        app_uptake=0,
    )
    ours, davis = (ttikit.run(name, shared, seed=1).summary for name in ("outbreak", "davis"))
    for name, tolerance in (("averted", 0.004), ("r_effective", 0.015), ("p_large_outbreak", 0.012)):
        assert ours[name] == pytest.approx(davis[name], abs=tolerance)


def test_threads_do_not_change_the_result():
    features = {
        "tracing_capacity": 50,
        "backward_tracing": True,
        "contact_policy": "daily-testing",
        "test_specificity": 0.99,
    }
    assert run(features, threads=1).to_json() == run(features, threads=2).to_json()


def test_a_calendar_that_fills_up_changes_nothing():
    rules = rules_of(scenario(), baseline_of(scenario()))
    roomy, cramped = Runner(rules), Runner(rules)
    cramped.world = cramped.world._replace(calendar=events.new_calendar(len(cramped.world.daily), room=25))
    assert np.array_equal(roomy.run(np.uint64(1), 0, 30), cramped.run(np.uint64(1), 0, 30))
    assert np.array_equal(roomy.world.histograms, cramped.world.histograms)


def test_a_programme_that_does_nothing_equals_the_baseline_exactly():
    def epidemic(**programme):
        result = run({"simulation.line_list": 3}, **programme)
        return (
            result.summary["r_effective"],
            result.summary["total_cases"],
            result.tables["line_list"]["infection_day"].tolist(),
        )

    baseline = epidemic(**NOTHING)
    assert (
        epidemic(isolation_adherence=0, untested_isolation=0, quarantine_adherence=0, tracing_capacity=10) == baseline
    )
    assert epidemic(start_day=3000) == baseline


# Capacity


@njit
def book_all(world, arrivals, capacity, max_wait):
    last = np.zeros(len(arrivals))
    for at, (time, jobs) in enumerate(arrivals):
        booking = queues.book(world, state.TRACE_QUEUE, time, jobs, capacity, max_wait)
        last[at] = queues.served_at(booking, jobs - 1)
    queues.close_books(world, state.TRACE_QUEUE, int(arrivals[-1][0]) + 1, capacity)
    return last


def queue_of(arrivals, capacity, max_wait=np.inf):
    world = Runner(rules_of(scenario(), baseline_of(scenario()))).world
    last = book_all(world, tuple(arrivals), capacity, float(max_wait))
    return last.tolist(), dict(zip(state.QUEUE_SERIES, world.daily[:4, state.TRACE_QUEUE :].T.tolist(), strict=True))


def test_demand_of_100_against_60_does_60_that_day():
    last, daily = queue_of([(0.25, 100), (1.5, 30), (3.5, 10)], 60)
    assert (daily["done"], daily["backlog"], last) == ([60, 60, 10, 10], [40, 10, 0, 0], [1, 2, 3.5])


def test_jobs_that_would_wait_too_long_are_dropped():
    last, daily = queue_of([(0.25, 150), (1.5, 30), (3.5, 10)], 60, max_wait=1)
    assert (daily["done"], daily["dropped"], last) == ([60, 60, 30, 10], [30, 0, 0, 0], [np.inf, 2, 3.5])


def test_nothing_is_lost_or_done_twice():
    small = {"pathogen.r0": 1, "simulation.outbreaks": 1, "simulation.initial_cases": 3}
    daily = run(small, tracing_capacity=4, test_capacity=2, max_wait_days=3).tables["daily"]
    for queue, capacity in (("traces", 4), ("tests", 2)):
        assert daily[f"{queue}_done"].max() == capacity
        assert daily[f"{queue}_demand"].sum() == daily[f"{queue}_done"].sum() + daily[f"{queue}_dropped"].sum()


def test_a_capacity_never_reached_equals_no_limit():
    huge = run(tracing_capacity=10**9, test_capacity=10**9).summary
    for name in ("r_effective", "averted", "p_large_outbreak", "tests_per_case", "total_cases"):
        assert huge[name] == pytest.approx(usual()[name], rel=1e-12)


def test_r_climbs_to_its_no_tracing_value_as_tracers_are_outgrown():
    by_hand = ALONE | {"simulation.max_cases": 5000, "simulation.outbreaks": 400, "pathogen.dispersion": 5}
    by_hand |= {"app_uptake": 0, "household_coverage": 0, "tracing_coverage": 1, "quarantine_adherence": 1}
    result = run(by_hand, tracing_capacity=300)
    r = result.tables["by_incidence"].set_index("daily_infections_from")["r_effective"]
    assert r[4] == pytest.approx(value("r_effective", by_hand), abs=0.025)
    assert r[128] == pytest.approx(value("r_effective", by_hand, trace_on="never"), abs=0.025)
    assert r[4] < r[32] - 0.02 < r[128]
    assert result.summary["tracing_overwhelmed_at"] == pytest.approx(300 / result.summary["manual_traces_per_case"])


# Each key, by an amount that can be worked out

ALWAYS_DETECTABLE = {"pathogen.detectable_from": -365}


@pytest.mark.parametrize(
    ("changes", "averted"),
    [
        ({}, 0.8),
        ({"onset_to_isolation": 3}, 0.5),
        ({"isolation_days": 4}, 0.4),
        ({"daily_dropout": 0.2}, (1 - 0.8**8) / -np.log(0.8) / 10),
        ({"test_sensitivity": 0.5, "test_to_result": 2}, 0.5 * 0.8 + 0.5 * 0.2),
        ({"test_sensitivity": {"days": [0, 10], "values": [0, 0.5]}}, 0.25 * 0.8),
        (
            {"test_sensitivity": {"days": [0, 4], "values": [1, 0], "since": "onset"}, "onset_to_test": 2},
            0.5 * 0.8 + 0.5 * 0.2,
        ),
        ({"test_sensitivity": 0, "test_capacity": 0}, 0.8),
        ({"test_uptake": 0, "untested_isolation": 0.5}, 0.4),
        # Found at a uniform time in the first 8 days; transmission runs from day 3 to 13.
        (NOTHING | {"screening": {"coverage": 0.5, "interval": 8, "sensitivity": 1}}, 0.5 * (1 - 12.5 / 80)),
        (NOTHING | {"screening": {"coverage": 1, "interval": 1, "sensitivity": 1, "test_to_result": 5}}, 0.75),
    ],
)
def test_isolation_rules(changes, averted):
    assert value("averted", SIMPLE, ALWAYS_DETECTABLE, changes) == pytest.approx(averted, abs=0.01)


def test_isolation_that_leaks_at_home():
    share = baseline_of(Scenario()).household_share
    assert value("averted", SIMPLE, household_isolation_effect=0.25) == pytest.approx(
        0.8 * (1 - 0.75 * share), abs=0.005
    )
    homes = {"simulation.households": True, "isolation_adherence": 0.5}
    assert (
        value("r_effective", SIMPLE, homes, household_isolation_effect=0) > value("r_effective", SIMPLE, homes) + 0.05
    )


# Nobody isolates on symptoms, so all that is averted is by tracing, and contacts are not yet infectious when notified.
TRACING = SIMPLE | {"isolation_adherence": 0, "trace_on": "positive", "tracing_delay": 0, "quarantine_adherence": 0.5}
TRACING |= {"household_coverage": 0, "tracing_coverage": 0, "app_uptake": 0}
# A growing outbreak would hold more than its share of early infections.
TRACING |= {"pathogen.r0": 1.2, "simulation.max_cases": 5000}


@pytest.mark.parametrize(
    ("changes", "share_outside", "share_at_home"),
    [
        ({"tracing_coverage": 0.6}, 0.6, 0),
        ({"tracing_coverage": 0.6, "trace_on": "symptoms", "test_to_result": 30}, 0.6, 0),
        ({"household_coverage": 0.6}, 0, 0.6),
        ({"tracing_coverage": 1, "lookback_days": 0}, 0.8, 0),
        ({"tracing_coverage": 1, "quarantine_days": 8}, 0.5, 0),
        (
            {
                "tracing_coverage": 1,
                "contact_policy": "test-to-release",
                "release_day": 4,
                "contact_test_sensitivity": 0,
            },
            0.1,
            0,
        ),
        (
            {
                "tracing_coverage": 1,
                "contact_policy": "daily-testing",
                "daily_testing_days": 1,
                "contact_test_sensitivity": 0.4,
            },
            0.4,
            0,
        ),
        ({"tracing_coverage": 1, "tracing_capacity": 0}, 0, 0),
    ],
)
def test_each_route_to_a_contact_works_on_its_own(changes, share_outside, share_at_home):
    home = baseline_of(Scenario()).household_share
    expected = 0.5 * (share_outside * (1 - home) + share_at_home * home)
    assert value("averted", TRACING, ALWAYS_DETECTABLE, changes) == pytest.approx(expected, abs=0.012)


def test_the_app_needs_both_people():
    outside = 1 - baseline_of(Scenario()).household_share
    assert value("averted", TRACING, app_uptake=0.4, quarantine_adherence=0.1) == pytest.approx(
        0.016 * outside, abs=0.002
    )


@pytest.mark.parametrize(
    ("changes", "output", "sign"),
    [
        ({"tracing_depth": 2}, "averted", 1),
        ({"tracing_depth": 2}, "manual_traces_per_case", 1),
        ({"start_day": 20}, "averted", -1),
        ({"lookback_days": 1}, "manual_traces_per_case", -1),
        ({"test_specificity": 0.9}, "quarantine_person_days_per_case", 1),
        ({"test_capacity": 5}, "averted", -1),
        ({"contact_policy": "test-to-release"}, "quarantine_person_days_per_case", -1),
        ({"trace_on": "symptoms"}, "manual_traces_per_case", 1),
    ],
)
def test_directions(changes, output, sign):
    assert sign * (value(output, changes) / usual()[output] - 1) > 0.02


def test_daily_testing_stops_less_when_results_are_slow():
    prompt, slow = (value("averted", contact_policy="daily-testing", contact_test_to_result=days) for days in (0, 3))
    assert slow < prompt - 0.02


def test_an_earlier_last_day_cuts_outbreaks_short():
    assert value("total_cases", {"simulation.max_days": 25}) < 0.9 * usual()["total_cases"]


def test_background_illness_and_false_positives_by_hand():
    noisy = SIMPLE | {"population.daily_background_illness": 40_000, "test_uptake": 0.5, "untested_isolation": 0}
    summary = run(noisy, test_specificity=0.9, isolation_days=10).summary
    assert summary["tests_per_case"] == pytest.approx(0.5 * (1 + 2), rel=0.01)
    assert summary["isolation_person_days_per_case"] == pytest.approx(10 * 0.5 * (1 + 2 * 0.1), rel=0.01)


@pytest.mark.parametrize("days", [7, 14])
def test_ten_adherent_contacts_cost_ten_quarantines(tmp_path, days):
    (tmp_path / "survey.csv").write_text("age,home,work,other\n30,10,0,0\n9,10,0,0\n")
    place = {"population.contacts": str(tmp_path / "survey.csv"), "pathogen.r0": 1e-9, "simulation.households": True}
    summary = run(SIMPLE, place, trace_on="positive", quarantine_adherence=1, quarantine_days=days).summary
    assert summary["quarantine_person_days_per_case"] == pytest.approx(10 * days)


def test_isolation_with_no_end_costs_the_same_whatever_the_quarantine():
    assert value("isolation_person_days_per_case", SIMPLE, quarantine_days=3) == pytest.approx(14)


def test_monitoring_isolates_contacts_at_onset_with_one_test_and_no_quarantine():
    monitored = TRACING | {"tracing_coverage": 1, "household_coverage": 1, "contact_policy": "monitoring"}
    summary = run(monitored, monitored_onset_to_isolation=1).summary
    assert summary["averted"] == pytest.approx(0.5 * 0.7, abs=0.01)
    assert (summary["tests_per_case"], summary["quarantine_person_days_per_case"]) == (1, 0)
    assert summary["follow_up_days_per_case"] > 0
    assert value("averted", monitored, quarantine_days=4.9) == 0


def test_tracers_time_is_a_capacity_in_calls():
    calls_only = {"costs.tracer_minutes_per_case": 0, "costs.tracer_minutes_per_contact": 12}
    assert run(calls_only, tracers=5).summary["averted"] == value("averted", tracing_capacity=200)
    assert value("averted", calls_only, {"costs.tracer_minutes_per_case": 240}, tracers=5) < value(
        "averted", tracing_capacity=200
    )


def test_backward_tracing_gains_more_with_superspreading():
    def gain(dispersion):
        base = ALONE | {"pathogen.dispersion": dispersion, "simulation.outbreaks": 3000, "tracing_coverage": 0.9}
        return value("averted", base, backward_tracing=True) - value("averted", base)

    assert gain(0.1) > gain(10) + 0.005 > 0.005


def test_daily_testing_nears_quarantine_with_far_fewer_days():
    perfect = {"test_sensitivity": 1, "test_to_result": 0}
    quarantine, testing = run(perfect).summary, run(perfect, contact_policy="daily-testing").summary
    # Positive contacts are traced from in turn, so it can even do better.
    assert testing["r_effective"] < quarantine["r_effective"] + 0.02
    assert (
        testing["quarantine_person_days_per_case"] + testing["isolation_person_days_per_case"]
        < 0.3 * quarantine["quarantine_person_days_per_case"]
    )
    assert testing["tests_per_case"] > 5 * quarantine["tests_per_case"]


def test_tracing_never_delays_an_isolation():
    def isolations(trace_on):
        one = {
            "simulation.outbreaks": 1,
            "simulation.line_list": 1,
            "simulation.initial_cases": 500,
            "simulation.max_cases": 9000,
        }
        cases = run(one, {"pathogen.r0": 1}, trace_on=trace_on, tracing_delay=6).tables["line_list"]
        return cases.set_index(["infection_day", "onset_day"])["isolation_day"].dropna()

    traced, untraced = isolations("positive").align(isolations("never"), join="inner")
    assert len(traced) > 200
    assert (traced <= untraced).all()


def test_canna_comes_near_the_true_reduction_from_the_records(tmp_path):
    from runpy import run_path

    estimate, lower, upper, truth = run_path(str(Path(__file__).parents[3] / "examples" / "close_the_loop.py"))[
        "close_loop"
    ](tmp_path)
    assert lower < truth < upper
    assert estimate == pytest.approx(truth, abs=0.05)


def test_both_measures_of_the_effect_agree_when_superspreaders_are_found():
    summary = run(ALONE, {"pathogen.dispersion": 0.1, "simulation.outbreaks": 10_000}, backward_tracing=True).summary
    assert summary["r_before"] * (1 - summary["averted"]) == pytest.approx(summary["r_effective"], abs=0.01)


def test_nobody_is_released_by_a_test_that_never_happens():
    untested = {"trace_on": "symptoms", "test_capacity": 0, "population.daily_background_illness": 0}
    days = value("quarantine_person_days_per_case", untested, contact_policy="test-to-release")
    assert days == pytest.approx(value("quarantine_person_days_per_case", untested), rel=0.1)


def test_going_deeper_finds_no_new_housemates():
    closed = {"tracing_coverage": 0, "app_uptake": 0}
    deep, shallow = (value("quarantine_person_days_per_case", closed, tracing_depth=depth) for depth in (3, 1))
    assert deep == pytest.approx(shallow, rel=0.1)


@pytest.mark.parametrize("changes", [{"test_capacity": 1}, {"start_day": 15}])
def test_calls_per_case_do_not_depend_on_when_tracing_happens(changes):
    # Quarantine cuts a case's contacts, and does depend on it.
    late, prompt = (value("manual_traces_per_case", each, quarantine_adherence=0) for each in (changes, {}))
    assert late == pytest.approx(prompt, rel=0.1)
