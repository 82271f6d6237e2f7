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
    "sars-cov-2-omicron": {
        "r0": Sourced(4.2, "an effective R, Du 2022"),
        "dispersion": Sourced(0.33, "doi:10.1093/jtm/taac049"),
        "asymptomatic_share": Sourced(0.32, "Shang 2022"),
        "asymptomatic_infectiousness": _assumed(0.5),
        "incubation": Sourced(_lognormal(1.246, 0.587), "Park 2023"),
        "onset_to_transmission": _assumed(
            {"family": "normal", "mean": -1.99, "sd": 2},
            "the shape and sd; the mean is fitted to Park 2023's household generation interval of 3.0 days",
        ),
    },
    "sars": {
        "r0": Sourced(2.7, "Riley 2003"),
        "dispersion": Sourced(0.16, "Lloyd-Smith 2005"),
        "asymptomatic_share": Sourced(0.13, "Wilder-Smith 2005"),
        "asymptomatic_infectiousness": _assumed(0.5),
        "incubation": Sourced(_lognormal(1.386, 0.593), "Lessler 2009"),
        "presymptomatic_share": _assumed(0.05),
        "generation_interval_mean": Sourced(8.4, "serial interval, Lipsitch 2003"),
    },
    "influenza-2009": {
        "r0": Sourced(1.46, "Biggerstaff 2014"),
        "dispersion": _assumed(1),
        "asymptomatic_share": Sourced(0.36, "Tsang 2023"),
        "asymptomatic_infectiousness": _assumed(0.5),
        "incubation": Sourced({"family": "gamma", "shape": 3.27, "scale": 0.51}, "Nishiura 2011"),
        "presymptomatic_share": _assumed(0.2),
        "generation_interval_mean": Sourced(2.82, "mean of Weibull(2.36, 3.18), Lessler 2009"),
    },
    "ebola": {
        "r0": Sourced(2.0, "middle of 1.5–2.5, Althaus 2014"),
        "dispersion": Sourced(0.37, "Lau 2017"),
        "asymptomatic_share": _assumed(0),
        "asymptomatic_infectiousness": _assumed(0.5),
        "incubation": Sourced({"family": "gamma", "mean": 10.3, "sd": 8.2}, "WHO 2015"),
        "presymptomatic_share": _assumed(0),
        "generation_interval_mean": Sourced(14.2, "serial interval, WHO 2015"),
    },
    "mpox-2022": {
        "r0": Sourced(1.33, "Guo 2022"),
        "dispersion": _assumed(0.58, "a historical value, Lloyd-Smith 2005"),
        "asymptomatic_share": _assumed(0),
        "asymptomatic_infectiousness": _assumed(0.5),
        "incubation": Sourced(_lognormal(1.5, 0.7), "Madewell 2022"),
        "presymptomatic_share": _assumed(0.2, "up to 5 of 18 pairs, Miura 2024"),
        "generation_interval_mean": Sourced(8.41, "mean of serial interval gamma(2.9, scale 2.9), Madewell 2022"),
    },
}
