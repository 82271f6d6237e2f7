import england_records
import numpy as np
import pandas as pd
import pytest

import ttikit
from ttikit import InputError

# Table 2 of the Canna report: infections in thousands, and the first periods' Rt.
INFECTIONS = [66, 47, 25, 35, 57, 39, 31, 83, 161, 391, 665, 659]
INFECTIONS += [533, 509, 989, 1288, 964, 747, 339, 155, 156, 195, 114, 46]
RT = [0.846, 0.829, 0.846, 0.9, 0.9, 0.911, 0.975, 1.1, 1.346, 1.354, 1.279, 1.189]


def test_englands_published_series_give_the_reports_inputs(real_data, tmp_path):
    result = england_records.result(real_data, tmp_path)
    table = result.tables["periods"]
    error = table.infections / INFECTIONS / 1000 - 1
    # The report rounds to thousands. 10 August needs that allowance: 39,900 against its 39,000.
    assert np.flatnonzero(error.abs() > 0.02 + 0.5 / np.array(INFECTIONS)).tolist() == [0, 2]
    assert (error.abs() <= 0.02).sum() == 21
    assert error[2] == pytest.approx(0.13, abs=0.01)
    partial, repeated = result.warnings
    assert "only part of the period from 2020-06-01" in partial
    assert "R_estimate.csv, row 79" in repeated
    assert table.rt_observed[:12].tolist() == pytest.approx(RT, abs=0.001)
    assert table.symptomatic_pcr_cases[0] == pytest.approx(5935 * 3 / 7 + 4601 + 5260 * 4 / 7)
    assert table.contact_days[0] == pytest.approx((141 * 3 + 122 * 7 + 123 * 4) / 14 / 24 + 1)
    assert not table.isna().any().any()


@pytest.fixture
def from_series(tmp_path):
    def run(text, section, keys, **top):
        (tmp_path / "s.csv").write_text(text)
        source = {"file": tmp_path / "s.csv", "date": "d", **keys}
        return ttikit.periods({"periods": {"start": "2021-03-01", "count": 2}, **top}, changes={section: source})

    return run


WEEKS = "d,a,b\n2021-03-01,10,100\n2021-03-08,30,300\n2021-03-15,0,100\n2021-03-22,0,300\n"
COUNTS = {"symptomatic_pcr_cases": 10, "household_contacts": 20, "non_household_contacts": 30}


@pytest.mark.parametrize(
    ("section", "keys", "column", "expected"),
    [
        ("series.app_contacts", {"value": "a"}, "app_contacts", [40, 0]),
        ("series.app_contacts", {"value": "a", "per_day": True}, "app_contacts", [280, 0]),
        ("series.app_contacts", {"value": "a", "dated": "end"}, "app_contacts", [10 / 7 + 30, 0]),
        ("series.symptomatic_rate", {"value": "a", "divide": 100}, "symptomatic_rate", [0.2, 0]),
        ("ppv", {"positives": "a", "tests": "b", "specificity": 0.99}, "lfd_ppv", [0.9, 0]),
        ("schools", {"absences": "b", "traced": "a"}, "school_contacts", [270, 300]),
        ("app", {"notifications": "b", "cases": "a", "consent": 0.5}, "app_contacts", [(360 + 300) / 2, 400]),
    ],
)
def test_series_are_gathered_by_day(from_series, section, keys, column, expected):
    table = from_series(WEEKS, section, keys, constants=COUNTS).tables["periods"]
    assert table[column].tolist() == pytest.approx(expected)


def test_attack_rates_follow_the_variant(from_series):
    keys = {"variant_share": "v", "multiplier": "m", "household": [0.2, 0.4], "non_household": [0.1, 0.2]}
    table = from_series("d;v;m\n1 Mar 2021;50%;1\n15 Mar 2021;100%;0,5\n", "attack_rates", keys).tables["periods"]
    assert [*table.household_sar, *table.non_household_sar] == pytest.approx([0.3, 0.2, 0.15, 0.1])


def test_an_uncovered_period_is_blank_with_a_warning(from_series):
    text = "d,n,place\n2021-03-01,7,A\n2021-03-08,7,A\n2021-03-15,1,B\n2021-03-22,2,B\n"
    result = from_series(text, "series.infections", {"value": "n", "region": "place"})
    assert result.tables["periods"].infections.fillna(-1).tolist() == [14, -1, -1, 3]
    assert "series.infections (A) does not cover the period from 2021-03-15" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "section", "keys", "message"),
    [
        (WEEKS + "2021-03-22,1,1\n", "series.infections", {"value": "a"}, "row 6.*given twice"),
        (WEEKS, "series.infections", {"value": "a", "days": 8}, "overlaps"),
        (WEEKS, "series.lfd_ppv", {"value": "a"}, "divide = 100"),
        (WEEKS, "series.infection", {"value": "a"}, "Did you mean 'infections'"),
        (WEEKS, "series.household_contacts", {"value": "a"}, "given by both"),
        (WEEKS, "incidence", {"value": "a", "per": 100}, "both `per` and `population`"),
        (WEEKS, "r", {"lower": "a"}, "r.upper: is required"),
        (WEEKS, "r", {"lower": "a", "upper": "c"}, "r.upper: s.csv has no column 'c'"),
    ],
)
def test_bad_series_are_refused_by_name(from_series, text, section, keys, message):
    with pytest.raises(InputError, match=message):
        from_series(text, section, keys, constants=COUNTS)


def test_the_example_runs_is_labelled_and_never_overwrites(cli, tmp_path):
    assert cli("periods", "--example", "demo").code == 0
    assert "already exists" in cli("periods", "--example", "demo").err
    done = cli("periods", "demo/records.toml", "--output", "p.csv", "--report", "r.html", "--set", "incidence.lag=5")
    assert (done.code, "Warning" in done.err) == (0, False)
    assert "merged: already a case" in done.out
    table = pd.read_csv("p.csv")
    assert table.source.str.startswith("Synthetic").all()
    assert table.shape == (8, 24) and not table.isna().any().any()
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Synthetic" in report and "SYN0" not in report
    assert "Upgrade" in cli("periods", "demo/records.toml", "--set", "format_version=2").err
