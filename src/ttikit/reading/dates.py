"""Cells to dates. Day or month first is decided for a whole column, never value by value."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ttikit.reading.values import CellError, is_missing, is_unknown, plain, quote

DateOrder: TypeAlias = Literal["day-first", "month-first"]

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for spelling in (name, name[:3], name[:4])
}
_TIME = re.compile(r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d:?\d*)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. 年] ?(\d\d?)[-/. 月] ?(\d\d?)[.日]?|(\d{4})(\d\d)(\d\d)(?:\.0)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY, _NAME, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})", r"(?P<y>\d{4}|\d\d)"
_NAMED = (
    re.compile(rf"{_DAY}[-/. ]*{_NAME}[-/., ]*{_YEAR}"),
    re.compile(rf"{_NAME}[-/. ]*{_DAY}[-/., ]+{_YEAR}"),
    re.compile(rf"(?P<y>\d{{4}})[-/. ]*{_NAME}[-/. ]*{_DAY}"),
)
# Five digits cover 1927 to 2119, and keep small counts and bare years from passing as dates.
_SERIAL = re.compile(r"([1-7]\d{4})(?:[.,]\d+)?")
_SERIAL_ZERO = date(1899, 12, 30)


def _date(year: str, month: str | int, day: str) -> date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _readings(value: str) -> tuple[date | None, date | None, date | None]:
    """The value read day first, month first and year first; all the same if it has only one reading."""
    text = _WEEKDAY.sub("", _TIME.sub("", " ".join(plain(value).lower().split())))
    text = re.sub(r" ?([-/.]) ?(?=\d)", r"\1", text) if re.search(r" [-/.]", text) else text
    if match := _YEAR_LAST.fullmatch(text):
        a, mark, b, year = match.groups()
        short_iso = _date(a, b, year) if mark == "-" and len(a) == len(year) == 2 else None
        return _date(year, b, a), _date(year, a, b), short_iso
    day = None
    if match := _YEAR_FIRST.fullmatch(text):
        day = _date(*filter(None, match.groups()))
    elif match := _SERIAL.fullmatch(text):
        day = _SERIAL_ZERO + timedelta(days=int(match[1]))
    elif match := next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED)), None):
        day = _date(match["y"], _MONTHS.get(match["m"], 0), match["d"])
    return day, day, day


def time_of_day(cell: str) -> float | None:
    """The share of its day gone by, as the clock showed it; None for a bare date."""
    text = " ".join(plain(cell).lower().split())
    if clock := re.search(r"(?:t| )(\d{1,2}):(\d\d)(?::(\d\d))?[\d.,]* ?([ap]m)?", text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        return (hour + int(clock[2]) / 60 + int(clock[3] or 0) / 3600) / 24
    serial = re.fullmatch(r"[1-7]\d{4}[.,](\d+)", text)
    return float(f"0.{serial[1]}") if serial else None


def iso_moments(cells: Sequence[str]) -> NDArray[np.datetime64] | None:
    """A quick way for a column of blanks and 2021-03-31, with or without 14:05:09, whose cells may all differ."""
    pattern = np.frombuffer(b"0000-00-00T00:00:00", np.uint8)
    lengths = set(map(len, cells))
    if not lengths <= {0, 10, 16, 19} or len(lengths - {0}) != 1:
        return None
    width = max(lengths)
    try:
        text = np.array(cells, dtype=f"S{width}")
        marks = text.view(np.uint8).reshape(-1, width)[text != b""]
        marks[:, 10:11][marks[:, 10:11] == ord(" ")] = ord("T")
        # Unsigned, so whatever is below the pattern's mark wraps round to above it.
        if (marks - pattern[:width] > np.where(pattern == ord("0"), 9, 0).astype(np.uint8)[:width]).any():
            return None
        moments = np.array(cells, dtype="datetime64[s]")
    except ValueError:
        return None
    return None if (moments < np.datetime64("0001-01-01")).any() else moments


def is_date(cell: str) -> bool:
    return any(_readings(cell))


def parse_dates(values: Sequence[str], order: DateOrder | None = None) -> list[date | None]:
    """One column's dates, None where missing. A time of day is dropped."""
    readings = {value: _readings(value) for value in values if not is_missing(value) and not is_unknown(value)}
    for value, days in readings.items():
        if not any(days[:2]):
            raise CellError(
                value,
                f"{quote(value)} is not a date, such as 2021-03-31 or 31/03/2021. If it means unknown, list it under "
                "`missing`.",
            )
    misfits = [next((v for v, days in readings.items() if days[i] is None), None) for i in range(3)]
    if order is not None:
        chosen = ("day-first", "month-first").index(order)
        if misfit := misfits[chosen]:
            raise CellError(misfit, f"{quote(misfit)} is not a {order} date. Check date_order.")
    elif misfits[0] and misfits[1]:
        raise CellError(
            misfits[0],
            f"{quote(misfits[0])} is month-first but {quote(misfits[1])} is day-first. Use one throughout.",
        )
    else:
        fitting = [i for i in range(3) if misfits[i] is None]
        chosen = fitting[0]
        for value, days in readings.items():
            if len(options := sorted({f"{days[i]:%d %B %Y}" for i in fitting})) > 1:
                raise CellError(
                    value,
                    f"{quote(value)} could be {' or '.join(options)}, and no other date settles it. "
                    'Set date_order to "day-first" or "month-first", or write dates as 2021-03-31.',
                )
    return [readings[value][chosen] if value in readings else None for value in values]
