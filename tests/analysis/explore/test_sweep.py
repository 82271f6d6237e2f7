import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ttikit
from ttikit import InputError
from ttikit.analysis.explore import evaluation
from ttikit.models.renewal import estimates, solution
from ttikit.models.renewal.solution import solve
from ttikit.models.renewal.workload.totals import workloads_of
from ttikit.report.output import as_report

GRID = {"compliance": "0.5:1:3", "test_delay": [0, 1.5]}


def test_each_row_is_that_run():
    table = ttikit.sweep("delve", GRID, presets=["S4"]).tables["sweep"]
    assert table[list(GRID)].to_numpy().tolist() == [[c, d] for c in (0.5, 0.75, 1) for d in (0, 1.5)]
    for row in table.to_dict("records"):
        summary = ttikit.run("delve", {key: row[key] for key in GRID}, presets=["S4"]).summary
        assert {name: row[name] for name in summary} == summary


def test_a_scenario_sweep_has_intervals_and_shares_its_seed():
    result = ttikit.sweep("assess", {"programme.app_uptake": "0,1"}, {"simulation.outbreaks": 200}, models="rum,davis")
    scenario = ttikit.Scenario(programme={"app_uptake": 1}, simulation={"outbreaks": 200})
    alone, row = ttikit.assess(scenario, models="rum,davis", seed=result.seed), result.tables["sweep"].iloc[1]
    assert (row["r_tti"], row["p_large_outbreak_upper"]) == (
        alone.summary["r_tti"],
        alone.intervals["p_large_outbreak"][1],
    )


def test_points_that_are_solved_together_are_each_that_assessment():
    vary = {"programme.contact_policy": "quarantine,monitoring", "programme.test_uptake": [*np.linspace(0, 1, 17), 80]}
    table = ttikit.sweep("assess", vary, models="renewal").tables["sweep"]
    assert table["error"].notna().tolist() == (table["programme.test_uptake"] == 80).tolist()
    for row in table[table["error"].isna()].to_dict("records"):
        summary = ttikit.assess({key: row[key] for key in vary}, models="renewal").summary
        given = {name: value for name, value in summary.items() if value is not None}
        assert {name: row[name] for name in given} == pytest.approx(given, rel=1e-7)


def test_points_are_solved_in_one_batch(monkeypatch):
    sizes = []
    monkeypatch.setattr(estimates, "solve", lambda batch, *more: sizes.append(batch.size) or solve(batch, *more))
    ttikit.sweep("assess", {"programme.test_uptake": "0.1:0.9:20"}, models="renewal")
    assert sizes == [20]


def test_a_failure_in_work_that_points_share_is_not_theirs(monkeypatch):
    def too_large(tracing, steady):
        if tracing.batch.size > 1:
            raise MemoryError
        return workloads_of(tracing, steady)

    monkeypatch.setattr(solution, "workloads_of", too_large)
    table = ttikit.sweep("assess", {"programme.test_uptake": "0.1:0.9:3"}, models="renewal").tables["sweep"]
    assert table["tests"].notna().all()


QUEUES_AHEAD = {
    "population": {"size": 5_000_000, "daily_infections": 2000, "daily_background_illness": 5000},
    "programme": {"test_capacity": 8000, "tracing_capacity": 20_000},
}


@pytest.mark.parametrize(
    ("vary", "base"),
    [({"programme.tracing_delay": "0:4:40"}, None), ({"pathogen.r0": list(np.linspace(4, 2, 10))}, QUEUES_AHEAD)],
)
def test_a_resume_in_the_middle_of_a_batch_gives_the_very_same_numbers(tmp_path, vary, base):
    path = tmp_path / "sweep.jsonl"
    whole = ttikit.sweep("assess", vary, base, models="renewal", seed=1, checkpoint=path).tables["sweep"]
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:7]))
    resumed = ttikit.sweep("assess", vary, base, models="renewal", seed=1, checkpoint=path).tables["sweep"]
    pd.testing.assert_frame_equal(resumed, whole, check_exact=True)


def test_a_checkpoint_resumes_when_only_the_words_for_a_source_have_changed(tmp_path):
    def swept(**record):
        base = {"pathogen": {"r0": 2}, "provenance": {"pathogen.r0": {"how": "assumed"} | record}}
        path = tmp_path / "sweep.jsonl"
        return ttikit.sweep("assess", {"programme.test_uptake": [0.5]}, base, models="renewal", checkpoint=path)

    assert swept(basis="a guess").seed == swept(basis="an estimate").seed
    with pytest.raises(InputError, match="different inputs"):
        swept(how="measured")


def test_points_from_a_table_as_people_save_it(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("Option;Compliance;Max other contacts;Preset\nlow;50%;none;S3\nhigh;0,9;4;\n", encoding="utf-16")
    result = ttikit.sweep("delve", points=path)
    expected = [ttikit.run("delve", {"compliance": c, "max_other_contacts": m}) for c, m in ((0.5, None), (0.9, 4))]
    assert result.tables["sweep"]["r_effective"].tolist() == [each.summary["r_effective"] for each in expected]
    assert result.tables["sweep"]["Option"].tolist() == ["low", "high"]
    assert "'Option' is no parameter" in result.warnings[0]


def test_a_failing_point_is_recorded_and_the_rest_go_on():
    result = ttikit.sweep("rum", {"ascertainment": "0.5,80,0.9"})
    table = result.tables["sweep"]
    assert table["averted"].notna().tolist() == table["error"].isna().tolist() == [True, False, True]
    assert "did you mean 0.8" in table["error"][1]
    assert result.summary["failed"] == 1


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"complience": "0,1"}, "Did you mean 'compliance'"),
        ({"compliance": "0:1"}, "LOW:HIGH:STEPS"),
        ({"compliance": "1:0:5"}, "lower finite number"),
        ({"compliance": "nan,1"}, "NaN"),
        ({"compliance": "2,3"}, "every point failed"),
        ({"compliance": "0:1:2000", "app_coverage": "0:1:2000"}, "4,000,000 points"),
        ({}, "something to vary"),
    ],
)
def test_bad_sweeps(vary, message):
    with pytest.raises(InputError, match=message):
        ttikit.sweep("delve", vary)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"compliance": "0:1:3"}, "by compliance"),
        ({"compliance": "0:1:3", "work_from_home": "0:1:3"}, "The line is where R is 1"),
        ({"preset": "S1,S5", "r_base": "2,3", "app_coverage": "0,1"}, "by each input"),
    ],
)
def test_a_saved_sweep_gets_a_fitting_chart(tmp_path, vary, words):
    ttikit.sweep("delve", vary).save(tmp_path / "sweep.json")
    assert words in as_report(ttikit.load(tmp_path / "sweep.json"))


def test_a_torn_checkpoint_resumes_without_redoing_points(tmp_path, monkeypatch):
    path = tmp_path / "checkpoint"
    whole = ttikit.sweep("delve", GRID, checkpoint=path)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:5]) + lines[5][:20])
    redone, evaluate = [], evaluation.evaluate_point
    monkeypatch.setattr(evaluation, "evaluate_point", lambda *args: redone.append(args[1]) or evaluate(*args))
    assert ttikit.sweep("delve", GRID, checkpoint=path).to_json() == whole.to_json()
    assert redone == [4, 5]
    assert path.read_text() == "".join(lines)


def test_a_checkpoint_from_other_inputs_is_refused_and_kept(tmp_path):
    path, survey = tmp_path / "checkpoint", tmp_path / "survey.csv"
    survey.write_text("age,home,work,other\n30,1,4,1\n9,3,10,2\n")
    usual = {"vary": GRID, "parameters": {"contacts": str(survey)}, "checkpoint": path, "seed": 1}
    ttikit.sweep("delve", **usual)
    stored = path.read_bytes()
    for change, cause in (
        ({"seed": 2}, "seed"),
        ({"vary": {"compliance": [1]}}, "points"),
        ({"presets": ["S1"]}, "parameters"),
    ):
        with pytest.raises(InputError, match=f"different inputs.*{cause}"):
            ttikit.sweep("delve", **usual | change)
    survey.write_text("age,home,work,other\n30,2,4,1\n9,3,10,2\n")
    with pytest.raises(InputError, match=r"different inputs \(files\)"):
        ttikit.sweep("delve", **usual)
    with pytest.raises(InputError, match="not a sweep checkpoint"):
        ttikit.sweep("delve", GRID, checkpoint=survey)
    assert path.read_bytes() == stored


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def test_a_killed_sweep_resumes_to_the_same_result(cli):
    arguments = [
        "sweep",
        "kretzschmar",
        "--set",
        "cases=50",
        "--vary",
        "test_coverage=0:1:1500",
        "--output",
        "s.json",
    ]
    checkpoint = Path("s.json.checkpoint")
    with subprocess.Popen([sys.executable, "-m", "ttikit", *arguments]) as process:
        try:
            wait_for(lambda: lines_in(checkpoint) > 50)
        finally:
            process.kill()
    assert not Path("s.json").exists()
    assert "Resuming" in cli(*arguments).err
    resumed = ttikit.load("s.json")
    unbroken = ttikit.sweep("kretzschmar", {"test_coverage": "0:1:1500"}, {"cases": 50}, seed=resumed.seed)
    assert resumed.to_json() == unbroken.to_json()
    assert not checkpoint.exists()


def test_a_checkpoint_notices_a_change_to_a_delay_that_a_point_reads(tmp_path):
    waits, checkpoint = tmp_path / "waits.csv", tmp_path / "done"
    waits.write_text("days\n1\n3\n")
    vary = {"test_delay": [1, {"file": str(waits)}]}
    ttikit.sweep("delve", vary, checkpoint=checkpoint)
    waits.write_text("days\n2\n30\n")
    with pytest.raises(ttikit.InputError, match="files"):
        ttikit.sweep("delve", vary, checkpoint=checkpoint)


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler and two workers, on loopback, in a folder that has none of the test's files."""
    folder = tmp_path_factory.mktemp("cluster")
    shared = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "at.json",
    ]
    commands = [["scheduler", "--port", "0"], *[["worker", "--no-nanny", "--nthreads", "1"]] * 2]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *command, *shared], cwd=folder) for command in commands
    ]
    try:
        wait_for(lambda: (folder / "at.json").exists() and (folder / "at.json").read_text().rstrip().endswith("}"))
        yield json.loads((folder / "at.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_result_even_if_a_worker_dies(cli, cluster):
    from concurrent.futures import ThreadPoolExecutor

    from distributed import Client

    address, workers = cluster
    Path("survey.csv").write_text("age,home,work,other\n30,1,4,1\n9,3,10,2\n")
    Path("waits.csv").write_text("days\n1\n3\n")
    vary = {"compliance": "0:1:500", "test_delay": [1, {"file": "waits.csv"}]}
    arguments = {"parameters": {"contacts": "survey.csv"}, "seed": 1}
    with Client(address, set_as_default=False) as client, ThreadPoolExecutor(1) as background:
        client.wait_for_workers(2, timeout=120)
        ranges = {"compliance": (0, 1), "app_coverage": (0, 1)}
        remote = ttikit.sensitivity("delve", ranges, samples=16, scheduler=client, **arguments)
        assert remote.to_json() == ttikit.sensitivity("delve", ranges, samples=16, **arguments).to_json()

        running = background.submit(ttikit.sweep, "delve", vary, checkpoint="done", scheduler=address, **arguments)
        wait_for(lambda: lines_in(Path("done")) > 20 or running.done())
        workers[0].kill()
        assert lines_in(Path("done")) < 1000
        assert running.result(timeout=120).to_json() == ttikit.sweep("delve", vary, **arguments).to_json()
        assert lines_in(Path("done")) == 1001

    simulated = ["sweep", "delve", "--set", "daily_infections=5", "--vary", "preset=S1,S5", "--seed", 1]
    assert cli(*simulated, "--scheduler", address, "--output", "remote.csv").code == 0
    cli(*simulated, "--output", "local.csv")
    pd.testing.assert_frame_equal(pd.read_csv("remote.csv"), pd.read_csv("local.csv"), check_exact=True)


def test_a_swept_preset_replaces_another_but_not_the_users_own_values():
    swept = ttikit.sweep("delve", {"preset": "S5"}, {"work_from_home": 0.9}, presets=["S2"]).tables["sweep"]
    assert (
        swept["r_effective"][0] == ttikit.run("delve", {"work_from_home": 0.9}, presets=["S5"]).summary["r_effective"]
    )


def test_blanks_show_the_values_that_were_used():
    points = [{"pathogen.preset": "ebola"}, {"pathogen.r0": 3}]
    table = ttikit.sweep("assess", {"programme.test_sensitivity": "0.5:1:2"}, points=points, models="rum").tables[
        "sweep"
    ]
    assert table["pathogen.r0"].tolist() == [2, 2, 3, 3]
    assert table["pathogen.preset"].tolist() == ["ebola"] * 2 + ["sars-cov-2"] * 2
