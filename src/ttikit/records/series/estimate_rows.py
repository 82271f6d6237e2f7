"""The rows of a model's output that are not wanted: forecasts, and quantities other than R."""

import json
import re

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Bools
from ttikit.core.errors import InputError
from ttikit.core.wording import plural
from ttikit.reading.cells.values import CellError, parse_flags, quote
from ttikit.reading.layout.structure import match_key, normalise
from ttikit.reading.table import Table
from ttikit.records.ledger import Ledger
from ttikit.records.series.rt_columns import speaks_of_r
from ttikit.records.sources import Dated

AS_FORECASTS = "in the periods as forecasts"
OF_R = ("r", "series.rt_observed")

_FORECASTING = r"(?:forecast(?:s|ed)?|project(?:ed|ions?)|predict(?:ed|ions?))"
_FORECAST = re.compile(rf"(?:is)?{_FORECASTING}")
# `7-day forecast` marks a row, but `Forecast Hub` only says where it came from.
_HORIZON = r"(?:\d|one|two|three|four|seven|days?|d|weeks?|wk|months?|ahead|short|medium|long|term|model|value|rt?)*"
_FORECAST_CELL = re.compile(rf"(?:is)?{_HORIZON}{_FORECASTING}{_HORIZON}")
# A column that gives each row's type may word it in any way.
_TYPE_COLUMNS = frozenset({"type", "kind", "status"})
_FORECAST_TYPE = re.compile(rf"(?!no|pre(?!dict)).*{_FORECASTING}.*")
_NOT_R = re.compile(r"growth|doubling|halving|case|infection|incidence|prevalence|death|admission|hospital|report")
_R = re.compile(r"r[te]?|reff(?:ective)?|(?:effective)?reproductionnumber")
_QUANTITY_COLUMNS = ("variable", "parameter", "measure", "metric", "quantity", "indicator")


def unwanted_rows(name: str, table: Table, source: Dated, in_periods: Bools, ledger: Ledger) -> NDArray[np.object_]:
    """Each row's fate, or nothing for a row that stays. A column that `where` tests is left to the user."""
    fates = np.full(len(table), "", dtype=object)
    tested = set(map(match_key, source.where or ()))
    column = table.find(*_QUANTITY_COLUMNS) if name in OF_R else None
    if column and match_key(column) not in tested:
        is_r = _matching(table.peek(column), _R)
        if is_r.any() and not is_r.all():
            fates[~is_r] = "dropped: not R"
            table.remarks.append(f"only the rows where '{column}' is {table.cells(column)[is_r][0]}")
        elif not is_r.any():
            _refuse_other_quantities(name, table, source, column)
    for at, header in enumerate(table.headers):
        forecasts = _forecasts(header, table.peek(at)) & (fates == "")
        if not header or not forecasts.any():
            continue
        used = match_key(header) in tested or forecasts.sum() == (fates == "").sum()
        if not used:
            fates[forecasts] = "dropped: forecast"
            table.used.add(at)
            table.remarks.append(f"{plural(int(forecasts.sum()), 'row')} left out as forecasts")
        if (rows := table.rows[forecasts & in_periods]).size:
            kinds = list(dict.fromkeys(table.peek(at)))[:10]
            kept = f"where = {{ {json.dumps(header)} = {json.dumps(kinds, ensure_ascii=False)} }}"
            outcome = (
                "They are used, but are not measurements." if used else f"They are left out; to use them, set {kept}."
            )
            ledger.warnings.append(
                f"{name}: column {quote(header)} of {table.name} marks {plural(len(rows), 'row')} "
                f"{AS_FORECASTS}, from row {rows[0]}. {outcome}"
            )
    return fates


def _refuse_other_quantities(name: str, table: Table, source: Dated, column: str) -> None:
    """Beside a column that is named as R, `cases` only says what R was estimated from."""
    named = [given for key in ("value", "lower") if isinstance(given := getattr(source, key, None), str)]
    held = list(dict.fromkeys(filter(None, table.peek(column))))
    is_other = held and all(_NOT_R.search(each.lower()) for each in held)
    if is_other and not any(map(speaks_of_r, held + (named or table.headers))):
        raise InputError(
            f"{table.name} has no rows for R: column '{column}' holds only {', '.join(map(quote, held[:5]))}. Give the "
            "file with R. If these rows do hold it, keep them with `where` on that column.",
            name,
        )


def _matching(cells: NDArray[np.object_], pattern: re.Pattern[str]) -> Bools:
    # Most cells are numbers or dates, and are passed over quickly.
    words = (cell for cell in set(cells) if cell[:1].isalpha() or not cell[-1:].isdigit())
    found = {cell for cell in words if pattern.fullmatch(match_key(cell))}
    return np.array([cell in found for cell in cells], bool) if found else np.zeros(len(cells), bool)


def _forecasts(header: str, cells: NDArray[np.object_]) -> Bools:
    """A column may say `forecast` in its cells, as EpiNow2's `type` does, or be called so and say yes or no."""
    if _FORECAST.fullmatch(match_key(header)):
        try:
            return np.array([flag is True for flag in parse_flags(cells.tolist())], bool)
        except CellError:
            pass
    gives_type = not _TYPE_COLUMNS.isdisjoint(normalise(header).split("_"))
    return _matching(cells, _FORECAST_TYPE if gives_type else _FORECAST_CELL)
