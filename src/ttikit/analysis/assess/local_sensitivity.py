"""Which inputs matter most, where the scenario gives no uncertainty."""

from contextlib import suppress

from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import value_at
from ttikit.models.renewal.estimates import estimate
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
    now, moves = estimate(scenario, baseline_of(scenario)), {}
    for key in _KEYS:
        value = value_at(scenario, key)
        with suppress(InputError):
            nudged = scenario.replace({key: value.scaled(_NUDGE) if isinstance(value, Delay) else value * _NUDGE})
            moves[key] = abs(estimate(nudged, baseline_of(nudged)).r - now.r)
    return sorted(moves, key=lambda key: -moves[key])
