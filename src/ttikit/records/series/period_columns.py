"""A series' column of weeks or months, and which of the two it holds where its cells could be either."""

import numpy as np

from ttikit.core.errors import InputError
from ttikit.reading.cells.values import CellError, is_missing, quote
from ttikit.reading.table import Table
from ttikit.records import headings
from ttikit.records.ledger import Calendar
from ttikit.records.series import period_names as names
from ttikit.records.series.period_names import Span, Unit
from ttikit.records.sources import Dated

R_DAY_ONE = "1970-01-02"
FOR_R_DATES = f"For R's integer dates, whose day 0 is 1970-01-01, set first_day = {R_DAY_ONE}."

_YEAR_COLUMNS = ("year", "iso_year", "mmwr_year", "epi_year", "jahr", "année", "año", "ano")
_LONGEST_MONTH = 31


def year_column(table: Table, source: Dated) -> str | None:
    return source.year or table.find(*_YEAR_COLUMNS)


def named_spans(table: Table, source: Dated, calendar: Calendar) -> list[Span | None] | None:
    """Each row's span, if the column names weeks, months or the like."""
    cells = ["" if is_missing(cell) else cell for cell in table.cells(source.date)]
    sample, unit = next(filter(None, cells), ""), stated_unit(source)
    if not source.months and sample and names.are_financial_years(set(filter(None, cells))):
        reason = f"{quote(sample)} is DHIS2's name for a financial year. If it is one month, set months = true."
        raise table.error(cells.index(sample), source.date, reason)
    weeks = source.weeks if "weeks" in source.model_fields_set or source.weeks != "iso" else None
    texts, quarters = cells, unit == "month" and not source.months and headings.says_quarter(source.date)
    if source.year or names.lacks_year(sample, unit):
        unit = names.lacks_year(sample, unit) or unit or "week"
        if (column := year_column(table, source)) is None:
            what = "a week number" if unit == "week" else "a month"
            reason = f"{quote(sample)} is {what}. Name the column with its year as `year`."
            raise table.error(cells.index(sample), source.date, reason)
        years = table.numbers(column, missing_ok=True, minimum=1900, maximum=2099)
        texts = [
            names.with_year(cell, int(year), quarters) if year > 0 and names.lacks_year(cell, unit) else ""
            for cell, year in zip(cells, years, strict=True)
        ]
    elif quarters:
        # 2031-2 would pass for February.
        unit = None
    elif unit is None and (names.bare_numbers(sample) or names.has_short_year(sample)):
        unit = _evident_unit(table, source, calendar, sample)
    spans: dict[str, Span | None] = {"": None}
    for index, (cell, text) in enumerate(zip(cells, texts, strict=True)):
        try:
            if text not in spans:
                spans[text] = names.span_of(text, unit, weeks)
        except CellError as error:
            raise table.error(index, source.date, error.reason) from None
        if cell and spans[text] is None:
            if cell == sample and texts is cells:
                return None
            weekly = unit == "week" or names.names_week(sample)
            wanted = "a week with a year, such as 2021-W09" if weekly else "a month with a year, such as 2021-03"
            raise table.error(index, source.date, f"{quote(cell)} is not {wanted}.")
    return [spans[text] for text in texts] if sample else None


def stated_unit(source: Dated) -> Unit | None:
    if source.months or "weeks" in source.model_fields_set:
        return "month" if source.months else "week"
    if headings.says_week(source.date):
        return "week"
    return "month" if headings.says_month(source.date) or headings.says_quarter(source.date) else None


def _evident_unit(table: Table, source: Dated, calendar: Calendar, sample: str) -> Unit | None:
    """By the column's values, rows left out by `where` included, or else by which reading reaches the periods."""
    cells = set((table.whole or table).peek(source.date))

    def unclear(other: str, way_out: str) -> InputError:
        reason = f"{quote(sample)} could be a month or {other}. For months, set months = true; {way_out}."
        reason += f" {FOR_R_DATES}" * (sample.isdigit() and len(sample) == 5)
        return table.error(list(table.peek(source.date)).index(sample), source.date, reason)

    if names.has_short_year(sample):
        starts = sorted({span.first for span in _readable(cells, "month")})
        if starts[1:] and np.median(np.diff(starts)) <= _LONGEST_MONTH:
            return "month"
        raise unclear("a day with no year", "days need their year")
    pairs = set(filter(None, map(names.bare_numbers, cells)))
    if all(number == (year + 1) % 100 for year, number in pairs) and len(pairs) > 1:
        # 2020-21 and 2021-22 are seasons.
        return None
    # One number above 12 may be a slip in a month.
    high = sum(number > 12 for _, number in pairs)
    if high > 1 or high == len(pairs):
        return "week"
    if not high and any(number == 12 and (year + 1, 1) in pairs for year, number in pairs):
        return "month"
    units: tuple[Unit, ...] = ("week", "month")
    days = {unit: np.array([span[:2] for span in _readable(cells, unit)], float).reshape(-1, 2).T for unit in units}
    reaching = [
        unit for unit, (first, last) in days.items() if calendar.reaches(first, last, getattr(source, "lag", 0)).any()
    ]
    if len(reaching) != 1:
        raise unclear("a week", 'for weeks, weeks = "iso" or "mmwr"')
    table.remarks.append(f"{quote(sample)} taken as a {reaching[0]}, since only then does the file reach the periods")
    return reaching[0]


def _readable(cells: set[str], unit: Unit) -> list[Span]:
    spans = []
    for cell in cells:
        try:
            spans.append(names.span_of(cell, unit))
        except CellError:
            continue
    return [span for span in spans if span]
