"""Clean synthetic lists, spoilt as real ones are. The fit stays within its interval, or says what is wrong."""

import io
import os
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

from ttikit.analysis.fit.config import load_config
from ttikit.analysis.fit.example import outbreak_files
from ttikit.analysis.fit.files import with_files
from ttikit.analysis.fit.findings import Findings, central_95
from ttikit.core.errors import InputError
from ttikit.scenario.starting_scenarios import starting_scenario

START = starting_scenario("sars-cov-2").replace({"uncertainty": None})
LISTS = int(os.environ.get("TTIKIT_SPOILT_LISTS", "2"))
CONFIGS = {
    "delay": lambda people: {"delays": {"onset_to_test": {"file": people, "from": "onset", "to": "tested"}}},
    "incubation": lambda people: {
        "delays": {"incubation": {"file": people, "from": ["exposed_first", "exposed_last"], "to": "onset"}}
    },
    "links": lambda people: {
        "links": {"file": people, "infector": "source", "infectee": "id"}
        | {"cases": people, "case_id": "id", "onset": "onset"}
    },
}


@cache
def clean_list(seed):
    cases, pairs = (pd.read_csv(io.StringIO(text), dtype=str) for text in outbreak_files(seed))
    people = cases.merge(pairs.set_axis(["source", "id"], axis=1), how="left").fillna("")
    return people if 60 <= len(people) <= 500 else clean_list(seed + 1000)


def fitted(kind, people):
    found = Findings(16)
    figures = with_files(load_config(CONFIGS[kind](people)), {}, START, False, found, 1)
    if "daily_cases" in figures:
        found.report("daily_cases", figures["daily_cases"].value, central_95(figures["daily_cases"].draws))
    assert "SYN" not in repr([found.notes, found.warnings]).upper()
    return found


@cache
def clean_fit(kind, seed):
    return fitted(kind, clean_list(seed))


def later(dates, days):
    return (pd.to_datetime(dates) + pd.to_timedelta(days, "D")).dt.strftime("%Y-%m-%d")


def some(people, random, share):
    return random.random(len(people)) < share


def slip(columns, days):
    def spoil(people, random):
        at = random.choice(people.index[(people[columns] != "").all(axis=1)])
        for column in columns:
            people.loc[[at], column] = later(people.loc[[at], column], days)
        return people, rf"rows? (\d+, )*(\d+ and )?{at + 2}\b"

    return spoil


def stand_in(column, date, share):
    def spoil(people, random):
        people.loc[some(people, random, share) | (people.index == 7), column] = date
        return people, "code for a missing one|wrong order"

    return spoil


def no_infector_is(code):
    return lambda people, _: (people.replace({"source": {"": code}}), "links.missing")


def padded_identifiers(people, _):
    people["id"] = people.id.str[4:].str.zfill(5)
    return people.assign(source=people.source.str[4:]), "$^"


def listed_infectors(people, random):
    rows = some(people, random, 0.15) & (people.source != "")
    people.loc[rows, "source"] += "; " + random.choice(people.id, rows.sum())
    return people, "more than one infector"


def described_infectors(people, _):
    return people.assign(source=people.source.str.replace("SYN", "friend of SYN")), "among other words"


def mutual_links(people, random):
    for _, row in people[people.source != ""].sample(4, random_state=random).iterrows():
        people.loc[people.id == row.source, "source"] = row.id
    return people, "cycle"


def blank_onsets(people, random):
    people.loc[some(people, random, 0.4), "onset"] = ""
    return people, "have no onset"


def imports(people, random):
    arrivals = people.sample(frac=0.6, random_state=random).assign(source="")
    return pd.concat([people, arrivals.assign(id=arrivals.id + "9000")], ignore_index=True), "links.imported"


def follow_up_tests(people, random):
    again = people[some(people, random, 0.3)]
    return pd.concat([people, again.assign(tested=later(again.tested, 7))], ignore_index=True), "person"


def tallied(people, _):
    return people.groupby(["onset", "tested"]).size().rename("n").reset_index(), "count"


def event_rows(people, _):
    return pd.concat([people.assign(onset=""), people.assign(tested="")], ignore_index=True), "$^"


def open_exposures(people, _):
    first, onset = pd.to_datetime(people.exposed_first), pd.to_datetime(people.onset)
    people.loc[(onset - first).dt.days > 7, "exposed_first"] = ""
    return people, "open_window"


def zones(people, random):
    hours = random.uniform(0, 24, (2, len(people)))
    hours = np.where(people.onset == people.tested, np.sort(hours, axis=0), hours)
    for column, gone, zone in zip(("onset", "tested"), hours, ("Etc/GMT-12", "Etc/GMT+10"), strict=True):
        moments = pd.to_datetime(people[column], utc=True) + pd.to_timedelta(gone.round(2), "h")
        people[column] = moments.dt.tz_convert(zone).dt.strftime("%Y-%m-%dT%H:%M%z")
    return people, "$^"


def noons(people, _):
    return people.assign(onset=people.onset + " 12:00", tested=people.tested + " 12:00"), "$^"


def midnights(people, random):
    clock = np.where(some(people, random, 0.1), random.choice([" 09:30", " 14:10", " 17:45"], len(people)), " 00:00")
    return people.assign(onset=people.onset + clock), "$^"


SPOILERS = {
    **{
        f"{kind}: {' and '.join(columns)} moved {days} days": (kind, slip(columns, days))
        for kind, columns, shifts in (
            ("delay", ["onset"], (-365, -31, 365)),
            ("delay", ["tested"], (20, 365)),
            ("delay", ["onset", "tested"], (-365, 61)),
            ("incubation", ["exposed_first", "exposed_last"], (-31,)),
            ("links", ["onset"], (-365, -31, 31, 365)),
        )
        for days in shifts
    },
    "1900 for no onset": ("delay", stand_in("onset", "1900-01-01", 0.3)),
    "9999 for no test": ("delay", stand_in("tested", "9999-12-31", 0.05)),
    "2099 for no onset": ("links", stand_in("onset", "2099-12-31", 0.1)),
    "1970 for no onset": ("links", stand_in("onset", "1970-01-01", 0.2)),
    **{
        f"{code} for no infector": ("links", no_infector_is(code)) for code in ("0", "999", "Community", "C1", "Ward 7")
    },
    **{
        spoil.__name__: (kind, spoil)
        for kind, spoilers in (
            ("links", (padded_identifiers, listed_infectors, described_infectors, mutual_links, blank_onsets, imports)),
            ("delay", (follow_up_tests, tallied, event_rows, zones, noons, midnights)),
            ("incubation", (open_exposures,)),
        )
        for spoil in spoilers
    },
}


@pytest.mark.parametrize("seed", range(1, 1 + LISTS))
@pytest.mark.parametrize("name", SPOILERS)
def test_a_spoilt_list_gives_the_same_fit_or_says_why_not(name, seed):
    kind, spoil = SPOILERS[name]
    clean = clean_fit(kind, seed)
    people, explanation = spoil(clean_list(seed).copy(), np.random.default_rng(seed))
    try:
        spoilt = fitted(kind, people)
    except InputError as error:
        said, moved = str(error), "refused"
    else:
        said = " ".join(set(spoilt.warnings) - set(clean.warnings))
        # A k with no upper limit has its interval end at its estimate, give or take rounding.
        moved = {
            figure: (spoilt.summary[figure], low, high)
            for figure, (low, high) in clean.intervals.items()
            if figure in spoilt.summary and not low <= spoilt.summary[figure] <= high * 1.001
        }
    assert not moved or re.search(explanation, said), (moved, said)


@pytest.mark.parametrize("seed", range(1, 1 + LISTS))
@pytest.mark.parametrize("kind", CONFIGS)
def test_a_clean_list_is_not_called_spoilt(kind, seed):
    said = " ".join(clean_fit(kind, seed).warnings)
    assert not re.search(r"mistyped|\brows? \d|links\.(missing|imported)|no onset", said)
