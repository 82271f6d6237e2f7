"""What line lists say of a programme's last weeks, as counts that identify nobody."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import pandas as pd

from ttikit.core import progress
from ttikit.core.errors import InputError
from ttikit.records.config import Config
from ttikit.records.ledger import LEFT_OUT, Ledger, day_number
from ttikit.records.line_lists.codes import first_unnamed_row
from ttikit.records.line_lists.database import Database, scratch
from ttikit.records.line_lists.episodes import Kind
from ttikit.records.line_lists.events import DROPPED, MAX_DELAY_DAYS, Loaded, load_events
from ttikit.records.line_lists.found_cases import MANY, account_for_cases, cases_by_day, find_cases, undated_matter
from ttikit.records.line_lists.gaps import Gaps, case_to_contact, onset_to_test
from ttikit.records.line_lists.shared_identifiers import shared_identifiers
from ttikit.records.line_lists.strays import last_usual_day, places_dated, usual_range
from ttikit.records.line_lists.views import View

WINDOW_DAYS = 28
_RATE_DAYS = 14
# Long enough for a case's contacts to have been listed.
_LISTING_DAYS = 7
_EPOCH = date(1970, 1, 1)


@dataclass
class Recent:
    """`shares` has so many out of so many. Each of `cases_by_day` stands for `cases_each`, as some have no date."""

    last_day: int
    cases_by_day: dict[int, float] = field(default_factory=dict)
    cases_each: float = 1.0
    daily_cases: tuple[int, int] | None = None
    shares: dict[str, tuple[int, int]] = field(default_factory=dict)
    gaps: dict[str, Gaps] = field(default_factory=dict)
    # Contacts reached outside the household, and the cases who could have named them.
    calls: tuple[int, int] | None = None

    def cases_between(self, first: int, last: int) -> int:
        return round(self.cases_each * sum(cases for day, cases in self.cases_by_day.items() if first <= day <= last))


def recent_counts(config: Config, as_of: int | None, follow_up: int, threads: int, ledger: Ledger) -> Recent:
    """`follow_up` is how many days after being notified a contact's positive test still counts as theirs."""
    with progress.task("Line lists", 4) as advance, scratch(config.memory_gb, threads, config.temp_folder) as db:
        loaded = load_events(db, config, ledger, advance)
        if "cases" not in loaded.lists:
            raise InputError("needs a line list of cases, and not only one of contacts.")
        # A period table drops rows that count here, so the lists are accounted for afresh.
        for name, view in loaded.views.items():
            ledger.fates.pop(name, None)
            ledger.add(name, LEFT_OUT, view.rows - view.kept)
        db.rows("DROP TABLE events")
        found = find_cases(db, loaded, as_of, ledger)
        if not (daily := found.daily):
            raise InputError("no row of the cases has a usable date.")
        recent = Recent(_last_day(db, found.view, daily, config, as_of, ledger))
        every = cases_by_day(found, last_usual_day(daily))
        if with_undated := undated_matter(found, every, recent.last_day):
            recent.cases_each = 1 + found.unplaced / sum(every.values())
        counted = every if with_undated else daily
        recent.cases_by_day = {day: cases for day, cases in counted.items() if day <= recent.last_day}
        # A stray early date would make a list of a few days pass for a longer one.
        days = min(_RATE_DAYS, recent.last_day - usual_range(pd.Series(daily))[0] + 1)
        if not any(0 <= recent.last_day - day < days for day in daily):
            raise InputError(f"no case is dated in the {_RATE_DAYS} days up to as_of, or the last period's end.")
        recent.daily_cases = recent.cases_between(recent.last_day - days + 1, recent.last_day), days
        account_for_cases(db, found, recent.last_day, with_undated, ledger)
        if getattr(loaded.lists["cases"], "onset", None):
            recent.gaps["onset_to_test"] = onset_to_test(db, found.view, recent.last_day, ledger)
        if "contacts" in loaded.lists:
            _list_contacts(db, loaded, recent.last_day, ledger)
            _count_contacts(db, loaded.lists["contacts"], loaded.views["contacts"], follow_up, recent)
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
    after = f"BETWEEN {usual + 1} AND {max(daily)}"
    strays = places_dated(db, [view], after, pooled=True) if usual < max(daily) and usual <= last else []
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


def _list_contacts(db: Database, loaded: Loaded, last_day: int, ledger: Ledger) -> None:
    """Fill the table `notified`, and account for each row."""
    view = loaded.views["contacts"]
    db.rows(
        "CREATE TABLE named AS SELECT person_, index_case_, date_, coalesce(household_, 0) = 1 AS home, "
        "date_ IS NOT NULL AND coalesce(reached_, 1) = 1 AS reached, coalesce(date_, exposure_) AS dated "
        f"FROM ({loaded.queries['contacts']})"
    )
    shared = shared_identifiers(db, view, "FROM named", loaded.section("contacts"))
    nobody, late = f"(person_ IS NULL OR {shared.is_code})", f"coalesce(date_, 0) > {last_day}"
    db.rows(f"CREATE TABLE notified AS SELECT DISTINCT * FROM named WHERE NOT {nobody} AND NOT {late}")
    unnamed, after, blank, dated = db.rows(
        f"SELECT count(*) FILTER ({nobody}), count(*) FILTER ({late} AND NOT {nobody}), "
        "count(date_) FILTER (person_ IS NULL), count(date_) FROM named"
    )[0]
    reached, unreached = db.rows("SELECT count(*) FILTER (reached), count(*) FILTER (NOT reached) FROM notified")[0]
    fates = {
        "used": reached,
        "counted: not reached": unreached,
        f"{DROPPED[Kind.no_person]}, or a code for none": unnamed,
        "dropped: after the records' end": after,
    }
    for fate, rows in (fates | {"merged: a copy of another row": view.kept - sum(fates.values())}).items():
        ledger.add("contacts", fate, rows)
    outcome = "Those rows are left out, so contacts named are too few. Give dashboard.contacts_named."
    if shared.codes:
        ledger.warnings.append(f"records: {shared.codes}, so it is taken for a code. {outcome}")
    if blank > MANY * dated:
        place = first_unnamed_row(db, view)
        ledger.warnings.append(f"records: {place}: {blank:,} of {dated:,} dated rows have no identifier. {outcome}")
    db.rows("DROP TABLE named")


def _count_contacts(db: Database, source: Any, view: View, follow_up: int, recent: Recent) -> None:
    def before(column: str, days: int) -> str:
        return f"{column} BETWEEN {recent.last_day - days - WINDOW_DAYS + 1} AND {recent.last_day - days}"

    end = recent.last_day - _LISTING_DAYS
    cases = recent.cases_between(end - WINDOW_DAYS + 1, end)
    listed = f"notified WHERE (dated IS NULL OR {before('dated', _LISTING_DAYS)})"
    if source.index_case:
        db.rows(
            "CREATE TABLE linked AS SELECT notified.*, day FROM notified JOIN found ON index_case_ = person "
            f"AND coalesce(dated - day, 0) BETWEEN -{_RATE_DAYS} AND {MAX_DELAY_DAYS}"
        )
        # Only a case with an identifier and a date can be linked.
        cases = db.value(f"SELECT count(person) FROM found WHERE {before('day', _LISTING_DAYS)}")
        listed = f"linked WHERE {before('day', _LISTING_DAYS)}"
        recent.shares["interviewed_share"] = db.value(f"SELECT count(DISTINCT index_case_) FROM {listed}"), cases
        recent.gaps["test_to_contact"] = case_to_contact(db, view, recent.last_day)
    recent.calls = db.value(f"SELECT count(*) FROM {listed} AND reached AND NOT home"), cases
    # With no index case, a contact who was never reached may have no date to place them by.
    everyone = listed if source.index_case else "notified WHERE true"
    reached, named = db.rows(f"SELECT count(*) FILTER (reached), count(*) FROM {everyone} AND NOT home")[0]
    if source.reached or reached < named:
        recent.shares["contacts_reached_share"] = reached, named
    if not source.person:
        return
    # Notified and tested on one day, either may have come first.
    known, every = db.rows(
        "SELECT sum(coalesce(share, 0)), count(*) FROM (SELECT max(CASE WHEN date_ < day THEN 1 WHEN date_ = day "
        "THEN 0.5 END) AS share FROM found LEFT JOIN notified ON person = person_ AND reached "
        "AND day - date_ BETWEEN 0 AND "
        f"{follow_up} WHERE person IS NOT NULL AND {before('day', 0)} GROUP BY person, day)"
    )[0]
    recent.shares["known_contact_share"] = round(known or 0), every
    for name, home in (("household_attack_rate", "home"), ("contact_attack_rate", "NOT home")):
        recent.shares[name] = db.rows(
            f"SELECT count(DISTINCT person_) FILTER (day - date_ BETWEEN -{_LISTING_DAYS} AND {follow_up}), "
            "count(DISTINCT person_) FROM notified LEFT JOIN found ON person = person_ "
            f"WHERE reached AND {home} AND {before('date_', follow_up)}"
        )[0]
