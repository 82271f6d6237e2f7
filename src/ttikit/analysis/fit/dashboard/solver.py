"""The keys that nobody knows, solved so that the renewal model gives back the figures that everybody does."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ttikit.core import wording
from ttikit.core.errors import InputError
from ttikit.models.renewal.front import Correction, Estimate, estimate
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.schema import Scenario

R0, INFECTIONS, ILLNESS = "pathogen.r0", "population.daily_infections", "population.daily_background_illness"
COVERAGE, CONTACTS = "programme.tracing_coverage", "programme.contacts_per_case"
# Of the contacts reached, the share confirmed and the share infected.
RATES = ("contacts_confirmed_share", "contact_attack_rate")
# Uncertainty is drawn on the logit scale, which a share of exactly 0 or 1 is not on.
_LEAST_COVERAGE, _MOST_COVERAGE = 1e-3, 0.999
# The most of a population that is assumed to fall ill with something else in a day.
_MOST_ILL = 0.05
# What counts as meeting a figure of 0, which no coverage above 0 quite can.
_NEXT_TO_NONE = 2e-3
_TOLERANCE, _DRAW_TOLERANCE, _ROUNDS = 2e-5, 4e-3, 60

Targets = Mapping[str, float]


@dataclass
class Match:
    """`given` is what the solved scenario gives for each figure. `slope` and `found` speed up a like solution."""

    values: dict[str, float]
    given: dict[str, float] = field(default_factory=dict)
    found: Estimate | None = None
    slope: float | None = None

    def missed(self, targets: Targets) -> list[str]:
        return [
            name
            for name in self.given
            if name in targets and abs(self.given[name] - targets[name]) > (0.005 * targets[name] or _NEXT_TO_NONE)
        ]


def coverage_figure(targets: Targets) -> str | None:
    """The figure that settles the share of infected contacts whom tracers reach."""
    if "known_contact_share" in targets:
        return "known_contact_share"
    return rate_figure(targets) if targets.get("calls") else None


def rate_figure(targets: Targets) -> str | None:
    return next((name for name in RATES if name in targets), None)


def spare_figures(targets: Targets) -> list[str]:
    """Rates that are only a check, because other figures settle both coverage and the number of contacts."""
    used = coverage_figure(targets) if "calls" in targets else rate_figure(targets)
    return [name for name in RATES if name in targets and name != used]


def most_coverage(targets: Targets) -> float:
    """Nobody is reached who was not named."""
    return min(_MOST_COVERAGE, targets.get("contacts_reached_share", 1), targets.get("most_coverage", 1))


def with_size(scenario: Scenario, targets: Targets) -> Scenario:
    """Unchecked, since a trial's infections may for a while be more than its people."""
    if "size" not in targets:
        return scenario
    population = scenario.population.model_copy(update={"size": round(targets.get("population", targets["size"]))})
    return scenario.model_copy(update={"population": population})


def matched(scenario: Scenario, targets: Targets, correction: Correction, near: Match | None = None) -> Match:
    """`targets` are the dashboard's figures, with `calls` for the contacts reached for each interview.

    Each unknown moves one figure much more than the rest, so they are stepped in turn. A figure out of reach is left
    as near as it can be.
    """
    population, programme = scenario.population, scenario.programme
    current: dict[str, Any] = {
        R0: scenario.pathogen.r0,
        INFECTIONS: population.daily_infections,
        COVERAGE: programme.tracing_coverage,
    }
    current |= {ILLNESS: population.daily_background_illness, CONTACTS: programme.contacts_per_case}
    decider = coverage_figure(targets)
    solved = {R0: "rt" in targets, INFECTIONS: "daily_cases" in targets, COVERAGE: decider is not None}
    solved[ILLNESS] = "positivity" in targets or ("daily_cases" in targets and "illness_ratio" in targets)
    solved[CONTACTS] = "calls" in targets or rate_figure(targets) is not None
    most = most_coverage(targets)
    values = dict(near.values) if near else {key: current[key] for key, wanted in solved.items() if wanted}
    match = Match(values, found=near.found if near else None, slope=near.slope if near else None)
    if COVERAGE in values:
        values[COVERAGE] = min(max(values[COVERAGE], _LEAST_COVERAGE), most)
    last: tuple[float, float] | None = None

    def contacts() -> float:
        return float(min(targets["calls"] / max(values.get(COVERAGE, current[COVERAGE]), 1e-9), 1e5))

    for _ in range(_ROUNDS):
        if "calls" in targets:
            values[CONTACTS] = contacts()
        trial = with_size(scenario.replace(values), targets)
        found = match.found = estimate(trial, baseline_of(trial), correction, near=match.found if near else None)
        match.given = figures_of(found, targets)
        steps = _stepped(found, match.given, targets, solved)
        # While R is still far off, a change in the figure says little about coverage.
        steady = abs(match.given["rt"] / targets.get("rt", match.given["rt"] or 1) - 1) < 1e-3 or not solved[R0]
        if decider and (steady or near):
            coverage, share = values[COVERAGE], match.given.get(decider, 0.0)
            if (
                last
                and abs(coverage - last[0]) > (1e-2 if near else 1e-4)
                and (share - last[1]) / (coverage - last[0]) > 1e-4
            ):
                match.slope = (share - last[1]) / (coverage - last[0])
            slope = share / coverage if decider in RATES else match.slope or share
            wanted = coverage + (targets[decider] - share) / max(slope, 1e-9)
            steps[COVERAGE], last = min(max(wanted, _LEAST_COVERAGE), most), (coverage, share)
            last = last if steady else None
        settled = all(
            values[key] is not None and math.isclose(step, values[key], rel_tol=_DRAW_TOLERANCE if near else _TOLERANCE)
            for key, step in steps.items()
        )
        # The last step is small, but leaves the figures many times nearer.
        values |= steps
        if settled:
            break
    if "calls" in targets:
        values[CONTACTS] = contacts()
    return match


def figures_of(found: Estimate, targets: Targets) -> dict[str, float]:
    """A share of nobody is left out, unless it is a target: then it counts as 0, so that the miss is seen."""
    summary, infections = found.summary(), found.scenario.population.daily_infections
    figures = {
        "rt": found.r,
        "daily_cases": infections * (summary["confirmed_share"] or 0),
        "positivity": summary["positivity"],
        "known_contact_share": summary["known_contact_share"],
        "contact_attack_rate": summary["traced_attack_rate"],
        "contacts_confirmed_share": summary["contacts_confirmed_share"],
        "surveyed_contacts": summary["contacts_per_case"],
    }
    return {name: value or 0.0 for name, value in figures.items() if value is not None or name in targets}


def _stepped(found: Estimate, given: Targets, targets: Targets, solved: Mapping[str, bool]) -> dict[str, float]:
    scenario, workload, steps = found.scenario, found.workload, {}
    if solved[R0]:
        steps[R0] = min(scenario.pathogen.r0 * targets["rt"] / max(given["rt"], 1e-6), 100.0)
    infections = scenario.population.daily_infections
    if solved[INFECTIONS]:
        if workload.confirmed < 1e-6:
            raise InputError(
                "cannot be met, since nobody in this scenario is ever confirmed by a test.", "dashboard.daily_cases"
            )
        infections = steps[INFECTIONS] = min(targets["daily_cases"] / workload.confirmed, 1e9)
    if "positivity" in targets:
        served = found.tests_taken_share
        # Positives less the target's share of tests is a straight line in the number with other illness.
        none, one = (
            work.positives - targets["positivity"] * (work.tests * served + work.screening_tests)
            for work in (workload.daily(infections, 0), workload.daily(infections, 1))
        )
        steps[ILLNESS] = min(max(none / (none - one), 1e-6), 1e9) if none != one else 1e-6
    elif solved[ILLNESS]:
        steps[ILLNESS] = min(infections * targets["illness_ratio"], _MOST_ILL * targets.get("size", math.inf), 1e9)
    if (rate := rate_figure(targets)) and "calls" not in targets:
        ratio = given.get(rate, 0) / max(targets[rate], 1e-6)
        steps[CONTACTS] = min((scenario.programme.contacts_per_case or given.get("surveyed_contacts", 0)) * ratio, 1e5)
    return steps


def contradiction(name: str, match: Match, targets: Targets) -> InputError:
    wanted, nearest = targets[name], match.given[name]
    low = nearest > wanted
    beside = {
        "known_contact_share": ["rt", "interviewed_share", "onset_to_test", "test_to_result", "result_to_contact"],
        **{rate: ["rt", "contacts_named", "contacts_reached_share"] for rate in RATES},
        "positivity": ["daily_cases", "contacts_named"],
    }.get(name, [])
    why = {
        "known_contact_share": "Housemates alone give more; if your figure leaves them out, give "
        "contacts_confirmed_share instead."
        if low
        else "Even reaching every infected contact gives less, since many infectors are never confirmed.",
        **dict.fromkeys(RATES, "" if low else "The contacts reached would hold more infections than the cases cause."),
        "positivity": "" if low else "Even with no other illness, tests that miss and uninfected contacts give less.",
    }.get(name, "")
    others = wording.listing([f"{other} = {targets[other]:.3g}" for other in beside if other in targets])
    return InputError(
        f"no scenario gives {name} = {wanted:.3g}{f' together with {others}' if others else ''}. The nearest that one "
        f"can is {name} = {nearest:.3g}. No plausible change to the assumed values closes the gap, with the "
        f"pathogen's timing of transmission left as it is. {why}".strip(),
        "dashboard",
    )
