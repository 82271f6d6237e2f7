"""Deduplication: a person's first event opens an episode, which takes in all their events for 14 days.

An event is one integer whose order is its precedence: day, then kind, then delay, then region. So `min` finds the
event that opens an episode, whatever the order of the rows.
"""

from enum import IntEnum
from typing import TYPE_CHECKING

from ttikit.records.line_lists.database import Database

if TYPE_CHECKING:
    import pandas as pd

EPISODE_DAYS = 14
NO_DELAY = 255

_DAY, _KIND, _DELAY = 32, 24, 16


class Kind(IntEnum):
    """What a row is. Of one person's events on one day, the lowest opens the episode."""

    symptomatic_pcr_cases = 0
    asymptomatic_pcr_cases = 1
    lfd_confirmed_cases = 2
    lfd_unconfirmed_cases = 3
    hospital = 4
    household_contacts = 5
    non_household_contacts = 6
    # Dropped before episodes are formed.
    no_person = 7
    not_a_case = 8
    refuted = 9
    unreached = 10
    no_date = 11
    no_region = 12


def packed(day: str, kind: str, delay: str, region: str) -> str:
    """SQL for an event. Multiplying, unlike shifting, allows days before 1970."""
    return f"({day})::BIGINT * {1 << _DAY} + ({kind})::BIGINT * {1 << _KIND} + ({delay}) * {1 << _DELAY} + ({region})"


def day_of(event: str) -> str:
    return f"({event} >> {_DAY})"


def kind_of(event: str) -> str:
    return f"(({event} >> {_KIND}) & 255)"


def region_of(event: str) -> str:
    return f"({event} & {(1 << _DELAY) - 1})"


_IS_CONTACT = f"{kind_of('event')} >= {Kind.household_contacts:d}"
_SUMMARY = f"""
    min(event) AS opening,
    min(CASE WHEN {_IS_CONTACT} THEN event END) AS notice,
    bool_or({kind_of("event")} = {Kind.household_contacts:d}) AS household,
    count(*)::INTEGER AS events,
    count(CASE WHEN {_IS_CONTACT} THEN 1 END)::INTEGER AS contact_rows
"""
_TALLY = f"""
    SELECT {day_of("opening")} AS day, {kind_of("opening")} AS kind, {region_of("opening")} AS region,
        {day_of("notice")} AS notice_day, household, count(*) AS episodes,
        sum(events - contact_rows)::BIGINT AS case_rows, sum(contact_rows)::BIGINT AS contact_rows,
        count(nullif((opening >> {_DELAY}) & 255, {NO_DELAY})) AS timed,
        coalesce(sum(nullif((opening >> {_DELAY}) & 255, {NO_DELAY})), 0)::BIGINT AS delay
"""


def tally_episodes(db: Database) -> "pd.DataFrame":
    """Episodes in the table `events`, counted by opening day, kind and region, and by their first notification.

    Each round settles everyone's earliest episode. Most people have only one, so later rounds are small, and all
    the work is grouping and joining, which spill to disk.
    """
    import pandas as pd

    left, parts = f"(SELECT * FROM events WHERE {kind_of('event')} < {Kind.no_person:d})", []
    while True:
        db.rows(
            f"CREATE OR REPLACE TABLE people AS SELECT person, {_SUMMARY}, "
            f"{day_of('max(event)')} - {day_of('min(event)')} >= {EPISODE_DAYS} AS again FROM {left} GROUP BY person"
        )
        parts.append(db.connection.execute(f"{_TALLY} FROM people WHERE NOT again GROUP BY ALL").df())
        if not db.value("SELECT count(*) FROM people WHERE again"):
            return pd.concat(parts, ignore_index=True)
        db.rows(
            f"CREATE OR REPLACE TABLE rest AS SELECT person, event, {day_of('event')} - {day_of('opening')} "
            f">= {EPISODE_DAYS} AS later FROM {left} "
            "JOIN (SELECT person, opening FROM people WHERE again) USING (person)"
        )
        first = f"(SELECT {_SUMMARY} FROM rest WHERE NOT later GROUP BY person)"
        parts.append(db.connection.execute(f"{_TALLY} FROM {first} GROUP BY ALL").df())
        left = "(SELECT person, event FROM rest WHERE later)"
