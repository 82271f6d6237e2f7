"""The order of day and month in a line list, from all its columns and rows, where one column leaves it open."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from ttikit.reading.cells.dates import DateOrder, UnclearOrderError, is_date, orders_proved
from ttikit.records.line_lists.database import Database

T = TypeVar("T")

AS_THE_REST = "that could be read either way"

_YEAR_LAST = r"'^\s*(\d\d? ?[-/.] ?\d\d? ?[-/.] ?(?:\d{4}|\d\d))(?:$|[\sT,])'"


@dataclass(frozen=True)
class DateWitness:
    """`source` is SQL for every row, with columns `c0`, `c1`... What was taken from it is `said` for the notes."""

    source: str
    headers: Sequence[str]
    said: set[str] = field(default_factory=set)

    def settling(self, db: Database, parser: Callable[[DateOrder | None], T], order: DateOrder | None) -> T:
        try:
            return parser(order)
        except UnclearOrderError:
            proofs = self._proofs(db)
            if len(proofs) != 1:
                raise
        ((order, header),) = proofs.items()
        self.said.add(f"dates {AS_THE_REST} are {order}, as column '{header}' shows.")
        return parser(order)

    def _proofs(self, db: Database) -> dict[DateOrder, str]:
        """Each order that a column of dates proves, and one such column."""
        cells = [f"list(DISTINCT regexp_extract(c{at}, {_YEAR_LAST}, 1))" for at in range(len(self.headers))]
        proofs: dict[DateOrder, str] = {}
        for header, texts in zip(
            self.headers, db.rows(f"SELECT {', '.join(cells)} FROM {self.source}")[0], strict=True
        ):
            dates = list(filter(None, texts))
            # Codes such as 12-25-56 are no dates, though some could be.
            if sum(map(is_date, dates)) >= 0.9 * len(dates):
                proofs = dict.fromkeys(orders_proved(dates), header) | proofs
        return proofs
