"""A dashboard's figures, each with its draws, and what they settle before anything is solved."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from ttikit.analysis.fit.config import Figure, is_share
from ttikit.analysis.fit.dashboard.solver import COVERAGE, RATES
from ttikit.analysis.fit.findings import ASSUMED_MARGIN, Findings
from ttikit.core.arrays import Floats
from ttikit.scenario.provenance import ASSUMED_RANGE, How
from ttikit.scenario.schema import Scenario

DASHBOARD = "the dashboard"
DIRECT = {
    "population": "population.size",
    "interviewed_share": "programme.interview_share",
    "onset_to_test": "programme.onset_to_test",
    "test_to_result": "programme.test_to_result",
    "result_to_contact": "programme.tracing_delay",
    "tracers": "programme.tracers",
}
# COVID-19's.
ASSUMED_ATTACK_RATE = (0.03, 0.07, 0.15)


class Known(NamedTuple):
    """A figure, its draws, and where it came from."""

    value: float
    draws: Floats
    basis: str
    how: How = "measured"


def known(name: str, figure: Figure, found: Findings) -> Known:
    if not isinstance(figure, tuple):
        return Known(figure, np.full(found.count, figure), DASHBOARD)
    low, high = figure
    middle = float(special.expit(special.logit(figure).mean())) if is_share(name) else math.sqrt(low * high)
    return Known(middle, found.between(low, middle, high, is_share(name)), DASHBOARD)


def with_range(rt: Known, found: Findings) -> Known:
    """Nobody knows Rt exactly."""
    if np.ptp(rt.draws):
        return rt
    low, high = rt.value * (1 - ASSUMED_MARGIN), rt.value * (1 + ASSUMED_MARGIN)
    found.notes.append(
        f"Rt is given as one number, so its range is assumed: ±{ASSUMED_MARGIN:.0%}, or {low:.2f} to {high:.2f}. If "
        "you have its own, give it as rt = [low, high]."
    )
    basis = f"{rt.basis}, {ASSUMED_RANGE} ±{ASSUMED_MARGIN:.0%}"
    return rt._replace(draws=found.between(low, rt.value, high), basis=basis)


def set_direct(figures: Mapping[str, Known], found: Findings) -> None:
    for name, key in DIRECT.items():
        if name in figures and key not in found.values:
            value, draws, basis, how = figures[name]
            found.set(key, round(value) if name == "population" else float(f"{value:.6g}"), how, basis, draws)


def with_implied(figures: Mapping[str, Known], scenario: Scenario, found: Findings) -> dict[str, Known]:
    """Adds `calls`, the contacts reached for each interview, and settles coverage where no figure will."""
    figures, pathogen = dict(figures), scenario.pathogen
    named, reached = figures.get("contacts_named"), figures.get("contacts_reached_share")
    is_covid = pathogen.preset.startswith("sars-cov-2") and not found.is_new_pathogen
    if named:
        if reached is None:
            found.notes.append("With no contacts_reached_share, every contact named is assumed to be reached.")
        calls = (named.value * reached.value, named.draws * reached.draws) if reached else named[:2]
        if not calls[0]:
            found.set(COVERAGE, 0.0, "derived", "no contact outside the household is reached")
            return figures
        figures["calls"] = Known(*calls, named.basis)
    if "known_contact_share" in figures or (named and figures.keys() & RATES):
        return figures
    if scenario.provenance.rests_on_data(COVERAGE) and COVERAGE not in found.sources:
        _keep_coverage(scenario, reached, found)
    elif named and is_covid:
        draws = found.between(*ASSUMED_ATTACK_RATE, share=True, assumption="contact_attack_rate")
        figures["contact_attack_rate"] = Known(ASSUMED_ATTACK_RATE[1], draws, "an assumed 7% (3% to 15%)", "assumed")
    elif reached and is_covid:
        _as_if_all_were_named(reached, found)
    elif (named or reached) and _keep_coverage(scenario, reached, found):
        found.notes.append(
            f"No figure shows how many infected contacts are reached, so that is assumed: "
            f"{scenario.programme.tracing_coverage:.0%}. Give dashboard.known_contact_share, or contacts_named with "
            "contacts_confirmed_share."
        )
    return figures


def _as_if_all_were_named(reached: Known, found: Findings) -> None:
    basis = "the share reached, as if every infected contact were named"
    found.set(COVERAGE, reached.value, "assumed", basis, reached.draws)
    found.warnings.append(
        "No figure shows how many infected contacts are named, so all are assumed to be. That flatters tracing, often "
        "severalfold. Give dashboard.known_contact_share, or contacts_named with contacts_confirmed_share."
    )


def _keep_coverage(scenario: Scenario, reached: Known | None, found: Findings) -> bool:
    """Whether the base's can stay, which it cannot above the share reached."""
    usual = scenario.programme.tracing_coverage
    draws = found.draws.get(COVERAGE, np.full(found.count, usual))
    if reached and usual > reached.value:
        _as_if_all_were_named(reached._replace(draws=np.minimum(draws * reached.value / usual, reached.draws)), found)
        return False
    if reached and COVERAGE in found.draws:
        found.draws[COVERAGE] = np.minimum(draws, reached.draws)
    return True
