"""Rounds of tracing from real cases, and the window (6.4) in which each case met the uninfected people they name."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.behaviour.contacts import ever_notified
from ttikit.models.renewal.numerics.arrays import (
    APP,
    COLUMN,
    ROW,
    anywhere,
    as_chances,
    before,
    clipped,
    running,
    share_below,
    share_of,
    steps,
    total,
)
from ttikit.models.renewal.numerics.delays import equal_parts
from ttikit.models.renewal.numerics.interpolation import Interpolation
from ttikit.models.renewal.steady_state.generation import Generation
from ttikit.models.renewal.steady_state.growth import Steady
from ttikit.models.renewal.steady_state.strata import Members

_STARTS = 5


class _Route(NamedTuple):
    """`starts[period, node]` is the share of all cases traced from then, in this way.

    They meet people until they isolate (`isolated`), or are in quarantine already when tracing starts
    (`quarantined`); both are cumulative chances, [period, node]. They isolate at the latest `isolates_after` the start.
    """

    starts: Floats
    symptoms: bool
    isolated: Floats | float
    quarantined: Floats | float
    isolates_after: Floats | float = math.inf
    provisional: bool = False


class Rounds(NamedTuple):
    """[round, 1] each, for typical rounds; times are from onset.

    The window closes at one of `closes[round, node]`, with `closing[round, node]` as their chances.
    """

    share: Floats
    start: Floats
    opens: Floats
    closes: Floats
    closing: Floats
    provisional: Floats


class Homes(NamedTuple):
    """[route, node] each: the same rounds, by how long after housemates' exposure they are notified."""

    share: Floats
    since_exposure: Floats
    provisional: Floats


class _InQuarantine(NamedTuple):
    """[period, node] each: the chance of having been quarantined by then, for each way of being confirmed."""

    others: Floats | float = 0.0
    if_monitored: Floats | float = 0.0
    if_found_early: Floats | float = 0.0
    # dY, of those notified in time for the usual day of the test to release, who are the first to get a result.
    found_early: Floats | None = None


def _in_quarantine(generation: Generation, mix: Floats, members: Members) -> _InQuarantine:
    """What closes the window in (6.4), besides isolating."""
    batch, cases, grid = generation.batch, generation.cases, generation.grid
    if batch.switches.contact_policy not in ("quarantine", "test-to-release"):
        return _InQuarantine()

    def by_node(by_age: Floats) -> Floats:
        return running(grid.ages_from_onset.by_row(by_age))

    notified = (
        members.stratum.of_notified * total(ever_notified(mix), APP) * grid.notified_before(batch.quarantine_days)
    )
    notified_by, share = by_node(notified), total(members.share, APP)
    if not batch.switches.tests_contacts:
        if_monitored = share_of(notified_by, notified_by[..., -1:]) if members.monitored else 0.0
        return _InQuarantine(batch.quarantine_adherence * share_of(notified_by, share), if_monitored)
    found = members.found_as_contacts()
    positive = notified * generation.policy.found_by_first_test * batch.release_test_in_time
    # Those whom that test finds before their own does are not among the others.
    sooner = total(as_chances(cases.starts_tracing + cases.screened) * running(as_chances(found)), COLUMN)
    others = share_of(notified_by - sooner * by_node(positive), share - sooner * total(found, COLUMN))
    early = positive * (1 - share_below(grid.ages - batch.release_day, 0, grid.age_spread))
    in_time = share_of(total(early, COLUMN), total(positive, COLUMN)) * total(found, COLUMN)
    return _InQuarantine(
        clipped(batch.quarantine_adherence * others, 0, 1),
        if_found_early=running(as_chances(grid.ages_from_onset.by_row(early))),
        found_early=steps(np.minimum(running(found), in_time)),
    )


def _routes(generation: Generation, members: Members, symptoms: bool, chances: _InQuarantine) -> Iterator[_Route]:
    """Each kind of round in (6.5), from the cases with symptoms, or without. The first result starts it."""
    batch, cases, uptake = generation.batch, generation.cases, members.stratum.uptake
    share = 1 - batch.asymptomatic_share if symptoms else batch.asymptomatic_share
    found, isolated, quarantined = members.found_as_contacts(), symptoms * running(cases.isolates), chances.others
    unmonitored, isolating = total(members.unmonitored(symptoms), APP), cases.ignoring_screening[0].isolating(uptake)
    if symptoms and members.monitored and members.monitored.quarantined:
        everyone = total(members.share, APP)
        others = quarantined * everyone - chances.if_monitored * (everyone - unmonitored)
        quarantined = clipped(share_of(others, unmonitored), 0, 1)
    own = symptoms * uptake * cases.starts_tracing
    if symptoms:
        unfound = share * (unmonitored - running(found)) * cases.unscreened
        tester_isolated = batch.isolation_adherence * isolated
        yield _Route(own * unfound, True, tester_isolated, quarantined)
        if batch.switches.trace_on == "symptoms":
            negative = uptake * cases.asks * cases.test.negative
            yield _Route(negative * unfound, True, tester_isolated, quarantined, provisional=True)
    if batch.switches.tests_contacts:
        first = share * (1 - before(own)) * cases.unscreened
        early = found if chances.found_early is None else chances.found_early
        yield _Route(first * early, symptoms, isolating * isolated, chances.if_found_early, 0.0)
        # The rest are in quarantine from when they ask for the test.
        result = batch.mean_contact_test_to_result + generation.test_wait.mean
        yield _Route(first * (found - early), symptoms, isolating * isolated, 0.0, -result)
    if batch.switches.screens:
        screened = share * cases.screened * (1 - before(own)) * (unmonitored - before(found))
        for each in cases.willingness:
            after = math.inf if each.defies_screening else 0.0
            yield _Route(each.share * screened, symptoms, each.isolating(uptake) * isolated, quarantined, after)
    if symptoms and members.monitored:
        conduct, steps_in = members.monitored.conduct, total(members.monitored.steps_in, APP)
        ever, starts = total(steps_in, COLUMN), conduct.tracing_starts(steps_in)
        isolated = 1 - (1 - isolating * isolated) * (1 - share_of(running(steps_in), ever))
        yield _Route(share * starts * cases.unscreened, True, isolated, chances.if_monitored)
        yield _Route(share * cases.screened * (ever - before(starts)), True, isolated, chances.if_monitored, 0.0)
        if batch.switches.trace_on == "symptoms":
            negative = conduct.asks(steps_in) * cases.test.negative
            yield _Route(share * negative * cases.unscreened, True, isolated, chances.if_monitored, provisional=True)


def _typical_rounds(generation: Generation, route: _Route, until_result: Floats) -> Rounds:
    """(6.4), for a few equally likely starts in each band of incubation periods."""
    batch, grid = generation.batch, generation.grid
    count = _STARTS if anywhere(total(total(route.starts, ROW) != 0, COLUMN) > 1) else 1

    def by_round(by_period: Floats) -> Floats:
        return by_period.repeat(count, ROW)

    start = equal_parts(grid.nodes, np.maximum(route.starts, 0), count).reshape(batch.size, 1, -1, 1)
    exposed = np.minimum(start, 0) if route.symptoms else start
    opens = np.maximum(exposed - batch.lookback_days, by_round(-grid.periods))
    nothing = np.zeros(route.starts.shape)
    quarantined = by_round(route.quarantined + nothing)
    quarantined = np.minimum(quarantined, Interpolation(grid.nodes, start).read(quarantined))
    closed = 1 - by_round(1 - route.isolated + nothing) * (1 - quarantined)
    closed[..., -1] = 1.0
    last = np.minimum(
        start + (until_result if route.provisional else route.isolates_after), batch.infectious_after_onset
    )
    return Rounds(
        by_round(grid.by_chance(total(route.starts, COLUMN))) / count,
        start,
        opens,
        np.maximum(np.minimum(grid.nodes, last), opens),
        as_chances(np.maximum(steps(closed), 0)),
        np.full(start.shape, float(route.provisional)),
    )


def rounds_of(generation: Generation, steady: Steady, until_result: Floats) -> tuple[Rounds, Homes] | None:
    """(6.4) for every route. None if tracing never starts."""
    grid, rounds, homes = generation.grid, [], []
    for members in steady.strata:
        chances = _in_quarantine(generation, steady.mix, members)
        for symptoms in filter(generation.can_be_traced_from, (True, False)):
            for route in _routes(generation, members, symptoms, chances):
                if anywhere(route.starts):
                    rounds.append(_typical_rounds(generation, route, until_result))
                    since_exposure = np.maximum(grid.nodes, 0) * route.symptoms
                    homes.append((grid.over_periods(route.starts), since_exposure, np.full((1, 1), route.provisional)))
    if not rounds:
        return None
    found = Rounds(*(np.concatenate(each, ROW) for each in zip(*rounds, strict=True)))
    used = found.closing.any(axis=(0, APP, ROW))
    found = found._replace(closes=found.closes[..., used], closing=found.closing[..., used])
    return found, Homes(*(np.concatenate(each, ROW) for each in zip(*homes, strict=True)))
