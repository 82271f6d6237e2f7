import pandas as pd
import pytest
from playwright.sync_api import expect
from visiting import FEW, MARKUP, fits_a_phone

import ttikit

pytestmark = pytest.mark.xdist_group("web")
START = {"simulation": {"outbreaks": 50, "max_cases": 100, "draws": 16}, "uncertainty": {"pathogen.r0": 0.5}}


@pytest.fixture
def page(page):
    yield page
    page.open("Compare")
    for left in reversed(range(page.find(".options li").count())):
        page.find(".options button").last.click()
        expect(page.find(".options li")).to_have_count(left)
    page.settle("waiting")


def rows(page):
    return pd.read_excel(page.download("data"), "scenarios", engine="openpyxl")


def test_six_quarantine_rules_are_compared_edited_and_handed_over(page, tmp_path):
    start = ttikit.Scenario(**START)
    start.save("start.toml")
    page.load((tmp_path / "start.toml").read_text())
    for name, days in ((MARKUP, 14), ("10 days", 10), ("10 days", 7), ("5 days", 4)):
        page.add_option(name, {"Length of quarantine": days})
    page.add_option("Release", {"Length of quarantine": 14, "What contacts do": "Quarantine, with a test to release"})
    page.add_option("Daily", {"What contacts do": "Test daily, with no quarantine"})
    page.add_option("Seventh", {})
    expect(page.find(".notice")).to_contain_text("already has 6")

    page.open("Compare")
    page.press("Edit 5 days")
    page.tab = "assess"
    page.shows("Length of quarantine").to_have_value("4")
    page.enter({"Length of quarantine": 5})
    page.press("Update option")
    expect(page.find("[data-press=update_option]")).to_be_hidden()
    page.open("Compare")
    page.settle()

    names = [MARKUP, "10 days", "Length of quarantine or monitoring (days): 7", "5 days", "Release", "Daily"]
    expect(page.find(".options span")).to_have_text(names)
    changes = [{"programme.quarantine_days": days} for days in (14, 10, 7, 5)]
    changes += [{"programme.contact_policy": policy} for policy in ("test-to-release", "daily-testing")]
    expected = ttikit.compare(*map(start.replace, changes), models="renewal").tables["scenarios"]
    shown = rows(page)
    for column in ("r_tti", "r_high", "tests"):
        assert list(shown[column]) == pytest.approx(list(expected[column]))
    assert page.find("b").count() == 0
    fits_a_phone(page)
    for document in (page.download("brief").read_text(), page.download("report").read_text()):
        assert "Release" in document
        assert "<b>bold" not in document


def test_measles_in_a_school_from_the_short_path(page):
    page.load()
    page.enter({"The pathogen": "Measles"})
    school = {"Population": 800, "already immune": 88, "closed setting": "Yes", "Contacts per case": 800}
    page.add_option("Stay home", {**school, **FEW})
    page.add_option("Neither", {"What starts tracing": "Nothing: no tracing"})
    page.open("Compare")
    page.settle()
    home, neither = rows(page).itertuples()
    assert home.cluster_final_size < neither.cluster_final_size
    assert home.cluster_quarantine_days > 1000
    assert neither.cluster_quarantine_days == 0
