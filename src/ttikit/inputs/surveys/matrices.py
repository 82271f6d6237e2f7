"""Age-by-age contact matrices, one for each setting: as grids, or in long form with a row for each cell."""

from collections import defaultdict

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError, suggest
from ttikit.core.wording import listing
from ttikit.inputs.surveys import counts
from ttikit.inputs.surveys.age_bands import TOTAL, USUAL_OLDEST, Band, band_of, by_year, read_population, years_in
from ttikit.inputs.surveys.diary_settings import SETTING
from ttikit.inputs.surveys.participants import ADULT_AGE, AGE, AGE_BAND, COUNTRY, column_for, country_key
from ttikit.inputs.surveys.places import EVERYWHERE, place_in, setting_of
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.inputs.surveys.survey import SETTINGS, AgeGroup, Remarks, Survey
from ttikit.reading.cells.values import is_number, quote
from ttikit.reading.table import Table

_OWN_AGE = (*AGE, *AGE_BAND, "age_contactor", "age_from", "from_age", "age_group_from", "participant_age_group", "from")
_THEIR_AGE = (
    *("contact_age", "contact_age_group", "cnt_age", "cnt_age_group", "age_contact", "age_group_contact"),
    *("age_contactee", "age_cotactee", "age_to", "to_age", "age_group_to", "to"),
)
_VALUE = ("contacts", "mean_number_of_contacts", "mean_contacts", "mean", "value", "rate", "contact_rate")
EXPECT = [*_OWN_AGE, *_THEIR_AGE[:-1], *_VALUE[:3]]

_FIVE_YEAR_BANDS = [(5.0 * i, 5.0 * i + 4) for i in range(15)] + [(75.0, np.inf)]
_NO_VARIATION = (
    "Contact matrices are averages, and carry no variation between people of one age. Large households and "
    "people with many contacts are missing, so a limit on contacts removes too few."
)

# Each place's daily contacts for someone in each band.
_Totals = dict[str, dict[Band, float]]


def is_matrix(table: Table, place: str | None, source: SurveyFile) -> bool:
    if source.named("contact_age") or (table.find(*_THEIR_AGE) and not table.find(*counts.PERSON)):
        return True
    if counts.has_counts(table, source):
        return False
    square = len(table) > 1 and abs(len(table.headers) - len(table)) <= 1
    return sum(band_of(header) is not None for header in table.headers) > 1 or (square and place is not None)


def _in_country(table: Table, country: str) -> Table:
    column = table.find(*COUNTRY, "iso3c", "iso3", "iso_code")
    if column is None:
        if country:
            advice = "Leave it out; `sheet` or `where` picks part of a file."
            raise InputError(f"{table.name} does not record countries, so '{country}' cannot be picked. {advice}")
        return table
    codes = np.array(table.parse(column, lambda cells: list(map(country_key, cells))))
    known = sorted(set(codes.tolist()))
    if country not in known and (country or known[1:]):
        fault = f"nothing for '{country}'" if country else f"{len(known)} countries"
        raise InputError(f"{table.name} has {fault}; pick one. {suggest(country, known):.300}", "country")
    return table.where(codes == country) if country else table


def _by_place(table: Table, place: str | None, source: SurveyFile) -> list[tuple[Table, str]]:
    candidates = source.named("setting") or [column for column in SETTING if table.find(column)]
    # Some files use `setting` for urban and rural.
    column = next((c for c in candidates if set(map(place_in, set(table.peek(c)))) - {None, EVERYWHERE}), None)
    if column is None:
        if place is None:
            raise InputError(
                f"{table.name} is an age-by-age contact matrix, but does not say of which setting. Give a file or a "
                "sheet for each of home, work, school and other, named so, or a `setting` column."
            )
        return [(table, place)]
    cells = table.cells(column)
    labels = {label: place_in(label) for label in dict.fromkeys(cells.tolist())}
    for label in (label for label, found in labels.items() if found is None):
        advice = f'Leave it out with where = {{ {column} = {{ not = "{label}" }} }}.'
        reason = f"{quote(label)} is not home, work, school or other. {advice}"
        raise table.error(cells.tolist().index(label), column, reason)
    places = np.array([labels[cell] for cell in cells])
    wanted = dict.fromkeys(found for found in labels.values() if found and found != EVERYWHERE)
    return [(table.where(places == found), found) for found in wanted]


def _bands(table: Table, column: str | int) -> list[Band]:
    bands = []
    for i, cell in enumerate(table.cells(column)):
        if (band := band_of(cell)) is None:
            raise table.error(i, column, f"{quote(cell)} is not an age, or a band such as 20-24.")
        bands.append(band)
    return bands


def _without_totals(table: Table, *columns: str | int) -> Table:
    totals = [[bool(TOTAL.fullmatch(cell)) for cell in table.peek(column)] for column in columns]
    return table.where(np.asarray(~np.array(totals, np.bool_).any(axis=0)))


def _refuse_repeats(table: Table, cells: list[object]) -> None:
    seen: dict[object, int] = {}
    for i, cell in enumerate(cells):
        if (first := seen.setdefault(cell, i)) != i:
            few = sorted(range(len(table.headers)), key=lambda place: len(set(table.peek(place))))
            place = next((p for p in few if table.peek(p)[i] != table.peek(p)[first]), None)
            advice = "Remove one."
            if place is not None and place not in table.used:
                advice = f'Pick one matrix, as in where = {{ {table.columns[place]} = "{table.peek(place)[first]}" }}.'
            raise InputError(f"{table.name}: rows {table.rows[first]} and {table.rows[i]} give the same ages. {advice}")


def _summed(bands: list[Band], values: Floats) -> dict[Band, float]:
    totals: dict[Band, float] = defaultdict(float)
    for band, value in zip(bands, values.tolist(), strict=True):
        totals[band] += value
    return totals


def _long_rows(table: Table, theirs: str, source: SurveyFile) -> tuple[Table, list[Band]]:
    own = column_for(table, source, "age", *_OWN_AGE) or table.require(*_OWN_AGE)
    if source.participants == "columns":
        own, theirs = theirs, own
    table = _without_totals(table, own, theirs)
    bands = _bands(table, own)
    _refuse_repeats(table, list(zip(bands, table.cells(theirs), strict=True)))
    return table, bands


def _unlabelled(table: Table, size: int, population: list[Band] | None, remarks: Remarks) -> list[Band]:
    if population and len(population) == size:
        return sorted(population)
    if size != len(_FIVE_YEAR_BANDS):
        raise InputError(f"{table.name} does not name its {size} age bands. Give `ages`, with a row for each band.")
    remarks.warnings.append("The matrices do not name their 16 age bands, so they are taken as 0-4, 5-9 … 75+.")
    return _FIVE_YEAR_BANDS


def _grid(
    table: Table, source: SurveyFile, population: list[Band] | None, remarks: Remarks
) -> tuple[dict[Band, float], str]:
    """Each band's contacts, and whether the bands were rows or columns."""
    headers = table.headers
    if not any(headers) and len(table) and not is_number(table.peek(0)[0]):
        # Bands named by their first age look like data.
        headers = [table.peek(place)[0] for place in range(len(headers))]
        table = table.where(np.arange(len(table)) > 0)
    described = {table.find(name) for name in (*SETTING, *COUNTRY, *(source.where or ()))}
    places = [
        i for i, header in enumerate(headers) if not TOTAL.fullmatch(header) and table.columns[i] not in described
    ]
    banded = [i for i in places if band_of(headers[i])]
    label = None
    unnamed_first = bool(banded) and places[0] != banded[0]
    if places[1:] and (len(places) > len(table) or unnamed_first or not all(map(is_number, table.peek(places[0])))):
        named = column_for(table, source, "age", *_OWN_AGE)
        label = table.columns.index(named) if named else banded[0] - 1 if banded and banded[0] else places[0]
        table = _without_totals(table, label)
    places = [i for i in places if i != label]
    if len(banded) > 1 and len(places) > len(table):
        bands_only = [i for i in places if i in banded]
        places = bands_only if len(bands_only) == len(table) else places
    rows = [] if label is None else _bands(table, label)
    _refuse_repeats(table, list(rows))
    # Bands that all start in childhood are row numbers.
    across = [band for i in places if (band := band_of(headers[i]))]
    rows, across = ([] if all(a == b < ADULT_AGE for a, b in bands) else bands for bands in (rows, across))
    # Some ages may have had no participants, but contacts of every age must be there.
    few, many = (across, rows) if source.participants == "columns" else (rows, across)
    covered = few and len(across) == len(places) and dict(few).keys() <= dict(many).keys()
    if len(places) != len(table) and not covered:
        raise InputError(f"{table.name} is no age-by-age matrix: it has {len(table)} rows and {len(places)} columns.")
    values = np.column_stack([table.numbers(i, maximum=counts.MAX_DAILY_CONTACTS) for i in places])
    corner = "" if label is None else headers[label].lower()
    says_contact = corner.startswith(("contact", "cnt", "age of contact")) and not corner.startswith("contactor")
    if (source.participants or ("columns" if says_contact else "rows")) == "columns":
        rows, across, values, side = across, rows, values.T, "column"
    else:
        side = "row"
    known = next((bands for bands in (rows, across) if len(bands) == len(values)), None)
    return _summed(known or _unlabelled(table, len(values), population, remarks), values.sum(axis=1)), side


def _read_table(
    table: Table, place: str | None, source: SurveyFile, population: list[Band] | None, remarks: Remarks
) -> list[tuple[str, dict[Band, float]]]:
    if not len(table):
        raise InputError(f"the contact matrix {table.name} has no rows.")
    theirs = column_for(table, source, "contact_age", *_THEIR_AGE)
    if not source.named("contact_age") and sum(band_of(header) is not None for header in table.headers) > 1:
        theirs = None
    found, reading = [], "a row is one cell of a matrix"
    if theirs and counts.has_counts(table, source):
        rows, bands = _long_rows(table, theirs, source)
        values = counts.by_setting(rows, source.model_copy(update={"missing": ()}), remarks)[0]
        found = [(name, _summed(bands, values[:, i])) for i, name in enumerate(("home", "work_school", "other"))]
    for part, name in [] if found else _by_place(table, place, source):
        if theirs:
            rows, bands = _long_rows(part, theirs, source)
            value = column_for(rows, source, "contacts", *_VALUE) or rows.require(*_VALUE)
            found.append((name, _summed(bands, rows.numbers(value, maximum=counts.MAX_DAILY_CONTACTS))))
        else:
            totals, side = _grid(part, source, population, remarks)
            found.append((name, totals))
            reading = f"a {side} is the age of the person who has the contacts"
    places = listing([name.replace("_", ", ") for name, _ in found])
    remarks.accounts.append(table.account(f"{places} contacts a day", reading))
    return found


def _by_setting(totals: _Totals, name: str, remarks: Remarks) -> tuple[list[Band], Floats]:
    if absent := [role for i, role in enumerate(SETTINGS) if i not in map(setting_of, totals)]:
        raise InputError(
            f"{name} holds age-by-age contact matrices, but none for {listing(absent)}. Give home, work, school and "
            "other: as files of one folder or sheets of one workbook, named so, or in a `setting` column."
        )
    for place in ("work", "school"):
        if place not in totals and "work_school" not in totals:
            remarks.warnings.append(f"{name} has no matrix for {place}, so any such contacts are left out.")
    (first, bands), *_ = ((place, sorted(by_band)) for place, by_band in totals.items())
    daily = np.zeros((len(bands), 3))
    for place, by_band in totals.items():
        if [low for low, _ in sorted(by_band)] != [low for low, _ in bands]:
            raise InputError(f"{name}: the matrices for {first} and {place} have different age bands.")
        daily[:, setting_of(place)] += [by_band[band] for band in sorted(by_band)]
    if len({low for low, _ in bands}) < len(bands):
        raise InputError(f"{name}: two age bands start at the same age. Leave one out with `where`.")
    daily.flags.writeable = False
    return bands, daily


def read_matrices(tables: list[tuple[Table, str | None]], source: SurveyFile, name: str, country: str) -> Survey:
    """`tables` pairs each table with the place that its file or sheet is named after."""
    remarks, totals = Remarks(), _Totals()
    population = read_population(source, country, remarks)
    for table, place in tables:
        known = population[0] if population else None
        for found, by_band in _read_table(_in_country(table, country), place, source, known, remarks):
            if totals.setdefault(found, by_band) is not by_band:
                raise InputError(f"{name} has two matrices for {found}. Name one file of the set that you want.")
    bands, daily = _by_setting(totals, name, remarks)
    people = years_in(bands)
    if population:
        # The last band takes in everyone older.
        people[-1, int(bands[-1][0]) :] = 1
        people *= by_year(*population)
    young, old = people[:, :ADULT_AGE].sum(axis=1), people[:, ADULT_AGE:].sum(axis=1)
    if not (young + old).any():
        raise InputError(f"has nobody in the age bands of {name}.", "ages")
    if not young.any() or not old.any():
        absent, present = ("children", "adults") if old.any() else ("adults", "children")
        remarks.warnings.append(f"{name} has no {absent}, so they are given the contacts of its {present}.")
        young = old = young + old
    if not population and any(np.ptp(daily[weights > 0], axis=0).any() for weights in (young, old)):
        remarks.warnings.append(
            f"{name}: every age up to {USUAL_OLDEST} is taken to be equally common. To weight by the real "
            'population, add ages = "population.csv".'
        )
    adults, children = (AgeGroup(daily[w > 0], w[w > 0] / w.sum(), 0) for w in (old, young))
    label = f"Contact matrices {name}{f' ({country})' if country else ''}: {len(bands)} age bands."
    return Survey(adults, children, label, (_NO_VARIATION, *dict.fromkeys(remarks.warnings)), tuple(remarks.accounts))
