"""What calamine does not tell: above all, formulas that failed or were never calculated, which pass as blank or 0."""

import re
import zipfile
from collections.abc import Iterator
from typing import IO, TypeAlias
from xml.etree import ElementTree

from ttikit.reading.formats.compressed import member_pieces

# The row and column, both from 0, and the text to show.
FailedCell: TypeAlias = tuple[int, int, str]

_UNCALCULATED = "#UNCALCULATED!"
# Only a sheet with one of these needs the slow, full look.
_FORMULA_OR_ERROR = (rb"f(?<=[<:]f)[\s>/]", rb'"e"', rb"'e'")
_ERROR_TEXT = re.compile(r"#\w\S{0,19}|\w+: ?5\d\d")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def failed_cells(archive: zipfile.ZipFile, title: str) -> Iterator[FailedCell]:
    """Those of one sheet of an xlsx or ods workbook."""
    return _in_ods(archive, title) if "content.xml" in archive.namelist() else _in_xlsx(archive, title)


def sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """The part that holds each sheet of an xlsx workbook. Those of ods have none of their own."""
    if "content.xml" in archive.namelist() and "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}
    paths: dict[str, str] = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        paths.setdefault(sheet.get("name", ""), parts.get(f"xl/{target}".lower(), target))
    return paths


def _has(archive: zipfile.ZipFile, path: str, *patterns: bytes) -> bool:
    before = b""
    for piece in member_pieces(archive, archive.getinfo(path)):
        before = before[-30:] + piece
        if any(re.search(pattern, before) for pattern in patterns):
            return True
    return False


def _in_xlsx(archive: zipfile.ZipFile, title: str) -> Iterator[FailedCell]:
    path = sheet_paths(archive)[title]
    if not _has(archive, path, *_FORMULA_OR_ERROR):
        return
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    zeros: list[FailedCell] = []
    calculated = False
    for row, column, cell in _xlsx_cells(archive.open(path)):
        value, kind = cell.findtext("{*}v"), cell.get("t")
        if kind == "e":
            yield row, column, (value or "#ERROR!")[:20]
        elif cell.find("{*}f") is not None:
            # A text formula may rightly be empty.
            if not value and kind not in ("str", "inlineStr"):
                yield row, column, _UNCALCULATED
            elif value == "0":
                zeros.append((row, column, _UNCALCULATED))
            elif value:
                calculated = True
    # Programs that cannot calculate store 0 for every formula, and ask for it to be done on opening.
    if not calculated and any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr")):
        yield from zeros


def _xlsx_cells(content: IO[bytes]) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """A row or cell that does not give its place follows the one before."""
    row = -1
    for _, element in ElementTree.iterparse(content):
        if element.tag.rpartition("}")[2] == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789").upper()[:3]
                place = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))
                column = place - 1 if letters else column + 1
                yield row, column, cell
            element.clear()


def ods_merged_ranges(archive: zipfile.ZipFile, title: str) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """The first and last cell of each, which calamine gives only for xlsx."""
    if "content.xml" not in archive.namelist() or not _has(archive, "content.xml", b"number-rows-spanned"):
        return []
    return [
        ((rows[0], columns[0]), (rows[0] + int(span) - 1, columns[0]))
        for rows, columns, cell in _ods_cells(archive.open("content.xml"), title)
        if (span := cell.get(f"{_TABLE}number-rows-spanned"))
    ]


def _in_ods(archive: zipfile.ZipFile, title: str) -> Iterator[FailedCell]:
    if not _has(archive, "content.xml", b"formula=", b'value-type="error"'):
        return
    for rows, columns, cell in _ods_cells(archive.open("content.xml"), title):
        if text := _ods_failure(cell):
            yield from ((down, across, text) for down in rows for across in columns)


def _ods_cells(content: IO[bytes], title: str) -> Iterator[tuple[range, range, ElementTree.Element]]:
    sheet, row = None, 0
    for event, element in ElementTree.iterparse(content, ("start", "end")):
        if (event, element.tag) == ("start", f"{_TABLE}table"):
            sheet, row = element.get(f"{_TABLE}name"), 0
        elif (event, element.tag) == ("end", f"{_TABLE}table-row"):
            rows, column = _repeated(element, row, "rows"), 0
            for cell in element if sheet == title else ():
                columns = _repeated(cell, column, "columns")
                yield rows, columns, cell
                column = columns.stop
            row = rows.stop
            element.clear()


def _repeated(element: ElementTree.Element, start: int, what: str) -> range:
    return range(start, start + int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _ods_failure(cell: ElementTree.Element) -> str | None:
    kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
    lines = ["".join(line.itertext()) for line in cell.iterfind("{*}p")]
    if "error" in kinds:
        return "".join(lines) or "#ERROR!"
    if cell.get(f"{_TABLE}formula") is None:
        return None
    if not kinds and not lines:
        return _UNCALCULATED
    # Some programs store an error as the number 0, and only the text shown gives it away.
    return lines[0] if lines and _ERROR_TEXT.fullmatch(lines[0]) else None
