"""The annex's Tables 6–10 beside ours, and its Figures 1–2 redrawn."""

from collections import defaultdict

from ttikit.core.charts import Chart, Panel, Series
from ttikit.models.interface import Comparison, Reproduction
from ttikit.models.rum.hourly import HOURS, Hourly, hourly
from ttikit.models.rum.parameters import BASELINES, CONTACT_TIMES, CURVES, Parameters
from ttikit.models.rum.runner import run
from ttikit.models.rum.timings import infection_timing

# By curve and lever: percent averted, and by tracing alone, for the low, central and high baselines.
TABLES_6_TO_9 = {
    ("he", "october"): ((22.3, 2.0), (28.9, 3.1), (33.2, 4.6)),
    ("he", "testing"): ((29.4, 2.8), (33.8, 3.6), (35.9, 4.9)),
    ("he", "compliance"): ((26.4, 2.7), (30.9, 3.7), (34.0, 4.5)),
    ("he", "speed"): ((22.8, 2.5), (29.7, 3.9), (34.4, 5.8)),
    ("he", "coverage"): ((23.6, 3.3), (30.9, 5.1), (36.2, 7.5)),
    ("he", "all"): ((39.4, 7.4), (40.9, 8.9), (42.0, 10.0)),
    ("ashcroft", "october"): ((18.2, 1.7), (23.6, 2.7), (27.3, 3.9)),
    ("ashcroft", "testing"): ((24.1, 2.4), (27.6, 3.1), (29.5, 4.3)),
    ("ashcroft", "compliance"): ((21.6, 2.3), (25.3, 3.2), (27.9, 3.9)),
    ("ashcroft", "speed"): ((18.7, 2.2), (24.4, 3.5), (28.5, 5.2)),
    ("ashcroft", "coverage"): ((19.3, 2.8), (25.3, 4.4), (29.8, 6.5)),
    ("ashcroft", "all"): ((32.7, 6.8), (34.1, 8.1), (35.1, 9.2)),
}
TABLE_10 = {
    "october": (0.27, 0.60),
    "testing": (0.35, 0.64),
    "compliance": (0.32, 0.61),
    "speed": (0.27, 0.62),
    "coverage": (0.27, 0.65),
    "all": (0.48, 0.75),
}
_MISPRINT = "The annex prints 0.27, but its own Table 8 gives 0.28."


def _comparisons() -> list[Comparison]:
    rows, reductions = [], defaultdict(list)
    for (curve, lever), cells in TABLES_6_TO_9.items():
        first_table = 6 if curve == "he" else 8
        for baseline, published in zip(BASELINES, cells, strict=True):
            summary = run(Parameters.preset(curve, baseline, lever)).summary
            reductions[lever].append(summary["r_reduction"] or 0.0)
            for offset, (key, label) in enumerate((("averted", "% averted"), ("averted_tracing", "% by tracing"))):
                quantity, ours = f"{label}, {curve}, {baseline}, {lever}", 100 * (summary[key] or 0.0)
                rows.append(Comparison(f"Table {first_table + offset}", quantity, published[offset], ours, 0.15))
    rows.sort(key=lambda row: row.source)
    for lever, (least, most) in TABLE_10.items():
        note = _MISPRINT if lever == "coverage" else ""
        rows.append(Comparison("Table 10", f"Least fall in R, {lever}", least, min(reductions[lever]), 0.02, note))
        rows.append(Comparison("Table 10", f"Most fall in R, {lever}", most, max(reductions[lever]), 0.02))
    return rows


def _density(label: str, delay: Hourly) -> Series:
    shown = delay.hours <= 16 * HOURS
    return Series(label, delay.hours[shown] / HOURS, delay.mass[shown] * HOURS)


def reproduce(seed: int, threads: int | None) -> Reproduction:
    p = Parameters()
    curves = [_density(name, infection_timing(name, p.incubation, p.serial_interval).curve) for name in CURVES]
    times = [_density(f"{name} (fitted)", hourly(delay)) for name, delay in CONTACT_TIMES.items()]
    return Reproduction(
        _comparisons(),
        [
            Chart("figure-1", "Figure 1. When transmission happens", [Panel(curves, "Days from onset", "Density")]),
            Chart("figure-2", "Figure 2. Time to reach a contact", [Panel(times, "Days from onset", "Density")]),
        ],
        ["Ours uses gamma distributions fitted to the DHSC's histograms of contact time."],
    )
