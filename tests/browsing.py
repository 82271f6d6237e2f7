"""A ttikit server on loopback, and Chromium to visit it."""

import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
# The Fit tab has no field for the number of draws.
_FEW_FITTED_DRAWS = """
from ttikit.analysis.fit import starting_scenario as starting
from ttikit.cli.app import main

starting.as_scenario = lambda *given, load=starting.as_scenario: load(*given).replace({"simulation.draws": 16})
main()
"""


@contextmanager
def served(folder=None, log=None, quick_fits=False):
    """`log` collects the lines that the server prints."""
    command = [sys.executable, *(["-c", _FEW_FITTED_DRAWS] if quick_fits else ["-m", "ttikit"]), "serve", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=folder) as process:
        # A full pipe would stall the server.
        reader = threading.Thread(target=([] if log is None else log).extend, args=[process.stderr])
        try:
            address = next(found[0] for line in process.stderr if (found := re.search(r"http://\S+", line)))
            reader.start()
            yield address
        finally:
            process.kill()
            if reader.is_alive():
                reader.join()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


def settle(page, tab, state="done"):
    """Long enough for a first run to compile the simulators."""
    page.wait_for_selector(f"#{tab}[data-state={state}]", timeout=300_000)
