import tempfile
from pathlib import Path

import numpy as np
from measuring import Figure, best_time, forget_cached_work, in_draws, in_new_process

import ttikit
from ttikit.analysis.fit.config import DelaySource
from ttikit.analysis.fit.delays.estimate import fit_delay
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.delay_rows import read_windows

ROWS = 1_000_000
AS_OF = "2021-12-31"


def write(path, rows, unit):
    random = np.random.default_rng(1)
    onsets = random.uniform(0, 365, 2 * rows)
    tests = onsets + random.gamma(2, 1.5, 2 * rows)
    columns = [
        (np.datetime64("2021-01-01") + (days[tests < 365][:rows] * 86400).astype("m8[s]")).astype(f"M8[{unit}]")
        for days in (onsets, tests)
    ]
    lines = zip(range(rows), *(column.astype(str).tolist() for column in columns), strict=True)
    path.write_text("id,onset,tested\n" + "".join(f"P{number},{onset},{test}\n" for number, onset, test in lines))
    return {"file": str(path), "from": "onset", "to": "tested"}


def fitting_time(source):
    """Without the fixed cost of building a scenario, which would hide how the rest grows."""

    def work():
        found = Findings(256)
        fit_delay("onset_to_test", *read_windows("onset_to_test", DelaySource(**source), AS_OF, found), None, found)

    return best_time(work, 2)


def reading_time(path):
    delays = np.random.default_rng(1).gamma(2, 1.5, ROWS)
    path.write_text("delay\n" + "\n".join(f"{delay:.6f}" for delay in delays))

    def read():
        forget_cached_work("ttikit.inputs")
        ttikit.run("rum", {"contact_time": {"file": path}})

    return best_time(read, 3)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        yield in_draws("a million observed delays", reading_time(Path(folder) / "delays.csv"), 2)
        for unit, kind in (("D", "dates"), ("s", "clock times")):
            small, large = (write(Path(folder) / f"{rows}.csv", rows, unit) for rows in (ROWS // 4, ROWS))
            config = {"as_of": AS_OF, "delays": {"onset_to_test": large}}
            seconds, megabytes = in_new_process(f"import ttikit; ttikit.fit({config!r})")
            yield in_draws(f"a delay from a million rows of {kind}, start-up included", seconds, 5)
            yield Figure(f"memory for a million rows of {kind}", megabytes, "MB", 1000)
            yield Figure(f"four times the rows of {kind}", fitting_time(large) / fitting_time(small), "times", 4.6)
