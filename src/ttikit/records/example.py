"""A small synthetic set of exports, with the config that reads them."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from ttikit.core.atomic_files import check_writable, write_text
from ttikit.core.errors import InputError
from ttikit.records.line_lists.synthetic import MAPPING, PERIOD_DAYS, START, write_line_lists

CONFIG_NAME = "records.toml"

_PERIODS = 8
_CONFIG = f"""\
# Where the records are and how to read them. Paths start from this file's folder.
# The files beside it are SYNTHETIC: they describe no real people or programme.
format_version = 1
source = "Synthetic records, made up by ttikit"  # shown with every result; change it with the files
# date_order = "day-first"  # needed only if no date settles it; also: decimal, encoding
# A file's section may add: sheet = "Data", where = {{ area = "North" }}, missing = [-99]

[periods]
start = {START}
days = {PERIOD_DAYS}
count = {_PERIODS}

{MAPPING}
# Estimated new infections a day. For a rate, add: per = 10000, and population.
[incidence]
file = "weekly.csv"
date = "week"
value = "infections_per_day"
lag = 6                         # days from infection to detection

[r]
file = "weekly.csv"
date = "week"
lower = "r_lower"
upper = "r_upper"

# The rest is optional.
[ppv]
file = "weekly.csv"
date = "week"
positives = "rapid_positives"
tests = "rapid_tests"
specificity = 0.9997

[attack_rates]
file = "weekly.csv"
date = "week"
variant_share = "variant_share"
household = [0.30, 0.45]        # the old variant, then the new
non_household = [0.10, 0.13]

[app]
file = "weekly.csv"
date = "week"
notifications = "app_notifications"
cases = "app_cases"
consent = 0.7

[schools]
file = "weekly.csv"
date = "week"
absences = "pupils_absent"
traced = "pupils_traced"

# Any column of the period table can come from a series, or be a constant.
[series.negative_symptomatic_tests]
file = "weekly.csv"
date = "week"
value = "negative_tests"

[constants]
symptomatic_rate = 0.55
app_days = 4
"""


def write_example(folder: str | os.PathLike[str], seed: int = 1) -> Path:
    """Returns the config's path. Nothing is written if any of the files exists."""
    paths = {name: Path(folder) / name for name in ("cases.csv", "contacts.csv", "weekly.csv", CONFIG_NAME)}
    for path in paths.values():
        if os.path.lexists(path):
            raise InputError(f"{path} already exists; choose another folder, or remove it first.")
        check_writable(path)
    with tempfile.TemporaryDirectory() as draft:
        truth = write_line_lists(Path(draft), 20_000, _PERIODS, seed)
        for name in ("cases.csv", "contacts.csv"):
            write_text(paths[name], (Path(draft) / name).read_text(encoding="utf-8"))
    write_text(paths["weekly.csv"], _weekly(truth).to_csv(index=False, lineterminator="\n"))
    write_text(paths[CONFIG_NAME], _CONFIG)
    return paths[CONFIG_NAME]


def _weekly(truth: pd.DataFrame) -> pd.DataFrame:
    """Series of a size that suits the line lists, from a week before them."""
    weeks = np.arange(-1, 2 * _PERIODS)
    cases = np.interp(weeks, 2 * np.arange(_PERIODS), truth.traced_cases / 2)
    r = np.exp(np.gradient(np.log(cases)) * 5.5 / 7)
    per_case = {
        "infections_per_day": 4.5 / 7,
        "rapid_positives": 0.25,
        "app_notifications": 0.8,
        "app_cases": 0.2,
        "pupils_absent": 0.9,
        "pupils_traced": 0.3,
        "negative_tests": 9,
    }
    return pd.DataFrame(
        {
            "week": np.datetime64(START) + 7 * weeks,
            **{name: np.rint(cases * factor).astype(int) for name, factor in per_case.items()},
            "rapid_tests": 40_000,
            "r_lower": np.round(r - 0.1, 1),
            "r_upper": np.round(r + 0.1, 1),
            "variant_share": np.round(1 / (1 + np.exp((_PERIODS - weeks) / 2)), 3),
        }
    )
