"""What surveys of people share: who is a child, who lives where, and how people become a `Survey`."""

import math
import re
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Bools, Floats, Ints
from ttikit.core.errors import InputError, suggest
from ttikit.core.wording import listing
from ttikit.inputs.surveys.source import SurveyFile
from ttikit.inputs.surveys.survey import AgeGroup, Remarks, Survey
from ttikit.reading.cells.conditions import spelling
from ttikit.reading.cells.values import CellError, is_missing, is_unknown, parse_interval, parse_numbers, plain, quote
from ttikit.reading.table import Table

ADULT_AGE = 18
MAX_AGE = 125
AGE = ("age", "part_age", "part_age_exact", "participant_age", "age_years", "age_in_years")
AGE_BAND = ("age_group", "age_band", "age_class", "part_age_group")
UNDER_18 = ("under_18", "u18", "is_under_18", "child", "is_child")
ADULT = ("over_18", "o18", "adult", "is_adult")
COUNTRY = ("country", "country_code", "part_country")
WAVE = ("wave", "survey_wave", "wave_id", "wave_number", "panel_wave", "survey_round", "round", "phase")

_AGE_WORDS = {"child": 9.0, "children": 9.0, "u18": 9.0, "adult": 45.0, "adults": 45.0, "o18": 45.0}
_PER_YEAR = {"y": 1.0, "m": 12.0, "w": 52.18, "d": 365.25}
_AGE_UNIT = re.compile(r"(?<=[\d+]) ?(years?|yrs?|y|months?|mths?|mos?|m|weeks?|wks?|w|days?|d)(?![a-z])\.?(?: old)?")


@dataclass(frozen=True)
class Diaries:
    """`counts` has rows of daily contacts, each for so many `days` of one `person`. The rest go by person."""

    counts: Floats
    days: Floats
    person: Ints
    ages: Floats
    countries: NDArray[np.object_]


def plural(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def column_for(table: Table, source: SurveyFile, role: str, *aliases: str) -> str | None:
    """The column that the user named for `role`, or else one with a usual name."""
    named = source.named(role)
    return table.require(*named) if named else table.find(*aliases)


def warn_of_waves(tables: list[Table], source: SurveyFile, remarks: Remarks) -> None:
    for table in tables:
        column = table.find(*WAVE)
        if column is None or column in map(table.find, source.where or ()):
            continue
        waves = {spelling(cell): cell for cell in set(table.peek(column).tolist()) if not is_missing(cell)}
        if len(waves) > 1:
            names = [waves[wave] for wave in sorted(waves, key=lambda wave: (len(wave), wave))]
            shown = listing(names) if len(names) <= 12 else f"{names[0]} to {names[-1]}"
            last = names[-1] if names[-1].isdigit() else f'"{names[-1]}"'
            remarks.warnings.append(
                f"{table.name}: waves {shown} are pooled. To pick one, add where = {{ {column} = {last} }} to "
                f"contacts, as in contacts.where.{column}={last}."
            )
            return


def _in_years(word: str) -> str:
    """`6 months`, `0-11 months`, `6 months-4 years` or `2 years 6 months`, in years and without the units."""
    parts = _AGE_UNIT.split(word)
    pieces = [
        re.sub(r"\d+(?:[.,]\d+)?", partial(_divided, by=_PER_YEAR[unit[0]]), text)
        for text, unit in zip(parts[::2], parts[1::2], strict=False)
    ]
    if len(pieces) > 1 and all(re.fullmatch(r" ?[\d.]+", piece) for piece in pieces):
        return f"{sum(map(float, pieces)):g}"
    return "".join([*pieces, parts[-1]])


def _divided(number: re.Match[str], by: float) -> str:
    return f"{float(number[0].replace(',', '.')) / by:.4f}"


def _bands(values: list[str]) -> list[tuple[float, float]]:
    bands = []
    for value in values:
        word = _in_years(plain(value).lower())
        if is_missing(value) or is_unknown(value):
            band = math.nan, math.nan
        elif word in _AGE_WORDS:
            band = _AGE_WORDS[word], _AGE_WORDS[word]
        elif interval := parse_interval(word):
            band = 0.0 if interval[0] == -math.inf else interval[0], min(interval[1], MAX_AGE)
        else:
            try:
                age = parse_numbers([word], hint="," if "," in word else ".")[0]
            except CellError:
                raise CellError(value, f"{quote(value)} is not an age, or a band such as 18-29.") from None
            band = age, age
        if not math.isnan(band[0]) and not 0 <= band[0] <= band[1] <= MAX_AGE:
            raise CellError(
                value,
                f'{quote(value)} is no age from 0 to {MAX_AGE}. If it means unknown, set missing = ["{value:.20}"].',
            )
        bands.append(band)
    return bands


def read_ages(table: Table, source: SurveyFile) -> Floats | None:
    """Each row's lowest and highest possible age, NaN if unknown. None if no column says."""
    if named := source.named("age"):
        return np.array(table.parse(named[0], _bands)).reshape(-1, 2)
    sources = []
    for column in filter(None, map(table.find, AGE)):
        sources.append(np.array(table.parse(column, _bands)))
    for names, yes, no in ((UNDER_18, "child", "adult"), (ADULT, "adult", "child")):
        if flag := table.find(*names):
            said = table.flags(flag, missing=False)
            known = said == table.flags(flag, missing=True)
            ages = np.where(known, np.where(said, _AGE_WORDS[yes], _AGE_WORDS[no]), np.nan)
            sources.append(np.column_stack([ages, ages]))
    if table.find("part_age_est_min") and table.find("part_age_est_max"):
        ends = [table.numbers(f"part_age_est_{end}", missing_ok=True) for end in ("min", "max")]
        sources.append(np.column_stack(ends))
    if band := table.find(*AGE_BAND):
        # Groups are often coded 1, 2, 3, which as ages would make everyone a child.
        coded = [i for i, cell in enumerate(table.cells(band)) if cell.isdigit()]
        if len(coded) < np.count_nonzero(table.text(band)):
            sources.append(np.array(table.parse(band, _bands)))
        elif coded and not sources:
            raise table.error(coded[0], band, "the groups are codes. Give ages, or bands such as 18-29.")
    if months := table.find("age_months", "age_in_months", "part_age_months"):
        sources.append(np.repeat(table.numbers(months, missing_ok=True) / 12, 2))
    if not sources:
        return None
    merged: Floats = sources[0].reshape(-1, 2)
    for further in sources[1:]:
        merged = np.where(np.isnan(merged).any(axis=1, keepdims=True), further.reshape(-1, 2), merged)
    return merged


def country_key(country: str) -> str:
    """What two spellings of one country share, such as `U.K.` and `uk`."""
    return " ".join(plain(country).replace(".", "").upper().split())


def read_countries(table: Table) -> NDArray[np.object_]:
    """Each row's country in capitals, or "" if it has none."""
    column = table.find(*COUNTRY)
    if column is None:
        return np.full(len(table), "", dtype=object)
    # NA is also Namibia, so it stays selectable.
    codes = table.parse(column, lambda vs: ["" if is_missing(v) and v != "NA" else country_key(v) for v in vs])
    return np.array(codes, dtype=object)


def _choose_country(diaries: Diaries, country: str, name: str, warnings: list[str]) -> Bools:
    known = sorted(set(diaries.countries) - {""})
    if not country:
        if len(named := [code for code in known if code != "NA"]) > 1:
            warnings.append(f"{name} pools {len(named)} countries ({', '.join(named)}); set a country to pick one.")
        return np.ones(len(diaries.countries), dtype=np.bool_)
    if not known:
        raise InputError(f"{name} does not record countries, so '{country}' cannot be picked. Leave it out.")
    if country not in known:
        advice = f"Choose from: {', '.join(known)}." if len(known) < 30 else suggest(country, known)
        raise InputError(f"{name} has nobody from '{country}'. {advice}")
    return np.asarray(diaries.countries == country)


def _group(diaries: Diaries, members: Bools) -> AgeGroup:
    days = members[diaries.person]
    weights = diaries.days[days] / np.bincount(diaries.person, diaries.days)[diaries.person[days]]
    counts, weights = diaries.counts[days], weights / weights.sum()
    # Surveys are cached and shared.
    counts.flags.writeable = weights.flags.writeable = False
    return AgeGroup(counts, weights, int(members.sum()))


def assemble(diaries: Diaries, name: str, country: str, remarks: Remarks) -> Survey:
    """Pick the country and split adults from children."""
    warnings = remarks.warnings
    chosen = _choose_country(diaries, country, name, warnings)
    low, high = diaries.ages.T
    middle = (low + high) / 2
    is_child, is_adult = chosen & (middle < ADULT_AGE), chosen & (middle >= ADULT_AGE)
    adults, children = int(is_adult.sum()), int(is_child.sum())
    if not adults + children:
        raise InputError(f"the contact survey {name} is empty: nobody in it has an age.")
    if ageless := int(chosen.sum()) - adults - children:
        warnings.append(f"{name}: dropped {plural(ageless, 'person', 'people')} with no age.")
    if straddling := int((chosen & (low < ADULT_AGE) & (high > ADULT_AGE)).sum()):
        warnings.append(
            f"{name}: placed {plural(straddling, 'person', 'people')} whose age band spans {ADULT_AGE} "
            "by the middle of the band."
        )
    if not adults or not children:
        absent, present = ("children", "adults") if adults else ("adults", "children")
        warnings.append(f"{name} has no {absent}, so they are given the contacts of its {present}.")
    return Survey(
        adults=_group(diaries, is_adult if adults else is_child),
        children=_group(diaries, is_child if children else is_adult),
        label=f"Contact survey {name}{f' ({country})' if country else ''}: "
        f"{plural(adults, 'adult', 'adults')} and {plural(children, 'child', 'children')}.",
        warnings=tuple(warnings),
        accounts=tuple(remarks.accounts),
    )
