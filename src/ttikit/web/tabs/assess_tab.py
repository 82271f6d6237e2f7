"""The Assess tab: one scenario through every model."""

from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from htmltools import Tag, tags
from shiny import Session

from ttikit.analysis.assess.assessment import assess
from ttikit.analysis.assess.selection import chosen_models, quick_models
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import plain
from ttikit.core.result import Result
from ttikit.report.html import render_answer, render_sections
from ttikit.report.layout import Section
from ttikit.report.pages.dispatch import page_for
from ttikit.report.pages.programmes import assessment, uncertainty
from ttikit.scenario.file_text import scenario_text
from ttikit.scenario.schema import Scenario
from ttikit.scenario.uncertainty import DRAWS
from ttikit.web import forms, scenario_form, scenario_values
from ttikit.web.forms import Form
from ttikit.web.jobs import Job, Tab, Update, seed_from
from ttikit.web.uploads import Uploads

# Simulations wait this long, in case the visitor is still moving a lever.
_SETTLING_SECONDS = 0.4
_SETS_OF_DRAWS = 4
_REGIONS = ("answer", "models", "outlook", "doubts", "advice", "leaks", "outbreaks")


def layout() -> Tag:
    starting = scenario_values.starting_forms()
    actions = [
        tags.div(
            forms.control("assess", "name", "Name", value=starting[Scenario().pathogen.preset]["name"]),
            tags.input(type="hidden", name="option"),
            tags.span(forms.button("update_option", "Update option", primary=True), data_needs="option"),
            forms.button("add_option", "Add to Compare", primary=True),
            class_="naming",
        ),
        *(forms.download(f"assess_{what}", what.capitalize()) for what in ("brief", "report", "scenario", "data")),
    ]
    return forms.workspace("assess", scenario_form.controls(starting), actions, _REGIONS)


def _as_toml(scenario: Scenario) -> str:
    return scenario_text(scenario, Path("scenario.toml"))


class AssessTab:
    def __init__(self, session: Session, uploads: Uploads) -> None:
        # Joint draws are too many to travel with each keystroke, so the form only names them.
        self._draws: dict[str, Any] = {}
        self._numbers = count(1)
        tab = self.tab = Tab("assess", session, uploads, self._work, first=True)
        tab.on_upload("scenario_file", lambda names: {"fill": self._form_for(Scenario.load(names[0]))})
        tab.on_upload("survey_files", lambda names: {"fill": {"population.contacts": names[0].split("/")[0]}}, "survey")
        tab.on_upload("other_files", lambda _: {"fill": {}})
        tab.offer("assess_scenario", "scenario.toml", self._typed, _as_toml)
        tab.offer_result("assess", brief=True)

    def _typed(self) -> Scenario:
        job = self.tab.job
        if job.scenario is None:
            raise job.problem or InputError("There is no scenario to download yet.")
        return job.scenario

    def scenario(self, form: Form) -> Scenario:
        return scenario_values.in_force(scenario_values.scenario_from(form, self._draws))

    def open(self, scenario: Scenario, more: Mapping[str, str]) -> None:
        """Fill the form with a scenario and `more`, and show it."""
        self.tab.send({"fill": {**self._form_for(scenario), **more}, "open": True})

    def _form_for(self, scenario: Scenario) -> dict[str, str]:
        form = scenario_values.form_for(scenario)
        if scenario.uncertainty.columns:
            form["draws"] = str(next(self._numbers))
            kept = dict(list(self._draws.items())[1 - _SETS_OF_DRAWS :])
            self._draws = kept | {form["draws"]: plain(scenario.uncertainty)[DRAWS]}
        return form

    def _work(self, form: Form, job: Job) -> Iterator[Update]:
        """The exact models answer at once; the simulations then join them."""
        job.scenario = scenario_values.scenario_from(form, self._draws)
        scenario, seed = scenario_values.in_force(job.scenario), seed_from(form)
        yield {"placeholders": scenario_values.texts(scenario), "hidden": scenario_values.hidden_fields(scenario)}
        fast = assess(scenario.replace({"uncertainty": None}), models=quick_models(chosen_models(None)), seed=seed)
        waiting = "Showing a first answer. The simulations and draws of the inputs are running."
        yield {"status": waiting, "regions": {"outbreaks": "", "doubts": ""}}
        yield from _overview(fast)
        job.check(_SETTLING_SECONDS)
        advice = [assessment.improvements_section(fast), *assessment.costs_section(fast)]
        yield {"regions": {"advice": render_sections(advice)}}
        yield {"regions": {"leaks": _shared_charts("Where transmission leaks", fast, simulated=False)}}
        full = job.results["assess"] = assess(scenario, seed=seed)
        yield from _overview(full)
        yield {"regions": {"doubts": render_sections(uncertainty.section(full))}}
        yield {"regions": {"outbreaks": _shared_charts("Simulated outbreaks", full, simulated=True)}}


def _overview(result: Result) -> Iterator[Update]:
    page, costs = page_for(result, brief=True), assessment.costs_section(result)
    yield {"regions": {"answer": render_answer(page, result)}}
    models = [part for part in page.sections if part.title not in [each.title for each in costs]]
    yield {"regions": {"models": render_sections(models)}}
    yield {"regions": {"outlook": render_sections(assessment.outlook_section(result))}}


def _shared_charts(title: str, result: Result, simulated: bool) -> str:
    return render_sections([Section(title, charts=assessment.shared_charts(result, simulated))])
