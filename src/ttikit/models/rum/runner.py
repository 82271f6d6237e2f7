"""Parameters in, a `Result` out."""

from functools import lru_cache
from typing import Any

import numpy as np

from ttikit.core.distributions.curve import curve_notes
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import unused_warnings
from ttikit.core.result import Result
from ttikit.core.simulation.threads import checked_seed
from ttikit.models.rum import timings
from ttikit.models.rum.chains import chains_cut
from ttikit.models.rum.hourly import HOURS, Hourly
from ttikit.models.rum.parameters import BASELINES, Parameters


def run(parameters: Parameters | None = None, *, seed: int | None = None, threads: int | None = None) -> Result:
    """Run the Rùm model. Nothing in it is random.

    Args:
        parameters: Its `Parameters`; by default, the defaults.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. `ttikit.describe("rum")` lists its outputs and tables.

    Example:
        >>> from ttikit.models import rum
        >>> round(rum.run().summary["averted"], 3)
        0.289
    """
    p = parameters or Parameters()
    cut = chains_cut(p)
    curve = timings.infection_timing(p.curve, p.incubation, p.serial_interval).curve
    r_without = p.r_without or _r_without(p, cut.total)
    summary = {
        "averted": cut.total,
        "averted_symptoms": cut.symptoms,
        "averted_screening": cut.untraced - cut.symptoms,
        "averted_tracing": cut.total - cut.untraced,
        "presymptomatic_share": float(curve.by(np.array([-1]))[0]),
        "r_without": r_without,
        "r_effective": r_without * (1 - cut.total),
        "r_reduction": r_without * cut.total,  # Equation 19
    }
    notes = curve_notes(p.screening.sensitivity) if p.screening.coverage else []
    if isinstance(p.contact_time, str):
        notes.append(f"The {p.contact_time} contact time is a fit to the DHSC's histogram.")
    warnings = unused_warnings(p)
    if (p.instant_coverage or p.household_share) and "onset_to_trigger" not in p.model_fields_set:
        warnings.append(
            "The app and the household are notified from symptom onset; set onset_to_trigger to await a test."
        )
    tables = {"timing": lambda: _timing_table(p)}
    return Result("rum", p, summary, tables=tables, seed=checked_seed(seed), notes=notes, warnings=warnings)


def _r_without(p: Parameters, averted: float) -> float:
    """Equation 18."""
    if p.r_observed_under != "this-programme":
        averted = _averted_in_october(p.r_observed_under, p.symptomatic_share, p.curve, p.incubation, p.serial_interval)
    if averted > 1 - 1e-9:
        raise InputError("cannot have been observed under a programme that stops all transmission.", "r_observed")
    return p.r_observed / (1 - averted)


@lru_cache(maxsize=64)
def _averted_in_october(
    baseline: str, symptomatic: float, curve: str | Delay, incubation: Delay, serial: Delay | None
) -> float:
    disease = {"symptomatic_share": symptomatic, "curve": curve, "incubation": incubation, "serial_interval": serial}
    values: dict[str, Any] = BASELINES[baseline] | disease
    return chains_cut(Parameters(**values)).total


def _timing_table(p: Parameters) -> dict[str, Any]:
    curve, serial = timings.infection_timing(p.curve, p.incubation, p.serial_interval)
    delays: dict[str, Hourly] = {
        "secondary_infected": curve,
        "secondary_reached": timings.onset_to_contact(p),
        "tertiary_infected": curve + serial,
    }
    first = min(delay.quantile(0.002) for delay in delays.values())
    last = max(delay.quantile(0.99) for delay in delays.values())
    hours = np.unique(np.linspace(first - 1, last + 1, 120).astype(np.int64))
    return {"days_from_onset": hours / HOURS} | {name: delay.by(hours) for name, delay in delays.items()}
