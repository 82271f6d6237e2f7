"""The Compare tab: scenarios kept from Assess, side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from htmltools import Tag, tags
from shiny import Session

from ttikit.analysis.assess.assessment import assess
from ttikit.analysis.assess.comparison.options import side_by_side
from ttikit.analysis.assess.selection import LEAD
from ttikit.core import progress
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import fields_of
from ttikit.core.result import Result
from ttikit.reading import files
from ttikit.report.html import render_answer
from ttikit.report.pages.dispatch import page_for
from ttikit.scenario.schema import Scenario
from ttikit.web import forms, limits, scenario_values, words
from ttikit.web.forms import Form
from ttikit.web.jobs import Job, Tab, Update, UploadGroups, merged, seed_from, show
from ttikit.web.scenario_form import PRESET
from ttikit.web.tabs.assess_tab import AssessTab
from ttikit.web.uploads import Uploads

_INVITATION = (
    f"A comparison takes from two to {limits.OPTIONS} options. Set one up in Assess, name it and press "
    "“Add to Compare”. Then change what differs, and add that too."
)
_CHANGES_IN_A_NAME = 2


def layout() -> Tag:
    controls = [
        tags.h2("Options"),
        tags.p("Differences are from the first.", class_="hint"),
        tags.ol(class_="options"),
        tags.template(
            tags.li(tags.span(), forms.button("edit_option", "Edit"), forms.button("remove_option", "Remove")),
            class_="option",
        ),
        tags.p(forms.link_to("Assess", "Set up another in Assess")),
        forms.folded("Simulation", forms.seed("compare")),
    ]
    actions = [forms.download(f"compare_{what}", what.capitalize()) for what in ("brief", "report", "data")]
    return forms.workspace("compare", controls, actions, ["answer", "details"])


@dataclass
class _Option:
    """It keeps its own uploads, which Assess may since have replaced."""

    scenario: Scenario
    preset: str
    uploads: UploadGroups
    finished: dict[tuple[int, int], Result] = field(default_factory=dict)

    def first_answer(self, seed: int) -> Result:
        return self._assessed({"uncertainty": None}, [LEAD], seed)

    def answer(self, seed: int, draws: int) -> Result:
        if (seed, draws) not in self.finished:
            self.finished = {(seed, draws): self._assessed({"simulation.draws": draws}, None, seed)}
        return self.finished[seed, draws]

    def _assessed(self, changes: dict[str, int | None], models: list[str] | None, seed: int) -> Result:
        try:
            with files.only(merged(self.uploads)):
                return assess(self.scenario.replace(changes), models=models, seed=seed)
        except InputError as error:
            raise InputError(f"'{self.scenario.name}': {error}") from None


def _free_name(scenario: Scenario, others: list[Scenario]) -> str:
    """One that is taken gives way to what was changed."""
    taken = {other.name: other for other in others}
    if scenario.name not in taken:
        return scenario.name
    before, idle = scenario_values.texts(taken[scenario.name]), scenario_values.idle_keys(scenario)
    changes = [
        f"{words.label(key, fields_of(Scenario)[key])}: {words.choice(text):.40}"
        for key, text in scenario_values.texts(scenario).items()
        if text != before[key] and key not in idle
    ]
    stem = "; ".join(changes) if 0 < len(changes) <= _CHANGES_IN_A_NAME else scenario.name
    return next(name for number in count(1) if (name := stem + f" ({number})" * (number > 1)) not in taken)


class CompareTab:
    def __init__(self, session: Session, uploads: Uploads, source: AssessTab) -> None:
        self._source, self._numbers = source, count(1)
        self._options: dict[str, _Option] = {}
        tab = self._tab = Tab("compare", session, uploads, self._work)
        source.tab.on_press("add_option", self._add)
        source.tab.on_press("update_option", self._update)
        tab.on_press("edit_option", self._edit)
        tab.on_press("remove_option", self._remove)
        tab.offer_result("compare", brief=True)

    def _add(self, form: Form) -> None:
        if len(self._options) == limits.OPTIONS:
            raise InputError(f"Compare already has {limits.OPTIONS} options. Remove one there first.")
        self._keep(str(next(self._numbers)), form, "Added")

    def _update(self, form: Form) -> None:
        if form.get("option") not in self._options:
            raise InputError("That option has been removed. Add it again.")
        self._keep(form["option"], form, "Updated")
        self._source.tab.send({"set": {"option": ""}})

    def _keep(self, number: str, form: Form, verb: str) -> None:
        scenario = self._source.scenario(form)
        name = _free_name(scenario, [each.scenario for key, each in self._options.items() if key != number])
        option = _Option(scenario.replace({"name": name}), form.get(PRESET, ""), dict(self._source.tab.groups))
        self._list(self._options | {number: option})
        self._source.tab.send({"notice": f"{verb} “{name}”. Compare has {len(self._options)} of {limits.OPTIONS}."})

    def _edit(self, form: Form) -> None:
        if option := self._options.get(form.get("option", "")):
            self._source.tab.groups = self._source.tab.groups | option.uploads
            self._source.open(option.scenario, {"option": form["option"], PRESET: option.preset})

    def _remove(self, form: Form) -> None:
        self._list({number: option for number, option in self._options.items() if number != form.get("option")})

    def _list(self, options: dict[str, _Option]) -> None:
        self._options = options
        self._tab.send({"options": [[number, option.scenario.name] for number, option in options.items()]})

    def _work(self, form: Form, job: Job) -> Iterator[Update]:
        options, seed = list(self._options.values()), seed_from(form)
        if len(options) < 2:
            yield {"waiting": _INVITATION}
            return
        # Draws can be paired only if there are as many of each.
        draws = max(option.scenario.simulation.draws for option in options)
        results: list[Result] = []
        if any((seed, draws) not in option.finished for option in options):
            first = side_by_side([option.first_answer(seed) for option in options])
            yield {"regions": {"answer": render_answer(page_for(first, brief=True), first)}}
        with progress.task("Options", len(options)) as advance:
            for option in options:
                waiting = f"Showing a first answer. Simulating “{option.scenario.name}”, and drawing its inputs."
                yield {"status": waiting, "progress": len(results) / len(options)}
                job.restart_clock()
                results.append(option.answer(seed, draws))
                advance(1)
        yield from show("compare", side_by_side(results), job)
