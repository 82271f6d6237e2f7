"""What line lists say of a programme's last weeks, as counts that identify nobody."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import pandas as pd

from ttikit.core import progress
from ttikit.core.errors import InputError
from ttikit.records.config import Config
from ttikit.records.database import Database, scratch
from ttikit.records.episodes import Kind, day_of, kind_of
from ttikit.records.events import MAX_DELAY_DAYS, load_events
from ttikit.records.ledger import Ledger, day_number
from ttikit.records.strays import last_usual_day, places_dated, usual_range
from ttikit.records.views import View

WINDOW_DAYS = 28
_RATE_DAYS = 14
# Long enough for a case's contacts to have been listed.
_LISTING_DAYS = 7
_EPOCH = date(1970, 1, 1)


@dataclass
class Recent:
    """`shares` has so many out of so many; `gaps` has rows of first day, last day and how many people."""

    last_day: int
    cases_by_day: dict[int, int] = field(default_factory=dict)
    daily_cases: tuple[int, int] | None = None
    shares: dict[str, tuple[int, int]] = field(default_factory=dict)
    gaps: dict[str, list[tuple[int, int, int]]] = field(default_factory=dict)
    # Contacts reached outside the household, and the cases who could have named them.
    calls: tuple[int, int] | None = None


def recent_counts(config: Config, as_of: int | None, follow_up: int, threads: int, ledger: Ledger) -> Recent:
    """`follow_up` is how many days after being told a contact's positive test still counts as theirs."""
    with progress.task("Line lists", 4) as advance, scratch(config.memory_gb, threads, config.temp_folder) as db:
        loaded = load_events(db, config, ledger, advance)
        if "cases" not in loaded.lists:
            raise InputError("needs a line list of cases, and not only one of contacts.")
        day, kind = day_of("event"), kind_of("event")
        db.rows(
            f"CREATE TABLE found AS SELECT person, {day} AS day FROM events WHERE {kind} <= {Kind.hospital:d} "
            f"QUALIFY coalesce({day} - lag({day}) OVER (PARTITION BY person ORDER BY {day}), 9999) > {MAX_DELAY_DAYS}"
        )
        daily = dict[int, int](db.rows("SELECT day, count(*) FROM found GROUP BY day ORDER BY day"))
        if not daily:
            raise InputError("no row of the cases has a usable person and date.")
        recent = Recent(_last_day(db, loaded.views["cases"], daily, config, as_of, ledger))
        recent.cases_by_day = {day: cases for day, cases in daily.items() if day <= recent.last_day}
        # A stray early date would make a list of a few days pass for a longer one.
        days = min(_RATE_DAYS, recent.last_day - usual_range(pd.Series(daily))[0] + 1)
        cases = db.value(
            f"SELECT count(*) FROM found WHERE day BETWEEN {recent.last_day - days + 1} AND {recent.last_day}"
        )
        if not cases:
            raise InputError(f"no case is dated in the {_RATE_DAYS} days up to as_of, or the last period's end.")
        recent.daily_cases = cases, days
        if getattr(loaded.lists["cases"], "onset", None):
            recent.gaps["onset_to_test"] = db.rows(
                "SELECT onset_, date_, count(*) FROM (SELECT DISTINCT person_, onset_, date_ FROM "
                f"({loaded.queries['cases']})) "
                f"JOIN found ON person_ = person AND date_ = day WHERE onset_ > {recent.last_day - MAX_DELAY_DAYS} "
                f"AND day <= {recent.last_day} GROUP BY ALL ORDER BY ALL"
            )
        if "contacts" in loaded.lists:
            _count_contacts(db, loaded.lists["contacts"], loaded.queries["contacts"], follow_up, recent)
        advance(1)
    return recent


def _last_day(
    db: Database, view: View, daily: dict[int, int], config: Config, as_of: int | None, ledger: Ledger
) -> int:
    """The last case's day, or the end of the config's periods, so that counts and series describe the same weeks."""
    periods, usual = config.periods, last_usual_day(daily)
    last = usual if as_of is None else as_of
    if as_of is None and periods.start and periods.count:
        last = min(last, day_number(date.fromisoformat(periods.start)) + periods.days * periods.count - 1)
    strays = places_dated(db, [view], f"> {usual}") if usual < max(daily) and usual <= last else []
    if strays and any(usual < day <= last for day in daily):
        ledger.warnings.append(
            f"records: {strays[0]}: this date comes well after the others, which stop on {_EPOCH + timedelta(usual)}. "
            "If it is a slip, as_of is too late, and cases a day are too low."
        )
    if late := sum(cases for day, cases in daily.items() if day > last):
        end = "as_of" if as_of is not None else f"{_EPOCH + timedelta(last)}, taken as the records' end"
        said = f"records: {late:,} of {sum(daily.values()):,} cases have a date after {end}, and are left out."
        if as_of is None:
            said += "".join(f" See {place}." for place in strays) + " Set as_of to choose another day."
        ledger.warnings.append(said)
    return last


def _count_contacts(db: Database, source: Any, query: str, follow_up: int, recent: Recent) -> None:
    def before(column: str, days: int) -> str:
        return f"{column} BETWEEN {recent.last_day - days - WINDOW_DAYS + 1} AND {recent.last_day - days}"

    db.rows(
        "CREATE TABLE told AS SELECT DISTINCT person_, index_case_, date_, coalesce(household_, 0) = 1 AS home, "
        "date_ IS NOT NULL AND coalesce(reached_, 1) = 1 AS reached, coalesce(date_, exposure_) AS dated "
        f"FROM ({query}) WHERE person_ IS NOT NULL AND coalesce(date_, 0) <= {recent.last_day}"
    )
    cases = db.value(f"SELECT count(*) FROM found WHERE {before('day', _LISTING_DAYS)}")
    listed = f"told WHERE (dated IS NULL OR {before('dated', _LISTING_DAYS)})"
    if source.index_case:
        db.rows(
            "CREATE TABLE linked AS SELECT told.*, day FROM told JOIN found ON index_case_ = person "
            f"AND coalesce(dated - day, 0) BETWEEN -{_RATE_DAYS} AND {MAX_DELAY_DAYS}"
        )
        listed = f"linked WHERE {before('day', _LISTING_DAYS)}"
        recent.shares["interviewed_share"] = db.value(f"SELECT count(DISTINCT index_case_) FROM {listed}"), cases
        recent.gaps["test_to_contact"] = db.rows(
            "SELECT day, date_, count(*) FROM linked WHERE reached AND NOT home AND day > "
            f"{recent.last_day - MAX_DELAY_DAYS} AND day <= {recent.last_day} GROUP BY ALL ORDER BY ALL"
        )
    recent.calls = db.value(f"SELECT count(*) FROM {listed} AND reached AND NOT home"), cases
    # With no index case, a contact who was never reached may have no date to place them by.
    everyone = listed if source.index_case else "told WHERE true"
    reached, named = db.rows(f"SELECT count(*) FILTER (reached), count(*) FROM {everyone} AND NOT home")[0]
    if source.reached or reached < named:
        recent.shares["contacts_reached_share"] = reached, named
    if not source.person:
        return
    # Told and tested on one day, either may have come first.
    known, every = db.rows(
        "SELECT sum(coalesce(share, 0)), count(*) FROM (SELECT max(CASE WHEN date_ < day THEN 1 WHEN date_ = day "
        "THEN 0.5 END) AS share FROM found LEFT JOIN told ON person = person_ AND reached AND day - date_ BETWEEN 0 "
        "AND "
        f"{follow_up} WHERE {before('day', 0)} GROUP BY person, day)"
    )[0]
    recent.shares["known_contact_share"] = round(known or 0), every
    for name, home in (("household_attack_rate", "home"), ("contact_attack_rate", "NOT home")):
        recent.shares[name] = db.rows(
            f"SELECT count(DISTINCT person_) FILTER (day - date_ BETWEEN -{_LISTING_DAYS} AND {follow_up}), "
            "count(DISTINCT person_) FROM told LEFT JOIN found ON person = person_ "
            f"WHERE reached AND {home} AND {before('date_', follow_up)}"
        )[0]
