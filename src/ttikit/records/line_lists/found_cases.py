"""A line list's cases by day, counting those with no identifier or no date, whom a period table drops."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ttikit.core.arrays import floats
from ttikit.core.wording import percent, plural
from ttikit.records.ledger import Ledger
from ttikit.records.line_lists.codes import first_unnamed_row, on_days
from ttikit.records.line_lists.database import Database
from ttikit.records.line_lists.episodes import Kind
from ttikit.records.line_lists.events import DROPPED, MAX_DELAY_DAYS, NOT_A_CASE, REFUTED, Loaded
from ttikit.records.line_lists.shared_identifiers import shared_identifiers
from ttikit.records.line_lists.strays import is_one_of_days, stand_in_days
from ttikit.records.line_lists.views import View

# A smaller share of the rows moves no figure enough for a warning.
MANY = 0.05
_FEWEST_DELAYS = 10
# About the days that give cases a day, that give Rt, and that infected those.
_LATEST_DAYS = (14, 28, 56)


@dataclass(frozen=True)
class FoundCases:
    """`daily` has the cases with a date. `by_onset` has those with only an onset, and `unplaced` have neither."""

    view: View
    daily: dict[int, int]
    by_onset: dict[int, int]
    unplaced: int
    # Rows with no identifier, date or onset may be anything, such as notes.
    blank: int
    # The share of dated cases with each number of days from onset to their date.
    delays: list[float]
    stand_ins: list[int]


def find_cases(db: Database, loaded: Loaded, as_of: int | None, ledger: Ledger) -> FoundCases:
    """Fill the tables `listed`, with the rows that are cases, and `found`, with each dated case once.

    In both, a code for a person or a date is null.
    """
    view = loaded.views["cases"]
    db.rows(
        f"CREATE TABLE every_row AS SELECT person_, date_, onset_, CASE WHEN {NOT_A_CASE} THEN {Kind.not_a_case:d} "
        f"WHEN {REFUTED} THEN {Kind.refuted:d} END AS dropped FROM ({loaded.queries['cases']})"
    )
    for kind, rows in db.rows("SELECT dropped, count(*) FROM every_row WHERE dropped IS NOT NULL GROUP BY 1"):
        ledger.add("cases", DROPPED[kind], rows)
    cases = "every_row WHERE dropped IS NULL"
    shared = shared_identifiers(db, view, f"FROM {cases}", loaded.section("cases"))
    stand_ins, no_onsets = (
        stand_in_days(dict(db.rows(f"SELECT {day}, count(*) FROM {cases} AND {day} IS NOT NULL GROUP BY 1")), as_of)
        for day in ("date_", "onset_")
    )
    db.rows(
        f"CREATE VIEW listed AS SELECT CASE WHEN NOT {shared.is_code} THEN person_ END AS person, onset_, "
        f"CASE WHEN NOT {is_one_of_days('date_', stand_ins)} THEN date_ END AS day, "
        f"CASE WHEN NOT {is_one_of_days('onset_', no_onsets)} THEN onset_ END AS onset FROM {cases}"
    )
    # Blank identifiers would make one huge partition.
    db.rows(
        "CREATE TABLE found AS (SELECT person, day FROM listed WHERE person IS NOT NULL AND day IS NOT NULL "
        f"QUALIFY coalesce(day - lag(day) OVER (PARTITION BY person ORDER BY day), 9999) > {MAX_DELAY_DAYS}) "
        "UNION ALL SELECT person, day FROM listed WHERE person IS NULL AND day IS NOT NULL"
    )
    undated = dict[int | None, int](
        db.rows(
            "SELECT onset, count(*) FROM (SELECT min(onset) AS onset FROM listed ANTI JOIN found USING (person) "
            "WHERE day IS NULL AND person IS NOT NULL GROUP BY person UNION ALL SELECT onset FROM listed "
            "WHERE day IS NULL AND person IS NULL AND onset IS NOT NULL) GROUP BY 1"
        )
    )
    delays = _delays(db) if undated else []
    by_onset = {onset: cases for onset, cases in undated.items() if onset is not None and delays}
    daily = dict[int, int](db.rows("SELECT day, count(*) FROM found GROUP BY day ORDER BY day"))
    _warn_of_identifiers(db, view, shared.codes, shared.remedy, ledger)
    if shared.doubtful:
        ledger.warnings.append(
            f"records: {shared.doubtful}, which count as one person's. If it is a code for no identifier, cases a day "
            f"are too low: {shared.remedy}."
        )
    blank = db.value("SELECT count(*) FROM listed WHERE person IS NULL AND day IS NULL AND onset IS NULL")
    return FoundCases(view, daily, by_onset, sum(undated.values()) - sum(by_onset.values()), blank, delays, stand_ins)


def _delays(db: Database) -> list[float]:
    delays = db.rows(
        "SELECT day - onset, count(*) FROM listed l SEMI JOIN found f ON l.person IS NOT DISTINCT FROM f.person AND "
        f"l.day = f.day WHERE day - onset BETWEEN 0 AND {MAX_DELAY_DAYS} GROUP BY 1"
    )
    if (total := sum(cases for _, cases in delays)) < _FEWEST_DELAYS:
        return []
    days, cases = np.array(delays).T
    return list(np.bincount(days, cases) / total)


def _warn_of_identifiers(db: Database, view: View, codes: str, remedy: str, ledger: Ledger) -> None:
    rows, named = db.rows("SELECT count(*), count(person) FROM listed WHERE day IS NOT NULL")[0]
    repeats = 1 - db.value("SELECT count(person) FROM found") / named if named else 0
    outcome = "Each dated one counts as a case, but cannot be merged with a repeat test or matched to a contact."
    if repeats > MANY:
        outcome += f" Of the other rows {percent(repeats)} are repeats, so cases a day may be too high."
    if codes:
        ledger.warnings.append(f"records: {codes}, so it is taken for a code. {outcome} To confirm that, {remedy}.")
    blank = db.value("SELECT count(*) FROM every_row WHERE dropped IS NULL AND person_ IS NULL AND date_ IS NOT NULL")
    if blank > MANY * rows:
        place = first_unnamed_row(db, view)
        ledger.warnings.append(f"records: {place}: {blank:,} of {rows:,} dated rows have no identifier. {outcome}")


def cases_by_day(cases: FoundCases, usual_end: int) -> dict[int, float]:
    """With those who have only an onset shared among the days on which they may have been listed."""
    daily = {day: float(size) for day, size in cases.daily.items()}
    # They were listed by the time that the file was made, which is no earlier than their onsets.
    end = max([usual_end, *(onset for onset in cases.by_onset if onset <= usual_end + MAX_DELAY_DAYS)])
    for onset, size in sorted(cases.by_onset.items()):
        shares = floats(cases.delays[: max(end - onset + 1, 0)])
        shares = shares / shares.sum() if shares.any() else floats([1])
        for delay in np.flatnonzero(shares).tolist():
            daily[onset + delay] = daily.get(onset + delay, 0) + size * float(shares[delay])
    return dict(sorted(daily.items()))


def undated_matter(cases: FoundCases, every: dict[int, float], last_day: int) -> bool:
    """Whether they could move a figure. Those whom nothing dates may all be recent, however long the list."""

    def within(daily: Mapping[int, float], days: int) -> float:
        return sum(size for day, size in daily.items() if 0 <= last_day - day < days)

    unknown = cases.unplaced + cases.blank
    return any(within(every, days) + unknown > (1 + MANY) * within(cases.daily, days) for days in _LATEST_DAYS)


def account_for_cases(db: Database, cases: FoundCases, last_day: int, with_undated: bool, ledger: Ledger) -> None:
    """Each row's fate, and a warning if the undated cases are counted."""
    view, placed, blank = cases.view, sum(cases.by_onset.values()), cases.blank
    used, unnamed = db.rows(f"SELECT count(person), count(*) - count(person) FROM found WHERE day <= {last_day}")[0]
    rows = db.value("SELECT count(*) FROM listed")
    fates = {
        "used": used,
        "counted: no identifier, or a code for none": unnamed,
        "counted: no date, so placed by its onset": placed * with_undated,
        "counted: no date, so spread like the rest": cases.unplaced * with_undated,
        DROPPED[Kind.no_date]: (placed + cases.unplaced) * (not with_undated),
        "dropped: no identifier and no date": blank,
        "dropped: after the records' end": sum(cases.daily.values()) - used - unnamed,
    }
    for fate, count in (fates | {"merged: another row of the same person": rows - sum(fates.values())}).items():
        ledger.add("cases", fate, count)
    if cases.stand_ins:
        place = view.locate(db, "date", on_days(view, "date", is_one_of_days("code", cases.stand_ins)))
        ledger.warnings.append(
            f"records: {place}: this date is far from the others, so it is taken for a code or a slip, and read as "
            "blank. To confirm that, list it under `missing`."
        )
    if not with_undated:
        return
    undated = placed + cases.unplaced + blank
    no_date = on_days(view, "date", f"code IS NULL OR {is_one_of_days('code', cases.stand_ins)}")
    said = [f"records: {plural(undated, 'case')} with no date; see {view.locate(db, 'date', no_date)}."]
    if placed:
        said.append(f"Those with an onset ({placed:,}) are dated from it, by the other cases' time to a test.")
    if cases.unplaced:
        said.append(
            f"Those that no onset can date ({cases.unplaced:,}) are taken to be spread in time like the rest, and "
            "cases a day are scaled up to count them."
        )
    if blank:
        said.append(f"Those with no identifier either ({blank:,}) are left out.")
    if cases.unplaced or blank:
        said.append("If these are mostly the latest cases, cases a day and Rt are too low.")
    said.append(
        "If the rows are not cases, leave them out with `where`. Or give dashboard.daily_cases and dashboard.rt."
    )
    ledger.warnings.append(" ".join(said))
