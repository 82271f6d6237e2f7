import sys
import time

import pytest

import ttikit
from ttikit import Scenario
from ttikit.analysis.assess.precision import with_enough_outbreaks
from ttikit.analysis.explore import sweep
from ttikit.cli import messages


def test_slow_work_that_reports_nothing_is_counted_in_seconds_and_wiped(monkeypatch, capsys):
    monkeypatch.setattr(messages, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = ""
    with messages.counting_seconds():
        while "Working" not in shown:
            time.sleep(0.01)
            shown += capsys.readouterr().err
    assert capsys.readouterr().err.endswith(" \r")


def test_a_slow_sweep_says_once_how_to_make_it_fast(cli, monkeypatch):
    monkeypatch.setattr(sweep, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(sweep, "_LONG_SECONDS", 0)
    arguments = ("sweep", "assess", "--vary", "programme.test_uptake=0:1:4", "--set", "simulation.outbreaks=20")
    assert cli(*arguments).err.count("--models renewal") == 1
    assert "faster" not in cli(*arguments, "--models", "renewal").err


@pytest.mark.parametrize("r0", [0.5, 2.5, 12])
def test_no_more_outbreaks_than_the_printed_chance_needs(r0):
    result = ttikit.assess({"pathogen.r0": r0, "simulation.max_cases": 1000}, models="renewal,outbreak", seed=1)
    count, chance = result.parameters["simulation"]["outbreaks"], result.summary["p_large_outbreak"]
    assert (chance * (1 - chance) / count) ** 0.5 <= 0.01
    assert (count == 5000) == (r0 == 0.5)


def test_a_number_that_the_user_gave_is_kept_and_one_not_given_is_not_saved(tmp_path):
    given = Scenario(simulation={"outbreaks": 5000})
    for scenario, kept in ((given, True), (Scenario(), False)):
        scenario.save(tmp_path / "s.toml")
        loaded = with_enough_outbreaks([Scenario.load(tmp_path / "s.toml")], ["outbreak"])[0]
        assert (loaded.simulation.outbreaks == 5000) == kept
