"""Parameters in, a `Result` out."""

from typing import Any

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.intervals import ratio_of_sums, wilson
from ttikit.core.simulation.threads import seed_or_new
from ttikit.models.davis.parameters import Parameters
from ttikit.scenario.simulation import FEWEST_CASES, cautions

_MOST_ROWS = 2000


def run(parameters: Parameters | None = None, *, seed: int | None = None, threads: int | None = None) -> Result:
    """Simulate outbreaks, by Davis's rules.

    Args:
        parameters: Its `Parameters`; by default, the defaults.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. `ttikit.describe("davis")` lists its outputs and tables.

    Example:
        >>> from ttikit.models import davis
        >>> davis.run(davis.Parameters(r=0.1, outbreaks=100), seed=1).summary["p_large_outbreak"]
        0.0
    """
    from ttikit.core.simulation.ensemble import spread_by_period
    from ttikit.models.davis import kernel, simulator

    p, seed = parameters or Parameters(), seed_or_new(seed)
    sizes, large, moments, histograms = simulator.simulate(p, seed, threads)
    summary: dict[str, float | None] = {"p_large_outbreak": large.mean()}
    intervals: dict[str, Any] = {"p_large_outbreak": wilson(large.sum(), p.outbreaks)}
    # Index cases are never traced, so they stand in for later cases only when there are almost none.
    later = moments[kernel.ONE, kernel.PARENTS] >= FEWEST_CASES
    averted = (kernel.AVERTED, kernel.INFECTIOUSNESS) if later else (kernel.INDEX_AVERTED, kernel.INDEX_INFECTIOUSNESS)
    for name, top, bottom in (
        ("r_effective", kernel.OFFSPRING, kernel.PARENTS),
        ("averted", *averted),
        ("r_outbreak_mean", kernel.MEAN_RATIO, kernel.ONE),
    ):
        summary[name], intervals[name] = ratio_of_sums(moments, top, bottom, p.outbreaks)
    intervals["averted"] = np.minimum(intervals["averted"], 1)
    risk = _risk_by_size(p, sizes, large)
    summary["threshold_cases"] = _first_half(risk["cases"], risk["p_large_outbreak"])
    intervals["threshold_cases"] = tuple(
        _first_half(risk["cases"], risk[f"p_large_outbreak_{end}"]) for end in ("upper", "lower")
    )
    summary["total_cases"] = sizes.sum()
    step = -(-len(risk["cases"]) // _MOST_ROWS)
    tables: dict[str, TableSource] = {
        "risk": {name: column[::step] for name, column in risk.items()},
        "final_sizes": lambda: _final_sizes(sizes, large),
        "weekly": lambda: (
            {"week": np.arange(1, len(histograms) + 1)} | spread_by_period(histograms, p.outbreaks, kernel.WEEKLY)
        ),
    }
    if p.line_list:
        tables["line_list"] = simulator.line_list(p, seed, p.line_list - 1, int(sizes[p.line_list - 1]))
    return Result(
        "davis",
        p,
        summary,
        intervals=intervals,
        tables=tables,
        seed=seed,
        notes=["r_outbreak_mean is the paper's measure, kept for comparison only: extinctions bias it far below R."],
        warnings=[*unused_warnings(p), *cautions("davis", later, int(large.sum()), int((sizes >= p.max_cases).sum()))],
    )


def _risk_by_size(p: Parameters, sizes: Ints, large: np.ndarray) -> dict[str, Any]:
    """Of the outbreaks that reach each size, the share that become large."""
    capped = np.minimum(sizes, p.max_cases)
    reached, became_large = (
        np.cumsum(np.bincount(group, minlength=capped.max() + 1)[::-1])[::-1][p.initial_cases :]
        for group in (capped, capped[large])
    )
    lower, upper = wilson(became_large, reached)
    return {
        "cases": np.arange(p.initial_cases, capped.max() + 1),
        "outbreaks": reached,
        "p_large_outbreak": became_large / reached,
        "p_large_outbreak_lower": lower,
        "p_large_outbreak_upper": upper,
    }


def _first_half(cases: Ints, chances: Floats) -> float:
    return float(cases[np.argmax(chances >= 0.5)]) if (chances >= 0.5).any() else np.nan


def _final_sizes(sizes: Ints, large: np.ndarray) -> dict[str, Any]:
    codes, outbreaks = np.unique(2 * sizes + large, return_counts=True)
    return {"cases": codes // 2, "large": codes % 2 == 1, "outbreaks": outbreaks}
