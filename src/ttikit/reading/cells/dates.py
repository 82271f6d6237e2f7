"""Cells to dates. Day or month first is decided for a whole column, never value by value."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Literal, TypeAlias

from ttikit.reading.cells.values import CellError, is_missing, is_number, is_unknown, plain, quote

DateOrder: TypeAlias = Literal["day-first", "month-first"]

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for spelling in (name, name[:3], name[:4])
}
_TIME = re.compile(
    r"(?:t|,? )(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)? ?(?P<half>[ap]m)? ?"
    r"(?P<zone>(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?::?\d\d)?)?)$"
)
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


class UnclearOrderError(CellError):
    """The column fits more than one order, but the rest of its file may not."""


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


def clock_of(cell: str) -> tuple[float, float]:
    """The share of its day gone by as the clock showed it, and the clock's days ahead of UTC. NaN if not given."""
    text = " ".join(plain(cell).lower().split())
    if not (clock := _TIME.search(text)):
        serial = re.fullmatch(r"[1-7]\d{4}[.,](\d+)", text)
        return float(f"0.{serial[1]}") if serial else math.nan, math.nan
    hour = int(clock["hour"]) % 12 + 12 * (clock["half"] == "pm") if clock["half"] else int(clock["hour"])
    ahead = (int(clock["hours"] or 0) + int(clock["minutes"] or 0) / 60) * (-1 if clock["sign"] == "-" else 1)
    hours = hour + int(clock["minute"]) / 60 + int(clock["second"] or 0) / 3600
    return hours / 24, ahead / 24 if clock["zone"] else math.nan


def is_date(cell: str) -> bool:
    return any(_readings(cell))


def is_written_date(cell: str) -> bool:
    """A date on its face, and not a number that could pass for a serial."""
    return is_date(cell) and not is_number(cell)


def orders_proved(values: Iterable[str]) -> set[DateOrder]:
    """13/05/2021 proves day first, and 03/05/2021 nothing. Nor does 21-05-03, whose year may be first."""
    readings = (_readings(value) for value in values)
    proofs = (day for day, month, year in readings if bool(day) != bool(month) and not year)
    return {"day-first" if day else "month-first" for day in proofs}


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
                kind = CellError if 2 in fitting else UnclearOrderError
                raise kind(
                    value,
                    f"{quote(value)} could be {' or '.join(options)}, and no other date settles it. "
                    'Set date_order to "day-first" or "month-first", or write dates as 2021-03-31.',
                )
    return [readings[value][chosen] if value in readings else None for value in values]
