"""One name for each region, however the files spell it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from unicodedata import normalize

from ttikit.reading.cells.conditions import spelling


@dataclass
class RegionNames:
    """Shared by all sources, so that `NORTH` in one meets `North` in another."""

    chosen: dict[str, str] = field(default_factory=dict)
    totals: set[str] = field(default_factory=set)

    def unify(self, cells: Iterable[str]) -> dict[str, str]:
        """Each cell's region. Mixed case is preferred, whatever the order of the rows."""
        ranked = sorted(set(cells), key=lambda cell: (cell.isupper() or cell.islower(), len(cell.strip()), cell))
        return {cell: self.chosen.setdefault(spelling(cell), normalize("NFC", cell.strip())) for cell in ranked}
