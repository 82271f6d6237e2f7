"""A pilot run that brings R with no programme to `r_before`.

The household calibration counts by generation, but an epidemic grows in time, and quick infectors weigh more in
it. At high R that leaves the calibration several percent short.
"""

from functools import lru_cache

import numpy as np

from ttikit.core.simulation.streams import root_stream
from ttikit.inputs.surveys.survey import Survey
from ttikit.models.outbreak.engine import state
from ttikit.models.outbreak.engine.state import Rules
from ttikit.models.outbreak.rules.translation import rules_of
from ttikit.models.outbreak.simulator import Runner
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.schema import Scenario

_CASES = 80_000
_BATCH, _MOST_OUTBREAKS = 20, 4000


def calibrated_rules(scenario: Scenario, baseline: Baseline) -> Rules:
    rules = rules_of(scenario, baseline)
    if rules.household_rate == 0:
        return rules
    rate = _outside_rate(scenario.pathogen, baseline.survey, baseline.r_before, baseline.household_share)
    return rules._replace(outside_rate=rate)


@lru_cache(maxsize=64)
def _outside_rate(pathogen: Pathogen, survey: Survey, r_before: float, household_share: float) -> float:
    """On a seed of its own, so that every run of a pathogen has the same rate."""
    idle = Scenario().replace({"pathogen": pathogen, "programme.trace_on": "never", "simulation.initial_cases": 20})
    rules = rules_of(idle, Baseline(survey, r_before, household_share))._replace(start_day=state.NEVER)
    for _ in range(2):
        runner, totals = Runner(rules), np.zeros(state.TOTALS)
        for start in range(0, _MOST_OUTBREAKS, _BATCH):
            totals += runner.run(root_stream(0), start, start + _BATCH).sum(axis=0)
            if totals[state.PARENTS] >= _CASES:
                break
        if totals[state.PARENTS] < _CASES / 10:  # Too few to improve on the calibration.
            break
        shortfall = r_before - totals[state.POTENTIAL] / totals[state.PARENTS]
        rules = rules._replace(outside_rate=max(rules.outside_rate + float(shortfall), 0.0))
    return rules.outside_rate
