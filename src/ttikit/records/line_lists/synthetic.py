"""Synthetic line lists. Episodes are drawn first and rows made from them, so the true counts are known."""

from pathlib import Path

import numpy as np
import pandas as pd

from ttikit.records.line_lists.database import literal, scratch
from ttikit.records.line_lists.episodes import EPISODE_DAYS, Kind

START = "2021-01-04"
PERIOD_DAYS = 14
ROWS_PER_PERSON = 1.496

_SHARES = (0.17, 0.04, 0.03, 0.02, 0.02, 0.42, 0.30)
_AGAIN, _REPEATED, _FOLLOWED, _NOISE = 0.1, 0.05, 0.23, 0.08
_PERSON = "'SYN' || lpad(person::VARCHAR, 9, '0') AS person_id"
_DATE = f"DATE '{START}' + day"
_EXPORTS = {
    "cases": f"""SELECT {_PERSON}, {_DATE} AS specimen_date,
        CASE WHEN kind IN (2, 3, {Kind.refuted:d}) THEN 'Rapid' ELSE 'Lab' END AS test_type,
        CASE WHEN kind = 4 THEN 1 ELSE 2 END AS pillar, CASE WHEN kind = 0 THEN {_DATE} - 2 END AS onset_date,
        CASE kind WHEN 2 THEN 'positive' WHEN {Kind.refuted:d} THEN 'negative' END AS follow_up_pcr
        FROM drawn WHERE kind <= 4 OR kind = {Kind.refuted:d}""",
    "contacts": f"""SELECT {_PERSON}, CASE WHEN kind <= 6 THEN {_DATE} END AS reached_on,
        {_DATE} - delay AS exposed_on, CASE WHEN kind = 5 THEN 'Home' ELSE 'Elsewhere' END AS setting
        FROM drawn WHERE kind IN (5, 6, {Kind.unreached:d})""",
}
MAPPING = """\
# One row for each positive test. Only file, person and date are required.
[cases]
file = "cases.csv"
person = "person_id"
date = "specimen_date"
test = "test_type"
pillar = "pillar"
onset = "onset_date"            # blank: no symptoms
confirmation = "follow_up_pcr"  # the PCR that followed a rapid test
values = { pcr = ["Lab"], lfd = ["Rapid"] }

# One row each time someone is named as a contact.
[contacts]
file = "contacts.csv"
person = "person_id"
date = "reached_on"             # blank: never reached
exposure = "exposed_on"
household = "setting"
values = { household = ["Home"], non_household = ["Elsewhere"] }
"""


def write_line_lists(folder: Path, people: int, periods: int, seed: int) -> pd.DataFrame:
    """Write cases.csv and contacts.csv, which `MAPPING` describes, and return the true period table."""
    rng, span = np.random.default_rng(seed), periods * PERIOD_DAYS

    def some(count: int, share: float) -> np.ndarray:
        return np.flatnonzero(rng.random(count) < share)

    # One wave, on a steady background that starts before the first period.
    day = np.where(
        rng.random(people) < 0.5, rng.triangular(0, span / 3, span, people), rng.uniform(-EPISODE_DAYS, span, people)
    )
    again = some(people, _AGAIN)
    person = np.concatenate([np.arange(people), again])
    day = np.floor(np.concatenate([day, day[again] + rng.integers(EPISODE_DAYS, 60, len(again))])).astype(np.int32)
    kind = rng.choice(len(_SHARES), len(day), p=_SHARES).astype(np.int8)
    delay = rng.integers(2, 8, len(day), dtype=np.int8)
    episodes = pd.DataFrame({"person": person, "day": day, "kind": kind, "delay": delay})

    followed = some(len(day), _FOLLOWED)
    later = episodes.iloc[followed].assign(
        day=day[followed] + rng.integers(1, EPISODE_DAYS, len(followed), dtype=np.int32),
        kind=rng.choice(len(_SHARES), len(followed), p=(0.4, 0.1, 0.05, 0.05, 0.02, 0.3, 0.08)).astype(np.int8),
    )
    noise = episodes.iloc[some(len(day), _NOISE)]
    noise = noise.assign(
        day=noise.day - 3, kind=rng.choice([Kind.refuted, Kind.unreached], len(noise), p=(0.1, 0.9)).astype(np.int8)
    )
    drawn = pd.concat([episodes, later, noise, episodes.iloc[some(len(day), _REPEATED)]], ignore_index=True)
    with scratch(2, 8) as db:
        db.rows("SET preserve_insertion_order = true")
        db.connection.register("drawn", drawn.iloc[rng.permutation(len(drawn))])
        for name, query in _EXPORTS.items():
            db.rows(f"COPY ({query}) TO {literal(str(folder.absolute() / f'{name}.csv'))} (FORMAT csv)")
    return _truth(episodes, later, periods)


def _truth(episodes: pd.DataFrame, later: pd.DataFrame, periods: int) -> pd.DataFrame:
    def count(rows: pd.DataFrame, weights: str | None = None) -> np.ndarray:
        rows = rows[rows.day.between(0, periods * PERIOD_DAYS - 1)]
        return np.bincount(rows.day // PERIOD_DAYS, rows[weights] if weights else None, periods)

    opener = episodes.kind.to_numpy()[later.index]
    kind = episodes.kind.to_numpy().copy()
    kind[later.index[(opener > Kind.hospital) & (later.kind == Kind.household_contacts)]] = Kind.household_contacts
    truth = {k.name: count(episodes[kind == k]) for k in Kind if k < Kind.no_person and k != Kind.hospital}
    for setting in ("household", "non_household"):
        prior = count(later[(opener <= Kind.hospital) & (later.kind == Kind[f"{setting}_contacts"])])
        truth[f"{setting}_prior_case_share"] = prior / np.maximum(prior + truth[f"{setting}_contacts"], 1)
    contacts = episodes[kind > Kind.hospital]
    truth["contact_days"] = count(contacts, "delay") / np.maximum(count(contacts), 1)
    truth["traced_cases"] = count(episodes[kind <= Kind.hospital])
    return pd.DataFrame({"period_start": pd.date_range(START, periods=periods, freq=f"{PERIOD_DAYS}D"), **truth})
