"""An assessment's answer, in a few plain sentences and figures."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from ttikit.analysis.assess.clusters import has_few_cases
from ttikit.analysis.assess.outputs import COSTS, OUTPUTS
from ttikit.analysis.assess.selection import LEAD
from ttikit.core import wording
from ttikit.core.result import Result, column_of
from ttikit.models.renewal.presentation import NO_FORECAST, pace
from ttikit.report.layout import KeyFigure
from ttikit.report.pages import cautions
from ttikit.report.pages.programmes import clusters, uncertainty
from ttikit.scenario.pathogens.practice import AMBITIOUS_COVERAGE
from ttikit.scenario.provenance import lacks_r, standing_of_r, starting_r

_DISTANCING = {"none": "no", "S2": "light", "S3": "moderate", "S4": "strict", "S5": "lockdown"}


def models_of(result: Result) -> Any:
    """The table of models, with the one that leads first. A saved result may not say which are complete."""
    table = result.tables["models"]
    if "complete" not in table:
        table = table.assign(complete=True, misses="")
    return table.sort_values("model", key=lambda names: names != LEAD, kind="stable")


def interval_of(result: Result, key: str, show: Callable[[Any], str]) -> str:
    """Its 95% interval from uncertainty in the inputs, if it has one."""
    if "uncertainty" not in result.tables:
        return ""
    # By column, so that the answer need not wait for pandas to load.
    columns = (column_of(result, "uncertainty", name) for name in ("quantity", "lower", "upper"))
    for quantity, *ends in zip(*columns, strict=True):
        if quantity == key:
            lower, upper = (show(end if end is not None and math.isfinite(end) else None) for end in ends)
            return f"{lower} to {upper}" if lower != upper else ""
    return ""


def _range(result: Result, key: str, show: Callable[[float], str]) -> str:
    if interval := interval_of(result, key, show):
        return f"95% interval {interval}"
    low, high = map(show, result.intervals[key])
    table = models_of(result)
    models = table["complete"].sum() or len(table)
    return "" if low == high else f"{low} to {high} " + (f"across {models} models" if models > 1 else "by simulation")


def _verdict(result: Result) -> str:
    value = result.summary
    r, speed, chance = value["r_tti"] or 0, pace(value.get("doubling_days")), value.get("p_r_below_1")
    if lacks_r(result.parameters):
        return "the fit cannot say whether the epidemic is growing or shrinking"
    if chance is not None:
        if (value["r_low"] or 0) < 1 <= (value["r_high"] or 0):
            return f"the epidemic could go either way, with a chance of {wording.percent(chance)} that it shrinks"
        return f"the epidemic would probably {'shrink' if chance > 0.5 else 'grow'}{speed}"
    low, high = result.intervals["r_tti"]
    if low < 1 <= high:
        return "the models disagree on whether the epidemic would shrink"
    if wording.decimal(r) == "1.00":
        return "the epidemic would neither grow nor shrink much"
    return f"the epidemic would shrink{speed}" if r < 1 else f"that is not below 1, so the epidemic would grow{speed}"


def premises(result: Result) -> str:
    population, contacts = result.parameters["population"], result.summary.get("contacts_per_case")
    level, immune = population["distancing"], population.get("immune_share")
    parts = ["the distancing given" if not isinstance(level, str) else f"{_DISTANCING[level]} distancing"]
    parts += [f"{wording.percent(immune)} immune"] if immune else []
    if contacts is not None:
        reached = wording.count(round(contacts * result.parameters["programme"]["tracing_coverage"], 1))
        parts.append(
            f"{wording.count(round(contacts, 1))} contacts outside the household for each traced case, of whom "
            f"{reached} are {'reached' if result.summary['manual_traces_served_share'] == 1 else 'due a call'}"
        )
    exact = " The inputs were taken as exact." * (result.summary.get("p_r_below_1") is None)
    return " ".join(
        [
            f"This assumes {wording.listing(parts)}.{exact}",
            *cautions.on_assumed_range(result.parameters),
            *on_coverage(result),
        ]
    )


def on_coverage(result: Result) -> list[str]:
    ambitious = any(AMBITIOUS_COVERAGE in note for note in result.notes)
    return [f"The share of contacts reached is {AMBITIOUS_COVERAGE}."] * ambitious


def effect_sentences(result: Result) -> Iterator[str]:
    value = result.summary
    tracing, spread = 100 * (value["averted_tracing"] or 0), _range(result, "r_tti", wording.decimal)
    by_tracing = f"{tracing:z.{0 if tracing >= 1.5 else 1}f} percentage points of it by tracing"
    if result.parameters["programme"]["trace_on"] == "never":
        by_tracing = "with no tracing"
    yield f"The programme stops {wording.percent(value['averted'])} of transmission, {by_tracing}."
    assumed = "is assumed here, not measured. It " * (standing_of_r(result.parameters) != "measured")
    yield (
        f"R, the number of people each case infects, {assumed}goes from {wording.decimal(value['r_before'])} to "
        f"{wording.decimal(value['r_tti'])}{f' ({spread})' if spread else ''}: {_verdict(result)}."
    )


def workload_sentences(result: Result) -> Iterator[str]:
    value, inputs = result.summary, result.parameters
    if value["tests"] is None:
        return
    monitored = inputs["programme"]["contact_policy"] == "monitoring" and value.get("under_follow_up")
    needs = [
        f"{wording.count(value['tests'])} tests",
        f"{wording.count(value['manual_traces'])} contacts traced by hand",
    ]
    needs += [f"{wording.count(value['doses'])} doses"] if value.get("doses") else []
    yield (
        f"At {wording.count(inputs['population']['daily_infections'])} infections a day, it needs "
        f"{wording.listing(needs)} each day, and keeps {wording.count(value['quarantine_person_days'])} people in "
        f"isolation or quarantine{f', with {wording.count(monitored)} contacts being monitored' if monitored else ''}."
    )


def outlook_sentences(result: Result) -> Iterator[str]:
    value, inputs = result.summary, result.parameters
    if value.get("infections") is None:
        return

    def prevented(key: str) -> str:
        interval, admissions = interval_of(result, f"infections_{key}", wording.people), value[f"admissions_{key}"]
        return f"{wording.people(value[f'infections_{key}'])} infections{f' ({interval})' if interval else ''}" + (
            f" and {wording.people(admissions)} admissions" if admissions is not None else ""
        )

    weeks = inputs["simulation"]["weeks"]
    yield (
        f"In {wording.plural(weeks, 'week')} there would be {wording.people(value['infections'])} infections. "
        f"Against no programme, the whole programme prevents {prevented('averted')}."
    )
    if inputs["programme"]["trace_on"] != "never":
        yield (
            f"Against isolation alone, tracing prevents {prevented('averted_by_tracing')}. The tracers' own calls, "
            f"on top of household quarantine and any app, prevent {prevented('averted_by_calls')}."
        )
    day = value["overwhelmed_on_day"]
    capacity = "" if day is None else f" Demand passes capacity {f'on day {day:g}' if day else 'from the start'}."
    staff = f"At the peak it needs {wording.count(value['peak_tracers'])} tracers." if value["peak_tracers"] else ""
    yield f"{staff}{capacity} {NO_FORECAST}".strip()


def on_fit(result: Result) -> list[str]:
    led = LEAD in column_of(result, "models", "model")
    return list(cautions.on_fit(result.parameters, result.summary["r_tti"] if led else None))


def lead(result: Result) -> list[str]:
    if clusters.lead_the_answer(result):
        return [
            *on_fit(result),
            *clusters.sentences(result),
            *effect_sentences(result),
            *clusters.caveat(result),
            premises(result),
        ]
    return [
        *_opening(result),
        *clusters.risk_sentences(result),
        *uncertainty.which_matters(result)[:1],
        premises(result),
    ]


def _opening(result: Result) -> list[str]:
    return [*on_fit(result), *effect_sentences(result), *workload_sentences(result), *outlook_sentences(result)]


def early_lead(result: Result) -> list[str]:
    """From the lead model's result alone: the first lines of the page, as far as no cross-check can change them."""
    if has_few_cases(result.parameters["population"], result.summary.get("generation_interval")):
        return []  # The simulation will give the answer.
    if not interval_of(result, "r_tti", wording.decimal):
        # R will be given with its range across the models.
        return [*cautions.on_scope(result), *on_fit(result), next(effect_sentences(result))]
    return [*cautions.on_scope(result), *_opening(result)]


def key_figures(result: Result) -> list[KeyFigure]:
    value, interval = result.summary, interval_of(result, "r_tti", wording.decimal)
    before = f"from {starting_r(result.parameters, value['r_before'])}" + (
        f"; 95% interval {interval}" if interval else ""
    )
    figures = [
        KeyFigure(OUTPUTS["r_tti"].label, wording.decimal(value["r_tti"]), before),
        KeyFigure(
            OUTPUTS["averted"].label, wording.percent(value["averted"]), _range(result, "averted", wording.percent)
        ),
    ]
    if value["p_large_outbreak"] is not None:
        cases = wording.plural(result.parameters["simulation"]["initial_cases"], "case")
        figures.append(
            KeyFigure(
                OUTPUTS["p_large_outbreak"].label, wording.percent(value[clusters.risk_key(value)]), f"from {cases}"
            )
        )
    if clusters.lead_the_answer(result):
        return figures + clusters.key_figures(result)
    for key in (
        "tests",
        "manual_traces",
        "quarantine_person_days",
        *(COSTS if "cost_per_day" in value or value.get("peak_tracers") else ()),
    ):
        if value.get(key) is not None:
            interval = interval_of(result, key, wording.count)
            figures.append(
                KeyFigure(OUTPUTS[key].label, wording.count(value[key]), interval and f"95% interval {interval}")
            )
    return figures
