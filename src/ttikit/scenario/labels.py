"""The scenario's keys in a few plain words, for charts and sentences. Each field's description says more."""

import re

from ttikit.core import wording
from ttikit.core.parameters.base import fields_of
from ttikit.core.parameters.fields import unit_of
from ttikit.scenario.schema import Scenario

_LABELS = {
    "pathogen": {
        "preset": "the pathogen",
        "r0": "R with no measures",
        "dispersion": "superspreading (dispersion k)",
        "asymptomatic_share": "cases without symptoms",
        "asymptomatic_infectiousness": "infectiousness without symptoms",
        "incubation": "incubation period",
        "onset_to_transmission": "time from symptoms to transmission",
        "presymptomatic_share": "transmission before symptoms",
        "generation_interval_mean": "generation interval",
        "transmission_shape": "shape of the transmission profile",
        "detectable_from": "first day a test can be positive",
        "admission_share": "cases with symptoms admitted",
    },
    "population": {
        "contacts": "contact survey",
        "daily_infections": "infections a day",
        "daily_background_illness": "people with other illness a day",
        "size": "population",
        "immune_share": "people already immune",
        "closed_setting": "a closed setting, such as a school",
    },
    "programme": {
        "test_uptake": "people with symptoms who test",
        "isolation_adherence": "test takers who isolate",
        "untested_isolation": "people who isolate without a test",
        "onset_to_isolation": "time from symptoms to isolating",
        "onset_to_test": "time from symptoms to a test",
        "test_to_result": "time to a test result",
        "trace_on": "what starts tracing",
        "household_coverage": "housemates notified",
        "tracing_coverage": "contacts reached by tracers",
        "tracing_delay": "time to reach a contact",
        "app_uptake": "people with the app",
        "quarantine_adherence": "contacts who do as asked",
        "quarantine_days": "length of quarantine or monitoring",
        "contact_policy": "what contacts do",
        "release_day": "day of the test to release",
        "daily_testing_days": "number of daily tests",
        "contact_test_sensitivity": "sensitivity of contacts' tests",
        "contact_test_to_result": "time to contacts' results",
        "monitored_onset_to_isolation": "time for monitored contacts to isolate",
        "check_quarantined": "contacts in quarantine are checked for symptoms",
        "suspect_isolation_days": "isolation of people with other illness",
        "contact_test_uptake": "notified contacts who test when ill",
        "negative_ends_isolation": "a negative test ends isolation",
        "interview_share": "cases interviewed",
        "trace_later_contacts": "contacts met after tracing began are called",
        "lookback_days": "look-back before symptoms",
        "tracing_depth": "steps of contacts traced",
        "isolation_days": "length of isolation",
        "daily_dropout": "people who give up each day",
        "household_isolation_effect": "transmission at home that isolation stops",
        "test_capacity": "tests possible a day",
        "tracing_capacity": "calls possible a day",
        "tracers": "tracers on duty",
        "max_wait_days": "longest wait in a queue",
        "start_day": "day the programme starts",
        "screening.coverage": "people screened",
        "screening.interval": "time between screening tests",
        "screening.test_to_result": "time to a screening result",
        "exempt_immune": "immune contacts are exempt",
        "prophylaxis.coverage": "contacts who take prophylaxis",
        "prophylaxis.window_days": "time limit for prophylaxis",
    },
    "costs": {
        "per_test": "cost of a test",
        "per_dose": "cost of a dose",
        "per_quarantine_day": "cost of a day in isolation or quarantine",
    },
    "simulation": {
        "outbreaks": "outbreaks simulated",
        "initial_cases": "cases that start a cluster",
        "max_cases": "cases that make a large outbreak",
        "max_days": "days that an outbreak is followed",
        "households": "simulate households",
        "line_list": "outbreak to list",
        "weeks": "weeks ahead",
        "draws": "draws of the inputs",
    },
}


_PATHOGENS = {
    "sars-cov-2": "COVID-19",
    "sars-cov-2-omicron": "COVID-19 (Omicron)",
    "sars": "SARS",
    "mers": "MERS",
    "influenza-2009": "pandemic influenza (2009)",
    "ebola": "Ebola",
    "marburg": "Marburg",
    "mpox-2022": "mpox (2022)",
    "mpox-clade-i": "mpox (clade I)",
}


def pathogen_name(preset: str) -> str:
    return _PATHOGENS.get(preset, preset.replace("-", " "))


def label_of(key: str, start: bool = True) -> str:
    """Any other model's key is simply spelled out. `start` gives it a capital, to begin a line."""
    section, _, name = key.partition(".")
    if section == "uncertainty" and name:
        label = f"uncertainty in {label_of(name, start=False)}"
    else:
        spelled = (name if section in _LABELS and name else key).replace("_", " ").replace(".", " ")
        spelled = re.sub(r"\b(?:r|rt|sar|lfd|ppv)\b", lambda word: word[0].upper().replace("RT", "Rt"), spelled)
        label = _LABELS.get(section, {}).get(name, spelled)
    return label[:1].upper() + label[1:] if start else label


def axis_label(key: str) -> str:
    field = fields_of(Scenario).get(key)
    return label_of(key) + (" (days)" if field and unit_of(field) == "days" else "")


def is_share(key: str) -> bool:
    field = fields_of(Scenario).get(key)
    return field is not None and unit_of(field) == "share"


def value_in_words(key: str, value: float, unit: bool = True) -> str:
    field = fields_of(Scenario).get(key)
    kind = unit_of(field) if field else ""
    if kind == "share":
        return f"{100 * value:.{2 if value < 0.1 else 3}g}%" if value < 0.1 or value > 0.99 else wording.percent(value)
    number = f"{float(f'{value:.2g}'):g}" if abs(value) < 10 else wording.count(value)
    return f"{number} day{'s' * (number != '1')}" if unit and kind == "days" else number
