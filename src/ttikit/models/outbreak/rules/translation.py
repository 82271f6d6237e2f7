"""A scenario as the kernel's `Rules`."""

import math
from functools import lru_cache

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.distributions.curve import Chance, chance_at, counts_from_onset
from ttikit.core.distributions.delay import Delay
from ttikit.core.distributions.families import Gamma
from ttikit.core.simulation.sampling import delay_table, quantile_table, table_mean
from ttikit.models.outbreak.engine import state
from ttikit.models.outbreak.engine.state import NEVER, Rules, Test
from ttikit.models.outbreak.rules.households import Calibration, calibrate
from ttikit.models.outbreak.rules.queues import UNLIMITED
from ttikit.models.outbreak.rules.testing import CURVE_DAYS
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.contacts import (
    asked_share,
    daily_contacts_outside,
    housemate_chances,
    mean_housemates,
    screening_tests,
    usual_days_traced,
)
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.schema import Scenario
from ttikit.scenario.staffing import staffing_of

_POLICIES = {
    "quarantine": state.QUARANTINE,
    "test-to-release": state.TEST_TO_RELEASE,
    "daily-testing": state.DAILY_TESTING,
    "monitoring": state.MONITORING,
}
# Tracers' time is queued in calls' worth, so a call has to take some.
_SHORTEST_CALL = 0.1
_LARGE_SHARE = 0.2


def _limit(value: float | None) -> float:
    return NEVER if value is None else float(value)


def _test(sensitivity: Chance, delay: Delay, pathogen: Pathogen) -> Test:
    flat = isinstance(sensitivity, int | float)
    days, first = (CURVE_DAYS[:1], float(pathogen.first_detectable)) if flat else (CURVE_DAYS, -NEVER)
    return Test(chance_at(sensitivity, days), counts_from_onset(sensitivity), first, delay_table(delay), float(delay))


@lru_cache(maxsize=16)
def _infectiousness(dispersion: float) -> Floats:
    table = quantile_table(Gamma(dispersion, 1 / dispersion))
    return table / table_mean(table)


def large_outbreak_cases(scenario: Scenario) -> int:
    """Without the share, a small school could never have a large outbreak."""
    simulation, susceptibles = scenario.simulation, scenario.population.susceptibles
    share = max(math.ceil(min(_LARGE_SHARE * susceptibles, simulation.max_cases) - 1e-9), simulation.initial_cases + 1)
    return min(share, simulation.max_cases)


def household_transmission(scenario: Scenario, baseline: Baseline) -> Calibration:
    pathogen = scenario.pathogen
    if not scenario.simulation.households:
        return Calibration(0.0, 0.0)
    level = 1 / pathogen.relative_infectiousness
    share = pathogen.asymptomatic_share
    kinds = ((1 - share, level), (share, level * pathogen.asymptomatic_infectiousness))
    target = baseline.r_before * baseline.household_share
    return calibrate(baseline.survey, baseline.r_before, target, pathogen.dispersion, kinds)


def rules_of(scenario: Scenario, baseline: Baseline) -> Rules:
    pathogen, population, p, simulation = (
        scenario.pathogen,
        scenario.population,
        scenario.programme,
        scenario.simulation,
    )
    at_home, housemates = household_transmission(scenario, baseline), housemate_chances(baseline.survey)
    contact_sensitivity = p.test_sensitivity if p.contact_test_sensitivity is None else p.contact_test_sensitivity
    staffing, staffed = staffing_of(scenario), p.tracers is not None
    call = max(staffing.per_contact, _SHORTEST_CALL)
    calls = p.tracing_capacity if p.tracers is None else min(round(p.tracers * staffing.per_tracer_day / call), 10**10)
    return Rules(
        initial_cases=simulation.initial_cases,
        max_cases=simulation.max_cases,
        max_days=float(simulation.max_days),
        keeps_later_cases=p.backward_tracing or p.is_limited,
        period_days=7.0 * simulation.weeks,
        people=_limit(population.size),
        susceptibles=float(population.susceptibles),
        large_at=float(large_outbreak_cases(scenario)),
        asked_share=float(asked_share(scenario)),
        asymptomatic_share=float(pathogen.asymptomatic_share),
        symptomatic_level=1 / pathogen.relative_infectiousness,
        asymptomatic_level=pathogen.asymptomatic_infectiousness / pathogen.relative_infectiousness,
        infectiousness=_infectiousness(pathogen.dispersion),
        incubation=delay_table(pathogen.incubation),
        onset_to_transmission=delay_table(pathogen.profile),
        infectious_after_onset=pathogen.infectious_after_onset,
        outside_rate=baseline.r_before - at_home.infections,
        close_share=0.0 if simulation.households else baseline.household_share,
        households=simulation.households,
        household_rate=at_home.rate,
        housemates=np.cumsum(housemates),
        mean_housemates=mean_housemates(baseline.survey),
        daily_contacts=daily_contacts_outside(scenario, baseline.survey),
        usual_days_traced=usual_days_traced(scenario),
        background=min(population.daily_background_illness / (population.daily_infections or math.inf), 1e6),
        start_day=float(p.start_day),
        test_uptake=float(p.test_uptake),
        contact_test_uptake=float(p.test_uptake if p.contact_test_uptake is None else p.contact_test_uptake),
        negative_ends_isolation=p.negative_ends_isolation,
        isolation_adherence=float(p.isolation_adherence),
        untested_isolation=float(p.untested_isolation),
        onset_to_isolation=delay_table(p.onset_to_isolation),
        onset_to_test=delay_table(p.onset_to_test),
        isolation_before_test=float(p.onset_to_test) - float(p.onset_to_isolation),
        isolation_days=_limit(p.isolation_days),
        counted_isolation_days=float(p.counted_isolation_days),
        suspect_isolation_days=-1.0 if p.suspect_isolation_days is None else float(p.suspect_isolation_days),
        dropout_hazard=p.dropout_hazard,
        household_isolation_effect=float(p.household_isolation_effect),
        false_positive_share=1.0 - p.test_specificity,
        test=_test(p.test_sensitivity, p.test_to_result, pathogen),
        contact_test=_test(contact_sensitivity, p.contact_test_to_result or p.test_to_result, pathogen),
        screening_test=_test(p.screening.sensitivity, p.screening.test_to_result, pathogen),
        screening_coverage=float(p.screening.coverage),
        screening_interval=float(p.screening.interval),
        screened_per_infection=min(screening_tests(scenario) / (population.daily_infections or math.inf), 1e8),
        traces=p.trace_on != "never",
        traces_on_symptoms=p.trace_on == "symptoms",
        household_coverage=float(p.household_coverage),
        tracing_coverage=float(p.tracing_coverage),
        interview_share=float(p.interview_share),
        trace_later_contacts=p.trace_later_contacts,
        contacts_per_case=-1.0 if p.contacts_per_case is None else float(p.contacts_per_case),
        tracing_delay=delay_table(p.tracing_delay),
        mean_tracing_delay=float(p.tracing_delay),
        app_uptake=float(p.app_uptake),
        lookback_days=_limit(p.lookback_days),
        backward_tracing=p.backward_tracing,
        tracing_depth=p.tracing_depth,
        quarantine_adherence=float(p.quarantine_adherence),
        quarantine_days=float(p.quarantine_days),
        contact_policy=_POLICIES[p.contact_policy],
        checks_contacts=p.checks_contacts,
        monitored_onset_to_isolation=delay_table(p.monitored_onset_to_isolation),
        release_day=float(p.release_day),
        daily_testing_days=p.daily_testing_days,
        prophylaxis_coverage=float(p.prophylaxis.coverage),
        prophylaxis_efficacy=float(p.prophylaxis.efficacy),
        prophylaxis_window=float(p.prophylaxis.window_days),
        test_capacity=UNLIMITED if p.test_capacity is None else p.test_capacity,
        tracing_capacity=UNLIMITED if calls is None else calls,
        calls_per_interview=staffed * staffing.per_case / call,
        calls_per_follow_up_day=staffed * staffing.per_follow_up_day / call,
        max_wait_days=_limit(p.max_wait_days),
        tracers_per_interview=staffing.tracers_for(1, 0, 0),
        tracers_per_call=staffing.tracers_for(0, 1, 0),
        tracers_per_follow_up=staffing.tracers_for(0, 0, 1),
    )
