"""The keys that a dashboard's figures do not give as they stand, solved for the figures, and again for each draw."""

import math
from collections.abc import Mapping

import numpy as np

from ttikit.analysis.assess.input_draws import Draws
from ttikit.analysis.fit.dashboard.concessions import concessions, described, is_assumed
from ttikit.analysis.fit.dashboard.figures import DASHBOARD, Known
from ttikit.analysis.fit.dashboard.solver import (
    CONTACTS,
    COVERAGE,
    ILLNESS,
    INFECTIONS,
    R0,
    RATES,
    Match,
    contradiction,
    coverage_figure,
    figures_of,
    matched,
    most_coverage,
    rate_figure,
    spare_figures,
    with_size,
)
from ttikit.analysis.fit.findings import Findings, central_95
from ttikit.core import progress, wording
from ttikit.core.arrays import floats
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import value_at
from ttikit.core.parameters.fields import MAX_R
from ttikit.models.renewal.front import NO_CORRECTION, Estimate, correction_for, estimate, simulated_keys
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.programme import Programme
from ttikit.scenario.provenance import How
from ttikit.scenario.schema import Scenario

_IN_WORDS = {
    "rt": "Rt",
    "daily_cases": "the daily cases",
    "positivity": "the positivity",
    "known_contact_share": "the share of cases known as contacts",
    "contacts_confirmed_share": "the share of contacts who are confirmed",
    "contact_attack_rate": "the contacts' attack rate",
    "contacts_named": "the contacts named",
}
_HIGH_ATTACK_RATE, _HIGHEST_ATTACK_RATE = 0.25, 0.5
_RETREATS = 6
# What backward or deeper tracing adds depends on the solution, so each is found in turn.
_SIMULATED_ROUNDS = 2
_CONCEDING_ROUNDS = 3


class Solving:
    """`fixed` are further targets for `matched`, which are no figures."""

    def __init__(self, figures: Mapping[str, Known], fixed: Mapping[str, float], found: Findings) -> None:
        self._figures, self._found, self._fixed = figures, found, dict(fixed)
        self._correction, self._excused = NO_CORRECTION, set[str]()
        self._conceded_to: set[str] = set()
        if any(figure.how == "assumed" for figure in figures.values()):
            # An assumed attack rate must not credit tracers with more than the most ambitious programme.
            self._fixed["most_coverage"] = Programme().tracing_coverage

    def _targets(self, draw: int | None = None) -> dict[str, float]:
        chosen = {name: each.value if draw is None else float(each.draws[draw]) for name, each in self._figures.items()}
        return chosen | self._fixed

    def solve(self, scenario: Scenario, seed: int, threads: int | None) -> tuple[Estimate, list[Estimate]]:
        """The estimates at the centre and for each draw. `scenario` has every input's uncertainty, and no size."""
        targets, found = self._targets(), self._found
        if targets.get("daily_cases", 0) > targets.get("population", math.inf):
            raise InputError("daily_cases is more than the population.", "dashboard")
        centre = self._matched(scenario)
        for _ in range(_SIMULATED_ROUNDS if simulated_keys(scenario) else 0):
            solved = with_size(scenario._values_only().replace(centre.values), targets)
            self._correction = correction_for(solved, seed, threads)
            centre = self._matched(scenario)
        # What gives way for one figure may get in the way of another.
        for _ in range(_CONCEDING_ROUNDS):
            before = scenario
            for name in self._missed(centre, targets):
                scenario = self._conceded(name, scenario)
                centre = self._matched(scenario)
            if scenario is before:
                break
        scenario, centre = self._with_room_for_infected(scenario, centre)
        self._check(centre, scenario)
        matches = self._each_draw(scenario, centre)
        for key, value in centre.values.items():
            rounded = min(float(f"{value:.6g}"), most_coverage(targets) if key == COVERAGE else math.inf)
            found.set(key, rounded, *self._source(key), floats([match.values[key] for match in matches]))
        middle, *drawn = (match.found for match in (centre, *matches) if match.found)
        return middle, drawn

    def _matched(self, scenario: Scenario, targets: Mapping[str, float] | None = None) -> Match:
        return matched(scenario._values_only(), targets or self._targets(), self._correction)

    def _missed(self, match: Match, targets: Mapping[str, float]) -> list[str]:
        """Of the figures that are measured, and are more than a check."""
        missed = (name for name in match.missed(targets) if name not in spare_figures(targets))
        return [name for name in missed if self._figures[name].how != "assumed"]

    def _conceded(self, name: str, scenario: Scenario) -> Scenario:
        """With the assumed values that are in this figure's way moved, if that is enough."""
        targets, found = self._targets(), self._found

        def miss_with(changed: Scenario) -> float:
            try:
                match = self._matched(changed)
            except InputError:  # Such as a change after which nobody is confirmed.
                return math.inf
            if name in match.given and name not in match.missed(targets):
                return 0.0
            # As a ratio, so that a step from next to nothing counts as the help that it is.
            return abs(math.log((match.given.get(name, 0) + 1e-9) / (targets[name] + 1e-9)))

        if not miss_with(scenario) or not (changes := concessions(name, scenario, miss_with, found)):
            return scenario
        moves = wording.listing([described(key, value, scenario) for key, value in changes.items()])
        found.notes.append(
            f"To give {name} = {targets[name]:.3g}, assumed values gave way: {moves}. Other changes could do the "
            "same; put any value that you know in a base scenario, and mark it as measured."
        )
        if changes.get("programme.household_coverage", 1) < scenario.programme.household_coverage:
            found.warnings.append(
                "Housemates alone would give a higher known_contact_share, so fewer of them are taken to be notified. "
                "If your figure leaves them out, that is wrong: give contacts_confirmed_share instead."
            )
        scenario = scenario.replace(changes)
        self._conceded_to.add(name)
        draws = Draws(scenario).values
        for key, value in changes.items():
            found.set(key, value, "assumed", f"moved to allow {_IN_WORDS[name]}", draws.get(key))
        return scenario

    def _with_room_for_infected(self, scenario: Scenario, centre: Match) -> tuple[Scenario, Match]:
        """An assumed coverage is lowered where it would reach more infected contacts than there are calls."""
        found, before = self._found, scenario.programme.tracing_coverage
        open_to_it = (
            "calls" in self._figures and COVERAGE not in centre.values and is_assumed(COVERAGE, scenario, found)
        )
        if not open_to_it or centre.given.get("contact_attack_rate", 0) < 0.99:
            return scenario, centre
        while centre.given["contact_attack_rate"] > _HIGHEST_ATTACK_RATE and scenario.programme.tracing_coverage > 1e-3:
            scenario = scenario.replace({COVERAGE: float(f"{scenario.programme.tracing_coverage * 0.7:.2g}")})
            centre = self._matched(scenario)
        lowered = scenario.programme.tracing_coverage
        found.set(
            COVERAGE, lowered, "assumed", "lowered to fit the contacts named", Draws(scenario).values.get(COVERAGE)
        )
        found.warnings.append(
            f"So few contacts are named that the assumed {before:.0%} of infected ones cannot be reached. It is "
            f"lowered to {wording.percent(lowered)}, at which about half of the contacts reached would be infected."
        )
        return scenario, centre

    def _match_draw(self, drawn: Draws, draw: int, centre: Match) -> Match:
        """Inputs that no R with no measures could reconcile with the draw's Rt are moved towards their centre."""
        targets = self._targets(draw)
        match = matched(drawn.scenario_at(draw), targets, self._correction, centre)
        for _ in range(_RETREATS):
            if "rt" not in match.missed(targets) or match.values[R0] < MAX_R:
                break
            for key, values in drawn.values.items():
                values[draw] = (values[draw] + float(value_at(drawn.scenario, key))) / 2
                self._found.draws[key] = values
            match = matched(drawn.scenario_at(draw), targets, self._correction, centre)
        return match

    def _each_draw(self, scenario: Scenario, centre: Match) -> list[Match]:
        found = self._found
        if not centre.values:
            return [centre] * found.count
        drawn, matches, awry = Draws(scenario), list[Match](), 0
        with progress.task("Solving each draw", found.count) as advance:
            for draw in range(found.count):
                try:
                    matches.append(self._match_draw(drawn, draw, centre))
                    awry += bool(set(self._missed(matches[-1], self._targets(draw))) - self._excused)
                except InputError:
                    matches.append(centre)
                    awry += 1
                advance(1)
        if awry > 0.1 * found.count:
            found.warnings.append(
                f"In {awry} of {found.count} draws the assumed inputs cannot give all the figures, and the nearest is "
                "used. The figures lie near the edge of what is possible, so treat the intervals as approximate."
            )
        return matches

    def _check(self, centre: Match, scenario: Scenario) -> None:
        targets, warn = self._targets(), self._found.warnings.append
        for name in self._missed(centre, targets):
            figure, reached = self._figures[name], targets.get("contacts_reached_share", 1)
            uncapped = targets | {"contacts_reached_share": 1}
            for_want_of_reach = reached < 1 and name not in self._matched(scenario, uncapped).missed(targets)
            if figure.basis.startswith(DASHBOARD) and not for_want_of_reach:
                raise contradiction(name, centre, targets)
            why = f" It would need more infected contacts to be reached than the {reached:.0%} of those named who are."
            warn(
                f"No scenario gives {name} = {targets[name]:.3g}, from {figure.basis}. This one has "
                f"{centre.given[name]:.3g}.{why * for_want_of_reach}"
            )
            self._excused.add(name)
        for name in centre.missed(targets):
            if self._figures[name].how == "assumed":
                warn(
                    f"So many contacts are reached that {self._figures[name].basis} cannot be infected. Coverage is "
                    f"held at {centre.values[COVERAGE]:.0%}, which may flatter tracing. Give "
                    "dashboard.known_contact_share or contacts_confirmed_share."
                )
                self._excused.add(name)
        if (rate := centre.given.get("contact_attack_rate", 0)) > _HIGH_ATTACK_RATE and CONTACTS in centre.values:
            warn(
                f"The figures imply that {wording.percent(rate)} of contacts reached outside the home are infected, "
                "which is high."
            )
        for name in spare_figures(targets):
            if targets[name] and not 0.5 < (implied := centre.given.get(name, 0)) / targets[name] < 2:
                decider = coverage_figure(targets) if "calls" in targets else rate_figure(targets)
                warn(f"{decider} sets coverage, and implies a {name} of {implied:.2g}, not {targets[name]:.2g}.")

    def _source(self, key: str) -> tuple[How, str]:
        targets = self._targets()
        names = {R0: "rt", INFECTIONS: "daily_cases", ILLNESS: "positivity", COVERAGE: coverage_figure(targets)}
        name = names.get(key) or ("contacts_named" if "calls" in targets else rate_figure(targets))
        if name is None or name not in self._figures:
            return "assumed", "in the same ratio to infections as before fitting"
        figure = self._figures[name]
        if key == COVERAGE and name in self._conceded_to:
            return "assumed", f"solved to give {_IN_WORDS[name]}, once assumed values had given way to it"
        return (
            "assumed" if figure.how == "assumed" else "derived",
            f"solved to give {_IN_WORDS[name]}, from {figure.basis}",
        )

    def confirm(self, fitted: Scenario) -> None:
        """Set each figure beside what the scenario gives as it will be saved, with its size and limits."""
        scenario, targets, rows = fitted._values_only(), self._targets(), []
        gives = Match({}, figures_of(estimate(scenario, baseline_of(scenario), self._correction), targets))
        if "calls" in targets:
            calls = gives.given.get("surveyed_contacts", 0) * scenario.programme.tracing_coverage
            gives.given["contacts_named"] = targets["contacts_named"] * calls / targets["calls"]
        for name in [name for name in self._missed(gives, targets) if name not in self._excused]:
            why = " A case's infected contacts are all counted, even where they are more than were named."
            self._found.warnings.append(
                f"The scenario gives {name} = {gives.given[name]:.3g}, not {targets[name]:.3g}."
                + why * (name == "contacts_named" and gives.given[name] > targets[name])
            )
        for name in dict.fromkeys([*self._figures, *gives.given]):
            if name not in ("calls", "surveyed_contacts"):
                figure = self._figures.get(name)
                low, high = central_95(figure.draws) if figure and np.ptp(figure.draws) else (math.nan, math.nan)
                given = figure.value if figure else math.nan
                own = gives.given.get(
                    name, math.nan if name in (*RATES, "known_contact_share", "positivity") else given
                )
                row = {"figure": name, "given": given, "lower": low, "upper": high, "scenario": own}
                rows.append(row | {"source": figure.basis if figure else ""})
        self._found.add_rows("figures", rows)
