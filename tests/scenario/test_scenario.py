import pytest

import ttikit
from ttikit import InputError, Scenario
from ttikit.core.parameters.base import plain
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.starting_scenarios import starting_scenario


@pytest.mark.parametrize("suffix", ["toml", "yaml", "json"])
def test_saving_and_loading_changes_nothing(tmp_path, suffix):
    scenario = Scenario().replace(
        {
            "name": 'A "quoted"\n# name, é',
            "pathogen.incubation.sdlog": 0.4,
            "population.distancing.max_other_contacts": "none",
            "programme.tracing_delay": {"family": "gamma", "mean": 2, "sd": 1},
        }
    )
    scenario.save(tmp_path / f"s.{suffix}")
    assert plain(Scenario.load(tmp_path / f"s.{suffix}")) == plain(scenario)
    assert scenario.population.distancing.work_from_home == 0.45


def test_paths_are_relative_to_the_file(tmp_path):
    (tmp_path / "survey.csv").write_text("age,home,work,other\n30,2,4,1\n9,3,10,2\n")
    (tmp_path / "waits.csv").write_text("hours\n12\n36\n")
    (tmp_path / "s.toml").write_text(
        '[population]\ncontacts = "survey.csv"\n[programme]\ntracing_delay = { file = "waits.csv", unit = "hours" }'
    )
    Scenario.load(tmp_path / "s.toml").save(tmp_path / "elsewhere" / "s.toml")
    scenario = Scenario.load(tmp_path / "elsewhere" / "s.toml")
    assert float(scenario.programme.tracing_delay) == pytest.approx(1)
    household, other = 0.3 * (0.79 * 2 + 0.21 * 3), 0.45 * (0.79 * 1 + 0.21 * 2)
    work, school = 0.45 * 0.79 * 4, 0.45 * 0.21 * 10
    left = household + other + 0.55 * work + 0.5 * school
    baseline = baseline_of(scenario)
    assert baseline.r_before == pytest.approx(2.5 * left / (household + other + work + school))
    assert baseline.household_share == pytest.approx(household / left)


def test_no_distancing_leaves_r0():
    assert baseline_of(Scenario(population={"distancing": "none"})).r_before == pytest.approx(2.5)


@pytest.mark.parametrize("typed", ["80%", " 80 %", "0,8", "0.8"])
def test_shares_as_people_type_them(typed):
    assert Scenario(programme={"test_uptake": typed}).programme.test_uptake == 0.8


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test_uptake": 0.5}, "Did you mean 'programme.test_uptake'"),
        ({"programme.test_uptake": True}, "must not be true"),
        ({"programme.test_uptake": float("nan")}, "NaN"),
        ({"programme.trace_on": "symptom"}, "Did you mean 'symptoms'"),
        ({"programme.test_uptake.x": 1}, "must be a number"),
        ({"population.distancing": "S9"}, "unknown level"),
        ({"pathogen.preset": "sars-cov2"}, "Did you mean 'sars-cov-2'"),
        ({"format_version": 2, "new_key": 1}, "Upgrade"),
    ],
)
def test_bad_values_name_their_cause(changes, message):
    with pytest.raises(InputError, match=message):
        Scenario().replace(changes)


def test_init_never_overwrites(tmp_path):
    ttikit.init(tmp_path / "s.toml")
    assert plain(Scenario.load(tmp_path / "s.toml")) == plain(starting_scenario())
    with pytest.raises(InputError, match="already exists"):
        ttikit.init(tmp_path / "s.toml")
