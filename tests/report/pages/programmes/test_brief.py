import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from browsing import CHROMIUM, chromium

import ttikit
from ttikit import InputError, Scenario
from ttikit.report.output import as_report
from ttikit.scenario.starting_scenarios import starting_scenario

NAME = "<script>alert(1)</script> A rule with a very long name indeed, as a committee would write it " * 2
# Everything that lengthens the page: an outlook, costs, doses, and warnings.
CROWDED = {
    "name": NAME,
    "population.size": 5_000_000,
    "programme.tracers": 10,
    "programme.test_capacity": 60_000,
    "programme.release_day": 3,
    "programme.prophylaxis.coverage": 0.5,
    "costs.per_test": 30,
    "simulation.draws": 16,
    "simulation.weeks": 1,
}


@pytest.fixture(scope="module")
def briefs(tmp_path_factory):
    folder, base = tmp_path_factory.mktemp("briefs"), starting_scenario().replace(CROWDED)
    six = [
        base.replace({"programme.quarantine_days": days, "programme.tracers": None}) for days in (14, 10, 7, 6, 5, 3)
    ]
    ttikit.assess(base, models="renewal").save(folder / "one.html", brief=True)
    ttikit.compare(*six, models="renewal").save(folder / "six.html", brief=True)
    fitted = Scenario(**ttikit.fit({"dashboard": {"daily_cases": 120}}, base).parameters["scenario"])
    slow = {"pathogen.incubation": 40, "pathogen.r0": 2, "name": "A slow disease, with a name that is far too long"}
    ttikit.compare(*six[:4], fitted, base.replace(slow), models="renewal").save(folder / "unlike.html", brief=True)
    return folder


@pytest.mark.xdist_group("briefs")
@pytest.mark.skipif(not CHROMIUM, reason="printing needs chromium on the PATH")
def test_a_brief_prints_on_one_page(briefs):
    def pages_printed():
        with chromium() as browser:
            page = browser.new_page()
            for name in ("one", "six", "unlike"):
                page.goto((briefs / f"{name}.html").as_uri())
                yield from (len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) for paper in ("A4", "Letter"))

    # The web page's tests may still hold this thread's browser.
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(list, pages_printed()).result() == [1] * 6


@pytest.mark.xdist_group("briefs")
@pytest.mark.parametrize("name", ["one", "six"])
def test_a_brief_has_its_parts_and_keeps_text_as_text(briefs, name):
    page = (briefs / f"{name}.html").read_text(encoding="utf-8")
    assert (page.count("<img"), page.count("<li>"), page.count("<script")) == (1, 3, 0)
    assert all(part in page for part in ("The answer", "How sure", "What it takes", "&lt;script&gt;", "Warning."))


def test_with_no_uncertainty_the_assumptions_are_those_that_move_r_most(cli):
    Scenario().save("exact.toml")
    assert cli("assess", "exact.toml", "--models", "renewal", "--brief", "b.html").code == 0
    page = Path("b.html").read_text(encoding="utf-8")
    assert "taken as exact" in page
    assert re.findall(r"<li>(.*?):", page)[0] == "R with no measures"


def test_a_dominated_option_is_called_so_in_the_report_and_explained_in_the_brief(tmp_path):
    options = [Scenario(name=name, costs={"per_test": price}) for name, price in (("Cheap", 10), ("Dear", 30))]
    result = ttikit.compare(*options, models="renewal")
    result.save(tmp_path / "b.html", brief=True)
    brief = (tmp_path / "b.html").read_text(encoding="utf-8")
    assert "Dear (dominated)" in as_report(result)
    assert "Another option does as well or better on everything: “Cheap” rather than “Dear”." in brief
    assert "Dear*" in brief
    assert "dominated" not in brief.lower()


def test_what_has_no_brief_is_refused_before_the_work(cli):
    seven = [part for days in range(6) for part in ("--option", f"programme.quarantine_days={days}")]
    assert "up to 6 options, not 7" in cli("assess", *seven, "--brief", "b.html").err
    assert "a file of its own" in cli("assess", "--brief", "b.html", "--report", "b.html").err
    with pytest.raises(InputError, match="only an assessment or a comparison"):
        ttikit.run("rum").save("b.html", brief=True)


def test_headlines_and_charts_have_no_code_names():
    keys = {"programme.test_uptake": (0.4, 0.9), "programme.tracing_delay": (0, 2)}
    for result in (
        ttikit.solve("assess", "programme.test_uptake", {"r_tti": 1.1}),
        ttikit.sweep("assess", keys, models="renewal"),
        ttikit.sensitivity("assess", keys, samples=8, seed=1),
        ttikit.assess({"programme.quarantine_days": 5, "programme.tracers": 50_000}, models="renewal,rum"),
    ):
        lead = re.search(r"<h1>.*?</div>", as_report(result), re.DOTALL)[0]
        texts = [
            text.get_text()
            for name in result.figures
            for text in result.figure(name).findobj(lambda a: hasattr(a, "get_text"))
        ]
        assert re.findall(r"\w+_\w+", " ".join([lead, *texts])) == []


def test_an_input_is_called_the_most_important_only_when_it_clearly_is():
    def lead(vary):
        return " ".join(str(ttikit.sensitivity("rum", vary, samples=64, seed=1)).split())

    # These two enter only as their product.
    assert "No one input clearly matters most" in lead({"cases_reached": (0.5, 1), "contacts_reached": (0.5, 1)})
    assert "Ascertainment matters most" in lead({"ascertainment": (0.2, 1), "contacts_reached": (0.5, 0.6)})


def test_the_canna_report_names_the_programme_and_its_dates():
    text = " ".join(str(ttikit.run("canna", {"programme_name": "Our county", "samples": 0})).split())
    assert text.startswith("The Canna model: Our county From 1 June 2020 to ")
    assert "Infections prevented directly" in text
