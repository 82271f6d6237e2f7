"""The form for a scenario: a short path in four steps, with every other key folded beneath its step."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from htmltools import Tag, TagChild, tags

from ttikit.core.parameters.base import fields_of
from ttikit.scenario.pathogens.practice import PRACTICE
from ttikit.scenario.schema import Scenario
from ttikit.scenario.uncertainty import variable_fields
from ttikit.web import forms, words

PRESET, DISTANCING, CUSTOM_DISTANCING = "pathogen.preset", "population.distancing", "custom_distancing"
_SHORT = 10
_PERCENT, _DAYS = (100, 1), (7, 0.5)
_SENSITIVITY = "A percentage, or pcr or lateral-flow for a test that varies by day."


class _Asked(NamedTuple):
    hint: str = ""
    slider: tuple[float, float] | None = None


_PATH = {
    "Pathogen": {PRESET: _Asked("It resets the form to its usual practice.")},
    "Place": {
        "population.size": _Asked("Give it to see the weeks ahead."),
        "population.immune_share": _Asked(),
        "population.daily_infections": _Asked("Confirmed or not."),
        "simulation.initial_cases": _Asked(),
        "population.closed_setting": _Asked(),
        DISTANCING: _Asked(),
    },
    "What happens to cases": {
        "programme.test_uptake": _Asked("", _PERCENT),
        "programme.isolation_adherence": _Asked("", _PERCENT),
        "programme.onset_to_isolation": _Asked("", _DAYS),
        "programme.test_to_result": _Asked("", _DAYS),
    },
    "What happens to contacts": {
        "programme.trace_on": _Asked(),
        "programme.tracing_coverage": _Asked("Outside the household.", _PERCENT),
        "programme.tracing_delay": _Asked("", _DAYS),
        "programme.contacts_per_case": _Asked("Outside the household. In a school, it may be everyone."),
        "programme.tracers": _Asked("None means no limit."),
        "programme.contact_policy": _Asked(),
        "programme.quarantine_days": _Asked("From exposure. 0 for none."),
        "programme.release_day": _Asked("From exposure. They leave when a negative result comes."),
        "programme.daily_testing_days": _Asked(),
        "programme.contact_test_sensitivity": _Asked(f"{_SENSITIVITY} None means the same as cases' tests."),
        "programme.contact_test_to_result": _Asked("None means the same as cases' tests."),
        "programme.quarantine_adherence": _Asked("", _PERCENT),
        "programme.prophylaxis.coverage": _Asked("A vaccine or a drug.", _PERCENT),
        "programme.prophylaxis.window_days": _Asked("From exposure."),
        "programme.prophylaxis.efficacy": _Asked(),
    },
}
ON_PATH = {key: asked for step in _PATH.values() for key, asked in step.items()}
_OF_CASES = (
    *("untested_isolation", "onset_to_test", "test_s", "test_capacity", "negative_ends_isolation", "isolation_days"),
    *("household_isolation_effect", "screening.", "daily_dropout", "start_day", "max_wait_days"),
)
# The title of each fold, and how its keys begin. A key goes in the first that takes it.
_FOLDS = {
    "More about the pathogen": ("pathogen.",),
    "More about the place": ("population.",),
    "More about cases": tuple(f"programme.{start}" for start in _OF_CASES),
    "More about contacts": ("programme.",),
    "Costs and tracers' time": ("costs.",),
    "Simulation": ("simulation.",),
}
_HINTS = {
    "population.contacts": "The built-in one, from the UK, or your upload's name.",
    "programme.test_sensitivity": _SENSITIVITY,
    "programme.screening.sensitivity": _SENSITIVITY,
    "simulation.draws": "More give steadier intervals, and take longer.",
}
_BLANK = "A blank keeps the value shown in grey."


def _asked(key: str, value: str) -> Tag:
    field, asked = fields_of(Scenario)[key], ON_PATH[key]
    if key == PRESET:
        options = {**words.PATHOGENS, "": "Another: give its values below"}
    else:
        options = words.DISTANCING if key == DISTANCING else forms.choices(field)
    control = forms.control("assess", key, words.label(key, field), asked.hint, value, options or None, asked.slider)
    return control if asked.slider or any(len(text) > _SHORT for text in options.values()) else forms.in_line(control)


def _folds() -> dict[str, list[TagChild]]:
    folds: dict[str, list[TagChild]] = {title: [tags.p(_BLANK, class_="hint")] for title in _FOLDS}
    for key, field in fields_of(Scenario).items():
        title = next((title for title, starts in _FOLDS.items() if key.startswith(starts)), None)
        if title and key not in ON_PATH:
            folds[title].append(forms.generated("assess", key, field, _HINTS.get(key)))
    return folds


def _uncertainty(values: dict[str, str]) -> Tag:
    def margins(keys: Iterable[str]) -> list[Tag]:
        named = ((f"uncertainty.{key}", words.label(key, variable_fields(Scenario)[key])) for key in keys)
        return [forms.in_line(forms.control("assess", key, f"± {label}", value=values[key])) for key, label in named]

    usual = [
        key for key in variable_fields(Scenario) if any(f"uncertainty.{key}" in each for each in PRACTICE.values())
    ]
    return forms.folded(
        "How sure the inputs are",
        tags.p("Each is a 95% margin (±). A blank takes the input as exact.", class_="hint"),
        *margins(usual),
        forms.folded("Other inputs", *margins(key for key in variable_fields(Scenario) if key not in usual)),
        forms.problem_place("uncertainty"),
    )


def _files() -> Tag:
    survey = (
        "A table or contact matrices, or all of a survey's files. CSV, Excel, Parquet, Stata, SPSS or R, "
        "compressed or not."
    )
    return forms.folded(
        "Your files",
        forms.upload("scenario_file", "Load a scenario", "The same file that the command line uses."),
        forms.upload("survey_files", "Upload a contact survey", survey, multiple=True),
        forms.upload(
            "other_files",
            "Upload delays, test curves or draws",
            'Then use { file = "name.csv" } as a value, or load a scenario that names them.',
            multiple=True,
        ),
    )


def controls(starting: dict[str, dict[str, str]]) -> list[TagChild]:
    """`starting` is the filled form for each pathogen."""
    values, folds = starting[Scenario().pathogen.preset], _folds()
    custom = "A table such as { work_from_home = 0.3 }, in place of the level above."
    folds["More about the place"].append(forms.control("assess", CUSTOM_DISTANCING, "Custom distancing", custom))
    folds["Simulation"].append(forms.seed("assess"))
    folded = [forms.folded(title, *content) for title, content in folds.items()]
    steps = [
        tags.fieldset(tags.legend(f"{number}. {title}"), *(_asked(key, values[key]) for key in keys), more)
        for number, ((title, keys), more) in enumerate(zip(_PATH.items(), folded, strict=False), 1)
    ]
    return [
        tags.p("Have a dashboard or line lists? ", forms.link_to("Fit", "Start from Fit"), ".", class_="hint"),
        tags.div(
            tags.input(type="hidden", name="draws"),
            tags.p(
                "Values and their uncertainty come from a fit or a file of draws. The uncertainty follows your edits."
            ),
            tags.button(
                "Drop that uncertainty", type="button", data_clear="draws", class_="btn btn-sm btn-outline-primary"
            ),
            class_="aside-box",
            data_needs="draws",
        ),
        tags.input(type="hidden", name="provenance"),
        tags.div(hidden=True, data_starting=json.dumps(starting)),
        *steps,
        _uncertainty(values),
        *folded[len(steps) :],
        _files(),
    ]
