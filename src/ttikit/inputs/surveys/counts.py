"""Contact surveys with a row for each person, or for each of their diary days."""

import re
from pathlib import PurePath

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.core.wording import listing
from ttikit.inputs.surveys.participants import (
    AGE,
    MAX_AGE,
    UNDER_18,
    Diaries,
    column_for,
    plural,
    read_ages,
    read_countries,
    warn_of_waves,
)
from ttikit.inputs.surveys.places import PLACES, RARE_PLACES
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.inputs.surveys.survey import OTHER, SETTINGS, Remarks
from ttikit.reading.cells.values import is_number
from ttikit.reading.layout.structure import normalise
from ttikit.reading.table import Table

MAX_DAILY_CONTACTS = 100_000
PERSON = ("part_id", "participant_id", "person_id", "participant", "person")

_FORMS = (
    *("{}", "e_{}", "{}_contacts", "contacts_{}", "n_{}", "cnt_{}", "n_cnt_{}", "contacts_at_{}"),
    *("contact_{}", "n_contacts_{}", "n_{}_contacts", "num_{}", "num_contacts_{}", "number_of_{}_contacts"),
)
# `hh` and `n_hh` are a household's number and size.
_ALIASES = [
    (setting, [form.format(word) for word in words for form in _FORMS if word != "hh" or "contact" in form])
    for setting, words in PLACES.values()
] + [(OTHER, [form.format(word) for form in _FORMS[1:]]) for word in RARE_PLACES]
EXPECT = [alias for _, aliases in _ALIASES for alias in aliases] + [*AGE, *UNDER_18]
_CHILDREN = re.compile(r"(?:^|_)(?:u_?18|under_?18s?|child|children|kids)(?:_|$)")
_ADULTS = re.compile(r"(?:^|_)(?:o_?18|over_?18s?|adults?)(?:_|$)")


def age_in_name(path: str) -> tuple[float, float] | None:
    """The age band that a file's name, or its sheet's, claims."""
    name = normalise(PurePath(path).name)
    children, adults = bool(_CHILDREN.search(name)), bool(_ADULTS.search(name))
    return None if children == adults else (0, 17) if children else (18, MAX_AGE)


def has_counts(table: Table, source: SurveyFile) -> bool:
    return bool(source.named("home") or table.find(*_ALIASES[0][1]))


def _holds_numbers(table: Table, column: str) -> bool:
    return any(map(is_number, set(table.peek(column).tolist())))


def _columns(table: Table, source: SurveyFile, setting: int, remarks: Remarks) -> list[str]:
    """The columns that add up to one setting."""
    role = SETTINGS[setting]
    if (named := source.named(role)) is not None:
        return [table.require(column) for column in named]
    taken = {table.find(column) for names in (source.columns or {}).values() for column in names}
    places = [aliases for each, aliases in _ALIASES if each == setting]
    found = [list(dict.fromkeys(c for c in map(table.find, aliases) if c and c not in taken)) for aliases in places]
    firsts = [same[0] for same in found if same]
    if not firsts:
        try:
            return [table.require(*places[0])]
        except InputError as error:
            raise InputError(f'{error.reason} Or name it, as in columns = {{ {role} = "NAME" }}.') from None
    # A `community` full of names says where people live.
    columns = [c for c in firsts if c != "community" or len(firsts) == 1 or _holds_numbers(table, c)]
    rivals = [c for same in found for c in same[1:] if (table.peek(c) != table.peek(same[0])).any()]
    rivals += [c for c in map(table.find, RARE_PLACES) if c and c not in taken and setting == OTHER]
    if unused := [f"'{column}'" for column in rivals if _holds_numbers(table, column)]:
        listed = ", ".join(f'"{column}"' for column in columns)
        remarks.warnings.append(
            f"{table.name}: {role} contacts leave out {listing(unused)}. To choose the columns that count, "
            f"list them as in columns = {{ {role} = [{listed}] }}."
        )
    return columns


def by_setting(table: Table, source: SurveyFile, remarks: Remarks) -> tuple[Floats, list[str]]:
    """Each row's contacts by setting, and the sums made. Only with `missing` may a count be unknown, as NaN."""
    counts, sums = np.zeros((len(table), 3)), []
    for setting, role in enumerate(SETTINGS):
        if not (columns := _columns(table, source, setting, remarks)):
            continue
        # Where work and school are both asked, people leave blank the one that does not apply.
        parts = np.array([table.numbers(c, missing_ok=True, maximum=MAX_DAILY_CONTACTS) for c in columns])
        unknown = np.isnan(parts).all(axis=0)
        if unknown.any() and not source.missing:
            cell = table.cells(columns[0])[row := int(unknown.argmax())]
            advice = f'Give a number, or set missing = ["{cell}"] to leave out such rows.'
            raise table.error(row, columns[0], f"the value is missing. {advice}")
        counts[:, setting] = np.where(unknown, np.nan, np.nansum(parts, axis=0))
        sums += [f"{role} is {' + '.join(columns)}"] if columns[1:] else []
    return counts, sums


def _read_file(table: Table, source: SurveyFile, alone: bool, remarks: Remarks) -> Diaries:
    if not len(table):
        return Diaries(np.empty((0, 3)), np.empty(0), np.empty(0, np.int64), np.empty((0, 2)), np.empty(0, object))
    counts, readings = by_setting(table, source, remarks)
    if (unknown := np.isnan(counts).any(axis=1)).any():
        if unknown.all():
            raise InputError(f"{table.name} has no row with a count for every setting.")
        remarks.warnings.append(f"{table.name}: dropped {plural(unknown.sum(), 'row', 'rows')} with a missing count.")
        table, counts = table.where(np.asarray(~unknown)), counts[~unknown]
    ages = read_ages(table, source)
    if ages is None:
        band = age_in_name(table.name)
        if band is None and not alone:
            raise InputError(
                f"{table.name} does not say who is a child. Add an age or under_18 column, or put "
                "'adults' or 'children' in the file's name."
            )
        if band is None:
            remarks.warnings.append(f"{table.name} has no age or under_18 column, so everyone counts as an adult.")
        else:
            readings.append(f"all {'adults' if band[0] else 'children'}, by its name")
        ages = np.tile(np.array(band or (18, MAX_AGE), dtype=np.float64), (len(table), 1))
    if ignored := table.find("weight", "weights", "survey_weight", "frequency", "freq"):
        remarks.warnings.append(f"{table.name}: the column '{ignored}' is ignored; every person counts once.")
    warn_of_waves([table], source, remarks)
    person, countries = np.arange(len(table)), read_countries(table)
    if column := column_for(table, source, "person", *PERSON):
        # Numbering may start again in each country.
        seen: dict[object, int] = {}
        keys = zip(table.text(column), countries, strict=True)
        person = np.array([seen.setdefault(key if key[0] else i, len(seen)) for i, key in enumerate(keys)])
    first = np.unique(person, return_index=True)[1]
    remarks.accounts.append(table.account(f"a row is one {'person' if len(first) == len(table) else 'day'}", *readings))
    return Diaries(counts, np.ones(len(table)), person, ages[first], countries[first])


def read_counts(tables: list[Table], source: SurveyFile, remarks: Remarks) -> Diaries:
    """Everyone in these tables, each of which holds different people."""
    parts = [_read_file(table, source, len(tables) == 1, remarks) for table in tables]
    offsets = np.cumsum([0, *(len(part.ages) for part in parts[:-1])])
    return Diaries(
        np.concatenate([part.counts for part in parts]),
        np.concatenate([part.days for part in parts]),
        np.concatenate([part.person + offset for part, offset in zip(parts, offsets, strict=True)]),
        np.concatenate([part.ages for part in parts]),
        np.concatenate([part.countries for part in parts]),
    )
