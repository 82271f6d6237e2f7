"""From serial intervals to when cases transmit."""

import math
from contextlib import suppress

import numpy as np

from ttikit.analysis.fit.delays.estimate import FittedDelay
from ttikit.analysis.fit.findings import Findings, central_95
from ttikit.core.distributions.delay import Delay
from ttikit.core.distributions.families import Adjusted, Distribution, Gamma
from ttikit.core.errors import InputError
from ttikit.scenario.pathogens.timing import Timing

_SHAPE = 2.0
# Where the data show no spread in the time of transmission, it is assumed this share of the serial interval.
_LEAST_SPREAD = 0.2


def _profile(incubation: Distribution, interval: float, spread: float) -> tuple[float, float, float]:
    """The scale and shift of the gamma with this mean generation interval, and its presymptomatic share."""
    for narrowing in 0.7 ** np.arange(6):
        scale = spread * narrowing / math.sqrt(_SHAPE)
        shift, slope, last = interval - incubation.mean - _SHAPE * scale, 1.0, None
        with suppress(InputError):
            for _ in range(12):
                timing = Timing(incubation, Adjusted(Gamma(_SHAPE, scale), shift))
                miss = timing.generation_interval_mean - interval
                if abs(miss) < 1e-3:
                    return scale, shift, timing.presymptomatic_share
                slope = (miss - last[1]) / (shift - last[0]) if last else slope
                if slope < 0.15:
                    break
                last, shift = (shift, miss), shift - miss / slope
    raise InputError(
        f"a serial interval of {interval:.3g} days is too short for an incubation period of {incubation.mean:.3g}. "
        "Check both, or give the pathogen's own incubation period."
    )


def _shortened(incubation: Delay, interval: float, found: Findings) -> Delay:
    key, factor = "pathogen.incubation", 0.999 * interval / float(incubation)
    draws = found.draws[key] * factor if key in found.draws else None
    found.set(key, incubation.scaled(factor), "assumed", "shortened to the length of the serial interval", draws)
    found.warnings.append(
        f"The assumed incubation period of {float(incubation):.3g} days is too long for a serial interval of "
        f"{interval:.3g}, so it is shortened to that. Give the pathogen's own."
    )
    return incubation.scaled(factor)


def fit_transmission(serial: FittedDelay, incubation: Delay, fitted: FittedDelay | None, found: Findings) -> None:
    """A serial interval is a time from onset to transmission plus an incubation period, so their variances add."""
    interval, periods = float(serial.delay), incubation.distribution
    if interval < 0.5:
        raise InputError(f"the mean serial interval is {interval:.2g} days. Are infector and infectee swapped?")
    least = _LEAST_SPREAD * interval
    spread = math.sqrt(max(serial.sd**2 - periods.sd**2, least**2))
    try:
        scale, shift, share = _profile(periods, interval, spread)
    except InputError:
        if fitted or interval >= periods.mean:
            raise
        fit_transmission(serial, _shortened(incubation, interval, found), None, found)
        return
    means = found.draws.get("pathogen.incubation", np.full(found.count, periods.mean))
    excess = serial.sds**2 - (fitted.sds if fitted else periods.sd * means / periods.mean) ** 2
    centres, shares = np.full((2, found.count), np.nan)
    for draw, (mean, length, variance) in enumerate(zip(means, serial.means, excess, strict=True)):
        with suppress(InputError):
            drawn = incubation.scaled(mean / periods.mean).distribution
            shares[draw] = _profile(drawn, length, math.sqrt(max(variance, least**2)))[2]
            own_scale, own_shift, _ = _profile(drawn, length, scale * math.sqrt(_SHAPE))
            centres[draw] = own_shift + _SHAPE * own_scale
    identified = fitted is not None and (excess > least**2).mean() > 0.9
    profile = Delay(family="gamma", shape=_SHAPE, scale=round(scale, 4), shift=round(shift, 4))
    whose = "a study's" if serial.basis == "a study" else "the"
    basis = (
        f"from {whose} serial interval and {'the' if fitted else 'an assumed'} incubation period; its shape is assumed"
    )
    found.set("pathogen.onset_to_transmission", profile, "derived", basis, np.nan_to_num(centres, nan=float(profile)))
    found.report("generation_interval_mean", interval, found.intervals.get("serial_interval_mean"))
    if identified:
        found.report("presymptomatic_share", share, central_95(shares[np.isfinite(shares)]))
    else:
        reason = "serial intervals vary too little beyond incubation" if fitted else "no incubation period is fitted"
        found.warnings.append(
            f"The data cannot identify the share of transmission before symptoms, since {reason}. The scenario "
            f"has {share:.0%}, which rests on assumptions."
        )
    found.notes.append(
        "Isolation shortens the serial intervals that are seen. So with no programme, transmission may come later "
        "than fitted, and isolation may stop more of it."
    )
