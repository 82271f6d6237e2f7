"""The one way to say how a table is read, wherever a file is accepted."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainValidator

from ttikit.core.errors import InputError
from ttikit.core.parameters.base import BaseParameters
from ttikit.core.parameters.fields import setting
from ttikit.reading import files
from ttikit.reading.cells.dates import DateOrder
from ttikit.reading.frames import as_path


def _word(value: Any) -> str:
    if not isinstance(value, str | int | float | date):
        raise InputError(f"must be text, a number or a date, not {value!r:.60}.")
    return str(value).lower() if isinstance(value, bool) else str(value)


def _words(value: Any) -> tuple[str, ...]:
    return tuple(map(_word, value if isinstance(value, list | tuple) else [value]))


def _condition(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return _words(value)
    if not value or value.keys() - {"from", "to", "not"}:
        raise InputError('takes a value, a list, { not = "Total" } or { from = 2021-03-01, to = 2021-03-31 }.')
    return {key: _words(item) if key == "not" else _word(item) for key, item in value.items()}


def _conditions(value: Any) -> Any:
    if not isinstance(value, Mapping):
        raise InputError('must name columns and the values to keep, as in { region = "North" }.')
    return {str(column): _condition(condition) for column, condition in value.items()}


def _resolved(value: Any) -> Any:
    value = as_path(value)
    if not isinstance(value, str | os.PathLike):
        raise InputError("must be a path in quotes.")
    return files.resolve(value)


Place = Annotated[str, PlainValidator(_resolved)]
Word = Annotated[str, BeforeValidator(_word)]
Words = Annotated[tuple[str, ...], BeforeValidator(_words)]
Where = Annotated[dict[str, Any], BeforeValidator(_conditions)]


class Choices(BaseParameters):
    """What a file cannot say about itself."""

    sheet: Word | None = setting(None, "The sheet of a workbook.")
    where: Where | None = setting(None, 'The rows to keep, as in { region = "North" }.')
    missing: Words = setting((), "Codes that mean a missing value, such as -99.")
    date_order: DateOrder | None = setting(None, "How to read 03/04/2021, where no date settles it.")
    decimal: Literal[".", ","] | None = setting(None, "The decimal mark, where no number settles it.")
    encoding: str | None = setting(None, "The text encoding, where detection gets it wrong.")

    def __hash__(self) -> int:
        return hash(repr(self))

    def __init_subclass__(cls, **kwargs: Any) -> None:
        """Else pydantic gives each subclass its own hash, which fails on `where`."""
        cls.__hash__ = Choices.__hash__  # type: ignore[method-assign]


class TableFile(Choices):
    file: Place = setting(..., "The table's path.")


def table_file(value: Any) -> TableFile:
    """A path, or a table with `file` and any of the choices."""
    if isinstance(value, TableFile):
        return value
    return TableFile(**value) if isinstance(value, Mapping) else TableFile(file=value)
