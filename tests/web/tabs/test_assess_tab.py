import gzip
import io
import json
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect
from policy_choices import CHOICES, scenario
from visiting import FEW, MARKUP, QUICK, fits_a_phone, known

import ttikit
from ttikit.scenario.file_text import scenario_text

pytestmark = pytest.mark.xdist_group("web")
SURVEY = "age,home,work,other\n30,1,4,1\n9,3,10,2\n"


def test_the_short_path_gives_the_command_lines_numbers(page, cli):
    page.load()
    page.enter({"The pathogen": "SARS"})
    page.shows("Time from symptoms to isolating").to_have_value("3")
    page.enter({**FEW, "Name": MARKUP, "Population": "2,000,000", "People with symptoms who test": 72.5})
    page.upload("survey_files", "mine.csv", SURVEY)
    expect(page.find(".notes")).to_contain_text("mine.csv")
    page.settle()
    Path("mine.csv").write_text(SURVEY)
    saved = page.download("scenario")
    loaded = ttikit.Scenario.load(saved)
    assert (loaded.programme.test_uptake, loaded.population.size) == (0.725, 2_000_000)
    printed = json.loads(cli("assess", saved, "--seed", 1, "--format", "json").out)["summary"]
    assert page.summary() == pytest.approx(known(printed))
    expect(page.find(".title")).to_have_text(MARKUP)
    expect(page.find(".lead")).to_contain_text(f"{printed['r_tti']:.2f}")
    for region in ("outlook", "doubts"):
        assert page.find(f"[data-region={region}] img").count()
    fits_a_phone(page)
    for document in (page.download("brief").read_text(), page.download("report").read_text()):
        assert f"{printed['r_tti']:.2f}" in document
        assert "&lt;b&gt;bold" in document
        assert "<b>bold" not in document


def test_keys_that_cannot_act_are_hidden_and_bring_no_warning(page):
    page.load()
    page.shows("Day of the test to release").to_be_hidden()
    page.enter({"What contacts do": "Quarantine, with a test to release", "Day of the test to release": 6})
    page.enter({"Length of quarantine": 10, "What contacts do": "Test daily, with no quarantine"})
    page.shows("Number of daily tests").to_be_visible()
    page.shows("Length of quarantine").to_be_hidden()
    expect(page.find("[data-region=answer]:not(.stale)")).not_to_contain_text("no effect")
    page.enter({"What starts tracing": "Nothing: no tracing"})
    page.shows("Contacts reached by tracers").to_be_hidden()


def test_the_page_sees_every_policy(page):
    page.open("Assess")
    for base, key, *values in CHOICES.values():
        for value in values:
            chosen = scenario(base, {key: value, "name": f"{key} {value}"})
            page.upload("scenario_file", "s.toml", scenario_text(chosen, Path("s.toml")))
            expect(page.find(".title")).to_have_text(chosen.name)
            expect(page.find(".lead")).to_contain_text(f"{ttikit.run('renewal', chosen).summary['r_effective']:.2f}")


def test_a_loaded_scenario_is_saved_unchanged(page):
    changes = {
        "name": "Round trip",
        "pathogen.preset": "ebola",
        "pathogen.r0": 1.7,
        "population.distancing": {"work_from_home": 0.3},
        "programme.tracing_delay": {"family": "gamma", "mean": 2, "sd": 1},
        "programme.backward_tracing": True,
        "costs.per_test": 12.5,
        "simulation": {"outbreaks": 50, "max_cases": 200, "draws": 16},
        "uncertainty": {"programme.test_uptake": 0.1, "draws": {"pathogen.r0": [1.5, 1.9]}},
    }
    ttikit.Scenario().replace(changes).save("mine.toml")
    page.load(Path("mine.toml").read_text())
    page.settle()
    assert page.download("scenario").read_text() == Path("mine.toml").read_text()


def test_a_survey_may_be_compressed_from_stata_or_matrices(page):
    page.load()
    stata = io.BytesIO()
    pd.read_csv(io.StringIO(SURVEY)).to_stata(stata, write_index=False)
    for name, content in (("packed.csv.gz", gzip.compress(SURVEY.encode())), ("survey.dta", stata.getvalue())):
        page.upload("survey_files", name, content)
        expect(page.find(".notes")).to_contain_text(name)
    matrix = {"mimeType": "text/csv", "buffer": b"age,0-19,20-64,65+\n0-19,2,1,0.2\n20-64,0.5,2,0.3\n65+,0.2,1,1\n"}
    places = ("home", "work", "school", "other")
    page.browser.set_input_files("#survey_files", [matrix | {"name": f"{place}.csv"} for place in places])
    expect(page.find("[data-region=answer]")).to_contain_text("atrices")


def test_a_bad_value_is_kept_and_explained_and_troubles_nobody_else(page, newcomer):
    page.load()
    page.enter({"Time to a test result": -2})
    page.settle("problem")
    page.shows("Time to a test result").to_have_value("-2")
    page.shows("Time to a test result").to_have_accessible_description(
        "A delay cannot be negative, and this one is -2 days."
    )
    assert page.find(".region:not(.stale), .needs-result:not([inert])").count() == 0
    newcomer.settle()
    newcomer.shows("Time to a test result").to_have_value("1")
    assert newcomer.find(".stale").count() == 0
    page.enter({"Time to a test result": 2, "Population": 800})
    expect(page.problem("population.daily_infections")).to_contain_text("“Population”")
    page.enter({"Population": ""})
    page.settle()
    assert page.find(".stale, [aria-invalid]").count() == 0

    newcomer.upload("survey_files", "theirs.csv", SURVEY)
    expect(newcomer.find(".notes")).to_contain_text("theirs.csv")
    page.load(f"{QUICK}[population]\ncontacts = 'theirs.csv'")
    expect(page.problem("population.contacts")).to_contain_text("'theirs.csv' is not among the files")
    page.upload("scenario_file", "s.toml", "[programme]\ntracing_delay = { file = 'survey.csv' }")
    expect(page.problem("scenario_file")).to_contain_text("not among the files")
