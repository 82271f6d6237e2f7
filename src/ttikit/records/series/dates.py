"""The days that a series' date cells name: one day, a range, a day number, or a week or month."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.reading.cells.dates import DateOrder, is_date, parse_dates
from ttikit.reading.cells.values import CellError, is_missing, plain, quote
from ttikit.reading.table import Table
from ttikit.records import headings
from ttikit.records.ledger import Calendar, day_number
from ttikit.records.series.period_columns import FOR_R_DATES, R_DAY_ONE, named_spans
from ttikit.records.series.period_names import names_week
from ttikit.records.sources import Dated, Spanned

_BETWEEN = re.compile(r"\s+(?:to|through|until)\s+|\s*[-–—/]\s*", re.IGNORECASE)
_CLEARLY_BETWEEN = re.compile(r"\s+(?:to|-|–|—)\s+|\s*[–—]\s*", re.IGNORECASE)
_WEEK_OF = re.compile(
    r"(?:(?P<ending>week[ -]end(?:ing|ed)?|week to|w/e)|week (?:commencing|beginning|starting|of)|w/[cb])"
    r":? ?(?P<day>.+)",
    re.IGNORECASE,
)
# As DHIS2 names them: Week 10 2031-03-03 - 2031-03-09.
_LABELLED_RANGE = re.compile(
    r"(?:\d{4}[- ]?)?(?:bi-?|epi ?)?(?:week|wk|w) ?\d\d?[\s:,(-]+(?P<range>.+?)\)?", re.IGNORECASE
)
# The middle of a window may be a half day.
_COUNTED = re.compile(r"(?:(?P<day>day|d|t)|(?P<week>week|wk|w))?[ _]?(?P<number>-?\d{1,5})(?:[.,](?:5|0{1,2}))?")
_FIVE_DIGITS = re.compile(r"[12]\d{4}(?:\.0+)?")
# Nobody counts an outbreak's days or weeks so far.
_LONG_COUNT = 10_000


def names_days(cell: str) -> bool:
    return names_week(cell) or all(map(is_date, _ends(cell)))


def row_dates(name: str, table: Table, source: Dated, calendar: Calendar) -> tuple[Floats, Floats, str]:
    """Each row's date, its last day if the file gives one, and the reading in words if they are not plain dates."""
    end = source.end if isinstance(source, Spanned) else None
    if first_day := source.first_day or _origin_of_r(table, source, calendar):
        first, last, reading = _counted_days(table, source.date, first_day)
    elif spans := named_spans(table, source, calendar):
        first, last = np.array([span[:2] if span else (np.nan, np.nan) for span in spans], float).T
        reading = " and ".join(dict.fromkeys(span.kind for span in spans if span))
    else:
        _refuse_day_numbers(table, source.date)
        (first, last), reading = _days(table, source.date, source.date_order), ""
    if source.months and np.isnan(last).all():
        (first, last), reading = _whole_months(first), "calendar months"
    if "weeks" in source.model_fields_set and "weeks" not in reading:
        raise InputError(f"column '{source.date}' holds no week numbers such as 2021-W09.", f"{name}.weeks")
    if source.months and "months" not in reading:
        raise InputError(f"does not fit column '{source.date}', so leave it out.", f"{name}.months")
    if isinstance(source, Spanned) and not np.isnan(last).all():
        if "weeks" in reading:
            if end or source.days not in (None, np.nanmax(last - first) + 1):
                raise InputError("its dates are weeks, so leave out `end` and `days`.", name)
        elif end or source.days or source._changed("dated"):
            raise InputError(f"its dates are {reading or 'ranges'}, so leave out `end`, `days` and `dated`.", name)
    if end:
        last = (_counted_days(table, end, first_day) if first_day else _days(table, end, source.date_order))[0]
    for index in np.flatnonzero(last < first)[:1]:
        raise table.error(index, source.date, "this row ends before it starts.")
    return first, last, reading


def _whole_months(days: Floats) -> tuple[Floats, Floats]:
    months = np.nan_to_num(days).astype(np.int64).astype("M8[D]").astype("M8[M]")
    first, after = (np.where(np.isnan(days), np.nan, m.astype("M8[D]").astype(np.int64)) for m in (months, months + 1))
    return first, after - 1


def _counted(cell: str) -> re.Match[str] | None:
    return _COUNTED.fullmatch(plain(cell).lower())


def _origin_of_r(table: Table, source: Dated, calendar: Calendar) -> str | None:
    """R writes a date that has lost its class as days since 1970."""
    cells = [cell for cell in set(table.peek(source.date)) if not is_missing(cell)]
    if source.year or not all(_FIVE_DIGITS.fullmatch(cell) for cell in cells):
        return None
    # 20253 may also be a week or a month of 2025.
    years = set(calendar.starts.astype("M8[Y]").astype(str))
    if all(cell[:4] in years and cell[4] != "0" for cell in cells):
        return None
    days = np.array([cell[:5] for cell in cells], float)
    if not calendar.reaches(days, days, getattr(source, "lag", 0)).any():
        return None
    table.remarks.append("its numbers taken as days since 1970, as R writes dates")
    return R_DAY_ONE


def _refuse_day_numbers(table: Table, column: str) -> None:
    cells = table.cells(column).tolist()
    distinct = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    if not distinct or is_date(distinct[0]):
        return
    numbers = [int(match["number"]) for match in map(_counted, distinct) if match]
    if 2 * len(numbers) > len(distinct) and not all(1900 <= number < 2100 for number in numbers):
        zero = " The file has a day 0, which is the day before that." * (0 in numbers)
        zero += f" {FOR_R_DATES}" * (min(numbers) >= _LONG_COUNT)
        reason = f"these are day numbers, not dates. Give the date of day 1, as in first_day = 2021-03-01.{zero}"
        raise table.error(cells.index(distinct[0]), column, reason)


def _counted_days(table: Table, column: str, first_day: str) -> tuple[Floats, Floats, str]:
    """Days that are numbered from `first_day`, or weeks if the column says so."""

    def parse(cells: list[str]) -> list[tuple[float, bool]]:
        found = []
        for cell in cells:
            match = _counted(cell)
            if not match and not is_missing(cell):
                raise CellError(cell, f"{quote(cell)} is not a day number. `first_day` is only for a column of those.")
            may_be_week = match and counts_weeks and not match["day"] and int(match["number"]) < _LONG_COUNT
            weekly = bool(match and (match["week"] or may_be_week))
            found.append((float(match["number"]) if match else np.nan, weekly))
        return found

    counts_weeks = headings.says_week(column) and not headings.says_day(column)
    numbers, weekly = np.array(table.parse(column, parse), float).reshape(-1, 2).T
    if headings.says_month(column) and not (numbers >= _LONG_COUNT).any():
        raise InputError(f"{table.name}: column '{column}' holds months, so give `year` and not `first_day`.")
    start = day_number(date.fromisoformat(first_day))
    if weekly.any():
        first = start + 7 * (numbers - 1)
        return first, first + 6, f"numbered weeks, with week 1 from {first_day}"
    zero = f" and day 0 on {np.datetime64(start - 1, 'D')}" * bool((numbers == 0).any())
    return start + numbers - 1, np.full(len(table), np.nan), f"day numbers, with day 1 on {first_day}{zero}"


def _ends(cell: str) -> list[str]:
    """A date, or the two ends of a range. A dash may also stand inside a date."""
    if is_date(cell):
        return [cell]
    if week := _WEEK_OF.fullmatch(cell):
        return [week["day"]]
    labelled = _LABELLED_RANGE.fullmatch(" ".join(cell[:100].split()))
    if labelled and len(ends := _ends(labelled["range"])) == 2:
        return ends
    for mark in _BETWEEN.finditer(cell[:100]):
        first, last = cell[: mark.start()], cell[mark.end() :]
        if is_date(first) and is_date(last):
            return [first, last]
    return _CLEARLY_BETWEEN.split(cell[:100], maxsplit=1)


def _days(table: Table, column: str, order: DateOrder | None) -> tuple[Floats, Floats]:
    def parse(cells: list[str], order: DateOrder | None, evidence: Sequence[str] = ()) -> list[tuple[float, float]]:
        parts = {cell: [] if is_missing(cell) else _ends(cell) for cell in (*cells, *evidence)}
        flat = [part for ends in parts.values() for part in ends]
        try:
            days = dict(zip(flat, parse_dates(flat, order), strict=True))
        except CellError as error:
            cell = next((cell for cell in cells if error.value in parts[cell]), cells[0])
            raise type(error)(cell, error.reason) from None
        numbers = {text: np.nan if day is None else float(day_number(day)) for text, day in days.items()}
        spans = []
        for cell in cells:
            first, last, *_ = [*(numbers[part] for part in parts[cell]), np.nan, np.nan]
            if week := _WEEK_OF.fullmatch(cell):
                first, last = (first - 6, first) if week["ending"] else (first, first + 6)
            spans.append((first, last))
        return spans

    try:
        spans = table.parse_in_order(column, parse, order)
    except InputError:
        if table.whole is None:
            raise
        # Rows left out by `where` may settle whether the day comes first.
        others = [cell for cell in set(table.whole.peek(column)) if all(map(is_date, _ends(cell)))]
        spans = table.parse(column, lambda cells: parse(cells, order, others))
    first, last = np.array(spans).reshape(-1, 2).T
    return first, last
