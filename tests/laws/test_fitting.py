"""Law 4: a fit gives back its data, whatever its base holds."""

import numpy as np
import pytest
from law_scenarios import answer, each_batch, each_start, holds_for

import ttikit
from ttikit import Scenario
from ttikit.core.result import records
from ttikit.scenario.starting_scenarios import starting_scenario

SOLVED = {
    "rt": "r_tti",
    "positivity": "positivity",
    "known_contact_share": "known_contact_share",
    "contact_attack_rate": "traced_attack_rate",
    "contacts_confirmed_share": "contacts_confirmed_share",
}


def dashboard_of(scenario):
    """What its programme would publish."""
    found, programme = answer(scenario).summary, scenario.programme
    return {name: found[output] for name, output in SOLVED.items()} | {
        "population": scenario.population.size,
        "daily_cases": found["confirmed_share"] * scenario.population.daily_infections,
        "interviewed_share": programme.interview_share,
        "contacts_named": (found["contacts_per_case"] or 0) * programme.tracing_coverage / 0.9,
        "contacts_reached_share": 0.9,
        "onset_to_test": float(programme.onset_to_test),
        "test_to_result": float(programme.test_to_result),
        "result_to_contact": float(programme.tracing_delay),
        "tracers": programme.tracers,
    }


def ordinary_dashboard(pathogen, random):
    """Some figures of a programme that the base knows nothing of, but for its pathogen."""
    truth = starting_scenario(pathogen).replace(
        {
            "population.size": 2_000_000,
            "population.daily_infections": float(np.exp(random.uniform(1, 6))),
            "population.daily_background_illness": 2000,
            "programme.trace_on": "positive",
            "programme.test_uptake": random.uniform(0.4, 0.9),
            "programme.interview_share": random.uniform(0.5, 1),
            "programme.tracing_coverage": random.uniform(0.1, 0.6),
            "programme.tracing_delay": random.uniform(0.5, 3),
            "programme.contacts_per_case": random.uniform(10, 30),
            "programme.app_uptake": 0,
            "programme.tracers": random.uniform(5, 100) * 10,
        }
    )
    figures = dashboard_of(truth)
    # Only one figure can settle coverage.
    spare = random.permutation(["known_contact_share", "contact_attack_rate", "contacts_confirmed_share"])[1:]
    return {name: v for name, v in figures.items() if name == "rt" or (random.random() < 0.6 and name not in spare)}


@each_batch
def test_assess_returns_every_figure_that_fit_said_it_matched(seeds, tmp_path):
    def breaches(base, random):
        figures = ordinary_dashboard(base.pathogen.preset, random)
        try:
            fitted = ttikit.fit({"dashboard": figures}, base)
        except ttikit.InputError as error:
            # The figures are of a disease with the usual timing, and timing never gives way.
            usual = starting_scenario(base.pathogen.preset).pathogen
            same = (base.pathogen.incubation, base.pathogen.profile) == (usual.incubation, usual.profile)
            # Nor does the base's population, which may be too small for figures from a larger place.
            too_small = "population" not in figures and "Check dashboard.population" in str(error)
            if not too_small and (same or "timing of transmission left as it is" not in str(error)):
                yield f"{figures} is refused: {error}"
            return
        fitted.save(tmp_path / "now.toml")
        saved = Scenario.load(tmp_path / "now.toml")
        back = dashboard_of(saved)
        said = {row["figure"]: row["scenario"] for row in records(fitted.tables["figures"])}
        if "contacts_named" in figures:
            back["contacts_named"] *= 0.9 / figures.get("contacts_reached_share", 1)
        for name in figures.keys() - {"contacts_reached_share"}:
            owned_up = any(warning.startswith(f"No scenario gives {name} =") for warning in fitted.warnings)
            owned_up |= name == "contacts_named" and "more than were named" in " ".join(fitted.warnings)
            if (back[name] or 0) != pytest.approx(said[name] or 0, rel=0.01):
                yield f"{figures}: fit said {name} = {said[name]}, and assess gives {back[name]}"
            if said[name] != pytest.approx(figures[name], rel=0.01) and not owned_up:
                yield f"{figures}: {name} is {said[name]}, with no warning"
        if saved.programme.tracing_coverage > figures.get("contacts_reached_share", 1):
            yield f"{figures}: coverage is {saved.programme.tracing_coverage}"

    holds_for(seeds, breaches)


@pytest.mark.parametrize("figure", ["contacts_confirmed_share", "contact_attack_rate"])
def test_a_figure_that_no_contact_could_give_is_not_passed_over(figure):
    # Everyone is infected after the call, and those are not traced.
    late = {"pathogen.onset_to_transmission": 2, "programme.trace_later_contacts": False, "simulation.draws": 16}
    base = starting_scenario("measles").replace(late)
    fitted = ttikit.fit({"dashboard": {figure: 0.06, "onset_to_test": 0.5, "test_to_result": 1}}, base)
    assert dashboard_of(Scenario(**fitted.parameters["scenario"]))[figure] == pytest.approx(0.06, rel=0.01)
    assert "assumed values gave way" in " ".join(fitted.notes)


@each_start
def test_a_fit_keeps_the_range_of_rt(pathogen):
    base = starting_scenario(pathogen).replace({"simulation.draws": 32, "population.size": None})
    fitted = ttikit.fit({"dashboard": {"rt": [0.8, 1.3], "daily_cases": 20}}, base)
    found = ttikit.assess(fitted, models="renewal").summary
    assert (found["r_low"], found["r_high"]) == pytest.approx((0.8, 1.3), rel=0.02)
