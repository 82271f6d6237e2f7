"""Files whose dates, identifiers or rows mean something other than they seem to."""

import numpy as np
import pytest

from ttikit.core.errors import InputError
from ttikit.reading.privacy import WITHHELD, may_identify, without_identifiers

MAY = {"start": "2022-05-01", "days": 14, "count": 4}
START = np.datetime64("2021-03-01")


def rows(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def values(result, column="traced_cases"):
    return result.tables["periods"][column].tolist()


@pytest.mark.parametrize(
    "dates",
    [
        ["2022-04-30", "2022-05-31", "2022-06-30"],
        ["2022-04-29", "2022-05-31", "2022-06-30"],
        ["2022-04-01", "2022-05-01", "2022-06-01"],
    ],
)
def test_months_are_known_by_their_ends_or_firsts(series, dates):
    result = series(rows("date,cases", dates, [3000, 6200, 9000]), periods=MAY)
    assert values(result) == [2800, 2800, 3900, 4200]
    assert not result.warnings


def test_quarters_are_known_by_their_ends(series):
    text = rows("date,cases", ["2022-03-31", "2022-06-30", "2022-09-30"], [90, 910, 92])
    assert values(series(text, periods=MAY)) == [140] * 4


@pytest.mark.parametrize("keys", [{"dated": "start"}, {"months": False}])
def test_a_key_outranks_month_ends(series, keys):
    text = rows("date,cases", ["2022-03-31", "2022-04-30", "2022-05-31"], [0, 3100, 0])
    assert values(series(text, periods=MAY, **keys))[0] == 1400


@pytest.mark.parametrize(("header", "step"), [("date", 1), ("week", 7)])
def test_integer_dates_from_r(series, header, step):
    days = range(19106, 19180, step)
    assert values(series(rows(f"{header},n", days, [5 * step] * len(days)), periods=MAY)) == [70] * 4


@pytest.mark.parametrize("first", [19110, 19501])
def test_integer_dates_outside_the_periods_are_offered_their_first_day(series, first):
    with pytest.raises(InputError, match="first_day = 1970-01-02"):
        series(rows("date,n", range(first, first + 9), [5] * 9), periods=MAY | {"start": "2030-01-01"})


@pytest.mark.parametrize("quantity", ["growth_rate", "reported_cases"])
def test_another_quantity_is_not_r(series, quantity):
    columns = START + np.arange(14), [quantity] * 14, [0.5] * 14
    with pytest.raises(InputError, match="no rows for R"):
        series(rows("date,variable,median", *columns), "r", value=None)
    assert values(series(rows("date,variable,Rt", *columns), "r"), "rt_observed") == [0.5] * 2


@pytest.mark.parametrize(
    ("header", "mark", "expected"),
    [
        ("type", "7-day forecast", 1),
        ("type", "ensemble projection", 1),
        ("phase", "Forecast (2 weeks ahead)", 1),
        ("type", "not a forecast", 2),
        ("source", "Forecast Hub", 2),
    ],
)
def test_forecasts_in_other_words(series, header, mark, expected):
    text = rows(f"date,{header},median", START + np.arange(14), ["estimate"] * 13 + [mark], [1] * 13 + [8])
    assert values(series(text, "r"), "rt_observed")[1] == expected


def test_r_at_the_start_of_sliding_windows_is_doubted(series):
    starts = np.arange(1, 15)
    result = series(rows("t_start,t_end,R", starts, starts + 6, [1] * 14), "r", first_day="2021-03-01")
    assert any("6 days early" in warning and 'r.date = "t_end"' in warning for warning in result.warnings)
    weeks = START + np.array([0, 7])
    assert not series(rows("week_start,week_end,R", weeks, weeks + 6, [1, 1]), "r").warnings


@pytest.mark.parametrize("code", ["9999-12-31", "2099-12-31", "1900-01-01"])
def test_a_date_that_is_a_code_stretches_no_periods(line_list, code):
    dates = [START + n % 14 if n % 5 else code for n in range(140)]
    result = line_list(rows("id,date", range(140), dates), periods={})
    assert values(result) == [112]
    assert any("data row 1 (and 27 more), column 'date'" in warning for warning in result.warnings)


def test_an_identifier_on_many_rows_is_doubted(line_list):
    people = [f"p{n}" if n % 4 else "SECRET" for n in range(140)]
    result = line_list(rows("id,date", people, START + np.arange(140) % 14))
    assert any("35 of 140 rows" in warning and "cases.missing" in warning for warning in result.warnings)
    assert "SECRET" not in repr(result.warnings)
    assert not line_list(rows("id,date", np.arange(420) // 21, START + np.arange(420) % 14)).warnings


def test_which_conditions_may_identify_someone():
    each_once, ages = dict.fromkeys(map(str, range(100)), 1), dict.fromkeys(map(str, range(50)), 2)
    assert may_identify("name", ["7"], each_once)
    assert may_identify("number", {"from": "7", "to": "7"}, each_once)
    assert may_identify("Case ID", ["7"], {"7": 50})
    assert not may_identify("age", {"from": "18"}, ages)
    assert not may_identify("region", ["North"], {"North": 50, "South": 50})
    assert not may_identify("day", ["2021-03-01"], {"2021-03-01": 1, "2021-03-02": 1})


def test_a_stored_config_keeps_no_withheld_word():
    config = {"links": {"imported": {"column": "K1", "values": ["K1", "K2", "ship"]}, "missing": ["K2"]}}
    assert without_identifiers(config, {"K1", "K2"}) == {
        "links": {"imported": {"column": "K1", "values": [WITHHELD, "ship"]}, "missing": [WITHHELD]}
    }
