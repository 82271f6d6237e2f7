"""A line list of any size as SQL that gives its cells as text. No message here quotes a cell."""

import csv
import glob
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePath

import duckdb

from ttikit.core.atomic_files import file_problem
from ttikit.core.errors import InputError
from ttikit.reading import files
from ttikit.reading.choices import Choices
from ttikit.reading.encodings import decode, detect_encoding
from ttikit.reading.formats.parquet import column_zones, local_time
from ttikit.reading.formats.signatures import is_plain_text
from ttikit.reading.layout.grids import Grid, text_grid
from ttikit.reading.layout.structure import find_header, find_notes, sniff_separator
from ttikit.reading.reader import Table, read_table, split_sheet
from ttikit.records.line_lists.database import Database, literal

_HEAD_BYTES = 262_144
_TAIL_BYTES = 16_384
_BATCH_ROWS = 50_000
_FAILED_FORMULA = re.compile(r"#[A-Z/0]{3,}[!?]")
_CSV_FAULTS = (duckdb.InvalidInputException, duckdb.ConversionException)


@dataclass(frozen=True)
class Scan:
    """Each attempt is SQL with columns `c0`, `c1`..., and any encoding guessed. After one of `faults`, try the next."""

    name: str
    headers: Sequence[str]
    attempts: Iterable[tuple[str, str | None]]
    faults: tuple[type[Exception], ...] = _CSV_FAULTS
    remarks: Sequence[str] = ()


def scan_file(db: Database, label: str, path: str, wanted: Iterable[str], choices: Choices) -> Scan:
    """`wanted` are column names that help to find the header. `label` names any working copy."""
    file, sheet = split_sheet(path)
    name, names = PurePath(path).name, [*wanted, *(choices.where or ())]
    files.fingerprint(file)
    head, tail = _ends(file) if files.on_disk(file) else (b"", b"")
    is_parquet = head.startswith(b"PAR1") and (tail.endswith(b"PAR1") or b"\x00" in head)
    if not head or sheet or choices.sheet or not (is_parquet or is_plain_text(head)):
        table = read_table(path, expect=names, choices=Choices(sheet=choices.sheet, encoding=choices.encoding))
        _refuse_failed_formulas(table, names, choices.missing)
        attempt = _registered(db, label, table), table.guessed_encoding
        return Scan(table.name, table.headers, [attempt], remarks=table.remarks)
    if is_parquet:
        try:
            return _parquet(db, file, name)
        except duckdb.Error:
            raise InputError(f"{name} cannot be read as Parquet; it may be cut short. Export it again.") from None
    codec = choices.encoding or detect_encoding(head)
    grid, separator, start = _layout(head, codec, name, names)
    headers = grid[start]
    # DuckDB, like Python, would take CR CR LF for two line ends.
    doubled = "\r\r\n" in head.decode(codec, "replace")

    def attempts() -> Iterator[tuple[str, str | None]]:
        is_utf8 = codec.lower() in ("utf-8", "utf-8-sig")
        if is_utf8 and not doubled and separator != " " and _is_plain(grid, start, tail, separator):
            yield _csv(file, separator, start + 1, len(headers)), None
        # Python's reader is slower, but copes with more and can say what is wrong.
        guess = _later_encoding(file) if not choices.encoding and head.isascii() and codec == "utf-8" else codec
        rows = _tidied(_lines(file, guess, doubled), name, guess, separator, start, headers)
        yield _written(db.folder / f"{label}.csv", rows, len(headers)), None if choices.encoding else guess

    return Scan(name, headers, attempts())


def _refuse_failed_formulas(table: Table, columns: Iterable[str], missing: Sequence[str]) -> None:
    """Such cells would otherwise pass for one person, or one region."""
    for place in (table.columns.index(found) for found in map(table.find, columns) if found):
        for index, cell in enumerate(table.peek(place)):
            if cell.startswith("#") and _FAILED_FORMULA.fullmatch(cell) and cell not in missing:
                raise table.error(
                    index,
                    place,
                    f"a formula failed or was never calculated ({cell}). Open the file in a spreadsheet and save it, "
                    "or list that mark under `missing`.",
                )


def _ends(file: str) -> tuple[bytes, bytes]:
    try:
        with Path(file).open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
            stream.seek(max(0, stream.seek(0, os.SEEK_END) - _TAIL_BYTES))
            return head, stream.read()
    except OSError as error:
        raise InputError(f"cannot read {file}: {file_problem(error)}.") from None


def _later_encoding(file: str) -> str:
    """The first accent may come long after the head."""
    with Path(file).open("rb") as stream:
        while lines := stream.readlines(_HEAD_BYTES):
            if not (block := b"".join(lines)).isascii():
                return detect_encoding(block)
    return "utf-8"


def _layout(head: bytes, codec: str, name: str, wanted: list[str]) -> tuple[Grid, str, int]:
    """The first rows, the separator, and the index of the header."""
    if len(head) < _HEAD_BYTES:
        text = decode(head, name, codec)
    else:
        try:
            text = decode(head.decode(codec, "replace").encode(), name, "utf-8").rpartition("\n")[0]
        except LookupError:
            raise InputError(f"{name}: unknown encoding '{codec}'. Try utf-8, utf-16 or cp1252.") from None
    separator = sniff_separator(text, wanted) or ","
    try:
        grid = text_grid(text, separator, name)
    except InputError:
        # The head may end inside a quoted cell. A quote that is really unclosed is reported when the rows are read.
        grid = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text[:100_000]), delimiter=separator)]
        grid[0] = [] if re.match(r'"?sep=', text, re.IGNORECASE) else grid[0]
    if not any(map(any, grid)):
        raise InputError(f"{name} is empty.")
    start, named = find_header(grid, wanted)
    if not named:
        raise InputError(f"{name}, row {start + 1}: this row holds data. Add a row of column names above it.")
    return grid, separator, start


def _is_plain(grid: Grid, start: int, tail: bytes, separator: str) -> bool:
    """Whether DuckDB can take the file as it is: no notes below, and nothing above that spans lines."""
    last = tail.decode("utf-8", "replace").splitlines()[1:][-50:]
    top = grid[start + 1 : start + 200]
    bottom = [[c.strip() for c in row] for row in csv.reader(last, delimiter=separator)]
    if any("\n" in cell for row in grid[: start + 1] for cell in row) or f'{separator} "'.encode() in tail:
        return False
    # In a short file the two overlap, and a total seen twice would not look like one.
    return not any(find_notes(rows, len(grid[start]) - grid[start].count("")) for rows in (top, top + bottom))


def _exactly(file: str | Path) -> str:
    # DuckDB takes a path for a pattern, and a relative one perhaps for an address.
    return literal(glob.escape(str(Path(file).absolute())))


def _csv(file: str | Path, separator: str, skip: int, width: int) -> str:
    columns = ", ".join(f"'c{at}': 'VARCHAR'" for at in range(width))
    return (
        f"read_csv({_exactly(file)}, delim = {literal(separator)}, skip = {skip}, columns = {{{columns}}}, "
        """header = false, auto_detect = false, quote = '"', escape = '"', compression = 'none', """
        "hive_partitioning = false)"
    )


def _parquet(db: Database, file: str, name: str) -> Scan:
    scan = f"read_parquet({_exactly(file)}, hive_partitioning = false)"
    described = db.rows(f"DESCRIBE SELECT * FROM {scan}")
    zones, casts, remarks = column_zones(db.connection, glob.escape(str(Path(file).absolute()))), [], []
    for at, (column, kind, *_) in enumerate(described):
        cell = f"#{at + 1}"
        if kind == "TIMESTAMP WITH TIME ZONE":
            cell = local_time(cell, zones.get(column))
            remarks.append(f"'{column}' in {zones.get(column, 'UTC')} time")
        text = f"CAST({cell} AS VARCHAR)"
        # A column of whole numbers with a gap is often stored as floats.
        whole = rf"regexp_replace({text}, '\.0+$', '')" if kind.startswith(("DOUBLE", "FLOAT", "DECIMAL")) else text
        casts.append(f"{whole} AS c{at}")
    table = f"(SELECT {', '.join(casts)} FROM {scan})"
    return Scan(name, [row[0] for row in described], [(table, None)], (duckdb.Error,), remarks)


def _registered(db: Database, label: str, table: Table) -> str:
    """A table that is already in memory stays there."""
    import pandas as pd

    names = [f"c{at}" for at in range(len(table.headers))]
    db.connection.register(f"{label}_cells", pd.DataFrame(table.grid, columns=names, dtype=object, copy=False))
    cells = ", ".join(f"nullif(CAST({name} AS VARCHAR), '') AS {name}" for name in names)
    return f'(SELECT {cells} FROM "{label}_cells")'


def _written(copy: Path, rows: Iterable[Sequence[str]], width: int) -> str:
    with copy.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerow([""] * width)
        writer.writerows(rows)
    return _csv(copy, ",", 1, width)


def _lines(file: str, codec: str, doubled: bool) -> Iterator[str]:
    with Path(file).open(encoding=codec, newline="\n" if doubled else None) as stream:
        if not doubled:
            yield from stream
        for line in stream:
            yield from io.StringIO(line.replace("\r\r\n", "\n"), newline=None)


def _tidied(
    lines: Iterator[str], name: str, codec: str, separator: str, start: int, headers: list[str]
) -> Iterator[list[str]]:
    """The data rows, all of one width, without the notes."""
    width, named = len(headers), len(headers) - headers.count("")
    needed = max(at for at, header in enumerate(headers, 1) if header)
    done = start + 1
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows = islice(reader, done, None)
    context: Grid = []
    try:
        while batch := [[cell.strip() for cell in row] for row in islice(rows, _BATCH_ROWS)]:
            odd = len(batch) < _BATCH_ROWS or any(len(r) != width or r.count("") >= width - 1 for r in batch)
            notes = find_notes(context + batch, named) if odd else set()
            for at, row in enumerate(batch):
                if len(context) + at in notes or not any(row):
                    continue
                if len(row) != width and (len(row) < needed or any(row[width:])):
                    raise InputError(
                        f"{name}, row {done + at + 1}: {len(row)} cells where the header has {needed}. "
                        "Complete the row, or put quotes round any value that holds the separator."
                    )
                yield row if len(row) == width else (row + [""] * width)[:width]
            done, context = done + len(batch), batch[-50:]
    except UnicodeError:
        raise InputError(f"{name} is not {codec} text throughout. Set `encoding`, or save it as UTF-8.") from None
    except csv.Error:
        raise InputError(
            f'{name}, line {reader.line_num} or above: a quote (") is not closed, or has text after it.'
        ) from None
