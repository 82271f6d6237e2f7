"""The period table with its gaps filled, and a record of what was filled and how."""

import csv
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.inputs.period_table import CASES, CONTACTS, TESTS, PeriodTable, period_table_of, read_period_table
from ttikit.models.canna.parameters import ASSUMED, EXAMPLE, Parameters
from ttikit.reading.choices import table_file

# An assumption matters only in periods that have someone in one of these streams.
_NEEDED_BY = {
    "lfd_ppv": ("lfd_unconfirmed_cases",),
    "household_sar": ("household_contacts",),
    "household_prior_case_share": ("household_contacts",),
    "non_household_sar": CONTACTS[1:],
    "non_household_prior_case_share": CONTACTS[1:],
    "contact_days": CONTACTS[:2],
    "app_days": ("app_contacts",),
}
ZERO = "counted as zero"


class Gap(NamedTuple):
    column: str
    treatment: str
    periods: int


class Completed(NamedTuple):
    table: PeriodTable
    values: dict[str, Floats]
    gaps: list[Gap]
    warnings: list[str]


def packaged_rows(name: str) -> list[dict[str, str]]:
    text = resources.files("ttikit.models.canna").joinpath(name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@cache
def _example() -> PeriodTable:
    return period_table_of(packaged_rows("england.csv"), None, None)


def _table(p: Parameters) -> PeriodTable:
    if isinstance(p.periods, tuple):
        return period_table_of(p.periods, p.date_order, p.decimal)
    if p.periods == EXAMPLE:
        return _example()
    source = table_file(p.periods)
    return read_period_table(
        source.model_copy(
            update={"date_order": source.date_order or p.date_order, "decimal": source.decimal or p.decimal}
        )
    )


def complete(p: Parameters) -> Completed:
    table = _table(p)
    values, gaps, warnings = dict(table.values), [], list(table.warnings)
    blank = np.full(len(table.starts), np.nan)

    def fill(column: str, default: Floats | float, treatment: str, matters: np.ndarray | bool = True) -> None:
        missing = np.isnan(values.get(column, blank))
        values[column] = np.where(missing, default, values.get(column, blank))
        if (missing & matters).any():
            gaps.append(Gap(column, treatment, int(missing.sum())))

    home = p.household_contact_share
    for total, parts, shares, treatment in (
        ("cases", CASES, (1, 0, 0, 0), "assumed all symptomatic and PCR-confirmed"),
        ("contacts", CONTACTS[:2], (home, 1 - home), f"assumed {home:.0%} household"),
    ):
        whole = values.pop(total, None)
        if whole is not None and any(part in values for part in parts):
            warnings.append(f"The column '{total}' is not used, because the table also splits it.")
        elif whole is not None:
            values |= {part: whole * share for part, share in zip(parts, shares, strict=True)}
            gaps.append(Gap(total, treatment, len(whole)))
    if "household_contact_share" in p.model_fields_set and "contacts" not in table.values and home != 0.5:
        warnings.append("household_contact_share has no effect, because the table has no unsplit contacts column.")

    for stream in (*CASES, *CONTACTS):
        fill(stream, 0.0, ZERO)
    for column, default in ASSUMED.items():
        if getattr(p, column) is not None:
            values[column] = np.full(len(blank), float(getattr(p, column)))
        matters = sum(values[stream] for stream in _NEEDED_BY.get(column, ("infections",))) > np.zeros(len(blank))
        fill(column, default, f"assumed {default:g}", matters)
    fill("traced_cases", sum(values[stream] for stream in CASES), "assumed the sum of the cases")
    for column in TESTS:
        fill(column, np.nan, "missing, so isolations_counterfactual is null")
    return Completed(table, values, gaps, warnings)
