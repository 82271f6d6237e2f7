import statistics
import sys
import time
from pathlib import Path

from measuring import Figure

sys.path.append(str(Path(__file__).parent.parent / "tests"))

from browsing import chromium, served, settle


def measure():
    timings = {"answer": [], "models": []}
    with served() as address, chromium() as browser:
        page = browser.new_page()
        page.goto(address)
        for uptake in range(50, 57):
            settle(page, "assess")
            start = time.perf_counter()
            page.fill("#assess-programme-test_uptake", str(uptake))
            for region, seconds in timings.items():
                page.wait_for_function(f"!document.querySelector('#assess [data-region={region}].stale')", polling=10)
                seconds.append(time.perf_counter() - start)
    yield Figure("from a keystroke to the new headline", statistics.median(timings["answer"]), "s", 0.5)
    yield Figure("and to the redrawn chart of models", statistics.median(timings["models"]), "s", 0.5)
