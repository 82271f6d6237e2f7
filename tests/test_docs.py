import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = sorted((ROOT / "docs").rglob("*.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_tables_are_current(page):
    updated = runpy.run_path(str(ROOT / "scripts" / "update_docs.py"))["updated"]
    text = page.read_text(encoding="utf-8")
    assert updated(text) == text, "run: python scripts/update_docs.py"
