"""Why the transmission that remains was not stopped."""

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.numerics.arrays import APP, COLUMN, ROW, TINY, or_one, total
from ttikit.models.renewal.steady_state.generation import Generation
from ttikit.models.renewal.steady_state.growth import Steady

RELEASED = "freed by a false negative"


def leaks_of(generation: Generation, steady: Steady) -> list[dict[str, float]]:
    """(5.5), as shares of each scenario's R. After onset, the causes are weighed as if nobody were traced."""
    batch, grid, cases = generation.batch, generation.grid, generation.cases
    # [period, cell]: transmission in the community, with symptoms and without.
    caused = dict.fromkeys((True, False), np.zeros((1, 1)))
    for symptoms, share in generation.transmission_shares.items():
        caused[symptoms] = share * grid.weight * total(steady.in_community[symptoms], APP)
    ill, begun = caused[True] * (grid.nodes[..., :-1] >= 0), cases.isolates @ grid.past
    isolating = cases.ignoring_screening[0].isolating(batch.test_uptake)
    causes = {
        "never isolated despite symptoms": 1 - isolating,
        "had symptoms, and had not isolated yet": isolating * (1 - begun),
        RELEASED: batch.test_uptake * cases.released_from_isolation,
        "isolation had ended, or was given up": isolating * (begun - cases.isolated),
    }
    for_each_cause = ill / (sum(causes.values()) + TINY)

    def summed(values: Floats) -> Floats:
        return total(values, ROW, COLUMN)

    confined = 1 - generation.cured_share(steady.mix) - summed(caused[True]) - summed(caused[False])
    parts = {
        "never had symptoms": summed(caused[False]),
        "before symptoms": summed(caused[True] - ill + grid.weight * generation.yet_to_be_cured(steady.mix)),
        **{cause: summed(for_each_cause * share) for cause, share in causes.items()},
        "at home, during isolation or quarantine": generation.unstoppable_share * confined,
    }
    shares = np.empty((len(parts), batch.size, 1, 1, 1))
    for row, part in zip(shares, parts.values(), strict=True):
        np.maximum(part, 0, out=row)
    shares /= or_one(total(shares, 0))
    return [dict(zip(parts, own, strict=True)) for own in shares.reshape(len(parts), -1).T.tolist()]
