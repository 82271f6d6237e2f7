"""One scenario: the renewal model's answer, and the other models' checks on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from statistics import mean

from ttikit.analysis.assess import clusters, levers
from ttikit.analysis.assess import costs as costing
from ttikit.analysis.assess.assumptions import assumed_note, assumptions, timing_table
from ttikit.analysis.assess.cross_checks import (
    Completeness,
    ModelRun,
    Runs,
    left_out,
    model_row,
    must_compile,
    run_model,
    run_models,
)
from ttikit.analysis.assess.headline import headline_of, plain_median
from ttikit.analysis.assess.precision import with_enough_outbreaks
from ttikit.analysis.assess.selection import (
    LEAD,
    RISK_MODELS,
    ScenarioSource,
    as_scenario,
    chosen_models,
    forward_of,
    quick_models,
)
from ttikit.analysis.assess.uncertainty import UncertaintyAnalysis
from ttikit.core.distributions.curve import curve_notes
from ttikit.core.errors import CannotRepresentError, InputError, attempted
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.background import in_background
from ttikit.core.simulation.threads import seed_or_new, thread_count
from ttikit.models.renewal.front import Estimate, correction_for, estimate, estimate_each, result_of
from ttikit.scenario.baseline import Baseline, baseline_of
from ttikit.scenario.schema import Scenario
from ttikit.scenario.scope import OUT_OF_SCOPE, scope_warnings
from ttikit.scenario.starting_scenarios import coverage_notes, unadapted_warnings


def assess(
    scenario: ScenarioSource = None,
    *,
    pathogen: str | None = None,
    models: Iterable[str] | str | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Result:
    """What a programme stops, what it takes to run, and how sure that is.

    Args:
        scenario: A `Scenario`, a mapping of its keys (nested or dotted), its file, or the result of `fit`.
        pathogen: With no scenario, whose usual practice to assess. `describe("pathogens")` lists them.
        models: Which models assess a scenario, as a list or "a,b". By default all; "renewal" gives the answer alone, at
            once.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. Its summary has `r_tti` (R with the programme), `averted` (the share stopped) and the workload.
        `describe("scenario")` lists every output and table.

    Example:
        >>> result = ttikit.assess({"programme": {"quarantine_days": 7}}, models="renewal")
        >>> round(result.summary["r_tti"], 1)
        1.3
    """
    return assess_with_preview(as_scenario(scenario, pathogen), chosen_models(models), None, seed, threads)


def assess_with_preview(
    scenario: Scenario,
    names: Sequence[str],
    preview: Callable[[Result], None] | None,
    seed: int | None,
    threads: int | None,
) -> Result:
    """`assess`, which first hands the lead model's result to `preview` if other models are still to come."""
    scenario = with_enough_outbreaks([scenario], names)[0]
    return assessment(scenario, names, seed_or_new(seed), thread_count(threads), preview=preview)


def assessment(
    scenario: Scenario,
    names: Sequence[str],
    seed: int,
    threads: int | None,
    median_of_all: bool = False,
    summary_only: bool = False,
    risk_only: bool = False,
    *,
    preview: Callable[[Result], None] | None = None,
    lead: Estimate | None = None,
) -> Result:
    """With `summary_only`, draws give R and no tables. With `risk_only`, no model is run again without tracing.

    `lead` is the renewal model's estimate, if the caller has solved it with others.
    """
    baseline, runs = lead.baseline if lead else baseline_of(scenario), Runs({}, {}, {})
    if LEAD in names:
        try:
            lead = lead or estimate(scenario, baseline, correction_for(scenario, seed, threads))
            run = ModelRun(forward_of(LEAD).translate(scenario, baseline), result_of(lead, seed), lead.averted)
            runs.full[LEAD], runs.untraced[LEAD] = run, lead.averted_untraced
        except CannotRepresentError as error:
            lead = None
            runs.skip(LEAD, error)

    others = [name for name in names if name != LEAD]
    overlap = _threads_to_overlap(others, threads) if lead and scenario.uncertainty else 1
    with in_background(partial(run_models, others, scenario, baseline, seed, threads, risk_only), overlap) as checks:
        uncertainty = UncertaintyAnalysis(scenario, lead, summary_only) if lead and scenario.uncertainty else None
        drawn = _tables_of(uncertainty, runs.full[LEAD].result) if uncertainty and not summary_only else {}
        result = partial(_result, scenario, baseline, names, seed, threads, median_of_all, lead, uncertainty, drawn)
        if preview and lead and others:
            preview(result(runs))
        runs = runs.joined(checks())
    if not runs.full:
        raise CannotRepresentError(" ".join(runs.skipped.values()))
    return result(runs)


def _threads_to_overlap(cross_checks: Sequence[str], threads: int | None) -> int:
    """Only a compiled simulator can run while the draws are solved, since all else holds the GIL."""
    if set(RISK_MODELS).isdisjoint(cross_checks) or thread_count(threads) == 1 or must_compile(cross_checks):
        return 1
    from ttikit.core.simulation import compiler

    compiler.preload()
    return thread_count(threads)


def _tables_of(uncertainty: UncertaintyAnalysis, lead: Result) -> dict[str, TableSource]:
    if not uncertainty.usable:
        return {}
    tables: dict[str, TableSource] = {
        "uncertainty": uncertainty.table,
        "doubts": uncertainty.sources,
        "draws": uncertainty.draws_table,
    }
    if "outlook" in lead.tables:
        tables["outlook"] = lambda: uncertainty.with_bands(lead.tables["outlook"])
    return tables


def _result(
    scenario: Scenario,
    baseline: Baseline,
    names: Sequence[str],
    seed: int,
    threads: int | None,
    median_of_all: bool,
    lead: Estimate | None,
    uncertainty: UncertaintyAnalysis | None,
    tables_from_draws: dict[str, TableSource],
    so_far: Runs,
) -> Result:
    runs, untraced, skipped = so_far
    completeness = Completeness(scenario, baseline, lead)
    rows = [
        model_row(name, baseline.r_before, untraced[name], runs[name], completeness.misses(name, runs[name]))
        for name in names
        if name in runs
    ]
    summary, intervals, notes, warnings = (
        plain_median(rows, runs) if median_of_all else headline_of(scenario, rows, runs)
    )
    tables: dict[str, TableSource] = {"models": rows}
    for name in reversed(runs):
        shared = forward_of(name).shared_tables
        tables |= {key: _deferred(runs[name].result, key) for key in shared if key in runs[name].result.tables}
    if scenario.costs.given:
        costs = costing.cost(scenario, summary)
        summary, notes = summary | costs.summary, [*notes, *costs.notes]
        tables |= {"costs": costs.rows} if costs.rows else {}
    if uncertainty:
        notes, warnings = [*notes, *uncertainty.notes()], [*warnings, *uncertainty.warnings()]
        if uncertainty.usable:
            summary |= uncertainty.summary()
        if uncertainty.usable and "outbreak" in runs:
            risk = clusters.overall_risk(scenario, uncertainty, seed, threads)
            summary, intervals, warnings = summary | risk.summary, intervals | risk.intervals, warnings + risk.warnings
    tables |= tables_from_draws
    tables["improvements"] = lambda: _improvements(scenario, baseline, lead, list(runs), seed, threads)
    tables["timing"] = lambda: timing_table(scenario)
    tables["assumptions"] = lambda: list(assumptions(scenario, baseline))
    tables["left_out"] = lambda: left_out(runs, skipped)
    # With an answer of its own, the cross-checks' remarks on their resources and queues would only confuse.
    speaking = [runs[LEAD]] if lead else runs.values()
    notes_on_size, warnings_on_size = clusters.on_averages(scenario, summary)
    return Result(
        "assess",
        scenario,
        summary,
        intervals=intervals,
        tables=tables,
        seed=seed,
        notes=[
            *notes_on_size,
            *baseline.survey.notes,
            *assumed_note(scenario),
            *coverage_notes(scenario),
            *curve_notes(*scenario.programme.sensitivities),
            *(runs[LEAD].result.notes if lead else ()),
            *(note for run in speaking for note in run.translation.notes),
            *notes,
        ],
        warnings=[
            *scope_warnings(scenario, summary.get("contacts_per_case")),
            *warnings_on_size,
            *baseline.survey.warnings,
            *unadapted_warnings(scenario),
            *skipped.values(),
            *warnings,
            *(f"programme.{warning}" for warning in unused_warnings(scenario.programme)),
            *(warning for name, run in runs.items() for warning in _warnings_of(name, run)),
        ],
    )


def _improvements(
    scenario: Scenario, baseline: Baseline, lead: Estimate | None, names: list[str], seed: int, threads: int | None
) -> TableSource:
    """Small steps would be lost in a simulation's noise, so exact models rank them where there are any."""

    def r_of(changed: Scenario) -> float:
        averted = mean(run_model(name, changed, baseline, seed, threads).averted for name in quick_models(names))
        return baseline.r_before * (1 - averted)

    def r_of_each(scenarios: Sequence[Scenario | InputError]) -> Iterator[float | InputError]:
        if lead:
            return (each.r if isinstance(each, Estimate) else each for each in estimate_each(scenarios, lead.simulated))
        return (attempted(r_of, each) if isinstance(each, Scenario) else each for each in scenarios)

    return levers.improvements(scenario._values_only(), r_of_each, lead.summary() if lead else {})


def _warnings_of(name: str, run: ModelRun) -> list[str]:
    """A published model's idle parameters were set by its translation, not by the user."""
    idle = unused_warnings(run.translation.parameters) if forward_of(name).features is not None else []
    return [warning for warning in run.result.warnings if warning not in idle and not warning.startswith(OUT_OF_SCOPE)]


def _deferred(result: Result, table: str) -> TableSource:
    return lambda: result.tables[table]
