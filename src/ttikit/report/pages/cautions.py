"""What a reader must know before any figure: that the scenario is out of scope, or that nothing measured R."""

from collections.abc import Iterator, Mapping
from typing import Any

from ttikit.analysis.fit.findings import ASSUMED_MARGIN
from ttikit.core.result import Result
from ttikit.scenario.provenance import ASSUMED_R, ASSUMED_RANGE, fitted_rt, lacks_r, record_of_r, standing_of_r
from ttikit.scenario.scope import OUT_OF_SCOPE

# A scenario with backward or deeper tracing gives back its Rt only to about this share.
_SIMULATION_ERROR = 0.02


def on_scope(result: Result) -> Iterator[str]:
    if any(OUT_OF_SCOPE in warning for warning in result.warnings):
        which = "A scenario here" if result.model in ("compare", "sweep") else "This scenario"
        yield f"{which} is outside ttikit's scope, so do not rely on its figures. The first warning says why."


def on_fit(inputs: Mapping[str, Any], r: float | None) -> Iterator[str]:
    """`r` is the lead model's for these inputs, if it ran."""
    if standing_of_r(inputs) == "unrecorded":
        yield "R is taken as assumed: the release that fitted this did not record whether it was measured. Fit again."
    elif caution := record_of_r(inputs).get("caution"):
        yield f"Treat growth and future cases with care. {caution}"
    elif lacks_r(inputs):
        yield "R is assumed, since nothing in the fit measured it. So is everything here on growth and future cases."
    if r is not None and (rt := fitted_rt(inputs)) and abs(r / rt - 1) > _SIMULATION_ERROR:
        yield (
            f"This is a what-if: the fit measured an Rt of {rt:.2f}, and values have been changed since. If that was "
            "to correct one, put it in the base scenario and fit again."
        )


def on_assumed_range(*scenarios: Mapping[str, Any]) -> list[str]:
    assumed = any(ASSUMED_RANGE in record_of_r(inputs).get("basis", "") for inputs in scenarios)
    return [f"Rt was given as one number, so its range of ±{ASSUMED_MARGIN:.0%} is assumed."] * assumed


def on_assumed_r(base: Mapping[str, Any]) -> list[str]:
    """For an analysis, whose `base` may be one model's own parameters and no scenario."""
    if "pathogen" not in base:
        return []
    return list(on_fit(base, None)) if standing_of_r(base) == "measured" else [ASSUMED_R]
