import re
import runpy
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md"), *(ROOT / "examples").glob("*.md")]
each_page = pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)


def blocks(page):
    """The language and content of each fenced block."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@each_page
def test_generated_tables_are_current(page):
    updated = runpy.run_path(str(ROOT / "scripts" / "update_docs.py"))["updated"]
    text = page.read_text(encoding="utf-8")
    assert updated(text) == text, "run: python scripts/update_docs.py"


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@each_page
def test_examples_run(page, cli):
    """A page's `sh` and `python` blocks run in order in one folder. `console` blocks install or serve: skipped."""
    shutil.copytree(ROOT / "examples", "examples")
    for language, code in blocks(page):
        if language == "python":
            exec(code, {})
        elif language == "toml":
            assert tomllib.loads(code)
        for line in code.replace("\\\n", " ").splitlines() if language == "sh" else ():
            if line.startswith("ttikit "):
                done = cli(*shlex.split(line, comments=True)[1:])
                assert done.code == 0, (line, done.err)
            else:
                subprocess.run(line, shell=True, check=True)


def test_the_readme_shows_real_output(cli):
    shown = next(code for language, code in blocks(ROOT / "README.md") if language == "text")
    assert " ".join(shown.split()) in " ".join(cli("assess", "--seed", 1).out.split())
