"""R's lengths of time, dates and lists, as R stores them."""

import gzip
import struct

import pytest
import r_files as r

import ttikit
from ttikit import InputError, Scenario
from ttikit.reading import files
from ttikit.reading.choices import Choices
from ttikit.reading.reader import read_table

MARCH_14 = 18_700  # 2021, in days from 1970.


def read(data, sheet=None):
    with files.only({"t": gzip.compress(data)}):
        return read_table("t", choices=Choices(sheet=sheet))


def mean_delay(file, **keys):
    return float(Scenario(programme={"test_to_result": {"file": file, **keys}}).programme.test_to_result)


@pytest.mark.parametrize("keys", [{}, {"unit": "hours"}, {"unit": "days"}])
def test_a_difftime_in_hours(case, keys):
    case("r-difftime-hours")
    assert mean_delay("difftime.rds", **keys) == pytest.approx(1)


@pytest.mark.parametrize(
    ("unit", "week"), {"secs": 604_800, "mins": 10_080, "hours": 168, "days": 7, "weeks": 1}.items()
)
@pytest.mark.parametrize("stored_as", [r.reals, r.integers])
def test_a_difftime_in_any_unit_is_converted_once(unit, week, stored_as):
    delays = stored_as([None, week, 2 * week], class_=r.texts("difftime"), units=r.texts(unit))
    with files.only({"t.rds": r.rds(r.frame(3, delay_hours=delays))}):
        assert [mean_delay("t.rds"), mean_delay("t.rds", unit="hours")] == pytest.approx([10.5, 10.5])


def test_dates_stored_as_integers_with_a_gap(case):
    case("r-integer-dates")
    assert mean_delay("idate.rds") == pytest.approx(2)


@pytest.mark.parametrize(
    ("column", "first"),
    [
        (r.integers([MARCH_14, None], class_=r.texts("Date")), "2021-03-14"),
        (r.reals([MARCH_14 + 0.5, float("inf")], class_=r.texts("Date")), "2021-03-14"),
        (
            r.integers([MARCH_14 * 86_400, None], class_=r.texts("POSIXct", "POSIXt"), tzone=r.texts("Asia/Seoul")),
            "2021-03-14 09:00:00",
        ),
        (
            r.compact(
                "wrap_integer",
                r.whole(2) + r.integers([MARCH_14, None]) + r.integers([0, 0]),
                class_=r.texts("IDate", "Date"),
            ),
            "2021-03-14",
        ),
        (r.integers([2, None], levels=r.texts("a", "é"), class_=r.texts("ordered", "factor")), "é"),
        (r.integers([0, None], kind=10), "False"),
        (r.texts("007", None), "007"),
        (
            r.reals(struct.unpack(">2d", struct.pack(">2q", 2**60 + 1, -(2**63))), class_=r.texts("integer64")),
            str(2**60 + 1),
        ),
    ],
    ids=range(8),
)
def test_each_kind_of_column_with_a_gap(column, first):
    table = read(r.rds(r.frame(2, id=r.sequence(2), value=column, items=r.listed(r.texts("a"), r.texts("b")))))
    assert table.grid.tolist() == [["1", first, "<list>"], ["2", "", "<list>"]]


def test_a_workspace_with_a_list_of_frames(case):
    case("rdata-list-of-frames")
    summary = ttikit.fit("fit.toml", {"simulation.draws": 16}).summary
    assert [summary["dispersion"], summary["r_links"]] == pytest.approx([0.372, 0.5], abs=0.001)


def test_lists_of_frames_beside_other_objects():
    one, two, three = (r.frame(1, n=r.integers([n])) for n in (1, 2, 3))
    data = r.workspace(
        f=r.function(),
        old=r.named_list(pairs=one, size=r.reals([2])),
        new=r.named_list(pairs=two, more=r.named_list(people=three)),
    )
    assert [read(data, sheet).grid[0, 0] for sheet in ("old", "new$pairs", "people")] == ["1", "2", "3"]
    with pytest.raises(InputError, match=r"several data frames: old\$pairs, new\$pairs\. "):
        read(data, "pairs")
    with pytest.raises(InputError, match="Did you mean 'people'"):
        read(data, "peple")
    alone = read(r.workspace(model=r.named_list(data=one), cases=two))
    assert alone.grid[0, 0] == "2"
    assert "data frame 'cases'" in alone.account()
