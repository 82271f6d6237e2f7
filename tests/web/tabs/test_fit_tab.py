import json

import pytest
from playwright.sync_api import expect
from visiting import FEW, MARKUP, fits_a_phone

import ttikit
from ttikit.analysis.fit.config import load_config
from ttikit.analysis.fit.example import outbreak_files
from ttikit.web.tabs.fit_form import config_from

pytestmark = pytest.mark.xdist_group("web")
COUNTY = {
    "Population": "500,000",
    "Confirmed cases a day": 120,
    "R now": "1.05 to 1.26",
    "Tests that are positive": "8%",
    "Cases interviewed": 70,
    "Contacts named": 2.5,
    "Those contacts reached": 80,
    "Days from a result": 2,
}


def carried(page):
    """The fitted scenario, once it is open in Assess with few outbreaks to simulate."""
    fitted = ttikit.Scenario.load(page.download("scenario"))
    page.press("Use in Assess")
    page.tab = "assess"
    expect(page.find(".title")).to_have_text(fitted.name)
    page.enter(FEW)
    return fitted.replace({"simulation.outbreaks": 50, "simulation.draws": 16})


def test_a_dashboard_is_fitted_and_carried_into_assess_with_its_draws(page):
    page.open("Fit")
    page.find("form").evaluate("form => form.reset()")
    page.enter({"Name": "Nothing yet"})
    page.settle("waiting")
    page.enter({"R now": "1.3 to 1.1"})
    expect(page.problem("dashboard.rt")).to_contain_text("low to high")
    # A quick fit shows its bar too briefly for polling to find it.
    page.find("progress").evaluate(
        """bar => new MutationObserver(() => bar.checkVisibility() && bar.setAttribute('data-seen', 'yes'))
        .observe(bar, { attributeFilter: ['hidden'] })"""
    )
    page.enter({"Name": MARKUP, **COUNTY})
    page.settle()
    expect(page.find("progress")).to_have_attribute("data-seen", "yes")
    expect(page.find("progress")).to_be_hidden()
    expect(page.find(".title")).to_have_text(MARKUP)
    fits_a_phone(page)
    assert "<b>bold" not in page.download("report").read_text()
    fitted = carried(page)
    assert (fitted.population.size, fitted.programme.interview_share) == (500_000, 0.7)
    assert ttikit.run("renewal", fitted).summary["r_effective"] == pytest.approx(1.15, abs=0.005)

    page.enter({"Time to a test result": 0})
    page.settle()
    saved, faster = ttikit.Scenario.load(page.download("scenario")), fitted.replace({"programme.test_to_result": 0})
    assert saved.provenance == faster.provenance
    expect(page.find(".lead")).not_to_contain_text("is assumed here")
    assert saved.uncertainty.columns
    assert saved.uncertainty == fitted.uncertainty
    expected, shown = ttikit.assess(faster, models="renewal").summary, page.summary()
    for key in ("r_tti", "r_low", "r_high", "infections"):
        assert shown[key] == pytest.approx(expected[key])
    page.press("Drop that uncertainty")
    page.settle()
    assert not ttikit.Scenario.load(page.download("scenario")).uncertainty


def test_line_lists_of_a_new_pathogen_are_fitted_by_their_columns(page):
    cases, pairs = outbreak_files()
    page.open("Fit")
    page.enter(dict.fromkeys(COUNTY, ""))
    page.enter({"Pathogen": "A new pathogen", "Name": "Something new", "Last day": "2030-05-02"})
    page.upload("case_files", "cases.csv", cases.replace("onset", MARKUP, 1))
    page.upload("link_file", "pairs.csv", pairs)
    page.enter({"Exposure": "exposed_first", "Exposure, at the latest": "exposed_last"}, "Incubation period")
    expect(page.problem("delays.incubation.to")).to_contain_text("Pick")
    page.enter({"Symptoms began": "case_id"}, "Incubation period")
    expect(page.problem("delays.incubation.to")).to_contain_text("cases.csv")
    page.enter({"Symptoms began": MARKUP}, "Incubation period")
    links = {"Infector": "source_id", "Person infected": "case_id", "identifier": "id", "first day": MARKUP}
    page.enter(links, "Who infected whom")
    page.settle()
    summary = page.summary()
    assert summary["incubation_mean"] == pytest.approx(6, abs=0.4)
    assert summary["rt"] == pytest.approx(1.5, abs=0.4)
    assert page.find(".region img").count() == 2
    assert page.find("b").count() == 0
    assert "SYN-" not in page.find(":scope").inner_html()
    fitted = carried(page)
    page.settle()
    expected = ttikit.run("renewal", fitted).summary["r_effective"]
    assert page.summary()["r_tti"] == pytest.approx(expected)


def test_the_form_offers_each_key_that_a_warning_names():
    def column(name):
        return json.dumps(["cases.csv", name])

    columns = {"links.infector": "by", "links.infectee": "id", "links.case_id": "id", "links.onset": "onset"}
    columns |= {"links.imported": "origin", "delays.incubation.person": "id", "delays.incubation.to": "onset"}
    columns |= {"delays.incubation.from": "first", "delays.incubation.from_end": "last"}
    form = {key: column(name) for key, name in columns.items()}
    form |= {"links.imported_values": "abroad, ship", "links.pick_infector": "none", "links.max_days": "30"}
    config = load_config(
        config_from(form | {"delays.incubation.open_window": "14", "delays.incubation.count": "false"})
    )
    links, incubation = config.links, config.delays.incubation
    assert incubation.count is False
    assert (links.imported.column, links.imported.values) == ("origin", ("abroad", "ship"))
    assert (links.pick_infector, links.max_days, incubation.person, incubation.open_window) == ("none", 30, "id", 14)
