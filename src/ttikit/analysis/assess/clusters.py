"""When chance matters more than the average, and how likely a large outbreak is when the inputs are uncertain too."""

from collections.abc import Mapping
from typing import Any

from ttikit.analysis.assess.headline import Headline
from ttikit.analysis.assess.uncertainty import UncertaintyAnalysis
from ttikit.core import wording
from ttikit.core.errors import InputError
from ttikit.core.simulation.intervals import wilson
from ttikit.scenario.schema import Scenario

# Cases in a generation, and people left to infect, below which chance matters more than the average.
_FEW_CASES, _FEW_SUSCEPTIBLES = 20, 1000
# Each draw's rules take a while to make. Spread over the range of R, this many fix the chance to a point.
_SIMULATED_DRAWS = 64


def has_few_cases(population: Mapping[str, Any], generation_interval: float | None) -> bool:
    susceptibles = (population.get("size") or float("inf")) * (1 - population.get("immune_share", 0))
    return bool(
        population["daily_infections"] * (generation_interval or 5) < _FEW_CASES or susceptibles < _FEW_SUSCEPTIBLES
    )


def on_averages(scenario: Scenario, summary: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """Notes and warnings, where the outlook's averages would be taken for what becomes of a cluster."""
    population = scenario.population
    if summary.get("infections") is None or not has_few_cases(dict(population), summary.get("generation_interval")):
        return [], []
    steady = f"{wording.count(population.daily_infections)} infections a day, with no part for chance"
    if "cluster_final_size" in summary:
        return [f"Go by the cluster's figures. The outlook in the saved data starts instead from {steady}."], []
    mislead = (
        f"averages mislead: the figures for the weeks ahead start from a steady {steady}. What becomes of a cluster "
        "needs the outbreak simulation among the models."
    )
    if population.susceptibles < _FEW_SUSCEPTIBLES:
        return [], [f"With only {population.susceptibles:,.0f} people to infect, {mislead}"]
    return [f"With so few cases, {mislead}"], []


def overall_risk(scenario: Scenario, uncertainty: UncertaintyAnalysis, seed: int, threads: int | None) -> Headline:
    from ttikit.models.outbreak.risk import large_outbreaks

    try:
        large, total = large_outbreaks(scenario, uncertainty.spanning(_SIMULATED_DRAWS), seed, threads)
    except InputError as error:
        return Headline({}, {}, [], [f"The chance of a large outbreak takes the inputs as exact. In a draw, {error}"])
    low, high = map(float, wilson(large, total))
    return Headline(
        {"p_large_outbreak_overall": large / total, "p_control_overall": 1 - large / total},
        {"p_large_outbreak_overall": (low, high), "p_control_overall": (1 - high, 1 - low)},
        [],
        [],
    )
