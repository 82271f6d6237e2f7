"""Rt from lists whose cases follow the renewal equation exactly, so that the truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ttikit
from ttikit.scenario.starting_scenarios import starting_scenario

BASE = starting_scenario("ebola").replace({"simulation.draws": 32})
SERIAL = {"family": "gamma", "mean": 15.3, "sd": 9.3}
FIRST = pd.Timestamp("2031-01-01")


def cases_under(r_by_day, start=4):
    weights = np.diff(stats.gamma((15.3 / 9.3) ** 2, scale=9.3**2 / 15.3).cdf(np.arange(101) + 0.5))
    daily = [float(start)] * 100
    for r in r_by_day:
        daily.append(r * weights @ daily[:-101:-1])
    counts = np.diff(np.cumsum(daily[99:]).round()).astype(int)
    dates = FIRST + pd.to_timedelta(np.repeat(np.arange(len(counts)), counts), "D")
    return pd.DataFrame({"id": [f"P{n}" for n in range(len(dates))], "date": dates})


def fitted(cases, folder, **config):
    cases.to_csv(folder / "cases.csv", index=False)
    (folder / "records.toml").write_text('[cases]\nfile = "cases.csv"\nperson = "id"\ndate = "date"\n')
    return ttikit.fit({"records": str(folder / "records.toml"), "serial_interval": SERIAL} | config, BASE)


def said(result):
    return " ".join(repr(ttikit.assess(result, models="renewal")).split())


@pytest.mark.parametrize(("r", "days"), [(1.5, 120), (1, 120), (0.7, 90)])
def test_a_steady_r_is_found_even_if_the_list_begins_midway(r, days, tmp_path):
    result = fitted(cases_under([r] * days, start=20), tmp_path)
    assert result.summary["rt"] == pytest.approx(r, rel=0.06)
    assert result.intervals["rt"][0] < r < result.intervals["rt"][1]
    assert not [warning for warning in result.warnings if "stop dead" in warning]


def test_a_short_list_s_interval_allows_for_infectors_before_it(tmp_path):
    low, high = fitted(cases_under([1] * 45, start=200), tmp_path).intervals["rt"]
    assert low < 1 < high


def test_after_a_turn_only_the_latest_generation_counts(tmp_path):
    result = fitted(cases_under([2] * 70 + [0.4] * 25), tmp_path)
    assert result.summary["rt"] == pytest.approx(0.4, abs=0.05)


@pytest.mark.parametrize("stray", [False, True])
def test_cases_that_stop_dead_are_no_decline(stray, tmp_path):
    cases = cases_under([1.5] * 100)
    end = cases["date"].max() + pd.Timedelta(12, "D")
    cases.loc[len(cases)] = ["X", end if stray else FIRST - pd.Timedelta(365, "D")]
    result = fitted(cases, tmp_path, as_of=str(end.date()))
    assert result.summary["rt"] == pytest.approx(1.5, rel=0.06)
    assert "stop dead 12 days before the end" in said(result)
    assert "probably" not in said(result)


def test_a_clash_follows_the_scenario_into_its_answers(tmp_path):
    cases = cases_under([1.5] * 100)
    assert "clashes with the cases' dates" in said(fitted(cases, tmp_path, dashboard={"rt": [0.7, 0.9]}))
    assert "would probably grow" in said(fitted(cases, tmp_path, dashboard={"rt": [1.4, 1.6]}))


def test_every_draw_gives_its_rt_even_where_perfect_isolation_would_stop_everything():
    timing = {"pathogen.onset_to_transmission": {"family": "gamma", "mean": 6, "sd": 2}}
    base = BASE.replace(timing | {"uncertainty": {"pathogen.onset_to_transmission": 5}})
    found = ttikit.assess(ttikit.fit({"dashboard": {"rt": [1.3, 1.8]}}, base), models="renewal").summary
    assert (found["r_low"], found["r_high"]) == pytest.approx((1.3, 1.8), rel=0.02)
