"""Latin hypercubes of normal scores. A quantity's scores depend only on its name and the number of draws."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from scipy import special

from ttikit.core.arrays import Floats, floats

_TIDYING_ROUNDS = 8
# These keys share one hypercube. Never add to them: that would change every other key's draws.
_SHARED = {
    "pathogen": """r0 dispersion asymptomatic_share asymptomatic_infectiousness incubation onset_to_transmission
        presymptomatic_share generation_interval_mean transmission_shape detectable_from admission_share""",
    "population": "daily_infections daily_background_illness size immune_share",
    "programme": """test_uptake isolation_adherence untested_isolation onset_to_isolation onset_to_test test_to_result
        test_sensitivity household_coverage tracing_coverage tracing_delay app_uptake quarantine_adherence
        quarantine_days test_specificity release_day daily_testing_days contact_test_sensitivity contact_test_to_result
        monitored_onset_to_isolation contact_test_uptake interview_share contacts_per_case lookback_days tracing_depth
        isolation_days daily_dropout household_isolation_effect test_capacity tracing_capacity tracers max_wait_days
        start_day screening.coverage screening.interval screening.sensitivity screening.test_to_result
        prophylaxis.coverage prophylaxis.efficacy prophylaxis.window_days""",
    "costs": """per_test tracer_minutes_per_case tracer_minutes_per_contact tracer_minutes_per_follow_up_day
        tracer_hourly_cost tracer_hours_per_day per_quarantine_day per_dose""",
}


def _levels(draws: int) -> Floats:
    return floats(special.ndtri((np.arange(draws) + 0.5) / draws))


@lru_cache(maxsize=4)
def _shared(draws: int) -> dict[str, Floats]:
    """With its columns made uncorrelated (Iman and Conover 1982), as far as the number of draws allows."""
    keys = [f"{section}.{name}" for section, names in _SHARED.items() for name in names.split()]
    levels = _levels(draws)
    scores = np.random.default_rng(0).permuted(np.tile(levels, (len(keys), 1)), axis=1)
    for _ in range(_TIDYING_ROUNDS):
        turn, _, back = np.linalg.svd(scores, full_matrices=False)
        scores = levels[np.argsort(np.argsort(turn @ back))]
    return dict(zip(keys, scores, strict=True))


def scores_of(key: str, draws: int) -> Floats:
    """The same in every scenario, so that an uncertainty which two of them share cancels."""
    shared = _shared(draws)
    return shared[key] if key in shared else fresh_scores(key, draws, shared.values())


def fresh_scores(name: str, draws: int, others: Iterable[Floats]) -> Floats:
    """Independent of any other name's, and uncorrelated with as many of `others` as leaves them room to be."""
    levels, seed = _levels(draws), int.from_bytes(hashlib.sha256(name.encode(errors="replace")).digest()[:8])
    scores = np.random.default_rng(seed).permutation(levels)
    earlier = np.array(list(others)[: draws // 2]).reshape(-1, draws).T
    earlier = earlier - earlier.mean(axis=0)
    for _ in range(_TIDYING_ROUNDS if earlier.size else 0):
        scores = levels[np.argsort(np.argsort(scores - earlier @ np.linalg.lstsq(earlier, scores)[0]))]
    return floats(scores)
