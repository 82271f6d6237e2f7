import codecs

import pytest
from playwright.sync_api import expect
from visiting import fits_a_phone

import ttikit

pytestmark = pytest.mark.xdist_group("web")


def test_evaluate_takes_its_own_template(page):
    page.open("Evaluate")
    expect(page.find(".notes")).to_contain_text("reconstructed")
    template = page.download("a template")
    assert template.read_bytes().startswith(codecs.BOM_UTF8)
    page.upload("period_table", "mine.csv", template.read_bytes().replace(b"13000", b"0"))
    expect(page.problem("period_table")).to_contain_text("row 3")
    page.upload("period_table", "mine.csv", template.read_bytes())
    expect(page.find(".notes")).to_contain_text("Made-up example rows")
    page.settle()
    expected = ttikit.run("canna", {"periods": template}, seed=1).summary["cases_prevented"]
    assert page.summary()["cases_prevented"] == pytest.approx(expected)
    fits_a_phone(page)
    assert page.download("report").read_text().count("<img") == page.find(".region img").count() > 0
