"""A line list's text as numbers. Python reads each column's distinct values, and DuckDB joins the answers back.

Any cell may hold an identifier by mistake, so messages give its place and never its content.
"""

import re
from collections.abc import Mapping

from ttikit.core.errors import InputError
from ttikit.reading.cells.dates import DateOrder, is_date, parse_dates
from ttikit.reading.cells.values import (
    MISSING_MARKS,
    UNKNOWN_WORDS,
    CellError,
    is_missing,
    is_unknown,
    parse_flags,
    plain,
)
from ttikit.records.ledger import Ledger, day_number
from ttikit.records.line_lists.database import Database, literal
from ttikit.records.line_lists.views import IDENTIFIERS, MAX_DISTINCT, View, without_time
from ttikit.records.sources import VOCABULARY, Cases, Contacts

MAX_REGIONS = 5000

_DATES = ("date", "onset", "exposure")
_YES_OR_NO = ("symptomatic", "household", "reached", "confirmation")
# No date is written so.
_NINES = re.compile(r"-9+|99+")
_OR_MISSING = "If it means that nothing was recorded, list it under `missing`."
_SPACES = literal(" \t\r\n\u00a0\ufeff\u200b")


def digest(column: str) -> str:
    """SQL for an identifier as 128 bits, null where missing. Only these reach the tables that may spill to disk."""
    # Trimming is slow, and rarely needed.
    untidy = (
        f"NOT ascii({column}) BETWEEN 48 AND 122 OR ascii({column}) = 61 OR NOT ascii({column}[-1]) BETWEEN 48 AND 122"
    )
    trimmed = f"""regexp_replace(trim({column}, {_SPACES}), '^="(.*)"$', '\\1')"""
    text = f"(CASE WHEN {untidy} THEN {trimmed} ELSE {column} END)"
    # pandas adds `.0` to whole numbers in a column with a gap, which would then match nobody in the other list.
    whole = rf"CASE WHEN ends_with({text}, '.0') THEN regexp_replace({text}, '^(\d+)\.0$', '\1') ELSE {text} END"
    marks = sorted({*MISSING_MARKS, *(word.replace(" ", gap) for word in UNKNOWN_WORDS for gap in (" ", "_", "-", ""))})
    # Lowering every identifier is slow too, so only those as long as a mark with the same initial are.
    shapes = sorted({len(m.encode()) * 256 + ord(m[:1] or "\0") for mark in marks for m in (mark, mark.upper())})
    listed = ", ".join(map(literal, marks))
    missing = (
        f"(list_contains({shapes}, strlen({text}) * 256 + ascii({text})) AND list_contains([{listed}], lower({text})))"
    )
    return f"CASE WHEN {missing} THEN NULL ELSE md5_number({whole}) END"


def _text(role: str) -> str:
    return without_time(f"{role}_") if role in _DATES else f"{role}_"


def on_days(view: View, role: str, condition: str) -> str:
    """SQL for the rows whose date, as a day number `code`, meets the condition."""
    return f"{_text(role)} IN (SELECT text FROM {view.sql}_{role} WHERE {condition})"


def first_unnamed_row(db: Database, view: View) -> str:
    """Where the first row with a date and no identifier is."""
    return view.locate(db, "person", f"{digest('person_')} IS NULL AND {on_days(view, 'date', 'code = code')}")


def date_join(view: View, role: str) -> str:
    """SQL that joins the view's rows to the table whose `code` is their day number."""
    return f"JOIN {view.sql}_{role} ON {view.sql}_{role}.text = {_text(role)}"


def distinct_values(db: Database, view: View) -> dict[str, list[str]]:
    roles = [role for role in view.headers if role not in IDENTIFIERS]
    texts = ", ".join(f"{_text(role)} AS {role}_" for role in roles)
    names = [f"{role}_" for role in roles]
    db.rows(
        f"CREATE OR REPLACE TABLE seen AS SELECT {', '.join(names)} FROM (SELECT {texts} FROM {view.sql}) "
        f"GROUP BY GROUPING SETS ({', '.join(f'({name})' for name in names)})"
    )
    found = {}
    for role in roles:
        rows = db.rows(f"SELECT {role}_ FROM seen WHERE {role}_ IS NOT NULL ORDER BY 1 LIMIT {MAX_DISTINCT + 1}")
        if len(rows) > (limit := MAX_REGIONS if role == "region" else MAX_DISTINCT):
            reason = f"column '{view.headers[role]}' of {view.file} has over {limit:,} different values."
            raise InputError(reason, f"{view.sql}.{role}")
        found[role] = [row[0] for row in rows]
    return found


def coded(
    db: Database, view: View, source: Cases | Contacts, distinct: Mapping[str, list[str]], regions: Mapping[str, int]
) -> str:
    """A query with a number for every role the source could have: null where blank or not named."""
    columns, joins = [], []
    for role in (*IDENTIFIERS, *_DATES, *VOCABULARY, "region"):
        if role == "person" and role not in view.headers:
            columns.append("(row_number() OVER ())::UHUGEINT AS person_")
        elif role not in view.headers:
            columns.append(f"NULL::{'UHUGEINT' if role in IDENTIFIERS else 'INTEGER'} AS {role}_")
        elif role in IDENTIFIERS:
            columns.append(f"{digest(role + '_')} AS {role}_")
        else:
            values, table = distinct[role], f"{view.sql}_{role}"
            try:
                codes = (
                    _days(db, view, values, source.date_order)
                    if role in _DATES
                    else _codes(role, values, source, regions)
                )
            except CellError as error:
                place = view.locate(db, role, f"{_text(role)} = ?", error.value)
                raise InputError(f"{place}: {error.reason}") from None
            db.rows(
                f"CREATE TABLE {table} AS SELECT unnest(?::VARCHAR[]) AS text, unnest(?::INTEGER[]) AS code",
                values,
                codes,
            )
            columns.append(f"{table}.code AS {role}_")
            joins.append(f"LEFT JOIN {table} ON {table}.text = {_text(role)}")
    # DuckDB cannot guess a text file's size, and might hold it in memory to join it to a few dozen values.
    db.rows("SET disabled_optimizers = 'join_order,build_side_probe_side'")
    return f"SELECT {', '.join(columns)} FROM {view.sql} {' '.join(joins)}"


def report_unrecorded(db: Database, view: View, distinct: Mapping[str, list[str]], ledger: Ledger) -> None:
    """Count the dates given as `unknown` or the like, which are read as blanks."""
    for role in _DATES:
        if codes := list(filter(_is_unrecorded_date, distinct.get(role, ()))):
            rows = db.value(f"SELECT count(*) FROM {view.sql} WHERE list_contains(?::VARCHAR[], {role}_)", codes)
            said = f"{view.sql}: column '{view.headers[role]}' is coded as unknown in {rows:,} of its rows."
            if role == "onset" and "symptomatic" not in view.headers:
                ledger.warnings.append(f"{said} Those PCR cases count as asymptomatic; name a `symptomatic` column.")
            else:
                ledger.notes.append(f"{said} These are read as blank.")


def _is_unrecorded_date(value: str) -> bool:
    return is_unknown(value) or bool(_NINES.fullmatch(plain(value).removesuffix(".0")))


def word(value: str) -> str:
    """What two spellings of one category share."""
    return re.sub(r"[\s_-]+", "", re.sub(r"(?<=\d)(?:[.,]0+)?(?:e\+0+)?$", "", plain(value).casefold()))


def _codes(role: str, values: list[str], source: Cases | Contacts, regions: Mapping[str, int]) -> list[int | None]:
    if role == "region":
        return [regions.get(value) for value in values]
    keys = VOCABULARY.get(role, ())
    meanings: dict[str, int] = {}
    # The user's words outrank the built-in ones.
    rest = source._unlisted_means.get(role)
    for given in (True,) if rest else (False, True):
        words: dict[str, int] = {}
        for code, key in enumerate(keys):
            for value in getattr(source.values, key) if (key in source.values.model_fields_set) == given else ():
                if words.setdefault(word(value), code) != code:
                    raise InputError(f"'{value}' is listed under both {keys[words[word(value)]]} and {key}.", "values")
        meanings |= words
    if rest:
        return [None if is_missing(value) else meanings.get(word(value), keys.index(rest)) for value in values]
    return [meanings[word(value)] if word(value) in meanings else _unlisted(role, value) for value in values]


def _unlisted(role: str, value: str) -> int | None:
    if is_missing(value):
        return None
    keys = " or ".join(f"values.{key}" for key in VOCABULARY.get(role, ()))
    if role in _YES_OR_NO:
        try:
            flag = parse_flags([value])[0]
        except CellError:
            pass
        else:
            # "No" could be a negative PCR or none at all.
            if role != "confirmation" or flag is not False:
                return None if flag is None else int(flag)
    raise CellError(value, f"this value is not known. List it under {keys}. {_OR_MISSING}")


def _days(db: Database, view: View, values: list[str], order: DateOrder | None) -> list[int | None]:
    values = ["" if _is_unrecorded_date(value) else value for value in values]
    try:
        days = view.witness.settling(db, lambda order: parse_dates(values, order), order)
        return [None if day is None else day_number(day) for day in days]
    except CellError as error:
        if not is_date(error.value):
            reason = f"this is not a date. Write dates as 2021-03-31. {_OR_MISSING}"
        elif order:
            reason = f"this is not a {order} date. Check date_order."
        elif "could be" in error.reason:
            reason = 'no date settles the order. Set date_order to "day-first" or "month-first".'
        else:
            reason = "this date is month-first but another is day-first. Use one order throughout."
        raise CellError(error.value, reason) from None
