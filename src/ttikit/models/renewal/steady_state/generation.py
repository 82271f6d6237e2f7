"""What today's cases cause: their infections, jointly with when tracing from them starts.

`told[app, told, age]` is the mix of types: the share of cases told at one age whose tracing still stands at
another. Sharing a home with the infector matters only through the first age. The second is there because a negative
result calls off tracing that began on symptoms.

Given the incubation period, a case's own test, their screening and their tests as a contact are independent. So the
chance of being free in a cell, and not yet traced from at a later node, is a short sum of products.
"""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.cases import Cases
from ttikit.models.renewal.behaviour.contacts import Policy, Response
from ttikit.models.renewal.behaviour.monitoring import Monitoring, Quarantined
from ttikit.models.renewal.numerics.delays import Points
from ttikit.models.renewal.numerics.grid import Grid
from ttikit.scenario.schema import Scenario

# Chances by cell, and chances by node, to be multiplied term by term.
_Terms = tuple[Floats, Floats]


class Group(NamedTuple):
    """Cases who test alike: `share[app, period]` of all, and `among[period, told]` of those told."""

    uptake: float
    share: Floats
    among: Floats
    response: Response
    watched: Floats | None
    watched_in_quarantine: Quarantined | None

    def unwatched_in_quarantine(self, symptoms: bool) -> Floats | float:
        both = self.watched_in_quarantine
        return np.maximum(self.response.away - both.share, 0) if symptoms and both else self.response.away

    def unwatched(self, symptoms: bool) -> Floats:
        return self.share - self.watched.sum(axis=-1) if symptoms and self.watched is not None else self.share


class Generation:
    """`kinds` gives the share of transmission by cases with symptoms (True) and without."""

    def __init__(self, scenario: Scenario, grid: Grid, test_wait: Points) -> None:
        programme = self.programme = scenario.programme
        self.grid, self.test_wait = grid, test_wait
        self.cases, self.policy = Cases(scenario, grid, test_wait), Policy(scenario, grid, test_wait)
        self.monitoring = Monitoring(self.cases) if programme.checks_contacts else None
        self.apps = np.array([1 - programme.app_uptake, programme.app_uptake])
        share = scenario.pathogen.symptomatic_transmission_share
        self.kinds = {symptoms: part for symptoms, part in ((True, share), (False, 1 - share)) if part > 0}
        self._splits = [(programme.test_uptake, np.ones((len(grid.periods), len(grid.ages))))]
        if programme.contact_test_uptake is not None:
            early = grid.told_by_onset()
            self._splits = [(programme.test_uptake, 1 - early), (programme.contact_test_uptake, early)]
        self.dosed = self.protects = np.zeros((len(grid.periods), len(grid.ages)))
        if (prophylaxis := programme.prophylaxis).coverage:
            self.dosed = prophylaxis.coverage * grid.told_by_onset() * grid.told_before(prophylaxis.window_days)
            self.protects = prophylaxis.efficacy * self.dosed
            spared = np.minimum(self.protects / np.maximum(self._splits[-1][1], 1e-30), 1)
            self._splits[-1] = self._splits[-1][0], self._splits[-1][1] * (1 - spared)
        self._free = {uptake: self.cases.free(uptake) for uptake, _ in self._splits}
        self._own = {
            (uptake, symptoms, confined): self._own_terms(uptake, symptoms, confined)
            for uptake, _ in self._splits
            for symptoms in (True, False)
            for confined in {True, programme.household_isolation_effect == 1}
        }
        self._after = 1 - grid.past.T
        self._cells = np.arange(len(grid.times))

    def protected(self, told: Floats) -> Floats:
        """[app, period]: the share of cases whom prophylaxis cures. They are in no group, and are never traced from."""
        return floats(np.einsum("utt->ut", told) @ self.protects.T)

    def before_protection(self, told: Floats) -> Floats:
        """[period, cell]: the share of cases who will be cured, but have not been told yet."""
        return self.grid.at_age.read_by_row((self.protects * np.einsum("utt->t", told)) @ (1 - self.policy.started))

    def groups(self, told: Floats) -> list[Group]:
        active, ever = told * self.programme.quarantine_adherence, np.einsum("utt->ut", told)
        shares = [ever @ among.T for _, among in self._splits[1:]]
        # Those never told are in the first group.
        shares.insert(0, self.apps[:, None] * np.ones(len(self.grid.periods)) - sum(shares) - self.protected(told))
        responses = self.policy.respond(active, [among for _, among in self._splits])
        groups = []
        for (uptake, among), share, response in zip(self._splits, shares, responses, strict=True):
            watched = quarantined = None
            if self.monitoring:
                watched = self.monitoring.steps_in(active, among)
                if self.programme.contact_policy == "quarantine":
                    quarantined = self.monitoring.quarantined(active, among, watched, self.policy)
            groups.append(Group(uptake, share, among, response, watched, quarantined))
        return groups

    def free(self, told: Floats, groups: list[Group], symptoms: bool) -> Floats:
        """[app, period, cell]: the share of cases of this kind who are not away."""
        free: Floats | float = 0.0
        for group in groups:
            out = group.unwatched(symptoms)[:, :, None] - group.unwatched_in_quarantine(symptoms)
            if group.response.found:
                results, unconfined = group.response.found.results.sum(axis=1), 1 - self.policy.still_quarantined(told)
                out = out - results @ self.cases.confirmed_stay[symptoms] * unconfined
                if symptoms:
                    spared = self.cases.confirmed_first_and_out(results) * self.cases.willing[0].unscreened
                    free = free - group.uptake * self.cases.freed_by_test * spared * unconfined
            free = free + out * (self._free[group.uptake] if symptoms else self.cases.free_without_symptoms)
            if symptoms and self.monitoring and group.watched is not None:
                free = free + self.monitoring.free(
                    group.watched, group.uptake, self.cases.willing, group.watched_in_quarantine
                )
        return floats(free)

    def can_be_traced_from(self, symptoms: bool) -> bool:
        return symptoms or self.programme.tests_contacts or self.programme.screening.coverage > 0

    def lasting(self, groups: list[Group], symptoms: bool, weight: Floats, free: Floats | None) -> Floats:
        """[app, cell, node]: infections, by when lasting tracing starts. A cell's own node stands for any earlier.

        `weight[period, cell]` is transmission with no programme. With no `free`, nobody is taken to be away.
        """
        confined, waiting = free is not None, np.zeros((2, *self._after.shape))
        for group in groups:
            own_cell, own_node = self._own[group.uptake, symptoms, confined]
            cell, node = self._contact_terms(group, symptoms, confined)
            by_cell, by_node = (weight * own_cell) * cell[:, :, None], own_node * node[:, :, None]
            rows = by_cell[0].size // by_cell.shape[-1]
            waiting += np.swapaxes(by_cell.reshape(2, rows, -1), 1, 2) @ by_node.reshape(len(by_node), rows, -1)
            if symptoms and group.watched is not None:
                waiting += self._watched_waiting(group, weight, confined)
        total = (weight * (floats(sum(group.share for group in groups))[..., None] if free is None else free)).sum(1)
        found = np.zeros_like(waiting)
        found[..., 1:] = (waiting[..., :-1] - waiting[..., 1:]) * self._after[:, 1:]
        found[:, self._cells, self._cells] = total - waiting[:, self._cells, self._cells]
        return found

    def provisional(self, groups: list[Group], weight: Floats, confined: bool) -> Floats:
        """[app, cell, node]: infections, by when tracing starts that a negative result will call off."""
        cases, found = self.cases, []
        never_screened = cases.unscreened[:, -1:]
        for group in groups:
            cell = self._contact_terms(group, True, confined)[0][:, 0] * (
                cases.free_awaiting_result if confined else 1.0
            )
            asks = group.uptake * cases.asks * cases.test.negative * never_screened
            found.append(np.swapaxes(weight * cell, -1, -2) @ asks)
            if self.monitoring and group.watched is not None:
                watched = group.watched * never_screened
                found.append(
                    self.monitoring.traced(watched, group.uptake, weight, confined, False, group.watched_in_quarantine)
                )
        return floats(sum(found))

    def _own_terms(self, uptake: float, symptoms: bool, confined: bool) -> _Terms:
        """[term, period, cell or node]: those whose own test will start lasting tracing, and the rest."""
        cases, always = self.cases, np.ones_like(self.grid.weight)
        if not symptoms:
            return always[None], cases.unscreened[None]
        started = uptake * np.cumsum(cases.starts_tracing, axis=1)
        by_node = np.array([(started[:, -1:] - started) * cases.unscreened, cases.unscreened])
        if confined:
            return np.array([always * cases.free_awaiting_result, cases.free_never_traced(uptake)]), by_node
        return np.array([always, always - started[:, -1:]]), by_node

    def _contact_terms(self, group: Group, symptoms: bool, confined: bool) -> _Terms:
        """[app, term, period, cell or node]: those whom no contact's test finds, then each band whom one does."""
        found = group.response.found
        rest = group.unwatched(symptoms)[:, :, None] - (group.unwatched_in_quarantine(symptoms) if confined else 0.0)
        if found is None:
            return rest[:, None], np.ones((1, 1, 1, 1))
        known = np.cumsum(found.results, axis=-1)
        ever = known[..., -1:]
        away = found.away if confined and found.away.ndim > 1 else np.zeros_like(ever)
        never = rest - (ever - away).sum(axis=1)
        by_cell = np.concatenate([never[:, None], 1 - away / np.maximum(ever, 1e-30)], axis=1)
        return by_cell, np.concatenate([np.ones_like(known[:, :1]), ever - known], axis=1)

    def _watched_waiting(self, group: Group, weight: Floats, confined: bool) -> Floats:
        """Screening is averaged over the incubation periods of the watched."""
        watched, uptake, quarantined = group.watched, group.uptake, group.watched_in_quarantine
        assert self.monitoring and watched is not None
        free = watched.sum(axis=-1, keepdims=True)
        if confined:
            free = self.monitoring.free(watched, uptake, self.cases.ignoring_screening, quarantined)
        caused = np.swapaxes(weight * free, -1, -2)
        total = caused.sum(axis=-1, keepdims=True)
        started = np.cumsum(self.monitoring.traced(watched, uptake, weight, confined, True, quarantined), axis=-1)
        return floats((total - started) * (caused @ self.cases.unscreened) / np.maximum(total, 1e-30))
