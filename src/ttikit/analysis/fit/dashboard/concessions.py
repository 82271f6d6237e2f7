"""Assumed values that stand in the way of a measured figure, and how far they must move to let it be met."""

from collections.abc import Callable, Mapping
from typing import Any

from ttikit.analysis.fit.dashboard.figures import Known
from ttikit.analysis.fit.dashboard.solver import CONTACTS, COVERAGE, RATES
from ttikit.analysis.fit.findings import Findings
from ttikit.core.distributions.delay import Delay
from ttikit.core.parameters.base import fields_of, plain, value_at
from ttikit.scenario.file_text import toml_value
from ttikit.scenario.labels import label_of, value_in_words
from ttikit.scenario.schema import Scenario
from ttikit.scenario.starting_scenarios import starting_scenario

OF_TESTING = ("daily_cases", "positivity", "test_to_result")
OF_TRACING = (
    *("interviewed_share", "contacts_named", "contacts_reached_share", "known_contact_share"),
    *(*RATES, "result_to_contact", "tracers"),
)
_LOW, _HIGH, _SOON, _FAR_BACK = 0.02, 0.98, 0.25, 14.0
_INFECTED_CONTACTS: dict[str, tuple[float, ...]] = {
    "programme.test_specificity": (1.0,),
    "programme.lookback_days": (_FAR_BACK,),
    "programme.isolation_adherence": (0.3,),
    "programme.quarantine_adherence": (0.3,),
    "pathogen.asymptomatic_infectiousness": (0.1,),
}
# For each figure, the keys that may give way, the least known first, each with the furthest that it may go either way.
_ADJUSTABLE: dict[str, dict[str, tuple[float, ...]]] = {
    "known_contact_share": {
        "programme.app_uptake": (0.0,),
        "programme.household_coverage": (0.0, 1.0),
        "programme.contact_test_uptake": (_HIGH,),
        "programme.interview_share": (1.0,),
        "programme.test_uptake": (_HIGH,),
        "programme.lookback_days": (_FAR_BACK,),
        "programme.tracing_delay": (_SOON,),
        "programme.test_to_result": (_SOON,),
        "programme.onset_to_test": (_SOON,),
        "programme.test_sensitivity": (1.0,),
        "pathogen.asymptomatic_share": (0.1,),
    },
    "contacts_confirmed_share": {
        "programme.contact_test_uptake": (_HIGH,),
        "programme.test_uptake": (_HIGH,),
        "programme.test_sensitivity": (1.0,),
        **_INFECTED_CONTACTS,
    },
    "contact_attack_rate": _INFECTED_CONTACTS,
    "positivity": {
        "programme.test_specificity": (1.0,),
        "programme.screening.coverage": (0.0,),
        "programme.test_sensitivity": (1.0,),
        "programme.test_uptake": (_HIGH,),
        "programme.quarantine_adherence": (_LOW,),
    },
    "rt": {"population.immune_share": (0.0,), "programme.isolation_adherence": (0.3,)},
}
# The timing of transmission never gives way, since it says which disease this is.
_UNTIMED = ("pathogen.asymptomatic_share", "pathogen.asymptomatic_infectiousness", "pathogen.detectable_from")
# These are solved for, or simulated apart.
_NOT_RESTORED = (COVERAGE, CONTACTS, "programme.backward_tracing", "programme.tracing_depth")
_HALVINGS = 5
# A key goes up to this share further than it must, so that most draws can meet the figure too.
_SLACK = 0.3
_NO_HELP = 0.002


def shows(figures: Mapping[str, Known], names: tuple[str, ...]) -> bool:
    return any(figures[name].value > 0 for name in names if name in figures)


def is_assumed(key: str, scenario: Scenario, found: Findings) -> bool:
    if key in found.sources:
        return found.sources[key].how == "assumed"
    return not scenario.provenance.rests_on_data(key)


def switch_on(figures: Mapping[str, Known], scenario: Scenario, found: Findings) -> None:
    """Whatever the figures show to be happening cannot be off."""
    usual, off = Scenario(), dict[str, Any]()
    if shows(figures, OF_TESTING) or shows(figures, OF_TRACING):
        off |= {"programme.test_uptake": 0, "programme.test_sensitivity": 0, "pathogen.asymptomatic_share": 1}
        first = scenario.pathogen.detectable_from
        if first and scenario.programme.onset_to_test.distribution.before(first) > _HIGH:
            off["pathogen.detectable_from"] = first
    if shows(figures, OF_TRACING):
        off |= {"programme.trace_on": "never", "programme.interview_share": 0}
    if shows(figures, ("contacts_named", *RATES)):
        off["programme.tracing_coverage"] = 0
    for key, value in off.items():
        if value_at(scenario, key) == value and is_assumed(key, scenario, found):
            new = value_at(usual, key) or 0.0
            found.set(key, new, "assumed", "a typical value, since the figures rule out the one before")
            found.notes.append(
                f"The figures rule out an assumed value, which is changed: {described(key, new, scenario)}."
            )


def _now(scenario: Scenario, key: str) -> float | None:
    value = value_at(scenario, key)
    if value is None and key == "programme.contact_test_uptake":
        return scenario.programme.test_uptake
    return float(value) if isinstance(value, int | float | Delay) else None


def _moved(scenario: Scenario, key: str, limit: float, share: float = 1.0) -> dict[str, Any]:
    """The change that takes a key this share of the way to `limit`. A delay keeps its shape."""
    now, before = _now(scenario, key) or 0.0, value_at(scenario, key)
    value = float(f"{now + share * (limit - now):.3g}")
    return {key: before.scaled(value / now) if isinstance(before, Delay) and now else value}


def concessions(
    figure: str, scenario: Scenario, miss_with: Callable[[Scenario], float], found: Findings
) -> dict[str, Any] | None:
    """Changes after which `miss_with` is 0; None if there are none. A base's own choices are the last to go."""
    if changes := _adjustments(figure, scenario, miss_with, found):
        return changes
    usual = starting_scenario(scenario.pathogen.preset).replace({"programme.trace_on": "positive"})
    keys = [key for key in fields_of(Scenario) if key.startswith("programme.") or key in _UNTIMED]
    restored = {
        key: value
        for key in keys
        if key not in _NOT_RESTORED
        and (value := value_at(usual, key)) != value_at(scenario, key)
        and is_assumed(key, scenario, found)
    }
    as_usual = scenario.replace(restored)
    further = _adjustments(figure, as_usual, miss_with, found) if restored and miss_with(as_usual) else {}
    if not restored or further is None:
        return None
    changes = restored | further
    for key in [key for key in restored if key not in further]:
        fewer = {other: value for other, value in changes.items() if other != key}
        changes = changes if miss_with(scenario.replace(fewer)) else fewer
    return changes


def _adjustments(
    figure: str, scenario: Scenario, miss_with: Callable[[Scenario], float], found: Findings
) -> dict[str, Any] | None:
    """The fewest of the figure's adjustable keys, in order, that will do."""
    changes: dict[str, Any] = {}
    miss = miss_with(scenario)
    for key, limits in _ADJUSTABLE.get(figure, {}).items():
        if _now(scenario, key) is None or not is_assumed(key, scenario, found):
            continue
        remaining_miss, limit = min(
            (miss_with(scenario.replace(_moved(scenario, key, limit))), limit) for limit in limits
        )
        if remaining_miss == 0:
            too_little, enough = 0.0, 1.0
            for _ in range(_HALVINGS):
                middle = (too_little + enough) / 2
                met = miss_with(scenario.replace(_moved(scenario, key, limit, middle))) == 0
                too_little, enough = (too_little, middle) if met else (middle, enough)
            return changes | _moved(scenario, key, limit, enough + _SLACK * min(enough, 1 - enough))
        if remaining_miss < miss * (1 - _NO_HELP):
            changes, miss = changes | _moved(scenario, key, limit), remaining_miss
            scenario = scenario.replace(changes)
    return None


def described(key: str, new: Any, scenario: Scenario) -> str:
    def in_words(value: Any) -> str:
        is_number = isinstance(value, int | float | Delay) and not isinstance(value, bool)
        return value_in_words(key, float(value)) if is_number else toml_value(plain(value)).strip('"')[:40]

    before = _now(scenario, key) if value_at(scenario, key) is None else value_at(scenario, key)
    return f"{label_of(key, start=False)} ({key}) from {in_words(before)} to {in_words(new)}"
