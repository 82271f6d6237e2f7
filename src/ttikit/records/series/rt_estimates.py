"""R in each period, and its range, from a file of estimates."""

from dataclasses import dataclass, replace

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.records.columns import MAXIMUM
from ttikit.records.ledger import Ledger
from ttikit.records.series.dated_series import Binned, Rows
from ttikit.records.series.rt_columns import central_columns, range_columns, range_level
from ttikit.records.sources import Ranges

_MOST = MAXIMUM["rt_observed"]
# Rounding, or a mean beside a narrow range, may put a few values outside it.
_MOST_OUTSIDE = 0.1


@dataclass(frozen=True)
class Rt:
    """`bounds` are the lower and the upper, if there are any. `level` is their range's, if the columns' names say."""

    central: Binned
    bounds: list[Binned]
    level: float | None


def read_rt(rows: Rows, source: Ranges) -> Rt:
    table = rows.table
    column = source.value if isinstance(source.value, str) else None
    pair = (source.lower, source.upper) if source.lower and source.upper else None
    if pair is None:
        column = column or next(iter(central_columns(table.headers, None)), None)
        if column is None:
            reason = f"{table.name} has no median or mean of R. Name its column as `value`, or `lower` and `upper`."
            raise InputError(reason, rows.name)
        pair = range_columns(table.headers, table.header(column))
        if pair and not _lies_within(*(_trial(rows, each) for each in (column, *pair))):
            pair = None
    lower, upper = (rows.numbers(each, _MOST) for each in pair) if pair else np.full((2, len(table)), np.nan)
    if pair and (lower > upper).any():
        raise table.error(int(np.argmax(lower > upper)), pair[0], "the lower bound is above the upper.")
    if pair and column is None and source.value is None:
        columns = central_columns(table.headers, table.header(pair[0]))
        column = next((each for each in columns if _lies_within(_trial(rows, each), lower, upper)), None)
        if columns and column is None:
            table.remarks.append(f"'{columns[0]}' not taken as R, since it is not all numbers within the range")

    values, said = (lower + upper) / 2, "the midpoint of each range"
    if column:
        central, said = rows.numbers(column, _MOST), f"column '{column}'"
        for index in np.flatnonzero((central < lower) | (central > upper))[:1]:
            rows.ledger.warnings.append(str(table.error(index, column, "this R lies outside its range.")))
        if not source.value and (np.isnan(central) & ~np.isnan(values)).any():
            central = np.where(np.isnan(central), values, central)
            said += ", or the midpoint of the range where that is blank"
        values = central
    choice = " Set r.value to take another column." * bool(column and not source.value)
    rows.ledger.notes.append(f"rt_observed is {said}, averaged over the period's days.{choice}")
    binned = rows.gather("level", values)[0]
    ranged = ~np.isnan(values + lower + upper)
    if not (pair and any(ranged[each].any() for each in rows.file.by_region.values())):
        return Rt(binned, [], None)
    # The rows have been accounted for, with the central values.
    unrecorded = replace(rows, ledger=Ledger(regions=rows.ledger.regions))
    return Rt(binned, unrecorded.gather("level", lower, upper, values)[:2], range_level(*pair))


def _trial(rows: Rows, column: str) -> Floats:
    """A column that the user did not name may hold anything, and does not yet count as used."""
    try:
        return replace(rows.table, used=set()).numbers(column, missing_ok=True, maximum=_MOST)
    except InputError:
        return np.full(len(rows.table), np.nan)


def _lies_within(central: Floats, lower: Floats, upper: Floats) -> bool:
    known = (~np.isnan(central + lower + upper)).sum()
    outside = ((central < lower) | (central > upper)).sum()
    return bool(known and outside <= _MOST_OUTSIDE * known and not (lower > upper).any())
