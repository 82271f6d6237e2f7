import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from england_records import period_table
from hypothesis import given
from hypothesis import strategies as st

from ttikit import InputError
from ttikit.models import canna
from ttikit.models.canna import equations, published
from ttikit.report.output import as_report

FOLDER = Path(canna.__file__).parent
FEW = {
    "period_start": ["2021-01-04", "2021-01-11", "2021-01-18"],
    "infections": 1000,
    "rt": 1.1,
    "cases": 300,
    "contacts": 600,
}


def run(table=None, **changes):
    if table is not None:
        changes["periods"] = pd.DataFrame(table)
    return canna.run(canna.Parameters.preset(**changes), seed=1)


@pytest.fixture(scope="module")
def england():
    return run()


def test_the_example_is_what_its_script_makes_and_is_labelled(england):
    script = runpy.run_path(str(Path(__file__).parents[3] / "scripts" / "reconstruct_england.py"))
    assert script["reconstruct"]() == (FOLDER / "england.csv").read_text()
    assert "reconstructed" in repr(england)
    report = as_report(england)
    assert report.count("Counts are reconstructed") >= 9
    assert "moved alone. Counts are reconstructed" in report


def test_interval_widths_table_3_and_the_abstract(england):
    rows = [row for row in published.comparisons(england) if "millions" not in row.quantity]
    assert len(rows) == 1 + 14 * 4 + 8 + 12
    assert [row.quantity for row in rows if abs(row.ours - row.published) > row.tolerance] == []
    assert england.summary["mean_rt_reduction"] == pytest.approx(0.220, abs=0.002)


def test_equation_8_does_not_give_the_reports_cases_prevented(england):
    assert england.summary["cases_prevented"] == pytest.approx(2.3e6, rel=0.02)
    assert england.summary["infections_times_reduction"] == pytest.approx(1.65e6, rel=0.02)
    assert england.intervals["cases_prevented_above_counterfactual"] == pytest.approx((0.55e6, 0.85e6), rel=0.03)


def test_real_records_fall_within_table_4(real_data, tmp_path):
    streams = ["symptomatic_pcr_cases", "household_contacts", "non_household_contacts", "contact_days"]
    table = pd.read_csv(FOLDER / "canna_table2.csv").join(period_table(real_data, tmp_path)[streams])
    reduction = 100 * run(table, samples=0).tables["periods"]["reduction"].to_numpy()
    lower, upper = (
        pd.read_csv(FOLDER / "canna_table4.csv")
        .groupby("period_start")[["lower_percent", "upper_percent"]]
        .sum()
        .T.to_numpy()
    )
    assert np.all((lower <= reduction) & (reduction <= upper))
    assert np.abs(reduction - (lower + upper) / 2).mean() == pytest.approx(2, abs=0.6)


def test_the_default_curve_fits_the_real_one(real_data):
    curve = {
        "file": real_data / "england" / "cumulative_transmission_abated.csv",
        "column": "cumulative_transmission_abated",
    }
    real, fitted = (
        equations.transmission_left(p) for p in (canna.Parameters(transmission_left=curve), canna.Parameters())
    )
    days = np.linspace(0, 19, 200)
    assert fitted(days) == pytest.approx(real(days), abs=0.0045)
    assert fitted(4) == pytest.approx(0.72, abs=0.005)


def test_one_period_worked_by_hand():
    row = {
        "period_start": ["2021-01-04"],
        "infections": 1000,
        "rt_observed": 0.9,
        "symptomatic_rate": 0.6,
        "symptomatic_pcr_cases": 200,
        "asymptomatic_pcr_cases": 50,
        "lfd_confirmed_cases": 10,
        "lfd_unconfirmed_cases": 20,
        "lfd_ppv": 0.5,
        "household_contacts": 400,
        "household_sar": 0.4,
        "household_prior_case_share": 0.2,
        "non_household_contacts": 100,
        "non_household_sar": 0.2,
        "non_household_prior_case_share": 0,
        "app_contacts": 50,
        "school_contacts": 100,
        "contact_days": 5,
        "app_days": 2,
        "traced_cases": 400,
        "negative_symptomatic_tests": 750,
        "positive_symptomatic_tests": 250,
    }
    uniform = {"family": "uniform", "min": 0, "max": 10}
    result = run(row, generation_interval=uniform, death_rate=0.01, onward_generations=2)
    period = result.tables["periods"].iloc[0]
    # Infected: 100 housemates, 20 others, 10 by app, 10 at school; symptoms only: 0.6 × (1000 − 160) − 200 = 304.
    stopped = [64, 16, 6.4, 100 * 0.5 * 0.6, 20 * 0.5 * 0.6, 10 * 0.8 * 0.6, 10 * 0.7 * 0.6, 304 * 0.08]
    assert (1000 * period[list(equations.COMPONENTS)]).tolist() == pytest.approx(stopped)
    counterfactual = (64 + 50 * 0.5 * 0.6 + (0.6 * 950 - 200) * 0.08) / 1000
    without = 0.9 / (1 - sum(stopped) / 1000)
    assert (period["rt_without"], period["rt_counterfactual"]) == pytest.approx(
        (without, without * (1 - counterfactual))
    )
    assert (period["isolations"], period["isolations_counterfactual"]) == (930, 1600)
    prevented = 1000 * (without - 0.9)
    assert result.summary["deaths_prevented"] == pytest.approx(prevented / 100)
    assert result.summary["projected_cases_prevented"] == pytest.approx(prevented * 2.71)


def test_a_minimal_table_runs_and_says_what_it_assumed():
    result = run(FEW)
    notes = " ".join(result.notes)
    for said in (
        "all symptomatic",
        "50% household",
        "counted as zero",
        "assumed 0.547",
        "isolations_counterfactual is null",
    ):
        assert said in notes
    assert result.summary["isolations_counterfactual"] is None
    assert 0 < result.intervals["cases_prevented"][0] < result.summary["cases_prevented"]


def test_regions_add_up_and_match_separate_runs():
    north, south = pd.DataFrame(FEW).assign(region="North"), pd.DataFrame(FEW).assign(region="South", cases=100)
    result = run(pd.concat([south, north]).sample(frac=1, random_state=1))
    regions = result.tables["regions"].set_index("region")
    assert regions["cases_prevented"].sum() == pytest.approx(result.summary["cases_prevented"])
    assert regions.loc["South", "cases_prevented_upper"] == pytest.approx(run(south).intervals["cases_prevented"][1])
    assert as_report(result).count("<img") == 9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"period_start": ["2021-01-04", "2021-01-11", "2021-01-25"]}, "Add the missing period"),
        ({"period_start": ["2021-01-04", "2021-01-11", "2021-01-11"]}, "overlap"),
        ({"period_end": ["2021-01-11", "2021-01-17", "2021-01-24"]}, "overlap"),
        ({"period_end": ["2021-01-09", "2021-01-17", "2021-01-24"]}, "a period is missing"),
        ({"infections": [10, 0, 10]}, "row 2.*no infections"),
        ({"cases": [300, 4000, 300]}, "from 2021-01-11, and cannot be 100%"),
        ({"household_sar": 30}, "did you mean 0.3"),
    ],
)
def test_bad_tables(changes, message):
    with pytest.raises(InputError, match=message):
        run(FEW | changes)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"cases": 1100}, "More infected people were found"),
        ({"cases": 700}, "symptoms_only is 0"),
        ({"household_prior_case_share": 0.5}, "above household_sar"),
        ({"cases": 2800}, "has no limit"),
        ({"app_contcts": 5}, "Did you mean 'app_contacts'"),
    ],
)
def test_doubtful_tables_warn(changes, warning):
    assert warning in " ".join(run(FEW | changes).warnings)


@given(st.integers(0, 2500), st.integers(0, 3000), st.floats(0, 1), st.floats(0, 1), st.floats(0, 5))
def test_results_are_finite_or_refused(cases, contacts, sar, prior, rt):
    table = FEW | {
        "cases": cases,
        "contacts": contacts,
        "household_sar": sar,
        "household_prior_case_share": prior,
        "rt": rt,
    }
    try:
        result = run(table, samples=50)
    except InputError as error:
        assert "100%" in str(error)
        return
    periods = json.loads(result.to_json())["tables"]["periods"]
    assert all(0 <= row["reduction"] < 1 and row["rt_without"] >= rt and row["cases_prevented"] >= 0 for row in periods)


def test_a_tiny_region_hardly_moves_the_overall_mean():
    large, tiny = (
        pd.DataFrame(FEW).assign(region="A"),
        pd.DataFrame(FEW).assign(region="B", infections=1, cases=0, contacts=0),
    )
    both, alone = run(pd.concat([large, tiny])), run(large)
    assert both.summary["mean_rt_reduction"] == pytest.approx(alone.summary["mean_rt_reduction"], rel=0.002)
