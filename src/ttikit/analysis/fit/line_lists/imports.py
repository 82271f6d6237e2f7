"""Cases who were infected elsewhere. They infect people here, but nobody here infected them (Thompson et al. 2019)."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttikit.analysis.fit.config import Imported
from ttikit.core.arrays import Bools, Ints
from ttikit.core.errors import InputError
from ttikit.reading.cells.conditions import meeting
from ttikit.reading.cells.values import CellError, parse_flags
from ttikit.reading.reader import Table

_TRAVEL = re.compile(r"\b(?:import|travel|abroad|overseas)", re.IGNORECASE)
_SAMPLE = 5000


class Imports(NamedTuple):
    """Which `people` are. If the config has not `said`, none is, and `likely_column` is one that seems to say."""

    people: Bools
    said: bool
    likely_column: str | None = None


def imports_in(files: Sequence[tuple[Table, Ints]], imported: Imported | bool | None, size: int) -> Imports:
    """`files` are the cases and the links, each with the person of every row."""
    if not isinstance(imported, Imported):
        likely = (_likely_column(table) for table, _ in files if imported is None)
        return Imports(np.zeros(size, dtype=bool), imported is not None, next(filter(None, likely), None))
    table, people = next((file for file in files if file[0].find(imported.column)), files[0])
    try:
        return Imports(np.isin(np.arange(size), people[_imported_rows(table, imported)]), True)
    except InputError as error:
        raise error.under("imported") from None


def _imported_rows(cases: Table, imported: Imported) -> Bools:
    cells = cases.cells(imported.column)
    if imported.values:
        cases.withhold_if_identifying(imported.column, imported.values)
        rows = np.array(cases.parse(imported.column, lambda distinct: meeting(distinct, imported.values)), dtype=bool)
        if not rows.any():
            raise InputError(
                f"no row of {cases.name} has any of these values in '{imported.column}'. Check their spelling. If no "
                "case is imported, set imported = false."
            )
        return rows
    try:
        flags = cases.parse(imported.column, parse_flags)
    except InputError:
        raise InputError(
            f"'{imported.column}' in {cases.name} holds more than yes and no. Say which values mean imported, as in "
            f'{{ column = "{imported.column}", values = ["imported", "travel"] }}.'
        ) from None
    if blank := flags.count(None):
        cases.remarks.append(
            f"{blank:,} of {len(cells):,} with neither yes nor no in '{imported.column}' taken as local"
        )
    return np.array(flags, dtype=bool)


def _likely_column(cases: Table) -> str | None:
    """One that seems to mark some cases as imported."""
    for place, header in enumerate(cases.headers):
        cells = list(set(cases.peek(place)[:_SAMPLE].tolist()))
        if any(map(_TRAVEL.search, cells)):
            return header
        if _TRAVEL.search(cases.columns[place].replace("_", " ")):
            try:
                if any(parse_flags(cells)):
                    return header
            except CellError:
                return header
    return None
