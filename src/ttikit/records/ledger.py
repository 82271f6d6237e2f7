"""The periods, and the record of what happened while filling them."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Bools, Floats
from ttikit.records.regions import RegionNames

LEFT_OUT = "dropped: left out by `where`"

_EPOCH = date(1970, 1, 1).toordinal()


def day_number(day: date) -> int:
    """Days since 1970, as NumPy counts them."""
    return day.toordinal() - _EPOCH


@dataclass(frozen=True)
class Calendar:
    """`count` periods of `days` each, from the day numbered `start`."""

    start: int
    days: int
    count: int

    @property
    def length(self) -> int:
        return self.days * self.count

    @property
    def starts(self) -> NDArray[np.datetime64]:
        return (self.start + self.days * np.arange(self.count)).astype("datetime64[D]")

    def reaches(self, first: Floats, last: Floats, lag: int) -> Bools:
        """Which spans have a day in the periods, once moved later by `lag`. A span with no last day has one day."""
        return np.asarray((np.fmax(first, last) + lag >= self.start) & (first + lag < self.start + self.length))

    def name(self, chosen: Bools) -> str:
        """The chosen periods, for a message."""
        starts = [str(day) for day in self.starts[chosen]]
        if len(starts) > 4:
            return f"{len(starts):,} periods (the first starts on {starts[0]}, the last on {starts[-1]})"
        return f"the period{'s' * (len(starts) > 1)} from {', '.join(starts)}"


@dataclass
class Ledger:
    """`read` is counted apart from `fates`, so that each checks the other."""

    read: dict[str, int] = field(default_factory=dict)
    fates: dict[str, dict[str, int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    regions: RegionNames = field(default_factory=RegionNames)
    # The config's own words that may identify someone, and so stay out of the result.
    withheld: set[str] = field(default_factory=set)

    def add(self, source: str, fate: str, rows: int) -> None:
        if rows:
            fates = self.fates.setdefault(source, {})
            fates[fate] = fates.get(fate, 0) + int(rows)

    def accounting(self) -> dict[str, list[str] | list[int]]:
        for source, read in self.read.items():
            if sum(self.fates.get(source, {}).values()) != read:
                raise RuntimeError(f"the fates of {source} do not sum to the {read:,} rows read")
        rows = [(source, *fate) for source in self.read for fate in sorted(self.fates.get(source, {}).items())]
        return {"source": [r[0] for r in rows], "fate": [r[1] for r in rows], "rows": [r[2] for r in rows]}
