"""What every model starts from: transmission before the programme."""

from dataclasses import dataclass

from ttikit.core.distributions.curve import chance_at, counts_from_onset
from ttikit.core.errors import InputError
from ttikit.inputs.surveys.built_in import load_survey
from ttikit.inputs.surveys.survey import Survey
from ttikit.scenario.mixing import NO_DISTANCING, infections_by_setting
from ttikit.scenario.schema import Scenario


@dataclass(frozen=True)
class Baseline:
    survey: Survey
    r_before: float
    household_share: float


def baseline_of(scenario: Scenario) -> Baseline:
    """R_b and η, equation (1.1) of the renewal model's method."""
    population, pathogen = scenario.population, scenario.pathogen
    try:
        survey = load_survey(population.contacts, population.country)
    except InputError as error:
        raise InputError(error.reason, f"population.{error.key or 'contacts'}") from None
    if population.closed_setting:
        survey = survey.away_from_home
    unrestricted = sum(infections_by_setting(survey, NO_DISTANCING))
    household, other = infections_by_setting(survey, population.distancing)
    if household + other == 0:
        raise InputError("nobody in the survey has a contact left under this distancing.", "population.contacts")
    return Baseline(
        survey,
        r_before=float(pathogen.r0 * (1 - population.immune_share) * (household + other) / unrestricted),
        household_share=float(household / (household + other)),
    )


def mean_test_sensitivity(scenario: Scenario) -> float:
    """The chance that a case with symptoms tests positive, averaged over when they test."""
    sensitivity = scenario.programme.test_sensitivity
    wait = scenario.programme.onset_to_test.distribution
    if isinstance(sensitivity, int | float):
        detectable_from = scenario.pathogen.detectable_from or 0
        return sensitivity * (1 - float(wait.before(detectable_from))) if detectable_from > 0 else sensitivity
    days, weights = wait.nodes
    if counts_from_onset(sensitivity):
        return min(float(chance_at(sensitivity, days) @ weights), 1)
    periods, period_weights = scenario.pathogen.incubation.distribution.nodes
    return min(float(period_weights @ chance_at(sensitivity, periods[:, None] + days) @ weights), 1)
