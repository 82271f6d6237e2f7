"""Davis's parameters for a scenario."""

from ttikit.models.davis.parameters import Parameters
from ttikit.models.davis.presentation import risk_chart
from ttikit.models.interface import NO_DRAWS, NO_RESOURCES, Forward, Translation, averted_in_summary, endless_quarantine
from ttikit.scenario.baseline import Baseline, mean_test_sensitivity
from ttikit.scenario.schema import Scenario
from ttikit.scenario.simulation import Outbreaks


def from_scenario(scenario: Scenario, baseline: Baseline) -> Translation:
    pathogen, programme = scenario.pathogen, scenario.programme
    sensitivity = mean_test_sensitivity(scenario)
    traces, household = programme.trace_on != "never", baseline.household_share
    by_app = programme.app_uptake**2
    at_once = household * programme.household_coverage + (1 - household) * by_app
    by_hand = (1 - household) * (1 - by_app) * programme.tracing_coverage
    parameters = Parameters(
        **{key: getattr(scenario.simulation, key) for key in Outbreaks.model_fields},
        rules="consistent",
        r=baseline.r_before,
        dispersion=pathogen.dispersion,
        asymptomatic_share=pathogen.asymptomatic_share,
        asymptomatic_infectiousness=pathogen.asymptomatic_infectiousness,
        incubation=pathogen.incubation,
        onset_to_transmission=pathogen.profile,
        self_isolation=min(programme.isolating_share, 1),
        self_report=min(programme.test_uptake * programme.isolation_adherence / (programme.isolating_share or 1), 1),
        onset_to_isolation=programme.onset_to_isolation,
        onset_to_test=programme.onset_to_test,
        test_delay=programme.test_to_result,
        sensitivity=sensitivity,
        precaution_days=0,
        trace_on="symptoms" if programme.trace_on == "symptoms" else "positive",
        instant_coverage=traces * min(at_once, 1),
        coverage=traces * min(by_hand / max(1 - at_once, 1e-12), 1),
        trace_delay=programme.tracing_delay,
        trace_adherence=programme.quarantine_adherence,
        lookback_days=programme.lookback_days,
    )
    approximated = {
        "programme.test_uptake": "Only cases who isolate are tested, and every quarantined contact with symptoms is.",
        "programme.onset_to_test": "A case is tested no earlier than they isolate.",
        "programme.household_coverage": "With no households, a like share of all contacts is notified at once.",
    }
    if programme.trace_on == "symptoms" and sensitivity < 1:
        approximated["programme.test_sensitivity"] = "Quarantine that a false negative cuts short counts for nothing."
    ignored = NO_RESOURCES | {
        "programme.quarantine_days": "Only a negative test ends isolation or quarantine.",
        "simulation.households": "There are no households.",
        "simulation.weeks": "Outbreaks are followed to their end.",
    }
    ignored |= NO_DRAWS
    if scenario.simulation.line_list:
        ignored["simulation.line_list"] = "It is for the outbreak model."
    return Translation(parameters, ignored, approximated)


FORWARD = Forward(
    from_scenario,
    averted_in_summary,
    tracing=(
        "Davis's model simulates whole outbreaks. A quarantined contact who falls ill is tested and traced from in "
        "turn, but otherwise only cases who isolate are, and they have few contacts left to find."
    ),
    simulates=True,
    features=("lookback_days",),
    shared_summary=("p_large_outbreak",),
    shared_tables=("risk",),
    shared_charts=lambda result: [risk_chart(result)],
    drops=endless_quarantine,
)
