"""Where the table is in a file: its separator, its header row, and which rows are only notes.

These are pure functions, and all but `find_notes` need only the head of a file.
"""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from operator import itemgetter

from ttikit.reading.cells.dates import is_date
from ttikit.reading.cells.values import is_missing, is_number

HEAD_ROWS = 200
_SAMPLE_ROWS = 5000

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\n|\r|$)', re.IGNORECASE)
_MARKED = re.compile(r"```|#(?![\dA-Z/]+[!?]?$)|(?:notes?|sources?|footnotes?)\b[^:]{0,4}:", re.IGNORECASE)
_PROSE = re.compile(r"https?://|^\*|:$|: |(?<![^\W\d])(?:[^\W\d]{2,}+\W++){3}\w|^(?:notes?|sources?)$", re.IGNORECASE)
_SENTENCE = re.compile(r"https?://|^\*|[:.]$|: |\b(?:\w++\W++){7}\w|^(?:notes?|sources?)$", re.IGNORECASE)
# How a cell must begin to match `_MARKED` or `_TOTAL`, unless with #.
_NOTE_STARTS = frozenset({"``", "no", "so", "fo", "gr", "to", "su"})
_TOTAL = re.compile(r"(?:grand )?totals?:?|sum", re.IGNORECASE)


def normalise(header: str) -> str:
    """A column name in snake_case: `Date of Onset` and `dateOfOnset` are both `date_of_onset`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", "_", unicodedata.normalize("NFKC", header))
    # `% reached` is another column than `Reached`.
    return re.sub(r"[\W_]+", "_", text.casefold().replace("%", " percent ")).strip("_")


def match_key(header: str) -> str:
    """What two spellings of one column name share, even `PARTID` and `part_id`."""
    return normalise(header).replace("_", "")


def without_percent(header: str) -> str | None:
    """The match key of `Uptake (%)` or `percent_uptake` as plain `uptake`; None if the name has no such word."""
    words = normalise(header).replace("per_cent", "percent").split("_")
    rest = [word for word in words if word not in ("percent", "percentage", "pct")]
    return "".join(word for word in rest if word not in ("in", "of")) if len(rest) < len(words) else None


def is_value(cell: str) -> bool:
    """Whether a cell is data on its face, and so no title, name or note."""
    return 0 < len(cell) < 60 and (is_number(cell) or is_date(cell))


def sniff_separator(text: str, expect: Iterable[str] = ()) -> str | None:
    """The separator of a text table: `" "` for runs of spaces, None for a single column."""
    if declared := _DECLARED.match(text):
        return declared[1]
    head, keys = text[:1_000_000], {match_key(name) for name in expect}
    scores = {mark: score for mark in "\t;|," if (score := _score(head, mark, keys))}
    if scores:
        return max(scores, key=scores.__getitem__)
    return " " if _score(head, " ", keys) else None


def _score(head: str, mark: str, keys: set[str]) -> tuple[int, int, int] | None:
    reader = csv.reader(io.StringIO(head, newline=None), delimiter=mark, skipinitialspace=True)
    try:
        rows = [[cell.strip() for cell in row] for row in islice(reader, HEAD_ROWS) if "".join(row).strip()]
    except csv.Error:
        return None
    if mark == " ":
        rows = [[cell for cell in row if cell] for row in rows]
    wide = [row for row in rows if len(row) > 1]
    lone = [row[0] for row in rows if len(row) == 1]
    if not wide or sum(map(is_value, lone)) > len(wide):
        return None
    width, count = max(Counter(map(len, wide)).items(), key=lambda item: (item[1], item[0]))
    full = [row for row in wide if len(row) == width]
    values = sum(is_value(cell) for row in full[:20] for cell in row[:50])
    hits = max(len(keys & {match_key(cell) for cell in row[:200]}) for row in wide[:50]) if keys else 0
    if mark == " " and (count < 2 or values < min(count, 20) - 1 or is_value(" ".join(full[-1]))):
        return None
    # One name above `1,5` and `2,25` is a column of decimal commas; a comma in a title splits nothing.
    first = next((i for i, row in enumerate(rows) if is_value(",".join(row))), 0)
    if mark == "," and first and len(rows[first - 1]) == 1:
        data = [",".join(row) for row in rows[first:] if len(row) > 1 and is_value(row[0])]
        above = [row for row in rows[:first] if len(row) > 1 and any(map(is_value, row))]
        if len(above) < 2 and all(map(is_number, data)):
            return None
    return hits, count, values


def find_header(rows: Sequence[Sequence[str]], expect: Iterable[str] = ()) -> tuple[int, bool]:
    """The index of the table's first row, and whether it holds names rather than data.

    Cells must be stripped, and some row must have content.
    """
    start = next(i for i, row in enumerate(rows) if any(row))
    head = {i: row for i, row in enumerate(rows[start : start + HEAD_ROWS], start) if any(row)}
    filled = {i: [cell for cell in row if cell] for i, row in head.items()}
    keys = {match_key(name) for name in expect}
    wide = [i for i, cells in filled.items() if len(cells) > 1]
    lone_values = [i for i, cells in filled.items() if len(cells) == 1 and is_value(cells[0])]
    if not wide or (len(lone_values) > len(wide) and not any(is_value(c) for i in wide for c in filled[i])):
        if lone_values and wide and wide[0] < lone_values[0] and len(head[wide[0]]) == len(head[lone_values[0]]):
            return wide[0], True
        return _single_column_header(filled, keys)

    def is_data(i: int) -> bool:
        cells = filled[i][:50]
        return 2 * sum(is_value(cell) or is_missing(cell) for cell in cells) >= len(cells)

    def extent(i: int) -> int:
        return max(j for j, cell in enumerate(head[i]) if cell) + 1

    usual = max(Counter(map(extent, wide)).items(), key=lambda item: (item[1], item[0]))[0]
    # `Exported:,2021-03-01` is a title, but a row that starts with a value is never one.
    data = next(
        (i for i in wide if is_data(i) and (is_value(filled[i][0]) or (extent(i) >= usual and i > wide[0]))),
        None,
    )
    names = [i for i in filled if data is None or i < data]
    # Above an unnamed index, one name is a whole header.
    names = [i for i in names if i in wide or (usual == extent(i) == 2)]
    if not names:
        return wide[0], False
    hits = {i: len(keys & {match_key(cell) for cell in filled[i]}) for i in names}
    best = max(names, key=lambda i: (hits[i], extent(i) >= usual, -i))
    if not hits[best]:
        names = [i for i in names if not _MARKED.match(filled[i][0])] or names
        fullest = max(len(filled[i]) for i in names)
        best = next(
            (i for i in names if extent(i) >= usual and len(filled[i]) >= 0.75 * fullest and not is_data(i)),
            max(names, key=lambda i: len(filled[i])),
        )
    return best, True


def _single_column_header(filled: dict[int, list[str]], keys: set[str]) -> tuple[int, bool]:
    first = next((i for i, cells in filled.items() if is_value(cells[0])), None)
    above = [i for i, cells in filled.items() if (first is None or i < first) and not is_missing(cells[0])]
    if not above:
        return min(filled), False
    named = [i for i in above if match_key(filled[i][0]) in keys]
    if named:
        return named[-1], True
    if first is None:
        return above[0], True
    # `<1` or `3?` under the name is a bad value, to be reported and not taken for the name.
    worded = [i for i in above if filled[i][0][0].isalpha()]
    return (worded[-1], True) if worded else (above[0], above[0] != min(filled) or filled[above[0]][0][0] == "#")


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))


def note_starts(cells: Collection[str]) -> set[str]:
    """Those that would mark a row as a note or a total, if they came first in it."""
    heads = {head for head in set(map(itemgetter(slice(2)), cells)) if head.lower() in _NOTE_STARTS or head[:1] == "#"}
    starts = {cell for cell in cells if cell[:2] in heads} if heads else ()
    return {cell for cell in starts if _MARKED.match(cell) or _TOTAL.fullmatch(cell)}


def find_notes(rows: Sequence[Sequence[str]], width: int) -> set[int]:
    """Among the rows below a header, the indices of section headings, footnotes and a closing total.

    A row is a note only if it reads like one and unlike its column. In doubt it stays, to be refused later.
    """
    if len(rows) <= 2 * _SAMPLE_ROWS:
        return _notes_among(rows, width)
    # In a long table, only the ends and the odd rows, with their neighbours, need the slow look.
    if width == 1:
        odd = [i for i, row in enumerate(rows) if not (row and row[0].lstrip("-").replace(".", "", 1).isdigit())]
    else:
        marks = {"", *note_starts([row[0] for row in rows if row])}
        odd = [i for i, row in enumerate(rows) if len(row) - row.count("") < 2 or row[0] in marks]
    near = {j for i in odd for j in (i - 1, i, i + 1) if 0 <= j < len(rows)}
    looked = sorted({*range(_SAMPLE_ROWS), *near, *range(len(rows) - HEAD_ROWS, len(rows))})
    return {looked[i] for i in _notes_among([rows[i] for i in looked], width)}


def _notes_among(rows: Sequence[Sequence[str]], width: int) -> set[int]:
    firsts = {i: next(cell for cell in row if cell) for i, row in enumerate(rows) if any(row)}
    marked = {i for i, cell in firsts.items() if _MARKED.match(cell)}
    if 2 * len(marked) > len(firsts) and all(len(rows[i]) - rows[i].count("") == width > 1 for i in marked):
        marked = set()
    lone = {i for i in firsts if len(rows[i]) - rows[i].count("") == 1}
    full = [i for i in firsts if i not in marked and (is_value(firsts[i]) if width == 1 else i not in lone)]
    if width == 1 and not full:
        return marked

    # Unquoted commas split a footnote into several cells.
    while len(full) > 1 and _PROSE.search(firsts[full[-1]]) and not any(map(is_value, rows[full[-1]])):
        last = full[-1]
        if len(rows[last]) - rows[last].count("") >= width or all(map(any, rows[full[0] : last])):
            break
        lone.add(full.pop())

    notes = set(marked)
    if width > 1 and rows and any(rows[0]) and not "".join(rows[0]).strip("-–—="):
        # A rule under the header, or a row of units where there are none.
        notes.add(0)
    shapes: dict[int, set[str]] = {}
    end = full[-1] if full else -1
    spaced = len(full) > 1 and not any(rows[end - 1])
    for i in sorted(lone - marked):
        cell = firsts[i]
        column = rows[i].index(cell)
        if is_value(cell) or is_missing(cell) or cell.startswith("{") or not re.search(r"[^\W\d]{3}", cell):
            continue
        if column not in shapes:
            shapes[column] = {_shape(rows[j][column]) for j in full[:_SAMPLE_ROWS] if column < len(rows[j])}
        if _shape(cell) in shapes[column]:
            continue
        set_apart = i > end >= 0 and " " in cell and (i - 1 in notes or (not any(rows[i - 1]) and not spaced))
        # Among names, `Bath and North East Somerset` is a row cut short, so a note must be a sentence.
        prose = _PROSE if any("9" in shape for shape in shapes[column]) else _SENTENCE
        leftmost = not any(any(rows[j][:column]) for j in full[:50])
        if leftmost and (set_apart or prose.search(cell)):
            notes.add(i)
    if len(full) > 1 and [i for i in full if _TOTAL.fullmatch(firsts[i])] == [end]:
        notes.add(end)
    return notes
