"""The authors' outputs beside ours, and the supplement's Figures S1, S2 and S4–S9 redrawn."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ttikit.core.charts import Chart, Panel, Series
from ttikit.models.interface import Comparison, Reproduction
from ttikit.models.kretzschmar import equations
from ttikit.models.kretzschmar.parameters import Parameters
from ttikit.models.kretzschmar.runner import run

R_BY_TESTING_DELAY = {
    0.8: (0.836016, 0.924398, 1.003000, 1.068394, 1.118905, 1.154738, 1.177803, 1.191049),
    1.0: (0.795070, 0.887847, 0.973144, 1.046158, 1.103897, 1.145649, 1.172947, 1.188834),
}
APP_USE = (0.2, 0.4, 0.6, 0.8, 1.0)
# Percent of R remaining at each app use, by whether only users test.
REMAINING_BY_APP = {False: (82.4, 79.8, 75.6, 69.6, 61.9), True: (94.3, 87.3, 79.0, 69.6, 59.0)}
PREVENTED_BY_ISOLATION = (50.4, 35.7, 23.4, 14.2, 7.8, 3.8, 1.6)
_KEEPS_TESTING = "The authors' ψ keeps 80% testing when only app users test; ours uses app use throughout."
_DELAYS = range(8)
Options = Mapping[str, Mapping[str, Any]]


def _value(output: str, *presets: str, **changes: Any) -> float:
    return run(Parameters.preset(*presets, **changes)).summary[output] or 0.0


def _coverage(share: float) -> dict[str, float]:
    return {"close_coverage": share, "casual_coverage": share}


def _tracing_delay(days: int) -> dict[str, int]:
    return {"close_tracing_delay": days, "casual_tracing_delay": days}


def _comparisons() -> Iterator[Comparison]:
    def exact(quantity: str, published: float, decimals: int, ours: float, note: str = "") -> Comparison:
        return Comparison("Authors' output", quantity, published, ours, 10.0**-decimals, note)

    yield exact("R before", 1.201090, 5, _value("r_before"))
    yield exact("R with no distancing", 2.496, 3, _value("r_before", "no-distancing"))
    yield exact("Growth rate before", 0.0325533, 6, _value("growth_rate_before"))
    for coverage, values in R_BY_TESTING_DELAY.items():
        for delay, published in enumerate(values):
            ours = _value("r_tracing", testing_delay=delay, **_coverage(coverage))
            yield exact(f"R, testing delay {delay}, coverage {coverage:.0%}", published, 5, ours)
    yield exact("R with isolation, testing delay 4", 1.178937, 5, _value("r_isolation", testing_delay=4))
    yield exact("Doubling time, testing delay 4", 34.59, 2, _value("doubling_time", testing_delay=4))
    yield exact("% left, conventional", 97.5, 1, 100 - 100 * _value("averted", "conventional"))
    for only_users, percentages in REMAINING_BY_APP.items():
        for use, published in zip(APP_USE, percentages, strict=True):
            ours = 100 - 100 * _value("averted", "app", app_uptake=use, only_app_users_test=only_users)
            name = f"% left, app use {use:.0%}{', only users test' * only_users}"
            yield exact(name, published, 1, ours, _KEEPS_TESTING * (only_users and use != 0.8))
    for delay, published in enumerate(PREVENTED_BY_ISOLATION):
        ours = 100 * _value("averted", symptomatic_share=1, test_coverage=1, index_participation=0, testing_delay=delay)
        yield exact(f"% prevented by isolation, testing delay {delay}", published, 1, ours)


def _figure_s1() -> Chart:
    p, days = Parameters(), np.arange(1, 11)
    onset = equations.scaled_hazard(p.symptom_hazard, p.symptomatic_share)
    series = [Series("Transmission per close contact", days, p.transmission), Series("Hazard of onset", days, onset)]
    return Chart("figure-s1", "Figure S1. Transmission and symptoms", [Panel(series, "Infectious day", "Chance")])


def _figure_s2() -> Chart:
    from scipy import stats

    counts, panels = np.arange(41), []
    for title, p in (("No distancing", Parameters.preset("no-distancing")), ("Distancing", Parameters())):
        close = stats.poisson.pmf(counts, p.close_contact_factor * p.close_contacts)
        casual = stats.nbinom.pmf(counts, p.casual_contact_factor * p.casual_n, p.casual_p)
        series = Series("People", counts, np.convolve(close, casual)[: len(counts)])
        panels.append(Panel([series], "Contacts a day", "Share of people", title, "columns", percent=True))
    return Chart("figure-s2", "Figure S2. Daily contacts", panels, columns=2, share_y=True)


def _by_testing_delay(options: Options, seed: int, output: str, **shared: Any) -> Panel:
    series = []
    for label, changes in options.items():
        results = [run(Parameters.preset(testing_delay=delay, **shared, **changes), seed=seed) for delay in _DELAYS]
        lower, upper = zip(*(result.intervals[output] for result in results), strict=True)
        means = [r.tables["samples"][output].mean() if "samples" in r.tables else r.summary[output] for r in results]
        series.append(Series(label, list(_DELAYS), means, lower, upper))
    return Panel(series, "Testing delay (days)", "R", reference=1)


def _strategy_panels(options: Options, seed: int, title: str = "") -> list[Panel]:
    results = {
        label: run(Parameters.preset("no-distancing", cases=1000, **changes), seed=seed)
        for label, changes in options.items()
    }
    remaining = Series(
        "", list(results), [1 - (result.summary["averted"] or 0) for result in results.values()], colour=7
    )
    tables = {label: result.tables["secondary_cases"] for label, result in results.items()}
    spread = [Series(label, table["infections"], table["share"]) for label, table in tables.items()]
    return [
        Panel([remaining], "", "Share of R0 remaining", title, "columns", percent=True),
        Panel(spread, "People infected", "Share of 1,000 cases", percent=True),
    ]


def reproduce(seed: int, threads: int | None) -> Reproduction:
    alone: Options = {"Isolation only": _coverage(0)}
    delays: Options = {f"Tracing delay {days}": _tracing_delay(days) for days in (3, 2, 1, 0)}
    coverages: Options = {f"Coverage {share:.0%}": _coverage(share) for share in APP_USE}
    testing: Options = {f"Testing {share:.0%}": {"test_coverage": share} for share in APP_USE[:4]}
    full = {label: _coverage(1) | dict(changes) for label, changes in delays.items()}
    uncertain = {"a": ("tracing delay", full), "b": ("tracing coverage", coverages)}
    individual = {5: ("tracing delay", delays), 6: ("tracing coverage", coverages), 7: ("testing coverage", testing)}
    tracing = Parameters._presets["tracing"]
    strategies = {
        "Isolation": _coverage(0) | {"testing_delay": 4},
        "Conventional": tracing["conventional"],
        "App": tracing["app"],
    }
    by_app = [
        panel
        for only, title in ((False, "Everyone may test"), (True, "Only app users test"))
        for panel in _strategy_panels(
            {f"{use:.0%}": {"app_uptake": use, "only_app_users_test": only} for use in APP_USE}, seed, title
        )
    ]
    figures = [
        _figure_s1(),
        _figure_s2(),
        *(
            Chart(
                f"figure-s4{letter}",
                f"Figure S4{letter.upper()}. R by {name}",
                [_by_testing_delay({**alone, **options}, seed, "r_tracing", samples=1000)],
                "Means and 95% intervals over 1,000 draws of the serial interval and incubation period.",
            )
            for letter, (name, options) in uncertain.items()
        ),
        *(
            Chart(
                f"figure-s{number}",
                f"Figure S{number}. Individual reproduction numbers, by {name}",
                [_by_testing_delay(options, seed, "r_individual_mean", cases=10_000)],
                "The mean of 10,000 drawn cases, with its 95% interval.",
            )
            for number, (name, options) in individual.items()
        ),
        Chart("figure-s8", "Figure S8. Strategies, with no distancing", _strategy_panels(strategies, seed), columns=2),
        Chart("figure-s9", "Figure S9. App use, with no distancing", by_app, columns=2),
    ]
    note = "The supplement shows its results only as figures, so the comparisons are with the authors' own outputs."
    return Reproduction(list(_comparisons()), figures, [note])
