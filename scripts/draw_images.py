"""Redraw the pictures in the README and docs: python scripts/draw_images.py. It needs Chromium."""

import sys
from pathlib import Path

import ttikit
from ttikit.report.pages.dispatch import page_for
from ttikit.report.plots import render

ROOT = Path(__file__).parent.parent
sys.path.append(str(ROOT / "tests"))

from browsing import chromium, served, settle  # noqa: E402

chart = page_for(ttikit.assess(seed=1), brief=True).sections[0].charts[0]
(ROOT / "docs/images/models.png").write_bytes(render(chart, "png"))
with served() as address, chromium() as browser:
    page = browser.new_page(viewport={"width": 1280, "height": 1260})
    page.goto(address)
    settle(page, "assess")
    page.screenshot(path=ROOT / "docs/images/assess-tab.png")
