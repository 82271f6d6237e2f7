import pytest
from playwright.sync_api import expect
from visiting import FEW, fits_a_phone

import ttikit
from ttikit.models import registry
from ttikit.scenario.starting_scenarios import starting_scenario

pytestmark = pytest.mark.xdist_group("web")
SOLVE = {"What to do": "Find the input that meets a target"}


def test_explore_follows_assess_and_solves_for_the_chance_of_control(page):
    page.load()
    page.enter({"The pathogen": "Ebola", **FEW, "make a large outbreak": 100})
    page.open("Explore")
    page.enter({"What to explore": "The scenario in Assess", **SOLVE})
    page.field("Output").select_option("p_control")
    page.enter({"Target": 90, "Lowest": 0, "Highest": 90})
    page.settle()
    ebola = starting_scenario("ebola").replace({"simulation.outbreaks": 50, "simulation.max_cases": 100})
    expected = ttikit.solve("assess", "programme.tracing_coverage", {"p_control": 0.9}, ebola, between=(0, 0.9), seed=1)
    assert page.summary()["value"] == pytest.approx(expected.summary["value"])
    fits_a_phone(page)

    page.open("Assess")
    page.enter({"Time to a test result": "soon"})
    page.open("Explore")
    page.settle("problem")
    expect(page.find(".message")).to_contain_text("Assess")


def test_a_model_is_run_swept_and_solved_on_its_own_parameters(page):
    page.open("Explore")
    page.enter({"What to explore": registry.get("delve").title, "Preset: distancing": "S5"})
    page.settle()
    assert page.summary() == pytest.approx(ttikit.run("delve", presets=["S5"]).summary)

    page.enter({"What to do": "Vary one or two inputs"})
    for number, key in ((1, "compliance"), (2, "work_from_home")):
        page.find(f"[name=key_{number}]").select_option(key)
        for part, value in (("steps", "4"), ("from", "0"), ("to", "100")):
            page.find(f"[name={part}_{number}]").fill(value)
    page.settle()
    expect(page.find("figcaption")).to_contain_text("R is 1")
    page.find("[name=steps_2]").fill("700")
    expect(page.problem("steps_2")).to_contain_text("2,500 points")

    page.enter({**SOLVE, "Input to find": "Compliance (%)"})
    page.settle()
    expected = ttikit.solve("delve", "compliance", {"r_effective": 1}, presets=["S5"])
    assert page.summary()["value"] == pytest.approx(expected.summary["value"])


@pytest.mark.parametrize("name", registry.NAMES[1:])
def test_every_model_runs(page, name):
    page.open("Explore")
    page.enter({"What to explore": registry.get(name).title})
    for few in page.find("[name$=outbreaks]").all():
        few.evaluate("box => { box.value = 50; box.dispatchEvent(new Event('input', {bubbles: true})) }")
    expect(page.find(".title")).to_contain_text(registry.get(name).title.removeprefix("The "))
