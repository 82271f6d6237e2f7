"""The one reader of tables, in any format."""

import gc
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ttikit.core.errors import InputError
from ttikit.core.wording import plural
from ttikit.reading import files
from ttikit.reading.choices import Choices
from ttikit.reading.encodings import decode, detect_encoding
from ttikit.reading.formats.compressed import unpacked
from ttikit.reading.formats.parquet import parquet_table
from ttikit.reading.formats.r_data import r_table
from ttikit.reading.formats.signatures import format_of, is_html
from ttikit.reading.formats.spss import spss_table
from ttikit.reading.formats.stata import stata_table
from ttikit.reading.formats.web_pages import html_grid
from ttikit.reading.formats.workbooks import sheet_grid
from ttikit.reading.layout.bounds import cut_out
from ttikit.reading.layout.grids import text_grid
from ttikit.reading.layout.long_tables import long_table
from ttikit.reading.layout.structure import sniff_separator
from ttikit.reading.parser_process import parse_file, table_allowed
from ttikit.reading.table import Table

__all__ = ["Table", "read_table", "split_sheet"]

_WITH_SHEET = re.compile(r"(.+\.(?:xlsx|xlsm|xlsb|xls|ods)):(.+)", re.IGNORECASE)


def split_sheet(path: str) -> tuple[str, str | None]:
    """`FILE:SHEET` as the file and the sheet."""
    match = _WITH_SHEET.fullmatch(path) if ":" in path and not files.is_file(path) else None
    return (match[1], match[2]) if match else (path, None)


def read_table(
    path: str,
    *,
    expect: Iterable[str] = (),
    header: bool | None = True,
    decimal: str | None = None,
    encoding: str | None = None,
    choices: Choices | None = None,
    private: bool = False,
) -> Table:
    """Read a table, leaving out titles, notes and empty rows.

    `expect` lists column names that help to find the header row and the sheet. `header=None` accepts a file
    with or without one. The format is told from the content, as extensions are often wrong.
    `choices` are the user's: the sheet, the rows to keep, and codes for a missing value.
    """
    if choices is None:
        return _whole_table(path, None, list(expect), header, decimal, False, encoding)
    names = [*expect, *(choices.where or ())]
    table = _whole_table(
        path, choices.sheet, names, header, choices.decimal or decimal, True, choices.encoding or encoding
    )
    return (
        replace(table, date_order=choices.date_order, private=private)
        .blanking(choices.missing)
        .keeping(choices.where or {})
    )


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Rows hold no cycles, and looking for them would take most of a large file's time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _whole_table(
    path: str,
    chosen_sheet: str | None,
    names: list[str],
    header: bool | None,
    decimal: str | None,
    has_decimal_option: bool,
    encoding: str | None,
) -> Table:
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not '{decimal}'.")
    file, sheet = split_sheet(path)
    if sheet and chosen_sheet and sheet != chosen_sheet:
        raise InputError(f"is '{chosen_sheet}', but the path names the sheet '{sheet}'. Keep one.", "sheet")
    sheet = sheet or chosen_sheet
    name = PurePath(file).name + (f":{sheet}" if sheet else "")
    with _without_collecting():
        table = parse_file(_parsed_within, file, name, table_allowed(), sheet, names, header, encoding)
    return replace(table, decimal=decimal, has_decimal_option=has_decimal_option)


def _parsed_within(data: bytes, name: str, most: tuple[float, float], *choices: Any) -> Table:
    table = _parsed(data, name, *choices)
    if len(table) > most[0] or table.grid.size > most[1]:
        raise InputError(f"{name} has over {most[0]:,} rows or {most[1]:,} cells. The command line allows more.")
    return table


@_without_collecting()
def _parsed(
    data: bytes, name: str, sheet: str | None, expect: list[str], header: bool | None, encoding: str | None
) -> Table:
    data = unpacked(data, name)
    kind, remarks = format_of(data), list[str]()
    separator = guessed = None
    no_sheets = InputError(f"{name.removesuffix(f':{sheet}')} is not a workbook, so it has no sheet '{sheet}'.")
    if kind in ("zip", "xls"):
        layout = cut_out(sheet_grid(data, sheet, name, expect, remarks), expect, header, name)
    elif kind:
        if kind == "R":
            headers, cells = r_table(data, name, sheet, remarks)
        elif sheet is not None:
            raise no_sheets
        elif kind == "Parquet":
            headers, cells = parquet_table(data, name, remarks)
        else:
            headers, cells = (stata_table if kind == "Stata" else spss_table)(data, name)
        return Table(name, headers, np.arange(1, len(cells) + 1), cells, remarks=remarks)
    else:
        guessed = None if encoding else detect_encoding(data)
        text = decode(data, name, encoding or guessed)
        del data  # Unpacked, it may be hundreds of megabytes.
        if is_html(text):
            layout = cut_out(html_grid(text, name, sheet), expect, header, name)
        elif sheet is not None:
            raise no_sheets
        else:
            separator = sniff_separator(text, expect)
            layout = long_table(text, separator, expect, header, name) or cut_out(
                text_grid(text, separator, name), expect, header, name
            )
    headers, rows, cells, notes = layout
    remarks += [f"{plural(len(notes), 'row')} of notes or totals left out"] if notes else []
    return Table(
        name, headers, rows, cells, separator=separator, guessed_encoding=guessed, notes=notes, remarks=remarks
    )
