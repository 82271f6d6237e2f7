"""The days that each row of a series covers."""

from collections import Counter

import numpy as np

from ttikit.core.arrays import Ints
from ttikit.core.errors import InputError
from ttikit.core.wording import plural
from ttikit.records import headings
from ttikit.records.series.files import SeriesFile
from ttikit.records.sources import Spanned

_MONTH_DAYS = 28


def row_spans(file: SeriesFile, rows: Ints) -> tuple[Ints, Ints]:
    source, days, last = file.source, file.first[rows].astype(np.int64), file.last[rows]
    if not isinstance(source, Spanned):
        return days, days
    if not np.isnan(last).all():
        return days + source.lag, np.where(np.isnan(last), days, last).astype(np.int64) + source.lag
    if months := _whole_months(file, source, days):
        return months[0] + source.lag, months[1] + source.lag
    distinct, places = np.unique(days, return_inverse=True)
    gaps = np.diff(distinct)
    usual = source.days or _usual(file, gaps)
    lengths = np.full(len(distinct), usual)
    if not source.days:
        # An early row cuts its neighbour short.
        cut = slice(None, -1) if source.dated == "start" else slice(1, None)
        lengths[cut] = np.minimum(lengths[cut], gaps)
    side = {"start": " from its date", "end": " up to its date"}[source.dated] * (usual > 1)
    _remark(file, f"each row covers {plural(usual, 'day')}{side}")
    lengths = lengths[places]
    starts, ends = (days, days + lengths - 1) if source.dated == "start" else (days - lengths + 1, days)
    return starts + source.lag, ends + source.lag


def _remark(file: SeriesFile, said: str) -> None:
    if said not in file.written.remarks:
        file.written.remarks.append(said)


def _whole_months(file: SeriesFile, source: Spanned, days: Ints) -> tuple[Ints, Ints] | None:
    """Each row's first and last day, where the file's dates all open calendar months, or all close them."""
    dates = np.unique(file.first[~np.isnan(file.first)]).astype(np.int64).astype("M8[D]")
    months = dates.astype("M8[M]")
    steps = np.diff(months).astype(np.int64)
    # Dates four weeks apart may fall so by chance.
    if source.days or "months" in source.model_fields_set or (np.diff(dates).astype(int) == _MONTH_DAYS).all():
        return None
    if not 1 <= (step := int(steps.min())) <= 12 or (steps % step).any():
        return None
    ends = (months + 1).astype("M8[D]") - 1
    opens = source.dated == "start" and ("dated" in source.model_fields_set or headings.says_start(source.date))
    if source.dated == "start" and (dates == months).all():
        back, side = 0, "from"
    elif not opens and ((dates == ends) | (dates == np.busday_offset(ends, 0, "backward"))).all():
        back, side = step - 1, "up to"
    else:
        return None
    _remark(file, f"each row covers {plural(step, 'calendar month')} {side} its date")
    first = days.astype("M8[D]").astype("M8[M]") - back
    return first.astype("M8[D]").astype(np.int64), (first + step).astype("M8[D]").astype(np.int64) - 1


def _usual(file: SeriesFile, gaps: Ints) -> int:
    if file.absent_is_zero:
        # With rows left out, the commonest gap may be several rows long.
        gaps = np.diff(np.unique(file.first[~np.isnan(file.first)])).astype(np.int64)
        if len(gaps) and gaps.min() < _MONTH_DAYS:
            return 1 if (gaps % 7).any() else 7
    if not len(gaps):
        raise InputError("one row does not show how many days it covers. Set `days`.", file.name)
    usual = int(min(Counter(gaps.tolist()).most_common(), key=lambda item: (-item[1], item[0]))[0])
    return 31 if usual == 30 and 31 in gaps else usual


def all_cover(file: SeriesFile, days: int) -> bool:
    """Whether rows usually cover this many days, one after another."""
    first, last = file.first, file.last
    gaps = np.diff(np.unique(first[~np.isnan(first)])).astype(np.int64)
    if not np.isnan(last).all():
        return bool(np.nanmedian(last - first) + 1 == days and (gaps >= days).all())
    return (getattr(file.source, "days", None) or (_usual(file, gaps) if len(gaps) else None)) == days
