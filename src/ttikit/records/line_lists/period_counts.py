"""The columns of the period table that line lists give."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ttikit.core import progress
from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.records.config import MAX_PERIODS, Config, Periods
from ttikit.records.ledger import Calendar, Ledger, day_number
from ttikit.records.line_lists.database import Database, scratch
from ttikit.records.line_lists.episodes import EPISODE_DAYS, Kind, day_of, kind_of, region_of, tally_episodes
from ttikit.records.line_lists.events import MAX_DELAY_DAYS, Loaded, load_events
from ttikit.records.line_lists.shared_identifiers import shared_identifiers
from ttikit.records.line_lists.strays import usual_days
from ttikit.records.sources import Cases, Contacts

_OPENED = {
    Kind.symptomatic_pcr_cases: "counted: symptomatic PCR case",
    Kind.asymptomatic_pcr_cases: "counted: asymptomatic PCR case",
    Kind.lfd_confirmed_cases: "counted: confirmed LFD case",
    Kind.lfd_unconfirmed_cases: "counted: unconfirmed LFD case",
    Kind.hospital: "dropped: hospital (Pillar 1) case",
    Kind.household_contacts: "counted: household contact",
    Kind.non_household_contacts: "counted: non-household contact",
}


@dataclass(frozen=True)
class Counted:
    """Each column has a row for each region (one, if there are none) and a value for each period."""

    calendar: Calendar
    regions: list[str]
    columns: dict[str, Floats]


def count_line_lists(config: Config, threads: int, ledger: Ledger) -> Counted:
    with progress.task("Line lists", 4) as advance, scratch(config.memory_gb, threads, config.temp_folder) as db:
        loaded = load_events(db, config, ledger, advance)
        lists, regions = loaded.lists, loaded.regions
        kind = kind_of("event")
        rows = db.connection.execute(
            f"SELECT {day_of('event')} AS day, {kind} AS kind, {region_of('event')} AS region, count(*) AS size "
            f"FROM events WHERE {kind} < {Kind.no_person:d} GROUP BY ALL"
        ).df()
        days = usual_days(db, rows, loaded.views, config.periods, ledger)
        _warn_of_codes(db, loaded, ledger)
        tally = tally_episodes(db)
        advance(1)
    calendar = _calendar(config.periods, days, ledger)
    for name in lists:
        _warn_of_reach(name, days[(rows.kind[days.index] <= Kind.hospital) == (name == "cases")], calendar, ledger)
    _warn_of_shared_identifiers(tally, lists, ledger)
    ledger.notes.append(
        f"A person's first event is day 1 of an episode that takes in their events up to day {EPISODE_DAYS}; "
        "the next event opens a new one."
    )
    is_contact = tally.kind > Kind.hospital
    tally["kind"] = tally.kind.mask(is_contact & tally.household, int(Kind.household_contacts))
    _account(tally, calendar, ledger)
    return Counted(calendar, regions, _columns(tally, rows, lists, calendar, max(len(regions), 1), ledger))


def _calendar(periods: Periods, days: pd.Series, ledger: Ledger) -> Calendar:
    if days.empty and not (periods.start and periods.count):
        raise InputError("no row of the line lists has a usable person and date. Check the columns that are named.")
    start = day_number(date.fromisoformat(periods.start)) if periods.start else int(days.min())
    count = periods.count or (int(days.max()) - start) // periods.days + 1
    if count < 1:
        raise InputError("is after the last date in the line lists.", "periods.start")
    if count > MAX_PERIODS:
        raise InputError(
            f"the dates span {count:,} periods; the limit is {MAX_PERIODS:,}. Set start and count.", "periods"
        )
    if not periods.start:
        ledger.notes.append("Periods start on the first date in the line lists; set periods.start to choose another.")
    return Calendar(start, periods.days, count)


def _warn_of_reach(name: str, days: pd.Series, calendar: Calendar, ledger: Ledger) -> None:
    if days.empty:
        ledger.warnings.append(f"{name}: no row is usable, so every count is zero.")
        return
    starts = calendar.starts.astype(np.int64)
    beyond = (starts < days.min()) | (starts + calendar.days - 1 > days.max())
    if beyond.any():
        first, last = (np.datetime64(int(day), "D") for day in (days.min(), days.max()))
        ledger.warnings.append(
            f"{name}: the dates run from {first} to {last}, so {calendar.name(beyond)} may be incomplete."
        )


def _warn_of_codes(db: Database, loaded: Loaded, ledger: Ledger) -> None:
    kinds = {"cases": (0, Kind.hospital), "contacts": (Kind.household_contacts, Kind.non_household_contacts)}
    for name in (name for name, source in loaded.lists.items() if source.person):
        first, last = kinds[name]
        rows = f"SELECT person AS person_ FROM events WHERE {kind_of('event')} BETWEEN {first:d} AND {last:d}"
        shared = shared_identifiers(db, loaded.views[name], rows, loaded.section(name))
        ledger.warnings += [
            f"{said}, which are merged as one person's, so the counts may be too low. If it is a code for no "
            f"identifier, {shared.remedy}, and its rows are accounted for as having none."
            for said in filter(None, (shared.codes, shared.doubtful))
        ]


def _warn_of_shared_identifiers(tally: pd.DataFrame, lists: dict[str, Any], ledger: Ledger) -> None:
    every, merged = tally.contact_rows.sum(), tally.contact_rows[tally.kind <= Kind.hospital].sum()
    if merged > max(2, 0.8 * every):
        share = "every contact has" if merged == every else f"{merged:,} of {every:,} contacts have"
        ledger.warnings.append(
            f"contacts: {share} a case's identifier, so they are merged into the cases. If column "
            f"'{lists['contacts'].person}' is the case who named them, give it as `index_case`, not `person`."
        )


def _account(tally: pd.DataFrame, calendar: Calendar, ledger: Ledger) -> None:
    inside = tally.day.between(calendar.start, calendar.start + calendar.length - 1)
    sums = tally.groupby([tally.kind, inside.rename("inside")])[["episodes", "case_rows", "contact_rows"]].sum()
    for (kind, counted), row in sums.iterrows():
        own, opener = ("cases", "case") if kind <= Kind.hospital else ("contacts", "contact")
        ledger.add(own, _OPENED[kind] if counted else "dropped: opens an episode outside the periods", row.episodes)
        for name, rows in (("cases", row.case_rows), ("contacts", row.contact_rows)):
            ledger.add(name, f"merged: already a {opener} in this episode", rows - row.episodes * (name == own))


def _columns(
    tally: pd.DataFrame, rows: pd.DataFrame, lists: dict[str, Any], calendar: Calendar, regions: int, ledger: Ledger
) -> dict[str, Floats]:
    def binned(part: pd.DataFrame, amount: str = "episodes", day: str = "day") -> Floats:
        period = (part[day].to_numpy(np.int64) - calendar.start) // calendar.days
        inside = (period >= 0) & (period < calendar.count)
        cells = (part.region.to_numpy(np.int64) * calendar.count + period)[inside]
        sums = np.bincount(cells, part[amount].to_numpy(np.float64)[inside], regions * calendar.count)
        return sums.astype(np.float64).reshape(regions, calendar.count)

    cases: Cases | None = lists.get("cases")
    contacts: Contacts | None = lists.get("contacts")
    of_cases, of_contacts = tally[tally.kind <= Kind.hospital], tally[tally.kind > Kind.hospital]
    supported = {
        Kind.symptomatic_pcr_cases: cases,
        Kind.asymptomatic_pcr_cases: cases and (cases.onset or cases.symptomatic),
        Kind.lfd_confirmed_cases: cases and cases.confirmation,
        Kind.lfd_unconfirmed_cases: cases and cases.test,
        Kind.household_contacts: contacts and (contacts.household or "relationships" in ledger.read),
        Kind.non_household_contacts: contacts,
    }
    columns = {kind.name: binned(tally[tally.kind == kind]) for kind, known in supported.items() if known}
    if cases:
        columns["traced_cases"] = binned(of_cases)
        columns["positive_symptomatic_tests"] = binned(rows[rows.kind == Kind.symptomatic_pcr_cases], "size")
    for setting in ("household", "non_household") if cases and contacts and contacts.person else ():
        if (counted := columns.get(f"{setting}_contacts")) is not None:
            notified = of_cases[of_cases.notice_day.notna() & (of_cases.household == (setting == "household"))]
            prior = binned(notified, day="notice_day")
            # With no contacts the share weighs nothing, so zero does no harm.
            columns[f"{setting}_prior_case_share"] = prior / np.maximum(prior + counted, 1)
    if contacts and (contacts.exposure or contacts.index_case):
        timed, delay = binned(of_contacts, "timed"), binned(of_contacts, "delay")
        if untimed := binned(of_contacts).sum() - timed.sum():
            ledger.notes.append(
                f"contact_days leaves out {untimed:,.0f} counted contacts with no exposure in the {MAX_DELAY_DAYS} "
                "days up to their notification."
            )
        if timed.any():
            columns["contact_days"] = np.where(timed > 0, delay / np.maximum(timed, 1), delay.sum() / timed.sum())
            if not timed.all():
                where = calendar.name((timed == 0).any(axis=0))
                ledger.notes.append(f"contact_days is the overall mean where no contact has a delay: {where}.")
    return columns
