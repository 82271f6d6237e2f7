"""WHO Go.Data's cleaned exports, in either of their layouts, as line lists."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, ClassVar

from ttikit.core.errors import InputError
from ttikit.reading import files
from ttikit.reading.cells.values import is_missing
from ttikit.reading.choices import Choices
from ttikit.reading.layout.structure import match_key
from ttikit.records.ledger import Ledger
from ttikit.records.line_lists.codes import digest, word
from ttikit.records.line_lists.database import Database
from ttikit.records.line_lists.scanner import Scan, scan_file
from ttikit.records.line_lists.views import open_view
from ttikit.records.sources import Cases, CaseValues, Contacts, ContactValues, GoData

_TABLE = re.compile(r"(.+?)\.(?:(?:csv|tsv|txt)(?:\.gz|\.zip)?|parquet|xlsx|ods|rds)", re.IGNORECASE)
_SIDE_FILE = re.compile(r"history|of.?contacts|vacc|address|hospital|isolation|date.?ranges", re.IGNORECASE)
_PERSON = ("uuid", "id")
# For each export, the names that each role's column has had.
_COLUMNS: dict[str, dict[str, tuple[str, ...]]] = {
    "cases": {
        "person": _PERSON,
        "date": ("date_of_reporting",),
        "onset": ("date_of_onset",),
        "status": ("classification",),
    },
    "contacts": {"person": _PERSON, "date": ("date_of_followup_start",), "exposure": ("date_of_last_contact",)},
    "relationships": {"person": ("target_uuid", "target_person_id")},
}
_OLDER_CONTEXT = "context_of_exposure"
_CONTEXTS = (_OLDER_CONTEXT, "context_of_transmission", "relationship_context_of_transmission")


class _ContactsWithContexts(Contacts):
    _unlisted_means: ClassVar[Mapping[str, str]] = {"household": "non_household"}


@dataclass(frozen=True)
class Export:
    settings: GoData
    lists: dict[str, Cases | Contacts]
    scans: dict[str, Scan]


def _path(godata: GoData, name: str) -> str:
    paths = files.list_folder(godata.folder)
    if paths is None:
        raise InputError(f"no such folder: {godata.folder}", "godata.folder")
    stems = {path: match[1].lower() for path in paths if (match := _TABLE.fullmatch(PurePath(path).name))}
    alike = [path for path, stem in stems.items() if stem.startswith(name) and not _SIDE_FILE.search(stem)]
    found = [p for p in alike if stems[p] == name] or [p for p in alike if stems[p] == f"{name}_clean"] or alike
    # The cleaning scripts save each table as both CSV and R data.
    found = [path for path in found if not path.lower().endswith(".rds")] or found
    if len(found) != 1:
        listed = f": {', '.join(PurePath(path).name for path in found[:5])}" if found else ""
        raise InputError(f"needs one file named like {name}.csv, and has {len(found)}{listed}.", "godata.folder")
    return found[0]


def _column(scan: Scan, *names: str) -> str | None:
    keys = set(map(match_key, scan.headers))
    return next((name for name in names if match_key(name) in keys), None)


def _required(scan: Scan, *names: str) -> str:
    if column := _column(scan, *names):
        return column
    raise InputError(
        f"{scan.name} has no column {' or '.join(map(repr, names))}, so it is not one of Go.Data's cleaned exports. "
        "Name its columns under [cases] and [contacts] instead.",
        "godata",
    )


def open_export(db: Database, godata: GoData, ledger: Ledger) -> Export:
    paths = {name: _path(godata, name) for name in _COLUMNS}
    scans = {
        name: scan_file(db, name, paths[name], [each for names in roles.values() for each in names], godata)
        for name, roles in _COLUMNS.items()
    }
    for column in godata.where or ():
        if not (_column(scans["cases"], column) or _column(scans["contacts"], column)):
            raise InputError(f"neither the cases nor the contacts have a column '{column}'.", "godata.where")

    def keys(name: str) -> dict[str, Any]:
        where = {column: kept for column, kept in (godata.where or {}).items() if _column(scans[name], column)}
        choices = {key: getattr(godata, key) for key in Choices.model_fields} | {"where": where}
        roles = {role: _required(scans[name], *names) for role, names in _COLUMNS[name].items()}
        return {"file": paths[name], "region": godata.region, **choices, **roles}

    counted = "confirmed, probable and suspect" if godata.suspects else "confirmed and probable"
    ledger.notes.append(
        f"Go.Data: {counted} cases count on their date of reporting. A contact is reached when follow-up starts."
    )
    values = CaseValues(case=("confirmed", "probable", "suspect")) if godata.suspects else CaseValues()
    cases, contacts = Cases(values=values, **keys("cases")), Contacts(**keys("contacts"))
    if not (context := _column(scans["relationships"], *_CONTEXTS)):
        context = _required(scans["contacts"], *_CONTEXTS)
        homes = ContactValues(household=_households(godata, context))
        contacts = _ContactsWithContexts(household=context, values=homes, **keys("contacts"))
    ledger.notes.append(f"Go.Data: the context {' or '.join(_households(godata, context))} means a household.")
    return Export(godata, {"cases": cases, "contacts": contacts}, scans)


def with_households(db: Database, export: Export, contacts: str, ledger: Ledger) -> str:
    """The coded query of contacts, with `household_` taken from the relationships."""
    godata, scan = export.settings, export.scans["relationships"]
    context = _column(scan, *_CONTEXTS)
    roles = {"person": _required(scan, *_COLUMNS["relationships"]["person"])} | (
        {"context": context} if context else {}
    )
    view = open_view(db, "relationships", scan, roles, Choices(missing=godata.missing))
    view.record(ledger)
    if not context:
        ledger.add("relationships", "unused: the contacts give their own context", view.rows)
        return contacts
    homes = set(map(word, _households(godata, context)))
    contexts = [row[0] for row in db.rows("SELECT DISTINCT context_ FROM relationships")]
    db.rows(
        f"CREATE TABLE links AS SELECT {digest('person_')} AS person_, CASE WHEN list_contains(?::VARCHAR[], context_) "
        "THEN 1 WHEN NOT list_contains(?::VARCHAR[], context_) THEN 0 END AS home FROM relationships",
        [context for context in contexts if word(context) in homes],
        [context for context in contexts if is_missing(context)],
    )
    fates = {1: "used: household link", 0: "used: link outside the household", None: "unused: no context of exposure"}
    known = f"coalesce(person_ IN (SELECT person_ FROM ({contacts})), false)"
    for listed, home, rows in db.rows(f"SELECT {known}, home, count(*) FROM links GROUP BY ALL"):
        ledger.add("relationships", fates[home] if listed else "unused: does not lead to a listed contact", rows)
    return (
        f"SELECT c.* REPLACE (home AS household_) FROM ({contacts}) c "
        "LEFT JOIN (SELECT person_, max(home) AS home FROM links GROUP BY person_) USING (person_)"
    )


def _households(godata: GoData, column: str) -> tuple[str, ...]:
    """The newer layout has no context for a household; its nearest is the family."""
    stated = "household" in godata.model_fields_set
    return godata.household if stated or column == _OLDER_CONTEXT else (*godata.household, "FAMILY")
