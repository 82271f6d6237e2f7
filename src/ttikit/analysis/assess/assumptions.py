"""What an assessment rests on, as tables and notes."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ttikit.core import wording
from ttikit.core.parameters.base import fields_of, plain, value_at
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.file_text import toml_value
from ttikit.scenario.labels import label_of, pathogen_name
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.schema import Scenario
from ttikit.scenario.starting_scenarios import sources_of

_ASSUMED = "Assumed, not measured, for"


def timing_table(scenario: Scenario) -> dict[str, Any]:
    timing = scenario.pathogen.timing
    days = np.linspace(min(timing.onset_quantile(0.002), 0) - 0.5, max(timing.onset_quantile(0.995), 0) + 0.5, 61)
    half_step = (days[1] - days[0]) / 2
    each_day = (timing.after_onset(days - half_step) - timing.after_onset(days + half_step)) / (2 * half_step)
    return {"days_from_onset": days, "transmission_to_come": timing.after_onset(days), "transmission_a_day": each_day}


def assumed_note(scenario: Scenario) -> Iterator[str]:
    pathogen = scenario.pathogen
    if scenario.provenance.dashboard is not None or scenario.uncertainty.centred:
        yield "This scenario is fitted. Test uptake, adherence and much else are assumed; its file marks each value."
    else:
        assumed = [key for key, source in sources_of(scenario).items() if source.startswith("assumed")]
        values = [label_of(key, start=False) for key in assumed if not key.startswith(("uncertainty.", "simulation."))]
        values += ["how uncertain each input is"] * any(key.startswith("uncertainty.") for key in assumed)
        if values:
            name = "this pathogen" if pathogen.borrows_preset else pathogen_name(pathogen.preset)
            yield f"{_ASSUMED} {name}: {', '.join(values)}."
    if pathogen.borrows_preset and (
        borrowed := [key for key in PATHOGENS[pathogen.preset] if not _is_own(scenario, key)]
    ):
        labels = wording.listing([label_of(f"pathogen.{key}", start=False) for key in borrowed])
        yield f"For want of this pathogen's own, these are COVID-19's: {labels}."


def _is_own(scenario: Scenario, key: str) -> bool:
    return key in scenario.pathogen.model_fields_set or getattr(scenario.pathogen, key) is None


def merged_notes(notes: list[str]) -> list[str]:
    """Several scenarios' notes, with one list of assumptions for each pathogen."""
    assumed: dict[str, dict[str, None]] = {}
    for note in notes:
        if note.startswith(_ASSUMED):
            start, _, keys = note.removesuffix(".").partition(": ")
            assumed.setdefault(start, {}).update(dict.fromkeys(keys.split(", ")))
    lists = [f"{start}: {', '.join(keys)}." for start, keys in assumed.items()]
    # Notes that differ only in their figures say the same thing, so the first option's stands.
    alike = {re.sub(r"[\d.,]+", "", note): note for note in reversed(notes) if not note.startswith(_ASSUMED)}
    return lists + [note for note in notes if note in alike.values()]


def assumptions(scenario: Scenario, baseline: Baseline) -> Iterator[dict[str, str]]:
    """Every value that the answer rests on, and where it came from."""

    def row(key: str, meaning: str | None, value: Any, source: str) -> dict[str, str]:
        if isinstance(value, dict) and "bins" in value:
            value = value | {"bins": len(value["bins"])}
        shown = value if isinstance(value, str) else toml_value(value).replace('"', "")
        return {"key": key, "meaning": meaning or "", "value": shown, "source": source}

    sources, defaults = sources_of(scenario), Scenario()
    programme = scenario.programme
    idle = [f"programme.{key}" for key in programme.optional_keys() if key not in programme.features]
    idle += ["uncertainty", "provenance", "name", "format_version"] + ["costs"] * (not scenario.costs.given)
    for key, field in fields_of(Scenario).items():
        value = plain(value_at(scenario, key))
        if value in (None, "") or f"{key}.".startswith(tuple(f"{name}." for name in idle)):
            continue
        section, _, name = key.partition(".")
        source = "default" if value == plain(value_at(defaults, key)) else "given"
        if section == "pathogen" and name != "preset":
            source = "given" if name in scenario.pathogen.model_fields_set else "from the preset"
        yield row(key, field.description, value, sources.get(key, source))
    for key, margin in scenario.uncertainty.margins:
        yield row(f"uncertainty.{key}", "± this much, at 95%.", margin, sources.get(f"uncertainty.{key}", "given"))
    for key, values in scenario.uncertainty.columns:
        yield row("uncertainty.draws", f"Joint draws of {label_of(key, start=False)}.", f"{len(values)} draws", "given")
    for name, figure in scenario.provenance.dashboard or ():
        yield row(f"provenance.dashboard.{name}", "A figure that the scenario was fitted to.", figure, "the fit's data")
    pathogen = scenario.pathogen
    if pathogen.onset_to_transmission is None:
        fitted = {key: round(v, 3) if isinstance(v, float) else v for key, v in plain(pathogen.profile).items()}
        yield row("", "From onset to transmission.", fitted, "fitted, to an assumed shape")
        yield row("", "Its standard deviation.", f"{pathogen.profile.distribution.sd:.1f}", "derived")
    else:
        yield row("", "Share of transmission before onset.", f"{pathogen.timing.presymptomatic_share:.2f}", "derived")
        yield row("", "Mean generation interval.", f"{pathogen.timing.generation_interval_mean:.1f}", "derived")
    yield row("", "Share of transmission within households.", f"{baseline.household_share:.2f}", "derived")
