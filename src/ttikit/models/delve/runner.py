"""Parameters in, a `Result` out."""

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.intervals import around
from ttikit.core.simulation.threads import checked_seed, seed_or_new
from ttikit.inputs.surveys.built_in import load_survey
from ttikit.models.delve.exact import expect
from ttikit.models.delve.parameters import Parameters
from ttikit.models.delve.rules import LEAKS, RESOURCES, days_of, rules_of, settings_of
from ttikit.scenario.mixing import NO_DISTANCING, daily_contacts


def run(parameters: Parameters | None = None, *, seed: int | None = None, threads: int | None = None) -> Result:
    """Run DELVE's model. `seed` and `threads` matter only with `method="simulate"`.

    Args:
        parameters: Its `Parameters`; by default, the defaults.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. `ttikit.describe("delve")` lists its outputs and tables.

    Example:
        >>> from ttikit.models import delve
        >>> delve.run(delve.Parameters(test_delay=1)).summary["r_effective"] > 1
        True
    """
    p = parameters or Parameters()
    survey = load_survey(p.contacts, p.country)
    rules, days = rules_of(p), days_of(p)
    settings = settings_of(p, days.profile)
    intervals = {}
    tables: dict[str, TableSource] = {}
    if p.method == "exact":
        contacts, unrestricted = (daily_contacts(survey, d, p.under_18_share) for d in (p, NO_DISTANCING))
        leaks, per_infected, per_uninfected = expect(rules, days, settings, contacts, unrestricted)
        if p.r_base is not None and leaks.any():
            leaks = leaks * p.r_base / leaks.sum()
        summary = _summary(p, leaks, per_infected, per_uninfected)
        tables["leaks"] = _leaks_table(leaks)
    else:
        from ttikit.models.delve import kernel, simulator

        seed = seed_or_new(seed)
        infected, uninfected = simulator.simulate(p, survey, rules, days, settings, seed, threads)
        leaks, used = infected.means[: len(LEAKS)], slice(kernel.TESTS, kernel.BASE)
        summary = _summary(p, leaks, infected.means[used], uninfected.means[used])
        daily = p.daily_infections**2 * infected.variances + p.daily_background_illness**2 * uninfected.variances
        variances = [*infected.variances[[kernel.BASE, kernel.EFFECTIVE]], *daily[used]]
        intervals = {name: around(summary[name], v) for name, v in zip(summary, variances, strict=True)}
        lower, upper = zip(*map(around, leaks, infected.variances), strict=False)
        tables["leaks"] = _leaks_table(leaks) | {"r_lower": lower, "r_upper": upper}
        cases = np.trim_zeros(infected.histogram, "b")
        tables["secondary_cases"] = {"infections": np.arange(len(cases)), "cases": cases, "share": cases / cases.sum()}
    return Result(
        "delve",
        p,
        summary,
        intervals=intervals,
        tables=tables,
        seed=checked_seed(seed),
        notes=survey.notes,
        warnings=[*survey.warnings, *unused_warnings(p)],
    )


def _summary(p: Parameters, leaks: Floats, per_infected: Floats, per_uninfected: Floats) -> dict[str, float]:
    daily = p.daily_infections * per_infected + p.daily_background_illness * per_uninfected
    return {
        "r_base": leaks.sum(),
        "r_effective": leaks[3:].sum(),
        **dict(zip(RESOURCES, np.round(daily, 6), strict=True)),
    }


def _leaks_table(leaks: Floats) -> dict[str, object]:
    return {"part": LEAKS, "r": leaks, "share": leaks / (leaks.sum() or 1)}
