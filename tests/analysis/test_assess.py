import pytest

import ttikit
from ttikit.models import registry
from ttikit.report.output import as_report


def test_the_summary_is_the_median_and_range_of_the_models():
    result = ttikit.assess(seed=1)
    table = result.tables["models"]
    assert table["model"].tolist() == registry.forward_names()
    assert table["averted"].tolist() == pytest.approx((table["averted_isolation"] + table["averted_tracing"]).tolist())
    assert table["r_tti"].tolist() == pytest.approx((table["r_before"] * (1 - table["averted"])).tolist())
    for key in ("r_tti", "averted", "averted_tracing"):
        assert result.summary[key] == pytest.approx(table[key].median())
        assert result.intervals[key] == (table[key].min(), table[key].max())
    assert ttikit.assess(ttikit.Scenario(**result.parameters), seed=1).summary == result.summary


def test_a_model_that_cannot_run_says_why_and_the_others_go_on():
    result = ttikit.assess(ttikit.Scenario(programme={"tracing_delay": 200}), models="delve,rum")
    assert result.tables["models"]["model"].tolist() == ["rum"]
    assert result.summary["tests"] is None
    assert "delays of up to 150 days" in result.warnings[0]
    assert "delays of up to 150 days" in as_report(result)


def test_assumed_values_are_marked_until_the_user_gives_their_own():
    def source(**pathogen):
        result = ttikit.assess(ttikit.Scenario(pathogen={"preset": "sars", **pathogen}), models="rum")
        return result.tables["assumptions"].set_index("key")["source"]["pathogen.presymptomatic_share"]

    assert (source(), source(presymptomatic_share=0.1)) == ("assumed", "given")
