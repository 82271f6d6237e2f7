"""How large a workbook's sheets are, found from its XML.

Calamine cannot be stopped. It makes room for every cell up to the furthest, copies a shared text into each cell that
uses it, and ends the process if memory runs out.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ttikit.core.arrays import Ints
from ttikit.core.errors import InputError
from ttikit.reading import limits
from ttikit.reading.formats.compressed import member_pieces

# Calamine's cell and its places in Python's lists.
_BYTES_PER_CELL = 64
_LONGEST_PIECE = 32_000_000
_MAX_MERGED_RANGES = 2_000_000
# Of the parts that only describe the workbook, such as its list of sheets and its styles.
_MAX_TAGS = 2_000_000
# Text is measured with its tags, so this much is allowed for each.
_TAG_BYTES = 40

# Formatting often reaches far beyond the data, so cells with no content are passed over.
_PLACE = re.compile(rb"""r(?<=\sr)\s*+=\s*+["']([A-Za-z]{1,8}\d{1,11})(?![^<>]{0,200}+(?:(?<=/)>|></))""")
_ROW_NUMBER = re.compile(rb"""r(?<=\sr)\s*+=\s*+["'](\d{1,18})""")
_XLSX_ROW = re.compile(rb"<(?:\w{1,30}+:)?row\b")
_SHARED_USE = re.compile(rb"""=\s*+["']s["'][^<>]{0,200}+>\s*+<[\w:]{1,30}+>\s*+(\d{1,9})""")
_SHARED_TEXT = re.compile(rb"<(?:\w{1,30}+:)?si[\s/>]")
_STATED_TEXTS = re.compile(rb"""uniqueCount\s*+=\s*+["'](\d{1,18})""")
_ODS_ROW_OR_SHEET = re.compile(rb"<table:table(-row)?[\s/>]")
_ROWS_REPEATED, _COLUMNS_REPEATED, _SPACES = (
    re.compile(attribute + rb"""\s*+=\s*+["']\+?0*+(\d{1,18})""")
    for attribute in (b"rows-repeated", b"columns-repeated", b"text:c")
)


@dataclass
class Sizes:
    """Adds up the sheets that are read, and refuses as soon as they pass a limit."""

    archive: zipfile.ZipFile
    name: str
    _cells: int = 0
    _text: int = 0
    _shared_lengths: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def check_opening(self) -> None:
        """All that calamine reads on opening, which for ods is every sheet."""
        limits.check_unpacked(self.name, sum(part.file_size for part in self.archive.infolist()))
        for part in self.archive.infolist():
            path = part.filename.lower().replace("\\", "/")
            if path == "content.xml":
                self._check_ods(part)
            elif path.endswith("sharedstrings.xml"):
                self._check_shared_texts(part)
            elif re.search(r"(?:workbook|^xl/styles|manifest)\.xml$|\.rels$|^mimetype$", path):
                self._check_description(part)

    def check_xlsx_sheet(self, path: str) -> None:
        rows = columns = last_row = merged = 0
        for piece in self._pieces(self.archive.getinfo(path), b"row>"):
            places = _PLACE.findall(piece)
            down, across = _furthest(places)
            unplaced = not places or piece.count(b"v>") + piece.count(b"is>") > 2 * len(places) + 1
            if unplaced and (row_tag := _XLSX_ROW.search(piece)):
                # A row or cell that does not give its place follows the one before.
                widest, cell_tag = 0, row_tag[0].replace(b"row", b"c")
                for row in piece.split(row_tag[0])[1:]:
                    number = _ROW_NUMBER.search(row, 0, max(0, row.find(b">")))
                    last_row = int(number[1]) if number else last_row + 1
                    if b"v>" in row or b"is>" in row:
                        down, widest = max(down, last_row), max(widest, row.count(cell_tag))
                across += widest
            limits.check_size(self.name, last_row)
            rows, columns, last_row = max(rows, down), max(columns, across), max(last_row, down)
            self._check(rows, columns)
            self._add_text(_text_in(piece))
            if self._shared_lengths.any():
                uses = np.array(_SHARED_USE.findall(piece), "S9").astype(np.int64)
                self._add_text(int(self._shared_lengths.take(uses, mode="clip").sum()))
            if (merged := merged + piece.count(b"mergeCell ")) > _MAX_MERGED_RANGES:
                raise InputError(f"{self.name} has over the limit of {_MAX_MERGED_RANGES:,} merged ranges.")
        self._close_sheet(rows, columns)

    def _check_ods(self, part: zipfile.ZipInfo) -> None:
        rows = columns = last_row = elements = 0
        for piece in self._pieces(part, b"</table:table-row>"):
            limits.check_size(self.name, elements := elements + piece.count(b"<table:table-row"))
            self._add_text(sum(map(int, _SPACES.findall(piece))))
            starts = list(_ODS_ROW_OR_SHEET.finditer(piece))
            for start, end in zip(starts, [*(each.start() for each in starts[1:]), len(piece)], strict=False):
                if not start[1]:
                    self._close_sheet(rows, columns)
                    rows = columns = last_row = 0
                    continue
                closing = piece.rfind(b"</table:table-row>", start.start(), end)
                row = piece[start.start() : end if closing < 0 else closing]
                repeated = _ROWS_REPEATED.search(row, 0, row.find(b">"))
                times = int(repeated[1]) if repeated else 1
                last_row += times
                if (last_value := _last_value(row)) >= 0:
                    width, text = _ods_row(row, last_value)
                    rows, columns = last_row, max(columns, width)
                    self._text += text * times
            self._check(rows, columns)
        self._close_sheet(rows, columns)

    def _check_shared_texts(self, part: zipfile.ZipInfo) -> None:
        lengths, count = [], 0
        for piece in self._pieces(part, b"si>"):
            self._add_text(_text_in(piece))
            first, *texts = _SHARED_TEXT.split(piece)
            count += len(texts)
            if max([count, *map(int, _STATED_TEXTS.findall(first))]) > limits.MAX_ROWS:
                raise InputError(f"{self.name} has over the limit of {limits.MAX_ROWS:,} different texts.")
            lengths.append(np.fromiter(map(len, texts), np.int64))
        self._shared_lengths = np.maximum(np.concatenate([*lengths, [0]]) - 2 * _TAG_BYTES, 0)
        self._text = 0  # From here on, each use is counted.

    def _check_description(self, part: zipfile.ZipInfo) -> None:
        tags = size = 0
        for piece in self._pieces(part, b">"):
            tags, size = tags + piece.count(b"<"), size + len(piece)
            if tags > _MAX_TAGS or size > _MAX_TAGS * _TAG_BYTES:
                raise InputError(f"{self.name} has too many styles, names or sheets. Save the table alone, as CSV.")

    def _pieces(self, part: zipfile.ZipInfo, ending: bytes) -> Iterator[bytes]:
        """A part's XML, cut after closing tags that end so, or failing that before any tag."""
        held = b""
        for piece in member_pieces(self.archive, part):
            held += piece
            if b"!" in piece and b"<!ENTITY" in held:
                raise InputError(f"{self.name} defines XML entities, which no spreadsheet does. Save it again.")
            cut = _end_of_last(held, ending, len(held) - len(piece))
            if not cut and len(held) > _LONGEST_PIECE and (cut := held.rfind(b"<")) <= 0:
                raise InputError(f"{self.name} has a cell of over {_LONGEST_PIECE / 1e6:.0f} MB. Save it as CSV.")
            if cut:
                yield held[:cut]
                held = held[cut:]
        yield held

    def _check(self, rows: int, columns: int) -> None:
        try:
            limits.check_size(self.name, rows, columns, self._cells + rows * columns)
        except InputError as error:
            raise InputError(
                f"{error} Look for a stray value as far out as row {rows:,} or column {columns:,}."
            ) from None

    def _close_sheet(self, rows: int, columns: int) -> None:
        self._check(rows, columns)
        limits.check_text(self.name, self._text)
        self._cells += rows * columns
        # Memory that is not touched costs nothing, and Python can report the lack of it.
        np.empty((self._cells + 4 * rows) * _BYTES_PER_CELL + 2 * self._text, np.uint8)

    def _add_text(self, length: int) -> None:
        self._text += length
        limits.check_text(self.name, self._text)


def _end_of_last(xml: bytes, ending: bytes, start: int) -> int:
    """Where the last closing tag with this ending stops; 0 if there is none after `start`."""
    stop = len(xml)
    for _ in range(2):  # The very last may be an opening tag.
        if (stop := xml.rfind(ending, start, stop)) < 0:
            break
        if b"/" in xml[max(0, xml.rfind(b"<", 0, stop + 1)) : stop + len(ending)]:
            return stop + len(ending)
    return 0


def _text_in(xml: bytes) -> int:
    tags = xml.count(b"<") if len(xml) < 10_000 else int(np.count_nonzero(np.frombuffer(xml, np.uint8) == ord("<")))
    return max(0, len(xml) - _TAG_BYTES * tags)


def _furthest(places: list[bytes]) -> tuple[int, int]:
    """The last row and column among places such as `AB12`."""
    if not places:
        return 0, 0
    rows = columns = np.zeros(len(places), np.int64)
    marks: Any = np.array(places).view(np.uint8).reshape(len(places), -1)
    for mark in marks.T:
        columns = np.where(mark >= ord("A"), columns * 26 + (mark & 31), columns)
        rows = np.where((mark >= ord("0")) & (mark <= ord("9")), rows * 10 + (mark & 15), rows)
    return int(rows.max()), int(columns.max())


def _last_value(row: bytes) -> int:
    value = row.rfind(b"office:")
    return max(value, row.rfind(b"table:formula", max(0, value)))


def _ods_row(row: bytes, last_value: int) -> tuple[int, int]:
    """A row's cells up to the last with a value, and the length of their text."""
    end = max(last_value, row.find(b">", last_value))
    width = row.count(b"<table:table-cell", 0, end) + row.count(b"<table:covered-table-cell", 0, end)
    text = _text_in(row)
    if row.find(b"columns-repeated", 0, end) < 0:
        return width, text
    repeats = [(each.start(), int(each[1])) for each in _COLUMNS_REPEATED.finditer(row, 0, end)]
    for (start, times), (following, _) in pairwise([*repeats, (len(row), 0)]):
        cell = row[start:following].partition(b"<table:")[0]
        width, text = width + times - 1, text + max(0, len(cell) - 4 * _TAG_BYTES) * (times - 1)
    return width, text
