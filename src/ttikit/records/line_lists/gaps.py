"""The days between two events in a programme's last weeks, as counts, with a row to look at where some are odd."""

from dataclasses import dataclass, field

import numpy as np

from ttikit.core.arrays import floats
from ttikit.inputs.stray_delays import YEAR_SLIP_DAYS, strays_in
from ttikit.records.ledger import Ledger
from ttikit.records.line_lists.codes import date_join, digest, on_days
from ttikit.records.line_lists.database import Database
from ttikit.records.line_lists.events import MAX_DELAY_DAYS
from ttikit.records.line_lists.found_cases import MANY
from ttikit.records.line_lists.views import View


@dataclass(frozen=True)
class Gaps:
    """`counts` has rows of first day, last day and how many people. `left_out` has the other people by fate."""

    file: str
    counts: list[tuple[int, int, int]]
    left_out: dict[str, int] = field(default_factory=dict)
    # The first data row with each pair of days. Finding them is slow, so this is empty if no gap is odd.
    rows: dict[tuple[int, int], int] = field(default_factory=dict)


def onset_to_test(db: Database, view: View, last_day: int, ledger: Ledger) -> Gaps:
    pairs = db.rows(
        "SELECT onset_, day, count(*) FROM ((SELECT DISTINCT person, onset_, day FROM listed JOIN found USING "
        "(person, day)) UNION ALL SELECT person, onset_, day FROM listed WHERE person IS NULL) "
        f"WHERE day <= {last_day} AND onset_ IS NOT NULL GROUP BY ALL ORDER BY ALL"
    )
    since = last_day - MAX_DELAY_DAYS
    counts = [pair for pair in pairs if pair[0] > since]
    slips = [(onset, day, size) for onset, day, size in pairs if onset <= since < day >= onset + YEAR_SLIP_DAYS]
    kept, slipped, every = (sum(size for *_, size in each) for each in (counts, slips, pairs))
    if slipped > MANY * (kept + slipped):
        latest = max(onset for onset, *_ in slips)
        early = f"{on_days(view, 'onset', f'code <= {latest}')} AND {on_days(view, 'date', f'code > {since}')}"
        ledger.warnings.append(
            f"records: {view.locate(db, 'onset', early)}: this onset is {YEAR_SLIP_DAYS} days or more before the "
            "case's date. It is taken for a code or a slip, and is left out of the time to a test. To confirm that, "
            "list it under `missing`."
        )
    left_out = {
        "dropped: far longer than the rest": slipped,
        f"dropped: an onset {MAX_DELAY_DAYS} days or more before the end": every - kept - slipped,
    }
    rows = _first_rows(db, view, f"{view.sql}_onset.code", date_join(view, "onset")) if _has_odd(counts) else {}
    return Gaps(view.file, counts, left_out, rows)


def case_to_contact(db: Database, view: View, last_day: int) -> Gaps:
    counts = db.rows(
        "SELECT day, date_, count(*) FROM linked WHERE reached AND NOT home AND day > "
        f"{last_day - MAX_DELAY_DAYS} AND day <= {last_day} GROUP BY ALL ORDER BY ALL"
    )
    join = f"JOIN found ON found.person = {digest('index_case_')}"
    return Gaps(view.file, counts, rows=_first_rows(db, view, "found.day", join) if _has_odd(counts) else {})


def _has_odd(counts: list[tuple[int, int, int]]) -> bool:
    first, last, people = floats(counts).reshape(-1, 3).T
    days = np.where(last < first, np.nan, last - first)
    return bool(people[last < first].sum() > MANY * people.sum() or np.any(strays_in(days, people, None)))


def _first_rows(db: Database, view: View, first: str, join: str) -> dict[tuple[int, int], int]:
    with view.numbered(db) as rows:
        found = db.rows(
            f"SELECT {first}, {view.sql}_date.code, min(place) FROM {rows} {date_join(view, 'date')} {join} "
            "WHERE kept GROUP BY ALL"
        )
    return {(first_day, last_day): place for first_day, last_day, place in found}
