"""What today's cases cause: their infections, jointly with when tracing from them starts. (4.1) to (4.5).

A `weight[period, cell]` is transmission with no programme, discounted for growth or not.
"""

from collections.abc import Mapping

import numpy as np

from ttikit.core.arrays import Floats, floats
from ttikit.models.renewal.behaviour.cases import Cases
from ttikit.models.renewal.behaviour.contacts import Policy, ever_notified
from ttikit.models.renewal.behaviour.monitoring import Monitoring
from ttikit.models.renewal.numerics.arrays import APP, COLUMN, HAS_APP, ROW, running, share_of, total
from ttikit.models.renewal.numerics.batch import Batch
from ttikit.models.renewal.numerics.delays import Delays
from ttikit.models.renewal.numerics.grid import Grid
from ttikit.models.renewal.steady_state.strata import Members, Monitored, Stratum

# Less than this of transmission is rounding error.
_NONE_REMAINS = 1e-12


class Generation:
    def __init__(self, batch: Batch, grid: Grid, test_wait: Delays) -> None:
        self.batch, self.grid, self.test_wait, switches = batch, grid, test_wait, batch.switches
        self.cases, self.policy = Cases(batch, grid, test_wait), Policy(batch, grid, test_wait)
        self._monitoring = Monitoring(self.cases, self.policy) if switches.checks_contacts else None
        self.apps = np.where(HAS_APP, batch.app_uptake, 1 - batch.app_uptake)  # [app, 1, 1]: π
        share = batch.symptomatic_transmission_share
        # σ, with symptoms (True) and without.
        self.transmission_shares = {symptoms: share if symptoms else 1 - share for symptoms in switches.transmitting}
        self.unstoppable_share = batch.household_share * (1 - batch.household_isolation_effect)  # θ
        uptakes, of_notified = [batch.test_uptake], [np.ones((1, 1, 1, grid.age_count))]
        if switches.has_contact_test_uptake:
            uptakes.append(batch.contact_test_uptake)
            of_notified = [1 - grid.notified_by_onset, grid.notified_by_onset]
        # [period, notified]: the shares of those notified who take prophylaxis, and whom it cures.
        self.dosed = self.cures = np.zeros((grid.period_count, grid.age_count))
        if switches.has_prophylaxis:
            in_time = grid.notified_by_onset * grid.notified_before(batch.prophylaxis_window_days)
            self.dosed = batch.prophylaxis_coverage * in_time
            self.cures = batch.prophylaxis_efficacy * self.dosed
            of_notified[-1] = np.maximum(of_notified[-1] - self.cures, 0)
        self._strata = [Stratum(self.cases, *each) for each in zip(uptakes, of_notified, strict=True)]
        self._nobody = np.zeros((batch.size, 2, grid.period_count, 1))
        self._later = 1 - grid.past.T  # [cell, node]

    def cured(self, mix: Floats) -> Floats:
        """Θ (3.7). [app, period, 1]: the share of cases whom prophylaxis cures. Nobody traces from them."""
        return self.cures @ ever_notified(mix).mT if self.batch.switches.has_prophylaxis else self._nobody

    def cured_share(self, mix: Floats) -> Floats:
        """Θ (3.7), of all cases."""
        return self.grid.over_periods(total(self.cured(mix), APP))

    def yet_to_be_cured(self, mix: Floats) -> Floats | float:
        """Θ′ (3.7). [period, cell]: the share of cases who will be cured, but have not been notified yet."""
        if not self.batch.switches.has_prophylaxis:
            return 0.0
        return self.grid.at_age.read((self.cures * total(ever_notified(mix), APP)) @ (1 - self.policy.started))

    def members(self, mix: Floats) -> list[Members]:
        """Section 3, for each stratum."""
        taking_part, found = mix * self.batch.quarantine_adherence, []
        shares = [stratum.of_notified @ ever_notified(mix).mT for stratum in self._strata[1:]]
        # Those never notified are in the first stratum.
        shares.insert(0, self.apps - sum(shares, self.cured(mix)))
        responses = self.policy.respond(taking_part, [stratum.of_notified for stratum in self._strata])
        for stratum, share, response in zip(self._strata, shares, responses, strict=True):
            monitored = None
            if self._monitoring and stratum.if_monitored:
                steps_in, quarantined = self._monitoring.steps_in(taking_part, stratum.of_notified), None
                if self.batch.switches.contact_policy == "quarantine":
                    quarantined = self._monitoring.also_quarantined(taking_part, stratum.of_notified, steps_in)
                monitored = Monitored(stratum.if_monitored, steps_in, quarantined)
            found.append(Members(stratum, share, response, monitored))
        return found

    def in_community(self, mix: Floats, strata: list[Members], symptoms: bool) -> Floats:
        """C (4.1) and (4.3). [app, period, cell], as a share of the cases with symptoms, or without."""
        cases, parts = self.cases, []
        for members in strata:
            share, uptake = members.unmonitored_outside_quarantine(symptoms), members.stratum.uptake
            if members.response.found:
                results, unconfined = members.response.found.all_results, 1 - self.policy.still_quarantined(mix)
                share = share - results @ cases.spell_after_result[symptoms] * unconfined
                if symptoms:
                    untested = cases.confirmed_first(results) * cases.willingness[0].not_isolated_by_screening
                    parts.append(-uptake * cases.released_from_isolation * untested * unconfined)
            parts.append(share * (members.stratum.in_community if symptoms else cases.in_community_without_symptoms))
            if symptoms and (monitored := members.monitored):
                conduct, steps_in, quarantined = monitored
                parts.append(conduct.in_community(steps_in, cases.willingness, quarantined))
        return sum(parts[1:], parts[0])

    def remaining(self, mix: Floats, in_community: Mapping[bool, Floats]) -> Floats:
        """ψ (4.2). [period, cell], as a share of all transmission."""
        chance = unstoppable = self.unstoppable_share
        for symptoms, share in self.transmission_shares.items():
            chance = chance + (1 - unstoppable) * share * total(in_community[symptoms], APP)
        if self.batch.switches.has_prophylaxis:
            chance = chance + self.yet_to_be_cured(mix) - unstoppable * total(self.cured(mix), APP)
        return np.where(chance < _NONE_REMAINS, 0.0, chance) * self.grid.weight

    def can_be_traced_from(self, symptoms: bool) -> bool:
        return symptoms or self.batch.switches.tests_contacts or self.batch.switches.screens

    def confirmed(self, strata: list[Members], symptoms: bool, weight: Floats, in_community: Floats | None) -> Floats:
        """J (4.4) and (4.5). [app, cell, node]: infections, by when confirmed tracing starts.

        A cell's own node stands for any earlier. With no `in_community`, nobody is taken to be isolated or quarantined.
        """
        confined, parts = in_community is not None, []
        for members in strata:
            own_cell, own_node = members.stratum.own_terms(symptoms, confined)
            contact_cell, contact_node = members.contact_terms(symptoms, confined)
            by_cell = _each_pair(weight[:, None] * own_cell, contact_cell)
            parts.append(by_cell.mT @ _each_pair(own_node, contact_node))
            if symptoms and members.monitored:
                parts.append(self._monitored_untraced(members.monitored, weight, confined))
        untraced = sum(parts[1:], parts[0])
        everyone = floats(sum(members.share for members in strata)) if in_community is None else in_community
        found = np.empty(untraced.shape)
        found[..., 0] = 0.0
        np.subtract(untraced[..., :-1], untraced[..., 1:], out=found[..., 1:])
        found *= self._later
        _diagonal(found)[...] = (weight * everyone).sum(axis=ROW) - _diagonal(untraced)
        return found

    def provisional(self, strata: list[Members], weight: Floats, confined: bool) -> Floats:
        """(4.4) with P⁻. [app, cell, node]: infections, by when tracing starts that a negative result will call off."""
        cases, found = self.cases, []
        never_screened = cases.unscreened[..., -1:]
        for members in strata:
            share = members.contact_terms(True, confined)[0][:, :, 0]
            if confined:
                share = share * cases.in_community_awaiting_result
            asks = members.stratum.uptake * cases.asks * cases.test.negative * never_screened
            found.append((weight * share).mT @ asks)
            if members.monitored:
                conduct, steps_in, quarantined = members.monitored
                found.append(conduct.infections(steps_in * never_screened, weight, confined, False, quarantined))
        return sum(found[1:], found[0])

    def _monitored_untraced(self, monitored: Monitored, weight: Floats, confined: bool) -> Floats:
        """Their part of (4.5). [app, cell, node]. Screening is averaged over their incubation periods."""
        conduct, steps_in, quarantined = monitored
        share = total(steps_in, COLUMN)
        if confined:
            share = conduct.in_community(steps_in, self.cases.ignoring_screening, quarantined)
        caused = (weight * share).mT
        everyone = total(caused, COLUMN)
        started = running(conduct.infections(steps_in, weight, confined, True, quarantined))
        return (everyone - started) * share_of(caused @ self.cases.unscreened, everyone)


def _each_pair(first: Floats, second: Floats) -> Floats:
    """[app, each pair of terms and period, column], from two of `[app, term, period, column]`."""
    product = first[:, :, None] * second[:, :, :, None]
    return product.reshape(*product.shape[:2], -1, product.shape[-1])


def _diagonal(by_cell_and_node: Floats) -> Floats:
    """[app, cell], as a view: each cell's own node."""
    return by_cell_and_node.reshape(*by_cell_and_node.shape[:2], -1)[..., :: by_cell_and_node.shape[-1] + 1]
