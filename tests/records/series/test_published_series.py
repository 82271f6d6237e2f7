import gzip
from datetime import date, timedelta

import pytest
import xlsxwriter

import ttikit
from ttikit import InputError


def column(result, name="traced_cases"):
    return result.tables["periods"][name].tolist()


def fates(result):
    return dict(zip(result.tables["accounting"].fate, result.tables["accounting"]["rows"], strict=True))


def daily(header, values, first=date(2021, 2, 28)):
    return "\n".join([f"date,{header}", *(f"{first + timedelta(days)},{v}" for days, v in enumerate(values))])


@pytest.mark.parametrize(
    ("name", "config", "expected", "said"),
    [
        ("cumulative-series-summed", "records", [70, 140], "running totals"),
        ("week-ending-read-as-start", "records", [140, 280], "7 days up to its date"),
        ("weekly-incidence-times-seven", "weekly", [700, 1400], "per 7 days"),
        ("weekly-incidence-times-seven", "daily", [700, 1400], "per day"),
        ("weeks-across-columns", "records", [100, 130], "ignored 'Total'"),
        ("year-and-week", "iso", [30, 40, 50, 60], "ISO weeks"),
        ("year-and-week", "split", [30, 40, 50, 60], "used 'year', 'week', 'cases'"),
        ("spaced-dates", "series", [40, 60], "2 rows"),
        ("suppressed-counts", "outside", [12, 30], "4 rows"),
        ("parquet-timezone", "series", [70, 140], "Europe/London"),
        ("hidden-sheet", "records", [40, 60], "Current"),
        ("percent-column-collides", "both", [400, 540], "ignored '% cases reached'"),
        ("total-region", "total", [1000, 2000, 3000, 4000], "'Total' left out"),
        ("total-region", "england", [1000, 2000, 3000, 4000], "'England' left out"),
    ],
)
def test_a_file_that_settles_its_meaning_gives_the_right_counts(published, name, config, expected, said):
    result = published(name, f"{config}.toml")
    assert column(result, "infections" if "infections" in result.tables["periods"] else "traced_cases") == expected
    assert not result.warnings
    assert any(said in note and "Read " in note for note in result.notes)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("date,cumCasesBySpecimenDate\n2021-02-28,5\n2021-03-07,45\n2021-03-14,105", {}),
        ("date,n\n2021-03-14,105\n2021-03-07,45\n2021-03-03,\n2021-02-28,5", {"cumulative": True}),
        ("Week commencing,Cases to date\n2021-02-22,5\n2021-03-01,45\n2021-03-08,105", {}),
        ("date,cumulative\n2021-03-01,40\n2021-03-08,60", {"cumulative": False}),
        ("W/E,n\n2021-03-07,40\n2021-03-14,60", {}),
        ("periodEndDate,n\n2021-03-07,40\n2021-03-14,60", {}),
        ("week_ending,n\n2021-03-01,40\n2021-03-08,60", {"dated": "start"}),
        ("week_ending,n\n2021-03-01 to 2021-03-07,40\n2021-03-08 to 2021-03-14,60", {}),
        ("when,n\nWeek ending 7 March 2021,40\nw/c 8 March 2021,60", {}),
        ("when,n\n2021 - 03 - 01 - 2021 - 03 - 07,40\n08/03/2021-14/03/2021,60", {}),
        ("when,n\n2021W09,40\nWeek 10 2021,60", {}),
        ("yearweek,n\n202109,40\n2021-10,60", {}),
        ("no,yr,n\n9,2021,40\n10,2021,60", {"year": "yr"}),
        ("MMWR week,MMWR year,n\n9,2021,40\n10,2021,60", {"lag": 1}),
        ("date,weekly cases\n2021-03-01,40\n2021-03-08,60", {}),
        ("date,reached within 14 days\n2021-03-01,40\n2021-03-08,60", {}),
        ("date,n\n2021-03-01,[c]\n2021-03-08,60", {"suppressed": 40}),
        ("date,n\n2021-02-22,1-4\n2021-03-01,40\n2021-03-08,60\n2021-03-15,-99", {"missing": -99}),
        ("date,age,n\n01/03/2021,all,40\n08/03/2021,All,60\n15/03/2021,0-4,1", {"where": {"age": "ALL"}}),
        ("what,2021-03-01,2021-03-08\nTests,900,800\nCases,40,60", {"date": "week", "value": "cases"}),
        ("code,area,2021-W09,2021-W10\n1,A,40,60\n2,B,1,2", {"date": "d", "value": "n", "where": {"area": "A"}}),
    ],
)
def test_other_spellings_give_the_same(series, text, keys):
    result = series(text, **keys)
    assert (column(result), result.warnings) == ([40, 60], ())


@pytest.mark.parametrize(
    ("header", "section", "keys", "expected"),
    [
        ("New infections a week", "incidence", {"lag": 0}, 70),
        ("n", "incidence", {"lag": 0, "per_day": False}, 70),
        ("n", "incidence", {"lag": 0}, 490),
        ("Daily infections", "series.infections", {}, 490),
        ("7-day average", "series.infections", {}, 490),
        ("daily", "series.infections", {"multiply": 7}, 490),
        ("Cumulative number for 14 days", "series.infections", {}, 35),
    ],
)
def test_a_value_is_per_day_or_per_week_as_its_name_says(series, header, section, keys, expected):
    result = series(f"date,{header}\n2021-03-01,70\n2021-03-08,70", section, **keys)
    assert column(result, "infections") == [expected] * 2


def test_a_rolling_total_is_not_counted_seven_times(series):
    rolling = [sum(range(day - 6, day + 1)) for day in range(10, 25)]
    assert column(series(daily("cases_last_7_days", rolling))) == [sum(range(11, 18)), sum(range(18, 25))]


def test_counts_that_never_fall_are_doubted_until_the_config_says(series):
    text = daily("cases", range(100, 250, 10))
    assert "'cases' of s.csv never falls" in series(text).warnings[0]
    assert column(series(text, cumulative=True)) == [70, 70]
    assert not series(text, cumulative=False).warnings


def test_a_corrected_running_total_is_netted_off(series):
    result = series(daily("cumulative", [0, 10, 20, 15, *range(40, 150, 10)]))
    assert column(result) == [70, 70]
    assert "row 5" in result.warnings[0]


def test_one_region_of_many_is_picked_and_the_rest_accounted_for(published):
    with pytest.raises(InputError, match=r'given twice.*where = { area = "North" }'):
        published("one-region-of-many")
    result = published("one-region-of-many", changes={"series.traced_cases.where.area": "North"})
    assert column(result) == [10, 20]
    assert fates(result) == {"used": 2, "dropped: left out by `where`": 4}


def test_a_suppressed_count_within_the_periods_needs_a_value(published):
    with pytest.raises(InputError, match=r"row 2.*suppressed count.*suppressed = 2"):
        published("suppressed-counts", "inside.toml")
    assert column(published("suppressed-counts", "inside.toml", {"series.traced_cases.suppressed": 2})) == [2, 30]


def test_absent_days_are_named_and_can_be_zero(published, series):
    named = [w for w in published("zero-days-omitted").warnings if "6 days" in w and 'absent_days = "zero"' in w]
    assert len(named) == 2
    result = published(
        "zero-days-omitted", changes={f"{s}.absent_days": "zero" for s in ("incidence", "series.traced_cases")}
    )
    assert (column(result), column(result, "infections"), result.warnings) == ([8, 8], [8, 8], ())
    assert column(series("date,n\n2021-03-03,1\n2021-03-06,2\n2021-03-09,4", absent_days="zero")) == [3, 4]


def regional(total, sizes=(400, 600), header="n"):
    rows = [("2021-03-01", 100, 300, sizes[0]), ("2021-03-08", 200, 400, sizes[1])]
    return f"date,area,{header}\n" + "".join(f"{d},North,{a}\n{d},SOUTH,{b}\n{d},{total},{c}\n" for d, a, b, c in rows)


@pytest.mark.parametrize("total", ["All regions", "Ruritania"])
def test_a_total_is_not_a_region(series, total):
    result = series(regional(total), region="area")
    assert sum(column(result)) == 1000
    assert fates(result)["dropped: total of the other regions"] == 2
    assert sum(column(series(regional(total), region="area", keep_totals=True))) == 2000


def test_a_near_total_is_doubted_and_a_large_region_is_not(series):
    assert "'East' is about the sum" in series(regional("East", (405, 610)), region="area").warnings[0]
    assert not series(regional("East", (400, 900)), region="area").warnings


def test_regions_meet_across_files_whatever_their_case(tmp_path, line_list):
    (tmp_path / "s.csv").write_text(regional("Total"))
    source = {"file": tmp_path / "s.csv", "date": "date", "value": "n", "region": "area"}
    result = line_list(
        "id,date,r\na,2021-03-01,north\nb,2021-03-14,South\n", others={"series": {"infections": source}}, region="r"
    )
    assert column(result, "infections") == [300, 400, 100, 200]


def test_regions_down_the_side_and_dates_across(series):
    text = "Area,3/1/21,3/8/21,3/15/21\nNorth,1,2,0\nSouth,3,4,0\n"
    assert column(series(text, date="date", value="cases", region="Area")) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("week,n\n9,40\n10,60", {}, "week number.*`year`"),
        ("week,n\n2021-W52,40\n2021-W53,60", {}, "2021 has no ISO week 53"),
        ("m,2021-03-01,2021-03-08\nCases,40,60", {"value": "Case"}, "across its columns.*Did you mean 'Cases'"),
        ("m,2021-03-01,2021-03-08\nCases,40,oops", {"value": "Cases"}, "column 3, row 'Cases'"),
        (regional("East", header="cumulative"), {}, "given twice"),
        (daily("cumulative", [5, 3, 8, 2, 9, 1]), {}, "cumulative: it is unclear"),
        ("date,n\n2021-03-01,40", {"where": {"area": "A"}}, "series.traced_cases.where: .*no column 'area'"),
        ("date,Number of tests,Tests (%)\n2021-03-01,400,80", {"value": "Tests"}, "no column 'Tests'"),
    ],
)
def test_what_is_unclear_is_refused_with_the_way_out(series, text, keys, message):
    with pytest.raises(InputError, match=message):
        series(text, **keys)


def test_a_percentage_never_stands_in_for_a_count(published):
    with pytest.raises(InputError, match=r"no column 'Cases reached'.*'Number of cases reached'"):
        published("percent-column-collides", "wrong.toml")


@pytest.mark.parametrize("suffix", ["csv.gz", "dta", "sav", "rds", "xls"])
def test_other_formats_are_read(published, suffix):
    pytest.importorskip({"sav": "pyreadstat", "rds": "rdata"}.get(suffix, "pandas"))
    assert column(published("other-formats", changes={"series.traced_cases.file": f"cases.{suffix}"})) == [40, 60]


def from_file(path, **keys):
    source = {"file": path, "date": "week", "value": "cases", **keys}
    return ttikit.periods(
        {"periods": {"start": "2021-03-01", "days": 7, "count": 2}, "series": {"traced_cases": source}}
    )


def test_a_compressed_file_is_known_by_its_content(tmp_path):
    (tmp_path / "s.csv").write_bytes(gzip.compress(b"week;cases\n2021-03-01;40\n2021-03-08;60\n"))
    assert column(from_file(tmp_path / "s.csv")) == [40, 60]


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate([("week", "cases"), *zip(("2021-03-01", "2021-03-08"), cells, strict=True)]):
                sheet.write_row(at, 0, row)
            if name == "Draft":
                sheet.hide()
    return path


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    path = workbook(tmp_path / "s.xlsx", Final=(40, 60), Draft=(1, 2))
    assert (column(from_file(path)), column(from_file(path, sheet="Draft"))) == ([40, 60], [1, 2])


def test_formulas_that_were_never_calculated_are_refused(published, tmp_path):
    with pytest.raises(InputError, match=r"(?i)row 2, column 'cases'.*calculated"):
        published("uncalculated-formulas")
    with pytest.raises(InputError, match=r"(?i)calculated"):
        from_file(workbook(tmp_path / "s.xlsx", Sums=("=SUM(30,10)", "=SUM(45,15)")))
