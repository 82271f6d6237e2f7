"""From a scenario to the text in its form, and back."""

from collections.abc import Mapping
from typing import Any

from ttikit.core.errors import InputError
from ttikit.core.parameters.base import fields_of, plain
from ttikit.inputs.surveys.source import BUILT_IN_CONTACTS
from ttikit.scenario.file_text import toml_value
from ttikit.scenario.programme import Programme
from ttikit.scenario.schema import Scenario
from ttikit.scenario.starting_scenarios import starting_scenario
from ttikit.scenario.uncertainty import DRAWS, variable_fields
from ttikit.web import forms, limits, words
from ttikit.web.forms import Form
from ttikit.web.scenario_form import CUSTOM_DISTANCING, DISTANCING, ON_PATH, PRESET

_NEW_PATHOGEN = {"name": "A new pathogen", DISTANCING: "none", "programme.app_uptake": 0}
_OF_NOTIFIED_CONTACTS = (
    *(
        "household_coverage",
        "tracing_coverage",
        "tracing_delay",
        "app_uptake",
        "quarantine_",
        "contact_",
        "release_day",
    ),
    *("daily_testing_days", "monitored_", "interview_share", "contacts_per_case", "trace_later_contacts"),
    *("lookback_days", "backward_tracing", "tracing_", "tracers", "exempt_immune", "prophylaxis."),
)


def starting_forms() -> dict[str, dict[str, str]]:
    """Under each pathogen's name, or a blank for one that has no preset."""
    named = {name: starting_scenario(name) for name in words.PATHOGENS}
    filled = {name: form_for(scenario) for name, scenario in named.items()}
    for name, label in words.PATHOGENS.items():
        filled[name]["name"] = named[name].name.replace(name, label)
    return filled | {"": form_for(starting_scenario().replace(_NEW_PATHOGEN)) | {PRESET: ""}}


def texts(scenario: Scenario) -> dict[str, str]:
    """Without the uncertainty, whose draws are too many to show."""
    shown = forms.texts(scenario._values_only())
    return {key: text for key, text in shown.items() if key not in ("uncertainty", "provenance", "format_version")}


def form_for(scenario: Scenario) -> dict[str, str]:
    """The short path is filled in, and whatever else differs from the pathogen's starting scenario."""
    start = starting_scenario(scenario.pathogen.preset)
    usual, given = texts(start), plain(scenario.pathogen, only_given=True)
    form = {CUSTOM_DISTANCING: "", "draws": "", "option": ""}
    form["provenance"] = "" if scenario.provenance == start.provenance else toml_value(plain(scenario.provenance))
    for key, text in texts(scenario).items():
        section, _, name = key.partition(".")
        chosen = text != usual[key]
        if section == "pathogen" and name not in start.pathogen.model_fields_set:
            chosen = name in given and text != "none"
        form[key] = text if chosen or key in ("name", DISTANCING) or (key in ON_PATH and text != "none") else ""
    margins = dict(scenario.uncertainty.margins)
    for key, field in variable_fields(Scenario).items():
        form[f"uncertainty.{key}"] = forms.as_text(field, margins[key]) if key in margins else ""
    level = form[DISTANCING]
    return form if level in words.DISTANCING else form | {CUSTOM_DISTANCING: level, DISTANCING: "none"}


def scenario_from(form: Form, draws: Mapping[str, Any]) -> Scenario:
    """`draws` are the visitor's joint draws, under the names that forms know them by."""
    distancing = {DISTANCING: form[CUSTOM_DISTANCING]} if form.get(CUSTOM_DISTANCING) else {}
    start = starting_scenario(form.get(PRESET) or None)
    uncertainty: dict[str, Any] = {
        key: forms.number(text, f"uncertainty.{key}", field)
        for key, field in variable_fields(Scenario).items()
        if (text := form.get(f"uncertainty.{key}"))
    }
    if form.get("draws"):
        if form["draws"] not in draws:
            raise InputError("The draws are no longer here. Load the scenario again.")
        uncertainty[DRAWS] = draws[form["draws"]]
    scenario = start.replace(forms.read(start, {**form, **distancing}) | {"uncertainty": uncertainty})
    limits.check_work(scenario.replace({"uncertainty": None}))
    return scenario


def idle_keys(scenario: Scenario) -> list[str]:
    """The keys that cannot act, given the others."""
    pathogen, population, programme = scenario.pathogen, scenario.population, scenario.programme
    traces = programme.trace_on != "never"
    starts = [f"programme.{key}" for key in (*programme._unused(), *_OF_NOTIFIED_CONTACTS * (not traces))]
    starts += [
        key
        for key, idle in {
            "pathogen.asymptomatic_infectiousness": pathogen.asymptomatic_share == 0,
            "population.country": population.contacts == BUILT_IN_CONTACTS,
            "programme.household_": population.closed_setting,
            "programme.exempt_immune": population.immune_share == 0 and programme.prophylaxis.coverage == 0,
            "costs.per_dose": "prophylaxis" in programme._unused(),
            "simulation.draws": not scenario.uncertainty,
        }.items()
        if idle
    ]
    switches = ["programme.screening.coverage", *["programme.prophylaxis.coverage"] * traces]
    return [key for key in fields_of(Scenario) if key.startswith(tuple(starts)) and key not in switches]


def hidden_fields(scenario: Scenario) -> list[str]:
    """Uncertainty is not asked for where it could not act, or where draws give it."""
    idle, drawn = idle_keys(scenario), [key for key, _ in scenario.uncertainty.columns]
    return [*idle, *(f"uncertainty.{key}" for key in (*idle, *drawn))]


def in_force(scenario: Scenario) -> Scenario:
    """Without what was typed for another policy, which would bring a warning about a field that is hidden."""
    programme = scenario.programme
    # Explore may yet switch these on.
    kept = ("screening", *["prophylaxis"] * (programme.trace_on != "never"))
    idle = [key for key in programme._unused() if programme._changed(key) and key not in kept]
    return scenario.replace({f"programme.{key}": getattr(Programme(), key) for key in idle})
