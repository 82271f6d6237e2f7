"""One scenario: the renewal model's answer, and the other models' checks on it."""

import math
from collections.abc import Iterable, Sequence
from statistics import mean

from ttikit.analysis.assess import clusters, levers
from ttikit.analysis.assess import costs as costing
from ttikit.analysis.assess.assumptions import assumed_note, assumptions, timing_table
from ttikit.analysis.assess.cross_checks import Completeness, ModelRun, averted_untraced, left_out, model_row, run_model
from ttikit.analysis.assess.headline import headline_of, plain_median
from ttikit.analysis.assess.precision import with_enough_outbreaks
from ttikit.analysis.assess.selection import LEAD, ScenarioSource, as_scenario, chosen_models, forward_of, quick_models
from ttikit.analysis.assess.uncertainty import Doubt
from ttikit.core.distributions.curve import curve_notes
from ttikit.core.errors import CannotRepresentError
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.threads import seed_or_new, thread_count
from ttikit.models.renewal.correction import correction_for
from ttikit.models.renewal.estimates import Estimate, estimate
from ttikit.models.renewal.runner import result_of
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
    given, chosen = as_scenario(scenario, pathogen), chosen_models(models)
    return assessment(with_enough_outbreaks([given], chosen)[0], chosen, seed_or_new(seed), thread_count(threads))


def assessment(
    scenario: Scenario,
    names: Sequence[str],
    seed: int,
    threads: int | None,
    median_of_all: bool = False,
    summary_only: bool = False,
    risk_only: bool = False,
) -> Result:
    """With `summary_only`, draws give R and no tables. With `risk_only`, no model is run again without tracing."""
    baseline, lead = baseline_of(scenario), None
    runs: dict[str, ModelRun] = {}
    alone, skipped = {}, {}
    for name in sorted(names, key=lambda name: name != LEAD):
        try:
            if name == LEAD:
                lead = estimate(scenario, baseline, correction_for(scenario, seed, threads))
                run = ModelRun(forward_of(name).translate(scenario, baseline), result_of(lead, seed), lead.averted)
                alone[name] = lead.averted_untraced
            else:
                run = run_model(name, scenario, baseline, seed, threads)
                alone[name] = math.nan if risk_only else averted_untraced(name, run, scenario, baseline, seed, threads)
            runs[name] = run
        except CannotRepresentError as error:
            skipped[name] = f"{name} cannot represent this scenario: {error}"
    if not runs:
        raise CannotRepresentError(" ".join(skipped.values()))

    completeness = Completeness(scenario, baseline, lead)
    rows = [
        model_row(name, baseline.r_before, alone[name], runs[name], completeness.misses(name, runs[name]))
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
    if lead and scenario.uncertainty:
        doubt = Doubt(scenario, lead, summary_only)
        notes, warnings = [*notes, *doubt.notes()], [*warnings, *doubt.warnings()]
        if doubt.usable:
            summary |= doubt.summary()
        if doubt.usable and "outbreak" in runs:
            risk = clusters.overall_risk(scenario, doubt, seed, threads)
            summary, intervals, warnings = summary | risk.summary, intervals | risk.intervals, warnings + risk.warnings
        if doubt.usable and not summary_only:
            tables |= {"uncertainty": doubt.table, "doubts": doubt.sources, "draws": doubt.draws_table}
            if "outlook" in tables:
                tables["outlook"] = lambda: doubt.with_bands(runs[LEAD].result.tables["outlook"])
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
        if lead:
            return estimate(changed, baseline, lead.simulated).r
        averted = mean(run_model(name, changed, baseline, seed, threads).averted for name in quick_models(names))
        return baseline.r_before * (1 - averted)

    return levers.improvements(scenario._values_only(), r_of, lead.summary() if lead else {})


def _warnings_of(name: str, run: ModelRun) -> list[str]:
    """A published model's idle parameters were set by its translation, not by the user."""
    idle = unused_warnings(run.translation.parameters) if forward_of(name).features is not None else []
    return [warning for warning in run.result.warnings if warning not in idle and not warning.startswith(OUT_OF_SCOPE)]


def _deferred(result: Result, table: str) -> TableSource:
    return lambda: result.tables[table]
