"""Days that real cases spend in isolation."""

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.numerics.arrays import APP, COLUMN, before, by_then, or_one, running, share_of, steps, total
from ttikit.models.renewal.numerics.batch import Batch
from ttikit.models.renewal.numerics.delays import Delays
from ttikit.models.renewal.steady_state.generation import Generation
from ttikit.models.renewal.steady_state.strata import Members, Monitored
from ttikit.models.renewal.workload.work import days_served


class IsolationDays:
    """(6.3), for each infection."""

    def __init__(self, generation: Generation) -> None:
        self._batch, self._cases, self._grid = generation.batch, generation.cases, generation.grid
        self._to_result = self._batch.test_to_result.then(generation.test_wait)
        result = self._batch.onset_to_test.then(self._to_result)
        self._whole, self._saved = _spell(self._batch, self._batch.onset_to_isolation, result)

    def of(self, members: Members) -> Floats:
        """(6.3), for one stratum."""
        batch, cases, grid, uptake = self._batch, self._cases, self._grid, members.stratum.uptake
        unmonitored, found = total(members.unmonitored(True), APP), members.found_as_contacts()
        isolating = cases.ignoring_screening[0].isolating(uptake)
        # [period, node]: those who isolate on a contact's test, not having done so on screening.
        as_contacts = found * (1 - batch.isolation_adherence * before(cases.screened))
        # [period, node]. Nobody who is known to be a case takes a test on symptoms.
        unknown = (unmonitored - by_then(as_contacts)) * cases.not_yet_screened
        released = uptake * batch.isolation_adherence * (cases.test.negative * unknown) @ cases.asks.mT
        days = grid.over_periods(unmonitored * isolating * self._whole - released * self._saved)
        if members.monitored:
            days = days + self._of_monitored(members.monitored, isolating)
        days = (1 - batch.asymptomatic_share) * days
        if batch.switches.screens or batch.switches.tests_contacts:
            days = days + self._after_results(members, found, as_contacts)
        return days

    def _of_monitored(self, monitored: Monitored, isolating: Floats) -> Floats:
        """(6.3) from y*, for each case with symptoms."""
        cases, grid, steps_in = self._cases, self._grid, total(monitored.steps_in, APP)
        asks, stepped_in = monitored.conduct.asks(steps_in), running(grid.over_periods(steps_in))
        ever = stepped_in[..., -1:]
        starts = steps(ever - (ever - stepped_in) * (1 - isolating * running(cases.isolates)))
        result = Delays.on_nodes(grid.nodes, grid.over_periods(asks)).then(self._to_result)
        whole, saved = _spell(self._batch, Delays.on_nodes(grid.nodes, starts / or_one(ever)), result)
        negative = grid.over_periods(total(asks * cases.test.negative * cases.not_yet_screened, COLUMN))
        return ever * whole - negative * saved

    def _after_results(self, members: Members, found: Floats, as_contacts: Floats) -> Floats:
        """(6.2) for spells after a positive by screening or as a contact, less what they share with one on symptoms."""
        batch, cases, grid, uptake = self._batch, self._cases, self._grid, members.stratum.uptake
        hazard, limit, counted = batch.dropout_hazard, batch.isolation_days, batch.counted_isolation_days
        adherence, own_start, share = (
            batch.isolation_adherence,
            batch.onset_to_isolation.mean,
            total(members.share, APP),
        )
        # [node], by the time of the result.
        length = np.minimum(limit - np.maximum(grid.nodes, 0), counted)
        ends = np.minimum(grid.nodes + length, own_start + np.minimum(limit - own_start, counted))
        shared = days_served(ends - np.maximum(grid.nodes, own_start), 2 * hazard)
        shared = shared * np.exp(-hazard * abs(grid.nodes - own_start))
        # A negative result before the positive one will have cut the spell on symptoms short.
        negative = grid.over_periods(cases.test.negative) @ cases.asks.mT
        cut_short = uptake * negative * (1 - cases.yet_to_ask) * self._saved / or_one(self._whole)
        if_screened = cases.willingness[0].isolating(uptake)
        if members.monitored:
            monitored = grid.over_periods(total(members.monitored.steps_in, APP, COLUMN))
            if_screened = if_screened + (1 - if_screened) * share_of(monitored, grid.over_periods(share))
        by_screening = adherence * cases.screened * (share - running(found))
        days = np.zeros(1)
        for confirmed, isolated_on_symptoms in (
            (as_contacts, cases.ignoring_screening[0].isolating(uptake) - adherence * cut_short),
            (by_screening, if_screened - cut_short),
        ):
            each = (1 - batch.asymptomatic_share) * (days_served(length, hazard) - isolated_on_symptoms * shared)
            each = each + batch.asymptomatic_share * days_served(counted, hazard)
            days = days + total(grid.over_periods(confirmed) * each, COLUMN)
        return days


def _spell(batch: Batch, start: Delays, result: Delays) -> tuple[Floats, Floats]:
    """The days served of a spell in full, and those that a negative result takes off it, as in (6.3)."""
    length, hazard = np.minimum(batch.isolation_days - start.days, batch.counted_isolation_days), batch.dropout_hazard
    whole = total(start.chances * days_served(length, hazard), COLUMN)
    cut = days_served(np.minimum(length.mT, result.days - start.days.mT), hazard)  # [start, result]
    saved = whole - start.chances @ cut @ result.chances.mT / or_one(result.share)
    return whole, saved * batch.switches.negative_ends_isolation
