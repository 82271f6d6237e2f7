"""The outbreak model's place in `assess`."""

from typing import Any

import numpy as np

from ttikit.core.result import Result, column_of
from ttikit.models.interface import NO_DRAWS, Forward, Translation, averted_in_summary
from ttikit.models.outbreak.parameters import Parameters
from ttikit.models.outbreak.presentation import CLUSTER, charts
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.schema import Scenario

_FEW = 0.05


def from_scenario(scenario: Scenario, baseline: Baseline) -> Translation:
    approximated, ignored = {}, dict(NO_DRAWS)
    if scenario.programme.screening.coverage:
        approximated["programme.screening"] = "Screening tests use no test capacity."
    return Translation(Parameters(**scenario._given()), ignored, approximated)


def _drops(_: Scenario) -> dict[str, Any]:
    """Capacity meets only the simulated outbreak, not the daily infections."""
    return dict.fromkeys(("programme.test_capacity", "programme.tracing_capacity", "programme.tracers"))


def _strays(result: Result) -> list[str]:
    """Its R is of another programme where that starts late, or where its own outbreaks outgrow a capacity."""
    programme = result.parameters["programme"]
    keys = ["start_day"] if programme["start_day"] else []
    bands = np.array([column_of(result, "by_incidence", name) for name in ("daily_infections_from", "cases")])
    calls = "tracing_capacity" if programme["tracers"] is None else "tracers"
    for key, output in (("test_capacity", "testing_overwhelmed_at"), (calls, "tracing_overwhelmed_at")):
        limit = result.summary[output]
        if limit and bands[1, bands[0] > limit].sum() > _FEW * bands[1].sum():
            keys.append(key)
    return [f"programme.{key}" for key in keys]


FORWARD = Forward(
    from_scenario,
    averted_in_summary,
    tracing=(
        "The outbreak model is ttikit's own, and is not peer reviewed. It simulates the renewal model's "
        "rules person by person, and adds households that run out of people."
    ),
    simulates=True,
    features=None,
    drops=_drops,
    strays=_strays,
    shared_summary=("tracing_overwhelmed_at", "large_outbreak_cases", *CLUSTER),
    shared_tables=("daily", "by_incidence", "tree", "cluster"),
    shared_charts=charts,
)
