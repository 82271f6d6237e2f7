"""Which inputs matter most, where the scenario gives no uncertainty."""

from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import attempted
from ttikit.core.parameters.base import value_at
from ttikit.models.renewal.front import Estimate, estimate, estimate_each
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.schema import Scenario

_KEYS = (
    *(f"pathogen.{key}" for key in ("r0", "asymptomatic_share", "asymptomatic_infectiousness", "incubation")),
    "population.immune_share",
    *(f"programme.{key}" for key in ("test_uptake", "isolation_adherence", "untested_isolation", "onset_to_isolation")),
    *(f"programme.{key}" for key in ("onset_to_test", "tracing_coverage", "quarantine_adherence", "app_uptake")),
)
_NUDGE = 0.9


def most_influential(scenario: Scenario) -> list[str]:
    """The keys, by how far R moves when each is a tenth lower."""
    scenario = scenario._values_only()
    now = estimate(scenario, baseline_of(scenario)).r

    def nudged(key: str) -> Scenario:
        value = value_at(scenario, key)
        return scenario.replace({key: value.scaled(_NUDGE) if isinstance(value, Delay) else value * _NUDGE})

    estimates = zip(_KEYS, estimate_each(attempted(nudged, key) for key in _KEYS), strict=True)
    moves = {key: abs(found.r - now) for key, found in estimates if isinstance(found, Estimate)}
    return sorted(moves, key=lambda key: -moves[key])
