"""What has been released keeps working, and what has been stored keeps opening."""

import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from surface import surface

import ttikit
from ttikit.analysis.explore import evaluation
from ttikit.analysis.fit.config import load_config as load_fit_config
from ttikit.core.parameters.base import plain
from ttikit.report.output import as_report

FROZEN = Path(__file__).parent / "frozen"
RELEASED = set((FROZEN / "public-surface.txt").read_text().splitlines())


def holds(now, stored):
    """Whether everything stored is still there; a later release may add more."""
    if isinstance(stored, dict):
        return all(key in now and holds(now[key], value) for key, value in stored.items())
    return now == stored


def test_nothing_public_is_removed():
    assert sorted(RELEASED - surface()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(surface() - RELEASED) == [], "if these are meant to stay for good, add them to public-surface.txt"


def test_a_version_1_scenario_opens_whole():
    stored = tomllib.loads((FROZEN / "scenario-1.toml").read_text(encoding="utf-8"))
    assert holds(plain(ttikit.Scenario.load(FROZEN / "scenario-1.toml")), stored)


@pytest.mark.parametrize("path", sorted(FROZEN.glob("result-1-*.json")), ids=lambda path: path.name)
def test_a_version_1_result_opens_whole_and_makes_a_report(path):
    result = ttikit.load(path)
    assert holds(json.loads(result.to_json()), json.loads(path.read_text()))
    assert "<img" in as_report(result)


def test_a_version_1_checkpoint_resumes(tmp_path, monkeypatch):
    path = shutil.copy(FROZEN / "checkpoint-1.jsonl", tmp_path)
    stored = [json.loads(line) for line in Path(path).read_text().splitlines()]
    redone, evaluate = [], evaluation.evaluate_point
    monkeypatch.setattr(evaluation, "evaluate_point", lambda *args: redone.append(args[1]) or evaluate(*args))
    result = ttikit.sweep("delve", {"compliance": [0.5, 80, 0.9]}, {"test_delay": 1}, checkpoint=path)
    assert (redone, result.seed) == ([2], stored[0]["seed"])
    assert result.tables["sweep"]["r_effective"][0] == stored[1]["summary"]["r_effective"]
    assert result.tables["sweep"]["error"][1] == stored[2]["error"]


def test_a_version_1_records_config_still_runs(cli):
    cli("periods", "--example", "demo")
    shutil.copy(FROZEN / "records-1.toml", "demo/records.toml")
    assert len(ttikit.periods("demo/records.toml").tables["periods"]) == 8


def test_a_version_1_fit_config_opens_whole_and_runs(cli):
    cli("fit", "--example", ".")
    stored = tomllib.loads(Path(shutil.copy(FROZEN / "fit-1.toml", ".")).read_text())
    assert holds(plain(load_fit_config("fit-1.toml")), stored | {"as_of": "2030-05-02"})
    result = ttikit.fit("fit-1.toml", {"simulation.draws": 16}, changes={"records": None})
    assert result.summary["incubation_mean"] == pytest.approx(6, abs=0.4)


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("shiny", ["serve"], "web"),
        ("distributed", ["sweep", "rum", "--vary", "r_observed=1,2", "--scheduler", "x"], "cluster"),
    ],
)
def test_a_missing_extra_gives_the_line_that_installs_it(module, arguments, extra):
    code = f"import sys; sys.modules[{module!r}] = None; from ttikit.cli.app import main; main({arguments})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f'pip install "ttikit[{extra}]"' in done.stderr
