"""Cases who test alike, and what a mix of types makes of them."""

from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.models.renewal.behaviour.cases import Cases
from ttikit.models.renewal.behaviour.contacts import Response
from ttikit.models.renewal.behaviour.monitoring import AlsoQuarantined, MonitoredCases
from ttikit.models.renewal.numerics.arrays import APP, COLUMN, running, total

# `[term, period, cell]` and `[term, period, node]`, to be multiplied term by term and summed.
Terms = tuple[Floats, Floats]


class Stratum:
    """Cases who test on symptoms with chance `uptake`. They are `of_notified[period, notified]` of those notified."""

    def __init__(self, cases: Cases, uptake: Floats, of_notified: Floats) -> None:
        self._cases, self.uptake, self.of_notified = cases, uptake, of_notified
        self.in_community = cases.in_community(uptake)  # [period, cell]: F₁
        self.if_monitored = MonitoredCases(cases, uptake) if cases.batch.switches.checks_contacts else None
        self._own_terms: dict[tuple[bool, bool], Terms] = {}

    def own_terms(self, symptoms: bool, confined: bool) -> Terms:
        """The first two factors of (4.5): those whose own test will start confirmed tracing, and the rest."""
        if (symptoms, confined) not in self._own_terms:
            cases, by_cell, by_node = self._cases, [np.ones(1)], [self._cases.unscreened]
            if symptoms:
                started = self.uptake * running(cases.starts_tracing)
                by_node.insert(0, (started[..., -1:] - started) * cases.unscreened)
                by_cell.append(1 - started[..., -1:])
            if symptoms and confined:
                by_cell = [cases.in_community_awaiting_result, cases.in_community_unconfirmed(self.uptake)]
            self._own_terms[symptoms, confined] = _as_terms(by_cell), _as_terms(by_node)
        return self._own_terms[symptoms, confined]


def _as_terms(each: list[Floats]) -> Floats:
    """[1, term, row, column]"""
    scenarios, _, rows, columns = np.broadcast(*each, np.empty((1, 1, 1, 1))).shape
    terms = np.empty((len(each), scenarios, 1, rows, columns))
    for term, values in zip(terms, each, strict=True):
        term[...] = values
    return terms.transpose(1, 2, 0, 3, 4)


class Monitored(NamedTuple):
    conduct: MonitoredCases
    steps_in: Floats  # [app, period, node]
    quarantined: AlsoQuarantined | None


class Members(NamedTuple):
    """A stratum under one mix of types. `share[app, period, 1]` is of all cases."""

    stratum: Stratum
    share: Floats
    response: Response
    monitored: Monitored | None

    def unmonitored(self, symptoms: bool) -> Floats:
        """π in (4.1), less the monitored. [app, period, 1]"""
        return self.share - total(self.monitored.steps_in, COLUMN) if symptoms and self.monitored else self.share

    def unmonitored_outside_quarantine(self, symptoms: bool) -> Floats:
        """π − Z in (4.1), less the monitored. [app, period, cell]"""
        quarantined = self.response.quarantined
        if symptoms and self.monitored and self.monitored.quarantined:
            quarantined = np.maximum(quarantined - self.monitored.quarantined.share, 0)
        return self.unmonitored(symptoms) - quarantined

    def found_as_contacts(self) -> Floats:
        """dY (3.3), with the app or without. [period, node]"""
        return total(self.response.found.all_results, APP) if self.response.found else np.zeros((1, 1))

    def contact_terms(self, symptoms: bool, confined: bool) -> Terms:
        """The last factor of (4.5), by app: those whom no contact's test finds, then each band whom one does."""
        found = self.response.found
        rest = (self.unmonitored_outside_quarantine if confined else self.unmonitored)(symptoms)[:, :, None]
        if found is None:
            return rest, _ALWAYS
        known = running(found.results)
        ever = known[..., -1:]
        quarantined = found.quarantined if confined else 0.0
        never = rest - total(ever - quarantined, 2)
        by_cell = np.concatenate([never, 1 - quarantined / np.maximum(ever, 1e-30)], axis=2)
        return by_cell, np.concatenate([np.ones_like(known[:, :, :1]), ever - known], axis=2)


_ALWAYS = np.ones((1, 1, 1, 1, 1))
