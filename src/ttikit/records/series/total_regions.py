"""The rows of a series that are no region, but the total of the rest."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Floats
from ttikit.reading.cells.conditions import spelling
from ttikit.records.ledger import Ledger
from ttikit.records.series.files import SeriesFile

_TOTAL = re.compile(
    r"(?:grand |national |overall )?totals?:?|total \(.*\)|sum|overall|national|nationwide|gesamt|insgesamt|totale|"
    r"(?:total[ ,-]+)?all(?: (?:regions|areas|districts|states|provinces|counties))?"
)
# A published total may take in cases of no known region.
_UNPLACED_SHARE = 0.03


def total_regions(file: SeriesFile, ledger: Ledger, counts: Floats | None) -> list[str]:
    """The regions that stand for all the others. Rates, which have no `counts`, show it only by name."""
    if file.source.keep_totals or not file.source.region:
        return []
    names = list(filter(None, file.by_region))
    totals = _called_total(names)
    if counts is None:
        totals += [name for name in names if name in ledger.regions.totals and len(names) > 1]
    else:
        rows = np.isin(file.regions, [n for n in names if n not in totals]) & ~np.isnan(counts + file.first)
        region, certain = _sum_of_the_rest(file.regions[rows], file.first[rows], counts[rows])
        if region and certain:
            totals.append(region)
        elif region:
            ledger.warnings.append(
                f"{file.name}: '{region}' is about the sum of the other regions. If it is their total, set "
                f'where = {{ "{file.source.region}" = {{ not = "{region}" }} }}; if not, keep_totals = true.'
            )
    ledger.regions.totals.update(totals)
    for region in dict.fromkeys(totals):
        file.written.remarks.append(f"'{region}' left out as the total of the other regions (keep_totals keeps it)")
    return totals


def _called_total(regions: Iterable[str]) -> list[str]:
    names = list(regions)
    totals = [name for name in names if _TOTAL.fullmatch(spelling(name))]
    return totals if len(totals) < len(names) else []


def _sum_of_the_rest(regions: NDArray[np.object_], days: Floats, counts: Floats) -> tuple[str | None, bool]:
    """The region whose counts are about those of all others on every date, and whether that is beyond chance."""
    names, place = np.unique(regions.astype(str), return_inverse=True)
    sizes = np.bincount(place, counts, len(names))
    if np.count_nonzero(sizes) < 3:
        return None, False
    largest, when = place == sizes.argmax(), np.unique(days, return_inverse=True)[1]
    own, rest = np.bincount(when, counts * largest), np.bincount(when, counts * ~largest)
    shared = (np.bincount(when, largest) > 0) & (np.bincount(when, ~largest) > 0) & (own + rest > 0)
    own, rest = own[shared], rest[shared]
    # Each figure may have been rounded.
    slack = np.minimum(len(names) / 2, 0.002 * own) + 1e-9
    if not len(own) or (own < rest - slack).any() or (own > rest * (1 + _UNPLACED_SHARE) + slack).any():
        return None, False
    exact = bool((abs(own - rest) <= slack).all())
    if not exact and len(own) < 2:
        return None, False
    return str(names[sizes.argmax()]), exact and (len(own) > 2 or own.sum() >= 100)
