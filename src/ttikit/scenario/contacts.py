"""How many people a case could name, infected or not."""

import math
from functools import lru_cache

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.families import mix_whole_days
from ttikit.inputs.surveys.survey import HOME, Survey
from ttikit.scenario.mixing import UNDER_18_SHARE, daily_contacts
from ttikit.scenario.schema import Scenario

MOST_HOUSEMATES = 15


@lru_cache(maxsize=8)
def housemate_chances(survey: Survey) -> Floats:
    """The chance of 0, 1, 2… housemates, taken as a person's contacts at home."""
    chances = np.zeros(MOST_HOUSEMATES + 1)
    for group, share in ((survey.adults, 1 - UNDER_18_SHARE), (survey.children, UNDER_18_SHARE)):
        counts, which = np.unique(np.minimum(group.counts[:, HOME], MOST_HOUSEMATES), return_inverse=True)
        whole = mix_whole_days(counts, floats(np.bincount(which, group.weights)))
        chances[: len(whole)] += share * whole
    return chances


def mean_housemates(survey: Survey) -> float:
    return float(housemate_chances(survey) @ np.arange(MOST_HOUSEMATES + 1))


def daily_contacts_outside(scenario: Scenario, survey: Survey) -> float:
    return float(daily_contacts(survey, scenario.population.distancing, UNDER_18_SHARE)[1:].sum())


def usual_days_traced(scenario: Scenario) -> float:
    """The window in which tracers look for the contacts of someone who is not really infected."""
    programme = scenario.programme
    lookback = math.inf if programme.lookback_days is None else programme.lookback_days
    return min(float(scenario.pathogen.incubation), lookback) + float(programme.onset_to_test)


def asked_share(scenario: Scenario) -> float:
    """Of uninfected contacts who are notified, those who are asked to do anything."""
    return 1 - scenario.programme.exempt_immune * scenario.population.immune_share


def release_test_in_time(scenario: Scenario) -> bool:
    """A test to release is not taken if quarantine has ended by its day."""
    return scenario.programme.release_day < scenario.programme.quarantine_days


def screening_tests(scenario: Scenario) -> float:
    """Each day. Without a population's size they cannot be counted."""
    screening = scenario.programme.screening
    return (scenario.population.size or 0) * screening.coverage / screening.interval
