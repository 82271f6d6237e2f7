"""Kretzschmar's parameters for a scenario.

An empty day 1 goes before the profile, so that isolation can come before any transmission. A case who isolates
at the start of the scenario's day d is then diagnosed at the end of the model's day d + 1: index d in both.
"""

import numpy as np

from ttikit.core.distributions.delay import Delay
from ttikit.models.interface import Forward, Translation, averted_in_summary, endless_quarantine, ignored_by_averages
from ttikit.models.kretzschmar.parameters import Parameters
from ttikit.scenario.baseline import Baseline, mean_test_sensitivity
from ttikit.scenario.pathogens.daily_timing import checked_whole_days, daily_timing
from ttikit.scenario.schema import Scenario


def from_scenario(scenario: Scenario, baseline: Baseline) -> Translation:
    pathogen, programme = scenario.pathogen, scenario.programme
    sensitivity = mean_test_sensitivity(scenario)
    daily = daily_timing(pathogen.timing)
    days = len(daily.profile) + 1

    # test_coverage scales a hazard, so the share who isolate goes in as chances by day instead.
    confirmed = programme.test_uptake * programme.isolation_adherence * sensitivity
    isolating = confirmed + (1 - programme.test_uptake) * programme.untested_isolation
    isolation_day = daily.isolation_day(programme.onset_to_isolation)
    diagnosis = (
        pathogen.symptomatic_transmission_share * isolating * np.pad(isolation_day, (0, days - len(isolation_day)))
    )
    tracing_day = daily.day_of(programme.onset_to_test)
    if programme.trace_on == "positive":
        tracing_day = np.convolve(tracing_day, checked_whole_days(programme.test_to_result))

    by_app = programme.app_uptake**2
    reached = (1 - by_app) * programme.tracing_coverage * checked_whole_days(programme.tracing_delay)
    reached[0] += by_app
    casual_share = 1 - baseline.household_share
    parameters = Parameters(
        transmission=(0, *daily.profile),
        generation_interval=tuple(daily.generation),
        saturation=False,
        # The profile sums to 1 and p = 0.5 makes the mean n, so these are the infections in each setting.
        close_contacts=baseline.r_before * baseline.household_share,
        casual_n=baseline.r_before * casual_share,
        casual_p=0.5,
        casual_transmissibility=1,
        close_contact_factor=1,
        casual_contact_factor=1,
        diagnosis_day=tuple(np.minimum(diagnosis, 1)),
        tracing_day=tuple(tracing_day),
        index_participation=confirmed / isolating if isolating and programme.trace_on != "never" else 0,
        close_coverage=programme.household_coverage * programme.quarantine_adherence,
        casual_coverage=min(reached.sum(), 1) * programme.quarantine_adherence,
        casual_tracing_delay=Delay(
            family="histogram",
            bins=tuple((day, day, chance) for day, chance in enumerate(reached if reached.any() else [1])),
        ),
        window=days,
        clock="contact",
        trace_same_day=True,
    )
    approximated = {
        "pathogen.onset_to_transmission": "Taken in whole days, which end when transmission does.",
        "programme.isolation_adherence": "A case is traced from only if they isolate, and only afterwards.",
    }
    if sensitivity < 1:
        approximated["programme.test_sensitivity"] = "A case who will test negative does not isolate at all."
    return Translation(parameters, ignored_by_averages(), approximated)


FORWARD = Forward(
    from_scenario,
    averted_in_summary,
    tracing=(
        "Kretzschmar's model traces only from cases who isolate, and only the contacts they infected before "
        "isolating. Those contacts were infected earliest, so tracing saves less of their transmission."
    ),
    drops=endless_quarantine,
)
