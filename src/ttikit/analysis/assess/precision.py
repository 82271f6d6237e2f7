"""How many outbreaks an assessment simulates, where the user has not said."""

import math
from collections.abc import Sequence

from ttikit.analysis.assess.selection import RISK_MODELS
from ttikit.core.errors import InputError
from ttikit.models.renewal.front import estimate
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.schema import Scenario

# The chance of a large outbreak is printed in whole per cent, so this is its standard error at most.
_ERROR = 0.01
# The share stopped is printed to a tenth of a point, which takes about this many cases.
_CASES = 1_000_000
_FEWEST = 1000
# How far households, queues and few susceptibles may take the chance from a plain branching process's.
_LEEWAY = 0.15


def with_enough_outbreaks(scenarios: Sequence[Scenario], models: Sequence[str]) -> list[Scenario]:
    """Options that are compared get the same number, so that they meet the same people."""
    unset = [each for each in scenarios if "outbreaks" not in each.simulation.model_fields_set]
    if not unset or set(RISK_MODELS).isdisjoint(models):
        return list(scenarios)
    count = max(map(_needed, unset))
    return [
        each.replace({"simulation.outbreaks": count}) if any(each is one for one in unset) else each
        for each in scenarios
    ]


def _needed(scenario: Scenario) -> int:
    simulation, k = scenario.simulation, scenario.pathogen.dispersion
    try:
        r = estimate(scenario, baseline_of(scenario)).r
    except InputError:
        return simulation.outbreaks
    dies_out = 0.0
    for _ in range(500):
        dies_out = (1 + r / k * (1 - dies_out)) ** -k
    large = 1 - dies_out**simulation.initial_cases
    spread = 0.25 - max(abs(large - 0.5) - _LEEWAY, 0) ** 2
    # Outbreaks that die out cost next to nothing.
    affordable = _CASES / max(large * min(simulation.max_cases, scenario.population.susceptibles), 1)
    needed = max(spread / _ERROR**2, affordable, _FEWEST, simulation.line_list or 0)
    return min(100 * math.ceil(needed / 100), simulation.outbreaks)
