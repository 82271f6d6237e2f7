"""The outbreak model's place in `assess`."""

from ttikit.models.interface import Forward, Translation, averted_in_summary
from ttikit.models.outbreak.parameters import Parameters
from ttikit.models.outbreak.presentation import charts
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.schema import Scenario


def from_scenario(scenario: Scenario, baseline: Baseline) -> Translation:
    approximated = {}
    if scenario.programme.screening.coverage:
        approximated["programme.screening"] = "Screening tests are not counted, and use no test capacity."
    return Translation(Parameters(**scenario._given()), approximated=approximated)


FORWARD = Forward(
    from_scenario,
    averted_in_summary,
    tracing=(
        "The outbreak model is ttikit's own, and is not peer reviewed. Like DELVE it traces from every confirmed "
        "case. It alone has quarantines that end, and households that run out of people."
    ),
    simulates=True,
    features=None,
    shared_summary=("tracing_overwhelmed_at",),
    shared_tables=("daily", "by_incidence", "tree"),
    shared_charts=charts,
)
