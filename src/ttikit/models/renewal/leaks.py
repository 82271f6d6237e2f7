"""Why the transmission that remains was not stopped."""

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.estimates import Estimate

RELEASED = "freed by a false negative"


def leaks_of(estimate: Estimate) -> dict[str, float]:
    """The parts sum to R. After onset, those who are out are shared among the causes as if nobody were traced."""
    solution = estimate.solution
    grid, generation, steady = solution.tracing.grid, solution.tracing.generation, solution.steady
    programme, cases = solution.scenario.programme, generation.cases
    at_home = solution.baseline.household_share * (1 - programme.household_isolation_effect)
    out: dict[bool, Floats] = {kind: np.zeros_like(grid.weight) for kind in (True, False)}
    out |= {kind: share * grid.weight * steady.free[kind].sum(axis=0) for kind, share in generation.kinds.items()}
    ill, isolating = out[True] * (grid.nodes[:-1] >= 0), programme.isolating_share
    begun = cases.isolates @ grid.past
    causes: dict[str, Floats | float] = {
        "never isolated despite symptoms": 1 - isolating,
        "had symptoms, and had not isolated yet": isolating * (1 - begun),
        RELEASED: programme.test_uptake * programme.isolation_adherence * cases.away * cases.released,
        "isolation had ended, or was given up": isolating * (begun - cases.away),
    }
    whole = sum(causes.values()) + 1e-30
    cured = float(grid.chances @ generation.protected(steady.told).sum(axis=0))
    parts = {
        "never had symptoms": out[False].sum(),
        "before symptoms": (out[True] - ill + grid.weight * generation.before_protection(steady.told)).sum(),
        **{cause: (ill * share / whole).sum() for cause, share in causes.items()},
        "at home, during isolation or quarantine": at_home * (1 - cured - out[True].sum() - out[False].sum()),
    }
    total = sum(max(part, 0) for part in parts.values())
    return {cause: float(estimate.r * max(part, 0) / (total or 1)) for cause, part in parts.items()}
