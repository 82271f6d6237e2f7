"""The `contacts` parameter: a path, or a table that also says how to read it."""

import os
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainValidator

from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters.base import nest, plain
from ttikit.core.parameters.fields import setting
from ttikit.reading import files
from ttikit.reading.choices import TableFile
from ttikit.reading.frames import as_path

BUILT_IN_CONTACTS = "bbc-pandemic"

_ADDED_UP = ("home", "work", "other", "group_home", "group_work", "group_other", "population")
_SINGLE = ("age", "person", "day", "setting", "contact_age", "contacts")


def _path(value: Any) -> str:
    value = as_path(value)
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"must be a path in quotes, not {value!r:.60}.")
    if not os.fspath(value).strip():
        raise InputError(f"is empty. Give a survey's path, or '{BUILT_IN_CONTACTS}' for the built-in fit.")
    path = files.resolve(value)
    # Resolving drops the ./ that tells a file from the built-in fit, or from a home folder.
    return f"./{path}" if files.on_disk() and (path == BUILT_IN_CONTACTS or path.startswith("~")) else path


def _columns(value: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(value, Mapping):
        raise InputError('must say which column holds what, as in { home = "q1", other = ["q3", "q4"] }.')
    named = {}
    for role, given in value.items():
        if role not in (*_ADDED_UP, *_SINGLE):
            raise InputError(f"unknown key. {suggest(role, (*_ADDED_UP, *_SINGLE))}", role)
        names = given if isinstance(given, list | tuple) else [given]
        if not all(isinstance(name, str | int) for name in names) or (role in _SINGLE and len(names) != 1):
            raise InputError(f"must be a column's name{', or a list of names' * (role in _ADDED_UP)}.", role)
        named[role] = tuple(dict.fromkeys(map(str, names)))
    return named


class _File(TableFile):
    file: Annotated[str, PlainValidator(_path)] = setting(..., "The path.")

    def _plain(self, only_given: bool) -> Any:
        chosen = {key: plain(value) for key, value in self if value not in (None, ())}
        return {"file": self.file} | chosen


def _path_or(kind: type[_File], value: Any) -> Any:
    if isinstance(value, kind):
        return value
    if not isinstance(value, Mapping):
        return _path(value)
    if "file" not in value:
        raise InputError('needs a file, as in { file = "survey.csv", where = { wave = 2 } }.')
    return kind(**value)


def _as_ages(value: Any) -> Any:
    return None if value is None else _path_or(_File, value)


class SurveyFile(_File):
    """A survey's file or folder, and what it cannot say about itself."""

    columns: Annotated[dict[str, Any], BeforeValidator(_columns)] | None = setting(None, "Which column holds what.")
    ages: Annotated[str | _File | None, PlainValidator(_as_ages)] = setting(None, "The population by age.")
    participants: Literal["rows", "columns"] | None = setting(None, "Where a matrix has those who report contacts.")

    def named(self, role: str) -> tuple[str, ...] | None:
        """The columns that the user gave for `role`, if they did."""
        return (self.columns or {}).get(role)

    @property
    def ages_file(self) -> TableFile | None:
        return _File.model_construct(file=self.ages) if isinstance(self.ages, str) else self.ages


def _as_contacts(value: Any) -> Any:
    return value if isinstance(value, str) and value == BUILT_IN_CONTACTS else _path_or(SurveyFile, value)


Contacts = Annotated[str | SurveyFile, PlainValidator(_as_contacts)]


def survey_file(contacts: str | SurveyFile) -> SurveyFile:
    """Either form as a table. A stored path is already resolved, so it is not checked again."""
    return SurveyFile.model_construct(file=contacts) if isinstance(contacts, str) else contacts


def with_paths(stored: Any, respell: Callable[[str], str]) -> Any:
    """The plain form of `contacts`, with each path in it respelled."""
    if isinstance(stored, str):
        return stored if stored == BUILT_IN_CONTACTS else respell(stored)
    return {key: with_paths(value, respell) if key in ("file", "ages") else value for key, value in stored.items()}


def with_dotted_keys_folded(current: str | SurveyFile, changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """Lets `contacts.where.wave` refine a survey that was given as a bare path."""
    inner = {key: value for key, value in changes.items() if isinstance(key, str) and key.startswith("contacts.")}
    if not inner:
        return changes
    start = plain(as_path(changes.get("contacts", current)))
    table = dict(start) if isinstance(start, Mapping) else {} if start == BUILT_IN_CONTACTS else {"file": start}
    ages = inner.pop("contacts.ages", table.pop("ages", None))
    if ages is not None:
        refined = any(key.startswith("contacts.ages.") for key in inner) and not isinstance(ages, Mapping)
        table["ages"] = {"file": ages} if refined else ages
    others = {key: value for key, value in changes.items() if key not in inner and key != "contacts.ages"}
    return others | nest({"contacts": table} | inner)
