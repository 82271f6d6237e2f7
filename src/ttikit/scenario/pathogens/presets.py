"""Pathogen presets. Each value stands beside its source; a preset mixes studies."""

from typing import Any, NamedTuple


class Sourced(NamedTuple):
    value: Any
    source: str


def assumed(value: Any, why: str = "") -> Sourced:
    return Sourced(value, f"assumed{': ' + why if why else ''}")


def _lognormal(meanlog: float, sdlog: float) -> dict[str, Any]:
    return {"family": "lognormal", "meanlog": meanlog, "sdlog": sdlog}


def moments(family: str, mean: float, sd: float) -> dict[str, Any]:
    return {"family": family, "mean": mean, "sd": sd}


_ALL_ILL = {"asymptomatic_share": assumed(0), "asymptomatic_infectiousness": assumed(0.5)}

PATHOGENS: dict[str, dict[str, Sourced]] = {
    "sars-cov-2": {
        "r0": Sourced(2.5, "as in Kretzschmar 2020"),
        "dispersion": Sourced(0.23, "as in Davis 2021"),
        "asymptomatic_share": Sourced(0.31, "as in Davis 2021"),
        "asymptomatic_infectiousness": assumed(0.5),
        "incubation": Sourced(_lognormal(1.63, 0.5), "McAloon 2020"),
        "onset_to_transmission": Sourced(
            {"family": "gamma", "shape": 97.1875, "rate": 3.71875, "shift": -25.625}, "Ashcroft 2020"
        ),
    },
    "sars-cov-2-omicron": {
        "r0": Sourced(4.2, "an effective R, Du 2022"),
        "dispersion": Sourced(0.33, "doi:10.1093/jtm/taac049"),
        "asymptomatic_share": Sourced(0.32, "Shang 2022"),
        "asymptomatic_infectiousness": assumed(0.5),
        "incubation": Sourced(_lognormal(1.246, 0.587), "Park 2023"),
        "onset_to_transmission": assumed(
            {"family": "normal", "mean": -1.99, "sd": 2},
            "the shape and sd; the mean is fitted to Park 2023's household generation interval of 3.0 days",
        ),
    },
    "sars": {
        "r0": Sourced(2.7, "Riley 2003"),
        "dispersion": Sourced(0.16, "Lloyd-Smith 2005"),
        "asymptomatic_share": Sourced(0.13, "Wilder-Smith 2005"),
        "asymptomatic_infectiousness": assumed(0.5),
        "incubation": Sourced(_lognormal(1.386, 0.593), "Lessler 2009"),
        "presymptomatic_share": assumed(0.05),
        "generation_interval_mean": Sourced(8.4, "serial interval, Lipsitch 2003"),
    },
    "influenza-2009": {
        "r0": Sourced(1.46, "Biggerstaff 2014"),
        "dispersion": assumed(1),
        "asymptomatic_share": Sourced(0.36, "Tsang 2023"),
        "asymptomatic_infectiousness": assumed(0.5),
        "incubation": Sourced({"family": "gamma", "shape": 3.27, "scale": 0.51}, "Nishiura 2011"),
        "presymptomatic_share": assumed(0.2),
        "generation_interval_mean": Sourced(2.82, "mean of Weibull(2.36, 3.18), Lessler, Reich and Cummings 2009"),
    },
    "ebola": {
        "r0": Sourced(2.0, "middle of 1.5–2.5, Althaus 2014"),
        "dispersion": Sourced(0.37, "Lau 2017"),
        "asymptomatic_share": assumed(0),
        "asymptomatic_infectiousness": assumed(0.5),
        "incubation": Sourced({"family": "gamma", "mean": 10.3, "sd": 8.2}, "WHO 2015"),
        "presymptomatic_share": assumed(0),
        "generation_interval_mean": Sourced(14.2, "serial interval, WHO 2015"),
    },
    "mpox-2022": {
        "r0": Sourced(1.33, "Guo 2022"),
        "dispersion": assumed(0.58, "a historical value, Lloyd-Smith 2005"),
        "asymptomatic_share": assumed(0),
        "asymptomatic_infectiousness": assumed(0.5),
        "incubation": Sourced(_lognormal(1.5, 0.7), "Madewell 2022"),
        "presymptomatic_share": assumed(0.2, "up to 5 of 18 pairs, Miura 2024"),
        "generation_interval_mean": Sourced(8.41, "mean of serial interval gamma(2.9, scale 2.9), Madewell 2022"),
    },
    "measles": {
        "r0": Sourced(15, "with no immunity; the middle of 12–18, Guerra 2017"),
        "dispersion": assumed(1),
        **_ALL_ILL,
        "incubation": Sourced(_lognormal(2.526, 0.207), "Lessler 2009; onset is assumed to be the rash"),
        "onset_to_transmission": assumed(
            moments("normal", -1.07, 2), "the shape and sd; the mean gives Vink 2014's serial interval of 11.7 days"
        ),
    },
    "pertussis": {
        "r0": Sourced(5.5, "Kretzschmar 2010"),
        "dispersion": assumed(1),
        "asymptomatic_share": assumed(0.3),
        "asymptomatic_infectiousness": assumed(0.5),
        "incubation": assumed(moments("gamma", 9, 3), "usually 7–10 days"),
        "presymptomatic_share": assumed(0),
        "generation_interval_mean": Sourced(22.8, "serial interval, Vink 2014"),
    },
    "mers": {
        "r0": Sourced(0.47, "Kucharski 2015; a hospital outbreak needs its own"),
        "dispersion": Sourced(0.26, "Kucharski 2015"),
        "asymptomatic_share": Sourced(0.25, "Al-Tawfiq 2019"),
        "asymptomatic_infectiousness": assumed(0.5),
        "incubation": Sourced(moments("gamma", 6.7, 2.9), "Cowling 2015; the sd is fitted to its 95th percentile"),
        "presymptomatic_share": assumed(0),
        "generation_interval_mean": Sourced(12.6, "serial interval, Cowling 2015"),
    },
    "marburg": {
        "r0": Sourced(1.59, "Ajelli 2012"),
        "dispersion": assumed(0.37, "as for Ebola"),
        **_ALL_ILL,
        "incubation": assumed(moments("gamma", 7, 3), "the shape and sd; 7 is Pavlin 2014's median"),
        "presymptomatic_share": assumed(0),
        "generation_interval_mean": Sourced(11, "median serial interval, Pavlin 2014"),
    },
    "mpox-clade-i": {
        "r0": assumed(1.1, "R in South Kivu was 0.96–1.27"),
        "dispersion": Sourced(0.58, "Lloyd-Smith 2005"),
        **_ALL_ILL,
        "incubation": Sourced({"family": "weibull", "shape": 2.22, "scale": 6.56, "shift": 4}, "Marziano 2024"),
        "presymptomatic_share": Sourced(0.2, "in households, Marziano 2024"),
        "generation_interval_mean": Sourced(17.2, "in households (11.3 in a hospital), Marziano 2024"),
    },
    "smallpox": {
        "r0": Sourced(4.75, "the middle of 3.5–6, Gani 2001"),
        "dispersion": Sourced(0.37, "Lloyd-Smith 2005"),
        **_ALL_ILL,
        "incubation": Sourced(moments("lognormal", 12.5, 2.2), "to fever, Nishiura 2009"),
        "presymptomatic_share": assumed(0),
        "generation_interval_mean": Sourced(17.7, "serial interval, Vink 2014"),
        "transmission_shape": Sourced(4, "fitted to 91% of transmission by day 9, Nishiura and Eichner 2006"),
    },
    "pneumonic-plague": {
        "r0": Sourced(1.3, "Gani 2004"),
        "dispersion": Sourced(1.37, "Lloyd-Smith 2005"),
        **_ALL_ILL,
        "incubation": Sourced(moments("lognormal", 4.3, 1.8), "Gani 2004"),
        "presymptomatic_share": assumed(0),
        "generation_interval_mean": Sourced(5.8, "derived from Gani 2004"),
    },
}
