"""The scenario to start from for each pathogen, and warnings about one that has not been adapted to its pathogen."""

from collections.abc import Iterator
from functools import cache

from ttikit.core.parameters.base import BaseParameters, fields_of, plain, value_at
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.pathogens.citations import with_doi
from ttikit.scenario.pathogens.practice import AMBITIOUS_COVERAGE, PRACTICE, PROPHYLAXIS
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.provenance import Provenance, Record
from ttikit.scenario.schema import Scenario

_FROM_ENGLAND = ("population.distancing", "population.daily_infections", "programme.app_uptake")
_MIXED_STUDIES = {"r0", "incubation", "presymptomatic_share", "generation_interval_mean", "onset_to_transmission"}


def starting_scenario(pathogen: str | None = None) -> Scenario:
    return _starting(Pathogen().preset if pathogen is None else Scenario(pathogen={"preset": pathogen}).pathogen.preset)


@cache
def _starting(preset: str) -> Scenario:
    name = {} if preset == Pathogen().preset else {"name": f"Usual practice for {preset}"}
    values = {key: item.value for key, item in PRACTICE[preset].items()}
    sources = _preset_sources(preset) | {key: item.source for key, item in PRACTICE[preset].items()}
    # A value from a study of another outbreak is, for this one, an assumption.
    records = {key: {"how": "assumed", "basis": with_doi(source)} for key, source in sources.items()}
    return Scenario().replace({"pathogen.preset": preset} | name | values).replace({"provenance": records})


def _preset_sources(preset: str) -> dict[str, str]:
    return {f"pathogen.{key}": item.source for key, item in PATHOGENS[preset].items()}


def sources_of(scenario: Scenario) -> dict[str, str]:
    """Where each value came from, for those that have a record or are still the preset's."""
    pathogen, given = scenario.pathogen, {f"pathogen.{key}" for key in scenario.pathogen.model_fields_set}
    sources = {
        key: with_doi(source)
        for key, source in _preset_sources(pathogen.preset).items()
        if key not in given and value_at(scenario, key) is not None
    }
    return sources | {key: _source(record, scenario) for key, record in _records(scenario)}


def _source(record: Record, scenario: Scenario) -> str:
    """Beside a fit's measurements a study's value is an assumption. Elsewhere it is the best that there is."""
    cited = record.how == "assumed" and record.basis and scenario.provenance.dashboard is None
    return record.basis if cited else record.said


def _records(scenario: Scenario) -> tuple[tuple[str, Record], ...]:
    """A file with none of its own may still be a starting scenario, but a few values in common are a coincidence."""
    if scenario.provenance:
        return scenario.provenance.records
    preset = scenario.pathogen.preset
    kept = _provenance_of_practice(preset).true_of(scenario).records
    return kept if 3 * len(kept) > len(PRACTICE[preset]) else ()


@cache
def _provenance_of_practice(preset: str) -> Provenance:
    whole = _starting(preset).provenance
    return whole.model_copy(update={"records": tuple(each for each in whole.records if each[0] in PRACTICE[preset])})


def starting_remarks(scenario: Scenario) -> dict[str, str]:
    usual = PROPHYLAXIS.get(scenario.pathogen.preset)
    return {"programme.prophylaxis.coverage": f"off; {with_doi(usual)}"} if usual else {}


def coverage_notes(scenario: Scenario) -> Iterator[str]:
    key, programme = "programme.tracing_coverage", scenario.programme
    as_default = scenario.pathogen.preset == Pathogen().preset and _is_default(scenario, key)
    if as_default and programme.makes_calls and not scenario.provenance.rests_on_data(key):
        yield (
            f"Reaching {programme.tracing_coverage:.0%} of infected contacts ({key}) is {AMBITIOUS_COVERAGE}. "
            "ttikit fit finds your own."
        )


def _is_default(scenario: BaseParameters, key: str) -> bool:
    return bool(plain(value_at(scenario, key)) == fields_of(Scenario)[key].default)


def unadapted_warnings(scenario: Scenario) -> Iterator[str]:
    preset = scenario.pathogen.preset
    start = f"ttikit init --pathogen {preset}"
    if not preset.startswith("sars-cov-2") and all(_is_default(scenario, key) for key in _FROM_ENGLAND):
        yield (
            f"This {preset} scenario has the distancing, app and daily infections of COVID-19 in England in 2020. "
            f"Set {', '.join(_FROM_ENGLAND)}, or start from: {start}"
        )
    if preset == "mpox-2022" and _MIXED_STUDIES.isdisjoint(scenario.pathogen.model_fields_set):
        yield (
            "The mpox-2022 preset mixes studies that do not fit together: its R0 rests on a shorter serial interval "
            f"than its own. Corrected values are in: {start}"
        )
