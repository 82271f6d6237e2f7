"""The page for `assess`: the answer in plain words, then charts, assumptions and limits."""

from functools import partial
from typing import Any

from ttikit.analysis.assess.outputs import COSTS
from ttikit.analysis.assess.selection import LEAD, forward_of, quick_models
from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result
from ttikit.models import registry
from ttikit.models.renewal.presentation import outlook_charts
from ttikit.report.layout import Grid, Page, Section, grid_of, model_name
from ttikit.report.pages.programmes import clusters, uncertainty
from ttikit.report.pages.programmes.answer import key_figures, lead, models_of
from ttikit.scenario.labels import label_of

_LIMITS = (
    "These are model estimates, and only as good as the assumptions above. Adherence is rarely measured well.",
    "The renewal and outbreak models are ttikit's own, and are not peer reviewed.",
    "Agreement between models is not proof: they share their inputs. The range across them leaves out uncertainty "
    "in those inputs.",
    "R describes growth now. Imported cases, waning immunity and changes in behaviour are not modelled.",
)
_NOT_THE_CLUSTER = (
    "These are not the cluster's figures. They show a steady epidemic that starts from the scenario's infections a "
    "day, with no part for chance, so go by the cluster's."
)
_PERCENT = partial(wording.percent, decimals=1)


def assessment_page(result: Result, brief: bool = False) -> Page:
    few = clusters.lead_the_answer(result)
    sections = [
        *(clusters.section(result) if few else ()),
        Section("What the programme stops", charts=[models_chart(result)], grids=models_grids(result), brief=True),
        *([] if brief else [*outlook_section(result), *uncertainty.section(result)]),
        *([] if brief else [improvements_section(result)]),
        *costs_section(result),
        *([] if brief or few else clusters.section(result)),
        *([] if brief else _background(result)),
    ]
    return Page(result.parameters["name"], lead(result), sections, key_figures(result))


def outlook_section(result: Result) -> list[Section]:
    caution = [_NOT_THE_CLUSTER] * clusters.lead_the_answer(result)
    charts = outlook_charts(result)
    return [Section("The weeks ahead", caution, charts)] * bool(charts)


def shared_charts(result: Result, simulated: bool) -> list[Chart]:
    """The first model to offer a chart draws it. One that misses part of the programme would draw another programme."""
    table = models_of(result)
    charts: dict[str, Chart] = {}
    for name in table["model"][table["complete"] | table["model"].eq("outbreak") | ~table["complete"].any()]:
        for chart in forward_of(name).shared_charts(result) if forward_of(name).simulates == simulated else ():
            charts.setdefault(chart.name, chart)
    return list(charts.values())


def _background(result: Result) -> list[Section]:
    names = list(models_of(result)["model"])
    shared = [*shared_charts(result, simulated=False), *shared_charts(result, simulated=True)]
    assumptions = {"meaning": "Assumption", "key": "Key", "value": "Value", "source": "Source"}
    left_out = {"key": "Input", "how": "Treatment", "model": "Models", "reason": "Why"}
    omitted = result.tables["left_out"]
    omitted = omitted.assign(key=omitted["key"].map(label_of), model=omitted["model"].map(model_name))
    by_reason = omitted.groupby(["key", "how", "reason"])["model"].agg(", ".join).reset_index()
    several = len(names) > 1
    return [
        Section("Behind the answer", charts=[*shared, _timing_chart(result)]),
        Section(
            "Why the models differ on tracing" if several else "How tracing is modelled",
            ["Given a perfect test, the models agree on isolation. Each counts tracing in its own way."] * several,
            bullets=[forward_of(name).tracing for name in names],
        ),
        Section(
            "Assumptions",
            ["Times are in days, and shares run from 0 to 1. Defaults are illustrative, not measured."],
            grids=[grid_of(result.tables["assumptions"], headers=assumptions)],
        ),
        Section("What each model left out", grids=[grid_of(by_reason, headers=left_out)] * (not by_reason.empty)),
        Section("Limits", bullets=_LIMITS),
        Section("Models", bullets=[f"{model_name(name)}: {registry.get(name).source}" for name in names]),
    ]


def models_grids(result: Result) -> list[Grid]:
    headers = {
        "model": "Model",
        "r_isolation": "R, isolation alone",
        "r_tti": "R, whole programme",
        "averted_isolation": "Stopped by isolation",
        "averted_tracing": "Added by tracing",
        "averted": "Stopped in all",
    }
    formats: dict[str, Any] = {key: wording.decimal if key.startswith("r_") else _PERCENT for key in headers}
    table, formats = models_of(result), formats | {"model": model_name, "misses": _in_words}
    complete, others = table[table["complete"]], table[~table["complete"]]
    answered = LEAD in set(table["model"])
    grids = []
    if len(complete):
        caption = "The answer, and the models that check it" if answered and len(complete) > 1 else ""
        grids.append(grid_of(complete, caption, formats, headers, frozenset([0] * answered)))
    if len(others):
        brief = {key: headers[key] for key in ("model", "r_isolation", "r_tti")} | {"misses": "What it misses"}
        grids.append(grid_of(others, "Models that miss part of this programme", formats, brief))
    return grids


def _in_words(keys: str) -> str:
    return "; ".join(label_of(key, start=False) for key in keys.split(", "))


def improvements_section(result: Result) -> Section:
    table = result.tables["improvements"]
    if table.empty:
        return Section("What to improve first", ["No single step would lower R."])
    ran = list(result.tables["models"]["model"])
    by = "" if LEAD in ran else f" Averaged over {wording.listing(list(map(model_name, quick_models(ran))))}."
    series = Series("Fall in R", table["lever"] + " (" + table["step"] + ")", -table["r_change"])
    chart = Chart(
        "improvements",
        "The fall in R from one step in each lever",
        [Panel([series], "Fall in R", kind="rows")],
        f"The steps may not be equally easy. Those that would not lower R are left out.{by}",
    )
    return Section("What to improve first", charts=[chart])


def costs_section(result: Result) -> list[Section]:
    values = [
        [output.label, wording.count(result.summary[key])]
        for key, output in COSTS.items()
        if result.summary.get("cost_per_day") is not None
    ]
    grids = [Grid(["Output", "Value"], values, [False, True])]
    if "costs" in result.tables:
        headers = {"item": "Item", "per_day": "Each day", "price": "Price", "cost_per_day": "Cost a day"}
        grids.append(
            grid_of(
                result.tables["costs"],
                formats=dict.fromkeys(("per_day", "cost_per_day"), wording.count),
                headers=headers,
            )
        )
    return [Section("What it costs", grids=grids, brief=True)] * bool(values)


def models_chart(result: Result, answer_only: bool = False) -> Chart:
    table = models_of(result)
    table = table[table["complete"] | ~table["complete"].any()].head(1 if answer_only else None)
    parts = {
        "Remaining": table["r_tti"],
        "Added by tracing": (table["r_isolation"] - table["r_tti"]).clip(lower=0),
        "Stopped by isolation": table["r_before"] - table["r_isolation"],
    }
    series = [
        Series(label, table["model"].map(model_name), part, colour=c)
        for (label, part), c in zip(parts.items(), (1, 5, 0), strict=True)
    ]
    return Chart(
        "models",
        "Infections per case, and what stops them",
        [Panel(series, "Infections per case (R)", kind="stacked-rows", reference=1)],
        "Each bar is R before the programme, with distancing. The epidemic shrinks if what remains ends before the "
        "dashed line. Tracing here includes quarantining the household.",
    )


def _timing_chart(result: Result) -> Chart:
    table = result.tables["timing"]
    series = Series("", table["days_from_onset"], table["transmission_to_come"])
    panels = [Panel([series], "Days from symptom onset", "Transmission still to come", percent=True)]
    caption = "Transmission still to come is the most that isolating a case on each day could stop."
    if "transmission_a_day" in table:
        profile = Series("", table["days_from_onset"], table["transmission_a_day"])
        panels.insert(0, Panel([profile], "Days from symptom onset", "Transmission each day", percent=True))
        caption = f"The profile of transmission that the models use, with no programme. {caption}"
    return Chart("timing", "Why speed matters", panels, caption, len(panels))
