"""Saving never destroys an input, someone else's file, or the result."""

import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import ttikit
from ttikit.analysis.explore import evaluation

SURVEY = "age,home,work,other\n30,1,4,1\n9,3,10,2\n"
FILES = {
    "cases.csv": "id,reported\na1,2021-03-01\na2,2021-03-04\n",
    "records.toml": '[cases]\nfile = "cases.csv"\nperson = "id"\ndate = "reported"',
    "params.json": '{"contact_time": 2}',
    "scenario.json": '{"programme": {"tracing_delay": {"file": "delays.csv"}}}',
    "delays.csv": "days\n1\n2\n2\n3\n",
    "survey.csv": SURVEY,
    "points.csv": "compliance\n0.5\n0.6\n",
    "folder/adults.csv": "home,work,other\n1,4,1\n",
    "folder/children.csv": "home,work,other\n3,10,2\n",
}


@pytest.fixture
def inputs(cli):
    Path("folder").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("link.csv").symlink_to("cases.csv")
    Path("hard.csv").hardlink_to("cases.csv")
    Path("page.html").symlink_to("params.json")
    yield
    assert {name: Path(name).read_text() for name in FILES} == FILES


@pytest.mark.parametrize(
    "command",
    [
        *(f"periods records.toml --output {name}" for name in ("cases.csv", "link.csv", "hard.csv", "no/../cases.csv")),
        "run rum --params params.json --output params.json",
        "run rum --params params.json --report page.html",
        "assess scenario.json --output delays.csv",
        "assess scenario.json scenario.json --output scenario.json",
        "assess --set population.contacts=survey.csv --output ./survey.csv",
        "assess --set population.contacts=folder --output folder/children.csv",
        "sweep delve --points points.csv --output points.csv",
        "sweep delve --points points.csv --checkpoint points.csv",
        "sweep delve --vary contacts=bbc-pandemic,survey.csv --output survey.csv",
        "sweep delve --vary contacts=bbc-pandemic,folder --output folder/adults.csv",
        "solve delve --for compliance --target r_effective=1 --set contacts=folder --output folder/adults.csv",
        "sensitivity delve --vary compliance=0:1 --set contacts=folder --output folder/adults.csv",
    ],
)
def test_an_input_is_never_saved_over(cli, inputs, command, monkeypatch):
    monkeypatch.setattr(evaluation, "evaluate_point", lambda *_: pytest.fail("the work started"))
    done = cli(*command.split())
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert "one of this run's inputs" in done.err


def test_an_input_is_no_checkpoint_in_python_either(inputs):
    with pytest.raises(ttikit.InputError, match="not a sweep checkpoint"):
        ttikit.sweep("delve", points="points.csv", checkpoint="points.csv")


@pytest.mark.parametrize(
    "command",
    ["periods records.toml --output out.csv --report out.html", "sweep delve --points points.csv --output out.csv"],
)
def test_earlier_output_can_be_replaced(cli, inputs, command):
    assert [cli(*command.split()).code for _ in range(2)] == [0, 0]


def test_reproduce_replaces_only_its_own_files(cli):
    Path("mine").mkdir()
    Path("mine/rum-notes.csv").write_text("mine")
    assert [cli("reproduce", "rum", "--output", "mine").code for _ in range(2)] == [0, 0]
    names = ("index.html", "comparison.csv", "rum-figure-2.png")
    for name in names:
        Path("mine", name).write_text("mine")
    done = cli("reproduce", "rum", "--output", "mine")
    assert (done.code, done.out) == (2, "")
    assert "index.html, comparison.csv and rum-figure-2.png, which ttikit did not write" in done.err
    with pytest.raises(ttikit.InputError, match="did not write"):
        ttikit.reproduce("rum", output="mine")
    assert {Path("mine", name).read_text() for name in (*names, "rum-notes.csv")} == {"mine"}


@pytest.mark.parametrize(
    ("command", "shown"),
    [("run rum --output old.json --report r.html", "chains"), ("reproduce rum", "published figures agree")],
)
def test_a_full_disk_still_shows_the_result(cli, monkeypatch, command, shown):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("old.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    done = cli(*command.split())
    assert done.code == 2
    assert shown in done.out
    assert "No space left" in done.err.splitlines()[-1]
    assert "Wrote" not in done.err
    assert {path.name: path.read_text() for path in Path().rglob("*") if path.is_file()} == {"old.json": "old"}


def test_a_checkpoint_that_fills_the_disk_gives_one_message_and_resumes(cli):
    arguments = ["sweep", "delve", "--vary", "compliance=0:1:50", "--checkpoint", "kept", "--format", "csv"]
    limited = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)); "
        f"from ttikit.cli.app import main; main({arguments})"
    )
    failed = subprocess.run([sys.executable, "-B", "-c", limited], capture_output=True, text=True)
    assert (failed.returncode, failed.stderr.count("\n")) == (2, 1)
    assert "cannot write the checkpoint kept" in failed.stderr
    resumed = cli(*arguments)
    assert "Resuming" in resumed.err
    assert resumed.out == cli(*arguments[:4], *arguments[6:]).out


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "parquet", "html"])
def test_a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_permissions(tmp_path, suffix):
    result, path = ttikit.run("rum"), tmp_path / f"out.{suffix}"
    usual = os.umask(0o027)
    try:
        result.save(path)
        assert stat.S_IMODE(path.stat().st_mode) == 0o640
        for mode in (0o600, 0o664):
            path.chmod(mode)
            result.save(path)
            assert stat.S_IMODE(path.stat().st_mode) == mode
    finally:
        os.umask(usual)
