"""Read a contact survey from a file or a folder, in whichever layout it has."""

from collections.abc import Hashable
from functools import lru_cache
from pathlib import PurePath

from ttikit.core.errors import InputError
from ttikit.inputs.surveys import counts, matrices
from ttikit.inputs.surveys.diaries import read_diaries
from ttikit.inputs.surveys.members import members_of, place_of, role_of, survey_files
from ttikit.inputs.surveys.participants import assemble, country_key
from ttikit.inputs.surveys.source import SurveyFile, survey_file
from ttikit.inputs.surveys.survey import Remarks, Survey
from ttikit.inputs.surveys.workbooks import sheets_by_place
from ttikit.reading import files
from ttikit.reading.reader import Table, read_table


def read_survey(contacts: str | SurveyFile, country: str = "") -> Survey:
    """The survey, cut to one country if given. Repeat calls are free until a file changes."""
    source = survey_file(contacts)
    prints = tuple([files.fingerprint(path) for path in survey_files(source)])
    try:
        return _read(source, country_key(country), prints)
    except InputError as error:
        if error.key in SurveyFile.model_fields:
            raise error.under("contacts") from None
        raise


@lru_cache(maxsize=16)
def _read(source: SurveyFile, country: str, _prints: Hashable) -> Survey:
    name, members = PurePath(source.file).name or source.file, members_of(source.file)
    if not members:
        raise InputError(f"the contact survey {name} is empty: the folder has no CSV, Excel or Parquet files.")
    remarks = Remarks()
    if role_of(members[0]):
        diaries = read_diaries(_by_role(members, name), source, remarks)
    else:
        tables = _open(members, source, name)
        if matrices.is_matrix(*tables[0], source):
            return matrices.read_matrices(tables, source, name, country)
        diaries = counts.read_counts([table for table, _ in tables], source, remarks)
    for key in ("ages", "participants"):
        if getattr(source, key):
            raise InputError(f"applies only to contact matrices, and {name} lists people. Leave it out.", key)
    if not len(diaries.counts):
        raise InputError(f"the contact survey {name} is empty: it has column names but no people.")
    return assemble(diaries, name, country, remarks)


def _open(members: tuple[str, ...], source: SurveyFile, name: str) -> list[tuple[Table, str | None]]:
    """The tables, each with the place that its file or sheet is named after."""
    expect = [*counts.EXPECT, *matrices.EXPECT, *(c for names in (source.columns or {}).values() for c in names)]

    def table(path: str, place: str | None, sheet: str | None = None) -> tuple[Table, str | None]:
        choices = source.model_copy(update={"sheet": sheet}) if sheet else source
        found = read_table(path, expect=expect, header=None, choices=choices)
        if not any(found.headers) and not matrices.is_matrix(found, place, source):
            found = read_table(path, expect=expect, choices=choices)
        return found, place

    one_named = members[0] == source.file
    if (one_named or len(members) == 1) and not source.sheet and (sheets := sheets_by_place(members[0])):
        first, *others = sheets
        if matrices.is_matrix(*(opened := table(members[0], *first)), source):
            return [opened, *(table(members[0], *sheet) for sheet in others)]
    placed = [member for member in members if place_of(member)]
    if placed and (one_named or len(set(map(place_of, placed))) > 1):
        opened = table(placed[0], place_of(placed[0]))
        if matrices.is_matrix(*opened, source):
            return [opened, *(table(member, place_of(member)) for member in placed[1:])]
        if one_named:
            return [opened]
    _refuse_copies(members, name)
    return [table(member, place_of(member)) for member in members]


def _by_role(members: tuple[str, ...], name: str) -> dict[str, str]:
    paths: dict[str, str] = {}
    # Beside an extra file may lie its dictionary, under a longer name.
    for member in sorted(members, key=len):
        role = str(role_of(member))
        if paths.setdefault(role, member) != member and not role.endswith("extra"):
            both = " and ".join(PurePath(path).name for path in (paths[role], member))
            raise InputError(f"{name} has two {role} files, {both}. Name one file, or keep one survey to a folder.")
    for role in ("participant_common", "contact_common"):
        if role not in paths:
            raise InputError(f"the contact survey {name} lacks its *_{role} file. Put both in one folder.")
    return paths


def _refuse_copies(members: tuple[str, ...], name: str) -> None:
    """Pooling a file with its backup, or with another survey, would go unnoticed."""
    groups = [counts.age_in_name(member) for member in members]
    if len(members) > 1 and (len(members) > 2 or None in groups or groups[0] == groups[1]):
        shown = ", ".join(PurePath(member).name for member in members[:6])
        raise InputError(
            f"the folder {name} has {len(members)} tables ({shown}). Give one file, a folder of two "
            "with 'adults' and 'children' (or 'o18' and 'u18') in their names, or a folder of contact "
            "matrices with 'home', 'work', 'school' and 'other' in theirs."
        )
