"""The report's figures beside ours.

The example's counts are reconstructed from Table 4's midpoints, so matching those would prove nothing. These
comparisons are of what the midpoints do not fix.
"""

from collections.abc import Iterator
from dataclasses import replace

from ttikit.core.result import Result
from ttikit.models.canna.completion import packaged_rows
from ttikit.models.canna.equations import COMPONENTS
from ttikit.models.canna.presentation import charts
from ttikit.models.canna.runner import run
from ttikit.models.canna.uncertainty import STEPS
from ttikit.models.interface import Comparison, Reproduction

MEAN_RT_REDUCTION = 0.215
# At −2, −1, +1 and +2 standard deviations.
TABLE_3 = {
    "case_abated": (0.172, 0.193, 0.239, 0.263),
    "rt_observed": (0.194, 0.205, 0.226, 0.237),
    "household_sar": (0.197, 0.206, 0.225, 0.235),
    "isolation_adherence": (0.197, 0.206, 0.225, 0.235),
    "untested_isolation": (0.201, 0.208, 0.223, 0.230),
    "quarantine_adherence": (0.201, 0.208, 0.223, 0.230),
    "school_sar": (0.209, 0.212, 0.219, 0.222),
    "symptomatic_rate": (0.210, 0.213, 0.218, 0.221),
    "non_household_sar": (0.211, 0.213, 0.217, 0.219),
    "app_contacts": (0.214, 0.215, 0.216, 0.217),
    "app_days": (0.217, 0.216, 0.215, 0.214),
    "school_days": (0.217, 0.216, 0.214, 0.213),
    "contact_days": (0.227, 0.221, 0.210, 0.205),
    "infections": (0.238, 0.226, 0.206, 0.198),
}
# The lowest and highest 90% bounds from 10 August 2020.
SINCE_AUGUST = {
    "reduction": (0.10, 0.28),
    "counterfactual_reduction": (0.06, 0.19),
    "reduction_above_counterfactual": (0.04, 0.16),
    "rt_reduction": (0.10, 0.44),
    "rt_reduction_above_counterfactual": (0.04, 0.22),
}
_GUESS = "The report does not say how it reached its total; this is only the nearest simple formula."
_EQUATION_8 = "The report's total does not follow from its equation 8, but is near infections × reduction."


def comparisons(result: Result) -> Iterator[Comparison]:
    periods, sensitivity = result.tables["periods"], result.tables["sensitivity"].set_index("parameter")
    mean = result.summary["mean_rt_reduction"] or 0.0
    note = "Midpoints of skewed intervals lie above the central values."
    yield Comparison("Table 3", "Mean fall in Rt", MEAN_RT_REDUCTION, mean, 0.01, note)
    for parameter, row in TABLE_3.items():
        for step, published in zip((name for name in STEPS if name != "central"), row, strict=True):
            ours = sensitivity.loc[parameter, step] - (mean - MEAN_RT_REDUCTION)
            yield Comparison("Table 3", f"{parameter}, {step}, recentred", published, ours, 0.01)
    table_4 = packaged_rows("canna_table4.csv")
    for name in COMPONENTS:
        bounds = [(row["lower_percent"], row["upper_percent"]) for row in table_4 if row["component"] == name]
        published = sum(float(upper or 0) - float(lower or 0) for lower, upper in bounds) / len(bounds)
        ours = 100 * (periods[f"{name}_upper"] - periods[f"{name}_lower"]).mean()
        # Table 4 is rounded to 0.1, and its midpoints fix each count only to several percent.
        yield Comparison("Table 4", f"Mean interval width in points, {name}", published, ours, 0.05 + 0.1 * published)
    later = periods["period_start"] >= "2020-08-10"
    ranges = [(name, "since August", periods[later], pair) for name, pair in SINCE_AUGUST.items()]
    for name, when, rows, (least, most) in [*ranges, ("reduction", "before that", periods[~later], (0.06, 0.14))]:
        yield Comparison("Abstract", f"Least {name}, {when}", least, rows[f"{name}_lower"].min(), 0.02)
        yield Comparison("Abstract", f"Most {name}, {when}", most, rows[f"{name}_upper"].max(), 0.02)
    for suffix, pair in (("", (1.2, 2.0)), ("_above_counterfactual", (0.3, 0.5))):
        for name, note in (("cases_prevented", _EQUATION_8), ("infections_times_reduction", _GUESS)):
            for end, published, ours in zip(("Least", "Most"), pair, result.intervals[name + suffix], strict=True):
                yield Comparison("Abstract", f"{end} {name}{suffix}, millions", published, ours / 1e6, 0.15, note)
    isolations = (result.summary["isolations"] or 0) / 1e6
    note = "Our contact counts rest on assumed prior-case shares."
    yield Comparison("Abstract", "People told to isolate, millions", 11, isolations, 1, note)


def reproduce(seed: int, threads: int | None) -> Reproduction:
    result = run(seed=seed)
    figures = [replace(c, title=f"{c.name.replace('-', ' ').capitalize()}. {c.title}") for c in charts(result)]
    note = "Matching Table 4's midpoints would prove nothing, so it is not shown. Table 3 is recentred on 0.215."
    return Reproduction(list(comparisons(result)), figures, [result.notes[0], note])
