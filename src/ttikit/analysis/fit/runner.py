"""From a programme's own numbers to a scenario, with every value labelled and its uncertainty drawn."""

import math
import os
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from ttikit.analysis.assess.selection import ScenarioSource
from ttikit.analysis.fit.config import Config, load_config
from ttikit.analysis.fit.dashboard import capacity
from ttikit.analysis.fit.dashboard.concessions import switch_on
from ttikit.analysis.fit.dashboard.derived_keys import Solving
from ttikit.analysis.fit.dashboard.figures import Known, known, set_direct, with_implied
from ttikit.analysis.fit.dashboard.solver import COVERAGE, ILLNESS, INFECTIONS, R0
from ttikit.analysis.fit.files import with_files
from ttikit.analysis.fit.findings import Findings, central_95
from ttikit.analysis.fit.starting_scenario import base_of, label_the_rest, with_draws, with_provenance
from ttikit.core import wording
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import plain, value_at
from ttikit.core.result import Result
from ttikit.core.simulation.threads import thread_count
from ttikit.reading.privacy import refuse_withheld, without_identifiers
from ttikit.scenario.file_text import toml_value
from ttikit.scenario.labels import label_of
from ttikit.scenario.schema import Scenario
from ttikit.scenario.scope import scope_warnings
from ttikit.scenario.starting_scenarios import coverage_notes

_SIZE = "population.size"
_UNIDENTIFIED = ("programme.test_uptake", "programme.isolation_adherence", "programme.quarantine_adherence")
# Times the pathogen's usual R with no measures.
_IMPLAUSIBLE_R0 = 2
# Only backward and deeper tracing simulate, and a fit must be the same each time.
_SEED = 1


def fit(
    config: str | os.PathLike[str] | Mapping[str, Any],
    base: ScenarioSource = None,
    *,
    pathogen: str | None = None,
    changes: Mapping[str, Any] | None = None,
    threads: int | None = None,
) -> Result:
    """Build a scenario from a programme's dashboard and line lists.

    Args:
        config: A file, or a mapping, with any of `dashboard`, `delays`, `links`, `records`, `serial_interval` and
            `as_of`. A data frame may stand for any table's file.
        base: A scenario, for whatever the data leave open.
        pathogen: With no base, whose usual practice to take in its place.
        changes: Changes to the config, whose keys may be dotted.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`, which `assess` takes as a scenario and `save("now.toml")` writes as one. Its table `values` marks
        each value as measured, derived or assumed.

    Example:
        >>> fitted = ttikit.fit({"dashboard": {"rt": 1.15, "daily_cases": 120}}, {"simulation.draws": 16})
        >>> round(ttikit.assess(fitted, models="renewal").summary["r_tti"], 2)
        1.15
    """
    settings, workers = load_config(config).replace(changes or {}), thread_count(threads)
    refuse_withheld(plain(settings))
    has_delays = settings.serial_interval is not None or any(dict(settings.delays).values())
    if not (settings.figures or settings.links or settings.records or has_delays):
        raise InputError("the config has no dashboard, delays, links or records. To start: ttikit fit --example DIR")
    found = Findings(0, whose=(settings.name, settings.figures))
    uncertain_base, base_name = base_of(base, pathogen, found)
    start = uncertain_base.replace({"uncertainty": None})
    figures = {name: known(name, figure, found) for name, figure in settings.figures.items()}
    figures = with_files(settings, figures, start, base is None and pathogen is None, found, workers)
    scenario = _solved(start, figures, found, workers)
    name = settings.name or (None if isinstance(config, Mapping) else f"Fitted from {PurePath(config).name}")
    scenario = with_draws(scenario.replace({"name": name or "Fitted scenario"}), found.draws)
    label_the_rest(uncertain_base, scenario, base_name, found)
    dashboard = {name: float(f"{figure.value:.6g}") for name, figure in figures.items()} | settings.figures
    return _result(settings, with_provenance(scenario, dashboard, found), figures, found)


def _solved(start: Scenario, given: Mapping[str, Known], found: Findings, threads: int) -> Scenario:
    set_direct(given, found)
    if "tracers" in given and start.programme.tracing_capacity is not None:
        found.values[capacity.CALLS] = None
    if "rt" in given:
        found.set("population.distancing", "none", "derived", "Rt already holds whatever distancing there is")
    population, size = start.population, found.values.get(_SIZE, start.population.size)
    fixed = {"illness_ratio": population.daily_background_illness / (population.daily_infections or math.inf)}
    fixed |= {} if size is None else {"size": size}
    if "population" in given:
        _scale_to(found.values[_SIZE], given, start, found)

    def so_far(*without: str) -> Scenario:
        return start.replace(found.values | dict.fromkeys(without))

    switch_on(given, so_far(_SIZE), found)
    figures, lifted = with_implied(given, so_far(_SIZE), found), capacity.limits_to_lift(given)
    scenario = with_draws(so_far(_SIZE), found.draws).replace(lifted)
    solving = Solving(figures, fixed, found)
    centre, drawn = solving.solve(scenario, _SEED, threads)
    capacity.make_room(so_far(_SIZE), lifted, centre, drawn, found)
    try:
        fitted = so_far()
    except InputError as error:
        if error.key not in (INFECTIONS, ILLNESS):
            raise
        figure = "daily_cases" if error.key == INFECTIONS or "positivity" not in figures else "positivity"
        raise InputError(
            f"{figure} and population do not fit together: they imply that {error} Check dashboard.population, and "
            f"that only {wording.percent(centre.scenario.programme.test_uptake)} of people with symptoms "
            "test (programme.test_uptake).",
            "dashboard",
        ) from None
    solving.confirm(fitted)
    usual, solved = start.pathogen.r0, fitted.pathogen.r0
    if solved > _IMPLAUSIBLE_R0 * usual and not found.is_new_pathogen:
        found.warnings.append(
            f"To give this Rt, R with no measures must be {solved:.2g}, far above the {usual:.2g} that was assumed. If "
            "that is too high to believe, the programme stops less than is assumed, and what it prevents is "
            "overstated. Check who tests, isolates and is traced, and who is immune, in a base scenario."
        )
    return fitted


def _scale_to(size: int, given: Mapping[str, Known], start: Scenario, found: Findings) -> None:
    """Assumed amounts that are too many for the population."""
    population = start.population
    susceptibles = size * (1 - population.immune_share)
    if "daily_cases" not in given:
        if "positivity" not in given and population.daily_background_illness > 0.01 * size:
            found.set(ILLNESS, 0.002 * size, "assumed", "2 in 1,000 people a day")
        if population.daily_infections > min(0.002 * size, susceptibles):
            found.set(INFECTIONS, min(4e-4 * size, susceptibles / 10), "assumed", "4 in 10,000 people a day, at most")
    if start.simulation.initial_cases > susceptibles >= 1:
        found.set("simulation.initial_cases", 1, "assumed", "few people can be infected")


def _result(settings: Config, scenario: Scenario, figures: Mapping[str, Known], found: Findings) -> Result:
    for key in (R0, INFECTIONS, COVERAGE):
        found.report(
            key.partition(".")[2], value_at(scenario, key), central_95(found.draws[key]) if key in found.draws else None
        )
    if "rt" in figures:
        found.report("rt", figures["rt"].value, central_95(figures["rt"].draws))
    elif not scenario.provenance.rests_on_data(R0):
        found.warnings.append(
            "r0 is unmeasured, so any R from this scenario is an assumption. Give dashboard.rt, or some weeks of dated "
            "cases: records, or links with onsets."
        )
    if "daily_cases" not in figures:
        found.notes.append("Infections a day are assumed, and so is every workload. Give dashboard.daily_cases.")
    if "contacts_named" not in figures and scenario.programme.contacts_per_case is None:
        found.notes.append(
            "Calls and days in quarantine will count every contact in a survey, which is an upper limit. Give "
            "dashboard.contacts_named."
        )
    unknown = wording.listing([label_of(key, start=False) for key in _UNIDENTIFIED])
    found.notes.append(f"No dashboard or line list can identify the shares of {unknown}. A survey would.")
    joint_draws = plain(scenario.uncertainty).get("draws", {})
    stored = plain(scenario, only_given=True) | {"uncertainty": plain(scenario.uncertainty)}
    return Result(
        "fit",
        {"config": without_identifiers(plain(settings, only_given=True), found.withheld), "scenario": stored},
        found.summary,
        intervals=found.intervals,
        tables={"values": _values(scenario, found), **found.tables, "draws": joint_draws},
        notes=[*(note.strip() for note in found.notes), *coverage_notes(scenario)],
        warnings=[*scope_warnings(scenario), *found.warnings],
    )


def _values(scenario: Scenario, found: Findings) -> list[dict[str, Any]]:
    rows = []
    for key, (how, basis) in sorted(found.sources.items(), key=lambda item: ("mda".index(item[1].how[0]), item[0])):
        value = value_at(scenario, key)
        low, high = central_95(found.draws[key]) if key in found.draws else (math.nan, math.nan)
        number = float(value) if isinstance(value, int | float | Delay) else math.nan
        words = value if isinstance(value, str) else toml_value(plain(value)).strip('"') if math.isnan(number) else ""
        rows.append(
            {"key": key, "how": how, "value": number, "lower": low, "upper": high, "choice": words, "basis": basis}
        )
    return rows
