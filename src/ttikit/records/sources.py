"""The sections of a records config that each describe one file."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from ttikit.core.errors import InputError
from ttikit.core.parameters.base import BaseParameters
from ttikit.core.parameters.fields import MAX_PEOPLE, number, setting, share
from ttikit.reading.cells.dates import DateOrder
from ttikit.reading.choices import Choices, Place, Words
from ttikit.records import headings

_Rate = Annotated[float, Field(ge=0, le=1)]


def _iso(value: Any) -> str:
    try:
        return datetime.date.fromisoformat(str(value)).isoformat()
    except ValueError:
        raise InputError(f"must be a date such as 2021-03-31, not {str(value)!r:.40}.") from None


Day = Annotated[str, BeforeValidator(_iso)]


class Reading(BaseParameters):
    """Given at the top of the config, these hold for every file that does not give its own."""

    date_order: DateOrder | None = setting(None, "How to read 03/04/2021, where no date settles it.")
    encoding: str | None = setting(None, "The text encoding, where detection gets it wrong.")


class CaseValues(BaseParameters):
    pcr: Words = setting(("pcr", "rt-pcr", "naat"), "Values of `test` that mean a laboratory test.")
    lfd: Words = setting(("lfd", "lft", "lateral flow", "antigen"), "Values of `test` that mean a rapid test.")
    hospital: Words = setting(("1", "pillar 1", "hospital"), "Values of `pillar` for hospital testing.")
    community: Words = setting(("2", "pillar 2", "community"), "Values of `pillar` for community testing.")
    confirmed: Words = setting(("positive", "confirmed"), "Values of `confirmation` for a positive PCR.")
    refuted: Words = setting(("negative", "refuted"), "Values of `confirmation` for a negative PCR.")
    unconfirmed: Words = setting(("none", "void", "pending", "not done"), "Values of `confirmation` for no result.")
    case: Words = setting(("confirmed", "probable"), "Values of `status` that count.")
    not_a_case: Words = setting(("suspect", "discarded", "not_a_case_discarded"), "Values of `status` to drop.")
    symptomatic: Words = setting(("symptomatic", "symptoms"), "Values of `symptomatic` that mean yes.")
    asymptomatic: Words = setting(
        ("asymptomatic", "no symptoms", "not symptomatic"), "Values of `symptomatic` that mean no."
    )


class ContactValues(BaseParameters):
    household: Words = setting(("household", "home"), "Values of `household` that mean yes.")
    non_household: Words = setting(("non-household", "work", "school", "other"), "Values of `household` that mean no.")
    reached: Words = setting(("reached",), "Values of `reached` that mean yes.")
    unreached: Words = setting(("unreached", "not reached"), "Values of `reached` that mean no.")


class LineList(Choices):
    # For a role, the key of `values` that takes every word but those given.
    _unlisted_means: ClassVar[Mapping[str, str]] = {}

    file: Place = setting(..., "The table's path.")
    date: str = setting(..., "The column with the day a case was registered, or a contact reached.")
    region: str | None = setting(None, "The column with the region.")

    def _check(self) -> None:
        values = getattr(self, "values", None)
        for key in values.model_fields_set if values else ():
            role = next(role for role, keys in VOCABULARY.items() if key in keys)
            if getattr(self, role) is None:
                raise InputError(f"describes the `{role}` column, which is not named.", f"values.{key}")


class Cases(LineList):
    person: str = setting(..., "The column that identifies a person, in both lists alike.")
    test: str | None = setting(None, "The column with the test type.")
    pillar: str | None = setting(None, "The column that tells hospital from community testing.")
    onset: str | None = setting(None, "The column with the day symptoms began, blank without symptoms.")
    symptomatic: str | None = setting(None, "The column that says who had symptoms, which outranks `onset`.")
    confirmation: str | None = setting(None, "The column with the result of the PCR that followed an LFD.")
    status: str | None = setting(None, "The column with the case's classification.")
    values: CaseValues = setting(CaseValues, "What the columns' values mean.")

    def _check(self) -> None:
        super()._check()
        if self.confirmation and not self.test:
            raise InputError("applies to LFDs, so name the `test` column too.", "confirmation")


class Contacts(LineList):
    person: str | None = setting(None, "The column that identifies the contact; without it each row is one contact.")
    household: str | None = setting(None, "The column that says whether the contact shares the case's home.")
    exposure: str | None = setting(None, "The column with the day of exposure.")
    index_case: str | None = setting(None, "The column that identifies the case who named the contact.")
    reached: str | None = setting(None, "The column that says whether the contact was reached.")
    values: ContactValues = setting(ContactValues, "What the columns' values mean.")


# Each column of categories, and the keys of `values` that describe it. A value is coded by its key's position.
VOCABULARY = {
    "test": ("pcr", "lfd"),
    "pillar": ("community", "hospital"),
    "confirmation": ("refuted", "confirmed", "unconfirmed"),
    "status": ("not_a_case", "case"),
    "symptomatic": ("asymptomatic", "symptomatic"),
    "household": ("non_household", "household"),
    "reached": ("unreached", "reached"),
}


class GoData(Choices):
    folder: Place = setting(..., "Holds the cases, contacts and relationships exports.")
    region: str | None = setting(None, "The column with the region, such as admin_1_name.")
    suspects: bool = setting(False, "Count suspect cases, as well as confirmed and probable ones.")
    household: Words = setting(("Home/household",), "The contexts of exposure that mean a household.")


class Dated(Choices):
    file: Place = setting(..., "The table's path.")
    date: str = setting(..., "The column with each row's day, or text such as '1 June 2020 to 7 June 2020'.")
    region: str | None = setting(None, "The column with the region.")
    year: str | None = setting(None, "The column with the year, where `date` holds week numbers or months.")
    weeks: Literal["iso", "mmwr"] = setting("iso", "Numbered weeks start on Monday (ISO) or on Sunday (MMWR).")
    months: bool = setting(False, "Each row is a calendar month, where 202103 could also be a week.")
    first_day: Day | None = setting(None, "The date of day 1, where `date` holds day numbers.")
    suppressed: float | None = number(None, "The value of a cell such as <5 or *.", "the column's", ge=0, le=MAX_PEOPLE)
    keep_totals: bool = setting(False, "Keep a region that looks like the total of the others.")

    @classmethod
    def _with_implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        return ({"weeks": "mmwr"} if "mmwr" in f"{given.get('date')} {given.get('year')}".lower() else {}) | given

    def _check(self) -> None:
        for key, others in (("first_day", ("year", "weeks", "months")), ("months", ("weeks",))):
            for other in others if getattr(self, key) else ():
                if other in self.model_fields_set and getattr(self, other):
                    raise InputError(f"says what `date` holds, so leave out `{other}`.", key)


class Spanned(Dated):
    end: str | None = setting(None, "The column with each row's last day.")
    days: int | None = number(None, "Days a row covers; by default the usual gap between rows.", "days", ge=1, le=366)
    dated: Literal["start", "end"] = setting("start", "Whether `date` is a row's first day or its last.")
    lag: int = number(0, "Days by which to move the series later.", "days", ge=-365, le=365)

    @classmethod
    def _with_implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        ends = headings.says_end(str(given.get("date"))) and not given.get("end")
        return ({"dated": "end"} if ends else {}) | super()._with_implied(given)

    def _check(self) -> None:
        super()._check()
        if self.end and (self.days or self.dated == "end"):
            raise InputError("fixes each row's span, so leave out `days` and `dated`.", "end")


class Counts(Spanned):
    cumulative: bool | None = setting(None, "The values are running totals; by default, if the column's name says so.")
    absent_days: Literal["unknown", "zero"] = setting("unknown", "What a day with no row counts as.")


class OneValue(Counts):
    value: str = setting(..., "The column with the values.")
    per_day: bool = setting(False, "A count is for each day of its row, not for the whole row.")
    window: int | None = number(None, "Days that each count adds up, as in a rolling total.", "days", ge=1, le=366)

    @classmethod
    def _with_implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        header, implied = str(given.get("value")), dict[str, Any]()
        # A factor of 7 shows that the user has already converted between days and weeks.
        converted = any(given.get(key) in (7, 14) for key in ("multiply", "divide"))
        settled = converted or given.keys() & {"per_day", "window"} or given.get("cumulative")
        if not settled and not headings.says_running_total(header) and (days := headings.days_counted(header)):
            implied = {"per_day": True} if days == 1 else {"per_day": False, "window": days}
        elif not settled and headings.says_monthly_total(header):
            implied = {"per_day": False}
        return implied | super()._with_implied(given)

    def _check(self) -> None:
        super()._check()
        given = [
            key for key in ("cumulative", "per_day", "window") if key in self.model_fields_set and getattr(self, key)
        ]
        if given[1:]:
            raise InputError(f"says what each value counts, so leave out `{given[1]}`.", given[0])


class Series(OneValue):
    multiply: float = number(1.0, "Multiplies each value.", "factor", gt=0, le=MAX_PEOPLE)
    divide: float = number(1.0, "Divides each value.", "factor", gt=0, le=MAX_PEOPLE)
    add: float = number(0.0, "Added after that.", "the column's", ge=-MAX_PEOPLE, le=MAX_PEOPLE)


class Incidence(OneValue):
    value: str = setting(..., "The column with new infections a day, or their rate.")
    per_day: bool = setting(True, "A value is for each day of its row, not for the whole row.")
    per: float | None = number(None, "The rate is per this many people.", "people", gt=0, le=MAX_PEOPLE)
    population: float | None = number(None, "The people to whom the rate applies.", "people", gt=0, le=MAX_PEOPLE)
    lag: int = number(6, "Days from infection to detection.", "days", ge=-365, le=365)

    def _check(self) -> None:
        super()._check()
        if (self.per is None) != (self.population is None):
            raise InputError("a rate needs both `per` and `population`; a daily count needs neither.")
        if self.population and self.region:
            raise InputError("cannot be that of every region. Give infections a day instead of a rate.", "population")


class Ranges(Spanned):
    value: str | bool | None = setting(
        None, "The column with R; by default its median or mean. False takes the middle of the range."
    )
    lower: str | None = setting(None, "The column with the lower bound of R.")
    upper: str | None = setting(None, "The column with the upper bound of R.")

    def _check(self) -> None:
        super()._check()
        if self.value is True:
            raise InputError("must be a column's name, or false.", "value")
        for key in ("lower", "upper"):
            if not getattr(self, key) and (self.lower or self.upper or self.value is False):
                raise InputError("is required, since a range needs both `lower` and `upper`.", key)


class Ppv(Counts):
    positives: str = setting(..., "The column with positive LFD results.")
    tests: str = setting(..., "The column with all LFD results.")
    specificity: float = share(0.9997, "The LFD's specificity.")


class AttackRates(Spanned):
    variant_share: str = setting(..., "The column with the new variant's share of cases.")
    household: tuple[_Rate, _Rate] = setting(..., "The household attack rate of the old variant, then the new.")
    non_household: tuple[_Rate, _Rate] = setting(..., "The same outside the household.")
    multiplier: str | None = setting(None, "A column that scales both rates, as vaccination does.")


class App(Counts):
    notifications: str = setting(..., "The column with exposure notifications.")
    cases: str = setting(..., "The column with app users who tested positive.")
    consent: float = share(1.0, "The share of those who let their contacts be notified.")


class Schools(Dated):
    absences: str = setting(..., "The column with pupils absent as contacts on that day.")
    traced: str | None = setting(None, "The column with school-age contacts traced in the 10 days before.")
