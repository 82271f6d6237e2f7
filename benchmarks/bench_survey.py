from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measuring import Figure, in_draws, in_new_process

PEOPLE = 100_000


def write_diaries(folder):
    """Invented diaries with POLYMOD's columns and its 13 contacts a person."""
    random = np.random.default_rng(1)
    ids = np.arange(1, PEOPLE + 1)
    homes = [f"HH{i}" for i in ids]
    whose = np.repeat(ids, random.poisson(13.4, PEOPLE))
    place = random.integers(6, size=len(whose))
    places = ("home", "work", "school", "transport", "leisure", "otherplace")
    contacts = {
        "cont_id": np.arange(len(whose)),
        "part_id": whose,
        "cnt_age_exact": random.integers(90, size=len(whose)),
    }
    contacts |= {"cnt_age_est_min": "", "cnt_age_est_max": "", "cnt_gender": "F"}
    contacts |= {f"cnt_{name}": (place == i).astype(int) for i, name in enumerate(places)}
    tables = {
        "participant_common": {"part_id": ids, "hh_id": homes, "part_age": ids % 85, "part_gender": "F"},
        "contact_common": contacts | {"frequency_multi": 1, "phys_contact": 2, "duration_multi": 4},
        "hh_common": {"hh_id": homes, "country": "GB", "hh_size": 3},
        "sday": {"part_id": ids, "sday_id": 20060525, "day": 25, "month": 5, "year": 2006, "dayofweek": 4},
    }
    for role, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"study_{role}.csv", index=False)


def measure():
    with TemporaryDirectory() as name:
        write_diaries(Path(name))
        seconds, megabytes = in_new_process(
            "from ttikit.inputs.surveys.reader import read_survey\n"
            f"survey = read_survey({name!r})\n"
            f"assert survey.adults.people + survey.children.people == {PEOPLE}"
        )
    yield in_draws("diaries of 100,000 people, with 1.3 million contacts", seconds, 5)
    yield Figure("peak memory for those", megabytes / 1024, "GB", 0.5)
