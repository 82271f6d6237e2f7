"""Equations 1–9, 11 and 12. Arrays run by period, or by period and sample."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.curve import Curve
from ttikit.core.distributions.delay import Delay
from ttikit.inputs.period_table import CASES, CONTACTS
from ttikit.models.canna.parameters import Parameters, Uncertainty

COMPONENTS = (
    "symptomatic_pcr",
    "asymptomatic_pcr",
    "lfd",
    "household",
    "non_household",
    "app",
    "school",
    "symptoms_only",
)
# The mean fall in Rt over all regions, each weighted within a period by its infections.
WEIGHTED = "weighted_rt_reduction"
UNCERTAIN = tuple(Uncertainty.model_fields)
_RELATIVE = ("rt_observed", "infections", "symptomatic_rate", "household_sar", "non_household_sar", "app_contacts")
_CONSTANTS = (
    "case_abated",
    "isolation_adherence",
    "quarantine_adherence",
    "untested_isolation",
    "school_sar",
    "school_days",
)
_UNBOUNDED = ("rt_observed", "infections", "app_contacts", "contact_days", "app_days", "school_days")

Values = Mapping[str, Any]


def inputs_at(p: Parameters, columns: Mapping[str, Floats], scores: Floats | None = None) -> Values:
    """The central values, or by period and sample those `scores[sample, parameter]` standard deviations away."""
    if scores is not None:
        # A column with one value throughout is moved once, not once for each period.
        columns = {name: (c[:1] if (c == c[0]).all() else c)[:, None] for name, c in columns.items()}
    values: dict[str, Any] = {**columns, **{name: getattr(p, name) for name in _CONSTANTS}}
    for name, score in zip(UNCERTAIN, () if scores is None else scores.T, strict=False):
        step = score * getattr(p.sd, name)
        # A draw never takes a count to 0 or below.
        moved = values[name] * np.maximum(1 + step, 0.01) if name in _RELATIVE else values[name] + step
        values[name] = np.clip(moved, 0, np.inf if name in _UNBOUNDED else 1)
    return values


@lru_cache(maxsize=16)
def _survival(interval: Delay) -> tuple[Floats, Floats]:
    days = np.linspace(0, float(interval.distribution.quantile(1 - 1e-9)) + 0.01, 4000)
    return days, 1 - interval.distribution.cdf(days)


def transmission_left(p: Parameters) -> Callable[[Any], Floats]:
    """Section 1.3.2: the share still to come, by days since infection."""
    curve = p.transmission_left
    if isinstance(curve, Curve):
        return lambda when: floats(np.interp(when, curve.days, curve.values, right=0))
    days, shares = _survival(p.generation_interval)
    slopes = np.append(np.diff(shares), 0.0)

    def remaining(when: Any) -> Floats:
        """The days are evenly spaced, so no search is needed."""
        place = np.minimum(floats(when) / days[1], len(days) - 1)
        index = place.astype(np.intp)
        return floats((shares[index] + (place - index) * slopes[index]) * (when <= days[-1]))

    return remaining


def alpha(v: Values, setting: str) -> Any:
    """Equation 12: the share infected, among contacts who were not already cases."""
    prior = v[f"{setting}_prior_case_share"]
    return np.maximum(v[f"{setting}_sar"] - prior, 0) / np.maximum(1 - prior, 1e-12)


def found(v: Values) -> dict[str, Any]:
    """Infected people, by how they came to isolate (equations 2, 11 and 12). `symptoms_only` may be negative."""
    outside = alpha(v, "non_household")
    people = {
        "symptomatic_pcr": v["symptomatic_pcr_cases"],
        "asymptomatic_pcr": v["asymptomatic_pcr_cases"],
        "lfd": v["lfd_confirmed_cases"] + v["lfd_ppv"] * v["lfd_unconfirmed_cases"],
        "household": v["household_contacts"] * alpha(v, "household"),
        "non_household": v["non_household_contacts"] * outside,
        "app": v["app_contacts"] * outside,
        "school": v["school_contacts"] * v["school_sar"] * outside / np.maximum(v["non_household_sar"], 1e-12),
    }
    untested = v["infections"] - sum(people[name] for name in COMPONENTS[2:7])
    return people | {"symptoms_only": untested * v["symptomatic_rate"] - people["symptomatic_pcr"]}


def outcomes(p: Parameters, v: Values) -> dict[str, Any]:
    """Every column of the results. Where a reduction reaches 100%, what depends on Rt is infinite."""
    remaining, people, infections = transmission_left(p), found(v), v["infections"]
    as_case, on_symptoms = v["case_abated"] * v["isolation_adherence"], v["case_abated"] * v["untested_isolation"]
    traced, by_app, at_school = (
        remaining(v[f"{name}_days"]) * v["quarantine_adherence"] for name in ("contact", "app", "school")
    )
    stopped = (as_case, as_case, as_case, traced, traced, by_app, at_school, on_symptoms)
    result = {
        name: np.maximum(people[name], 0) * share / infections for name, share in zip(COMPONENTS, stopped, strict=True)
    }
    reduction = sum(result.values())  # Equation 1

    cases = v["symptomatic_pcr_cases"]
    per_case = v["household_contacts"] / np.where(v["traced_cases"] > 0, v["traced_cases"], np.inf)
    housemates = cases * per_case * alpha(v, "household")  # Equation 3
    untested = np.maximum((infections - housemates) * v["symptomatic_rate"] - cases, 0)
    counterfactual = (cases * as_case + housemates * traced + untested * on_symptoms) / infections

    def from_rt_without(share: Any) -> Any:  # Equation 4
        return np.where(reduction < 1, v["rt_observed"] * share / np.maximum(1 - reduction, 1e-300), np.inf)

    with np.errstate(over="ignore"):
        fall, fall_above = from_rt_without(reduction), from_rt_without(reduction - counterfactual)
        positive = v["positive_symptomatic_tests"]
        ill = cases * (
            1 + v["negative_symptomatic_tests"] / np.where(positive == 0, np.where(cases > 0, np.nan, 1), positive)
        )
        return result | {
            "reduction": reduction,
            "counterfactual_reduction": counterfactual,
            "reduction_above_counterfactual": reduction - counterfactual,
            "rt_without": from_rt_without(1),
            "rt_counterfactual": from_rt_without(np.maximum(1 - counterfactual, 0)),  # Equation 5
            "rt_reduction": fall,  # Equation 6
            "rt_reduction_above_counterfactual": fall_above,  # Equation 7
            "cases_prevented": infections * fall,  # Equation 8
            "cases_prevented_above_counterfactual": infections * fall_above,
            "isolations": sum(v[stream] for stream in (*CASES, *CONTACTS)),  # Section 1.10
            "isolations_counterfactual": ill * (1 + per_case),  # Equation 9
        }


def summable(p: Parameters, v: Values, result: Values) -> dict[str, Any]:
    """Each summary value's share from each period. `mean_rt_reduction` is still to be divided by their number."""
    prevented = result["cases_prevented"]
    parts = {
        "mean_rt_reduction": result["rt_reduction"],
        WEIGHTED: result["rt_reduction"] * v["weight"],
        "cases_prevented": prevented,
        "cases_prevented_above_counterfactual": result["cases_prevented_above_counterfactual"],
        "infections_times_reduction": v["infections"] * result["reduction"],
        "infections_times_reduction_above_counterfactual": v["infections"] * result["reduction_above_counterfactual"],
        "isolations": result["isolations"],
        "isolations_counterfactual": result["isolations_counterfactual"],
    }
    with np.errstate(invalid="ignore"):  # A rate of 0 times an unbounded draw.
        for name, rate in (("hospitalisations_prevented", p.hospitalisation_rate), ("deaths_prevented", p.death_rate)):
            if rate is not None:
                parts[name] = prevented * rate
    if p.onward_generations:
        chain = sum(v["rt_observed"] ** generation for generation in range(p.onward_generations + 1))
        parts["projected_cases_prevented"] = prevented * chain
    return parts
