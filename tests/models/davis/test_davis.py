import signal
import subprocess
import sys
import time

import numpy as np
import plain_davis
import pytest
from scipy import optimize

from ttikit.models import davis
from ttikit.models.davis import presentation


def run(*presets, threads=2, **changes):
    return davis.run(davis.Parameters.preset(*presets, **changes), seed=1, threads=threads)


@pytest.mark.parametrize("part", range(4))
def test_an_independent_implementation(reference, part):
    for row in reference("davis_expected").to_dict("records")[part::4]:
        inputs = {key: row[key] for key in ("r", "test_delay", "trace_delay", "coverage", "sensitivity")}
        summary = run(row["adherence"], outbreaks=20_000, **inputs).summary
        assert summary["p_large_outbreak"] == pytest.approx(row["p_large_outbreak"], abs=0.012), row
        assert summary["r_effective"] == pytest.approx(row["r_effective"], abs=0.005), row
        assert summary["r_outbreak_mean"] == pytest.approx(row["r_outbreak_mean"], abs=0.02), row


@pytest.mark.parametrize("rules", ["published", "consistent"])
@pytest.mark.parametrize(
    "changes",
    [{}, {"test_asymptomatic": True, "sensitivity": 0.5, "precaution_days": 1, "self_report": 0.9, "max_days": 60}],
)
def test_plain_python_agrees(rules, changes):
    values = {"rules": rules, "r": 1.6, "dispersion": 2, "max_cases": 100, "test_delay": 0.5, **changes}
    large, r = plain_davis.simulate(davis.Parameters(**values), 3000)
    summary = run(outbreaks=100_000, **values).summary
    # About three standard errors of the plain version.
    assert summary["p_large_outbreak"] == pytest.approx(large, abs=0.027)
    assert summary["r_effective"] == pytest.approx(r, abs=0.013)


def fall_in_r(adherence, coverage, r, delay):
    with_tracing, without = (
        run(adherence, r=r, coverage=share, test_delay=delay, trace_delay=delay, outbreaks=10_000).summary[
            "r_effective"
        ]
        for share in (coverage, 0)
    )
    return 100 * (1 - with_tracing / without)


@pytest.mark.parametrize(("r", "delay"), [(1.3, 0), (1.3, 1), (1.5, 0), (1.5, 1)])
def test_the_papers_falls_in_r(r, delay):
    for adherence in ("good", "boosted"):
        assert 6 <= fall_in_r(adherence, 0.8, r, delay) <= 13
        assert fall_in_r(adherence, 0.4, r, delay) <= 6
    assert fall_in_r("poor", 0.8, r, delay) < 1


def test_a_slow_sensitive_test_beats_an_instant_poor_one():
    slow, instant = run(outbreaks=40_000), run(outbreaks=40_000, sensitivity=0.65, test_delay=0, trace_delay=0)
    assert slow.intervals["p_large_outbreak"][1] < instant.intervals["p_large_outbreak"][0]


@pytest.mark.parametrize(("delay", "expected"), [(1, 183), (0, 410)])
def test_thresholds(delay, expected):
    result = run(outbreaks=40_000, test_delay=delay, trace_delay=delay)
    low, high = result.intervals["threshold_cases"]
    assert abs(result.summary["threshold_cases"] - expected) < high - low < 0.3 * expected


@pytest.mark.parametrize(("r", "k"), [(1.5, 0.23), (2, 1e6)])
def test_extinction_is_the_generating_functions_fixed_point(r, k):
    extinct = optimize.brentq(lambda s: (1 + r / k * (1 - s)) ** -k - s, 0, 0.999)
    result = run(r=r, dispersion=k, initial_cases=1, self_isolation=0, self_report=0, max_cases=300, outbreaks=100_000)
    assert 1 - result.summary["p_large_outbreak"] == pytest.approx(extinct, abs=0.004)
    assert result.summary["averted"] == 0


def test_superspreading_past_the_cap_does_not_bias_r():
    result = run(r=5, dispersion=0.01, max_cases=20, self_isolation=0, self_report=0, outbreaks=2_000_000)
    low, high = result.intervals["r_effective"]
    assert abs(result.summary["r_effective"] - 5) < high - low < 0.5
    assert result.tables["final_sizes"]["cases"].max() > 100 * 20


def test_both_measures_of_the_effect_agree():
    summary = run(rules="consistent", asymptomatic_infectiousness=0.3, outbreaks=40_000).summary
    assert 1.3 * (1 - summary["averted"]) == pytest.approx(summary["r_effective"], abs=0.005)


def test_threads_do_not_change_the_result():
    assert run(threads=1, line_list=7).to_json() == run(threads=2, line_list=7).to_json()


def test_the_line_list_is_the_outbreak_that_the_tables_count():
    result = run(outbreaks=1, line_list=1, initial_cases=30, r=0.9)
    cases, weekly = result.tables["line_list"].set_index("case"), result.tables["weekly"]
    assert len(cases) == result.summary["total_cases"] == weekly["cases"].sum()
    assert (cases["result_day"].count(), cases["isolation_day"].count()) == (
        weekly["tests"].sum(),
        weekly["isolations"].sum(),
    )
    infectees = cases.dropna(subset="infector")
    assert (infectees["infection_day"].to_numpy() >= cases.loc[infectees["infector"], "infection_day"] + 1).all()


def test_growing_outbreaks_never_seem_to_decline():
    weekly = run(r=3, initial_cases=50, outbreaks=200).tables["weekly"]
    assert np.all(np.diff(weekly["cases"].dropna()) > 0)
    assert weekly["stopped_share"].iloc[-1] == 1
    assert np.isnan(weekly["cases"].iloc[-1])


@pytest.mark.parametrize(("max_cases", "drawn"), [(5000, True), (51, False)])
def test_the_weekly_chart_says_why_it_is_empty(max_cases, drawn):
    weekly = presentation.charts(run(initial_cases=50, max_cases=max_cases, outbreaks=200))[-1]
    assert bool(weekly.panels[0].series) == drawn
    assert ("raise max_cases" in weekly.caption) != drawn


def test_ctrl_c_stops_cleanly():
    run(outbreaks=1)
    command = [sys.executable, "-m", "ttikit", "run", "davis", "--set", "outbreaks=10000000", "--set", "r=2"]
    process = subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    try:
        assert any("Simulating outbreaks" in line for line in process.stderr)
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert process.returncode == 130
