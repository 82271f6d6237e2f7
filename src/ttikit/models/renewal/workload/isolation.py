"""Days that real cases spend in isolation."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.numerics.delays import Points, by_then, points_of
from ttikit.models.renewal.steady_state.generation import Generation
from ttikit.models.renewal.steady_state.growth import Steady
from ttikit.scenario.schema import Scenario


def days_served(length: ArrayLike, hazard: float) -> Floats:
    """The mean time that someone stays, out of a spell this long."""
    length = np.maximum(length, 0.0)
    return floats(-np.expm1(-hazard * length) / hazard if hazard else length)


def case_isolation_days(scenario: Scenario, generation: Generation, steady: Steady) -> float:
    """For each infection."""
    programme, cases, grid = scenario.programme, generation.cases, generation.grid
    hazard, counted = programme.dropout_hazard, programme.counted_isolation_days
    limit = math.inf if programme.isolation_days is None else programme.isolation_days
    own, symptomatic = points_of(programme.onset_to_isolation), 1 - scenario.pathogen.asymptomatic_share
    to_result = points_of(programme.test_to_result).then(generation.test_wait)

    def spell(start: Points, result: Points) -> tuple[float, float]:
        """In full, and what a negative result takes off it."""
        length = np.minimum(limit - start.days, counted)
        whole = float(start.chances @ days_served(length, hazard))
        cut = days_served(np.minimum(length[:, None], result.days - start.days[:, None]), hazard)
        saved = whole - float(start.chances @ cut @ result.chances) / (result.share or 1)
        return whole, saved * programme.negative_ends_isolation

    whole, saved = spell(own, points_of(programme.onset_to_test).then(to_result))
    # After a positive test by screening or as a contact: alone, and beside a spell on symptoms.
    after_onset = np.minimum(limit - np.maximum(grid.nodes, 0), counted)
    ends = np.minimum(grid.nodes + after_onset, own.mean + min(limit - own.mean, counted))
    shared = days_served(ends - np.maximum(grid.nodes, own.mean), 2 * hazard) * np.exp(
        -hazard * abs(grid.nodes - own.mean)
    )
    adherence, days = programme.isolation_adherence, 0.0
    for group in steady.groups:
        unwatched, share = group.unwatched(True).sum(axis=0), group.share.sum(axis=0)
        anyway = group.uptake * adherence + (1 - group.uptake) * programme.untested_isolation
        found = group.response.found.results.sum(axis=(0, 1)) if group.response.found else np.zeros_like(cases.screened)
        screened = adherence * cases.screened * (share[:, None] - found.cumsum(axis=1))
        found = found * (1 - adherence * (cases.screened.cumsum(axis=1) - cases.screened))
        # Nobody who is known to be a case takes a test on symptoms.
        unknown = (unwatched[:, None] - by_then(found)) * (1 - by_then(cases.screened))
        released = group.uptake * adherence * (cases.test.negative * unknown) @ cases.asks
        days += symptomatic * grid.chances @ (unwatched * anyway * whole - released * saved)
        willing = cases.willing[0]
        if_screened = group.uptake * willing.if_tested + (1 - group.uptake) * willing.if_untested
        if group.watched is not None and generation.monitoring:
            watched = group.watched.sum(axis=0)
            asks = generation.monitoring.asks(watched, group.uptake)
            first = np.cumsum(grid.chances @ watched)
            start = -np.diff((first[-1] - first) * (1 - anyway * np.cumsum(cases.isolates)), prepend=first[-1])
            asked = Points(grid.nodes, grid.chances @ asks).thinned()
            length, cut = spell(Points(grid.nodes, start / (first[-1] or 1)).thinned(), asked.then(to_result))
            negative = grid.chances @ (asks * cases.test.negative * (1 - by_then(cases.screened))).sum(axis=1)
            days += symptomatic * (first[-1] * length - negative * cut)
            if_screened += (1 - if_screened) * first[-1] / max(grid.chances @ share, 1e-30)
        # A negative result before the positive one will have cut the spell on symptoms short.
        cut_short = (
            group.uptake
            * (grid.chances @ cases.test.negative @ cases.asks)
            * (1 - cases.yet_to_ask)
            * saved
            / (whole or 1)
        )
        for confirmed, also_ill in ((found, anyway - adherence * cut_short), (screened, if_screened - cut_short)):
            by_node = grid.chances @ confirmed
            days += symptomatic * by_node @ (days_served(after_onset, hazard) - also_ill * shared)
            days += (1 - symptomatic) * by_node.sum() * float(days_served(counted, hazard))
    return float(days)
