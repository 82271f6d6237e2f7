"""Seeded random scenarios that switch on every key that both of ttikit's own models follow."""

import numpy as np

from ttikit import Scenario
from ttikit.models import renewal
from ttikit.scenario.pathogens.presets import PATHOGENS

POLICIES = ("quarantine", "test-to-release", "daily-testing", "monitoring")


def random_scenario(seed, share_of_features=0.3):
    """Its R is from 0.6 to 1.4, where a simulation of fair size sees many generations."""
    rng = np.random.default_rng(seed)

    def between(low=0, high=1):
        return round(rng.uniform(low, high), 2)

    def delay(longest):
        mean = between(0.3, longest)
        return (
            between(0, longest) if rng.random() < 0.6 else {"family": "gamma", "mean": mean, "sd": mean * between(0.3)}
        )

    def sensitivity():
        curve = {"days": [-2, 1, 10], "values": [0, 0.9, 0.2], "since": "onset"}
        return [between(0.3), between(0.3), "pcr", curve][rng.integers(4)]

    programme = {
        "test_uptake": between(0.2),
        "isolation_adherence": between(),
        "untested_isolation": between(0, 0.5),
        "onset_to_isolation": delay(4),
        "onset_to_test": delay(4),
        "test_to_result": delay(3),
        "tracing_delay": delay(3),
        "test_sensitivity": sensitivity(),
        "tracing_coverage": between(),
        "household_coverage": between(0.3),
        "app_uptake": between(),
        "quarantine_adherence": between(0.4),
        "quarantine_days": between(2, 21),
        "contact_policy": POLICIES[seed % 4],
    }
    screening = {"coverage": between(), "interval": between(1, 10), "sensitivity": sensitivity()}
    features = {
        "trace_on": "symptoms",
        "test_specificity": between(0.9),
        "release_day": between(1, 8),
        "daily_testing_days": int(rng.integers(1, 12)),
        "contact_test_sensitivity": sensitivity(),
        "contact_test_to_result": delay(2),
        "lookback_days": between(0, 4),
        "isolation_days": between(2, 10),
        "daily_dropout": between(0, 0.2),
        "household_isolation_effect": between(),
        "screening": screening | {"test_to_result": between(0, 2)},
        "monitored_onset_to_isolation": delay(2),
        "contact_test_uptake": between(),
        "interview_share": between(),
        "trace_later_contacts": False,
        "negative_ends_isolation": False,
        "contacts_per_case": between(5, 20),
    }
    programme |= {key: value for key, value in features.items() if rng.random() < share_of_features}
    programme |= {"check_quarantined": seed % 8 == 0, "suspect_isolation_days": None if seed % 3 else 3}
    # Superspreading does not change an average, and would only add noise.
    pathogen = {"preset": list(PATHOGENS)[rng.integers(6)], "dispersion": 5}
    pathogen |= {"detectable_from": between(-3, 2)} if rng.random() < share_of_features else {}
    r = between(1.02, 1.4) if rng.random() < 0.7 else between(0.6, 1)
    scenario = Scenario(
        pathogen=pathogen,
        programme=programme,
        population={"daily_background_illness": [0, 40_000][rng.integers(2)]},
        simulation={
            "households": False,
            "outbreaks": 40 if r > 1 else 800,
            "initial_cases": 100,
            "max_cases": 12_000,
            "max_days": 3000,
        },
    )
    for _ in range(2):
        scenario = scenario.replace(
            {"pathogen.r0": scenario.pathogen.r0 * r / renewal.run(scenario).summary["r_effective"]}
        )
    return scenario
