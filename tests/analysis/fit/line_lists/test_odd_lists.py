"""Lists that only look spoilt, and faults under unusual names. The truth is the same list, written plainly."""

import numpy as np
import pandas as pd
import pytest

from ttikit.analysis.fit.config import load_config
from ttikit.analysis.fit.files import with_files
from ttikit.analysis.fit.findings import Findings
from ttikit.core.errors import InputError
from ttikit.inputs.stray_dates import stray_cases
from ttikit.reading.parser_process import Allowance, parsing_within
from ttikit.reading.reader import read_table
from ttikit.scenario.starting_scenarios import starting_scenario

START = starting_scenario("sars-cov-2").replace({"uncertainty": None})
RANDOM = np.random.default_rng(1)
ONSETS = np.sort(RANDOM.uniform(0, 60, 300))
TESTS = ONSETS + RANDOM.gamma(2.25, 4 / 3, 300)
# Three fall ill each day, each infected by someone who did about five days before.
NUMBERS = np.arange(1, 181)
SOURCES = np.where((NUMBERS > 21) & (NUMBERS % 4 > 0), NUMBERS - RANDOM.integers(9, 22, 180), 0)


def written(days, form="%Y-%m-%d"):
    return (pd.Timestamp("2031-05-01") + pd.to_timedelta(days, "D").round("s")).strftime(form).to_numpy(object).copy()


def fitted(config):
    found = Findings(16)
    figures = with_files(load_config(config), {}, START, False, found, 1)
    return found.summary | {name: figure.value for name, figure in figures.items()}, " ".join(found.warnings)


def delay(rows=None, keys=None, **columns):
    rows = pd.DataFrame({"onset": written(ONSETS), "test": written(TESTS)} | columns) if rows is None else rows
    figures, said = fitted({"delays": {"test_to_result": {"file": rows, "from": "onset", "to": "test"} | (keys or {})}})
    return figures["test_to_result_mean"], said


def to_test(rows, **keys):
    figures, said = fitted({"delays": {"onset_to_test": {"file": rows, "from": "onset", "to": "test"} | keys}})
    return figures["onset_to_test_mean"], said


def links(keys=None, **columns):
    plain = {"id": NUMBERS, "source": [str(n or "") for n in SOURCES], "onset": written(NUMBERS // 3)}
    rows = pd.DataFrame(plain | columns)
    named = {"infector": "source", "infectee": "id", "case_id": "id", "onset": "onset"}
    return fitted({"links": {"file": rows, "cases": rows} | named | (keys or {})})


MEAN = pytest.approx((TESTS - ONSETS).mean(), abs=0.12)
PLAIN = pd.DataFrame({"onset": written(ONSETS), "test": written(TESTS)})


@pytest.mark.parametrize(
    "columns",
    [
        {"onset": np.where(np.arange(300) % 2, written(ONSETS, "%Y-%m-%d 00:01"), written(ONSETS, "%Y-%m-%d %H:%M"))},
        {"test": np.where(np.arange(300) % 2, written(TESTS, "%Y-%m-%d 23:59"), written(TESTS, "%Y-%m-%d %H:%M"))},
        {"onset": ONSETS.astype(int) + 22_400},
        {"test": TESTS.astype(int) + 26_053},
        {
            "onset": (2 * ONSETS).round() / 2,
            "test": np.where(np.arange(300) % 5, TESTS.round(), (2 * TESTS).round() / 2),
        },
        {"onset": written(ONSETS, "%Y-%m-%d %H:00-%H:59"), "test": written(TESTS, "%Y-%m-%d %H:00-%H:59")},
        {"N°": np.arange(300)[::-1]},
    ],
    ids=["00:01", "23:59", "R's days", "SAS's days", "half days", "time slots", "row numbers"],
)
def test_other_ways_to_write_a_delay_give_the_same(columns):
    mean, said = delay(**columns)
    assert mean == MEAN
    assert "count" not in said


@pytest.mark.parametrize("ahead", [9, 1, -5])
def test_local_midnight_in_utc_is_warned_of_until_whole_days_restores_it(ahead):
    form = "%Y-%m-%dT%H:%M:%SZ"
    columns = {"onset": written(np.floor(ONSETS) - ahead / 24, form), "test": written(TESTS - ahead / 24, form)}
    assert "whole_days = true" in delay(**columns)[1]
    assert delay(keys={"whole_days": True}, **columns)[0] == pytest.approx(delay()[0], abs=1e-3)


def test_dates_with_no_year_are_no_day_numbers():
    with pytest.raises(InputError, match="months and days"):
        delay(onset=written(ONSETS, "%m.%d"), test=written(TESTS, "%m.%d"))


def test_the_first_of_the_month_for_an_unknown_day_is_warned_of():
    assert (
        "is the 1st of a month"
        in delay(onset=np.where(np.arange(300) % 7, PLAIN.onset, written(ONSETS, "%Y-%m-01")))[1]
    )


def test_a_refusal_keeps_the_warnings_that_name_its_cause():
    with pytest.raises(InputError, match=r"(?s)cannot bound.*rows 2, 6, 10, .*max_days"):
        delay(onset=np.where(np.arange(300) % 4, PLAIN.onset, "2030-12-28"))


def test_a_limit_that_cuts_off_true_delays_is_warned_of():
    assert "cut off true delays" in delay(keys={"max_days": 3})[1]


def test_an_identifier_shows_itself_whatever_its_name():
    rows = PLAIN.assign(epid=[f"A{n}" for n in range(300)], tracer_id=RANDOM.integers(0, 150, 300), day=ONSETS // 1)
    assert "values of" not in to_test(rows)[1]
    screened = pd.concat([rows, rows[::2].assign(test=written(TESTS[::2] + 7)), rows[::3].assign(test="2031-04-01")])
    assert "only 300 values of 'epid'" in to_test(screened)[1]
    assert to_test(screened, person="epid")[0] == pytest.approx(to_test(rows)[0])
    assert "another onset" in to_test(rows, person="tracer_id")[1]


def test_copies_are_dropped_under_any_identifier_unless_each_row_is_a_person():
    rows = PLAIN.assign(mrn=range(300))
    doubled = pd.concat([rows, rows[TESTS - ONSETS > 4]])
    assert to_test(doubled)[0] == pytest.approx(to_test(rows)[0])
    assert to_test(doubled, person=False)[0] > to_test(rows)[0] + 0.3


def test_tallied_rows_show_themselves_whatever_their_count_is_called():
    tallied = PLAIN.groupby(["onset", "test"]).size().rename("AnzahlFall").reset_index()
    assert "'AnzahlFall' looks like a column of counts" in delay(tallied)[1]
    assert delay(N=RANDOM.integers(15, 36, 300))[0] == pytest.approx(delay()[0])


def test_a_code_that_is_also_a_case_is_warned_of():
    assert "often means unknown" in links(source=np.where(SOURCES, SOURCES, 88), keys={"onset": None})[1]
    assert "often means unknown" not in links()[1]


@pytest.mark.parametrize(
    ("keys", "columns"),
    [
        ({}, {"id": [f"MPX-2031-{n:04}" for n in NUMBERS]}),
        ({"pick_infector": "first"}, {"source": [str(n or "Ward 7") for n in SOURCES]}),
        (
            {"pick_infector": "first"},
            {"id": [f"K{n}" for n in NUMBERS], "source": [f"K{n}" if n else "lane 7" for n in SOURCES]},
        ),
        ({"pick_infector": "first"}, {"source": [f"{n}-{n + 2}" if n else "" for n in SOURCES]}),
    ],
)
def test_other_ways_to_name_an_infector_give_the_same(keys, columns):
    assert links(keys, **columns)[0] == pytest.approx(links()[0])


def test_a_cell_may_list_everyone_whom_a_case_infected():
    pairs = pd.DataFrame({"source": SOURCES, "id": NUMBERS.astype(str)})[SOURCES > 0]
    assert links({"file": pairs.groupby("source").id.agg(", ".join).reset_index()})[0] == pytest.approx(links()[0])


def test_numbered_imports_are_people():
    pairs = pd.DataFrame({"source": [f"import{n % 3}" for n in range(12)], "id": [f"c{n}" for n in range(12)]})
    figures, _ = fitted({"links": {"file": pairs, "infector": "source", "infectee": "id"}})
    assert figures["r_links"] == pytest.approx(12 / 15, abs=1e-3)


def test_a_mark_of_imports_may_stand_among_the_infectors_and_under_missing():
    imported = {"imported": {"column": "source", "values": "abroad"}, "missing": "abroad"}
    figures, _ = links(imported, source=[str(n or "abroad") for n in SOURCES])
    assert figures["rt"] == pytest.approx(0.75, abs=0.05)


@pytest.mark.parametrize("dated", [0, 1])
def test_imports_with_no_onset_are_spread_like_the_rest(dated):
    arrived, onsets = NUMBERS % 4 == 0, written(NUMBERS // 3)
    truth, _ = links({"imported": "away"}, away=arrived)
    onsets[np.flatnonzero(arrived)[: -dated or None]] = ""
    figures, _ = links({"imported": "away"}, away=arrived, onset=onsets)
    assert [figures[name] for name in ("rt", "daily_cases")] == pytest.approx(
        [truth["rt"], truth["daily_cases"]], rel=0.12
    )


def test_one_onset_says_nothing_of_how_recent_the_rest_are():
    figures, _ = links(onset=np.where(NUMBERS == 50, "2031-05-01", ""))
    assert figures["r_links"] == pytest.approx((SOURCES > 0).mean(), abs=1e-3)


@pytest.mark.parametrize(
    "later", [np.arange(204, 210).repeat(30), np.arange(600, 645)], ids=["after a closure", "a new outbreak"]
)
def test_cases_that_go_on_after_a_silence_are_kept(later):
    days = np.append(np.arange(200.0).repeat(30), later)
    assert not stray_cases(days, np.ones(len(days)), str, "onset")[0].any()


def test_a_server_takes_back_no_table_above_its_own_limit(tmp_path):
    (path := tmp_path / "long.csv").write_text("a,b\n" + "1,2\n" * 11)
    with parsing_within(Allowance(60, 2 * 10**9, rows=10, cells=100)), pytest.raises(InputError, match="over 10 rows"):
        read_table(str(path))
