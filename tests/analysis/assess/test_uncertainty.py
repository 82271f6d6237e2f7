"""Uncertainty in the inputs, and the scenarios that start with some."""

import numpy as np
import pytest
from scipy import special

import ttikit
from ttikit import InputError, Scenario
from ttikit.analysis.assess.input_draws import Draws, _valid_as_drawn
from ttikit.core.parameters.base import plain, value_at
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.starting_scenarios import starting_scenario

UNTRACED = {"programme.trace_on": "never", "programme.test_sensitivity": 1}
FEW = {"simulation.draws": 32}


def assessed(*changes):
    return ttikit.assess(Scenario().replace({k: v for more in changes for k, v in more.items()}), models="renewal")


def interval(result, name="r_tti"):
    return result.tables["uncertainty"].set_index("quantity").loc[name].tolist()


@pytest.mark.parametrize("pathogen", PATHOGENS)
def test_a_draw_that_skips_validation_is_the_scenario_that_validation_gives(pathogen):
    draws = Draws(starting_scenario(pathogen).replace({"simulation.draws": 16}))
    for draw in range(draws.count):
        quick = draws.scenario_at(draw)
        validated = Scenario(**plain(quick))
        assert quick == validated
        assert quick.pathogen.profile == validated.pathogen.profile
        assert all(
            float(value_at(quick, key)) == pytest.approx(values[draw], 1e-3, 1e-3)
            for key, values in draws.values.items()
        )


def test_a_draw_of_a_whole_number_is_validated():
    draws = Draws(Scenario().replace({"population.size": 10**7, "uncertainty.population.size": 10**6}))
    assert type(draws.scenario_at(0).population.size) is int


@pytest.mark.parametrize(("last", "valid"), [(2, True), (0, False), (np.inf, False)])
def test_a_draw_at_an_open_bound_is_validated(last, valid):
    assert _valid_as_drawn("pathogen.r0", np.array([1.0, last])) == valid


def test_a_draw_that_skips_validation_is_still_refused_if_its_keys_clash():
    town = {"population.size": 1000, "population.daily_infections": 900, "population.daily_background_illness": 0}
    draws = Draws(Scenario().replace(town | {"uncertainty.population.daily_infections": 500}))
    with pytest.raises(InputError, match=r"population\.daily_infections.*only 1,000 people"):
        draws.scenario_at(draws.values["population.daily_infections"].argmax())


@pytest.mark.parametrize(
    ("key", "margin", "now"),
    [
        ("pathogen.r0", 0.5, 2.5),
        ("programme.test_uptake", 0.15, 0.9),
        ("programme.tracing_delay", 2, {"family": "gamma", "mean": 1.5, "sd": 1}),
        ("pathogen.onset_to_transmission", 1, {"family": "normal", "mean": -0.5, "sd": 2}),
    ],
)
def test_draws_have_the_keys_value_as_median_and_are_as_wide_as_asked(key, margin, now):
    draws = Draws(Scenario().replace({key: now, f"uncertainty.{key}": margin}))
    low, median, high = np.quantile(draws.values[key], [0.025, 0.5, 0.975], method="hazen")
    assert (median, high - low) == pytest.approx((now["mean"] if isinstance(now, dict) else now, 2 * margin), rel=0.005)
    if key == "programme.tracing_delay":
        delay = draws.scenario_at(3).programme.tracing_delay
        assert (float(delay), delay.sd / delay.mean) == pytest.approx((draws.values[key][3], 1 / 1.5), rel=1e-4)


def test_with_no_tracing_r_is_lognormal_and_so_is_the_product_of_two_uncertain_inputs():
    one = assessed(UNTRACED, {"pathogen.r0": 2, "uncertainty.pathogen.r0": 0.5})
    r, sd = one.summary["r_tti"], np.arcsinh(0.25) / 1.96
    assert interval(one) == pytest.approx(r * np.exp(sd * np.array([-1.96, 0, 1.96])), rel=2e-3)
    assert one.summary["p_r_below_1"] == pytest.approx(special.ndtr(-np.log(r) / sd), abs=0.005)
    assert "could go either way" in str(one)

    both = {"uncertainty.population.daily_infections": 5000, "uncertainty.costs.per_test": 4, "costs.per_test": 10}
    result = assessed(UNTRACED, both, {"population.daily_background_illness": 0})
    spread = np.hypot(np.arcsinh(0.25), np.arcsinh(0.4))
    expected = result.summary["cost_per_day"] * np.exp(spread * np.array([-1, 0, 1]))
    assert interval(result, "cost_per_day") == pytest.approx(expected, rel=0.06)


def test_the_outlooks_band_is_the_outlook_at_the_ends_of_one_uncertain_input():
    place = {"population.size": 10**8}
    result = assessed(place, {"uncertainty.pathogen.r0": 0.3})
    high = assessed(place, {"pathogen.r0": 2.5 * np.exp(np.arcsinh(0.3 / 2.5))})
    assert interval(result, "infections")[2] == pytest.approx(high.summary["infections"], rel=0.005)
    assert result.tables["outlook"]["infections_upper"].to_numpy() == pytest.approx(
        high.tables["outlook"]["infections"].to_numpy(), rel=0.02
    )
    assert result.tables["doubts"]["share_of_r"][0] == pytest.approx(1)


def test_the_verdict_follows_the_interval_and_exact_inputs_are_said_to_be():
    assert "would probably shrink" in str(assessed(FEW, {"pathogen.r0": 1.5, "uncertainty.pathogen.r0": 0.1}))
    assert "taken as exact" in " ".join(str(assessed()).split())
    stuck = assessed(FEW, {"programme.household_coverage": 1, "uncertainty.programme.household_coverage": 0.1})
    assert "programme.household_coverage is 1" in " ".join(stuck.notes)


def test_draws_from_a_file_move_with_their_keys_and_survive_saving(tmp_path):
    rows = [f"{r0},{uptake}" for r0, uptake in ((1, 0.2), (2, 0.5), (4, 0.8))]
    (tmp_path / "d.csv").write_text("\n".join(["pathogen.r0,programme.test_uptake", *rows]))
    (tmp_path / "s.toml").write_text('[uncertainty]\ndraws = "d.csv"\nprogramme.tracing_delay = 0.5')
    scenario = Scenario.load(tmp_path / "s.toml").replace({"pathogen.r0": 3, "programme.test_uptake": 0.5})
    values = Draws(scenario).values
    pairs = set(zip(values["pathogen.r0"].round(6), values["programme.test_uptake"].round(6), strict=True))
    assert pairs == {(1.5, 0.2), (3, 0.5), (6, 0.8)}
    for suffix in ("toml", "yaml", "json"):
        scenario.save(tmp_path / f"again.{suffix}")
        assert Scenario.load(tmp_path / f"again.{suffix}") == scenario
    (tmp_path / "d.csv").write_text("pathogen.r0,programme.uptake\n1,2\n3,4")
    with pytest.raises(InputError, match=r"uncertainty.draws.*programme.uptake"):
        Scenario.load(tmp_path / "s.toml")


def test_options_are_compared_on_the_same_draws():
    start = starting_scenario().replace(FEW)
    options = [start.replace({"name": str(days), "programme.quarantine_days": days}) for days in (14, 13, 7)]
    result = ttikit.compare(*options, models="renewal")
    pairs, table = result.tables["pairs"], result.tables["scenarios"]
    assert pairs["clear"].tolist() == [False, True, True]
    assert 0 < pairs["uncertainty_lower"][1] < pairs["uncertainty_upper"][1] < (table["r_high"] - table["r_low"])[0] / 3
    assert table["p_lowest_r"].tolist() == [1, 0, 0]
    assert "same [uncertainty]" in ttikit.compare(start, Scenario(), models="renewal").warnings[0]


def test_solve_and_sweep_take_the_new_keys_and_outputs():
    start = Scenario().replace(FEW | {"uncertainty.pathogen.r0": 0.5, "population.size": 10**8})
    immune = ttikit.solve("assess", "population.immune_share", {"r_tti": 1}, start).summary["value"]
    assert 0.15 < immune < 0.25
    vary = {"uncertainty.pathogen.r0": [0.1, 1], "programme.prophylaxis.coverage": [0, 1]}
    table = ttikit.sweep("assess", vary, start, models="renewal").tables["sweep"]
    assert table["p_r_below_1"][0] == 0 < table["p_r_below_1"][2] < table["p_r_below_1"][3]
    assert table["infections"][1] < table["infections"][0]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"population.size": 800}, "population.daily_infections"),
        ({"population.size": 50_000}, "population.daily_background_illness"),
        ({"population.immune_share": 1}, "population.immune_share"),
        ({"population": {"size": 4, "daily_infections": 1, "daily_background_illness": 0}}, "simulation.initial_cases"),
        ({"uncertainty.programme.trace_on": 1}, "uncertainty.programme.trace_on"),
        ({"uncertainty.r0": 1}, "uncertainty.r0"),
        ({"uncertainty.pathogen.r0": "lots"}, "uncertainty.pathogen.r0"),
        ({"uncertainty.programme.test_uptake": 15}, "uncertainty.programme.test_uptake"),
        (
            {"programme.test_sensitivity": "pcr", "uncertainty.programme.test_sensitivity": 0.1},
            "uncertainty.programme.test_sensitivity",
        ),
        ({"simulation.draws": 5000}, "simulation.draws"),
        ({"simulation.weeks": 261}, "simulation.weeks"),
    ],
)
def test_impossible_input_names_its_key(changes, key):
    with pytest.raises(InputError) as refused:
        Scenario().replace(changes)
    assert refused.value.key == key


@pytest.mark.parametrize("pathogen", PATHOGENS)
def test_each_starting_scenario_is_saved_whole_labelled_and_free_of_warnings(pathogen, tmp_path):
    start = ttikit.init(tmp_path / "s.toml", pathogen=pathogen)
    assert Scenario.load(tmp_path / "s.toml") == start
    assert "# assumed" in (tmp_path / "s.toml").read_text(encoding="utf-8")
    result = ttikit.assess(start.replace({"simulation.draws": 16, "simulation.outbreaks": 500}), seed=1)
    assert (result.warnings, len(result.tables["models"])) == ((), 6)
    by_model = result.tables["models"].set_index("model")["r_tti"]
    assert by_model["outbreak"] == pytest.approx(by_model["renewal"], abs=0.05)


def test_covids_setting_is_warned_of_once_for_another_pathogen():
    def warnings(changes):
        return ttikit.assess(Scenario().replace(changes | {"simulation.outbreaks": 50}), seed=1).warnings

    assert sum("England in 2020" in each for each in warnings({"pathogen.preset": "sars"})) == 1
    assert not any("England" in each for each in warnings({"pathogen.preset": "sars", "programme.app_uptake": 0}))
    assert any("mixes studies" in each for each in warnings({"pathogen.preset": "mpox-2022"}))
