"""Pathogen presets. Each value stands beside its source; a preset mixes studies."""

from typing import Any, NamedTuple


class Sourced(NamedTuple):
    value: Any
    source: str


def _assumed(value: Any, why: str = "") -> Sourced:
    return Sourced(value, f"assumed{': ' + why if why else ''}")


def _lognormal(meanlog: float, sdlog: float) -> dict[str, Any]:
    return {"family": "lognormal", "meanlog": meanlog, "sdlog": sdlog}


PATHOGENS: dict[str, dict[str, Sourced]] = {
    "sars-cov-2": {
        "r0": Sourced(2.5, "as in Kretzschmar 2020"),
        "dispersion": Sourced(0.23, "as in Davis 2021"),
        "asymptomatic_share": Sourced(0.31, "as in Davis 2021"),
        "asymptomatic_infectiousness": _assumed(0.5),
        "incubation": Sourced(_lognormal(1.63, 0.5), "McAloon 2020"),
        "onset_to_transmission": Sourced(
            {"family": "gamma", "shape": 97.1875, "rate": 3.71875, "shift": -25.625}, "Ashcroft 2020"
        ),
    },
}
