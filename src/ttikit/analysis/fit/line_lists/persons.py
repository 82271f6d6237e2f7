"""Rows that are not one person each: copies, follow-up visits, the parts of one record, and rows with a count."""

from contextlib import suppress
from typing import Any

import numpy as np

from ttikit.analysis.fit.censored import Windows
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.tables import names_in
from ttikit.core.arrays import Bools, Floats, Ints, floats
from ttikit.core.errors import InputError
from ttikit.core.wording import plural, row_list
from ttikit.reading.opening import Table
from ttikit.reading.values import is_identifier_name, is_number

_PERSON_WORDS = {"case", "person", "patient", "participant", "subject", "record", "client", "individual", "nhs"}
_NUMBER_WORDS = {"no", "nr", "num", "number", "code", "ref", "name"}
# Other people's identifiers, and those of things.
_NOT_THE_PERSON = {
    *("source", "infector", "index", "parent", "cluster", "household", "hh", "outbreak", "site", "region", "area"),
    *("lab", "sample", "specimen", "test", "event", "facility", "district", "of", "row", "visit"),
}
_COUNTS = {"count", "counts", "n", "freq", "frequency"}
_PERHAPS_COUNTS = {*_COUNTS, "cases", "people", "persons", "patients", "tests", "number", "total"}
_MOST_PEOPLE = 1e10
# Below this share of rows, repeats move nothing.
_FEW_REPEATS = 0.02


def _identifier_columns(table: Table) -> list[int]:
    """Those that may identify each row's own person."""

    def is_one(column: str) -> bool:
        words = set(column.replace("id", "_id").split("_")) if column.endswith("id") else set(column.split("_"))
        if words & _NOT_THE_PERSON or not (words & _PERSON_WORDS or is_identifier_name(column) or column == "name"):
            return False
        return is_identifier_name(column) or words <= _PERSON_WORDS | _NUMBER_WORDS | {"id", ""}

    return [place for place, column in enumerate(table.columns) if is_one(column) and not table.holds_dates(place)]


def copies_in(table: Table) -> Bools:
    """Two people may share their dates, so only a row with an identifier can be told to be a copy."""
    copies = np.zeros(len(table), dtype=bool)
    for place, column in enumerate(table.columns):
        if {"id", "uid", "uuid", "no", "case", "person"} & set(column.split("_")) and not table.holds_dates(place):
            distinct = len(set(table.peek(place).tolist()))
            if distinct == len(table):
                break
            if distinct >= 0.45 * len(table):
                firsts = {tuple(row): at for at, row in reversed(list(enumerate(table.grid.tolist())))}
                copies[:] = table.peek(place) != ""
                copies[list(firsts.values())] = False
                break
    return copies


def person_numbers(table: Table, column: str | int) -> Ints:
    """The place of each row's person's first row. A row with no identifier is a person of its own."""
    firsts: dict[str, int] = {}
    names = enumerate(names_in(table, column))
    return np.array([at if name is None else firsts.setdefault(name, at) for at, name in names], dtype=np.int64)


def repeated_identifier(table: Table, rows: Bools) -> tuple[int, Bools] | None:
    """The first column that gives one person to several of `rows`, and which rows repeat an earlier one's."""
    for place in _identifier_columns(table):
        cells = table.peek(place)[rows].tolist()
        # A column with very few values sorts people into groups.
        if max(4, len(cells) / 50) < len(set(cells)) < (1 - _FEW_REPEATS) * len(cells):
            was_used, repeats = place in table.used, rows.copy()
            repeats[np.flatnonzero(rows)[np.unique(person_numbers(table, place)[rows], return_index=True)[1]]] = False
            table.used.difference_update([] if was_used else [place])
            if repeats.sum() > _FEW_REPEATS * len(cells):
                return place, repeats
    return None


def one_row_each(windows: Windows, persons: Ints) -> tuple[Windows, Bools]:
    """Each person's earliest complete row, and which rows are spare. Failing one, their earliest of each event."""

    def earliest(*keys: Floats | Bools) -> Ints:
        """For each row, its person's row that sorts first. NaN sorts last."""
        order = np.lexsort((*reversed(keys), persons))
        return order[np.searchsorted(persons[order], persons)]

    first_from, first_to, last_from, last_to = windows.ends
    complete, no_first, no_last = windows.complete, np.isnan(first_from + first_to), np.isnan(last_from + last_to)
    chosen = earliest(~complete, no_last, last_from, first_from)
    first = np.where(complete[chosen], chosen, earliest(no_first, first_from))
    joined = windows._replace(first_from=first_from[first], first_to=first_to[first])
    return joined, chosen != np.arange(len(persons))


def people_in(table: Table, source: Any, name: str, found: Findings) -> Floats | None:
    """How many people each row stands for, if not one."""
    if source.count is False or source.person:
        return None
    if source.count:
        return _counts(table, source.count)
    for place, column in enumerate(table.columns):
        words = set(column.split("_")) - {"of", "no", "num"}
        if not words or not words <= _PERHAPS_COUNTS or place in table.used or not _look_like_counts(table, place):
            continue
        header, key = table.headers[place], f"delays.{name}.count"
        if _identifier_columns(table) and column not in _COUNTS:
            continue
        if column in _COUNTS and not _identifier_columns(table):
            with suppress(InputError):  # The key, once set, will say what is wrong with them.
                counts = _counts(table, place)
                found.warnings.append(
                    f"{name}: each row of {table.name} stands for as many people as '{header}' says, "
                    f'{counts.sum():,.0f} in all. To confirm that, set {key} = "{header}". If each row is one person, '
                    "set it to false."
                )
                return counts
        found.warnings.append(
            f"{name}: each row of {table.name} is taken as one person, but '{header}' looks like a column of counts. "
            f'If it is, set {key} = "{header}". If not, set it to false.'
        )
        break
    return None


def _look_like_counts(table: Table, place: int) -> bool:
    """Mostly numbers, which are neither all alike nor the rows' own numbering."""
    cells = table.peek(place).tolist()
    distinct = set(cells) - {""}
    if len(distinct) < 2 or 2 * sum(map(is_number, distinct)) <= len(distinct):
        return False
    return len(distinct) < len(cells) or cells != sorted(cells, key=lambda cell: (len(cell), cell))


def _counts(table: Table, column: str | int) -> Floats:
    counts = table.numbers(column, maximum=_MOST_PEOPLE)
    if (parts := counts % 1 > 0).any():
        raise InputError(
            f"{table.name}, {row_list(table.rows[parts].tolist())}: a count of people is a whole number. Shares or "
            "weights would give a false interval.",
            "count",
        )
    return floats(counts)


def warn_of_repeats(table: Table, rows: Bools, name: str, found: Findings) -> None:
    if repeated := repeated_identifier(table, rows):
        header, repeats = table.headers[repeated[0]], repeated[1]
        found.warnings.append(
            f"{name}: the {plural(int(rows.sum()), 'row')} of {table.name} hold only {int((rows & ~repeats).sum()):,} "
            f"values of '{header}' (repeats: {row_list(table.rows[repeats].tolist(), 3)}). Each row counts as a "
            f"person, so follow-up tests or visits lengthen the delay. To take each person's first, set "
            f'delays.{name}.person = "{header}". If each row is a person, set it to false.'
        )
