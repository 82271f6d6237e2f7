"""The pages for `solve` and `sensitivity`."""

from typing import Any

import numpy as np

from ttikit.analysis.explore.subject import outputs_of
from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series, with_interval
from ttikit.core.result import Result, records
from ttikit.models.interface import Output
from ttikit.report.layout import Page, Section, assumptions, grid_of, show, summary_grid
from ttikit.report.pages.cautions import on_assumed_r
from ttikit.scenario.labels import is_share, label_of


def _lowered(label: str) -> str:
    """An output's label inside a sentence."""
    label = label.partition(":")[0]
    return label if label[1:2] in (" ", ",") else f"the {label[0].lower()}{label[1:]}"


def _amount(key: str, value: Any) -> str:
    return f"{100 * value:.3g}%" if is_share(key) else f"{value:,.4g}" if abs(value) < 1000 else f"{value:,.0f}"


def solve_page(result: Result) -> Page:
    asked, value = result.parameters, result.summary
    key, output = asked["key"], outputs_of(asked["model"])[asked["of"]]
    label, reached, goal = label_of(key, start=False), show(value["best_output"], output), show(asked["target"], output)
    aim = _lowered(output.label)
    if value["value"] is None:
        low, high = (_amount(key, end) for end in asked["between"])
        lead = [
            f"No value of “{label}” from {low} to {high} brings {aim} to {goal}.",
            f"The nearest is {reached}, at {_amount(key, value['best_value'])}.",
        ]
    else:
        interval = " to ".join(_amount(key, bound) for bound in result.intervals.get("value", ()))
        lead = [
            f"With {label} at {_amount(key, value['best_value'])}{f' (about {interval})' if interval else ''}, {aim} "
            f"is {reached}."
        ]
    series = [
        with_interval(output.label, result.tables["search"], "value", "output"),
        Series(
            "Nearest" if value["value"] is None else "Answer",
            [value["best_value"]],
            [value["best_output"]],
            style="points",
            colour=4,
        ),
    ]
    panel = Panel(
        series,
        label_of(key),
        output.label,
        percent_x=is_share(key),
        reference=asked["target"],
        percent=output.kind == "share",
    )
    kind: Any = "share" if is_share(key) else "number"
    outputs = {
        "value": Output(f"{label_of(key)}, to meet the target", kind),
        "target": Output("Target", output.kind),
        "best_value": Output("The nearest value", kind),
        "best_output": Output(f"{output.label}, there", output.kind),
    }
    chart = Chart("solve", "The values tried", [panel], "The dashed line is the target.")
    section = Section("The search", charts=[chart], grids=[summary_grid(result, outputs, "Interval")], brief=True)
    return Page(f"What it takes: {label}", [*on_assumed_r(asked["base"]), *lead], [section, assumptions(asked["base"])])


def _most_important(rows: list[dict[str, Any]]) -> str:
    """One input is named only if its interval lies above every other's, and it is well ahead."""
    top = rows[0]
    rivals = [row for row in rows[1:] if row["total_upper"] >= top["total_lower"] or row["total"] > 0.8 * top["total"]]
    if not rivals:
        share = wording.percent(min(top["total"], 1))
        return f"{label_of(top['key'])} matters most: it has a part in {share} of the variation."
    names = wording.listing([label_of(row["key"], start=False) for row in (top, *rivals[:4])])
    return f"No one input clearly matters most: {names} are too close to call. More samples may part them."


def sensitivity_page(result: Result) -> Page:
    asked = result.parameters
    name, output = asked["of"], outputs_of(asked["model"])[asked["of"]]
    table = result.tables["sensitivity"].sort_values("total", ascending=False)
    low, high = (show(bound, output) for bound in result.intervals[name])
    lead = [
        f"Over these ranges, {_lowered(output.label)} is {show(result.summary[name], output)} (95% interval {low} to "
        f"{high})."
    ]
    if table["total"].notna().any():
        lead.append(_most_important(records(table)))
    else:
        lead.append("None of these inputs changes it.")
    by_swing = table.loc[(table["output_at_high"] - table["output_at_low"]).abs().sort_values(ascending=False).index]
    names = [
        f"{label_of(row['key'])} ({_amount(row['key'], row['low'])} to {_amount(row['key'], row['high'])})"
        for row in records(by_swing)
    ]
    ends = [Series(f"{end.capitalize()} end", names, by_swing[f"output_at_{end}"]) for end in ("low", "high")]
    percent, table = output.kind == "share", table.assign(input=table["key"].map(label_of))
    indices = [
        with_interval("Alone", table, "input", "first_order"),
        with_interval("With its interactions", table, "input", "total"),
    ]
    counts, edges = np.histogram(result.tables["samples"]["output"].round(12), bins=20)
    spread = Series("Runs", (edges[:-1] + edges[1:]) / 2, counts / counts.sum())
    charts = [
        Chart(
            "tornado",
            "One input at a time",
            [Panel(ends, output.label, kind="tornado", reference=result.summary["central"], percent=percent)],
            "Each input at the ends of its range, with the others at their present values (the dashed line).",
        ),
        Chart(
            "sobol",
            "Each input's share of the variation",
            [Panel(indices, "Share of the variation", kind="rows", percent=True)],
            "First-order and total Sobol indices, with 95% intervals. More samples narrow them.",
        ),
        Chart(
            "spread",
            "All inputs at once",
            [Panel([spread], output.label, "Share of runs", kind="columns", percent=True, percent_x=percent)],
        ),
    ]
    headers = {
        "input": "Input",
        "low": "Low",
        "high": "High",
        "output_at_low": "Result at low",
        "output_at_high": "Result at high",
        "first_order": "Share, alone",
        "total": "Share, with interactions",
    }
    grid = grid_of(table, formats=dict.fromkeys(("first_order", "total"), wording.decimal), headers=headers)
    sections = [Section("What matters", charts=charts, grids=[grid], brief=True), assumptions(asked["base"])]
    return Page(f"Which input matters: {_lowered(output.label)}", [*on_assumed_r(asked["base"]), *lead], sections)
