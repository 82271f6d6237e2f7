"""A scenario in, a `Result` out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ttikit.core import wording
from ttikit.core.distributions.curve import curve_notes
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.intervals import ratio_of_sums, wilson
from ttikit.core.simulation.threads import seed_or_new
from ttikit.scenario.baseline import Baseline, baseline_of
from ttikit.scenario.schema import Scenario
from ttikit.scenario.scope import scope_warnings
from ttikit.scenario.simulation import FEWEST_CASES, USUAL_MAX_DAYS, cautions
from ttikit.scenario.staffing import staffing_of
from ttikit.scenario.starting_scenarios import coverage_notes, unadapted_warnings

_BASELINE_OUTBREAKS = 400


def run(parameters: Scenario | None = None, *, seed: int | None = None, threads: int | None = None) -> Result:
    """Simulate a scenario's outbreaks.

    Args:
        parameters: A `Scenario`; by default, the defaults.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. `ttikit.describe("outbreak")` lists its outputs and tables.

    Example:
        >>> from ttikit.models import outbreak
        >>> outbreak.run(ttikit.Scenario(pathogen={"r0": 0.1}), seed=1).summary["p_large_outbreak"]
        0.0
    """
    from ttikit.models.outbreak import simulator, tables
    from ttikit.models.outbreak.engine import state as s
    from ttikit.models.outbreak.pilot import calibrated_rules

    scenario, seed = parameters or Scenario(), seed_or_new(seed)
    baseline, simulation, programme = baseline_of(scenario), scenario.simulation, scenario.programme
    simulator.check_size(scenario, baseline.r_before)
    rules = calibrated_rules(scenario, baseline)
    simulated = simulator.simulate(rules, simulation.outbreaks, seed, threads)
    moments, large = simulated.moments, int(simulated.large.sum())
    # Index cases are never traced, so they stand in for later cases only when there are almost none.
    later = moments[s.ONE, s.PARENTS] >= FEWEST_CASES
    summary: dict[str, Any] = {"r_before": baseline.r_before}
    intervals: dict[str, Any] = {"p_large_outbreak": wilson(large, simulation.outbreaks)}
    for name, top, bottom in (
        ("r_effective", s.REALISED, s.PARENTS),
        ("averted", *((s.AVERTED, s.POTENTIAL) if later else (s.INDEX_AVERTED, s.INDEX_POTENTIAL))),
        ("tests_per_case", s.TESTS_ASKED, s.SINCE_START),
        ("manual_traces_per_case", s.MANUAL_TRACES, s.SINCE_START),
        ("interviews_per_case", s.INTERVIEWS, s.SINCE_START),
        ("follow_up_days_per_case", s.FOLLOW_UP_DAYS, s.SINCE_START),
        ("doses_per_case", s.DOSES, s.SINCE_START),
        ("app_traces_per_case", s.APP_TRACES, s.SINCE_START),
        ("quarantine_person_days_per_case", s.QUARANTINE_DAYS, s.SINCE_START),
        ("isolation_person_days_per_case", s.ISOLATION_DAYS, s.SINCE_START),
    ):
        summary[name], intervals[name] = ratio_of_sums(moments, top, bottom, simulation.outbreaks)
    intervals["averted"] = np.minimum(intervals["averted"], 1)
    summary["p_large_outbreak"] = large / simulation.outbreaks
    summary["p_control"], summary["large_outbreak_cases"] = 1 - summary["p_large_outbreak"], rules.large_at
    intervals["p_control"] = tuple(1 - bound for bound in reversed(intervals["p_large_outbreak"]))
    cluster = tables.cluster(simulated, rules.period_days, scenario.pathogen.admissions_per_infection, seed)
    summary["cluster_admissions"] = None
    for row in cluster:
        summary[row["quantity"]], intervals[row["quantity"]] = row["median"], (row["lower"], row["upper"])
    queued_tests = (summary["tests_per_case"] or 0) - rules.screened_per_infection
    work = [summary[f"{name}_per_case"] for name in ("interviews", "manual_traces", "follow_up_days")]
    staff = (programme.tracers, staffing_of(scenario).tracers_for(*work), "manual_traces_per_case")
    calls = (programme.tracing_capacity, summary["manual_traces_per_case"], "manual_traces_per_case")
    for name, (capacity, demand, like) in {
        "testing_overwhelmed_at": (programme.test_capacity, queued_tests, "tests_per_case"),
        "tracing_overwhelmed_at": calls if programme.tracers is None else staff,
    }.items():
        summary[name] = None
        if capacity is not None and demand > 0:
            summary[name] = capacity / demand
            relative = (summary[like] / bound if bound else np.inf for bound in reversed(intervals[like]))
            intervals[name] = tuple(summary[name] * ratio for ratio in relative)
    summary["total_cases"] = simulated.sizes.sum()

    def daily() -> dict[str, Any]:
        # Which outbreaks take off is judged late enough that an early max_days does not change the days before it.
        full = rules._replace(max_days=float(max(rules.max_days, USUAL_MAX_DAYS)))
        same = full.max_days == rules.max_days
        idle = full._replace(start_day=s.NEVER, keeps_later_cases=False)
        table = tables.daily_spread(
            simulated if same else simulator.simulate(full, simulation.outbreaks, seed, threads)
        )
        without = tables.daily_spread(
            simulator.simulate(idle, min(simulation.outbreaks, _BASELINE_OUTBREAKS), seed, threads)
        )
        table["stopped_share_without"] = without["stopped_share"]
        table |= {f"infections_without{end}": without[f"infections{end}"] for end in ("", "_lower", "_upper")}
        return {name: column[: simulation.max_days] for name, column in table.items()}

    def tree() -> dict[str, Any]:
        shown = int(np.argmax(np.minimum(simulated.sizes, tables.TREE_CASES)))
        return tables.tree(simulator.cases_of(rules, seed, shown), simulation.initial_cases)

    found: dict[str, TableSource] = {"daily": daily, "by_incidence": tables.by_incidence(simulated), "tree": tree}
    found["cluster"] = cluster
    if simulation.line_list:
        cases = simulator.cases_of(rules, seed, simulation.line_list - 1)
        found |= {
            make.__name__: make(cases) for make in (tables.line_list, tables.case_records, tables.contact_records)
        }
    return Result(
        "outbreak",
        scenario,
        summary,
        intervals=intervals,
        tables=found,
        seed=seed,
        notes=[
            "This model is ttikit's own, and is not peer reviewed. All its records are synthetic.",
            *baseline.survey.notes,
            *curve_notes(*programme.sensitivities),
            *coverage_notes(scenario),
            *(staffing_of(scenario).notes if programme.tracers is not None else ()),
            "The daily table describes the outbreaks that take off, or all of them if under 5% do.",
        ],
        warnings=[
            *scope_warnings(scenario),
            *baseline.survey.warnings,
            *(f"programme.{warning}" for warning in unused_warnings(programme)),
            *_warnings(scenario, baseline, baseline.r_before - rules.outside_rate, summary),
            *cautions("outbreak", later, large, int((simulated.sizes >= rules.large_at).sum())),
        ],
    )


def _warnings(scenario: Scenario, baseline: Baseline, at_home: float, summary: dict[str, Any]) -> Iterator[str]:
    if scenario.simulation.households and at_home < 0.75 * baseline.r_before * baseline.household_share:
        yield (
            f"Households run out of people before they make up {baseline.household_share:.0%} of transmission. In the "
            f"outbreak model they make up {at_home / baseline.r_before:.0%}, and the rest happens outside."
        )
    if scenario.programme.screening.coverage and scenario.population.size is None:
        yield "Screening's tests and false positives are not counted, because population.size is not given."
    yield from unadapted_warnings(scenario)
    if scenario.programme.start_day:
        yield "The outbreak model's R averages over cases before start_day and after it."
    if scenario.pathogen.preset != "sars-cov-2" and curve_notes(*scenario.programme.sensitivities):
        yield f"The built-in sensitivity curves are for the original SARS-CoV-2, not {scenario.pathogen.preset}."
    if scenario.population.daily_infections == 0 < scenario.population.daily_background_illness:
        yield "The outbreak model scales background illness by daily_infections, which is 0, so it counts none."
    for service in ("testing", "tracing"):
        limit = summary[f"{service}_overwhelmed_at"]
        if limit is not None and limit < scenario.population.daily_infections:
            yield (
                f"{service.capitalize()} is overwhelmed above {wording.count(limit)} infections a day, and "
                f"daily_infections is {wording.count(scenario.population.daily_infections)}. The outbreak model's R "
                "and chance of a large outbreak are for a small cluster that has the capacity to itself."
            )
