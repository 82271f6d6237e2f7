"""Contact surveys in the socialcontactdata.org layout, with a row for each contact."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Bools, Ints
from ttikit.core.errors import InputError, suggest
from ttikit.inputs.surveys.diary_days import DAY, Listed, Met, choose_days, count_by_day, day_columns, days_asked_for
from ttikit.inputs.surveys.diary_settings import group_contacts, read_settings
from ttikit.inputs.surveys.linked_file import NOBODY, Linked, any_of, of_rows
from ttikit.inputs.surveys.participants import (
    AGE,
    COUNTRY,
    WAVE,
    Diaries,
    plural,
    read_ages,
    read_countries,
    warn_of_waves,
)
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.inputs.surveys.survey import Remarks

_EXPECT = {
    "participant_common": ["hh_id", *AGE],
    "contact_common": ["cnt_home", "cnt_work", "cnt_school"],
    "participant_extra": [],
    "contact_extra": ["cont_id"],
    "hh_common": ["hh_id", *COUNTRY],
    "hh_extra": ["hh_id"],
    "sday": [*DAY, *WAVE],
}


def _open(paths: Mapping[str, str], source: SurveyFile, part_id: str, remarks: Remarks) -> dict[str, Linked]:
    found = {}
    for role in filter(paths.__contains__, _EXPECT):
        try:
            found[role] = Linked.read(paths[role], source, [part_id, *_EXPECT[role]])
        except InputError as error:
            if not role.endswith("extra") or error.key == "where":
                raise
            remarks.warnings.append(f"An extra file was left out, with any days or contacts in it. {error.reason}")
    for role in ("participant_common", "contact_common"):
        if not len(found[role].table):
            raise InputError(f"the contact survey is empty: {found[role].table.name} has no rows.")
    for column in source.where or ():
        if not any(column in file.filters for file in found.values()):
            known = dict.fromkeys(header for file in found.values() for header in file.table.headers)
            raise InputError(f"no file of the survey has a column '{column}'. {suggest(column, known):.400}", "where")
    return found


def _households(people: Linked, homes: Linked) -> Ints:
    return people.looked_up("hh_id", homes.index("hh_id"))


def _countries(people: Linked, homes: Linked | None, chosen: Bools, remarks: Remarks) -> NDArray[np.object_]:
    if people.table.find(*COUNTRY) or homes is None or not homes.table.find(*COUNTRY):
        return read_countries(people.table)
    rows = _households(people, homes)
    if homeless := int((chosen & (rows == NOBODY)).sum()):
        remarks.warnings.append(
            f"{people.table.name}: no household in {homes.table.name}, and so no country, for "
            f"{plural(homeless, 'person', 'people')}."
        )
    return np.append(read_countries(homes.table), "")[rows]


def _met(found: Mapping[str, Linked], owner: Ints, source: SurveyFile, part_id: str, remarks: Remarks) -> Met:
    contacts, people = found["contact_common"], found["participant_common"].table.name
    if unmatched := int((owner == NOBODY).sum()):
        if unmatched == len(owner):
            raise contacts.table.error(0, part_id, f"no contact matches anyone in {people}. Use the same ids.")
        rows = plural(unmatched, "contact row", "contact rows")
        remarks.warnings.append(f"{contacts.table.name}: dropped {rows} matching nobody in {people}.")
    met = Met(owner, contacts.kept & (owner != NOBODY), [(contacts, np.arange(len(owner)))])
    extra = found.get("contact_extra")
    days = (*DAY, *WAVE, *(source.named("day") or ()))
    if extra and (extra.filters or any(extra.table.find(day) and not met.has(day) for day in days)):
        rows_in_extra = contacts.looked_up("cont_id", extra.index("cont_id"))
        if (rows_in_extra == NOBODY).all():
            raise contacts.table.error(0, "cont_id", f"no contact matches a row of {extra.table.name}.")
        met.files.append((extra, rows_in_extra))
        if extra.filters:
            met.kept &= of_rows(extra.kept, rows_in_extra)
    return met


def read_diaries(paths: Mapping[str, str], source: SurveyFile, remarks: Remarks) -> Diaries:
    """`paths` maps `participant_common`, `contact_common` and any other parts of the layout to files."""
    (part_id,) = source.named("person") or ("part_id",)
    found = _open(paths, source, part_id, remarks)
    people, contacts = found["participant_common"], found["contact_common"]
    wave = people.table.find(*WAVE)
    index = people.index(part_id, f" Pick one wave, as in where = {{ {wave} = 1 }}." if wave else "")
    chosen = people.kept.copy()
    about = [(people, np.arange(len(chosen)))]
    if (extra := found.get("participant_extra")) and (extra.filters or extra.table.find(part_id)):
        about.append((extra, extra.looked_up(part_id, index)))
        if extra.filters:
            chosen &= any_of(about[1][1], extra.kept, len(chosen))
    for homes in filter(None, map(found.get, ("hh_common", "hh_extra"))):
        if homes.filters:
            chosen &= of_rows(homes.kept, _households(people, homes))

    met = _met(found, contacts.looked_up(part_id, index), source, part_id, remarks)
    listed = Listed(found["sday"], found["sday"].looked_up(part_id, index)) if "sday" in found else None
    columns = day_columns(met, listed, source)
    if not days_asked_for([file for file, _ in about], columns) or (listed and listed.file.filters):
        chosen = choose_days(met, listed, columns, chosen, remarks)
    if listed and set(days_asked_for([file for file, _ in met.files], columns)) - set(listed.file.filters):
        listed.file.readings.append("not used to count days, as it does not show which were chosen")
        listed = None
    if not chosen.any():
        raise InputError("nobody in the survey meets every condition.", "where")
    contacts.kept = met.kept = met.kept & of_rows(chosen, met.owner)
    for file, rows in met.files[1:]:
        file.kept = any_of(rows, met.kept, len(file.kept))
    for file, owner in [*about, *([(listed.file, listed.owner)] if listed else [])]:
        file.kept = file.kept & of_rows(chosen, owner)

    ages = read_ages(people.rows_kept(), source)
    if ages is None:
        raise InputError(
            f"{people.table.name} has no column 'part_age'. Name the one with each participant's age or age band, "
            'as in columns = { age = "NAME" }.'
        )
    counts, days, person = count_by_day(met, read_settings(contacts, source, remarks), listed, columns, chosen, remarks)
    contact_tables = [file.table for role, file in found.items() if role.startswith("contact")]
    counts += group_contacts(about, contact_tables, source, remarks)[person]
    countries = _countries(people, found.get("hh_common"), chosen, remarks)[chosen]
    kept = {role: file.rows_kept() for role, file in found.items()}
    warn_of_waves([table for role, table in kept.items() if not role.startswith("hh")], source, remarks)
    remarks.accounts += [kept[role].account(*file.readings) for role, file in found.items()]
    return Diaries(counts, days, (np.cumsum(chosen) - 1)[person], ages, countries)
