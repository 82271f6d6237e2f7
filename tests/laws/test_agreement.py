"""Laws 5 to 7: one quantity, one number; certainty is earned; only like is compared with like."""

import html
import json
import re

import numpy as np
import pytest
from law_scenarios import answer, each_batch, each_start, holds_for

import ttikit
from ttikit import Scenario
from ttikit.core import wording
from ttikit.report import html as pages
from ttikit.report.output import charts_of
from ttikit.report.pages.dispatch import page_for
from ttikit.report.pages.programmes.one_page import brief_for
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.starting_scenarios import starting_scenario


def texts_of(result):
    """What the terminal, the page (as the report begins) and the brief say, without the cost of drawing."""
    brief = brief_for(result)
    page = re.sub(r"<[^>]+>", " ", pages.render_answer(page_for(result, brief=True), result))
    found = {"terminal": repr(result), "page": html.unescape(page), "brief": " ".join([*brief.answer, *brief.how_sure])}
    return {name: " ".join(text.split()) for name, text in found.items()}


def first_on_r(text):
    return next(sentence for sentence in re.split(r"(?<=\.) ", text) if re.search(r"\bR\b", sentence))


@each_batch
def test_text_tables_charts_and_json_agree(seeds):
    def breaches(scenario, _):
        result = answer(scenario)
        stored = json.loads(result.to_json())["summary"]
        said = [f"{stored['r_before']:,.2f} to {stored['r_tti']:,.2f}", f"stops {wording.percent(stored['averted'])}"]
        said.append(f"there would be {wording.people(stored['infections'])} infections")
        for name, text in texts_of(result).items():
            yield from (f"the {name} lacks '{words}'" for words in said if words not in text)
            if "assumed" not in first_on_r(text):
                yield f"the {name} does not say that R is assumed"

        charts, outlook = charts_of(result), result.tables["outlook"]
        whole = outlook[outlook["arm"] == "whole programme"]
        swept = ttikit.sweep("assess", {"name": ["x"]}, result.parameters, models="renewal", seed=1).tables["sweep"]
        same = {
            "r_tti": [
                result.tables["models"]["r_tti"][0],
                result.tables["leaks"]["r"].sum(),
                charts["models"].panels[0].series[0].y.iloc[0],
                stored["r_before"] * (1 - stored["averted"]),
                swept["r_tti"][0],
                ttikit.run("renewal", scenario).summary["r_effective"],
            ],
            "peak_tracers": [max(charts["workload"].panels[0].series[0].y)],
            "infections": [swept["infections"][0]],
        }
        for output, values in same.items():
            if values != pytest.approx([stored[output]] * len(values), rel=1e-6, abs=1e-9):
                yield f"{output} is {stored[output]}, but also {values}"
        # Daily rates sum to the total only where they change little in a day.
        slow = abs(stored["growth_rate"] or 1) < 0.2 and not scenario.programme.start_day
        if slow and np.trapezoid(whole["infections"]) != pytest.approx(stored["infections"], rel=0.03):
            yield f"infections are {stored['infections']}, but the chart's sum to {np.trapezoid(whole['infections'])}"

    holds_for(seeds, breaches)


@each_start
def test_a_starting_scenario_is_unsure_of_its_timing_and_gives_no_warning(pathogen):
    result = ttikit.assess(starting_scenario(pathogen).replace({"simulation.draws": 64}), models="renewal")
    assert result.warnings == ()
    assert not [note for note in result.notes if "cannot vary" in note]
    assert {"pathogen.generation_interval_mean", "pathogen.onset_to_transmission"} & set(result.tables["draws"])


@each_start
def test_a_fit_that_measured_no_r_gives_no_chance_that_it_is_below_1(pathogen, tmp_path):
    base = starting_scenario(pathogen).replace({"simulation.draws": 16})
    ttikit.fit({"dashboard": {"daily_cases": 30}}, base).save(tmp_path / "unmeasured.toml")
    measured = ttikit.fit({"dashboard": {"daily_cases": 30, "rt": [0.8, 1.2]}}, base)
    unmeasured = Scenario.load(tmp_path / "unmeasured.toml")
    overridden = Scenario(**measured.parameters["scenario"]).replace({"pathogen.r0": 1.234})
    results = [ttikit.assess(each, models="renewal") for each in (unmeasured, overridden)]
    results.append(ttikit.compare(unmeasured, unmeasured.replace({"programme.test_uptake": 0.5}), models="renewal"))
    for text in (text for result in results for text in texts_of(result).values()):
        assert "assumed" in first_on_r(text)
        assert not re.search(r"below 1|chance of \S+ that it shrinks|probably", text)
    for text in texts_of(ttikit.assess(measured, models="renewal")).values():
        assert "assumed" not in first_on_r(text)
        assert "that it shrinks" in text


@each_batch
def test_nothing_is_prevented_or_dominated_across_epidemics(seeds):
    def breaches(scenario, random):
        scenario = scenario.replace({"uncertainty": None})
        population = scenario.population
        others = [
            starting_scenario(random.choice([name for name in PATHOGENS if name != scenario.pathogen.preset])),
            scenario.replace({"pathogen.r0": scenario.pathogen.r0 / 2}),
            scenario.replace({"population.daily_infections": population.daily_infections / 2}),
            scenario.replace({"population.size": population.size * 2}),
        ]
        other = others[random.integers(len(others))].replace({"name": "Other", "uncertainty": None})
        for name, text in texts_of(ttikit.compare(scenario, other, models="renewal")).items():
            if (
                re.search(r"” (prevents|adds)|dominated|as well or better|As good as", text, re.IGNORECASE)
                or "side by side" not in text
            ):
                yield f"the {name} sets it against another epidemic: {text[:400]}"

    holds_for(seeds, breaches)


@pytest.mark.parametrize("pathogen", ["sars-cov-2", "ebola", "measles"])
def test_draws_are_paired_only_where_the_uncertainty_is_shared(pathogen):
    base = starting_scenario(pathogen).replace({"simulation.draws": 48, "population.size": None})
    north, south = (
        Scenario(**ttikit.fit({"name": name, "dashboard": {"rt": [0.9, 1.4]}}, base).parameters["scenario"])
        for name in ("North", "South")
    )
    result = ttikit.compare(north, north.replace({"name": "Same"}), south, models="renewal")
    pairs = result.tables["pairs"]
    widths = list(pairs["uncertainty_upper"] - pairs["uncertainty_lower"])
    assert widths[0] == 0
    # Two independent ranges, each 0.5 wide.
    assert widths[1] == pytest.approx(0.5 * 2**0.5, rel=0.35)
    # Both assume the same of people's behaviour.
    draws = [ttikit.assess(each, models="renewal").tables["draws"] for each in (north, south)]
    assert draws[0]["programme.quarantine_adherence"].equals(draws[1]["programme.quarantine_adherence"])
