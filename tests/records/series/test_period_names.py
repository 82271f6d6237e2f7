"""Series whose rows are months, named weeks or day numbers."""

from datetime import date

import pytest

import ttikit
from ttikit import InputError
from ttikit.records.ledger import day_number
from ttikit.records.series.period_names import span_of

FORTNIGHTS = {"start": "2031-03-03", "count": 3}
MONTHS = {2: "February", 3: "March", 4: "April", 5: "May"}
TEN_A_DAY = (280, 310, 300, 310)


def column(result, name="traced_cases"):
    return result.tables["periods"][name].tolist()


def months(spelling):
    return [spelling.format(n=number, name=name) for number, name in MONTHS.items()]


def down(header, cells, values=TEN_A_DAY):
    return "\n".join([header, *(f"{cell},{value}" for cell, value in zip(cells, values, strict=True))])


@pytest.mark.parametrize(("name", "expected"), [("monthly-periods", [140] * 3), ("dhis2-week-names", [30, 70, 110])])
def test_published_files(published, name, expected):
    result = published(name)
    assert (column(result), result.warnings) == (expected, ())


@pytest.mark.parametrize(
    "spelling",
    [
        "2031{n:02}",
        "2031-{n:02}",
        "2031/{n}",
        "{n:02}/2031",
        "2031M{n:02}",
        "{name} 2031",
        "2031 {name:.3}",
        "{name:.3}-31",
    ],
)
def test_months_down_or_across(series, spelling):
    across = f"what,{','.join(months(spelling))},Q1 2031\nCases,280,310,300,310,900"
    for text, keys in ((down("period,n", months(spelling)), {}), (across, {"date": "period", "value": "Cases"})):
        result = series(text, periods=FORTNIGHTS, **keys)
        assert (column(result), result.warnings) == ([140] * 3, ())
        assert any("calendar months" in note for note in result.notes)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (down("month,year,n", months("{n},2031")), {}),
        (down("Month,yr,n", months("{n:02},2031")), {"year": "yr"}),
        (down("when,Year,n", months("{name},2031")), {}),
        (down("no,year,n", months("{n},2031")), {"months": True}),
        (down("date,n", months("2031-{n:02}-15")), {"months": True}),
        ("Year,Feb,Mar,Apr,Total\n2030,1,2,3,6\n2031,280,310,300,890", {"date": "month", "value": "cases"}),
        (down("period,n", ["203012", "203101", "203102", "203103", "203104"], [1, 1, 280, 310, 300]), {}),
        ("year,2,3,4\n2031,280,310,300", {"date": "month", "value": "cases"}),
        ("what,1,2,3,4,5,6\nCases,70,70,70,70,70,70", {"date": "week", "value": "Cases", "first_day": "2031-03-03"}),
        (down("period,year,n", months("M{n:02},2031")), {}),
        (down("quarter,year,n", ["1,2031", "2,2031"], [900, 910]), {}),
        (down("period,n", months("{n:02}.2031")), {}),
        (down("period,n", ["2031Q1", "2031-Q2"], [900, 910]), {}),
        (down("period,n", ["January - March 2031", "April - June 2031"], [900, 910]), {}),
        (down("period,n", [f"2031{week:02}" for week in range(10, 16)], [70] * 6), {}),
        (down("period,n", ["2031BiW5", "2031BiW6", "2031BiW7", "2031BiW8"], [140] * 4), {}),
        (
            down(
                "period,n", ["Bi-Week 5 2031-03-03 - 2031-03-16", "Week\u00a012 (2031-03-17 to 2031-04-13)"], [140, 280]
            ),
            {},
        ),
        (down("day,n", range(42), [10] * 42), {"first_day": "2031-03-04"}),
        (down("t,n", ["Day 1", "Day 15", "Day 29"], [140] * 3), {"first_day": "2031-03-03"}),
        (down("from,to,n", ["3,9", "10,44"], [70, 350]), {"first_day": "2031-03-01", "end": "to"}),
        (down("week,n", range(1, 7), [70] * 6), {"first_day": "2031-03-03"}),
        (down("from,to,n", ["03/03/2031,06/04/2031", "07/04/2031,13/04/2031"], [350, 70]), {"end": "to"}),
    ],
)
def test_other_layouts_give_ten_a_day(series, text, keys):
    result = series(text, periods=FORTNIGHTS, **keys)
    assert (column(result), result.warnings) == ([140] * 3, ())


def test_a_monthly_count_is_not_taken_for_a_daily_one(series):
    result = series(down("month,monthly infections", months("2031-{n:02}")), "incidence", FORTNIGHTS)
    assert column(result, "infections") == [140] * 3


def test_a_year_of_months_could_be_twelve_weeks(series):
    cells, fortnight = [f"2031{n:02}" for n in range(1, 13)], FORTNIGHTS | {"count": 1}
    with pytest.raises(InputError, match=r"row 2.*'203101' could be a month or a week.*months = true.*weeks ="):
        series(down("period,n", cells, [31] * 12), periods=fortnight)
    for header, keys, expected in (
        ("period", {"months": True}, 14),
        ("period", {"weeks": "iso"}, 62),
        ("yearmonth", {}, 14),
        ("yearweek", {}, 62),
    ):
        assert column(series(down(f"{header},n", cells, [31] * 12), periods=fortnight, **keys)) == [expected]


@pytest.mark.parametrize(
    ("cell", "first", "last"),
    [
        ("2031W10", "2031-03-03", "2031-03-09"),
        ("W10 2031", "2031-03-03", "2031-03-09"),
        ("2031SunW10", "2031-03-02", "2031-03-08"),
        ("2031WedW10", "2031-03-05", "2031-03-11"),
        ("2031ThuW10", "2031-03-06", "2031-03-12"),
        ("2031SatW10", "2031-03-08", "2031-03-14"),
        ("2018BiW2", "2018-01-15", "2018-01-28"),
        ("2020BiW27", "2020-12-28", "2021-01-03"),
        ("203102B", "2031-03-01", "2031-04-30"),
        ("2031S2", "2031-07-01", "2031-12-31"),
        ("November - January 2032", "2031-11-01", "2032-01-31"),
        ("Feb. 2032", "2032-02-01", "2032-02-29"),
    ],
)
def test_each_name_has_its_days(cell, first, last):
    assert span_of(cell)[:2] == tuple(day_number(date.fromisoformat(day)) for day in (first, last))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("date,n\nMar-01,1\nMar-08,2", {}, "a month or a day with no year"),
        ("month,n\n2021-03,1\n2021-13,2", {}, "row 3.*not one of a year's 12"),
        ("period,n\nMarch 2021,1\nsoon,2", {}, "row 3.*not a month with a year"),
        ("month,n\nMarch,1\nApril,2", {}, "is a month.*`year`"),
        ("season,n\n2020-21,1\n2021-22,2", {}, "not a date"),
        ("month,n\n2021-03,1", {"days": 30}, "calendar months, so leave out"),
        ("period,n\n2021SunW9,1", {"weeks": "iso"}, "starts on a Sunday"),
        ("period,n\n2021W9,1", {"months": True}, "months: does not fit"),
        ("period,n\n202103,1", {"months": True, "weeks": "iso"}, "leave out `weeks`"),
        ("t,n\n0,1\n1,2", {}, "day numbers.*first_day.*day 0"),
        ("date,n\n2021-03-01,1", {"first_day": "2021-03-01"}, "not a day number"),
    ],
)
def test_what_is_unclear_is_refused(series, text, keys, message):
    with pytest.raises(InputError, match=message):
        series(text, **keys)


def test_a_financial_year_is_not_read_as_its_first_month(tmp_path):
    (path := tmp_path / "years.csv").write_text("period,cases\n2030April,3650\n2031April,3650\n")
    series = {"traced_cases": {"file": path, "date": "period", "value": "cases"}}
    with pytest.raises(ttikit.InputError, match="financial year"):
        ttikit.periods({"periods": {"start": "2031-04-07", "count": 1}, "series": series})
