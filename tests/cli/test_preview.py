"""The lead model's answer is printed while the cross-checks run."""

import os
import subprocess
import sys

import pytest

import ttikit
from ttikit.analysis.assess import assessment, cross_checks
from ttikit.cli.output import Destination

SMALL = ("assess", "--seed", "1", "--set", "simulation.outbreaks=50")
FEW_DRAWS = ("--set", "simulation.draws=16")
EXACT = ("--set", "uncertainty=none")


@pytest.fixture(scope="module", autouse=True)
def compiled():
    ttikit.assess({"simulation.outbreaks": 20, "uncertainty": None})
    assert not cross_checks.must_compile(["davis", "outbreak"])


@pytest.fixture
def in_two_parts(cli, monkeypatch, capsys):
    """On one thread: what is printed before the cross-checks start, and what after."""

    def run(*arguments):
        early = []

        def run_models(*given):
            early.append(capsys.readouterr().out)
            return cross_checks.run_models(*given)

        monkeypatch.setattr(assessment, "run_models", run_models)
        later = cli(*SMALL, *arguments, "--threads", 1).out
        return "".join(early), later

    return run


@pytest.mark.parametrize(
    "setting",
    ["population.size=1000000", "programme.start_day=3", "programme.tracers=5", "pathogen.r0=15", "uncertainty=none"],
)
def test_neither_the_preview_nor_the_overlap_changes_what_is_printed(cli, monkeypatch, setting):
    arguments = (*SMALL, *FEW_DRAWS, "--set", setting)
    early = cli(*arguments, "--threads", 2)
    monkeypatch.setattr(Destination, "preview", None)
    late = cli(*arguments, "--threads", 1)
    assert (early.code, early.out) == (0, late.out)
    warnings = [sorted(line for line in run.err.splitlines() if line.startswith("Warning")) for run in (early, late)]
    assert warnings[0] == warnings[1]


def test_the_answer_comes_before_the_cross_checks_and_the_draws_are_solved_once(in_two_parts, monkeypatch):
    solved, solve = [], assessment.UncertaintyAnalysis
    monkeypatch.setattr(assessment, "UncertaintyAnalysis", lambda *given: solved.append(given) or solve(*given))
    early, later = in_two_parts(*FEW_DRAWS)
    assert "95% interval" in early
    assert later.startswith("The chance that a cluster")
    assert len(solved) == 1


@pytest.mark.parametrize(
    "arguments",
    [
        (*FEW_DRAWS, "--set", "population.daily_infections=1"),
        (*FEW_DRAWS, "--table", "models"),
        (*FEW_DRAWS, "--format", "csv"),
    ],
)
def test_nothing_comes_early_that_the_cross_checks_would_change(in_two_parts, arguments):
    assert in_two_parts(*arguments)[0] == ""


@pytest.mark.parametrize(("arguments", "r_is_early"), [(FEW_DRAWS, True), (EXACT, False)])
def test_before_the_simulators_are_compiled_the_page_is_the_same(cli, in_two_parts, monkeypatch, arguments, r_is_early):
    usual = cli(*SMALL, *arguments).out
    monkeypatch.setattr(cross_checks, "is_compiled", lambda _: False)
    early, later = in_two_parts(*arguments)
    assert "The programme stops 29%" in early
    assert ("R, the number" in early) == r_is_early
    assert early + later == usual


def test_the_result_is_saved_even_if_nobody_reads_the_preview(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "ttikit", *SMALL, *FEW_DRAWS, "--output", tmp_path / "saved.json"]
    finished = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writing)
    assert "Traceback" not in finished.stderr
    assert ttikit.load(tmp_path / "saved.json").summary["p_large_outbreak"] is not None


def test_assess_does_not_wait_for_imports_that_it_has_no_use_for():
    unused = (
        *("matplotlib", "jinja2", "duckdb", "python_calamine", "xlsxwriter", "SALib"),
        *("scipy.stats", "scipy.optimize", "scipy.linalg", "numba.np.arraymath"),
        *("ttikit.records.assembly", "ttikit.analysis.fit.runner", "ttikit.analysis.explore.solver"),
    )
    code = (
        "import atexit, sys; from ttikit.cli.app import main; "
        f"atexit.register(lambda: print(sorted(set({unused}) & set(sys.modules)))); main({[*SMALL, *FEW_DRAWS]})"
    )
    printed = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    assert printed.splitlines()[-1] == "[]"


def test_the_answer_does_not_wait_for_pandas_or_the_other_pages():
    unused = ("pandas", "numba", "ttikit.report.pages.dispatch", "ttikit.analysis.assess.comparison.options")
    code = (
        "import sys; from ttikit.cli.app import main; from ttikit.analysis.assess import assessment; "
        f"assessment.run_models = lambda *_: sys.exit(print(sorted(set({unused}) & set(sys.modules)))); "
        f"main({[*SMALL, *FEW_DRAWS, '--threads', '1']})"
    )
    printed = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    assert "95% interval" in printed
    assert printed.splitlines()[-1] == "[]"
