"""Cases and contacts as one table of events, with a note of everything assumed on the way."""

from collections.abc import Callable
from dataclasses import dataclass

from ttikit.core.errors import InputError
from ttikit.reading.cells.values import is_missing
from ttikit.reading.choices import Choices
from ttikit.reading.encodings import guess_warnings
from ttikit.records.config import Config
from ttikit.records.ledger import Ledger
from ttikit.records.line_lists import godata
from ttikit.records.line_lists.codes import coded, distinct_values, report_unrecorded
from ttikit.records.line_lists.database import Database
from ttikit.records.line_lists.episodes import NO_DELAY, Kind, kind_of, packed
from ttikit.records.line_lists.scanner import scan_file
from ttikit.records.line_lists.views import View, open_view
from ttikit.records.sources import Cases, Contacts, LineList

MAX_DELAY_DAYS = 60
# Few programmes find more cases than this without symptoms.
_MOST_ASYMPTOMATIC = 0.6

NOT_A_CASE, REFUTED = "status_ = 0", "test_ = 1 AND confirmation_ = 0"
DROPPED = {
    Kind.no_person: "dropped: no identifier",
    Kind.not_a_case: "dropped: not classified as a case",
    Kind.refuted: "dropped: LFD refuted by PCR",
    Kind.unreached: "dropped: not reached",
    Kind.no_date: "dropped: no date",
    Kind.no_region: "dropped: no region",
}
# What a blank cell is taken to mean, and a whole column that is not named.
_BLANKS = {
    "test": "are taken as PCR",
    "pillar": "are taken as community (Pillar 2) cases",
    "symptomatic": "are taken as symptomatic only if they have an onset date",
    "status": "are taken as cases",
    "household": "are taken as non-household",
    "reached": "are taken as reached if they have a date",
}


@dataclass(frozen=True)
class Loaded:
    """The line lists and their views by name, and the regions in the order of their codes."""

    lists: dict[str, Cases | Contacts]
    views: dict[str, View]
    regions: list[str]
    # Each list's rows, with a number for every role.
    queries: dict[str, str]
    from_godata: bool

    def section(self, name: str) -> str:
        """The part of the config that describes a list."""
        return "godata" if self.from_godata else name


def roles_of(source: LineList) -> dict[str, str]:
    keys = sorted(type(source).model_fields, key=lambda key: key != "person")
    others = (*Choices.model_fields, "file", "values")
    return {key: getattr(source, key) for key in keys if key not in others and getattr(source, key)}


def load_events(db: Database, config: Config, ledger: Ledger, advance: Callable[[int], None]) -> Loaded:
    """Fill the table `events`."""
    export = godata.open_export(db, config.completed(config.godata), ledger) if config.godata else None
    given = {"cases": config.cases, "contacts": config.contacts}
    lists = export.lists if export else {name: config.completed(s) for name, s in given.items() if s}
    views = {}
    for name, source in lists.items():
        roles = roles_of(source)
        try:
            scan = export.scans[name] if export else scan_file(db, name, source.file, roles.values(), source)
        except InputError as error:
            raise error.under(name) if error.key else error from None
        views[name] = open_view(db, name, scan, roles, source)
        views[name].record(ledger)
    advance(1)
    distinct = {name: distinct_values(db, view) for name, view in views.items()}
    advance(1)
    names = ledger.regions.unify(r for found in distinct.values() for r in found.get("region", ()) if not is_missing(r))
    places = {region: at for at, region in enumerate(sorted(set(names.values())))}
    queries = {}
    db.rows("CREATE TABLE events (person UHUGEINT, event BIGINT, blanks UTINYINT)")
    for name, source in lists.items():
        view, earlier = views[name], db.value("SELECT count(*) FROM events")
        ledger.warnings.extend(guess_warnings(view.file, view.guessed_encoding, distinct[name].get("region", ())))
        query = coded(db, view, source, distinct[name], {cell: places[region] for cell, region in names.items()})
        ledger.notes += [f"{name}: {said}" for said in view.witness.said]
        report_unrecorded(db, view, distinct[name], ledger)
        if isinstance(source, Cases):
            _load_cases(db, source, query, any(getattr(other, "index_case", None) for other in lists.values()))
        else:
            query = godata.with_households(db, export, query, ledger) if export else query
            _load_contacts(db, source, query, ledger)
        queries[name] = query
        _account(db, name, source, earlier, ledger, linked=export is not None)
    advance(1)
    return Loaded(lists, views, list(places), queries, export is not None)


def _blanks(*roles: str) -> str:
    return " + ".join(f"({role}_ IS NULL)::INTEGER * {1 << list(_BLANKS).index(role)}" for role in roles)


def _load_cases(db: Database, cases: Cases, query: str, keep_onsets: bool) -> None:
    symptoms = "coalesce(symptomatic_ = 1, onset_ IS NOT NULL)" if cases.onset or cases.symptomatic else "true"
    kind = f"""CASE
        WHEN person_ IS NULL THEN {Kind.no_person:d}
        WHEN {NOT_A_CASE} THEN {Kind.not_a_case:d}
        WHEN {REFUTED} THEN {Kind.refuted:d}
        WHEN date_ IS NULL THEN {Kind.no_date:d}
        WHEN {bool(cases.region)} AND region_ IS NULL THEN {Kind.no_region:d}
        WHEN pillar_ = 1 THEN {Kind.hospital:d}
        WHEN test_ = 1 AND confirmation_ = 1 THEN {Kind.lfd_confirmed_cases:d}
        WHEN test_ = 1 THEN {Kind.lfd_unconfirmed_cases:d}
        WHEN {symptoms} THEN {Kind.symptomatic_pcr_cases:d}
        ELSE {Kind.asymptomatic_pcr_cases:d} END"""
    event = packed("coalesce(date_, 0)", kind, str(NO_DELAY), "coalesce(region_, 0)")
    blanks = _blanks("test", "pillar", "symptomatic", "status")
    db.rows(f"INSERT INTO events SELECT person_, {event}, {blanks} FROM ({query})")
    if keep_onsets:
        db.rows(
            "CREATE TABLE onsets AS SELECT person_ AS named_by, date_ AS registered, "
            f"min(coalesce(onset_, date_)) AS onset FROM ({query}) "
            "WHERE person_ IS NOT NULL AND date_ IS NOT NULL GROUP BY ALL"
        )


def _load_contacts(db: Database, contacts: Contacts, query: str, ledger: Ledger) -> None:
    kind = f"""CASE
        WHEN person_ IS NULL THEN {Kind.no_person:d}
        WHEN reached_ = 0 OR (date_ IS NULL AND reached_ IS NULL) THEN {Kind.unreached:d}
        WHEN date_ IS NULL THEN {Kind.no_date:d}
        WHEN {bool(contacts.region)} AND region_ IS NULL THEN {Kind.no_region:d}
        WHEN household_ = 1 THEN {Kind.household_contacts:d}
        ELSE {Kind.non_household_contacts:d} END"""

    def insert(rows: str, exposure: str) -> None:
        delay = f"date_ - ({exposure})"
        usable = f"CASE WHEN {delay} BETWEEN 0 AND {MAX_DELAY_DAYS} THEN {delay} ELSE {NO_DELAY} END"
        event = packed("coalesce(date_, 0)", kind, usable, "coalesce(region_, 0)")
        db.rows(f"INSERT INTO events SELECT person_, {event}, {_blanks('household', 'reached')} FROM {rows}")

    if not contacts.index_case:
        insert(f"({query})", "exposure_")
        return
    ledger.notes.append(
        "A contact with no exposure date is taken as exposed the day before their index case's onset, or test if none."
    )
    db.rows(
        "CREATE TABLE named AS SELECT person_, date_, exposure_, household_, reached_, region_, "
        f"CASE WHEN exposure_ IS NULL AND date_ IS NOT NULL THEN index_case_ END AS named_by FROM ({query})"
    )
    insert("named WHERE named_by IS NULL", "exposure_")
    insert(
        "(FROM named WHERE named_by IS NOT NULL) n ASOF LEFT JOIN onsets o "
        "ON n.named_by = o.named_by AND n.date_ >= o.registered",
        "onset - 1",
    )
    db.rows("DROP TABLE named")
    db.rows("DROP TABLE onsets")


def _account(db: Database, name: str, source: Cases | Contacts, earlier: int, ledger: Ledger, linked: bool) -> None:
    """Record the rows of the list just loaded that were dropped, and what was assumed of the rest."""
    groups = db.rows(f"SELECT {kind_of('event')}, blanks, count(*) FROM events WHERE rowid >= ? GROUP BY ALL", earlier)
    for kind, _, rows in groups:
        if kind in DROPPED:
            ledger.add(name, DROPPED[kind], rows)
    no_onsets = {} if getattr(source, "onset", None) else {"symptomatic": "are taken as asymptomatic"}
    for bit, (role, meaning) in enumerate((_BLANKS | no_onsets).items()):
        blank = sum(rows for kind, blanks, rows in groups if kind not in DROPPED and blanks >> bit & 1)
        if blank and (getattr(source, role, None) or (linked and role == "household")):
            ledger.notes.append(f"Rows of {name} with no `{role}` value ({blank:,}) {meaning}.")
        elif blank and role not in ("symptomatic", "status"):
            ledger.notes.append(f"No `{role}` column is named, so all {name} {meaning}.")
    if not source.person:
        ledger.notes.append("No `person` column is named, so each row is one contact: they cannot be deduplicated.")
    if isinstance(source, Cases):
        dated, undated = (
            sum(rows for kind, _, rows in groups if kind == wanted)
            for wanted in (Kind.symptomatic_pcr_cases, Kind.asymptomatic_pcr_cases)
        )
        if not source.symptomatic and undated > max(2, _MOST_ASYMPTOMATIC * (dated + undated)):
            way_out = (
                "" if linked else " If they were only not asked, name a `symptomatic` column, or leave out `onset`."
            )
            ledger.warnings.append(
                f"cases: {undated:,} of {dated + undated:,} PCR cases have column '{source.onset}' blank, and are "
                f"counted as asymptomatic.{way_out}"
            )
        if not source.symptomatic:
            rule = "PCR cases with an onset date" if source.onset else "With no `onset` column, all PCR cases"
            ledger.notes.append(f"{rule} are taken as symptomatic.")
        if source.test and not source.confirmation:
            ledger.notes.append("No `confirmation` column is named, so all LFD cases are taken as unconfirmed.")
