"""DELVE's parameters for a scenario."""

from ttikit.core.result import Result, column_of
from ttikit.models.delve.parameters import Parameters
from ttikit.models.delve.presentation import leaks_chart
from ttikit.models.interface import NO_OUTBREAKS, Forward, Translation, endless_quarantine
from ttikit.scenario import mixing
from ttikit.scenario.baseline import Baseline, mean_test_sensitivity
from ttikit.scenario.pathogens.daily_timing import daily_timing
from ttikit.scenario.schema import Scenario


def from_scenario(scenario: Scenario, baseline: Baseline) -> Translation:
    pathogen, population, programme = scenario.pathogen, scenario.population, scenario.programme
    daily = daily_timing(pathogen.timing)
    # The paper's balance between settings is kept, however long the infectious period.
    other_rate = mixing.NON_HOUSEHOLD_ATTACK_RATE * mixing.INFECTIOUS_DAYS / len(daily.profile)
    since = f"{daily.onset_day} day{'s' * (daily.onset_day > 1)} before onset" if daily.onset_day else "onset"
    at_home = not population.closed_setting
    traces = programme.trace_on != "never"
    on_symptoms = programme.trace_on == "symptoms"
    parameters = Parameters(
        contacts=population.contacts,
        country=population.country,
        daily_infections=population.daily_infections,
        daily_background_illness=population.daily_background_illness,
        **dict(population.distancing),
        asymptomatic_share=pathogen.asymptomatic_share,
        asymptomatic_infectiousness=pathogen.asymptomatic_infectiousness,
        r_base=pathogen.r0 * (1 - population.immune_share),
        household_attack_rate=mixing.HOUSEHOLD_ATTACK_RATE * at_home,
        work_attack_rate=other_rate,
        other_attack_rate=other_rate,
        profile=tuple(daily.profile),
        generation_interval=tuple(daily.generation),
        saturation=False,
        strategy="symptom-based" if on_symptoms else "test-based",
        test_uptake=programme.test_uptake,
        isolation_adherence=programme.isolation_adherence,
        untested_isolation=programme.untested_isolation,
        reporting_day=tuple(daily.day_of(programme.onset_to_test)),
        isolation_day=tuple(daily.isolation_day(programme.onset_to_isolation)),
        test_delay=programme.test_to_result,
        test_sensitivity=mean_test_sensitivity(scenario),
        household_trace_on="symptoms" if on_symptoms else "positive",
        household_coverage=traces * at_home * programme.household_coverage,
        work_met_before=traces * programme.tracing_coverage,
        school_met_before=traces * programme.tracing_coverage,
        other_met_before=traces * programme.tracing_coverage,
        manual_trace_delay=programme.tracing_delay,
        app_coverage=traces * programme.app_uptake,
        trace_later_contacts=True,
        quarantine_adherence=programme.quarantine_adherence,
        quarantine_days=programme.quarantine_days,
    )
    return Translation(
        parameters,
        ignored=NO_OUTBREAKS,
        approximated={
            "pathogen.onset_to_transmission": ("Taken in whole days."),
            "programme.quarantine_days": "Sets the days spent in isolation and quarantine, but not their effect.",
        },
        notes=[f"Traces and quarantines count the contacts met from {since}."],
    )


def _averted(result: Result) -> float:
    _, isolation, tracing, *remaining = column_of(result, "leaks", "r")
    return float((isolation + tracing) / (isolation + tracing + sum(remaining)))


FORWARD = Forward(
    from_scenario,
    _averted,
    tracing=(
        "DELVE follows one case and their contacts, and traces from every case who tests, isolating or not. Tracing "
        "is credited with the share of each quarantined contact's transmission that is still to come."
    ),
    shared_summary=("tests", "manual_traces", "quarantine_person_days"),
    shared_tables=("leaks",),
    shared_charts=lambda result: [leaks_chart(result)],
    drops=endless_quarantine,
)
