"""Kucharski et al. 2020: the share of transmission that each strategy stops."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ttikit.analysis.studies.study import (
    OWN_MODELS,
    UNEXPLAINED,
    Check,
    Estimate,
    Findings,
    Input,
    Row,
    Study,
    compared,
    estimate,
    scenario_of,
    table,
)
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.simulation.intervals import Z
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.schema import Scenario

_R0 = 2.6
_ASSUMED_CASES = 20_000
_COMMON = {
    **table("pathogen", r0=_R0, dispersion=1, asymptomatic_share=0.384, asymptomatic_infectiousness=0.5, incubation=5),
    **table("pathogen", onset_to_transmission={"family": "uniform", "min": -1, "max": 4}),
    **table("programme", test_uptake=0.9, onset_to_isolation=1.55, onset_to_test=1.55, test_to_result=2),
    **table("programme", tracing_coverage=0, quarantine_adherence=0.9, household_isolation_effect=0),
    **table("simulation", outbreaks=400, max_cases=500),
}
_LATE = "Our traced contacts infect others before they are notified, and at home afterwards."
_RUNNING_OUT = "Simulated households run out of people, which takes off about half a point more."


class Strategy(NamedTuple):
    name: str
    published: float
    changes: Mapping[str, Any]
    if_missed: str = _LATE

    @property
    def scenario(self) -> Scenario:
        return scenario_of(_COMMON, table("programme", **self.changes))

    @property
    def quantity(self) -> str:
        return f"% stopped, {self.name}"


_APP = {"app_uptake": 0.53, "test_to_result": 0}
_SCREENING = {"test_uptake": 0, "trace_on": "never", "screening.coverage": 0.05, "screening.sensitivity": "pcr"}
_PERFECT_TEST = {"programme.screening.sensitivity": 1, "pathogen.detectable_from": -5}
AWAY = Strategy("isolation away from home", 35, {"trace_on": "never", "household_isolation_effect": 1}, _RUNNING_OUT)
AT_HOME = Strategy("isolation at home", 29, {"trace_on": "never"}, UNEXPLAINED)
TRACING = (
    Strategy("household quarantine", 37, {}),
    Strategy("tracing acquaintances", 57, {"tracing_coverage": 0.66}),
    Strategy("tracing all contacts", 64, {"tracing_coverage": 0.95}),
    Strategy("tracing by app", 47, _APP),
    Strategy(
        "app and acquaintances",
        61,
        _APP | {"tracing_coverage": 0.66, "tracing_delay": 2},
        f"{_LATE} About 3 points are unexplained.",
    ),
)
MASS_TESTING = Strategy("mass testing", 2, _SCREENING, "The test's sensitivity is assumed.")
STRATEGIES = (AWAY, AT_HOME, *TRACING, MASS_TESTING)

Estimates = Mapping[tuple[str, str], Estimate]


def _precision(percent: float) -> float:
    """The paper's rounding, and its 95% sampling margin, in points."""
    share = percent / 100
    # One case's infections stand or fall together. This is E[n²] / E[n]² at a dispersion of 1.
    clustering = 2 + 1 / _R0
    return 0.5 + 100 * Z * math.sqrt(share * (1 - share) * clustering / _ASSUMED_CASES)


def stopped_if_traced_infect_nobody(scenario: Scenario) -> float:
    """In per cent, for isolation at home: each infection is prevented, or traced and so harmless, or neither."""
    pathogen, programme = scenario.pathogen, scenario.programme
    at_home = baseline_of(scenario).household_share
    prevented = pathogen.timing.after_delay(programme.onset_to_isolation.distribution)
    reached = 1 - (1 - programme.tracing_coverage) * (1 - programme.app_uptake**2)
    outside = prevented + (1 - prevented) * reached * programme.quarantine_adherence
    of_confirmed = at_home * programme.quarantine_adherence + (1 - at_home) * outside
    return 100 * pathogen.symptomatic_transmission_share * programme.test_uptake * of_confirmed


def _stopped(model: str, scenario: Scenario, seed: int, threads: int | None) -> Estimate:
    return estimate(model, scenario, "averted", seed, threads).in_percent()


def _rows(found: Estimates) -> Iterator[Row]:
    for each in STRATEGIES:
        for model in OWN_MODELS:
            ours = found[each.name, model]
            tolerance = _precision(each.published) + ours.margin
            yield Row(compared("Results", each.quantity, each.published, ours.value, tolerance, each.if_missed), model)


def _checks(found: Estimates, seed: int, threads: int | None) -> Iterator[Check]:
    def check(change: str, each: Strategy, model: str, after: float) -> Check:
        return Check(change, each.quantity, model, each.published, found[each.name, model].value, after)

    for each in TRACING:
        after = stopped_if_traced_infect_nobody(each.scenario)
        yield check("Traced contacts infect nobody (by formula)", each, "renewal", after)
    for change, each, model, keys in (
        ("Households never run out", AWAY, "outbreak", {"simulation.households": False}),
        ("A test that finds every infection", MASS_TESTING, "renewal", _PERFECT_TEST),
    ):
        yield check(change, each, model, _stopped(model, each.scenario.replace(keys), seed, threads).value)


def _bars(label: str, estimates: list[Estimate]) -> Series:
    value, margin = np.array(estimates).T / 100
    return Series(label, [each.name.capitalize() for each in STRATEGIES], value, value - margin, value + margin)


def _chart(found: Estimates) -> Chart:
    series = [_bars("Published", [Estimate(each.published, _precision(each.published)) for each in STRATEGIES])]
    series += [_bars(label, [found[each.name, model] for each in STRATEGIES]) for model, label in OWN_MODELS.items()]
    return Chart(
        STUDY.figure,
        "Transmission stopped by each of Kucharski's strategies",
        [Panel(series, "Transmission stopped", kind="rows", percent=True)],
        "Tracing is on top of isolation at home and household quarantine. Our delays and coverage are approximated; "
        "superspreading and the mass test's sensitivity are assumed. Black lines show the paper's rounding and "
        "assumed sampling error, and our simulation's 95% interval.",
    )


def _run(seed: int, threads: int | None) -> Findings:
    found = {
        (each.name, model): _stopped(model, each.scenario, seed, threads) for each in STRATEGIES for model in OWN_MODELS
    }
    return Findings(list(_rows(found)), [_chart(found)], list(_checks(found, seed, threads)))


STUDY = Study(
    name="kucharski",
    title="Kucharski 2020",
    source="Kucharski et al. 2020, Lancet Infectious Diseases, doi:10.1016/S1473-3099(20)30457-6.",
    inputs=(
        Input("R0", "2.6", "from the paper"),
        Input("Cases without symptoms", "38.4%, one share for all ages; half as infectious", "approximated"),
        Input("Infectious period", "Evenly from 1 day before onset to 4 after; onset on day 5", "approximated"),
        Input("Testing, isolation and quarantine", "90% take part; isolation is at home", "from the paper"),
        Input("Onset to isolating and testing", "1.55 days for everyone", "approximated"),
        Input("Delay to tracing", "2 days; none by app", "approximated"),
        Input("Contacts traced by hand", "66% (acquaintances) or 95% (all), in every setting", "approximated"),
        Input("App use", "53%", "from the paper"),
        Input("Contacts", "ttikit's built-in fit to the same BBC Pandemic survey", "approximated"),
        Input("Mass testing", "5% of people each week", "from the paper"),
        Input("The mass test's sensitivity", "ttikit's PCR curve", "assumed"),
        Input("Superspreading", "Dispersion 1", "assumed"),
    ),
    notes=(
        "All the study's figures are published. Tracing is on top of isolation at home and household quarantine.",
        "The tolerance adds half a point for the paper's rounding, its 95% sampling margin if it simulated "
        f"{_ASSUMED_CASES:,} cases (assumed), and our own simulation's margin.",
    ),
    explanation=(
        "Our models credit tracing beyond the household with less than the paper does. In ours, a traced contact may "
        "infect others before being notified, and still infects housemates afterwards. Counting every contact who "
        "quarantines as harmless closes most of the gap, so we infer that the paper counts them so. About 3 points "
        "remain unexplained for the app and acquaintances together.",
        "Isolation away from home is near the edge of its tolerance, and simulated households, which run out of "
        "people, can take it over. Agreement on mass testing rests on the assumed test.",
    ),
    figure="strategies",
    run=_run,
)
