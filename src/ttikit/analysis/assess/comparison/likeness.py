"""Which scenarios are options for one epidemic. Each function takes their plain values, as any release stored them."""

import os
from collections.abc import Mapping
from typing import Any

from ttikit.inputs.surveys.source import with_paths

Inputs = Mapping[str, Any]
# A better test or treatment, distancing and a vaccination campaign are things that an option can do.
_LEVERS = ("detectable_from", "admission_share", "distancing", "immune_share")


def _epidemic(inputs: Inputs) -> dict[str, Any]:
    found = {
        f"{section}.{key}": value
        for section in ("pathogen", "population")
        for key, value in inputs[section].items()
        if key not in _LEVERS
    }
    found["population.contacts"] = with_paths(found["population.contacts"], os.path.abspath)
    return found | {"simulation.initial_cases": inputs["simulation"]["initial_cases"]}


def unlike_keys(one: Inputs, other: Inputs) -> list[str]:
    """Where there are any, no difference between the two is a programme's doing."""
    first, second = _epidemic(one), _epidemic(other)
    return [key for key in first if first[key] != second.get(key)]
