"""The page for a comparison."""

from typing import Any

from ttikit.analysis.assess.comparison.paired_draws import LEAST_CLEAR
from ttikit.analysis.assess.outputs import OUTPUTS
from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result
from ttikit.models.interface import Output
from ttikit.models.renewal.presentation import OUTLOOK
from ttikit.report.layout import Grid, Page, Section, assumptions, flattened, model_name, show
from ttikit.report.pages.cautions import on_assumed_range
from ttikit.report.pages.programmes import clusters
from ttikit.report.pages.programmes.answer import on_coverage
from ttikit.report.pages.programmes.findings import lead
from ttikit.report.pages.programmes.options import Options
from ttikit.scenario.labels import label_of

_DAILY_BURDENS = {
    "quarantine_person_days": "Days lost to isolation or quarantine, each day",
    "tests": "Tests a day",
    "cost_per_day": "Cost a day",
}
_DAILY = ("tests", "manual_traces", "tracers_needed", "quarantine_person_days", "doses", "cost_per_day")
_AHEAD = ("infections", "admissions", "peak_tracers", "overwhelmed_on_day")


def _signed(value: float | None, output: Output) -> str:
    if value is None:
        return wording.MISSING
    size = f"{abs(100 * value):.1f} points" if output.kind == "share" else show(abs(value), output)
    return size if not size.strip("0. points") else ("−" if value < 0 else "+") + size


def overview(options: Options) -> Grid:
    """A row for each option."""
    columns: dict[str, list[str]] = {}

    def add(label: str, key: str, say: Any = wording.count) -> None:
        if options.has(key):
            columns[label] = [say(row.get(key)) for row in options.rows]

    if options.few_cases:
        add("Large outbreak", options.risk_key, wording.percent)
        if options.large_at is None:
            add("Cases that make it large", "large_outbreak_cases")
        for key in ("final_size", "admissions", "quarantine_days", "isolation_days", "doses", "peak_tracers"):
            if options.has(f"cluster_{key}_upper"):
                spreads = [options.spread(name, f"cluster_{key}") for name in options.names]
                columns[clusters.short_label(f"cluster_{key}")] = [
                    median if median == ends else f"{median} ({ends})" for median, ends in spreads
                ]
    add("R", "r_tti", wording.decimal)
    if options.has("r_high") and not options.few_cases:
        ends = [[wording.decimal(row[end]) for end in ("r_low", "r_high")] for row in options.rows]
        if any(low != high for low, high in ends):
            columns["95% interval"] = [wording.MISSING if low == high else f"{low} to {high}" for low, high in ends]
    if not options.few_cases:
        if any((row.get("p_r_below_1") or 0) >= 0.05 for row in options.rows):
            add("Chance that R is below 1", "p_r_below_1", wording.percent)
        if options.all_alike:
            add("Chance of the lowest R", "p_lowest_r", wording.percent)
        add("In isolation or quarantine", "quarantine_person_days")
        for key in ("tests", "doses", "cost_per_day", "infections", "admissions"):
            add(OUTPUTS[key].label.replace(" of prophylaxis", "").replace(" over the period", ""), key)
    names = [options.marked(name) for name in options.names]
    infections = {inputs["population"]["daily_infections"] for inputs in options.inputs}
    caption = f"At {wording.count(infections.pop())} infections a day" if len(infections) == 1 else ""
    if options.few_cases:
        caption = "The median outbreak, with the range of nine in ten"
        if options.has("cluster_quarantine_days") and all(
            inputs["population"].get("closed_setting") for inputs in options.inputs
        ):
            days_lost = [row["cluster_quarantine_days"] + row["cluster_isolation_days"] for row in options.rows]
            columns["School or working days lost"] = [wording.people(days * clusters.WEEKDAYS) for days in days_lost]
    if options.for_brief and options.dominated:
        caption = ". ".join(filter(None, [caption, "* Another option does as well or better on everything"]))
    rows = [list(cells) for cells in zip(names, *columns.values(), strict=True)]
    return Grid(["Option", *columns], rows, [False, *[True] * len(columns)], caption)


def trade_off_chart(options: Options) -> Chart:
    outcome, label, burdens = "r_tti", "R with the programme", _DAILY_BURDENS
    if options.few_cases:
        outcome, label = options.risk_key, "Chance of a large outbreak"
        if options.large_at is None:
            outcome, label = "cluster_final_size", "A typical outbreak's size"
        burdens = {
            f"cluster_{key}": clusters.short_label(f"cluster_{key}")
            for key in ("quarantine_days", "doses", "peak_tracers")
        }
    elif options.r_is_alike and all(row.get("infections") for row in options.rows):
        # An axis of R would blow up differences that do not matter.
        outcome, label = "infections", "Infections in the weeks ahead"
    style: dict[str, Any] = {
        "percent": outcome == options.risk_key,
        "from_zero": options.few_cases or options.r_is_alike,
    }
    panels = [
        Panel(
            [
                Series(
                    options.marked(name),
                    [row[key]],
                    [row[outcome]],
                    style="hollow" if name in options.dominated else "points",
                )
                for name, row in zip(options.names, options.rows, strict=True)
                if row.get(key) is not None
            ],
            what,
            label,
            x_from_zero=True,
            **style,
        )
        for key, what in burdens.items()
        if options.has(key)
    ]
    if not panels:
        bars = Series("", options.names, [row[outcome] for row in options.rows])
        return Chart("trade-off", "Each option's effect", [Panel([bars], label, kind="rows", percent=style["percent"])])
    caption = "Lower and further left is better." if options.all_alike else "These describe different epidemics."
    caption += " A hollow mark means that another option does as well or better on everything." * bool(
        options.dominated
    )
    return Chart("trade-off", "What each option stops, against what it takes", panels, caption, len(panels), True)


def _first_release_charts(options: Options) -> list[Chart]:
    """A comparison that was saved before any model led keeps the figures that it had."""
    table, models = options.result.tables["scenarios"], options.result.tables["models"]
    if "complete" in models:
        return []
    by_model = [
        Series(name, rows["model"].map(model_name), rows["r_tti"])
        for name, rows in models.groupby("scenario", sort=False)
    ]
    r = Panel(by_model, "", "R with the programme", kind="columns", reference=1)
    resources = [
        Panel([Series("", table["scenario"], table[key])], title=OUTPUTS[key].label, kind="rows")
        for key in ("tests", "manual_traces", "quarantine_person_days", "cost_per_day")
        if options.has(key)
    ]
    return [
        Chart("r", "R under each programme, by model", [r], "The epidemic shrinks below the dashed line."),
        *[Chart("resources", "What each programme takes", resources, columns=2)] * bool(resources),
    ]


def _pairs_grid(options: Options) -> list[Grid]:
    r = OUTPUTS["r_tti"]
    rows = [
        [
            pair["scenario"],
            pair["against"],
            _signed(pair["r_difference"], r),
            f"{_signed(pair['uncertainty_lower'], r)} to {_signed(pair['uncertainty_upper'], r)}",
            "yes" if pair["clear"] else "no",
        ]
        for pair in options.pairs
    ]
    caption = f"Differences in R, draw by draw. A clear one is over {LEAST_CLEAR:g}, and its interval leaves out 0"
    headers = ["Option", "Against", "Difference", "95% interval", "Clear"]
    return [Grid(headers, rows, [False, False, True, True, False], caption)] * bool(rows)


def _differences_grid(options: Options) -> Grid:
    rows, ahead = [], () if options.few_cases else _AHEAD
    for row in options.table("differences"):
        if row["output"] in ("r_tti", "averted", options.risk_key, *_DAILY, *ahead) and row["difference"]:
            output, from_inputs = OUTPUTS[row["output"]], row.get("uncertainty_lower") is not None
            ends = [row[f"{'uncertainty' if from_inputs else 'difference'}_{end}"] for end in ("lower", "upper")]
            source = "inputs" if from_inputs else "simulation" if row["output"] == options.risk_key else "models"
            spread = "" if ends[0] == ends[1] else f"{' to '.join(_signed(end, output) for end in ends)} ({source})"
            rows.append([row["scenario"], output.label, _signed(row["difference"], output), spread])
    headers = ["Option", "Output", "Difference", "Range, and its source"]
    return Grid(headers, rows, [False, False, True, True], f"Differences from {options.names[0]}")


def differing_inputs(options: Options) -> list[Grid]:
    inputs = [flattened(scenario) for scenario in options.inputs]
    keys = [key for key in dict.fromkeys(key for each in inputs for key in each) if key != "name"]
    rows = [
        [label_of(key), *cells] for key in keys if len(set(cells := [each.get(key, "none") for each in inputs])) > 1
    ]
    return [Grid(["Input", *options.names], rows, [False] * (len(options.names) + 1))] * bool(rows)


def comparison_page(result: Result) -> Page:
    options = Options(result)
    everything = [
        [output.label, *(show(row.get(key), output) for row in options.rows)]
        for key, output in OUTPUTS.items()
        if options.has(key) and not (options.few_cases and key in OUTLOOK)
    ]
    charts = [trade_off_chart(options), *_first_release_charts(options)]
    sections = [
        Section("Side by side", [], charts, [overview(options), *_pairs_grid(options)], brief=True),
        Section("How the options differ", grids=differing_inputs(options)),
        Section(
            "Every figure",
            grids=[
                _differences_grid(options),
                Grid(["Output", *options.names], everything, [False, *[True] * len(options.names)]),
            ],
        ),
        assumptions(options.inputs[0], f"Assumptions of {options.names[0]}"),
    ]
    title = "Options compared" if options.all_alike else "Scenarios side by side"
    return Page(title, [*lead(options), *on_assumed_range(*options.inputs), *on_coverage(result)], sections)
