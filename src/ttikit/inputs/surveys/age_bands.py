"""The age bands of a contact matrix, and how many people are in each."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.inputs.surveys.participants import ADULT_AGE, AGE, AGE_BAND, COUNTRY, MAX_AGE, read_countries
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.inputs.surveys.survey import Remarks
from ttikit.reading.cells.values import is_number, parse_interval, plain, quote
from ttikit.reading.reader import Table, read_table

Band = tuple[float, float]

TOTAL = re.compile(r"(?:row |grand )?(?:totals?|sum|all|all ages)", re.IGNORECASE)
# An open band such as 75+ is taken to end here, or five years on if that is later.
USUAL_OLDEST = 85

_WORDS = {"child": "0-17", "children": "0-17", "adult": "18+", "adults": "18+"}
_PEOPLE = ("population", "pop", "pop_total", "total", "people", "persons", "count", "n", "value", "share", "proportion")
_AGES = (*AGE, *AGE_BAND, "age_grp", "ages", "lower_age_limit")


def band_of(label: str) -> Band | None:
    """The first and last age that a label gives. R and others respell `0-4` as `X0.4` or `age_0_4`."""
    text = plain(label).lower()
    text = re.sub(r"^(?:x|y|aged?)[ _]?(?=\d)", "", _WORDS.get(text, text))
    if re.fullmatch(r"\d{1,3}(?:\.0+)?", text):
        band: Band | None = float(text), float(text)
    else:
        text = re.sub(r"^(\d+)[._ ](\d+)$", r"\1-\2", text)
        band = parse_interval(re.sub(r"(?<=\d)(?:[_ ]?plus|\.)$", "+", text))
    return (max(band[0], 0), band[1]) if band and max(band[0], 0) <= min(band[1], MAX_AGE) else None


def years_in(bands: Sequence[Band]) -> Floats:
    """For each band, 1 at each year of age in it. `0-4` and `[0,5)` both end where the next begins."""
    starts = sorted(low for low, _ in bands)
    last = max(bands)
    # Bands that share their edges leave out the upper one.
    touching = any(low < high and high in starts for low, high in bands)
    end = last[1] + (not touching) if last[0] < last[1] < math.inf else max(USUAL_OLDEST, last[0] + 5)
    ends = dict(zip(starts, [*starts[1:], end], strict=True))
    years = np.arange(MAX_AGE + 1)
    return np.array([np.clip(np.minimum(years + 1, ends[low]) - np.maximum(years, low), 0, 1) for low, _ in bands])


def _head_counts(table: Table, source: SurveyFile, age: str) -> list[str]:
    if named := source.named("population"):
        return list(named)
    if column := table.find(*_PEOPLE):
        return [column]
    sexes = [table.find(sex, f"{sex}s", sex[0], f"pop_{sex}") for sex in ("male", "female")]
    numeric = [c for c in table.columns if c != age and all(map(is_number, table.peek(c)))]
    if all(sexes) or len(numeric) == 1:
        return list(filter(None, sexes)) if all(sexes) else numeric
    raise InputError(
        f'{table.name} does not say which column counts people. Name it, as in columns = {{ population = "NAME" }}.'
    )


def read_population(source: SurveyFile, country: str, remarks: Remarks) -> tuple[list[Band], Floats] | None:
    """The bands of `ages` and the people in each, if it is given."""
    if (file := source.ages_file) is None:
        return None
    try:
        table = read_table(file.file, expect=[*_AGES, *_PEOPLE], choices=file)
        if country and table.find(*COUNTRY) and (mine := read_countries(table) == country).any():
            table = table.where(mine)
        age = table.find(*_AGES) or table.columns[0]
        table = table.where(np.array([not TOTAL.fullmatch(cell) for cell in table.cells(age)], np.bool_))
        bands: dict[float, Band] = {}
        for i, cell in enumerate(table.cells(age)):
            if (band := band_of(cell)) is None:
                raise table.error(i, age, f"{quote(cell)} is not an age, or a band such as 20-24.")
            if band[0] in bands:
                advice = 'Keep one set of rows, as in ages = { file = "population.csv", where = { year = 2020 } }.'
                raise table.error(i, age, f"an earlier row also starts at age {band[0]:g}. {advice}")
            bands[band[0]] = band
        people = np.sum([table.numbers(column) for column in _head_counts(table, source, age)], axis=0)
        if not people.sum():
            raise InputError(f"{table.name} counts nobody.")
    except InputError as error:
        raise error.under("contacts.ages") from None
    young = by_year(list(bands.values()), people)[:ADULT_AGE].sum() / people.sum()
    reading = f"weights the ages among adults and among children; its {young:.0%} under 18 does not set their share"
    remarks.accounts.append(table.account(reading))
    return list(bands.values()), people


def by_year(bands: Sequence[Band], people: Floats) -> Floats:
    """People at each year of age, spread evenly within each band."""
    years = years_in(bands)
    return np.asarray((people / years.sum(axis=1)) @ years)
