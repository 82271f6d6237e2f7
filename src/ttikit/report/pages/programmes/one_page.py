"""The brief: one printed page for the person who decides. Every part has a limit, so that it always fits."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ttikit.analysis.assess.local_sensitivity import most_influential
from ttikit.analysis.assess.outputs import OUTPUTS
from ttikit.core import wording
from ttikit.core.charts import Chart
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import plain, value_at
from ttikit.core.result import Result
from ttikit.models.renewal.presentation import outlook_charts
from ttikit.report.layout import Grid, KeyFigure
from ttikit.report.pages import cautions
from ttikit.report.pages.programmes import answer, clusters, comparison, findings, uncertainty
from ttikit.report.pages.programmes.assessment import models_chart
from ttikit.report.pages.programmes.options import Options
from ttikit.scenario.labels import label_of, pathogen_name, value_in_words
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.provenance import lacks_r
from ttikit.scenario.schema import Scenario

MAX_OPTIONS = 6
_LONGEST_NAME, _LONGEST_WARNING, _MOST_WARNINGS = 36, 230, 2
# In characters.
_ROOM = 1600
_WORKLOAD = ("tests", "manual_traces", "quarantine_person_days", "tracers_needed", "doses", "cost_per_day")


@dataclass(frozen=True)
class Brief:
    title: str
    question: str
    answer: Sequence[str]
    how_sure: Sequence[str]
    chart: Chart
    takes: Sequence[KeyFigure] | Grid
    assumptions: Sequence[str]
    warnings: Sequence[str]

    @property
    def is_crowded(self) -> bool:
        """Whether it needs smaller type to fit."""
        rows = len(self.takes.rows) if isinstance(self.takes, Grid) else 0
        return sum(map(len, [*self.answer, *self.how_sure, *self.warnings])) + 120 * rows > _ROOM


def check_size(options: int) -> None:
    if options > MAX_OPTIONS:
        raise InputError(f"a one-page brief holds up to {MAX_OPTIONS} options, not {options}. Use the report.")


def brief_for(result: Result) -> Brief:
    if result.model not in ("assess", "compare"):
        raise InputError(f"only an assessment or a comparison has a brief, and this is a '{result.model}' result.")
    return _of_assessment(result) if result.model == "assess" else _of_comparison(result)


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def _setting(inputs: Mapping[str, Any]) -> str:
    size = inputs["population"].get("size")
    given, preset = inputs["pathogen"], plain(Pathogen(preset=inputs["pathogen"]["preset"]))
    # A pathogen with its own timing only borrows from the preset.
    own = given["incubation"] != preset["incubation"] and given["preset"] == Pathogen().preset
    return ("the pathogen described" if own else pathogen_name(given["preset"])) + (
        f", among {wording.count(size)} people" if size else ""
    )


def _of_assessment(result: Result) -> Brief:
    inputs, value, few = result.parameters, result.summary, clusters.lead_the_answer(result)
    said = [*cautions.on_scope(result), *answer.on_fit(result)]
    said += [*(list(clusters.sentences(result))[:2] if few else ()), *answer.effect_sentences(result)]
    said += [] if few else list(answer.outlook_sentences(result))[:2]
    sure = uncertainty.which_matters(result)[:1]
    if value.get("p_r_below_1") is None:
        sure = ["The inputs were taken as exact, so the real uncertainty is wider than any range here."]
    elif not lacks_r(inputs):
        # A few hundred draws cannot show that anything is certain.
        chance = value["p_r_below_1"] or 0
        odds = "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else wording.percent(chance)
        sure.insert(0, f"Given uncertainty in the inputs, the chance that R is below 1 is {odds}.")
    sure += [*(clusters.caveat(result) if few else ()), *cautions.on_assumed_range(inputs), *answer.on_coverage(result)]
    models = answer.models_of(result)
    if len(checks := models[models["complete"]]["r_tti"]) > 1:
        span = " to ".join(dict.fromkeys(map(wording.decimal, (checks.min(), checks.max()))))
        sure.append(f"The {len(checks)} models that see this programme give an R of {span}.")
    charts = [] if few else outlook_charts(result)[:1]
    takes = clusters.key_figures(result, takes_only=True) if few else _workload(result)
    return Brief(
        _cut(inputs["name"], 70),
        f"How much does this programme stop, and what does it take to run? For {_setting(inputs)}.",
        said,
        sure,
        charts[0] if charts else models_chart(result, answer_only=True),
        takes,
        _assumptions(result, inputs, ("share_of_r", "share_of_tracing")),
        _warnings(result),
    )


def _workload(result: Result) -> list[KeyFigure]:
    figures = []
    for key in (*_WORKLOAD, "peak_tracers"):
        if result.summary.get(key):
            interval = answer.interval_of(result, key, wording.count)
            figures.append(KeyFigure(OUTPUTS[key].label, wording.count(result.summary[key]), interval))
    if (day := result.summary.get("overwhelmed_on_day")) is not None:
        figures.append(KeyFigure("Demand passes capacity", f"day {day:g}" if day else "at once"))
    return figures


def _of_comparison(result: Result) -> Brief:
    check_size(len(result.parameters["scenarios"]))
    options = Options(result, _LONGEST_NAME, for_brief=True)
    sure = [*findings.how_sure(options), *cautions.on_assumed_range(*options.inputs), *answer.on_coverage(result)]
    said = [*cautions.on_scope(result), *(sentence for sentence in findings.lead(options) if sentence not in sure)]
    question = "Which option stops most" if options.all_alike else "How much does each programme stop"
    same = len({_setting(inputs) for inputs in options.inputs}) == 1
    chart = comparison.trade_off_chart(options)
    return Brief(
        f"{len(options.names)} {'options compared' if options.all_alike else 'scenarios side by side'}",
        f"{question}, and what does each take?" + f" For {_setting(options.inputs[0])}." * same,
        [textwrap.shorten(sentence, 330, placeholder="…") for sentence in said],
        [textwrap.shorten(sentence, 330, placeholder="…") for sentence in sure],
        chart,
        comparison.overview(options),
        _assumptions(result, options.inputs[0], ("share_of_difference",)),
        _warnings(result),
    )


def _assumptions(result: Result, inputs: Mapping[str, Any], shares: Sequence[str]) -> list[str]:
    scenario = Scenario(**inputs)
    rows = sorted(uncertainty.ranked(result), key=lambda row: -max(row[share] for share in shares))
    ranges = {row["key"]: f" (it could be {uncertainty.between(row)})" for row in rows[:3]}
    try:
        keys = list(dict.fromkeys([*ranges, *(most_influential(scenario) if len(ranges) < 3 else ())]))[:3]
    except InputError:  # A saved result's survey may be gone.
        keys = list(ranges)
    return [
        f"{label_of(key)}: {value_in_words(key, float(value_at(scenario, key)))}{ranges.get(key, '')}." for key in keys
    ]


def _warnings(result: Result) -> list[str]:
    shown = [_cut(warning, _LONGEST_WARNING) for warning in result.warnings[:_MOST_WARNINGS]]
    if hidden := len(result.warnings) - len(shown):
        shown[-1] += f" The full report has {hidden} more."
    return shown
