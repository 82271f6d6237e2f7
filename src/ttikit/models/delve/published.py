"""The paper's Table 1 beside ours, and its Figures 2–7 redrawn."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ttikit.core.charts import Chart, Panel, Series
from ttikit.models.delve.parameters import STRATEGIES, Parameters
from ttikit.models.delve.presentation import OUTPUTS
from ttikit.models.delve.rules import days_of
from ttikit.models.delve.runner import run
from ttikit.models.interface import Comparison, Reproduction

LEVELS = ("S5", "S4", "S3", "S2", "S1")
# Test and tracing delay (None: no tracing), then R and its 95% margin at each level.
TABLE_1: dict[tuple[int, int] | None, tuple[tuple[float, float], ...]] = {
    None: ((0.78, 0.03), (1.14, 0.04), (1.59, 0.04), (2.01, 0.05), (2.34, 0.06)),
    (3, 3): ((0.74, 0.03), (1.07, 0.03), (1.49, 0.04), (1.88, 0.05), (2.19, 0.05)),
    (3, 2): ((0.72, 0.03), (1.05, 0.03), (1.46, 0.04), (1.84, 0.05), (2.14, 0.05)),
    (2, 3): ((0.72, 0.03), (1.04, 0.03), (1.45, 0.04), (1.83, 0.05), (2.14, 0.05)),
    (3, 1): ((0.71, 0.03), (1.02, 0.03), (1.42, 0.04), (1.79, 0.04), (2.09, 0.05)),
    (2, 2): ((0.7, 0.03), (1.01, 0.03), (1.41, 0.04), (1.78, 0.04), (2.08, 0.05)),
    (1, 3): ((0.7, 0.03), (1.01, 0.03), (1.41, 0.04), (1.78, 0.04), (2.08, 0.05)),
    (2, 1): ((0.69, 0.03), (0.98, 0.03), (1.37, 0.04), (1.73, 0.04), (2.02, 0.05)),
    (1, 2): ((0.69, 0.03), (0.98, 0.03), (1.36, 0.04), (1.72, 0.04), (2.02, 0.05)),
    (1, 1): ((0.67, 0.03), (0.96, 0.03), (1.33, 0.04), (1.68, 0.04), (1.98, 0.05)),
}

# A label for the x axis, and the parameter changes at each of its values.
Axis = tuple[str, Mapping[float, Mapping[str, Any]]]


def _axis(label: str, key: str, values: Sequence[float]) -> Axis:
    return label, {value: {key: value} for value in values}


def _value(output: str, *presets: str, **changes: Any) -> float:
    return run(Parameters.preset(*presets, **changes)).summary[output] or 0.0


def _comparisons() -> list[Comparison]:
    rows = []
    for delays, cells in TABLE_1.items():
        name = f"test {delays[0]} d, trace {delays[1]} d" if delays else "no tracing"
        changes = {"test_delay": delays[0], "manual_trace_delay": delays[1]} if delays else {}
        for level, (published, margin) in zip(LEVELS, cells, strict=True):
            ours = _value("r_effective", level, "test-based" if delays else "no-tracing", **changes)
            rows.append(Comparison("Table 1", f"R, {level}, {name}", published, ours, margin))
    gain = _value("r_effective", compliance=0.8) - _value("r_effective", compliance=0.9)
    return [*rows, Comparison("Section 3", "Fall in R, compliance 80% to 90%, S3", 0.2, gain, 0.05)]


def _figure_2() -> Chart:
    panels = [
        Panel(
            [Series(name, LEVELS, [_value(output, level, name) for level in LEVELS]) for name in STRATEGIES],
            "Distancing (S5 is lockdown)",
            title=OUTPUTS[output].label.split(" (")[0],
            kind="columns",
            reference=1 if output == "r_effective" else None,
        )
        for output in ("r_effective", "manual_traces", "tests", "quarantine_person_days")
    ]
    return Chart("figure-2", "Figure 2. R and resources by strategy and distancing", panels, columns=2)


def _figure_4() -> Chart:
    days = days_of(Parameters())
    profiles = {"Household": days.household_profile, "Work, school and other": days.profile}
    series = [Series(name, np.arange(10), profile) for name, profile in profiles.items()]
    series.append(Series("Kucharski et al. 2020", np.arange(10), [0.2] * 5 + [0] * 5, style="dashed"))
    panel = Panel(series, "Day of the infectious period", "Share of infections", percent=True)
    return Chart("figure-4", "Figure 4. When contacts are infected", [panel])


def _grid(number: int, title: str, output: str, levels: Sequence[str], axes: Sequence[Axis]) -> Chart:
    panels = [
        Panel(
            [
                Series(name, list(points), [_value(output, level, name, **changes) for changes in points.values()])
                for name in STRATEGIES
            ],
            label,
            "R" if output == "r_effective" else "Tests a day",
            title=level,
        )
        for level in levels
        for label, points in axes
    ]
    overlap = (
        "test-contacts has the same R as test-based"
        if output == "r_effective"
        else ("symptom-based takes the same tests as test-based")
    )
    return Chart(f"figure-{number}", f"Figure {number}. {title}", panels, f"Lines overlap: {overlap}.", len(axes))


def reproduce(seed: int, threads: int | None) -> Reproduction:
    policy = [
        _axis("App coverage", "app_coverage", [step / 10 for step in range(1, 11)]),
        _axis("Compliance", "compliance", [step / 10 for step in range(5, 11)]),
    ]
    epidemic = [
        _axis("Infections a day", "daily_infections", [10e3, 20e3, 30e3]),
        _axis("Background illness a day", "daily_background_illness", [50e3, 100e3, 200e3, 300e3]),
    ]
    usual = Parameters().reporting_day
    timeline: list[Axis] = [
        _axis("Profile shape", "profile_shape", [2.11, 2.8, 3.49]),
        ("Shift in reporting day", {shift: {"reporting_day": np.roll(usual, shift)} for shift in (-1, 0, 1)}),
        _axis("Latent period (days)", "latent_period", [2, 3]),
    ]
    return Reproduction(
        _comparisons(),
        [
            _figure_2(),
            _grid(3, "App coverage and compliance", "r_effective", ["S3"], policy),
            _figure_4(),
            _grid(5, "App coverage and compliance, at every level", "r_effective", LEVELS, policy),
            _grid(6, "Tests and the size of the epidemic", "tests", LEVELS, epidemic),
            _grid(7, "R and the timeline of infection", "r_effective", LEVELS, timeline),
        ],
        [
            "Ours uses the exact method on the built-in contacts, which are a fit to the BBC Pandemic survey. "
            "The tolerance for Table 1 is the paper's own 95% margin.",
            "Quarantine days follow the paper's text. The authors' software gives 1–12% fewer: it also releases "
            "contacts who test positive, and omits housemates whose infection was prevented.",
        ],
    )
