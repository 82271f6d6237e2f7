"""A scenario in, a `Result` out."""

from ttikit.core.distributions.curve import curve_notes
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.threads import checked_seed, seed_or_new
from ttikit.models.renewal.correction import correction_for, simulated_keys
from ttikit.models.renewal.estimates import Estimate, estimate
from ttikit.models.renewal.outlook.projection import Outlook
from ttikit.models.renewal.remarks import notes_on, warnings_on
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.schema import Scenario
from ttikit.scenario.scope import scope_warnings
from ttikit.scenario.starting_scenarios import coverage_notes, unadapted_warnings


def run(parameters: Scenario | None = None, *, seed: int | None = None, threads: int | None = None) -> Result:
    """R, growth and workload under every key of a scenario. Only backward and deeper tracing use `seed`.

    Args:
        parameters: A `Scenario`; by default, the defaults.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. `ttikit.describe("renewal")` lists its outputs and tables.

    Example:
        >>> from ttikit.models import renewal
        >>> round(renewal.run().summary["r_effective"], 2)
        1.22
    """
    scenario = parameters or Scenario()
    seed = seed_or_new(seed) if simulated_keys(scenario) else checked_seed(seed)
    return result_of(estimate(scenario, baseline_of(scenario), correction_for(scenario, seed, threads)), seed)


def outlook_of(found: Estimate) -> Outlook | None:
    return None if found.scenario.population.size is None else Outlook(found)


def result_of(found: Estimate, seed: int | None) -> Result:
    scenario, baseline = found.scenario, found.baseline
    summary, intervals, outlook = found.summary(), {}, outlook_of(found)
    tables: dict[str, TableSource] = {"leaks": lambda: _leaks_table(found)}
    tables |= {"outlook": outlook.table} if outlook else {}
    if margin := found.correction.margin * found.solution.r:
        low, high = max(found.r - margin, 0), found.r + margin
        intervals = {"r_effective": (low, high), "averted": (1 - high / baseline.r_before, 1 - low / baseline.r_before)}
    return Result(
        "renewal",
        scenario,
        summary | (outlook.summary() if outlook else {}),
        intervals=intervals,
        tables=tables,
        seed=seed,
        notes=[
            "The renewal model is ttikit's own, and is not peer reviewed.",
            *baseline.survey.notes,
            *curve_notes(*scenario.programme.sensitivities),
            *coverage_notes(scenario),
            *notes_on(found),
        ],
        warnings=[
            *scope_warnings(scenario, summary["contacts_per_case"]),
            *baseline.survey.warnings,
            *(f"programme.{warning}" for warning in unused_warnings(scenario.programme)),
            *unadapted_warnings(scenario),
            *warnings_on(found),
        ],
    )


def _leaks_table(found: Estimate) -> list[dict[str, float | str]]:
    return [{"part": part, "r": r, "share": r / (found.r or 1)} for part, r in found.leaks.items()]
