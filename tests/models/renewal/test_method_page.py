"""The code and the method page name the same equations."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/models/renewal-method.md").read_text(encoding="utf-8")
CITATION = re.compile(r"(?<![\w)])\((\d\.\d)\)")
NUMBERED = re.findall(r"^\((\d\.\d)\)  ", PAGE, re.MULTILINE)


def test_equations_are_numbered_in_order_and_cited_by_those_numbers():
    assert sorted(set(NUMBERED)) == NUMBERED
    assert set(CITATION.findall(PAGE)) == set(NUMBERED)


def test_the_code_cites_each_equation_and_no_other():
    files = [*(ROOT / "src/ttikit/models/renewal").rglob("*.py"), ROOT / "src/ttikit/scenario/baseline.py"]
    cited = {number for file in files for number in CITATION.findall(file.read_text(encoding="utf-8"))}
    assert cited == set(NUMBERED)
