"""Scenarios that are solved together, with their values as arrays."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple, cast

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.distributions.curve import Curve
from ttikit.models.renewal.numerics.delays import Delays
from ttikit.scenario import contacts
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.schema import Scenario


class Switches(NamedTuple):
    """What decides which equations apply. The scenarios of a batch agree on these, and may differ in all else."""

    trace_on: str
    contact_policy: str
    tests_contacts: bool
    checks_contacts: bool
    daily_testing_days: int
    trace_later_contacts: bool
    negative_ends_isolation: bool
    screens: bool
    has_prophylaxis: bool
    has_contact_test_uptake: bool
    has_contacts_per_case: bool
    has_suspect_isolation_days: bool
    test_curve: str | Curve | None
    # Whether cases with symptoms (True) transmit, and those without (False).
    transmitting: tuple[bool, ...]


def switches_of(scenario: Scenario) -> Switches:
    programme, with_symptoms = scenario.programme, scenario.pathogen.symptomatic_transmission_share
    return Switches(
        programme.trace_on,
        programme.contact_policy,
        programme.tests_contacts,
        programme.checks_contacts,
        programme.daily_testing_days,
        programme.trace_later_contacts,
        programme.negative_ends_isolation,
        programme.screening.coverage > 0,
        programme.prophylaxis.coverage > 0,
        programme.contact_test_uptake is not None,
        programme.contacts_per_case is not None,
        programme.suspect_isolation_days is not None,
        None if isinstance(programme.test_sensitivity, int | float) else programme.test_sensitivity,
        (True,) * (with_symptoms > 0) + (False,) * (with_symptoms < 1),
    )


def numbers(values: Sequence[float]) -> Floats:
    """One for each scenario; or, if they are all the same, that one."""
    if values.count(values[0]) == len(values):
        return cast(Floats, np.float64(values[0]))
    return np.array(values, dtype=float).reshape(-1, 1, 1, 1)


def _number(source: str | Callable[[Scenario], Any], unset: float = math.nan) -> cached_property[Floats]:
    """A key's value, or a delay's mean."""
    read = attrgetter(source) if isinstance(source, str) else source
    return cached_property(
        lambda batch: numbers([unset if value is None else float(value) for value in map(read, batch.scenarios)])
    )


def _delays(key: str) -> cached_property[Delays]:
    return cached_property(lambda batch: Delays.of(list(map(attrgetter(key), batch.scenarios))).thinned())


class Batch:
    """Each value has its symbol on the method page."""

    def __init__(self, scenarios: Sequence[Scenario], baselines: Sequence[Baseline]) -> None:
        self.scenarios, self.baselines, self.switches = scenarios, baselines, switches_of(scenarios[0])
        self.size = len(scenarios)
        self.r_before = numbers([baseline.r_before for baseline in baselines])  # R_b
        self.household_share = numbers([baseline.household_share for baseline in baselines])  # η

    def only(self, indices: Sequence[int]) -> "Batch":
        return Batch([self.scenarios[at] for at in indices], [self.baselines[at] for at in indices])

    asymptomatic_share = _number("pathogen.asymptomatic_share")  # A
    symptomatic_transmission_share = _number("pathogen.symptomatic_transmission_share")  # σ₁
    # x₀, for tests on symptoms. They come after onset, and its default never does.
    detectable_from = _number("pathogen.detectable_from", unset=0.0)
    infectious_after_onset = _number("pathogen.infectious_after_onset")  # x₁

    test_uptake = _number("programme.test_uptake")  # p
    isolation_adherence = _number("programme.isolation_adherence")  # α
    untested_isolation = _number("programme.untested_isolation")  # α₀
    test_sensitivity = _number("programme.test_sensitivity")  # S, unless it is a curve
    test_specificity = _number("programme.test_specificity")
    isolation_days = _number("programme.isolation_days", unset=math.inf)  # L
    counted_isolation_days = _number("programme.counted_isolation_days")  # L′
    suspect_isolation_days = _number("programme.suspect_isolation_days", unset=0.0)
    dropout_hazard = _number("programme.dropout_hazard")  # λ
    household_isolation_effect = _number("programme.household_isolation_effect")  # ε

    household_coverage = _number("programme.household_coverage")  # κₕ
    tracing_coverage = _number("programme.tracing_coverage")  # κ, with the next
    interview_share = _number("programme.interview_share")
    app_uptake = _number("programme.app_uptake")  # π₁
    lookback_days = _number("programme.lookback_days", unset=math.inf)  # b
    contacts_per_case = _number("programme.contacts_per_case")
    quarantine_adherence = _number("programme.quarantine_adherence")  # q
    quarantine_days = _number("programme.quarantine_days")  # Q
    release_day = _number("programme.release_day")
    contact_test_uptake = _number("programme.contact_test_uptake")
    prophylaxis_coverage = _number("programme.prophylaxis.coverage")
    prophylaxis_efficacy = _number("programme.prophylaxis.efficacy")
    prophylaxis_window_days = _number("programme.prophylaxis.window_days")

    onset_to_isolation = _delays("programme.onset_to_isolation")  # Dᵢ
    onset_to_test = _delays("programme.onset_to_test")  # Dₜ
    test_to_result = _delays("programme.test_to_result")  # Dᵣ
    tracing_delay = _delays("programme.tracing_delay")  # Dₖ
    monitored_onset_to_isolation = _delays("programme.monitored_onset_to_isolation")  # Dₘ

    mean_contact_test_to_result = _number(
        lambda scenario: scenario.programme.contact_test_to_result or scenario.programme.test_to_result
    )
    asked_share = _number(contacts.asked_share)
    usual_days_traced = _number(contacts.usual_days_traced)
    release_test_in_time = _number(contacts.release_test_in_time)
    screening_tests = _number(contacts.screening_tests)

    @cached_property
    def housemates(self) -> Floats:
        return numbers([contacts.mean_housemates(baseline.survey) for baseline in self.baselines])

    @cached_property
    def daily_contacts_outside(self) -> Floats:
        """χ"""
        surveys = [baseline.survey for baseline in self.baselines]
        return numbers(list(map(contacts.daily_contacts_outside, self.scenarios, surveys)))
