"""A line list as a DuckDB view with a text column for each role, and only the rows that the user keeps."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ttikit.core.errors import InputError, suggest
from ttikit.reading.cells.conditions import in_words, meeting, spelling
from ttikit.reading.cells.dates import is_written_date
from ttikit.reading.cells.values import CellError
from ttikit.reading.choices import Choices
from ttikit.reading.layout.structure import is_value, match_key
from ttikit.reading.privacy import as_shown, may_identify, may_name_someone, withhold
from ttikit.reading.table import account_of
from ttikit.records.ledger import LEFT_OUT, Ledger
from ttikit.records.line_lists.database import Database, literal
from ttikit.records.line_lists.date_order import DateWitness
from ttikit.records.line_lists.scanner import Scan

IDENTIFIERS = ("person", "index_case")
MAX_DISTINCT = 200_000


@dataclass(frozen=True)
class View:
    """`sql` names the view, and `headers` has the user's name for each role. `rows` counts those `kept` or not."""

    sql: str
    file: str
    headers: Mapping[str, str]
    rows: int
    kept: int
    guessed_encoding: str | None
    account: str
    witness: DateWitness
    # The words of `where` and `missing` that may identify someone.
    withheld: set[str]

    def record(self, ledger: Ledger) -> None:
        ledger.read[self.sql] = self.rows
        ledger.add(self.sql, LEFT_OUT, self.rows - self.kept)
        ledger.notes.append(f"{self.sql}: {self.account}")
        ledger.withheld.update(self.withheld)

    @contextmanager
    def numbered(self, db: Database) -> Iterator[str]:
        """SQL for every row of the file, `kept` or not, with its number as `place`."""
        db.rows("SET preserve_insertion_order = true")
        yield f"(SELECT row_number() OVER () AS place, * FROM {self.sql}_whole)"
        db.rows("SET preserve_insertion_order = false")

    def locate(self, db: Database, role: str, condition: str, *parameters: Any) -> str:
        """Where the first kept row that meets the condition is."""
        with self.numbered(db) as rows:
            query = f"SELECT min(place), count(*) FROM {rows} WHERE kept AND {condition}"
            first, count = db.rows(query, *parameters)[0]
        others = f" (and {count - 1:,} more)" if count > 1 else ""
        return f"{self.file}, data row {first}{others}, column '{self.headers[role]}'"


def without_time(column: str) -> str:
    """SQL for a date cell at midnight. Times of day would make nearly every value distinct."""
    return (
        rf"CASE WHEN contains({column}, ':') THEN regexp_replace({column}, '\d\d?:\d\d(:\d\d([.,]\d+)?)?', '00:00') "
        rf"WHEN strlen({column}) > 10 THEN regexp_replace({column}, '^(\d{{5}})[.,]\d+$', '\1') ELSE {column} END"
    )


def open_view(db: Database, sql: str, scan: Scan, roles: Mapping[str, str], choices: Choices) -> View:
    """Read the whole file once, so that any damage shows here."""
    headers, where = scan.headers, choices.where or {}
    filters = {f"where.{column}": column for column in where}
    places = _places(headers, {**roles, **filters}, scan.name, sql)
    cells = {role: _blanked(f"coalesce(c{at}, '')", choices.missing) for role, at in places.items()}
    filled = ", ".join(f"c{at}" for at in range(len(headers)))
    # Files that were joined end to end repeat their header.
    repeat = " AND ".join(f"c{at} IS NOT DISTINCT FROM {literal(headers[at])}" for at in places.values())
    for table, guessed in scan.attempts:
        source = f"{table} WHERE coalesce({filled}) IS NOT NULL AND NOT ({repeat})"
        try:
            rows = kept = db.value(f"SELECT count(*) FROM {source}")
        except scan.faults:
            continue
        condition, witness, shown = "true", DateWitness(source, headers), {}
        people = [places[role] for role in IDENTIFIERS if role in places]
        unusual = filter(may_name_someone, choices.missing)
        withheld = {code for code in unusual if _among_identifiers(db, source, people, code)}
        for key, column in filters.items():
            try:
                met, sizes, kept = _meeting(db, witness, condition, cells[key], where[column], choices)
            except InputError as error:
                raise InputError(f"{scan.name}, column '{column}': {error.reason}", f"{sql}.where") from None
            shown[column] = where[column]
            if places[key] not in map(places.get, roles) and may_identify(column, where[column], sizes):
                shown[column] = withhold(where[column], withheld)
            if rows and not kept:
                raise InputError(f"{scan.name} has no row where {in_words({column: shown[column]})}.", f"{sql}.where")
            condition += f" AND {met}"
        columns = ", ".join(f"{cells[role]} AS {role}_" for role in roles)
        db.rows(f"CREATE VIEW {sql}_whole AS SELECT {columns}, {condition} AS kept FROM {source}")
        db.rows(f"CREATE VIEW {sql} AS SELECT * EXCLUDE (kept) FROM {sql}_whole WHERE kept")
        codes = as_shown(choices.missing, withheld)
        remarks = [*scan.remarks, *[f"{' or '.join(codes)} taken as missing"] * bool(codes)]
        remarks += [f"rows kept where {in_words(shown)}"] * bool(shown)
        account = account_of(scan.name, headers, set(places.values()), kept, rows, remarks)
        named = {role: headers[places[role]] for role in roles}
        return View(sql, scan.name, named, rows, kept, guessed, account, witness, withheld)
    raise InputError(f"{scan.name} cannot be read; it may be cut short, or have a huge cell. Export it again.")


def _among_identifiers(db: Database, source: str, identifiers: Sequence[int], code: str) -> bool:
    held = " OR ".join(f"(c{at} <> '' AND {_blanked(f'c{at}', [code])} = '')" for at in identifiers)
    return bool(held and db.rows(f"SELECT 1 FROM {source} AND ({held}) LIMIT 1"))


def _blanked(cell: str, codes: Sequence[str]) -> str:
    if not codes:
        return cell
    tidy = rf"regexp_replace(trim(regexp_replace(lower({cell}), '[\s\p{{Z}}]+', ' ', 'g')), '^(-?\d+)\.0+$', '\1')"
    spellings = {form for code in codes for form in (spelling(code), code.strip().lower())}
    listed = ", ".join(map(literal, sorted(spellings)))
    return f"CASE WHEN translate({tidy}, '−–', '--') IN ({listed}) THEN '' ELSE {cell} END"


def _meeting(
    db: Database, witness: DateWitness, so_far: str, cell: str, condition: Any, choices: Choices
) -> tuple[str, dict[str, int], int]:
    """SQL for the rows that meet a condition. Among those kept `so_far`, each value's rows, and how many meet it."""
    source = witness.source
    words = [condition.get(key, "") for key in ("from", "to")] if isinstance(condition, Mapping) else condition
    if any(map(is_written_date, words)):
        cell = without_time(cell)
    grouped = f"SELECT {cell}, count(*) FROM {source} AND {so_far} GROUP BY 1"
    sizes = dict(db.rows(f"{grouped} ORDER BY 1 LIMIT {MAX_DISTINCT + 1}"))
    if len(sizes) > MAX_DISTINCT:
        raise InputError(f"it has over {MAX_DISTINCT:,} different values.")
    try:
        met = witness.settling(db, partial(meeting, list(sizes), condition), choices.date_order) if sizes else []
    except CellError as error:
        db.rows("SET preserve_insertion_order = true")
        numbered = f"SELECT row_number() OVER () AS place, {cell} AS text FROM {source}"
        first = db.value(f"SELECT min(place) FROM ({numbered}) WHERE text = ?", error.value)
        raise InputError(
            (f"data row {first} cannot be compared. " if first else "")
            + "The values and the condition must all be numbers, or all dates in one order. "
            "List other values under `missing`, or set date_order."
        ) from None
    kept = [text for text, meets in zip(sizes, met, strict=True) if meets]
    table = f"kept_{db.value('SELECT count(*) FROM duckdb_tables()')}"
    db.rows(f"CREATE TABLE {table} AS SELECT unnest(?::VARCHAR[]) AS text", kept)
    return f"({cell}) IN (SELECT text FROM {table})", sizes, sum(sizes[text] for text in kept)


def _places(headers: Sequence[str], roles: Mapping[str, str], name: str, section: str) -> dict[str, int]:
    keys = [match_key(header) for header in headers]
    places = {}
    for role, column in roles.items():
        found = [i for i, h in enumerate(headers) if h == column] or [
            i for i, k in enumerate(keys) if k == match_key(column)
        ]
        if len(found) > 1:
            raise InputError(
                f"{name} has {len(found)} columns called '{column}'. Rename all but one.", f"{section}.{role}"
            )
        if not found:
            # A row that is not surely a header may be a person's record.
            sure = any(match_key(other) in keys for other in roles.values()) and not any(map(is_value, headers))
            hint = suggest(column, filter(None, headers[:60])) if sure else "Check its row of column names."
            raise InputError(f"{name} has no column '{column}'. {hint}", f"{section}.{role}")
        places[role] = found[0]
    for role, at in places.items():
        if role not in IDENTIFIERS and at in map(places.get, IDENTIFIERS):
            raise InputError("must not be a column of identifiers.", f"{section}.{role}")
    return places
