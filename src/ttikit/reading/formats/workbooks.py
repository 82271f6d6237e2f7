"""One sheet of an xlsx or ods workbook, as its user sees it."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from ttikit.core.errors import InputError, suggest
from ttikit.reading.cells.values import is_number
from ttikit.reading.formats.compressed import DAMAGE, open_zip
from ttikit.reading.formats.failed_cells import FailedCell, failed_cells, ods_merged_ranges, sheet_paths
from ttikit.reading.formats.workbook_sizes import Sizes
from ttikit.reading.layout.grids import Grid, cell_text
from ttikit.reading.layout.structure import HEAD_ROWS, match_key
from ttikit.reading.limits import check_size, check_text


@contextmanager
def _opened(data: bytes, name: str) -> Iterator[tuple[Any, Sizes]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        archive = open_zip(data, name) if data.startswith(b"PK") else None
        # In these formats a failed formula could not be told from a blank.
        if archive is None or "xl/workbook.bin" in archive.namelist():
            raise InputError(
                f"{name} is an xls or xlsb workbook, or has a password. Save it as xlsx or CSV, without one."
            )
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
            raise zipfile.BadZipFile("it is compressed by a method that spreadsheets do not use")
        sizes = Sizes(archive, name)
        sizes.check_opening()
        yield CalamineWorkbook.from_filelike(io.BytesIO(data)), sizes
    except InputError:
        raise
    except (CalamineError, ElementTree.ParseError, KeyError, ValueError, *DAMAGE) as error:
        raise InputError(
            f"{name} cannot be read as a workbook ({error}). If it is a zip archive, unpack it; "
            "otherwise save it again as xlsx or CSV, without a password."
        ) from None


def sheet_names(data: bytes, name: str) -> list[str]:
    with _opened(data, name) as (book, _):
        return list(book.sheet_names)


def _write_in(grid: Grid, cells: Iterable[FailedCell], name: str) -> None:
    """The grid grows if need be, since calamine trims a last row or column that it takes for blank."""
    for row, column, text in cells:
        width = len(grid[0]) if grid else 0
        check_size(name, max(len(grid), row + 1), max(width, column + 1))
        grid.extend([""] * width for _ in range(len(grid), row + 1))
        if column >= width:
            for line in grid:
                line += [""] * (column + 1 - width)
        if row >= 0:
            grid[row][column] = text


def _fill_down(grid: Grid, merged: Iterable[Any], name: str) -> bool:
    """A label merged over rows holds for each. A count does not, so numbers spread only in the first column."""
    has_content = list(map(any, grid))
    filled, length, reached = False, 0, dict[int, int]()
    for (top, left), (bottom, _) in sorted(merged, key=lambda corners: corners[0][::-1]):
        cell = grid[top][left] if top < len(grid) and left < len(grid[top]) else ""
        if top <= reached.get(left, -1):
            continue  # No spreadsheet lets ranges overlap.
        reached[left] = bottom
        if cell and not (is_number(cell) and any(islice(grid[top], left))):
            for row in range(top + 1, min(bottom + 1, len(grid))):
                if has_content[row]:
                    grid[row][left], filled, length = cell, True, length + len(cell)
            check_text(name, length)
    return filled


def _fitting_sheet(grids: dict[str, Grid], expect: list[str], name: str) -> str:
    if len(grids) == 1:
        return next(iter(grids))
    keys = {match_key(column) for column in expect}
    fitting = [
        title
        for title, grid in grids.items()
        if any(match_key(cell) in keys for row in grid[:HEAD_ROWS] for cell in row if cell)
    ]
    if len(fitting) == 1:
        return fitting[0]
    raise InputError(f"{name} has several sheets: {', '.join(grids)}. Pick one, as in {name}:{next(iter(grids))}")


def sheet_grid(data: bytes, sheet: str | None, name: str, expect: list[str], remarks: list[str]) -> Grid:
    """The sheet named, the only visible one with a table, or the only visible one with `expect`."""
    from python_calamine import SheetVisibleEnum

    with _opened(data, name) as (book, sizes):
        archive, titles = sizes.archive, book.sheet_names
        if sheet is not None:
            same = [t for t in titles if t == sheet] or [
                t for t in titles if t.strip().casefold() == sheet.strip().casefold()
            ]
            if not same:
                raise InputError(f"{name}: there is no sheet '{sheet}'. {suggest(sheet, titles)}")
            titles = same[:1]
        else:
            titles = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        if paths := sheet_paths(archive):
            for title in titles:
                sizes.check_xlsx_sheet(paths[title])
        grids, contents = {}, {}
        for title in titles:
            content = contents[title] = book.get_sheet_by_name(title)
            if content.end is not None:
                check_size(name, content.end[0] + 1, content.end[1] + 1)
                grids[title] = [list(map(cell_text, row)) for row in content.to_python(skip_empty_area=False)]
        hidden = [title for title in book.sheet_names if title not in contents and sheet is None]
        if not grids and hidden:
            raise InputError(f'{name} has tables only on hidden sheets. To read one, set sheet = "{hidden[0]}".')
        if not grids:
            return []
        chosen = _fitting_sheet(grids, expect, name)
        _write_in(grids[chosen], failed_cells(archive, chosen), name)
        merged = ods_merged_ranges(archive, chosen) or contents[chosen].merged_cell_ranges or ()
        if sheet is None and len(book.sheet_names) > 1:
            remarks.append(f"sheet '{chosen}'" + (f" (hidden and not read: {', '.join(hidden)})" if hidden else ""))
        if _fill_down(grids[chosen], merged, name):
            remarks.append("a merged cell taken for each row that it spans")
    return grids[chosen]
