"""Which files make up a survey."""

import re
from functools import lru_cache
from pathlib import PurePath

from ttikit.inputs.surveys.places import EVERYWHERE, place_in, without_place
from ttikit.inputs.surveys.source import SurveyFile, survey_file
from ttikit.reading import files
from ttikit.reading.layout.structure import normalise
from ttikit.reading.reader import split_sheet

_TABLES = r"csv|tsv|txt|xlsx|xls|ods|parquet|dta|sav|rds|rda|rdata"
_SUFFIX = re.compile(rf"(?:\.(?:{_TABLES}))?\.(?:gz|bz2|xz)$|\.(?:{_TABLES})$", re.IGNORECASE)
_ROLE = re.compile(r"(?:^|_)(participant|contact|hh)s?_(common|extra)(?:_|$)|(?:^|_)sday(?:_|$)")


def survey_files(contacts: str | SurveyFile) -> list[str]:
    """Every file that reading the survey may open."""
    source = survey_file(contacts)
    ages = [source.ages_file.file] if source.ages_file else []
    return [split_sheet(path)[0] for path in (*members_of(source.file), *ages)]


def members_of(path: str) -> tuple[str, ...]:
    """A folder's tables. One diary file, or one setting's matrix, stands for its set and comes first."""
    listing = files.list_folder(path)
    if listing is not None:
        return _in_folder(tuple(listing))
    if (role_of(path) or place_of(path)) and files.is_file(path):
        return _siblings(path, tuple(files.list_folder(str(PurePath(path).parent)) or ()))
    return (path,)


def _stem(path: str) -> str:
    name = PurePath(path).name
    return normalise(_SUFFIX.sub("", name) if _SUFFIX.search(name) else PurePath(name).stem)


@lru_cache(maxsize=256)
def role_of(path: str) -> str | None:
    """A file's part in the socialcontactdata.org layout."""
    match = _ROLE.search(_stem(path))
    return None if match is None else f"{match[1]}_{match[2]}" if match[1] else "sday"


@lru_cache(maxsize=256)
def place_of(path: str) -> str | None:
    place = place_in(_stem(path))
    return None if place == EVERYWHERE else place


def _tables(listing: tuple[str, ...]) -> list[str]:
    tables = [path for path in listing if _SUFFIX.search(path)]
    return [path for path in tables if not re.match(r"readme|licen[cs]e", PurePath(path).name.lower())]


@lru_cache(maxsize=32)
def _in_folder(listing: tuple[str, ...]) -> tuple[str, ...]:
    tables = _tables(listing)
    return tuple([path for path in tables if role_of(path)] or tables)


@lru_cache(maxsize=32)
def _siblings(path: str, listing: tuple[str, ...]) -> tuple[str, ...]:
    kind = role_of if role_of(path) else place_of

    def family(member: str) -> object:
        return _ROLE.split(_stem(member))[0] if kind is role_of else without_place(_stem(member))

    others = [m for m in _tables(listing) if kind(m) not in (None, kind(path)) and family(m) == family(path)]
    # Of a set saved in two formats, take the one that was named.
    alike = [m for m in others if PurePath(m).suffix == PurePath(path).suffix]
    return (path, *alike, *(m for m in others if kind(m) not in map(kind, alike)))
