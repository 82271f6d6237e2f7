"""Parameters in, a `Result` out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ttikit.core import wording
from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.threads import checked_seed, seed_or_new
from ttikit.inputs.period_table import PeriodTable
from ttikit.models.canna import equations, uncertainty
from ttikit.models.canna.completion import ZERO, Completed, Gap, complete
from ttikit.models.canna.parameters import Parameters

MAX_SAMPLED_PERIODS = 200_000_000
_OVERVIEW = ("reduction", "counterfactual_reduction", "rt_without", "rt_reduction", "cases_prevented")


def run(parameters: Parameters | None = None, *, seed: int | None = None, threads: int | None = None) -> Result:
    """Estimate what a programme achieved in each period. Intervals are 90%.

    Args:
        parameters: Its `Parameters`; by default, the defaults.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. `ttikit.describe("canna")` lists its outputs and tables.

    Example:
        >>> from ttikit.models import canna
        >>> round(canna.run(seed=1).summary["mean_rt_reduction"], 1)
        0.2
    """
    p = parameters or Parameters()
    completed = complete(p)
    table = completed.table
    period = np.unique(table.starts, return_inverse=True)[1]
    infections = np.bincount(period, completed.values["infections"])
    columns = completed.values | {"weight": completed.values["infections"] / infections[period] / len(infections)}
    if len(table.starts) * p.samples > MAX_SAMPLED_PERIODS:
        raise InputError(
            f"times the {len(table.starts):,} periods is above the limit of {MAX_SAMPLED_PERIODS:,}.", "samples"
        )
    values = equations.inputs_at(p, columns)
    central, people = equations.outcomes(p, values), equations.found(values)
    _refuse_impossible(table, central)
    parts = equations.summable(p, values, central)
    warnings = [*completed.warnings, *_warnings(completed, people), *unused_warnings(p)]

    # Regions share their draws, so their totals add up sample by sample.
    regions, sampled, intervals = _regions(table), {}, {}
    if p.samples:
        seed = seed_or_new(seed)
        scores = uncertainty.draw_scores(p, seed)
        sampled = dict(
            zip(regions, uncertainty.sample(p, columns, scores, list(regions.values()), threads), strict=True)
        )
        totals = {name: sum(each.totals[name] for each in sampled.values()) for name in parts}
        intervals = _overall(_intervals(totals, len(table.starts)))
        unbounded = np.concatenate([each.unbounded for each in sampled.values()])
        if unbounded.any():
            warnings.append(
                f"Some samples stop all transmission in {table.name_rows(unbounded)}, where Rt without the programme "
                "then has no limit. A bound is null if that is over 5% of them."
            )

    labels = (
        {"period_start": table.starts}
        if table.regions is None
        else {"region": table.regions, "period_start": table.starts}
    )
    tables: dict[str, TableSource] = {
        "periods": lambda: labels | {"period_end": table.ends} | _with_bounds(central, list(sampled.values())),
        "overview": labels | {"rt_observed": columns["rt_observed"]} | {name: central[name] for name in _OVERVIEW},
        "found": lambda: labels | {name: np.maximum(count, 0) for name, count in people.items()},
        "inputs": labels | completed.values,
        "gaps": {name: [gap[at] for gap in completed.gaps] for at, name in enumerate(Gap._fields)},
        "sensitivity": lambda: uncertainty.sensitivity(p, columns),
    }
    if table.regions is not None:
        tables["regions"] = lambda: [
            _region_row(name, parts, rows, sampled.get(name)) for name, rows in regions.items()
        ]
    return Result(
        "canna",
        p,
        _overall(_summary(parts, slice(None))),
        intervals=intervals,
        tables=tables,
        seed=checked_seed(seed),
        notes=[*table.notes, *_notes(p, completed)],
        warnings=warnings,
    )


def _regions(table: PeriodTable) -> dict[str, slice]:
    if table.regions is None:
        return {"": slice(None)}
    names, firsts, counts = np.unique(table.regions.astype(str), return_index=True, return_counts=True)
    return {str(name): slice(first, first + count) for name, first, count in zip(names, firsts, counts, strict=True)}


def _overall(values: dict[str, Any]) -> dict[str, Any]:
    rest = {name: value for name, value in values.items() if name != equations.WEIGHTED}
    return rest | {"mean_rt_reduction": values[equations.WEIGHTED]}


def _summary(parts: dict[str, Floats], rows: slice) -> dict[str, float]:
    return {name: (part[rows].mean if name.startswith("mean") else part[rows].sum)() for name, part in parts.items()}


def _intervals(totals: dict[str, Any], periods: int) -> dict[str, Any]:
    return {
        name: tuple(uncertainty.bounds_of(total) / (periods if name.startswith("mean") else 1))
        for name, total in totals.items()
    }


def _with_bounds(central: dict[str, Floats], sampled: list[uncertainty.Sampled]) -> dict[str, Floats]:
    columns: dict[str, Floats] = {}
    for name, values in central.items():
        bounds = np.hstack([each.bounds[name] for each in sampled]) if sampled else np.full((2, len(values)), np.nan)
        columns |= {name: values, f"{name}_lower": bounds[0], f"{name}_upper": bounds[1]}
    return columns


def _region_row(
    name: str, parts: dict[str, Floats], rows: slice, sampled: uncertainty.Sampled | None
) -> dict[str, Any]:
    row: dict[str, Any] = {"region": name}
    intervals = _intervals(sampled.totals, len(sampled.unbounded)) if sampled else {}
    for key, value in _summary(parts, rows).items():
        if key == equations.WEIGHTED:
            continue
        lower, upper = intervals.get(key, (np.nan, np.nan))
        row |= {key: value, f"{key}_lower": lower, f"{key}_upper": upper}
    return row


def _refuse_impossible(table: PeriodTable, central: dict[str, Floats]) -> None:
    for column, whose in (("reduction", "The"), ("counterfactual_reduction", "The counterfactual's")):
        impossible = central[column] >= 1
        if impossible.any():
            raise InputError(
                f"{whose} reduction in transmission is {central[column][impossible][0]:.0%} in "
                f"{table.name_rows(impossible)}, and cannot be 100% or more. Check that infections counts all "
                "infections, not just those found, and that cases and contacts are deduplicated.",
                "periods",
            )


def _warnings(completed: Completed, people: dict[str, Floats]) -> Iterator[str]:
    table, v = completed.table, completed.values
    for setting in ("household", "non_household"):
        floored = v[f"{setting}_prior_case_share"] > v[f"{setting}_sar"]
        if floored.any():
            yield (
                f"{setting}_prior_case_share is above {setting}_sar in {table.name_rows(floored)}, so none of those "
                "contacts counts as infected."
            )
    if (people["symptoms_only"] < 0).any():
        where = table.name_rows(people["symptoms_only"] < 0)
        yield f"More people with symptoms were found than expected in {where}, so symptoms_only is 0 there."
    excess = sum(people[name] for name in equations.COMPONENTS[:-1]) > v["infections"]
    if excess.any():
        yield f"More infected people were found than were infected in {table.name_rows(excess)}. Check infections."


def _notes(p: Parameters, completed: Completed) -> Iterator[str]:
    by_treatment: dict[str, list[str]] = {}
    periods = len(completed.table.starts)
    for gap in completed.gaps:
        extent = f" (in {gap.periods:,} of {periods:,} periods)" if gap.periods < periods else ""
        by_treatment.setdefault(gap.treatment, []).append(gap.column + extent)
    for treatment, names in by_treatment.items():
        yield f"{wording.listing(names)}: {'missing, so ' if treatment == ZERO else ''}{treatment}."
    if p.transmission_left is None and "generation_interval" not in p.model_fields_set:
        yield "The generation interval is a fit to the COVID-19 curve in the Scottish Government's version of Canna."
    if p.onward_generations:
        yield "projected_cases_prevented is a projection: it supposes that Rt would have stayed as observed."
