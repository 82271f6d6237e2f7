"""The file that says what a programme knows about itself."""

import datetime
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, PlainValidator, create_model

from ttikit.core.distributions.spellings import in_days
from ttikit.core.errors import InputError
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import BaseParameters
from ttikit.core.parameters.fields import setting
from ttikit.core.result import check_format_version
from ttikit.inputs.parameter_types import Offset
from ttikit.reading import files
from ttikit.reading.choices import Place, TableFile, Word, Words, table_file
from ttikit.reading.documents import read_document

FORMAT_VERSION = 1

# A number, or the ends of its 95% range.
Figure: TypeAlias = float | tuple[float, float]


class Figures(BaseParameters):
    """One value of each figure."""

    population: float | None = fields.number(None, "People who live there.", "people", ge=2, le=1e10)
    daily_cases: float | None = fields.number(None, "Confirmed cases a day.", "per day", gt=0, le=1e9)
    rt: float | None = fields.number(None, "R now, with the programme running.", "ratio", ge=0.01, le=50)
    positivity: float | None = fields.share(None, "Share of tests that are positive.")
    interviewed_share: float | None = fields.share(None, "Share of confirmed cases who are interviewed.")
    contacts_named: float | None = fields.number(
        None, "Contacts outside the household, for each case interviewed.", "people", ge=0, le=1000
    )
    contacts_reached_share: float | None = fields.share(None, "Share of those contacts who are reached.")
    known_contact_share: float | None = fields.share(None, "Share of new cases already notified as contacts.")
    contact_attack_rate: float | None = fields.share(
        None, "Share of the contacts reached outside the household who are infected, whether confirmed or not."
    )
    contacts_confirmed_share: float | None = fields.share(
        None, "Share of the contacts reached outside the household who become confirmed cases."
    )
    onset_to_test: float | None = fields.days(None, "Mean days from symptoms to a test.")
    test_to_result: float | None = fields.days(None, "Mean days from a test to its result.")
    result_to_contact: float | None = fields.days(None, "Mean days from a result to reaching a contact.")
    tracers: float | None = fields.number(None, "Tracers on duty each day.", "people", ge=0, le=1e8)


def _figure(name: str, value: Any) -> Figure | None:
    def checked(one: Any) -> Any:
        try:
            return getattr(Figures(**{name: in_days(one) if "_to_" in name else one}), name)
        except InputError as error:
            raise InputError(error.reason) from None

    if not isinstance(value, list | tuple):
        return checked(value)  # type: ignore[no-any-return]
    ends = list(map(checked, value))
    if len(ends) != 2 or None in ends or not 0 < ends[0] < ends[1] or (is_share(name) and ends[1] == 1):
        raise InputError("a range is [low, high], with low above 0 and below high, and a share below 1.")
    return ends[0], ends[1]


def is_share(name: str) -> bool:
    return fields.unit_of(Figures.model_fields[name]) == "share"


def _either(name: str) -> Any:
    kind = Annotated[Any, PlainValidator(lambda value: _figure(name, value))]
    return kind, setting(None, Figures.model_fields[name].description or "")


Dashboard = create_model("Dashboard", __base__=BaseParameters, **{name: _either(name) for name in Figures.model_fields})


def _column_or_none(value: Any) -> Any:
    if value is None or value is False:
        return value
    if value is True or not isinstance(value, str | int) or value == "":
        raise InputError("must name a column, or be false.")
    return str(value)


_ColumnOrNone = Annotated[str | bool | None, PlainValidator(_column_or_none)]


def _max_days(description: str) -> Any:
    return fields.number(None, description, "days", gt=0, le=3650)


class _DelayColumns(TableFile):
    to: Words = setting(..., "The column of the later event, or the two ends of its window.")
    family: Literal["lognormal", "gamma", "weibull", "normal"] | None = setting(None, "By default, the best by AIC.")
    whole_days: bool = setting(False, "Drop times of day.")
    person: _ColumnOrNone = setting(None, "The column that identifies a person with several rows, or false.")
    count: _ColumnOrNone = setting(None, "The column of how many people each row stands for, or false.")
    open_window: float | None = fields.days(None, "How far a window's blank end can be from its other.")
    max_days: float | None = _max_days("The longest delay that can be true. Longer ones are left out.")

    def _check(self) -> None:
        if self.person and self.count:
            raise InputError("cannot go with `person`: a row is either part of a person or several people.", "count")
        if self.open_window is not None and len(getattr(self, "from")) == len(self.to) == 1:
            raise InputError("needs a window: two columns in `from` or `to`.", "open_window")
        for key in ("from", "to"):
            if not 1 <= len(getattr(self, key)) <= 2:
                raise InputError("takes one column, or the two ends of a window.", key)


# Python reserves the word `from`, so no class body can declare it.
DelaySource = create_model(
    "DelaySource",
    __base__=_DelayColumns,
    **{"from": (Words, setting(..., "The column of the earlier event, or the two ends of its window."))},  # type: ignore[call-overload]
)
_Delay = Annotated[Any, PlainValidator(lambda value: _delay_source(value))]


def _delay_source(value: Any) -> Any:
    if value is None or isinstance(value, DelaySource):
        return value
    if not isinstance(value, Mapping):
        raise InputError("must be a table with file, from and to.")
    return DelaySource(**value)


class Delays(BaseParameters):
    incubation: _Delay = setting(None, "From exposure to symptoms.")
    serial_interval: _Delay = setting(None, "From an infector's symptoms to their infectee's.")
    onset_to_test: _Delay = setting(None, "From symptoms to a test.")
    test_to_result: _Delay = setting(None, "From a test to its result.")
    onset_to_isolation: _Delay = setting(None, "From symptoms to isolating.")
    tracing_delay: _Delay = setting(None, "From a result to reaching a contact.")


def _cases(value: Any) -> Any:
    return None if value is None else table_file(value)


class Imported(BaseParameters):
    column: Word = setting(..., "A column of `cases`, or else of the links.")
    values: Words = setting((), "Those that mean imported. Without them, the column holds yes and no.")


def _imported(value: Any) -> Any:
    if isinstance(value, Mapping | Imported):
        return value if isinstance(value, Imported) else Imported(**value)
    return (column := _column_or_none(value)) and Imported(column=column)


class Links(TableFile):
    infector: Word = setting(..., "The column that identifies the infector; blank where unknown.")
    infectee: Word = setting(..., "The column that identifies the person infected.")
    cases: Annotated[TableFile | None, BeforeValidator(_cases)] = setting(
        None, "A file of everyone, so that those who infected nobody count."
    )
    case_id: Word | None = setting(None, "The column of `cases` that identifies a person.")
    onset: Word | None = setting(None, "The column of `cases` with the day that symptoms began.")
    imported: Annotated[Imported | bool | None, PlainValidator(_imported)] = setting(
        None, "The column of `cases` that marks those infected elsewhere, or false if there are none."
    )
    pick_infector: Literal["first", "none"] | None = setting(
        None, "Whom to take where a person has several infectors, or an identifier stands among words."
    )
    max_days: float | None = _max_days("The longest serial interval that can be true. Longer ones are left out.")

    def _check(self) -> None:
        for key in ("imported", "max_days"):
            if getattr(self, key) and not self.onset:
                raise InputError("has no effect without `onset`.", key)
        if self.cases is not None and self.case_id is None:
            raise InputError("is required with `cases`.", "case_id")
        if self.cases is None and (self.case_id or self.onset):
            raise InputError("is required, since case_id and onset are its columns. It may be the same file.", "cases")


def _day(value: Any) -> Any:
    if value is None or (isinstance(value, int | float) and math.isfinite(value)):
        return value
    try:
        return datetime.date.fromisoformat(str(value)).isoformat()
    except ValueError:
        raise InputError(f"must be a date such as 2021-03-31, or a day number, not {str(value)!r:.40}.") from None


class Config(BaseParameters):
    format_version: int = setting(FORMAT_VERSION, "The version of this layout.")
    name: str | None = setting(None, "The title of the report and the scenario.")
    as_of: Annotated[str | float | None, PlainValidator(_day)] = setting(None, "The last day that the files cover.")
    records: Place | None = setting(None, "A config of `ttikit periods`, whose line lists give what they can.")
    dashboard: Dashboard = setting(Dashboard, "The programme's headline figures.")  # type: ignore[valid-type]
    delays: Delays = setting(Delays, "Files with the dates of two events for each person.")
    links: Links | None = setting(None, "Who infected whom.")
    serial_interval: Offset | None = setting(None, "A study's serial interval, in place of one from the links.", "days")

    def __init__(self, /, **values: Any) -> None:
        check_format_version(values.get("format_version", FORMAT_VERSION), FORMAT_VERSION, "the config")
        super().__init__(**values)

    @property
    def figures(self) -> dict[str, Figure]:
        return {name: value for name, value in dict[str, Any](self.dashboard).items() if value is not None}

    def _check(self) -> None:
        if self.serial_interval is not None and self.delays.serial_interval:
            raise InputError("is also fitted under [delays.serial_interval]. Keep one.", "serial_interval")
        for figure, delay in (("onset_to_test",) * 2, ("test_to_result",) * 2, ("result_to_contact", "tracing_delay")):
            if figure in self.figures and getattr(self.delays, delay):
                raise InputError(f"is also fitted under [delays.{delay}]. Keep one.", f"dashboard.{figure}")


def load_config(source: str | os.PathLike[str] | Mapping[str, Any]) -> Config:
    if isinstance(source, Mapping):
        return Config().replace(source)
    with files.relative_to(Path(source).parent):
        return Config(**read_document(os.fspath(source)))
