"""What every forward model owes any scenario. A newly registered model inherits all of it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttikit
from ttikit import Scenario
from ttikit.analysis.assess.assessment import run_model
from ttikit.analysis.description import leaves
from ttikit.models import registry
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.pathogens.presets import PATHOGENS

pytestmark = pytest.mark.parametrize("model", registry.forward_names())
every_pathogen = pytest.mark.parametrize("pathogen", PATHOGENS)
few = settings(max_examples=5)

shares = st.floats(0, 1)
SHARES = (
    "test_uptake",
    "isolation_adherence",
    "household_coverage",
    "tracing_coverage",
    "app_uptake",
    "quarantine_adherence",
)
DELAYS = ("onset_to_isolation", "onset_to_test", "test_to_result", "tracing_delay")
delays = st.floats(0, 6) | st.builds(
    lambda family, mean, variation: {"family": family, "mean": mean, "sd": mean * variation},
    st.sampled_from(["gamma", "lognormal", "weibull"]),
    st.floats(0.2, 4),
    st.floats(0.2, 1),
)
settings_of_scenarios = st.fixed_dictionaries(
    {f"programme.{key}": shares for key in (*SHARES, "untested_isolation", "test_sensitivity")}
    | {f"programme.{key}": delays for key in DELAYS}
    | {
        "programme.trace_on": st.sampled_from(["positive", "symptoms"]),
        "population.distancing": st.sampled_from(["none", "S3", "S5"]),
        "pathogen.asymptomatic_share": st.floats(0, 0.9),
        "pathogen.asymptomatic_infectiousness": st.floats(0.1, 1),
    }
)
# What keeps the simulating models quick and on common ground.
COMMON = {"simulation.max_cases": 100, "simulation.outbreaks": 4000, "simulation.initial_cases": 20}


def scenario_of(pathogen, *changes):
    merged = COMMON | {"pathogen.preset": pathogen}
    for more in changes:
        merged |= more
    return Scenario().replace(merged)


def averted(model, scenario):
    """The share stopped, and its sampling error as the width of its interval."""
    run = run_model(model, scenario, baseline_of(scenario), seed=1, threads=1)
    low, high = run.result.intervals.get("averted", (0, 0))
    return run.averted, high - low


@every_pathogen
@few
@given(settings_of_scenarios, st.booleans())
def test_nothing_is_averted_without_uptake_or_without_symptoms(model, pathogen, values, symptoms):
    nobody = {"programme.test_uptake": 0, "programme.untested_isolation": 0}
    scenario = scenario_of(
        pathogen, values, nobody if symptoms else {"pathogen.asymptomatic_share": 1}, {"simulation.outbreaks": 50}
    )
    assert averted(model, scenario)[0] == pytest.approx(0, abs=1e-9)


@every_pathogen
@few
@given(settings_of_scenarios)
def test_isolation_alone_follows_the_formula(model, pathogen, values):
    scenario = scenario_of(
        pathogen,
        values,
        {"programme.trace_on": "never", "programme.test_sensitivity": 1, "simulation.households": False},
    )
    p, disease = scenario.programme, scenario.pathogen
    symptomatic = 1 - disease.asymptomatic_share
    expected = (
        symptomatic
        / (symptomatic + disease.asymptomatic_share * disease.asymptomatic_infectiousness)
        * (p.test_uptake * p.isolation_adherence + (1 - p.test_uptake) * p.untested_isolation)
        * disease.timing.after_delay(p.onset_to_isolation.distribution)
    )
    assert averted(model, scenario)[0] == pytest.approx(expected, abs=0.03)


@every_pathogen
@settings(max_examples=10)
@given(settings_of_scenarios, st.sampled_from(SHARES + DELAYS), shares, shares)
def test_doing_more_or_sooner_never_raises_r(model, pathogen, values, key, one, other):
    low, high = sorted((one, other))
    worse, better = (8 * high, 8 * low) if key in DELAYS else (low, high)
    least_adherence = low if key == "isolation_adherence" else values["programme.isolation_adherence"]
    fair = {
        "programme.test_sensitivity": 1,
        "programme.untested_isolation": min(values["programme.untested_isolation"], least_adherence),
    }
    # A pathogen that spreads fast brings many more cases with each outbreak.
    fair["simulation.outbreaks"] = round(3000 / max(scenario_of(pathogen).pathogen.r0, 2))
    pair = [scenario_of(pathogen, values, fair, {f"programme.{key}": value}) for value in (worse, better)]
    (less, error), (more, other_error) = (averted(model, scenario) for scenario in pair)
    if model == "renewal" and more < less:
        # In decline, stopping infections that would have gone no further moves R toward 1, but never slows the fall.
        slower, faster = (ttikit.run(model, scenario).summary["growth_rate"] for scenario in pair)
        if slower is not None and slower < 0:
            assert faster <= slower + 1e-4
            return
    # Each delay has a node on renewal's grid, so moving one shows the grid's own error, which is under 0.2% of R.
    grid_error = 0.002 * (1 - less) * (model == "renewal" and key in DELAYS)
    assert more >= less - error - other_error - grid_error - 1e-6


OTHER_VALUES = {
    "pathogen.preset": "sars",
    "pathogen.presymptomatic_share": 0.2,
    "pathogen.generation_interval_mean": 8,
    "pathogen.transmission_shape": 4,
    "pathogen.incubation": 4,
    "pathogen.onset_to_transmission": {"family": "normal", "mean": 2, "sd": 2},
    "population.distancing": "S4",
    "programme.trace_on": "symptoms",
    "simulation.max_days": 25,
    "simulation.households": False,
    "programme.contact_policy": "daily-testing",
    "programme.lookback_days": 0,
    "programme.backward_tracing": True,
    "programme.tracing_depth": 2,
    "programme.isolation_days": 2,
    "programme.daily_dropout": 0.2,
    "programme.test_capacity": 5,
    "programme.tracing_capacity": 5,
    "programme.start_day": 10,
    "programme.screening.coverage": 0.5,
    "programme.screening.sensitivity": "pcr",
    "programme.screening.test_to_result": 1,
    "programme.contact_test_sensitivity": 0.3,
    "programme.contact_test_to_result": 3,
    "programme.max_wait_days": 0,
    "simulation.line_list": 1,
    "simulation.weeks": 1,
    "pathogen.detectable_from": 2,
    "programme.contact_test_uptake": 1,
    "programme.negative_ends_isolation": False,
    "programme.contacts_per_case": 3,
    "programme.trace_later_contacts": False,
    "programme.tracers": 1,
    "pathogen.admission_share": 0.1,
    "population.size": 200_000,
    "population.immune_share": 0.3,
    "population.closed_setting": True,
    "programme.exempt_immune": True,
    "programme.check_quarantined": True,
    "programme.suspect_isolation_days": 5,
    "programme.prophylaxis.coverage": 0.9,
}
SWITCHED_ON_BY = {
    "simulation.weeks": {"simulation.initial_cases": 10},
    "programme.prophylaxis.": {"programme.prophylaxis.coverage": 0.5},
    "programme.exempt_immune": {"population.immune_share": 0.3},
    "programme.screening.": {"programme.screening.coverage": 0.2},
    "programme.release_day": {"programme.contact_policy": "test-to-release"},
    "programme.daily_testing_days": {"programme.contact_policy": "daily-testing"},
    "programme.contact_test": {"programme.contact_policy": "daily-testing"},
    "programme.monitored_onset_to_isolation": {"programme.contact_policy": "monitoring"},
    "programme.max_wait_days": {"programme.tracing_capacity": 5},
}


def test_every_key_changes_a_result_or_is_listed_as_ignored(model, tmp_path):
    survey = tmp_path / "survey.csv"
    survey.write_text("age,home,work,other\n30,1,4,1\n9,3,10,2\n")
    others = OTHER_VALUES | {"population.contacts": str(survey)}
    for key, _, value in leaves(scenario_of("sars-cov-2")):
        # The country only picks rows of the survey; the readers' tests cover it. No model reads costs.
        if "." not in key or key == "population.country" or key.startswith("costs."):
            continue
        needs = next((needed for start, needed in SWITCHED_ON_BY.items() if key.startswith(start)), {})
        usual = scenario_of("sars-cov-2", {"simulation.outbreaks": 500}, needs)
        before = ttikit.run(model, usual, seed=1)
        changed = usual.replace({key: others[key] if key in others else type(value)(value / 2)})
        result = ttikit.run(model, changed, seed=1)
        ignored = [note.split()[1] for note in result.notes if note.startswith("Ignored")]
        assert (result.summary, set(result.tables)) != (before.summary, set(before.tables)) or f"{key}.".startswith(
            tuple(ignored)
        ), key
