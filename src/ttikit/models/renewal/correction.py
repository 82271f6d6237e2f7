"""Backward and deeper tracing tie a case to more than their infector, so their effect is taken from the simulator."""

import math
from typing import NamedTuple

from ttikit.core.result import Result
from ttikit.models import registry
from ttikit.models.renewal.workload.work import Work
from ttikit.scenario.schema import Scenario
from ttikit.scenario.staffing import UNLIMITED_TRACING

_WITHOUT = {"programme.backward_tracing": False, "programme.tracing_depth": 1}
# No queue, since the renewal model meets capacity itself.
_ALIKE = UNLIMITED_TRACING | {"programme.test_capacity": None, "simulation.line_list": None, "programme.start_day": 0}


class Correction(NamedTuple):
    """Ratios of the simulator's results with those features to its results without. `margin` is on `r`, at 95%."""

    r: float = 1.0
    margin: float = 0.0
    work: Work = Work(*[1.0] * len(Work._fields))


NO_CORRECTION = Correction()


def simulated_keys(scenario: Scenario) -> list[str]:
    programme = scenario.programme
    if programme.trace_on == "never":
        return []
    return [key for key, off in _WITHOUT.items() if getattr(programme, key.removeprefix("programme.")) != off]


def correction_for(scenario: Scenario, seed: int | None, threads: int | None) -> Correction:
    """γ in (5.4)."""
    if not simulated_keys(scenario):
        return NO_CORRECTION
    run, alike = registry.get("outbreak").run, scenario.replace(_ALIKE)
    full, plain = (run(each, seed=seed, threads=threads) for each in (alike, alike.replace(_WITHOUT)))

    def ratio(name: str) -> float:
        top, bottom = full.summary[name], plain.summary[name]
        return top / bottom if top is not None and bottom else 1.0

    (remaining, error), (plain_remaining, plain_error) = _remaining(full), _remaining(plain)
    r = remaining / plain_remaining if plain_remaining else 1.0
    days = ratio("follow_up_days_per_case")
    work = Work(
        tests=ratio("tests_per_case"),
        positives=1.0,
        interviews=ratio("interviews_per_case"),
        calls=ratio("manual_traces_per_case"),
        quarantine_days=days,
        follow_up_days=days,
        isolation_days=ratio("isolation_person_days_per_case"),
        doses=ratio("doses_per_case"),
        screening_tests=1.0,
    )
    return Correction(r, math.hypot(error, r * plain_error) / (plain_remaining or 1), work)


def correction_kept(correction: Correction, r: float, unlimited_r: float, untraced_r: float) -> float:
    """(5.4): whatever weakens tracing takes the same share from its simulated features as from the rest."""
    kept = min(max((untraced_r - r) / (untraced_r - unlimited_r), 0), 1) if untraced_r > unlimited_r else 1
    return 1 + (correction.r - 1) * kept


def _remaining(result: Result) -> tuple[float, float]:
    """The share of transmission that remains, which the simulator measures more exactly than R, and its margin."""
    low, high = result.intervals.get("averted", (0.0, 0.0))
    return 1 - (result.summary["averted"] or 0.0), (high - low) / 2
