"""What Windows does differently, simulated."""

import codecs
import errno
import io
import json
import os
import re
import shlex
import sys
import tomllib
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pandas as pd
import pytest
from packaging.requirements import Requirement

import ttikit
from ttikit.cli import output
from ttikit.cli.app import main
from ttikit.core.code_pages import fitted
from ttikit.core.errors import missing_extra
from ttikit.reading.documents import read_document

ROOT = Path(__file__).parent.parent
NAME = "Łódź ≥ 東京"
ASSESS = ("assess", "--models", "renewal", "--set", "uncertainty=none")
CLOSE_IT = "If it is open in Excel or another program, close it"
each_code_page = pytest.mark.parametrize("code_page", ["cp1252", "cp437", "cp932", "ascii"])


@pytest.fixture
def redirected(monkeypatch, tmp_path):
    """Gives the output streams a code page and Windows' line ends."""
    monkeypatch.chdir(tmp_path)

    def to(code_page):
        streams = [io.TextIOWrapper(io.BytesIO(), code_page, newline="\r\n", write_through=True) for _ in range(2)]
        monkeypatch.setattr(sys, "stdout", streams[0])
        monkeypatch.setattr(sys, "stderr", streams[1])
        return [stream.buffer for stream in streams]

    return to


def exit_code(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    return stopped.value.code


def comparison():
    for file, name in (("a.toml", NAME), ("b.toml", "b")):
        Path(file).write_text(f'name = "{name}"\n', encoding="utf-8")
    return (*ASSESS, "a.toml", "b.toml")


@each_code_page
def test_tables_help_and_errors_print_in_any_code_page(redirected, code_page):
    out, err = redirected(code_page)
    assert exit_code(*comparison()) == exit_code("describe", "scenario") == exit_code("sweep", "--help") == 0
    assert exit_code("assess", f"{NAME}.toml") == 2
    assert "dz >=" in out.getvalue().decode(code_page).replace("≥", ">=")
    assert b"no such file" in err.getvalue()


@each_code_page
def test_a_result_prints_from_python_in_any_code_page(redirected, code_page):
    out, _ = redirected(code_page)
    print(ttikit.assess(ttikit.Scenario(name=NAME), models="renewal"))
    assert b"The programme stops" in out.getvalue()


def test_a_missing_character_becomes_its_nearest_and_never_another_number():
    assert fitted("−1, 2–3 × é… 10² ½ 東", "ascii") == "-1, 2-3 x e... 10? ? ?"


@pytest.mark.parametrize("form", ["csv", "json"])
def test_printed_data_is_whole_utf_8_with_no_mark(redirected, form):
    out, _ = redirected("cp1252")
    assert exit_code(*comparison(), "--format", form) == 0
    text = out.getvalue().decode("utf-8")
    assert not text.startswith("\ufeff")
    assert NAME in (text if form == "csv" else str(json.loads(text)))


def test_a_saved_csv_is_the_printed_one_with_a_mark_for_excel(cli):
    printed = cli(*comparison(), "--format", "csv", "--output", "out.csv").out
    assert NAME in printed
    assert Path("out.csv").read_bytes() == codecs.BOM_UTF8 + printed.encode()


def test_a_saved_csv_reads_back_with_its_mark_or_without(cli):
    cli("periods", "--example", "demo")
    assert cli("periods", "demo/records.toml", "--output", "marked.csv").code == 0
    Path("plain.csv").write_bytes(Path("marked.csv").read_bytes()[len(codecs.BOM_UTF8) :])
    assert list(pd.read_csv("marked.csv")) == list(pd.read_csv("plain.csv"))
    marked, plain = (
        cli("run", "canna", "--set", f"periods={name}.csv", "--seed", 1, "--format", "csv")
        for name in ("marked", "plain")
    )
    assert (marked.code, marked.out) == (0, plain.out)


def test_reproduce_marks_its_csvs_and_replaces_its_own_with_a_mark_or_without(cli):
    assert cli("reproduce", "rum").code == 0
    table = Path("reproduced/comparison.csv")
    marked = table.read_bytes()
    assert marked.startswith(codecs.BOM_UTF8)
    table.write_bytes(marked.removeprefix(codecs.BOM_UTF8))
    assert cli("reproduce", "rum").code == 0


def test_checkpoints_and_json_have_no_mark_and_a_sweep_resumes(cli):
    sweep = ("sweep", *ASSESS, "--vary", "pathogen.r0=2,3", "--checkpoint", "kept", "--output")
    assert cli(*sweep, "out.csv").code == 0
    kept = Path("kept").read_bytes()
    assert cli(*sweep, "out.json").code == 0
    assert Path("kept").read_bytes() == kept
    assert kept[:1] == Path("out.json").read_bytes()[:1] == b"{"


def test_a_missing_drive_is_named(cli, monkeypatch):
    monkeypatch.setattr("ttikit.core.atomic_files.Path", lambda _: PureWindowsPath(r"Q:\results\out.csv"))
    done = cli(*ASSESS, "--output", r"Q:\results\out.csv")
    assert done.code == 2
    assert "the drive Q: is missing" in done.err


def held(*_, **__):
    raise PermissionError(errno.EACCES, "Permission denied")


@pytest.fixture
def open_in_excel(cli, monkeypatch):
    """A file that exists and has every permission, but cannot be opened."""
    path, opening = Path("held.csv"), Path.open
    path.write_text("pathogen.r0\n2\n")
    monkeypatch.setattr(
        Path, "open", lambda self, *given, **named: (held if self.name == path.name else opening)(self, *given, **named)
    )
    return path


def test_an_input_open_in_excel_says_to_close_it(cli, open_in_excel):
    done = cli("sweep", *ASSESS, "--points", open_in_excel)
    assert done.code == 2
    assert "cannot read held.csv" in done.err and CLOSE_IT in done.err


def test_an_output_open_in_excel_is_refused_before_the_work(cli, open_in_excel):
    done = cli(*ASSESS, "--output", open_in_excel)
    assert (done.code, done.out) == (2, "")
    assert "cannot write held.csv" in done.err and CLOSE_IT in done.err


def test_an_output_opened_during_the_work_is_kept_and_the_result_is_shown(cli, monkeypatch):
    Path("out.xlsx").write_text("earlier")
    monkeypatch.setattr(Path, "replace", held)
    done = cli(*ASSESS, "--output", "out.xlsx")
    assert done.code == 2
    assert "The programme stops" in done.out and CLOSE_IT in done.err
    assert [path.read_text() for path in Path().iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("file", "layout"),
    [
        ("s.toml", '[population]\ncontacts = "%s"\n'),
        ("s.toml", '[programme]\ntracing_delay = { file = "%s" }  # a "note"\n'),
        ("s.json", '{"population": {"contacts": "%s"}}'),
        ("s.yaml", 'population:\n  contacts: "%s"\n'),
    ],
)
@pytest.mark.parametrize(
    "path",
    [
        r"data\new\table.csv",
        r"data\region.xlsx:first",
        r"C:\Users\me\survey.csv",
        r"..\data\new.csv",
        r"\\server\share\survey.csv",
        r"\\nas\team\new.csv",
    ],
)
def test_backslashes_in_double_quotes_get_the_path_to_write_instead(cli, file, layout, path):
    Path(file).write_text(layout % path)
    done = cli(*ASSESS, file)
    assert done.code == 2
    assert "Write paths with forward slashes" in done.err
    assert f'"{path}"'.replace("\\", "/") in done.err


def test_a_backslash_that_ends_a_folder_gets_the_same_advice(cli):
    Path("s.toml").write_text('[population]\ncontacts = "survey\\"\n')
    assert 'contacts = "survey/"' in cli(*ASSESS, "s.toml").err


def test_backslashes_in_a_line_lists_path_get_the_same_advice(cli):
    cli("periods", "--example", ".")
    config = Path("records.toml")
    config.write_text(re.sub(r'"\w+\.csv"', lambda _: r'"data\new\table.csv"', config.read_text()))
    assert '"data/new/table.csv"' in cli("periods", config).err


def test_backslashes_that_are_meant_are_kept(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text("\n".join([r"a = 'data\new'", r'b = "data\\new"', r'name = "two\nlines"']))
    assert read_document(str(path)) == {"a": r"data\new", "b": r"data\new", "name": "two\nlines"}


@pytest.mark.skipif(os.sep != "/", reason="Windows reads this path")
def test_a_colleagues_windows_path_gets_advice_elsewhere(cli):
    Path("data").mkdir()
    Path("data/points.csv").write_text("pathogen.r0\n2\n")
    assert "forward slashes" in cli("sweep", *ASSESS, "--points", r"data\points.csv").err


def test_suggested_commands_use_double_quotes(cli):
    assert 'assess "my plan.toml" --report' in cli("init", "my plan.toml").err
    assert f'periods "{Path("my data/records.toml")}" --output' in cli("periods", "--example", "my data").err
    assert 'pip install "ttikit[web]"' in str(missing_extra("web", "The web page"))


@pytest.mark.parametrize(
    ("separator", "path", "shown"),
    [("\\", r"C:\data\a.toml", r"C:\data\a.toml"), ("\\", r"\\nas\c$\a b", r'"\\nas\c$\a b"'), ("/", "$a", "'$a'")],
)
def test_a_suggested_path_suits_the_shell(monkeypatch, separator, path, shown):
    monkeypatch.setattr(output, "os", SimpleNamespace(sep=separator))
    assert output.quoted(PureWindowsPath(path)) == shown


def test_the_manuals_commands_use_no_single_quotes():
    pages = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md"), *(ROOT / "examples").glob("*.md")]
    for page in pages:
        for code in re.findall(r"^```(?:sh|console)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL):
            words = shlex.split(code, comments=True, posix=False)
            assert not [word for word in words if re.match("'|[^\"]*='", word)], page.name


@pytest.mark.parametrize(
    ("system", "machine", "newest"), [("darwin", "x86_64", False), ("darwin", "arm64", True), ("win32", "AMD64", True)]
)
def test_only_intel_macs_are_held_to_an_older_numba(system, machine, newest):
    stated = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"])
    platform = {"sys_platform": system, "platform_machine": machine}
    ranges = [r.specifier for r in stated if r.name == "numba" and (not r.marker or r.marker.evaluate(platform))]
    assert all("0.62.1" in allowed for allowed in ranges)
    assert all("0.63" in allowed for allowed in ranges) == newest
