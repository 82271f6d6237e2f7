"""Inputs that once got a confident wrong answer, each with its right one."""

import json
import shutil
from pathlib import Path

import pytest
from law_scenarios import answer

import ttikit
from ttikit import InputError, Scenario
from ttikit.analysis.assess.selection import as_scenario
from ttikit.scenario.starting_scenarios import starting_scenario

FEW = {"simulation.draws": 32}


def text_of(result):
    return " ".join(repr(result).split())


def fitted(config="fit.toml", pathogen=None):
    return ttikit.fit(config, starting_scenario(pathogen).replace(FEW))


def test_old_comparison(case):
    case("old-comparison")
    result = ttikit.load("compare.json")
    assert "from 1.27 (A)" in text_of(result)
    result.save("compare.html")


def test_fit_overwrites_draws(case, cli):
    case("fit-overwrites-draws")
    own = Path("now-draws.csv").read_bytes()
    assert "Wrote now-draws-2.csv" in cli("fit", "week1.toml", "--params", "base.toml", "--output", "now.toml").err
    shutil.copy("now.toml", "kept.toml")
    for _ in range(2):
        assert cli("fit", "week2.toml", "--params", "base.toml", "--output", "now.toml").code == 0
    assert Path("now-draws.csv").read_bytes() == own
    assert len(list(Path().glob("now-draws*"))) == 3
    assert "1.01 to 1.29" in text_of(ttikit.assess("kept.toml", models="renewal"))

    as_excel_saves_it = Path("now-draws-2.csv").read_text("utf-8-sig").replace(".0,", ",").replace("\n", "\r\n")
    Path("now-draws-2.csv").write_bytes(as_excel_saves_it.encode())
    assert Scenario.load("kept.toml").uncertainty
    shutil.copy("now-draws-3.csv", "now-draws-2.csv")
    with pytest.raises(InputError, match="have changed since this scenario was saved"):
        Scenario.load("kept.toml")


def test_no_tracers_credited(case):
    case("no-tracers-credited")
    scenario = Scenario.load("scenario.toml")
    found, uninterviewed = answer(scenario).summary, answer(scenario, tracers=None, interview_share=0).summary
    assert found["infections_averted_by_calls"] == 0
    assert found["infections"] == pytest.approx(uninterviewed["infections"], rel=1e-4)
    assert found["infections"] == pytest.approx(53_900, abs=50)


@pytest.mark.parametrize("config", ["fit.toml", "fit_refused.toml"])
def test_growing_outbreak_called_shrinking(case, config):
    case("growing-outbreak-called-shrinking")
    result = fitted(config, "ebola")
    low, high = result.intervals["rt"]
    # It was simulated at 1.6. By chance it grew faster, as any estimate from so few cases will show.
    assert low < 1.6 < high
    assert result.summary["tracing_coverage"] == 0.8
    assert any("cannot bound the serial interval" in w for w in result.warnings) == (config == "fit_refused.toml")
    found = ttikit.assess(as_scenario(result).replace({"simulation.weeks": 4}), models="renewal")
    assert found.summary["p_r_below_1"] < 0.1
    spread = found.tables["uncertainty"].set_index("quantity").loc["infections"]
    assert spread["lower"] < 145 < spread["upper"]


def test_an_rt_that_the_dates_contradict_is_warned_of(case):
    case("growing-outbreak-called-shrinking")
    base = starting_scenario("ebola").replace(FEW)
    for rt, clashes in ((0.3, True), (2, False)):
        result = ttikit.fit("fit.toml", base, changes={"dashboard.rt": rt})
        assert any("clashes with the cases' dates" in warning for warning in result.warnings) == clashes
        assert result.summary["rt"] == rt


def test_a_study_s_serial_interval_stands_in_for_the_links(case):
    case("growing-outbreak-called-shrinking")
    base = starting_scenario("ebola").replace(FEW)
    short, long = (
        ttikit.fit("fit_refused.toml", base, changes={"serial_interval": {"family": "gamma", "mean": mean, "sd": 9}})
        for mean in (12, 15.3)
    )
    assert as_scenario(long).pathogen.timing.generation_interval_mean == pytest.approx(15.3, abs=0.01)
    assert short.summary["rt"] < long.summary["rt"]
    assert not any("cannot bound" in warning for warning in long.warnings)


def test_coverage_above_those_reached(case):
    case("coverage-above-those-reached")
    result = fitted(pathogen="ebola")
    assert result.tables["draws"]["programme.tracing_coverage"].max() <= 0.6
    assert "assumed 7%" not in text_of(result)


def test_known_contacts_refused(case):
    case("known-contacts-refused")
    result = fitted()
    assert answer(as_scenario(result)).summary["known_contact_share"] == pytest.approx(0.2, rel=0.01)
    assert any("gave way" in note and "programme.contact_test_uptake" in note for note in result.notes)


@pytest.mark.parametrize(
    ("folder", "changes"),
    [
        ("fit-rt-backward-tracing", {}),
        ("fit-rt-backward-tracing", {"programme.backward_tracing": False, "programme.tracing_depth": 2}),
        ("fit-rt-base-tracers", {}),
    ],
)
def test_fit_rt(case, folder, changes):
    case(folder)
    result = ttikit.fit("fit.toml", Scenario.load("base.toml").replace({"simulation.outbreaks": 1000} | changes))
    found = answer(as_scenario(result)).summary
    assert found["r_tti"] == pytest.approx(1.15, abs=0.01)
    assert found["manual_traces_served_share"] == 1


def test_rt_range_dropped(case):
    case("rt-range-dropped")
    assert ttikit.fit("fit.toml").intervals["rt"] == pytest.approx((0.8, 1.6), abs=0.01)


def test_two_fits_paired(case):
    case("two-fits-paired")
    fits = [ttikit.fit(f"{name}.toml", "base.toml") for name in ("north", "south")]
    # With no provenance and the same order of draws, they are as version 0.1.0 fitted them.
    north = as_scenario(fits[0]).replace({"provenance": None})
    draws = north.uncertainty._plain(False)["draws"]
    draws["pathogen.r0"] = [value * 1.03 for value in draws["pathogen.r0"]]
    old = [north, north.replace({"name": "South", "pathogen.r0": north.pathogen.r0 * 1.03, "uncertainty.draws": draws})]
    for scenarios in (fits, old):
        (pair,) = ttikit.compare(*scenarios, models="renewal").tables["pairs"].to_dict("records")
        assert not pair["clear"]
        assert (pair["uncertainty_lower"], pair["uncertainty_upper"]) == pytest.approx((-0.32, 0.38), abs=0.1)


def test_few_draws_correlated(case):
    case("few-draws-correlated")
    scenario = Scenario.load("scenario.toml")
    shares = ttikit.assess(scenario, models="renewal").tables["doubts"].set_index("key")["share_of_r"]
    assert list(shares[["programme.prophylaxis.efficacy", "programme.onset_to_isolation"]]) == pytest.approx([0, 1])
    # Where it does act, but only a little, it still takes none of the other's share.
    slight = ttikit.assess(scenario.replace({"programme.prophylaxis.coverage": 0.1}), models="renewal").tables["doubts"]
    assert slight.set_index("key")["share_of_r"]["programme.prophylaxis.efficacy"] < 0.02


def test_different_diseases_compared():
    scenarios = [starting_scenario(name).replace({"uncertainty": None}) for name in ("sars-cov-2-omicron", "measles")]
    text = text_of(ttikit.compare(*scenarios, models="renewal"))
    assert "they differ in the pathogen" in text
    assert "prevents" not in text
    assert "dominated" not in text.lower()


def test_care_home_two_answers(case, cli):
    case("care-home-two-answers")
    assert "averages mislead" in cli("assess", "scenario.toml", "--models", "renewal").err
    done = cli("assess", "scenario.toml", "--models", "renewal,outbreak", "--seed", 1, "--format", "json")
    means = {row["quantity"]: row["mean"] for row in json.loads(done.out)["tables"]["cluster"]}
    assert means["cluster_admissions"] == pytest.approx(means["cluster_final_size"] * 0.69 * 0.2, rel=0.03)
    printed = cli("assess", "scenario.toml", "--models", "renewal,outbreak", "--report", "r.html").out
    assert "admissions" in printed
    assert "there would be" not in printed + Path("r.html").read_text(encoding="utf-8")


def test_chances_of_outbreaks_that_are_large_at_different_sizes_are_not_set_against_each_other(case):
    case("care-home-two-answers")
    home = Scenario.load("scenario.toml").replace({"simulation.outbreaks": 200})
    options = [home.replace({"population.immune_share": share}) for share in (0.5, 0.8)]
    text = text_of(ttikit.compare(*options, models="renewal,outbreak", seed=1))
    assert "cannot be compared" in text
    assert "The chance of a large outbreak (" not in text


def test_describing_the_timing_the_other_way_keeps_the_rest_of_it_and_its_uncertainty():
    changed = starting_scenario("measles").replace({"pathogen.presymptomatic_share": 0.8} | FEW)
    assert changed.pathogen.generation_interval_mean == pytest.approx(11.7, abs=0.01)
    assert "pathogen.generation_interval_mean" in ttikit.assess(changed, models="renewal").tables["draws"]
    cleared = {"pathogen.onset_to_transmission": None, "pathogen.presymptomatic_share": 0.05}
    own = Scenario(pathogen={"preset": "ebola", "onset_to_transmission": 8})
    assert own.replace(cleared).pathogen.generation_interval_mean == 14.2


def test_a_cluster_s_risk_allows_for_uncertain_inputs():
    """Without a programme or households it is a branching process, whose chance of dying out has a closed form."""
    idle = {"test_uptake": 0, "untested_isolation": 0, "trace_on": "never"}
    scenario = Scenario(
        pathogen={"r0": 1.0, "dispersion": 1, "asymptomatic_share": 0},
        population={"distancing": "none"},
        programme=idle,
        simulation={"households": False, "initial_cases": 3, "outbreaks": 4000, "max_days": 3000, "draws": 64},
        uncertainty={"pathogen.r0": 0.8},
    )
    result = ttikit.assess(scenario, models="renewal,outbreak", seed=1)
    expected = (1 - result.tables["draws"]["pathogen.r0"].clip(lower=1) ** -3).mean()
    assert result.summary["p_large_outbreak_overall"] == pytest.approx(expected, abs=0.02)
    assert result.summary["p_large_outbreak"] < 0.06
    assert f"is {result.summary['p_large_outbreak_overall']:.0%}, allowing for uncertain inputs" in text_of(result)


def test_profile_jumps(case):
    case("profile-jumps")
    start = Scenario.load("sars.toml")
    low, middle, high = (
        answer(start.replace({"pathogen.presymptomatic_share": share})).summary for share in (0.35, 0.4, 0.45)
    )
    assert middle["r_tti"] == pytest.approx((low["r_tti"] + high["r_tti"]) / 2, abs=0.05)
    assert middle["infections"] < 1.2 * max(low["infections"], high["infections"])


def test_figures_that_hardly_go_together_are_warned_of():
    scenario = starting_scenario("sars").replace({"pathogen.presymptomatic_share": 0.85})
    assert "hardly go together" in answer(scenario).warnings[0]


@pytest.mark.parametrize("pathogen", ["marburg", "ebola"])
def test_quarantine_worse_than_monitoring(pathogen):
    scenario = starting_scenario(pathogen).replace({"programme.quarantine_days": 7})
    assert answer(scenario, contact_policy="quarantine").summary["r_tti"] <= answer(scenario).summary["r_tti"]
    unchecked = answer(scenario, contact_policy="quarantine", check_quarantined=False)
    assert "Monitoring would do better" in unchecked.warnings[0]


@pytest.mark.parametrize("backward", [False, True])
def test_tracers_can_be_priced_without_timing_them(backward):
    changes = {"costs.tracer_hourly_cost": 20, "programme.tracers": 10, "simulation.outbreaks": 100}
    found = answer(starting_scenario("sars").replace(changes), backward_tracing=backward).summary
    assert found["cost_per_day"] == 10 * 8 * 20
    assert found["infections_averted_by_calls"] > 0


def test_slower_laboratory_helps():
    scenario = starting_scenario("smallpox")
    assert answer(scenario, test_to_result=8).summary["r_tti"] >= answer(scenario).summary["r_tti"]


def test_suspects_held_a_fortnight():
    scenario = starting_scenario("ebola")
    found, as_cases = answer(scenario).summary, answer(scenario, suspect_isolation_days=None).summary
    assert found["quarantine_person_days"] == pytest.approx(0.4 * 14 + 2 * 3)
    assert found["r_tti"] == as_cases["r_tti"]
    # Nobody is let go before their result.
    assert answer(scenario, test_to_result=5).summary["quarantine_person_days"] == pytest.approx(0.4 * 14 + 2 * 5)


def test_syphilis_answered(case):
    case("syphilis-answered")
    result = answer(Scenario.load("scenario.toml"))
    assert "acute infections spread by everyday contact" in result.warnings[0]
    assert "other values from COVID-19" in result.warnings[0]
    assert text_of(result).startswith("Syphilis This scenario is outside ttikit's scope")
    assert "for COVID-19" not in text_of(result)
