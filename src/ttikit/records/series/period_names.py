"""The days of a week, month or quarter, from its name: `2031-W09`, `2031SunW10`, `February 2031`, `2031Q1`."""

import re
from datetime import date, timedelta
from typing import Literal, NamedTuple, TypeAlias

from ttikit.reading.cells.dates import is_date, parse_dates
from ttikit.reading.cells.values import CellError, plain, quote
from ttikit.records.ledger import day_number

Unit: TypeAlias = Literal["week", "month"]

_YEAR, _NUMBER, _MARK = r"(?P<year>(?:19|20)\d\d)", r"(?P<number>\d\d?)", r"(?:week|wk|kw|w)[ .]*"
_GAP, _NAME = r"[-/_.,' ]*", r"(?P<name>[a-z]{3,9})"
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FIRST_WEEKDAY = {"iso": 0, "mmwr": 6}
_WEEK_KINDS = {0: "ISO weeks, from Monday", 6: "MMWR weeks, from Sunday"}
# DHIS2 writes 2031WedW10 for a week from Wednesday, and 2031BiW5 for ISO weeks 9 and 10.
_VARIANT = rf"(?P<variant>{'|'.join(_WEEKDAYS)}|bi)?-?"
_WEEKS = (
    re.compile(rf"{_YEAR}[-/_, ]*{_VARIANT}{_MARK}{_NUMBER}"),
    re.compile(rf"{_VARIANT}{_MARK}{_NUMBER}[-/_, ]+{_YEAR}"),
)
# Parts of a year that are known by a letter: how many months each has, and what they are called.
_PARTS = {
    "m": (1, "calendar months"),
    "b": (2, "pairs of months"),
    "q": (3, "calendar quarters"),
    "s": (6, "half years"),
}
_NUMBERED_PARTS = (
    re.compile(rf"{_YEAR}{_GAP}(?P<part>[mqs]){_NUMBER}"),
    re.compile(rf"(?P<part>[mq]){_NUMBER}[-/_, ]+{_YEAR}"),
    re.compile(rf"{_YEAR}{_NUMBER}(?P<part>b)"),
)
_NAMED_MONTHS = (re.compile(rf"{_NAME}{_GAP}{_YEAR}"), re.compile(rf"{_YEAR}{_GAP}{_NAME}"))
_MONTH_TO_MONTH = re.compile(rf"{_NAME}{_GAP}{_YEAR}? ?(?:-|to) ?(?P<last>[a-z]{{3,9}}{_GAP}\d{{4}})")
_SHORT_YEARS = (re.compile(rf"{_NAME}{_GAP}(?P<year>\d\d)"), re.compile(rf"(?P<year>\d\d){_GAP}{_NAME}"))
_BARE = (
    re.compile(rf"{_YEAR}[-/_ ]?{_NUMBER}"),
    re.compile(rf"{_NUMBER}[-/_. ]{_YEAR}"),
    # A spreadsheet would save October, 2031.10, as 2031.1.
    re.compile(rf"{_YEAR}\.(?P<number>\d\d)"),
)
_WEEK_ALONE = re.compile(rf"(?P<mark>{_MARK})?{_NUMBER}")


class Span(NamedTuple):
    """Both days are included. `kind` says in words what such spans are."""

    first: int
    last: int
    kind: str


def _text(cell: str) -> str:
    return " ".join(plain(cell).lower().removesuffix(".0").split())


def _match(patterns: tuple[re.Pattern[str], ...], cell: str) -> re.Match[str] | None:
    text = _text(cell)
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def month_number(name: str) -> int | None:
    first = f"1 {name} 2000"
    day = parse_dates([first])[0] if name.rstrip(".").isalpha() and is_date(first) else None
    return day.month if day else None


def bare_numbers(cell: str) -> tuple[int, int] | None:
    """The year and number of `203110` or `2031-10`, which could be a week or a month."""
    match = _match(_BARE, cell)
    return (int(match["year"]), int(match["number"])) if match else None


def has_short_year(cell: str) -> bool:
    """`Mar-21` could be a month, or a day with no year."""
    match = _match(_SHORT_YEARS, cell)
    return bool(match and month_number(match["name"]))


def lacks_year(cell: str, unit: Unit | None = None) -> Unit | None:
    """Whether `W9`, `February` or `Q1` counts weeks or months. A plain number is a `unit`."""
    if match := _WEEK_ALONE.fullmatch(_text(cell)):
        return "week" if match["mark"] else unit
    return "month" if month_number(_text(cell)) or re.fullmatch(r"[mq]\d\d?", _text(cell)) else None


def with_year(cell: str, year: int, quarter: bool) -> str:
    text = _text(cell)
    return f"{year}-{'q' * (quarter and text.isdigit())}{text}"


def are_financial_years(cells: set[str]) -> bool:
    """A series of months would not always have the same one."""
    months = [re.fullmatch(r"\d{4}(april|july|oct|nov)", _text(cell)) for cell in cells]
    return all(months) and len({month[1] for month in months if month}) == 1


def names_week(cell: str) -> bool:
    return bool(_match(_WEEKS, cell))


def span_of(cell: str, unit: Unit | None = None, weeks: str | None = None) -> Span | None:
    """None if the cell names no such period. `unit` says what an unclear name is, and `weeks` how they are numbered."""
    if match := _match(_WEEKS, cell):
        return _week(cell, int(match["year"]), int(match["number"]), weeks, match["variant"])
    if unit and (bare := bare_numbers(cell)):
        return _week(cell, *bare, weeks) if unit == "week" else _part(cell, *bare)
    if match := _match(_NUMBERED_PARTS, cell):
        return _part(cell, int(match["year"]), int(match["number"]), match["part"])
    match = _match((*_NAMED_MONTHS, *(_SHORT_YEARS if unit == "month" else ())), cell)
    if match and (month := month_number(match["name"])):
        year = int(match["year"])
        return _part(cell, year if year > 99 else year + (2000 if year < 69 else 1900), month)
    match = _match((_MONTH_TO_MONTH,), cell)
    if match and (month := month_number(match["name"])) and (last := span_of(match["last"])):
        ending = date(1970, 1, 1) + timedelta(last.last)
        first = _part(cell, int(match["year"] or ending.year - (month > ending.month)), month)
        return Span(first.first, last.last, "runs of whole months") if first.first < last.last else None
    return None


def _part(cell: str, year: int, number: int, part: str = "m") -> Span:
    months, kind = _PARTS[part]
    if not 1 <= number <= 12 // months:
        raise CellError(cell, f"{quote(cell)} is not one of a year's {12 // months} {kind}.")
    first, after = (day_number(date(year + n // 12, n % 12 + 1, 1)) for n in ((number - 1) * months, number * months))
    return Span(first, after - 1, kind)


def _week(cell: str, year: int, number: int, weeks: str | None, variant: str | None = None) -> Span:
    stated = _FIRST_WEEKDAY[weeks or "iso"]
    weekday = stated if not variant else 0 if variant == "bi" else _WEEKDAYS.index(variant)
    if weeks and weekday != stated:
        raise CellError(cell, f"{quote(cell)} starts on a {_DAY_NAMES[weekday]}, so leave out `weeks`.")
    days = 14 if variant == "bi" else 7
    first, next_year = _first_week(year, weekday) + days * (number - 1), _first_week(year + 1, weekday)
    if not number or first >= next_year:
        if variant:
            raise CellError(cell, f"{quote(cell)} is not in {year}.")
        raise CellError(cell, f'{year} has no {(weeks or "iso").upper()} week {number}. Is `weeks` "iso" or "mmwr"?')
    kind = "pairs of ISO weeks" if variant == "bi" else _WEEK_KINDS.get(weekday, f"weeks from {_DAY_NAMES[weekday]}")
    # Week 53 has no other to pair with.
    return Span(first, min(first + days, next_year) - 1, kind)


def _first_week(year: int, weekday: int) -> int:
    """Whichever day weeks start on, week 1 holds 4 January."""
    fourth = date(year, 1, 4)
    return day_number(fourth - timedelta(days=(fourth.weekday() - weekday) % 7))
