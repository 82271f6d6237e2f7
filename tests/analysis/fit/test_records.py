"""Line lists through `fit`: a simulated outbreak gives its scenario back, and known counts give their shares."""

from pathlib import Path

import numpy as np
import pytest

import ttikit
from ttikit.core.errors import InputError
from ttikit.records.config import load_config
from ttikit.records.ledger import Ledger
from ttikit.records.line_lists.recent_weeks import recent_counts
from ttikit.records.line_lists.strays import last_usual_day

FEW = {"simulation": {"draws": 16}}
# What no line list can tell.
KNOWN = {"population": {"distancing": "none"}, "programme": {"app_uptake": 0, "tracing_delay": 1.5}}
TESTING = {"family": "gamma", "mean": 2, "sd": 1.2}
TRUTH = KNOWN | {
    "pathogen": {"r0": 2.0, "dispersion": 1.0},
    "programme": KNOWN["programme"] | {"tracing_coverage": 0.4, "contacts_per_case": 8, "onset_to_test": TESTING},
}
START = np.datetime64("2021-03-01")
CASES = '[cases]\nfile = "case_records.csv"\nperson = "person"\ndate = "date"\nonset = "onset"\n'
CONTACTS = '[contacts]\nfile = "contact_records.csv"\nperson = "person"\ndate = "date"\nhousehold = "household"\n'


def test_a_simulated_outbreak_gives_its_scenario_back(tmp_path):
    simulation = {"outbreaks": 1, "initial_cases": 100, "max_cases": 100_000, "max_days": 62, "line_list": 1}
    tables = ttikit.run("outbreak", TRUTH | {"simulation": simulation}, seed=1).tables
    for name in ("line_list", "case_records", "contact_records"):
        tables[name].to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "records.toml").write_text(CASES + CONTACTS)
    file = tmp_path / "line_list.csv"
    links = {"infector": "infector", "infectee": "case", "cases": file, "case_id": "case", "onset": "onset_day"}
    incubation = {"file": file, "from": "infection_day", "to": "onset_day"}
    config = {"as_of": 59, "delays": {"incubation": incubation}, "links": links | {"file": file}}
    early = ttikit.fit(config, KNOWN | FEW).summary
    config = {"as_of": "2001-03-01", "records": tmp_path / "records.toml", "dashboard": {"rt": early["rt"]}}
    result, truth = ttikit.fit(config, KNOWN | FEW), ttikit.run("renewal", TRUTH).summary
    back = ttikit.run("renewal", result.parameters["scenario"]).summary

    assert (early["incubation_mean"], early["incubation_sd"]) == pytest.approx((5.78, 3.08), rel=0.03)
    assert early["rt"] == pytest.approx(truth["r_effective"], rel=0.05)
    assert [result.summary[f"onset_to_test_{key}"] for key in ("mean", "sd")] == pytest.approx([2, 1.2], rel=0.05)
    assert result.summary["tracing_coverage"] == pytest.approx(0.4, abs=0.08)
    assert back["averted"] == pytest.approx(truth["averted"], abs=0.02)
    assert "SIM-" not in repr([result.notes, result.warnings, result.parameters, dict(result.tables)])


@pytest.fixture
def programme(tmp_path):
    """Ten cases a day for 70 days. Seven name a housemate and five others, of whom four are reached in 2 to 5 days."""

    def write(more_cases=(), copies=1, more=""):
        cases, contacts = ["person,date,onset", *more_cases], []
        for day, n in np.ndindex(70, 10):
            name = f"SECRET{day}-{n}"
            cases.append(f"{name},{START + day},{START + day - 1 - n % 3}")
            if n < 7:
                contacts += [f"{name}h,{START + day + 1},yes,{name}", f"{name}u,,no,{name}"]
                # Two cases in ten name someone who is a case four days after being reached.
                people = [f"SECRET{day + 6}-{n}" if n < 2 else f"{name}a", *(name + end for end in "bcd")]
                contacts += [f"{who},{START + day + wait},no,{name}" for wait, who in enumerate(people, 2)]
        (tmp_path / "case_records.csv").write_text("\n".join(cases))
        (tmp_path / "contact_records.csv").write_text("\n".join(["person,date,household,by", *contacts * copies]))
        (tmp_path / "records.toml").write_text(CASES + CONTACTS + 'index_case = "by"\n' + more)
        return tmp_path / "records.toml"

    return write


def counts(path, as_of=None):
    ledger = Ledger()
    return recent_counts(load_config(path), as_of, 14, 1, ledger), ledger.warnings


def test_known_counts_give_their_figures(programme):
    result = ttikit.fit({"records": programme(), "dashboard": {"rt": 1.0, "test_to_result": 1}}, FEW)
    figures, values = result.tables["figures"].set_index("figure").given, result.tables["values"].set_index("key").value
    expected = {"daily_cases": 10, "interviewed_share": 0.7, "contacts_reached_share": 0.8, "contacts_named": 5}
    assert figures[list(expected)].to_dict() == pytest.approx(expected)
    assert figures["known_contact_share"] == pytest.approx(0.2)
    assert result.summary["contact_attack_rate"] == pytest.approx(2 / 28)
    assert result.summary["household_attack_rate"] == 0
    assert values[["programme.onset_to_test", "programme.tracing_delay"]].tolist() == pytest.approx([1.9, 2.5], abs=0.1)
    assert not any("as_of" in warning for warning in result.warnings)
    assert "SECRET" not in repr([result.notes, result.warnings, result.parameters, dict(result.tables)])


def test_a_dashboards_attack_rate_outranks_the_records(programme):
    result = ttikit.fit({"records": programme(), "dashboard": {"rt": 1.0, "contact_attack_rate": 0.05}}, FEW)
    assert result.tables["figures"].set_index("figure").scenario["contact_attack_rate"] == pytest.approx(0.05, rel=0.01)


def test_copied_rows_and_a_stray_date_change_nothing(programme):
    clean, _ = counts(programme())
    recent, warnings = counts(programme(["SECRETx,2031-03-05,"], copies=2))
    assert recent == clean
    assert "1 of 701 cases have a date after 2021-05-09" in warnings[-1]


@pytest.mark.parametrize("days", [3, 14, 365])
def test_a_stray_late_date_is_left_out_and_named(programme, days):
    recent, warnings = counts(programme([f"SECRETx,{START + 69 + days},"]))
    assert (recent.daily_cases, np.datetime64(recent.last_day, "D")) == ((140, 14), START + 69)
    assert "data row 1, column 'date'" in warnings[-1]


def test_an_as_of_that_takes_in_a_stray_date_is_doubted(programme):
    _, warnings = counts(programme([f"SECRETx,{START + 79},"]), int((START + 79).astype(int)))
    assert "data row 1, column 'date'" in warnings[-1]


def test_a_weekend_or_a_thin_list_has_no_strays():
    assert last_usual_day({day: 10 for day in range(26) if day % 7 < 5} | {28: 1}) == 28
    assert last_usual_day({0: 1, 9: 2, 13: 1, 30: 1}) == 30
    assert last_usual_day(dict.fromkeys(range(20), 1) | {385: 1}) == 19


def test_a_forecast_is_not_a_measured_rt(case):
    case("rt-forecast-rows")
    result = ttikit.fit("fit.toml", FEW)
    assert result.summary["rt"] == pytest.approx(1.2)
    assert any("'type'" in warning and "forecasts" in warning for warning in result.warnings)
    # 1.2 * (1.1 / 1.2) ** (1.960 / 1.645), and likewise for 1.3.
    assert any("has a level of 90%" in note and "1.08 to 1.32" in note for note in result.notes)


def test_a_range_is_found_and_widened_to_95_percent(tmp_path):
    (tmp_path / "rt.csv").write_text("t_end,Median.R.,Quantile.0.25.R.,Quantile.0.75.R.\n7,1.2,1.1,1.3\n14,1.2,1.1,1.3")
    config = '[periods]\nstart = 2021-03-01\ncount = 1\n[r]\nfile = "rt.csv"\ndate = "t_end"\nfirst_day = 2021-03-01'
    (tmp_path / "records.toml").write_text(config)
    result = ttikit.fit({"records": tmp_path / "records.toml"}, {"simulation": {"draws": 40}})
    assert result.intervals["rt"] == pytest.approx((0.932, 1.514), abs=0.04)


def test_the_records_end_with_their_periods(programme):
    recent, _ = counts(programme(more="[periods]\nstart = 2021-03-01\ndays = 7\ncount = 8\n"))
    assert np.datetime64(recent.last_day, "D") == START + 55


@pytest.mark.parametrize("as_of", ["2020-01-01", "2022-01-01", 30])
def test_an_as_of_outside_the_records_is_refused(programme, as_of):
    with pytest.raises(InputError, match="as_of"):
        ttikit.fit({"records": programme(), "as_of": as_of}, FEW)


def test_a_godata_export():
    result = ttikit.fit({"records": Path(__file__).parents[2] / "cases/godata-current-layout/records.toml"}, FEW)
    assert result.tables["figures"].set_index("figure").given["daily_cases"] == pytest.approx(3 / 7)


@pytest.fixture
def spoilt(tmp_path):
    """Twenty cases a day for 50 days, with one column's cell changed in some rows."""

    def write(column, rows, cell):
        days = START + np.arange(1000) // 20
        table = {"person": [f"SECRET{n}" for n in range(1000)], "date": days, "onset": days - 1 - np.arange(1000) % 3}
        table = {name: np.array(list(map(str, cells)), object) for name, cells in table.items()}
        for each in column.split():
            table[each][rows] = cell(days[rows]) if callable(cell) else cell
        lines = [table, *zip(*table.values(), strict=True)]
        (tmp_path / "case_records.csv").write_text("\n".join(map(",".join, lines)))
        (tmp_path / "records.toml").write_text(CASES)
        return tmp_path / "records.toml"

    return write


@pytest.mark.parametrize(
    ("column", "rows", "cell", "said"),
    [
        ("person", np.s_[::4], "", "250 of 1,000 dated rows have no identifier"),
        ("person", np.s_[::4], "0", "cases.missing"),
        ("person", np.s_[::4], "pending", "cases.missing"),
        ("date", np.s_[720::2], "", "dated from it"),
        ("date", np.s_[::10], "9999-12-31", "data row 1 (and 99 more), column 'date'"),
        ("date onset", np.s_[::10], "2099-12-31", "scaled up"),
        ("onset", np.s_[::10], "1900-01-01", "data row 1 (and 99 more), column 'onset'"),
    ],
)
def test_spoilt_rows_are_counted_and_named(spoilt, column, rows, cell, said):
    recent, warnings = counts(spoilt(column, rows, cell))
    assert recent.daily_cases == pytest.approx((280, 14), rel=0.02)
    assert any(said in warning for warning in warnings)


def test_a_fit_accounts_for_the_records_rows(spoilt):
    result = ttikit.fit({"records": spoilt("date", np.s_[720::2], "")}, FEW)
    fates = result.tables["accounting"].set_index(["source", "fate"]).rows["records: cases"].to_dict()
    assert fates == {"counted: no date, so placed by its onset": 140, "used": 860}
    assert result.summary["rt"] == pytest.approx(1, abs=0.03)


def test_cases_with_no_identifier_leave_the_linked_shares_alone(programme):
    clean, _ = counts(programme())
    recent, _ = counts(programme([f",{START + day}," for day in range(70)]))
    assert (recent.shares, recent.calls, recent.daily_cases) == (clean.shares, clean.calls, (154, 14))


def test_month_slips_are_named_with_advice_that_works(spoilt, tmp_path):
    config = {"records": spoilt("onset", np.s_[900::10], lambda days: (days - 33).astype(str))}
    warning = next(warning for warning in ttikit.fit(config, FEW).warnings if warning.startswith("onset_to_test"))
    assert "data rows 901, 921" in warning
    assert "[delays.onset_to_test]" in warning
    delay = {"file": tmp_path / "case_records.csv", "from": "onset", "to": "date", "person": "person", "max_days": 21}
    result = ttikit.fit(config | {"delays": {"onset_to_test": delay}}, FEW)
    assert result.summary["onset_to_test_mean"] == pytest.approx(2, abs=0.1)


def test_a_late_call_is_named_in_the_contacts(programme, tmp_path):
    path = programme()
    with (tmp_path / "contact_records.csv").open("a") as file:
        file.write(f"\nlate,{START + 68},no,SECRET10-1")
    recent, _ = counts(path)
    assert recent.gaps["test_to_contact"].rows[(START + 10).astype(int), (START + 68).astype(int)] == 2941
