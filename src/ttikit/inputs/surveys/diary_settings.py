"""Where each contact in a diary took place, and the contacts that were only counted, as a group."""

import re

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.errors import InputError
from ttikit.core.wording import listing
from ttikit.inputs.surveys.counts import MAX_DAILY_CONTACTS
from ttikit.inputs.surveys.linked_file import NOBODY, Linked
from ttikit.inputs.surveys.participants import column_for
from ttikit.inputs.surveys.places import EVERYWHERE, place_in, setting_of, without_place
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.inputs.surveys.survey import HOME, OTHER, SETTINGS, WORK, Remarks
from ttikit.reading.cells.values import CellError, is_missing, is_number, parse_flags, quote
from ttikit.reading.table import Table

SETTING = ("setting", "location", "place", "cnt_setting", "cnt_location", "cnt_place", "location_contact")

_ELSEWHERE = ("cnt_transport", "cnt_leisure", "cnt_otherplace", "cnt_other")
_UNSAID = -1
# Every large survey has a few contacts with no setting.
_TOLERATED_SHARE = 0.05
_GROUP = re.compile(r"(?:^|_)(?:group|mass|multiple|additional|extra|supplementary)(?:_|$)")
_CONTACTS = re.compile(r"(?:^|_)(?:contacts?|cnt)(?:_|$)")
_NO_COUNT = re.compile(r"phys|duration|precaution|distanc|(?:^|_)age(?:_|$)")
# Not `multiple`, as surveys that use the word may list those contacts too.
_PLAIN_WORDS = {"group", "mass", "additional", "extra", "supplementary", "contact", "contacts", "cnt", "n", "num", "at"}
_AGE_WORDS = {"child", "children", "adult", "adults", "older", "elderly"}


def _answers(table: Table, column: str) -> Ints:
    """1 for yes, 0 for no."""
    said = table.parse(column, lambda cells: [_UNSAID if flag is None else int(flag) for flag in parse_flags(cells)])
    return np.array(said, dtype=np.int64)


def _named_settings(cells: list[str]) -> list[int]:
    for cell in filter(is_number, cells):
        raise CellError(cell, f"{quote(cell)} is a code. Settings must be words, such as home, work or school.")
    return [_UNSAID if is_missing(cell) else setting_of(place_in(cell) or "other") for cell in cells]


def _flagged_settings(table: Table, source: SurveyFile, remarks: Remarks) -> tuple[Ints, list[str]]:
    homes, works = source.named("home"), source.named("work")
    if homes is None:
        homes = (table.find("cnt_home", "home", "at_home") or "cnt_home",)
    if works is None:
        found = {place: table.find(f"cnt_{place}", place, f"at_{place}") for place in ("work", "school")}
        works = tuple(filter(None, found.values())) or ("cnt_work",)
        for absent in [place for place, column in found.items() if not column]:
            remarks.warnings.append(f"{table.name} has no column 'cnt_{absent}', so any such contacts count as other.")
    home, work = (np.max([np.full(len(table), _UNSAID), *(_answers(table, c) for c in cs)], 0) for cs in (homes, works))
    settings = np.where(home == 1, HOME, np.where(work == 1, WORK, OTHER))
    said = np.maximum(home, work)
    if not (said == 1).any():
        unsaid = np.ones(len(table), np.bool_)
    else:
        # Where nobody ever says no, a blank is a box left unticked.
        unsaid = (said == _UNSAID) & ((home == 0) | (work == 0)).any()
    for column in source.named("other") or filter(table.find, _ELSEWHERE):
        if unsaid.any():
            try:
                unsaid &= _answers(table, column) != 1
            except InputError:  # Free text, which says that there was a place.
                unsaid &= np.equal(table.text(column), np.array(None))
    return np.where(unsaid, _UNSAID, settings), [*homes, *works]


def read_settings(contacts: Linked, source: SurveyFile, remarks: Remarks) -> Ints:
    table = contacts.table
    flagged = not source.named("setting") and (source.named("home") or table.find("cnt_home"))
    if not flagged and (column := column_for(table, source, "setting", *SETTING)):
        settings, columns = np.array(table.parse(column, _named_settings), dtype=np.int64), [column]
    else:
        settings, columns = _flagged_settings(table, source, remarks)
    if unsaid := int((contacts.kept & (settings == _UNSAID)).sum()):
        total = int(contacts.kept.sum())
        said = f"{unsaid:,} of {total:,} contacts have no setting in {listing(columns)}, and count as other"
        contacts.readings.append(said)
        if unsaid > _TOLERATED_SHARE * total:
            remarks.warnings.append(
                f"{table.name}: {said}. If other columns say where they were, name them, as in "
                'columns = { home = "NAME", work = "NAME" } or columns = { setting = "NAME" }.'
            )
    return np.where(settings == _UNSAID, OTHER, settings)


def _group_columns(table: Table, source: SurveyFile, listed_too: bool, remarks: Remarks) -> list[tuple[str, int]]:
    named = [source.named(f"group_{role}") for role in SETTINGS]
    if any(names is not None for names in named):
        return [(c, setting) for setting, names in enumerate(named) for c in names or () if table.find(c)]
    found = [c for c in table.columns if _GROUP.search(c) and _CONTACTS.search(c) and not _NO_COUNT.search(c)]
    cells = {column: {cell for cell in set(table.peek(column).tolist()) if not is_missing(cell)} for column in found}
    found = [column for column in found if cells[column] - {"0", "0.0"}]
    # Ones and zeros alone may be the answer to a question of yes or no.
    counted = not listed_too and any(cells[column] - {"0", "1", "0.0", "1.0"} for column in found)
    clear = [
        (column, setting_of(place))
        for column in found
        if counted and (place := place_in(column)) and place != EVERYWHERE
        if set(without_place(column)) <= _PLAIN_WORDS | _AGE_WORDS and all(map(is_number, cells[column]))
    ]
    if left := [c for c in found if c not in dict(clear) and not (clear and place_in(c) == EVERYWHERE)]:
        remarks.warnings.append(
            f"{table.name}: left out what may be contacts met in groups, in {listing([quote(c) for c in left[:12]])}. "
            f'To add them, name each under group_home, group_work or group_other, as in columns = {{ group_other = ["'
            f'{left[0]}"] }}. If the diaries already list them, write columns = {{ group_other = [] }}.'
        )
    return clear


def group_contacts(
    about: list[tuple[Linked, Ints]], contacts: list[Table], source: SurveyFile, remarks: Remarks
) -> Floats:
    """Each person's daily contacts that have no row of their own. `about` pairs files with whose each row is."""
    people = len(about[0][1])
    for column in (column for role in SETTINGS for column in source.named(f"group_{role}") or ()):
        if not any(file.table.find(column) for file, _ in about):
            about[-1][0].table.require(column)
    listed_too = any(table.find("cnt_mass", "cnt_group", "mass_contact") for table in contacts)
    added, done = np.zeros((people, 3)), set()
    for file, owner in about:
        rows = file.kept & (owner != NOBODY)
        columns = [pair for pair in _group_columns(file.table, source, listed_too, remarks) if pair not in done]
        for column, setting in columns:
            numbers = np.nan_to_num(file.table.numbers(column, missing_ok=True, maximum=MAX_DAILY_CONTACTS))
            days = np.maximum(np.bincount(owner[rows], minlength=people), 1)
            added[:, setting] += np.bincount(owner[rows], numbers[rows], people) / days
        done.update(columns)
        file.readings += ["group contacts added to each diary day"] if columns else []
    return added
