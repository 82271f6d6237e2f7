"""Several rows for one person: copies, follow-up visits, and the parts of one record."""

from collections.abc import Sequence

import numpy as np

from ttikit.analysis.fit.delays.likelihood import Windows
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.tables import names_in
from ttikit.core.arrays import Bools, Floats, Ints
from ttikit.core.wording import plural, row_list
from ttikit.reading.cells.values import is_identifier_name, is_missing, is_unknown, names_own_person
from ttikit.reading.reader import Table

# Below this share of rows, repeats move nothing.
_FEW_REPEATS = 0.02
_SAMPLE = 5000


def identifier_columns(table: Table) -> list[int]:
    """Those that may identify each row's own person."""

    named = (place for place, column in enumerate(table.columns) if names_own_person(column))
    return [place for place in named if not table.holds_dates(place)]


def copies_in(table: Table) -> Bools:
    """Two people may share their dates, so only a row with an identifier can be told to be a copy."""
    copies = np.zeros(len(table), dtype=bool)
    for place, column in enumerate(table.columns):
        is_named = is_identifier_name(column) or {"no", "case", "person"} & set(column.split("_"))
        if is_named and not table.holds_dates(place):
            distinct = len(set(table.peek(place).tolist()))
            if distinct == len(table):
                break
            if distinct >= 0.45 * len(table):
                firsts = {tuple(row): at for at, row in reversed(list(enumerate(table.grid.tolist())))}
                copies[:] = table.peek(place) != ""
                copies[list(firsts.values())] = False
                break
    return copies


def _first_rows(names: Sequence[str | None]) -> Ints:
    firsts: dict[str, int] = {}
    return np.array([firsts.setdefault(name, at) if name else at for at, name in enumerate(names)], dtype=np.int64)


def person_numbers(table: Table, column: str | int) -> Ints:
    """The place of each row's person's first row. A row with no identifier is a person of its own."""
    return _first_rows(names_in(table, column))


def _differ(onsets: Floats, persons: Ints) -> Bools:
    """Which rows give another onset than their person's first."""
    return np.asarray(np.abs(onsets - onsets[persons]) > 0)


def repeated_identifier(table: Table, rows: Bools, onsets: Floats) -> tuple[int, Bools] | None:
    """The first column that gives one person to several of `rows`, and which rows repeat an earlier one's.

    Whatever its name, it shows itself by giving the same onset each time.
    """
    named, onsets, size = set(identifier_columns(table)), onsets[rows], int(rows.sum())
    others = sorted(set(range(len(table.columns))) - named - table.used)
    for place in (*sorted(named), *others):
        cells = table.peek(place)[rows].tolist()
        # A column with few values sorts people into groups.
        least = max(4, min(size, _SAMPLE) / (50 if place in named else 5))
        if (
            len(set(cells[:_SAMPLE])) <= least
            or len(set(cells)) >= (1 - _FEW_REPEATS) * size
            or table.holds_dates(place)
        ):
            continue
        persons = _first_rows([None if is_missing(cell) or is_unknown(cell) else cell.casefold() for cell in cells])
        repeats = persons != np.arange(size)
        if repeats.sum() <= _FEW_REPEATS * size or _differ(onsets, persons).sum() > repeats.sum() / (
            2 if place in named else 10
        ):
            continue
        # A week's number also goes with the onset, but never tells apart two people who share one.
        is_told_apart = (~repeats & np.isfinite(onsets)).sum() > len(np.unique(onsets[np.isfinite(onsets)]))
        if place in named or (is_told_apart and np.isfinite(onsets[repeats] + onsets[persons[repeats]]).mean() > 0.5):
            return place, np.isin(np.arange(len(rows)), np.flatnonzero(rows)[repeats])
    return None


def warn_of_namesakes(table: Table, persons: Ints, onsets: Floats, name: str, found: Findings) -> None:
    if (differing := _differ(onsets, persons)).sum() > _FEW_REPEATS * len(persons):
        found.warnings.append(
            f"{name}: {table.name}, {row_list(table.rows[differing].tolist())}: the same person has another onset in "
            "an earlier row. Only the earliest is used. If the identifier is shared, as where each site numbers its "
            f"own cases, leave out delays.{name}.person."
        )


def one_row_each(windows: Windows, persons: Ints) -> tuple[Windows, Bools]:
    """Each person's earliest complete row in the right order, and which rows are spare.

    Failing one, their earliest of each event.
    """

    def earliest(*keys: Floats | Bools) -> Ints:
        """For each row, its person's row that sorts first. NaN sorts last."""
        order = np.lexsort((*reversed(keys), persons))
        return order[np.searchsorted(persons[order], persons)]

    first_from, first_to, last_from, last_to = windows.ends
    complete, no_first, no_last = windows.complete, np.isnan(first_from + first_to), np.isnan(last_from + last_to)
    chosen = earliest(~complete, (last_to <= first_from) & (last_from < first_from), no_last, last_from, first_from)
    first = np.where(complete[chosen], chosen, earliest(no_first, first_from))
    joined = windows._replace(first_from=first_from[first], first_to=first_to[first])
    return joined, chosen != np.arange(len(persons))


def warn_of_repeats(table: Table, rows: Bools, onsets: Floats, name: str, found: Findings) -> None:
    if repeated := repeated_identifier(table, rows, onsets):
        header, repeats = table.headers[repeated[0]], repeated[1]
        found.warnings.append(
            f"{name}: the {plural(int(rows.sum()), 'row')} of {table.name} hold only {int((rows & ~repeats).sum()):,} "
            f"values of '{header}' (repeats: {row_list(table.rows[repeats].tolist(), 3)}). Each row counts as a "
            f"person, so follow-up tests or visits lengthen the delay. To take each person's first, set "
            f'delays.{name}.person = "{header}". If each row is a person, set it to false.'
        )
