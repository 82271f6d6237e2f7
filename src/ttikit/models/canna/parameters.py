"""Canna's parameters. The defaults are the report's Table 1."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from ttikit.core.distributions.curve import Curve
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import BaseParameters, ModelParameters
from ttikit.core.result import Result, records
from ttikit.inputs.parameter_types import Duration, Sensitivity
from ttikit.reading import files
from ttikit.reading.choices import TableFile, table_file

EXAMPLE = "england"
# For a column that the table lacks: England's values before the Alpha variant, or what the report implies.
ASSUMED = {
    "symptomatic_rate": 0.547,
    "lfd_ppv": 1.0,
    "household_sar": 0.296,
    "non_household_sar": 0.103,
    "household_prior_case_share": 0.15,
    "non_household_prior_case_share": 0.03,
    "contact_days": 4.5,
    "app_days": 4.5,
}


def _as_periods(value: Any) -> str | TableFile | tuple[dict[str, Any], ...]:
    if isinstance(value, TableFile) or (isinstance(value, Mapping) and "file" in value):
        return table_file(value)
    if isinstance(value, str | os.PathLike):
        return EXAMPLE if value == EXAMPLE else files.resolve(value)
    if isinstance(value, Result) and value.model == "periods":
        value = value.tables["periods"]
    if hasattr(value, "columns"):
        value = records(value)
    if not isinstance(value, list | tuple) or not all(isinstance(row, Mapping) for row in value):
        raise InputError(f"must be a table's path, a data frame, a list of rows, or '{EXAMPLE}'.")
    as_json = (str, int, float, type(None))
    return tuple({str(k): v if isinstance(v, as_json) and v == v else str(v) for k, v in row.items()} for row in value)


def _override(column: str, meaning: str) -> Any:
    description = f"{meaning} Replaces the table's column; with neither, {ASSUMED[column]:g} is assumed."
    return (fields.days if column.endswith("days") else fields.share)(None, description)


def _relative(default: float) -> Any:
    return fields.share(default, "Standard deviation, as a share of each period's value.")


def _absolute(default: float, unit: str = "share") -> Any:
    return fields.number(default, "Standard deviation.", unit, ge=0, le=1 if unit == "share" else 30)


class Uncertainty(BaseParameters):
    """One normal draw for each of these is shared by all periods (section 1.9)."""

    case_abated: float = _absolute(0.05)
    rt_observed: float = _relative(0.05)
    household_sar: float = _relative(0.1)
    isolation_adherence: float = _absolute(0.05)
    untested_isolation: float = _absolute(0.05)
    quarantine_adherence: float = _absolute(0.05)
    school_sar: float = _absolute(0.025)
    symptomatic_rate: float = _relative(0.05)
    non_household_sar: float = _relative(0.1)
    app_contacts: float = _relative(0.2)
    app_days: float = _absolute(0.5, "days")
    school_days: float = _absolute(0.5, "days")
    contact_days: float = _absolute(0.5, "days")
    infections: float = _relative(0.05)


class Parameters(ModelParameters):
    """What changes over time is in the period table; what does not is here."""

    periods: Annotated[str | TableFile | tuple[dict[str, Any], ...], PlainValidator(_as_periods)] = fields.setting(
        EXAMPLE, "The period table's file, or england for the reconstructed example.", "path"
    )
    programme_name: str = fields.setting("", "The title of the report; by default the table's file name.")
    date_order: Literal["day-first", "month-first"] | None = fields.setting(None, "For dates that fit both orders.")
    decimal: Literal[".", ","] | None = fields.setting(None, "The table's decimal mark, where it is unclear.")
    case_abated: float = fields.share(0.4, "Share of a case's transmission still to come when they isolate.")
    isolation_adherence: float = fields.share(
        0.8, "Share of a positive case's remaining transmission that isolation stops."
    )
    quarantine_adherence: float = fields.share(
        0.6, "Share of a notified contact's remaining transmission that quarantine stops."
    )
    untested_isolation: float = fields.share(
        0.2, "Share of the remaining transmission that is stopped in someone with symptoms who never tests."
    )
    school_sar: float = fields.share(0.1, "Secondary attack rate among school contacts.")
    school_days: float = fields.days(3, "From a school contact's exposure to their isolation.")
    generation_interval: Duration = fields.setting(
        Delay(family="gamma", shape=3.28, scale=1.927), "From infection to transmission; the default is a fit.", "days"
    )
    transmission_left: Sensitivity | None = fields.setting(
        None,
        "A curve of the share of transmission remaining, by days since infection, in place of generation_interval.",
    )
    symptomatic_rate: float | None = _override("symptomatic_rate", "Share of infections with symptoms.")
    lfd_ppv: float | None = _override("lfd_ppv", "Share of unconfirmed lateral-flow positives who are infected.")
    household_sar: float | None = _override("household_sar", "Share of household contacts infected.")
    non_household_sar: float | None = _override("non_household_sar", "Share of other contacts infected.")
    household_prior_case_share: float | None = _override(
        "household_prior_case_share", "Share of household contacts who were already cases."
    )
    non_household_prior_case_share: float | None = _override(
        "non_household_prior_case_share", "Share of other contacts who were already cases."
    )
    contact_days: float | None = _override("contact_days", "Mean time from exposure to being reached.")
    app_days: float | None = _override("app_days", "Mean time from exposure to an app alert.")
    household_contact_share: float = fields.share(0.5, "Assumed household share of an unsplit contacts column.")
    hospitalisation_rate: float | None = fields.share(None, "Share of infections that lead to hospital.")
    death_rate: float | None = fields.share(None, "Share of infections that lead to death.")
    onward_generations: int = fields.number(
        0, "Further generations to project from each prevented case, at the observed Rt.", "generations", ge=0, le=20
    )
    samples: int = fields.number(10_000, "Monte Carlo samples; 0 for no intervals.", "samples", ge=0, le=1_000_000)
    sd: Uncertainty = fields.setting(Uncertainty, "Each parameter's uncertainty.")

    def _check(self) -> None:
        curve = self.transmission_left
        if curve is not None and not (isinstance(curve, Curve) and curve.since == "infection"):
            raise InputError(
                'must be a curve by days since infection: { file = "…", column = "…" }.', "transmission_left"
            )

    def _unused(self) -> dict[str, str]:
        unused = {"generation_interval": "transmission_left is given"} if self.transmission_left else {}
        if self.periods == EXAMPLE:
            unused |= dict.fromkeys(("date_order", "decimal"), "periods is the built-in example")
        return unused
