"""What the programme takes, for each infection in the steady mix. Section 6."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.behaviour.contacts import ever_notified
from ttikit.models.renewal.numerics.arrays import APP, COLUMN, ROW, anywhere, before, by_then, clipped, or_one, total
from ttikit.models.renewal.steady_state.generation import Generation
from ttikit.models.renewal.steady_state.growth import Steady
from ttikit.models.renewal.steady_state.tracing import Tracing
from ttikit.models.renewal.workload.isolation import IsolationDays
from ttikit.models.renewal.workload.rounds import rounds_of
from ttikit.models.renewal.workload.tally import NEVER, Tally
from ttikit.models.renewal.workload.work import Work, Workload, amount_of, amounts

# For each infection. A scenario that alone would skip a sum gets its rounding error when others in its batch need it.
_NO_WORK = 1e-13


class _Traced(NamedTuple):
    work: Floats  # [kind of work]
    infected_calls: Floats
    infected_per_round: Floats


def _tests_and_confirmed(generation: Generation, steady: Steady) -> tuple[Floats, Floats]:
    """(6.1): the tests that infected people ask for, and the share of them confirmed by any test."""
    grid, cases, asymptomatic = generation.grid, generation.cases, generation.batch.asymptomatic_share
    if_tested = cases.test.positive @ cases.asks.mT  # [period, 1]
    tests, confirmed = np.zeros(1), 1 - generation.cured_share(steady.mix)
    for members in steady.strata:
        found, uptake = members.found_as_contacts(), members.stratum.uptake
        unmonitored, ever_found = total(members.unmonitored(True), APP), total(found, COLUMN)
        asks = uptake * cases.asks * (unmonitored - by_then(found))  # [period, node]
        missed = (unmonitored - ever_found) * (1 - uptake * if_tested)  # [period, 1]
        if members.monitored:
            monitored = members.monitored.conduct.asks(total(members.monitored.steps_in, APP))
            asks, missed = asks + monitored, missed + total(monitored * (1 - cases.test.positive), COLUMN)
        on_symptoms = grid.over_periods(total(asks * cases.not_yet_screened, COLUMN))
        tests = tests + members.response.tests + (1 - asymptomatic) * on_symptoms
        missed = (1 - asymptomatic) * missed + asymptomatic * (total(members.share, APP) - ever_found)
        confirmed = confirmed - grid.over_periods(cases.unscreened[..., -1:] * missed)
    return tests, np.maximum(confirmed, 0)


def _confirmed_by_notification(generation: Generation, mix: Floats, confirmed: Floats) -> tuple[Floats, Floats]:
    """The share of infections confirmed before any notification, and the share confirmed of those notified."""
    batch, grid, cases = generation.batch, generation.grid, generation.cases
    own = (1 - batch.asymptomatic_share) * batch.test_uptake * cases.asks * cases.test.positive  # [period, node]
    first = own * cases.unscreened + cases.screened * (1 - before(own))
    notified = total(ever_notified(mix), APP)
    not_yet = 1 - grid.node_ages.read(notified @ generation.policy.started)
    if_never = 1 - grid.over_periods(cases.unscreened[..., -1:] * (1 - total(own, COLUMN)))
    if_notified = if_never + (confirmed - if_never) / np.maximum(total(notified, COLUMN), 1e-6)
    return grid.over_periods(total(first * not_yet, COLUMN)), clipped(if_notified, 0, 1)


def _traced(tracing: Tracing, steady: Steady, tally: Tally) -> _Traced:
    """(6.5) and (6.6), for everyone whom real cases name."""
    batch, generation, grid = tracing.batch, tracing.generation, tracing.grid
    until_result = batch.test_to_result.mean + generation.test_wait.mean
    if batch.switches.trace_on == "never" or not (found := rounds_of(generation, steady, until_result)):
        return _Traced(amounts(batch.size), *np.zeros((2, 1)))
    rounds, homes = found
    infected = tracing.infected_callable(
        tracing.reachable(steady.strata, batch.r_before * grid.weight, steady.in_community)
    )
    work = tally.rounds_from_cases(rounds, homes, until_result, infected)
    if anywhere(false_positives := amount_of("positives", work)):
        work = work + false_positives * tally.round_from_uninfected()
    ever, confirmed = total(ever_notified(steady.mix), APP), total(steady.mix[..., -1:], APP).mT
    work += tally.notified(confirmed, grid.ages, NEVER, infected=True)
    if batch.switches.trace_on == "symptoms":
        work += tally.notified(ever - confirmed, grid.ages, until_result, infected=True)
    if batch.switches.has_prophylaxis:
        work += amounts(batch.size, doses=grid.over_periods(generation.dosed) @ ever.mT)
        if batch.switches.tests_contacts:  # Those who are cured test negative to the end.
            cured = grid.over_periods(generation.cures) * ever / batch.asked_share
            work += amounts(batch.size, tests=amount_of("tests", tally.notified(cured, grid.ages, NEVER)))
    return _Traced(work, tracing.coverage * infected, infected / or_one(total(rounds.share, ROW)))


def workloads_of(tracing: Tracing, steady: Steady) -> list[Workload]:
    """The terms of (6.8), for each scenario."""
    generation, tally, size = tracing.generation, Tally(tracing), tracing.batch.size
    tests, confirmed = _tests_and_confirmed(generation, steady)
    traced, isolation = _traced(tracing, steady, tally), IsolationDays(generation)
    days = sum(map(isolation.of, steady.strata))
    work = traced.work + amounts(
        size, tests=tests, positives=confirmed, calls=traced.infected_calls, isolation_days=days
    )
    by_notification = _confirmed_by_notification(generation, steady.mix, confirmed)
    shares = np.empty((5, size, 1, 1, 1))
    for row, share in zip(shares, (confirmed, *by_notification, *traced[1:]), strict=True):
        row[...] = share
    work, shares = (np.where(np.abs(each) < _NO_WORK, 0.0, each) for each in (work, shares))
    works = np.concatenate([work, tally.other_illness(), tally.screening()], ROW)[:, 0]
    return [
        Workload(Work(*each), Work(*ill), Work(*screening), *own)
        for (each, ill, screening), own in zip(works.tolist(), shares.reshape(5, -1).T.tolist(), strict=True)
    ]
