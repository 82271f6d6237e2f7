"""Two synthetic examples: a county's dashboard, and the line list of an outbreak of something new."""

import os
from pathlib import Path

import numpy as np

from ttikit.core.atomic_files import check_writable, write_text
from ttikit.core.errors import InputError

_START, _DAYS = np.datetime64("2030-03-01"), 62
_COUNTY = """\
# A programme's dashboard. These figures are SYNTHETIC: put your own in their place, and delete any that you lack.
# Any figure may be a 95% range, as rt is here. Times are mean days.
format_version = 1
name = "Example county (synthetic)"

[dashboard]
population = 500000
daily_cases = 120              # confirmed
rt = [1.05, 1.26]
positivity = 0.08
interviewed_share = 0.7        # of confirmed cases
contacts_named = 2.5           # outside the household, for each case interviewed
contacts_reached_share = 0.8
# known_contact_share = 0.15   # of new cases, already notified as contacts; the best guide to coverage
# contacts_confirmed_share = 0.04   # or: of contacts reached, the share who become confirmed cases
# contact_attack_rate = 0.07   # or: the share infected, counting all infections, confirmed or not (from a study)
onset_to_test = 2
test_to_result = 1.5
result_to_contact = 2
tracers = 20
"""
_OUTBREAK = f"""\
# An outbreak of a new pathogen. cases.csv and pairs.csv are SYNTHETIC: they describe no real people.
# Paths start from this file's folder. Any file may add: sheet = "Data", where = {{ area = "North" }}, missing = [-99]
format_version = 1
name = "New pathogen (synthetic)"
as_of = {_START + _DAYS}             # the last day that the files cover

[delays.incubation]
file = "cases.csv"
from = ["exposed_first", "exposed_last"]   # one column, or the two ends of a window
to = "onset"

[delays.onset_to_test]
file = "cases.csv"
from = "onset"
to = "tested"

[links]
file = "pairs.csv"
infector = "source_id"
infectee = "case_id"
cases = "cases.csv"            # everyone, so that those who infected nobody count
case_id = "id"
onset = "onset"
"""


def write_example(folder: str | os.PathLike[str]) -> tuple[Path, Path]:
    """Returns the two configs' paths. Nothing is written if any of the files exists."""
    cases, pairs = outbreak_files()
    texts = {"county.toml": _COUNTY, "outbreak.toml": _OUTBREAK, "cases.csv": cases, "pairs.csv": pairs}
    for path in (Path(folder) / name for name in texts):
        if os.path.lexists(path):
            raise InputError(f"{path} already exists; choose another folder, or remove it first.")
        check_writable(path)
    for name, text in texts.items():
        write_text(Path(folder) / name, text)
    return Path(folder) / "county.toml", Path(folder) / "outbreak.toml"


def outbreak_files(seed: int = 1) -> tuple[str, str]:
    """R is 1.5 and k 0.5. Incubation has mean 6 and sd 2 days, the serial interval mean 8, and testing mean 2."""
    # NumPy promises never to change this generator's numbers.
    random = np.random.RandomState(seed)
    people, cases, pairs = [(random.uniform(0, 8), -1) for _ in range(15)], [], []
    listed = set()

    def day(time: float) -> str:
        return str(_START + int(np.floor(time)))

    for number, (infection, infector) in enumerate(people):
        onset = infection + random.gamma(9, 2 / 3)
        tested = onset + random.gamma(2, 1)
        for _ in range(random.poisson(random.gamma(0.5, 3))):
            if (time := max(onset - 2 + random.gamma(2, 2), infection)) < _DAYS + 1:
                people.append((time, number))
        width, traced = random.randint(1, 6), random.uniform() < 0.8
        first = np.floor(infection) - random.randint(width)
        if tested < _DAYS + 1:
            listed.add(number)
            window = f"{day(first)},{day(first + width - 1)}" if traced else ","
            cases.append(f"SYN-{number + 1},{window},{day(onset)},{day(tested)}\n")
            pairs += [(infector, number)] if traced else []
    links = [f"SYN-{infector + 1},SYN-{case + 1}\n" for infector, case in pairs if infector in listed]
    return "id,exposed_first,exposed_last,onset,tested\n" + "".join(cases), "source_id,case_id\n" + "".join(links)
