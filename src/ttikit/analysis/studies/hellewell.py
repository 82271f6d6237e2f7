"""Hellewell et al. 2020: the chance that isolation and tracing control an outbreak."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ttikit.analysis.studies.study import (
    OWN_MODELS,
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
from ttikit.core import progress
from ttikit.core.charts import Chart, Panel, Series

_USUAL_DELAY = {"family": "weibull", "shape": 1.652, "scale": 4.288}
_COMMON = {
    **table("pathogen", dispersion=0.16, asymptomatic_share=0),
    **table("pathogen", incubation={"family": "weibull", "shape": 2.323, "scale": 6.492}),
    **table("pathogen", onset_to_transmission={"family": "gamma", "shape": 20.7, "scale": 0.31, "shift": -5}),
    **table("programme", test_uptake=1, onset_to_isolation=_USUAL_DELAY, onset_to_test=_USUAL_DELAY, test_to_result=0),
    **table("programme", contact_policy="monitoring", monitored_onset_to_isolation=0, quarantine_days=365),
    # The paper's limit is on onsets, at day 84. Ours is on infections, an incubation period earlier.
    **table("simulation", outbreaks=1000, initial_cases=20, max_cases=5000, max_days=78, households=False),
}
# For each R0, the shares traced that are simulated.
_TRACED = {1.5: (0.0, 0.2, 0.4), 2.5: (0.6, 0.7, 0.8), 3.5: (0.8, 0.9, 1.0)}
# Per cent controlled, by R0 and share traced, under the paper's rules with an isolation delay for each case.
RECOMPUTED = {(1.5, 0.0): 31, (1.5, 0.4): 81, (2.5, 0.6): 36, (2.5, 0.8): 86, (3.5, 0.8): 31, (3.5, 1.0): 99}
_RECOMPUTED_MARGIN = 2
# By R0, the per cent traced that the paper says must be passed to control most outbreaks.
PUBLISHED = {2.5: 70, 3.5: 90}
_ROUNDING = 5
_CHECKED = (2.5, 0.6)
# A rule changed, its keys, and the recomputed per cent controlled after the same change.
_CHANGES = (
    ("Traced contacts isolate a day after onset", {"programme.monitored_onset_to_isolation": 1}, 11),
    ("No 12-week limit (a year, in ours)", {"simulation.max_days": 365}, 48),
)
_REDRAWN = "Sampling error, or our redrawing transmission that would come before infection, which adds about 2 points."
_ROUND_FIGURE = "The paper's figure is a round one. Recomputing its rules gives about {:.0f}."

Estimates = Mapping[tuple[float, float], Estimate]


def _controlled(r0: float, traced: float, changes: Mapping[str, Any], seed: int, threads: int | None) -> Estimate:
    coverage = table("programme", tracing_coverage=traced, household_coverage=traced)
    scenario = scenario_of(_COMMON, {"pathogen.r0": r0}, coverage, changes)
    return estimate("outbreak", scenario, "p_control", seed, threads).in_percent()


def _quantity(r0: float, traced: float) -> str:
    return f"% controlled, R0 {r0}, {traced:.0%} traced"


def _needed(r0: float, controlled: Mapping[tuple[float, float], float]) -> float:
    """The per cent traced at which half of outbreaks are controlled."""
    shares = [traced for at, traced in controlled if at == r0]
    return 100 * float(np.interp(50, [controlled[r0, traced] for traced in shares], shares))


def _rows(found: Estimates) -> Iterator[Row]:
    for r0, published in PUBLISHED.items():
        low, ours, high = (
            _needed(r0, {at: each.value + side * each.margin for at, each in found.items()}) for side in (1, 0, -1)
        )
        quantity, why = f"% traced to control most, R0 {r0}", _ROUND_FIGURE.format(_needed(r0, RECOMPUTED))
        yield Row(compared("Text", quantity, published, ours, _ROUNDING + (high - low) / 2, why), "outbreak")
    for at, theirs in RECOMPUTED.items():
        tolerance = math.hypot(_RECOMPUTED_MARGIN, found[at].margin)
        comparison = compared("The paper's rules", _quantity(*at), theirs, found[at].value, tolerance, _REDRAWN)
        yield Row(comparison, "outbreak", "recomputed")


def _panel(found: Estimates, r0: float) -> Panel:
    value, margin = np.array([found[r0, traced] for traced in _TRACED[r0]]).T / 100
    shares = [traced for at, traced in RECOMPUTED if at == r0]
    theirs = np.array([RECOMPUTED[r0, traced] for traced in shares])
    low, high = (np.minimum(theirs + side * _RECOMPUTED_MARGIN, 100) / 100 for side in (-1, 1))
    series = [
        Series(OWN_MODELS["outbreak"], _TRACED[r0], value, value - margin, np.minimum(value + margin, 1), colour=2),
        Series("Recomputed, not published", shares, theirs / 100, low, high, "points", colour=4),
    ]
    if r0 in PUBLISHED:
        series.append(
            Series("Published: needed to control most", [PUBLISHED[r0] / 100], [0.5], style="points", colour=0)
        )
    return Panel(
        series, "Contacts traced", "Outbreaks controlled", f"R0 {r0}", reference=0.5, percent=True, percent_x=True
    )


def _run(seed: int, threads: int | None) -> Findings:
    points = [(r0, traced) for r0, shares in _TRACED.items() for traced in shares]
    found, checks = {}, []
    with progress.task("Hellewell's scenarios", len(points) + len(_CHANGES)) as advance:
        for at in points:
            found[at] = _controlled(*at, {}, seed, threads)
            advance(1)
        for change, keys, theirs in _CHANGES:
            after = _controlled(*_CHECKED, keys, seed, threads).value
            checks.append(Check(change, _quantity(*_CHECKED), "outbreak", theirs, found[_CHECKED].value, after))
            advance(1)
    chart = Chart(
        STUDY.figure,
        "The chance of control under Hellewell's rules",
        [_panel(found, r0) for r0 in _TRACED],
        "From 20 cases, with 95% intervals. Our timing of transmission, start of tracing and 12-week limit are "
        "approximated.",
        columns=3,
        share_y=True,
    )
    return Findings(list(_rows(found)), [chart], checks)


STUDY = Study(
    name="hellewell",
    title="Hellewell 2020",
    source="Hellewell et al. 2020, Lancet Global Health, doi:10.1016/S2214-109X(20)30074-7.",
    inputs=(
        Input("First cases", "20; every case has symptoms", "from the paper"),
        Input("Superspreading", "Dispersion 0.16", "from the paper"),
        Input("Incubation period", "Weibull, mean 5.8 days", "from the paper"),
        Input("Onset to isolation", "Weibull, mean 3.8 days", "from the paper"),
        Input("Traced contacts", "Isolate at onset, or when notified if that is later", "from the paper"),
        Input(
            "Onset to transmission",
            "A shifted gamma for the paper's skew normal, never before infection",
            "approximated",
        ),
        Input("Start of tracing from an untraced case", "The isolation delay, drawn a second time", "approximated"),
        Input("Control", "Under 5,000 cases, and no infection after day 78 for no onset after day 84", "approximated"),
    ),
    notes=(
        "Only the two shares traced are published. The chances of control are recomputed: they come from a separate "
        "simulation of the paper's rules, made for ttikit. It draws an isolation delay for each case. The authors' "
        "software shares one across a generation, which gives up to 10 points more control.",
        "The tolerance on a share traced is 5 points for the paper's rounding, plus our sampling margin. On a chance "
        "of control, it combines the recomputed figure's 2 points and our margin, as independent errors. The main "
        "model gives no chance of control.",
    ),
    explanation=(
        "The paper says that over 70% and over 90% must be traced. Half of our outbreaks are controlled a little "
        "sooner, as they are when its own rules are recomputed, so the gap is not peculiar to our model.",
        "Agreement depends on the rules. Below, one is changed in both simulations; the study's figure is recomputed.",
    ),
    figure="control",
    run=_run,
)
