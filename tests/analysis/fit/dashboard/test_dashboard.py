import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from random_scenarios import random_scenario

import ttikit
from ttikit import InputError, Scenario
from ttikit.models import renewal
from ttikit.scenario.starting_scenarios import starting_scenario

FEW = {"simulation": {"draws": 16}}
COUNTY = {
    "population": 500_000,
    "daily_cases": 120,
    "rt": 1.15,
    "positivity": 0.08,
    "interviewed_share": 0.7,
    "contacts_named": 2.5,
    "contacts_reached_share": 0.8,
    "known_contact_share": 0.1,
    "onset_to_test": 2,
    "test_to_result": 1,
    "result_to_contact": 2,
    "tracers": 40,
}


def fit(base=FEW, without=(), **figures):
    return ttikit.fit({"dashboard": {k: v for k, v in (COUNTY | figures).items() if k not in without}}, base)


def scenario_of(result):
    return Scenario(**result.parameters["scenario"])


@pytest.mark.parametrize("decider", ["known_contact_share", "contact_attack_rate"])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 10])
def test_a_dashboard_made_from_a_scenario_gives_that_scenario_back(seed, decider):
    changes = {"population.distancing": "none", "population.daily_background_illness": 50_000, "simulation.draws": 16}
    truth = random_scenario(seed).replace(
        changes | {"programme.contacts_per_case": 12, "programme.trace_on": "positive"}
    )
    seen, coverage = renewal.run(truth).summary, truth.programme.tracing_coverage
    dashboard = {
        "rt": seen["r_effective"],
        "daily_cases": 20_000 * seen["confirmed_share"],
        "positivity": seen["positivity"],
        "contacts_named": 12 * coverage / 0.8,
        "contacts_reached_share": 0.8,
        decider: seen["traced_attack_rate" if decider == "contact_attack_rate" else decider],
    }
    forgotten = {"pathogen.r0": 3, "programme.tracing_coverage": 0.5, "programme.contacts_per_case": None}
    # With so little uncertainty, each draw is solved at the first try.
    forgotten["uncertainty"] = {"programme.onset_to_isolation": 1e-6}
    base = truth.replace(forgotten | {"population.daily_infections": 7, "population.daily_background_illness": 7})
    found = scenario_of(ttikit.fit({"dashboard": dashboard}, base))
    assert (found.pathogen.r0, found.population.daily_infections) == pytest.approx(
        (truth.pathogen.r0, 20_000), rel=2e-3
    )
    assert found.population.daily_background_illness == pytest.approx(50_000, rel=0.01)
    assert (found.programme.tracing_coverage, found.programme.contacts_per_case) == pytest.approx(
        (coverage, 12), rel=0.02
    )


def test_uncertainty_in_adherence_adds_none_to_what_was_measured():
    result = fit(rt=[1.1499, 1.1501])
    assessed = ttikit.assess(result, models="renewal")
    draws, summary = assessed.tables["draws"], assessed.summary
    assert np.ptp(draws["pathogen.r0"]) > 0.1
    assert draws["r_tti"].to_numpy() == pytest.approx(1.15, abs=1e-3)
    assert draws["manual_traces"].to_numpy() == pytest.approx(120 * 0.7 * 2.5 * 0.8, rel=2e-3)
    assert (summary["positivity"], summary["known_contact_share"]) == pytest.approx((0.08, 0.1), rel=1e-3)
    assert scenario_of(result).programme.app_uptake == 0


def test_a_range_comes_back_as_the_interval():
    summary = ttikit.assess(fit({"simulation": {"draws": 64}}, rt=[1.0, 1.3]), models="renewal").summary
    assert (summary["r_low"], summary["r_tti"], summary["r_high"]) == pytest.approx((1, 1.3**0.5, 1.3), abs=0.005)


def test_too_few_tracers_add_no_queue_to_delays_that_already_hold_one():
    result = fit(tracers=5)
    summary = ttikit.assess(result, models="renewal").summary
    assert summary["manual_traces_served_share"] == 1
    assert (summary["r_tti"], summary["tracers_needed"]) == pytest.approx((1.15, 5), rel=2e-3)
    assert any("The minutes are scaled to 38%" in note for note in result.notes)


def test_what_is_assumed_says_so():
    result = fit(without=["known_contact_share", "rt"])
    values = result.tables["values"].set_index("key")
    assert list(values.loc[["programme.tracing_coverage", "pathogen.r0", "population.daily_infections"], "how"]) == [
        "assumed",
        "assumed",
        "derived",
    ]
    assert renewal.run(scenario_of(result)).summary["traced_attack_rate"] == pytest.approx(0.07, rel=1e-3)
    assert any("r0 is unmeasured" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({"known_contact_share": 0.9}, r"no scenario gives known_contact_share = 0.9 together with rt = 1.15.*nearest"),
        ({"daily_cases": 600_000}, "daily_cases is more than the population"),
        ({"daily_cases": 400_000}, "daily_cases and population do not fit together.*only 60% of people"),
        ({"tracers": 0}, "tracers is 0, yet"),
        ({"positivity": 8}, "dashboard.positivity: 8 is out of range.*did you mean 0.08"),
        ({"rt": [1.3, 1.0]}, r"dashboard.rt: a range is \[low, high\]"),
        ({"r": 1}, "dashboard.r: unknown key. Did you mean 'rt'"),
    ],
)
def test_a_dashboard_that_contradicts_itself(figures, message):
    with pytest.raises(InputError, match=message):
        fit(**figures)


def test_the_nearest_figure_offered_can_be_fitted():
    with pytest.raises(InputError) as refusal:
        fit(known_contact_share=0.9)
    nearest = float(str(refusal.value).split("known_contact_share = ")[2].split(". ")[0])
    assert 0.75 < fit(known_contact_share=nearest - 1e-3).summary["tracing_coverage"] <= 0.8


@pytest.mark.parametrize(
    ("name", "figure", "key"),
    [("known_contact_share", 0.01, "programme.household_coverage"), ("positivity", 0.99, "programme.test_sensitivity")],
)
def test_an_assumed_value_gives_way_to_a_figure_and_a_measured_one_does_not(name, figure, key):
    result = fit(**{name: figure})
    assert renewal.run(scenario_of(result)).summary[name] == pytest.approx(figure, rel=0.01)
    assert any("gave way" in note and key in note for note in result.notes)
    with pytest.raises(InputError, match=f"no scenario gives {name}"):
        fit(FEW | {"provenance": {key: "measured"}}, **{name: figure})


def test_a_programme_that_traces_nobody_can_be_fitted():
    result = ttikit.fit({"dashboard": {"rt": 1.1, "interviewed_share": 0, "known_contact_share": 0}}, FEW)
    assert renewal.run(scenario_of(result)).summary["known_contact_share"] < 0.002


@pytest.mark.parametrize("without", [["known_contact_share"], ["known_contact_share", "contacts_named"]])
def test_a_measured_coverage_outranks_every_assumption_about_it(without):
    base = FEW | {
        "programme": {"tracing_coverage": 0.35},
        "provenance": {"programme": {"tracing_coverage": "measured"}},
    }
    coverage = fit(base, without).tables["values"].set_index("key").loc["programme.tracing_coverage"]
    assert (coverage["value"], coverage["how"]) == (0.35, "measured")


def test_an_assumed_coverage_gives_way_to_the_contacts_named():
    base = starting_scenario("ebola").replace({"simulation.draws": 16})
    scenario = scenario_of(ttikit.fit({"dashboard": {"rt": 1.5, "contacts_named": 0.3}}, base))
    found = renewal.run(scenario).summary
    assert found["manual_traces"] / found["interviews"] == pytest.approx(0.3, rel=0.01)


def test_r_is_measured_only_for_the_figures_and_the_pathogen_that_it_was_fitted_to():
    first = scenario_of(fit())
    assert "what-if" not in repr(ttikit.assess(first, models="renewal"))
    assert "what-if" in repr(ttikit.assess(first.replace({"population.immune_share": 0.4}), models="renewal"))
    again = ttikit.fit({"dashboard": {"daily_cases": 900}}, first)
    for scenario in (scenario_of(again), first.replace({"pathogen.preset": "ebola"})):
        assert "R is assumed" in repr(ttikit.assess(scenario, models="renewal"))


def test_an_rt_given_as_one_number_gets_an_assumed_range():
    result = fit({"simulation": {"draws": 64}})
    summary = ttikit.assess(result, models="renewal").summary
    assert (summary["r_low"], summary["r_high"]) == pytest.approx((1.15 * 0.9, 1.15 * 1.1), abs=0.005)
    assert "assumed range of ±10%" in result.tables["values"].set_index("key")["basis"]["pathogen.r0"]


def test_confirmed_contacts_imply_more_coverage_than_the_same_share_infected():
    confirmed, infected = (
        fit(without=["known_contact_share"], **{name: 0.05})
        for name in ("contacts_confirmed_share", "contact_attack_rate")
    )
    # Under quarantine a contact is confirmed as anyone is: with symptoms, a test, and a positive result.
    ratio = infected.summary["tracing_coverage"] / confirmed.summary["tracing_coverage"]
    assert ratio == pytest.approx(0.69 * 0.6 * 0.95, rel=0.03)


def test_the_scenario_is_saved_with_its_labels_and_its_draws(cli):
    Path("base.json").write_text(json.dumps(FEW))
    Path("c.json").write_text(json.dumps({"name": "=A <b>", "dashboard": COUNTY}))
    assert cli("fit", "c.json", "--params", "base.json", "--output", "now.toml", "--report", "r.html").code == 0
    text = Path("now.toml").read_text()
    assert tomllib.loads(text)["uncertainty"]["draws"] == "now-draws.csv"
    recorded = tomllib.loads(text)["provenance"]
    assert recorded["dashboard"] == COUNTY
    hows = [recorded[key]["how"] for key in ("population.size", "pathogen.r0", "programme.test_uptake")]
    assert hows == ["measured", "derived", "assumed"]
    assert all(f"  # {how}: " in text for how in ("measured", "derived", "assumed"))
    assert "=A &lt;b&gt;" in Path("r.html").read_text()
    cli("fit", "c.json", "--params", "base.json", "--output", "fit.json")
    assert Scenario.load("now.toml") == scenario_of(ttikit.load("fit.json"))
    before = Path("now-draws.csv").read_bytes()
    assert "one of this run's inputs" in cli("fit", "c.json", "--params", "now.toml", "--output", "now.toml").err
    shutil.copy("now.toml", "old.toml")
    assert cli("fit", "c.json", "--params", "old.toml", "--output", "now.toml").code == 0
    assert Path("now-draws.csv").read_bytes() == before


def test_options_are_changes_to_one_scenario(cli):
    done = cli(
        "assess",
        "--models",
        "renewal",
        "--set",
        "simulation.draws=16",
        "--format",
        "json",
        "--option",
        "Rule: 7 days: programme.quarantine_days=7; programme.tracing_delay=2",
        "--option",
        "programme.app_uptake=0",
    )
    _, first, second = json.loads(done.out)["parameters"]["scenarios"]
    assert (first["name"], first["programme"]["quarantine_days"], first["programme"]["tracing_delay"]) == (
        "Rule: 7 days",
        7,
        2,
    )
    assert (second["name"], second["programme"]["app_uptake"]) == ("programme.app_uptake=0", 0)
    assert "NAME: KEY=VALUE" in cli("assess", "--option", "faster").err
