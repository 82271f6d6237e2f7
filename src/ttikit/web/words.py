"""Plain words for the keys and choices that forms show."""

import re

from pydantic.fields import FieldInfo

from ttikit.core.parameters.base import fields_of
from ttikit.core.parameters.fields import unit_of
from ttikit.scenario.labels import label_of
from ttikit.scenario.pathogens import presets
from ttikit.scenario.schema import Scenario

_NAMES = {
    "sars-cov-2": "COVID-19, 2020",
    "sars-cov-2-omicron": "COVID-19, Omicron",
    "sars": "SARS",
    "influenza-2009": "Influenza, 2009",
    "mpox-2022": "Mpox, 2022",
    "mpox-clade-i": "Mpox, clade I",
    "mers": "MERS",
}
PATHOGENS = dict(
    sorted(
        ((name, _NAMES.get(name, name.replace("-", " ").capitalize())) for name in presets.PATHOGENS),
        key=lambda item: item[1].lower(),
    )
)
DISTANCING = {"none": "None", "S2": "Light", "S3": "Moderate", "S4": "Strict", "S5": "Lockdown"}
_CHOICES = {
    "true": "Yes",
    "false": "No",
    "positive": "A positive result",
    "symptoms": "Asking for a test",
    "never": "Nothing: no tracing",
    "quarantine": "Quarantine",
    "test-to-release": "Quarantine, with a test to release",
    "daily-testing": "Test daily, with no quarantine",
    "monitoring": "Are monitored for symptoms",
}
_UNITS = {"share": "%", "days": "days", "per day": "a day", "minutes": "minutes", "hours": "hours"}
# Quoted text is the user's own, and stays as it is.
_KEY_OR_QUOTE = re.compile(r"'[^']*'|(?<![\w./-])[a-z]+(?:[._][a-z0-9]+)+(?![\w/-])")


def choice(value: str) -> str:
    return _CHOICES.get(value) or value.replace("_", " ").capitalize()


def label(key: str, field: FieldInfo) -> str:
    text, unit = label_of(key), _UNITS.get(unit_of(field))
    return f"{text} ({unit})" if unit and unit not in text.lower() else text


def without_keys(message: str) -> str:
    """A message about a scenario, with its keys called what the form calls them."""
    keys = {name: key for key in fields_of(Scenario) for name in (key, key.partition(".")[2])}
    return _KEY_OR_QUOTE.sub(lambda found: f"“{label_of(keys[found[0]])}”" if found[0] in keys else found[0], message)
