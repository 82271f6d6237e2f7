import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ttikit import InputError, Scenario
from ttikit.scenario.pathogens.presets import PATHOGENS

each_format = pytest.mark.parametrize("suffix", ["toml", "yaml", "json"])
LOOKALIKES = ["1e5", "NO", "null", "none", "~", "1,5", "007", ".inf", "“a”", "a:\u00a0b", "\ufeffa\u200b", " a\r\n", ""]
texts = st.sampled_from(LOOKALIKES) | st.text(st.characters(codec="utf-8"), max_size=20)
shares, days = st.floats(0, 1), st.floats(0, 30)
delays = (
    days
    | st.fixed_dictionaries({"family": st.just("gamma"), "mean": st.floats(1, 5), "sd": st.floats(1e-6, 3)})
    | st.builds(
        lambda day, weight: {"family": "histogram", "bins": [[day, day + 1, weight]]}, days, st.floats(1e-9, 1e20)
    )
)
curves = st.builds(lambda low, high: {"days": [-1, 2.5], "values": [low, high], "since": "onset"}, shares, shares)
changes = st.fixed_dictionaries(
    {"name": texts},
    optional={
        "pathogen.preset": st.sampled_from(list(PATHOGENS)),
        "pathogen.r0": st.floats(1e-9, 100),
        "population.country": texts,
        "population.contacts": st.sampled_from(["survey.csv", "./~a", "./bbc-pandemic", "a b/1e5", "a.xlsx:Sheet 1"]),
        "population.daily_infections": st.floats(0, 1e10),
        "population.distancing": st.sampled_from(["none", "S5"]) | st.fixed_dictionaries({"work_from_home": shares}),
        "programme.test_uptake": shares,
        "programme.tracing_delay": delays,
        "programme.test_sensitivity": shares | curves | st.just("pcr"),
        "programme.contact_test_to_result": st.none() | delays,
        "programme.lookback_days": st.none() | days,
        "programme.trace_on": st.sampled_from(["never", "symptoms"]),
        "programme.backward_tracing": st.booleans(),
        "programme.test_capacity": st.integers(0, 10**10),
        "programme.screening.coverage": shares,
        "costs.per_test": st.floats(0, 1e12),
    },
)


@each_format
@settings(max_examples=100)
@given(changes)
@example({"name": "".join(LOOKALIKES) + "\x85\u2028\x7f\x00\x1a\U000e0001\U0010ffff😀"})
def test_whatever_is_saved_loads_again_equal(tmp_path, monkeypatch, suffix, values):
    monkeypatch.chdir(tmp_path)
    scenario = Scenario().replace(values)
    for path in (f"here.{suffix}", f"elsewhere/there.{suffix}"):
        scenario.save(path)
        assert Scenario.load(path) == scenario
        assert Scenario.load(path) != scenario.replace({"population.contacts": "another.csv"})


def test_a_scenario_too_big_to_load_is_not_saved(tmp_path):
    curve = {"days": [day / 301 for day in range(100_000)], "values": [1 / 3] * 100_000}
    scenario = Scenario(programme={"test_sensitivity": curve, "contact_test_sensitivity": curve})
    with pytest.raises(InputError, match="could not be loaded"):
        scenario.save(tmp_path / "big.toml")
