"""The parameters as the plain numbers and daily arrays that both methods work from."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.distributions.families import Gamma
from ttikit.core.errors import CannotRepresentError, InputError
from ttikit.models.delve.parameters import Parameters
from ttikit.scenario.pathogens.daily_timing import checked_whole_days

LEAKS = (
    "stopped by distancing",
    "stopped by isolation and household quarantine",
    "stopped by tracing",
    "left by asymptomatic cases",
    "left by non-reporting cases",
    "left by reporting cases",
)
RESOURCES = ("tests", "manual_traces", "app_traces", "quarantine_person_days")


class Days(NamedTuple):
    """Chances by day. `passed_on[lag]` is the share of a contact's transmission in their first `lag` days."""

    profile: Floats
    household_profile: Floats
    reporting: Floats
    isolation: Floats
    result: Floats
    manual: Floats
    app: Floats
    passed_on: Floats


class Rules(NamedTuple):
    asymptomatic_share: float
    asymptomatic_infectiousness: float
    household_attack_rate: float
    test_uptake: float
    isolation_adherence: float
    untested_isolation: float
    isolates_on_reporting: bool
    sensitivity: float
    household_coverage: float
    household_awaits_result: bool
    traces: bool
    tracing_awaits_result: bool
    traces_later_contacts: bool
    tests_contacts: bool
    app_coverage: float
    quarantine_adherence: float
    quarantine_days: float


class Settings(NamedTuple):
    """For work, school and other contacts, in that order."""

    attack_rate: Floats
    met_before: Floats


def rules_of(p: Parameters) -> Rules:
    traces = p.strategy != "no-tracing"
    return Rules(
        float(p.asymptomatic_share),
        float(p.asymptomatic_infectiousness),
        float(p.household_attack_rate),
        float(p.compliance if p.test_uptake is None else p.test_uptake),
        float(p.isolation_adherence),
        float(p.untested_isolation),
        isolates_on_reporting=p.isolation_day is None,
        sensitivity=float(p.test_sensitivity) if traces else 1.0,
        household_coverage=float(p.household_coverage),
        household_awaits_result=p.household_trace_on == "positive",
        traces=traces,
        tracing_awaits_result=p.strategy != "symptom-based",
        traces_later_contacts=p.trace_later_contacts,
        tests_contacts=p.strategy == "test-contacts",
        app_coverage=float(p.app_coverage),
        quarantine_adherence=float(p.compliance if p.quarantine_adherence is None else p.quarantine_adherence),
        quarantine_days=float(p.quarantine_days),
    )


def settings_of(p: Parameters, profile: Floats) -> Settings:
    attack_rate = np.array([p.work_attack_rate, p.work_attack_rate, p.other_attack_rate])
    if len(profile) * profile.max() * attack_rate.max() > 1:
        raise CannotRepresentError("the attack rate on the most infectious day would be above 100%.")
    return Settings(attack_rate, np.array([p.work_met_before, p.school_met_before, p.other_met_before]))


def days_of(p: Parameters) -> Days:
    profile = np.array(p.profile) if p.profile else _gamma_profile(p)
    household = profile
    if p.saturation:
        first_success = profile * np.concatenate([[1.0], np.cumprod(1 - profile)[:-1]])
        household = first_success / first_success.sum()
    onward = np.array(p.generation_interval) if p.generation_interval else profile
    latent = 0.0 if p.generation_interval else p.latent_period
    lags = np.arange(len(onward) + int(latent) + 2)
    return Days(
        profile,
        household,
        reporting=np.array(p.reporting_day, dtype=float),
        isolation=np.array(p.isolation_day or p.reporting_day, dtype=float),
        result=checked_whole_days(p.test_delay),
        manual=checked_whole_days(p.manual_trace_delay),
        app=checked_whole_days(p.app_trace_delay),
        passed_on=np.interp(lags - latent, np.arange(len(onward) + 1), np.concatenate([[0], np.cumsum(onward)])),
    )


def _gamma_profile(p: Parameters) -> Floats:
    mass = np.diff(Gamma(p.profile_shape, 1 / p.profile_rate).cdf(np.arange(p.infectious_days + 1)))
    if mass.sum() < 1e-9:
        raise InputError("with profile_rate, puts no infectiousness within infectious_days.", "profile_shape")
    return np.asarray(mass / mass.sum())
