"""Which scenario, and which models."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters.validation import check_keys
from ttikit.core.result import Result
from ttikit.models import registry
from ttikit.models.interface import Forward
from ttikit.scenario.schema import Scenario
from ttikit.scenario.starting_scenarios import starting_scenario

ScenarioSource = Scenario | Mapping[str, Any] | Result | str | os.PathLike[str] | None
LEAD = "renewal"
# The models that give the chance of a large outbreak, the better first.
RISK_MODELS = ("outbreak", "davis")


def as_scenario(source: ScenarioSource, pathogen: str | None = None) -> Scenario:
    if source is None:
        return starting_scenario(pathogen)
    if pathogen is not None:
        raise InputError("chooses a scenario to start from, so it cannot go with one of your own.", "pathogen")
    if isinstance(source, Result):
        if source.model != "fit":
            raise InputError(f"a '{source.model}' result is not a scenario; only the result of fit is.")
        return Scenario(**source.parameters["scenario"])
    if isinstance(source, Mapping):
        check_keys(source)
        tables = {key: value for key, value in source.items() if "." not in key}
        return Scenario(**tables).replace({key: value for key, value in source.items() if key not in tables})
    if not isinstance(source, Scenario | str | os.PathLike):
        raise InputError(f"a scenario is a Scenario, a mapping or a file's path, not a {type(source).__name__}.")
    return source if isinstance(source, Scenario) else Scenario.load(source)


def forward_of(name: str) -> Forward:
    forward = registry.get(name).forward
    if forward is None:
        raise InputError(f"{name} looks back at records, so it cannot run a scenario.")
    return forward


def chosen_models(models: Iterable[str] | str | None) -> list[str]:
    if models is None:
        return registry.forward_names()
    given = [name.strip() for name in (models.split(",") if isinstance(models, str) else models) if name.strip()]
    if not given:
        raise InputError(f"is empty. {suggest('', registry.forward_names())}", "models")
    for name in given:
        forward_of(name)
    return [name for name in registry.NAMES if name in given]


def quick_models(names: Iterable[str]) -> list[str]:
    """Those that do not simulate, where there are any."""
    names = list(names)
    return [name for name in names if not forward_of(name).simulates] or names
