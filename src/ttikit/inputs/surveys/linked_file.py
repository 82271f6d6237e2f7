"""One file of a diary survey, whose rows refer to those of the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ttikit.core.arrays import Bools, Ints
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.reading.cells.values import is_missing, quote
from ttikit.reading.reader import Table, read_table

NOBODY = -1


def _identifier(cell: str) -> str | None:
    if is_missing(cell):
        return None
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else cell


@dataclass
class Linked:
    """Rows are marked in `kept` and never cut, so that a row left out is not taken for a broken link.

    Identifiers come from `written`, since a code for a missing value, such as 99, is also someone's number.
    """

    written: Table
    table: Table
    kept: Bools
    # The columns of `where` that this file has.
    filters: list[str]
    readings: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, path: str, source: SurveyFile, expect: Sequence[str]) -> "Linked":
        choices = source.model_copy(update={"where": None, "missing": ()})
        written = read_table(path, expect=expect, choices=choices)
        table = written.blanking(source.missing)
        where = {column: condition for column, condition in (source.where or {}).items() if table.find(column)}
        kept = np.isin(table.rows, table.keeping(where).rows) if where else np.ones(len(table), np.bool_)
        return cls(written, table, kept, list(where))

    def numbered(self, column: str, numbers: dict[str, int]) -> Ints:
        """Each row's number for its identifier. New ones are added to `numbers`."""

        def number(cells: list[str]) -> list[int]:
            return [numbers.setdefault(key, len(numbers)) if key else NOBODY for key in map(_identifier, cells)]

        return np.array(self.written.parse(column, number), dtype=np.int64)

    def looked_up(self, column: str, index: Mapping[str, int]) -> Ints:
        found = self.written.parse(column, lambda cells: [index.get(_identifier(c) or "", NOBODY) for c in cells])
        return np.array(found, dtype=np.int64)

    def index(self, column: str, advice: str = "") -> dict[str, int]:
        """Each identifier's row: the kept one, if it has one."""
        keys = list(map(_identifier, self.written.cells(column).tolist()))
        index: dict[str, int] = {}
        for i in np.flatnonzero(self.kept).tolist():
            if (key := keys[i]) is None:
                raise self.table.error(i, column, "the identifier is missing. Give one, or remove the row.")
            if index.setdefault(key, i) != i:
                reason = f"{quote(key)} is also on row {self.table.rows[index[key]]}. Each may appear only once."
                raise self.table.error(i, column, reason + advice)
        return {key: i for i in np.flatnonzero(~self.kept).tolist() if (key := keys[i])} | index

    def rows_kept(self) -> Table:
        return self.table if self.kept.all() else self.table.where(self.kept)


def any_of(owners: Ints, chosen: Bools, people: int) -> Bools:
    """For each person, whether a chosen row is theirs."""
    return np.bincount(owners[chosen & (owners != NOBODY)], minlength=people) > 0


def of_rows(flags: Bools, rows: Ints) -> Bools:
    """`flags` at `rows`, and false for `NOBODY`."""
    return np.append(flags, False)[rows]
