"""R as EpiEstim, EpiNow2 and agencies write it."""

import pytest

from ttikit import InputError
from ttikit.records.series.rt_columns import range_columns, range_level

EPIESTIM = ["Mean(R)", "Std(R)", *(f"Quantile.{q}(R)" for q in (0.025, 0.05, 0.25, 0.75, 0.95, 0.975)), "Median(R)"]
MANGLED = [name.replace("(", ".").replace(")", ".") for name in EPIESTIM]
EPIESTIM_ROW = "1.25,0.2,0.9,1.0,1.1,1.4,1.7,1.9,1.2"
BOUNDS = {"lower": "lower", "upper": "upper"}


def rt(result):
    return result.tables["periods"].rt_observed.tolist()


def fates(result):
    return dict(zip(result.tables["accounting"].fate, result.tables["accounting"]["rows"], strict=True))


def weekly(header, *rows):
    return "\n".join([f"date,{header}", *(f"2021-03-{day},{row}" for day in ("01", "08") for row in rows)])


def test_day_numbers_need_the_first_day(published):
    with pytest.raises(InputError, match=r"row 2, column 't_end'.*day numbers.*first_day"):
        published("rt-day-numbers")
    assert rt(published("rt-day-numbers", changes={"r.first_day": "2031-02-24"})) == [1.2] * 3


def test_a_window_stands_at_its_last_day(series):
    text = "t_start,t_end,Mean(R)\n2,8,1.5\n9,15,0.5"
    for keys in ({"date": "t_end"}, {"end": "t_end"}):
        assert rt(series(text, "r", first_day="2021-02-28", **keys)) == [1.5, 0.5]


@pytest.mark.parametrize(
    ("header", "row", "keys", "said"),
    [
        (",".join(EPIESTIM), EPIESTIM_ROW, {}, "'Median(R)'"),
        (",".join(MANGLED), EPIESTIM_ROW, {"lower": EPIESTIM[2], "upper": EPIESTIM[7]}, "'Median.R.'"),
        ("Rt_low,Rt_avg,Rt_up", "1,1.2,2", {"lower": "Rt_low", "upper": "Rt_up"}, "'Rt_avg'"),
        ("R,lower,upper", "1.2,1,2", BOUNDS, "'R'"),
        ("q5,q50,q95", "1,1.2,2", {}, "'q50'"),
        ("best,median,lower,upper", "1.2,1.3,1,2", BOUNDS | {"value": "best"}, "'best'"),
        ("median,lower,upper", "1.3,1,1.4", BOUNDS | {"value": False}, "midpoint"),
        ("mean,lower,upper", "17,1,1.4", BOUNDS, "midpoint"),
        ("growth_median,lower,upper", "1.1,1,1.4", BOUNDS, "midpoint"),
        ("wales_mean,mean,uk_lower,uk_upper", "1.1,1.3,1,1.4", {"lower": "uk_lower", "upper": "uk_upper"}, "midpoint"),
    ],
)
def test_the_central_value(series, header, row, keys, said):
    result = series(weekly(header, row), "r", **{"value": None} | keys)
    assert (rt(result), result.warnings) == ([1.2, 1.2], ())
    assert any(note.startswith("rt_observed is") and said in note for note in result.notes)


def test_a_row_with_only_a_range_keeps_its_midpoint(series):
    text = "date,median,lower,upper\n2021-03-01,1.2,1,2\n2021-03-08,,1,2"
    assert rt(series(text, "r", value=None, **BOUNDS)) == [1.2, 1.5]


@pytest.mark.parametrize(
    ("lower", "upper", "level"),
    [
        ("lower_90", "upper_90", 0.9),
        ("Lower 50% CrI", "Upper 50% CrI", 0.5),
        ("Quantile.0.025(R)", "Quantile.0.975(R)", 0.95),
        ("Quantile.0.05.R.", "Quantile.0.95.R.", 0.9),
        ("q025", "q975", 0.95),
        ("X2.5.", "X97.5.", 0.95),
        ("25%", "75%", 0.5),
        ("covid19_low", "covid19_high", None),
        ("low", "high", None),
    ],
)
def test_a_ranges_level_is_in_its_names(lower, upper, level):
    assert range_level(lower, upper) == level


def test_the_range_nearest_to_95_percent_is_found():
    assert range_columns(EPIESTIM, "Median(R)") == ("Quantile.0.025(R)", "Quantile.0.975(R)")
    assert range_columns(["median", "lower_90", "lower_50", "upper_50", "upper_90"], "median") == (
        "lower_90",
        "upper_90",
    )


@pytest.mark.parametrize("section", ["r", "series.rt_observed"])
def test_a_long_summary_gives_only_its_rows_for_r(series, section):
    rows = ("growth_rate,estimate,-0.1", "R,estimate based on partial data,1.2", "infections,forecast,900")
    result = series(weekly("variable,type,median", *rows), section)
    assert (rt(result), result.warnings) == ([1.2, 1.2], ())
    assert fates(result) == {"used": 2, "dropped: not R": 4}


@pytest.mark.parametrize(
    ("column", "past", "future"),
    [("type", "estimate", "forecast"), ("Kind", "", "Projected"), ("is_forecast", "0", "1")],
)
def test_forecasts_are_left_out_unless_asked_for(series, column, past, future):
    text = f"date,{column},R\n2021-03-01,{past},1.2\n2021-03-08,{future},2"
    result = series(text, "r", days=7)
    assert rt(result) == pytest.approx([1.2, float("nan")], nan_ok=True)
    assert fates(result) == {"used": 1, "dropped: forecast": 1}
    assert f"'{column}' of s.csv marks 1 row in the periods as forecasts, from row 3" in result.warnings[0]
    asked = series(text, "r", where={column: [past, future]})
    assert rt(asked) == [1.2, 2]
    assert "not measurements" in asked.warnings[0]
    assert not series(text, "r", {"start": "2021-03-01", "days": 7, "count": 1}, days=7).warnings


@pytest.mark.parametrize(
    ("keys", "message"), [({}, "no median or mean of R.*`value`"), ({"lower": "a"}, "r.upper: is required")]
)
def test_what_is_unclear_is_refused(series, keys, message):
    with pytest.raises(InputError, match=message):
        series(weekly("a,b", "1,2"), "r", value=None, **keys)
