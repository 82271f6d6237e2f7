"""Rounds of tracing from real cases, and the window in which each case met the uninfected people they name."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.behaviour.detection import as_chances
from ttikit.models.renewal.numerics.delays import Mixing, equal_parts, share_below, steps
from ttikit.models.renewal.steady_state.generation import Generation, Group
from ttikit.models.renewal.steady_state.growth import Steady
from ttikit.scenario.schema import Scenario

_STARTS = 5


class _Route(NamedTuple):
    """`starts[period, node]` is the share of all cases traced from then, in this way.

    They meet people until they isolate (`isolated`), or are in quarantine already when tracing starts
    (`quarantined`); both are cumulative chances by node. They are away at the latest `confined_after` the start.
    """

    starts: Floats
    symptoms: bool
    isolated: Floats | float
    quarantined: Floats | float
    confined_after: float = math.inf
    provisional: bool = False


class Homes(NamedTuple):
    """The same rounds, by how long after housemates' exposure they are told."""

    share: Floats
    since_exposure: Floats
    provisional: Floats


class Rounds(NamedTuple):
    """Flat arrays, an entry for each typical round; times are from onset.

    The window closes at one of `closes[entry, :]`, with `closing[entry, :]` as their chances.
    """

    share: Floats
    start: Floats
    opens: Floats
    closes: Floats
    closing: Floats
    provisional: Floats
    homes: Homes


def before(chances: Floats) -> Floats:
    """The cumulative chance by each node, leaving out the node itself."""
    return np.cumsum(chances, axis=-1) - chances


def _routes(scenario: Scenario, generation: Generation, steady: Steady, group: Group) -> Iterator[_Route]:
    programme, cases, grid = scenario.programme, generation.cases, generation.grid
    adherence, isolated = programme.isolation_adherence, np.cumsum(cases.isolates)
    anyway = group.uptake * adherence + (1 - group.uptake) * programme.untested_isolation
    found = group.response.found.results.sum(axis=(0, 1)) if group.response.found else np.zeros_like(cases.screened)
    quarantined: Floats | float = 0.0
    as_contact: Floats | float = 0.0
    if_watched: Floats | float = 0.0
    found_early = found
    result = float(programme.contact_test_to_result or programme.test_to_result) + generation.test_wait.mean
    if programme.contact_policy in ("quarantine", "test-to-release"):
        told = group.among * np.einsum("utt->t", steady.told) * grid.told_before(programme.quarantine_days)
        from_onset = grid.ages_from_onset
        by_node = from_onset.by_row(told).cumsum(axis=1)
        quarantined = programme.quarantine_adherence * by_node / np.maximum(group.share.sum(axis=0), 1e-30)[:, None]
        if group.watched is not None:
            if_watched = by_node / np.maximum(by_node[:, -1:], 1e-30)
        if programme.tests_contacts:
            told = told * generation.policy.chance_found * (programme.release_day < programme.quarantine_days)
            # Those whom that test finds before their own does are not among the rest.
            own = cases.starts_tracing + cases.screened
            sooner = (as_chances(own) * as_chances(found).cumsum(axis=1)).sum(axis=1, keepdims=True)
            rest = group.share.sum(axis=0)[:, None] - sooner * found.sum(axis=1, keepdims=True)
            by_node = by_node - sooner * from_onset.by_row(told).cumsum(axis=1)
            quarantined = np.clip(programme.quarantine_adherence * by_node / np.maximum(rest, 1e-30), 0, 1)
            early = told * (1 - share_below(grid.ages - programme.release_day, 0, grid.age_spread))
            as_contact = as_chances(from_onset.by_row(early)).cumsum(axis=1)
            # Those told in time for the usual day of the test are the first to get a result.
            in_time = (early.sum(axis=1) / np.maximum(told.sum(axis=1), 1e-30) * found.sum(axis=1))[:, None]
            found_early = steps(np.minimum(found.cumsum(axis=1), in_time))
    asymptomatic, of_all = scenario.pathogen.asymptomatic_share, quarantined
    for symptoms, share in ((True, 1 - asymptomatic), (False, asymptomatic)):
        own = symptoms * group.uptake * cases.starts_tracing
        unwatched = group.unwatched(symptoms).sum(axis=0)[:, None]
        quarantined = of_all
        if symptoms and group.watched_in_quarantine:
            everyone = group.share.sum(axis=0)[:, None]
            others = of_all * everyone - if_watched * (everyone - unwatched)
            quarantined = np.clip(others / np.maximum(unwatched, 1e-30), 0, 1)
        untested, not_found = 1 - before(own), unwatched - before(found)
        yield _Route(share * own * (not_found - found) * cases.unscreened, True, adherence * isolated, quarantined)
        yield _Route(
            share * found_early * untested * cases.unscreened, symptoms, symptoms * anyway * isolated, as_contact, 0.0
        )
        if found_early is not found:
            late = share * (found - found_early) * untested * cases.unscreened
            yield _Route(late, symptoms, symptoms * anyway * isolated, 0.0, -result)
        screened = share * cases.screened * untested * not_found
        negative = symptoms * share * group.uptake * cases.asks * cases.test.negative * (not_found - found)
        stopped = adherence * isolated * np.ones_like(own)
        if symptoms and generation.monitoring and group.watched is not None:
            watched = group.watched.sum(axis=0)
            ever = watched.sum(axis=1, keepdims=True)
            starts = generation.monitoring.tracing_starts(watched, group.uptake)
            stepped_in = 1 - (1 - anyway * isolated) * (1 - watched.cumsum(axis=1) / np.maximum(ever, 1e-30))
            yield _Route(share * starts * cases.unscreened, True, stepped_in, if_watched)
            yield _Route(share * cases.screened * (ever - before(starts)), True, stepped_in, if_watched, 0.0)
            if programme.trace_on == "symptoms":
                asks = generation.monitoring.asks(watched, group.uptake) * cases.test.negative
                yield _Route(share * asks * cases.unscreened, True, stepped_in, if_watched, provisional=True)
        if programme.trace_on == "symptoms":
            yield _Route(negative * cases.unscreened, True, stopped, quarantined, provisional=True)
        for each in cases.willing if programme.screening.coverage else ():
            chance = symptoms * (group.uptake * each.if_tested + (1 - group.uptake) * each.if_untested)
            yield _Route(
                each.share * screened, symptoms, chance * isolated, quarantined, 0.0 if each.if_tested else math.inf
            )


def rounds_of(scenario: Scenario, generation: Generation, steady: Steady, until_result: float) -> Rounds | None:
    grid, lookback = generation.grid, scenario.programme.lookback_days
    parts, homes = [], []
    for route in (route for group in steady.groups for route in _routes(scenario, generation, steady, group)):
        if not route.starts.any():
            continue
        share = grid.chances * route.starts.sum(axis=1)
        by_node = grid.chances @ route.starts
        count = _STARTS if np.count_nonzero(by_node) > 1 else 1
        start = equal_parts(grid.nodes, np.maximum(route.starts, 0), count)
        since = np.maximum(grid.nodes, 0) * route.symptoms
        homes.append((by_node, since, np.full(len(since), float(route.provisional))))
        home_exposed = np.minimum(start, 0) if route.symptoms else start
        opens = np.maximum(home_exposed - (math.inf if lookback is None else lookback), -grid.periods[:, None])
        quarantined = route.quarantined * np.ones_like(route.starts)
        by_start = Mixing(grid.nodes, start).read_by_row(quarantined)
        meeting = (1 - route.isolated * np.ones_like(route.starts))[:, None] * (
            1 - np.minimum(quarantined[:, None], by_start[..., None])
        )
        meeting[..., -1] = 0.0
        last = start + (until_result if route.provisional else route.confined_after)
        last = np.minimum(last, scenario.pathogen.infectious_after_onset)
        closes = np.maximum(np.minimum(grid.nodes, last[..., None]), opens[..., None])
        parts.append(
            (
                np.repeat(share / count, count),
                start.ravel(),
                opens.ravel(),
                closes.reshape(start.size, -1),
                as_chances(np.maximum(-steps(meeting - 1), 0)).reshape(start.size, -1),
                np.full(start.size, float(route.provisional)),
            )
        )
    if not parts:
        return None
    share, start, opens, closes, closing, provisional = map(np.concatenate, zip(*parts, strict=True))
    used, by_home = closing.any(axis=0), Homes(*map(np.concatenate, zip(*homes, strict=True)))
    return Rounds(share, start, opens, closes[:, used], closing[:, used], provisional, by_home)
