"""A web page's table. Many systems export one and call it xls.

`html.parser` takes minutes over what a small compressed page can hold. Here one pattern, which never goes back over
the text, passes over everything but the tables' own tags.
"""

import html
import re
from collections.abc import Iterator

from ttikit.core.errors import InputError
from ttikit.reading.layout.grids import Grid
from ttikit.reading.limits import check_size, check_text

_ATTRIBUTES = r"""(?:[^>=]++|=\s*+"[^"]*+"|=\s*+'[^']*+'|=)*+"""
_TABLE_TAG = r"(?:table|t[rdh])(?![^\s/>])"
_OTHER_MARKUP = (
    r"<!--.*?(?:-->|\Z)|<script\b.*?(?:</script[^>]*+>|\Z)|<style\b.*?(?:</style[^>]*+>|\Z)"
    rf"|<(?!/?{_TABLE_TAG})[a-z/!?]{_ATTRIBUTES}>?"
)
_FLAGS = re.IGNORECASE | re.DOTALL | re.ASCII
_MARKUP = re.compile(_OTHER_MARKUP, _FLAGS)
# A table's tag with its attributes, or the start of the page, and all that comes before the next such tag.
_STEP = re.compile(
    rf"(?:<(/?{_TABLE_TAG})({_ATTRIBUTES})>?|\A)((?:[^<]++|(?!</?{_TABLE_TAG})(?>{_OTHER_MARKUP}|<))*+)", _FLAGS
)
_SPAN = re.compile(r"""(?<![\w-])(col|row)span\s*+=\s*+["']?(\d{1,9})""", _FLAGS)
# As in the HTML standard.
_WIDEST_SPAN, _TALLEST_SPAN = 1000, 65_534
_LONGEST_CELL = 10_000_000


def html_grid(text: str, name: str, chosen: str | None) -> Grid:
    """`chosen` numbers the page's tables from 1."""
    check_size(name, rows=sum(map(text.count, ("<tr", "<TR", "<table", "<TABLE"))))
    tables = {str(place): rows for place, rows in enumerate((t for t in _tables(text, name) if len(t) > 1), 1)}
    if not tables:
        raise InputError(f"{name} is a web page with no table. The download may have failed; save the data as CSV.")
    if chosen not in tables and (chosen or len(tables) > 1):
        raise InputError(f"{name} is a web page with {len(tables)} tables. Pick one by number, as in sheet = 1.")
    rows = tables[chosen or "1"]
    width = max(map(len, rows))
    for row in rows:
        row += [""] * (width - len(row))
    return rows


def _tables(text: str, name: str) -> Iterator[Grid]:
    rows: Grid | None = None
    # By column: the last row that a cell from above spans, and what it puts in each.
    above: dict[int, tuple[int, list[str]]] = {}
    width = cells = length = 0
    for step in _STEP.finditer(text):
        tag = (step[1] or "").lower()
        if tag == "table":
            yield rows or []
            rows, above, width = [], {}, 0
        elif tag == "tr" and rows is not None:
            rows.append([])
            check_size(name, len(rows), width)
        elif tag in ("td", "th") and rows:
            row = rows[-1]
            while (spanning := above.get(len(row))) and spanning[0] >= len(rows):
                row += spanning[1]
            cell = _cell_text(step[3], name)
            if spans := step[2] and {way.lower(): max(1, int(size)) for way, size in _SPAN.findall(step[2])}:
                across, down = min(spans.get("col", 1), _WIDEST_SPAN), min(spans.get("row", 1), _TALLEST_SPAN)
                cells, length = cells + across * down, length + len(cell) * down
                check_size(name, cells=cells)
                check_text(name, length)
                blanks = [""] * (across - 1)
                if down > 1:
                    # Only in the first column is it surely a label, and not a count.
                    above[len(row)] = len(rows) + down - 1, ["" if row else cell, *blanks]
                row += [cell, *blanks]
            else:
                row.append(cell)
            if len(row) > width:
                width = len(row)
                check_size(name, len(rows), width)
    yield rows or []


def _cell_text(content: str, name: str) -> str:
    if len(content) > _LONGEST_CELL:
        raise InputError(f"{name} has a cell of over {_LONGEST_CELL / 1e6:.0f} MB. Save the table as CSV.")
    if "<" in content:
        content = _MARKUP.sub(_stand_in, content)
    # A number of thousands of digits, which `unescape` would fail on, is no character.
    return " ".join((html.unescape(re.sub(r"&#\d{9,};?", "\ufffd", content)) if "&" in content else content).split())


def _stand_in(markup: re.Match[str]) -> str:
    """A footnote's number must not join the figure before it."""
    start = markup[0][:5].lower()
    return " " if re.match(r"<br\b", start) else "*" if re.match(r"<sup\b", start) else ""
