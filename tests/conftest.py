import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from ttikit.cli.app import main
from ttikit.scenario import starting_scenarios
from ttikit.scenario.simulation import Simulation

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_data():
    """The folder of real public files, which may not be redistributed with the project."""
    folder = Path(os.environ.get("TTIKIT_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real public data is absent; set TTIKIT_TEST_DATA to its folder")
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("TTIKIT_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, and TTIKIT_NO_SKIPS is set: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def reference():
    """Reads a table of published or independently computed figures."""
    return lambda name: pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stopped.value.code, out=out, err=err)

    return run


@pytest.fixture
def case(tmp_path, monkeypatch):
    """Works in a copy of a folder of tests/cases: invented files in the shapes that agencies publish."""

    def enter(name):
        shutil.copytree(ROOT / "tests" / "cases" / name, tmp_path, dirs_exist_ok=True)
        monkeypatch.chdir(tmp_path)
        return tmp_path

    return enter


@pytest.fixture
def quick_simulations(monkeypatch):
    """For tests that check no figure from draws or simulations, and need them only to run."""

    def capped(_, given):
        return given | {key: min(int(given.get(key, most)), most) for key, most in (("draws", 16), ("outbreaks", 200))}

    monkeypatch.setattr(Simulation, "_with_implied", classmethod(capped))
    starting_scenarios._starting.cache_clear()
    yield
    starting_scenarios._starting.cache_clear()


def pytest_collection_modifyitems(items):
    """While one worker compiles the simulators for the web page, the others take tests that need none."""
    first = ("web", "reading", "inputs", "records", "core", "scenario", "fit")
    items.sort(
        key=lambda item: next(
            (at for at, name in enumerate(first) if name in item.path.relative_to(ROOT).parts), len(first)
        )
    )
