"""How sure an assessment is, and which input's uncertainty matters most."""

from typing import Any

from ttikit.analysis.assess.outputs import OUTPUTS
from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result, records
from ttikit.models.renewal.presentation import OUTLOOK
from ttikit.report.layout import Grid, Section, show
from ttikit.report.pages.programmes import clusters
from ttikit.scenario.labels import label_of, value_in_words
from ttikit.scenario.provenance import standing_of_r

# The first input must explain this many times as much as the second to be called the most important.
_CLEARLY_MORE = 1.5
# Below this share, most of the uncertainty is in how inputs combine, or in a measurement itself.
_WORTH_NAMING = 0.15
_MOST_SHOWN = 10
# A fit solves these from other inputs, whose share of the uncertainty they would only repeat.
_FOLLOWERS = (
    *("programme.contacts_per_case", "population.daily_infections", "population.daily_background_illness"),
    *(f"costs.tracer_minutes_per_{job}" for job in ("case", "contact", "follow_up_day")),
)


def ranked(result: Result) -> list[dict[str, Any]]:
    rows = records(result.tables["doubts"]) if "doubts" in result.tables else []
    inputs = result.parameters
    joint = "draws" in inputs.get("scenarios", [inputs])[0].get("uncertainty", {})
    rows = [row for row in rows if not (joint and row["key"] in _FOLLOWERS)]
    if joint and result.model == "assess" and standing_of_r(inputs) == "measured":
        # Each draw's coverage is solved for that draw's Rt.
        rows = [row | {"share_of_r": 0.0} if row["key"] == "programme.tracing_coverage" else row for row in rows]
    return rows


def between(row: dict[str, Any]) -> str:
    return f"{value_in_words(row['key'], row['lower'], unit=False)} to {value_in_words(row['key'], row['upper'])}"


def which_matters(result: Result) -> list[str]:
    sentences = []
    for column, what in (("share_of_r", "R"), ("share_of_tracing", "what tracing adds")):
        rows = sorted((row for row in ranked(result) if row[column] > 0.05), key=lambda row: -row[column])
        leading = [row for row in rows if row[column] * _CLEARLY_MORE >= rows[0][column]][:3]
        if leading and leading[0][column] >= _WORTH_NAMING:
            names = [f"{label_of(row['key'], start=False)} ({wording.percent(row[column])})" for row in leading]
            sentences.append(f"The uncertainty in {what} comes most from {wording.listing(names)}.")
    return sentences


def section(result: Result) -> list[Section]:
    if "uncertainty" not in result.tables:
        return []
    rows = ranked(result)[:_MOST_SHOWN]
    names = [f"{label_of(row['key'])} ({between(row)})" for row in rows]
    series = [
        Series(label, names, [row[column] for row in rows])
        for column, label in (
            ("share_of_r", "Uncertainty in R"),
            ("share_of_tracing", "Uncertainty in what tracing adds"),
        )
    ]
    chart = Chart(
        "doubts",
        "Which uncertainty matters most",
        [Panel(series, "Share of the uncertainty that measuring it exactly would remove", kind="rows", percent=True)],
        "Each input is shown with its 95% interval. Shares of inputs that were drawn together overlap.",
    )
    hidden = OUTLOOK if clusters.lead_the_answer(result) else {}
    intervals = [
        [
            OUTPUTS[name].label,
            *(show(value, OUTPUTS[name]) for value in (result.summary.get(name), row["lower"], row["upper"])),
        ]
        for row in records(result.tables["uncertainty"])
        if (name := row["quantity"]) in OUTPUTS and row["lower"] != row["upper"] and name not in hidden
    ]
    grid = Grid(["", "At the inputs given", "95% interval, from", "to"], intervals, [False, True, True, True])
    return [Section("How sure", which_matters(result), [chart] * bool(rows), [grid])]
