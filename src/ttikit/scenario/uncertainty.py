"""The scenario's optional `[uncertainty]` table."""

import hashlib
import math
import os
from collections.abc import Mapping
from functools import cache
from typing import Any, Self

from pydantic.fields import FieldInfo

from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import BaseParameters, dotted, fields_of, value_at
from ttikit.core.parameters.origins import Origin, with_origin
from ttikit.reading.choices import table_file
from ttikit.reading.frames import is_frame

DRAWS = "draws"
CHECKSUM = "draws_checksum"
CENTRAL = "central"
MAX_STORED_DRAWS = 4096
_SECTIONS = ("pathogen.", "population.", "programme.", "costs.")


class _Margin(BaseParameters):
    value: float = fields.number(None, "A 95% margin (±).", "the key's own unit", ge=0, le=1e12)


MARGIN_FIELD = _Margin.model_fields["value"]


class Uncertainty(BaseParameters):
    """Users write one flat table, which `as_uncertainty` reads. A file's draws are kept, as a delay's bins are."""

    margins: tuple[tuple[str, float], ...] = fields.setting((), "Each key's 95% margin (±).")
    columns: tuple[tuple[str, tuple[float, ...]], ...] = fields.setting((), "Each key's joint draws.")
    centred: bool = fields.setting(False, "Whether the first row is no draw, but the values that the draws surround.")

    def __bool__(self) -> bool:
        return bool(self.margins or self.columns)

    @property
    def doubted(self) -> list[str]:
        return [key for key, _ in (*self.margins, *self.columns)]

    @property
    def checksum(self) -> str:
        """Of the draws' values, so that it outlasts a spreadsheet's saving the file again."""
        text = ";".join(f"{key}:{','.join(f'{value:.9g}' for value in values)}" for key, values in self.columns)
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    def replace(self, changes: Mapping[str, Any]) -> Self:
        return type(self)(**dict(as_uncertainty(self._plain(False) | dict(changes))))

    def _plain(self, only_given: bool) -> Any:
        columns = {DRAWS: {key: list(values) for key, values in self.columns}} if self.columns else {}
        if self.centred:
            columns[DRAWS][CENTRAL] = [1.0] + [0.0] * (len(self.columns[0][1]) - 1)
        return dict(self.margins) | columns

    def check_against(self, scenario: BaseParameters) -> None:
        margins = dict(self.margins)
        for key in self.doubted:
            where, what = (f"uncertainty.{key}", "this") if key in margins else ("uncertainty.draws", f"column '{key}'")
            known = variable_fields(type(scenario))
            if key not in fields_of(type(scenario)):
                inside = [name for name in known if name.endswith(f".{key}")]
                raise InputError(f"{what} is not a key of the scenario. {suggest([*inside, key][0], known)}", where)
            if key not in known or not isinstance(value_at(scenario, key), int | float | Delay | None):
                raise InputError(f"{what} is not a number that describes the epidemic, so it cannot vary.", where)
            if fields.unit_of(known[key]) == "share" and margins.get(key, 0) >= 0.5:
                raise InputError(f"±{margins[key]:g} is wider than a share can be. Write 0.15 for 15 points.", where)
        for key, values in self.columns:
            if key in margins:
                raise InputError("is also a column of uncertainty.draws. Give it once.", f"uncertainty.{key}")
            field = variable_fields(type(scenario))[key]
            is_share = fields.unit_of(field) == "share"
            if (min(values) < 0 and not is_signed(key)) or (is_share and max(values) > 1):
                allowed = "a share, from 0 to 1" if is_share else "0 or more"
                raise InputError(f"each value in column '{key}' must be {allowed}.", "uncertainty.draws")


@cache
def variable_fields(cls: type[BaseParameters]) -> dict[str, FieldInfo]:
    return {
        key: field
        for key, field in fields_of(cls).items()
        if key.startswith(_SECTIONS) and not {int, float, Delay}.isdisjoint(fields.types_of(field))
    }


def is_signed(key: str) -> bool:
    return key in ("pathogen.onset_to_transmission", "pathogen.detectable_from")


def as_uncertainty(value: Any) -> Uncertainty:
    if isinstance(value, Uncertainty):
        return value
    if is_none(value):
        return Uncertainty()
    if not isinstance(value, Mapping):
        raise InputError(f'must be a table such as {{ "pathogen.r0" = 0.5 }}, or "none"; not {value!r:.60}.')
    given = dotted({key: item for key, item in value.items() if key not in (DRAWS, CHECKSUM)})
    margins = [(key, _margin(key, item)) for key, item in given.items() if not is_none(item)]
    try:
        source, origin = _read(value.get(DRAWS))
        columns = _columns(source)
        marks = columns.pop(CENTRAL, None)
        if marks is not None and (marks[0] != 1 or any(marks[1:]) or not columns):
            raise InputError(f"column '{CENTRAL}' must be 1 in the first row, and 0 in the rest.")
    except InputError as error:
        raise InputError(str(error), DRAWS) from None
    found = Uncertainty(
        margins=tuple(sorted(margins)), columns=tuple(sorted(columns.items())), centred=marks is not None
    )
    if columns and not is_none(value.get(CHECKSUM)) and value[CHECKSUM] != found.checksum:
        raise InputError(
            "have changed since this scenario was saved, so its intervals would be wrong. Put back the file that it "
            f"was saved with, or fit again. To use the draws as they now are, delete the scenario's {CHECKSUM} line.",
            DRAWS,
        )
    return with_origin(found, origin)


def is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() == "none")


def _margin(key: str, value: Any) -> float:
    percent = isinstance(value, str) and value.strip().endswith("%")
    try:
        margin = _Margin(value=value.strip().removesuffix("%") if percent else value).value
    except InputError as error:
        raise InputError(error.reason, key) from None
    if percent:
        raise InputError(f"give it in the key's own unit: {margin / 100:g} for {margin:g} points of a share.", key)
    return margin


def _read(source: Any) -> tuple[Any, Origin | None]:
    is_file = (
        isinstance(source, str | os.PathLike) or is_frame(source) or (isinstance(source, Mapping) and "file" in source)
    )
    if is_none(source) or not is_file:
        return source, None
    from ttikit.inputs.draws import read_draws
    from ttikit.scenario.schema import Scenario

    return read_draws(table_file(source), [*variable_fields(Scenario), CENTRAL])


def _columns(source: Any) -> dict[str, tuple[float, ...]]:
    if is_none(source):
        return {}
    if not isinstance(source, Mapping):
        raise InputError("must be a file's name, in quotes.")
    columns = dotted(source)
    for key, values in columns.items():
        numbers = isinstance(values, list | tuple) and all(type(each) in (int, float) for each in values)
        if not numbers or not all(map(math.isfinite, values)):
            raise InputError(f"column '{key}' must be a list of numbers.")
    lengths = {len(values) for values in columns.values()}
    if len(lengths) != 1 or not 2 <= min(lengths) <= MAX_STORED_DRAWS + (CENTRAL in columns):
        raise InputError(f"needs columns of one length, from 2 to {MAX_STORED_DRAWS:,} rows.")
    return {key: tuple(map(float, values)) for key, values in columns.items()}
