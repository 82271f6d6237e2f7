"""How many days each diary covers, and on which of them each contact fell."""

from dataclasses import dataclass

import numpy as np

from ttikit.core.arrays import Bools, Floats, Ints
from ttikit.core.errors import InputError
from ttikit.core.wording import listing
from ttikit.inputs.surveys.linked_file import NOBODY, Linked, any_of, of_rows
from ttikit.inputs.surveys.participants import WAVE, plural
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.inputs.surveys.survey import Remarks
from ttikit.reading.layout.structure import match_key

DAY = ("sday_part_number", "study_day", "diary_day", "sday_id", "survey_day", "day_number", "diary_date", "day", "date")


@dataclass
class Met:
    """The contact rows: whose they are, and the files that describe them, each with every contact's row in it."""

    owner: Ints
    kept: Bools
    files: list[tuple[Linked, Ints]]

    def has(self, column: str) -> bool:
        return any(file.table.find(column) for file, _ in self.files)

    def numbered(self, column: str, numbers: dict[str, int]) -> Ints:
        file, rows = next((file, rows) for file, rows in self.files if file.table.find(column))
        return np.append(file.numbered(column, numbers), NOBODY)[rows]


@dataclass
class Listed:
    """The sday file, and whose each row is."""

    file: Linked
    owner: Ints


def day_columns(met: Met, listed: Listed | None, source: SurveyFile) -> list[str]:
    """The contacts' wave and day, as far as they are given. Days may start again in each wave."""
    if (named := source.named("day")) and not met.has(named[0]):
        met.files[0][0].table.require(*named)
    columns = []
    for names in (WAVE, named or DAY):
        own = [name for name in names if met.has(name)]
        columns += ([name for name in own if listed and listed.file.table.find(name)] or own)[:1]
    return columns


def _keys(met: Met, listed: Listed | None, columns: list[str]) -> tuple[Ints, Ints, Bools]:
    """A number for each person's day, in the contacts and in the sday file; and which contacts name a day."""
    keys = np.concatenate([met.owner, listed.owner if listed else met.owner[:0]])
    dated = np.zeros(len(met.owner), np.bool_)
    for column in columns:
        numbers: dict[str, int] = {}
        own = met.numbered(column, numbers)
        theirs = listed.file.numbered(column, numbers) if listed else own[:0]
        keys = np.unique(keys * (len(numbers) + 1) + np.concatenate([own, theirs]) + 1, return_inverse=True)[1]
        dated |= own != NOBODY
    return keys[: len(met.owner)], keys[len(met.owner) :], dated


def days_asked_for(files: list[Linked], columns: list[str]) -> list[str]:
    """The columns of `where` that pick waves or days in these files."""
    days = {match_key(name) for name in (*WAVE, *columns)}
    return [column for file in files for column in file.filters if match_key(column) in days]


def choose_days(met: Met, listed: Listed | None, columns: list[str], chosen: Bools, remarks: Remarks) -> Bools:
    """Apply conditions on days to the contacts, and return the people who still have a day."""
    contacts = met.files[0][0].table.name
    if listed is None or not listed.file.filters:
        if asked := days_asked_for([file for file, _ in met.files], columns):
            seen = any_of(met.owner, met.kept, len(chosen))
            if unseen := int((chosen & ~seen).sum()):
                remarks.warnings.append(
                    f"{contacts}: dropped {plural(unseen, 'person', 'people')} with no contact in the chosen "
                    f"{asked[0]}, as no file says whether they took part in it."
                )
            return chosen & seen
        return chosen
    file = listed.file
    chosen = chosen & any_of(listed.owner, file.kept, len(chosen))
    if all(map(met.has, file.filters)):
        return chosen
    own, theirs, _ = _keys(met, listed, [column for column in columns if file.table.find(column)])
    partly = of_rows(chosen & any_of(listed.owner, ~file.kept, len(chosen)), met.owner) & met.kept
    wanted, unwanted = np.isin(own, theirs[file.kept]), np.isin(own, theirs[~file.kept])
    if (partly & (wanted == unwanted)).any():
        raise InputError(
            f"keeps only some of a person's days in {file.table.name}, but {contacts} does not say on which of them "
            'each contact fell. If a column of both files does, name it, as in columns = { day = "NAME" }.',
            "where",
        )
    met.kept &= ~(partly & unwanted)
    return chosen


def count_by_day(
    met: Met, settings: Ints, listed: Listed | None, columns: list[str], chosen: Bools, remarks: Remarks
) -> tuple[Floats, Floats, Ints]:
    """Rows of daily contacts by setting, the days that each row stands for, and whose it is."""
    people, contacts = len(chosen), met.files[0][0]
    shared = [column for column in columns if listed and listed.file.table.find(column)]
    own, _, dated = _keys(met, None, columns)
    dated &= met.kept
    _, first, row = np.unique(own[dated], return_index=True, return_inverse=True)
    first = np.flatnonzero(dated)[first]
    person, days = met.owner[first], np.ones(len(first))
    diary = np.zeros(people)
    if listed is not None:
        diary, days = _listed_days(met, listed, columns, shared, first, people, remarks)
    seen = np.bincount(person, days, people)
    diary = np.maximum(np.maximum(diary, seen), 1)
    if listed is None and seen.max() > 1:
        remarks.warnings.append(
            f"{contacts.table.name}: without an sday file, diary days with no contacts are not counted."
        )
    counts = np.bincount(3 * row + settings[dated], minlength=3 * len(first)).reshape(-1, 3) / days[:, None]
    empty = np.flatnonzero(chosen & (diary > seen))
    counts = np.concatenate([counts, np.zeros((len(empty), 3))])
    days, person = np.concatenate([days, (diary - seen)[empty]]), np.concatenate([person, empty])
    # Contacts that do not say which day they fell on are spread over the diary.
    loose = met.kept & ~dated
    spread = np.bincount(3 * met.owner[loose] + settings[loose], minlength=3 * people).reshape(-1, 3)
    counts += (spread / diary[:, None])[person]
    if columns:
        contacts.readings.append(f"diary days told apart by {listing(columns)}")
    else:
        contacts.readings.append("averaged over each diary's days" if diary.max() > 1 else "one day for each person")
    order = np.argsort(person, kind="stable")
    return counts[order], days[order], person[order]


def _listed_days(
    met: Met, listed: Listed, columns: list[str], shared: list[str], first: Ints, people: int, remarks: Remarks
) -> tuple[Floats, Floats]:
    """The length of each person's diary, and of the stretch in which each of the `first` contacts fell."""
    own, theirs, _ = _keys(met, listed, shared)
    kept = listed.file.kept & (listed.owner != NOBODY)
    keys, where, repeats = np.unique(theirs[kept], return_index=True, return_counts=True)
    owners = listed.owner[kept][where]
    if any(column not in WAVE for column in shared):
        repeats = np.ones_like(repeats)
    found = np.isin(own[first], keys)
    if shared and (strays := int((~found).sum())):
        remarks.warnings.append(
            f"{met.files[0][0].table.name} has {plural(strays, 'diary day', 'diary days')} whose {listing(shared)} "
            f"is not in {listed.file.table.name}. Each diary has the number of days in whichever file gives more."
        )
    days = np.ones(len(first))
    if shared == columns:
        # A wave may hold several days.
        days[found] = repeats[np.searchsorted(keys, own[first][found])]
    return np.bincount(owners, repeats, people).astype(np.float64), days
