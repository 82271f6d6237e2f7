"""One delay: its best family, its intervals, and whether the data can bear them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ttikit.analysis.fit.delays.likelihood import Fit, Observed, Windows, fitted
from ttikit.analysis.fit.findings import ASSUMED_MARGIN, Findings
from ttikit.core.arrays import Floats
from ttikit.core.distributions.delay import Delay, fixed
from ttikit.core.errors import InputError
from ttikit.core.parameters.fields import MAX_DAYS

FEWEST_ROWS = 10
_POSITIVE = ("lognormal", "gamma", "weibull")
# A mean this many times the longest follow-up of anyone is a guess.
_FARTHEST = 2.0


class UnboundedDelayError(InputError):
    """Much longer delays fit the data as well."""


class FittedDelay(NamedTuple):
    """`means` and `sds` are draws."""

    delay: Delay
    sd: float
    means: Floats
    sds: Floats
    basis: str


def fit_delay(name: str, windows: Windows, cut_off: float | None, family: str | None, found: Findings) -> FittedDelay:
    size, middles = windows.size, windows.middles
    if size < FEWEST_ROWS:
        raise InputError(f"too few rows ({found.fates_of(name) or 'none'}). A delay needs at least {FEWEST_ROWS}.")
    if np.ptp(middles) < 1e-4 and (windows.last_to - windows.first_from - middles).max() <= 1:
        return _constant(name, round(float(middles[0]), 4), size, found)
    best = _best(Observed(windows, cut_off), _families(name, windows, family))
    _check_bounded(best, windows, cut_off)
    if cut_off is None:
        _warn_if_cut_short(name, best, windows, found)
    found.report(f"{name}_mean", best.mean, best.interval(0))
    found.report(f"{name}_sd", best.sd, best.interval(1))
    found.add_rows("delays", [_row(name, fit, best) for fit in sorted((best, *best.rivals), key=_usual_order)])
    found.add_rows("delay_curves", _curves(name, best, whole_days=bool((middles * 2 % 1 == 0).all())))
    counted = f"{size:,} rows" if windows.people is None else f"{size:,} people in {len(middles):,} rows"
    basis = f"{best.family} fitted to {counted}" + ("" if cut_off is None else ", allowing for those not yet seen")
    scores = np.array([found.scores(name, size, part) for part in (best.mean, best.sd)])
    return FittedDelay(best.delay, best.sd, *best.draws(scores), basis)


def _best(observed: Observed, families: Sequence[str]) -> Fit:
    first, *rivals = sorted((fitted(observed, each) for each in families), key=lambda fit: -fit.log_likelihood)
    return replace(first, rivals=tuple(rivals))


def _usual_order(fit: Fit) -> int:
    return (*_POSITIVE, "normal").index(fit.family)


def from_study(delay: Delay, found: Findings) -> FittedDelay:
    mean, sd = float(delay), delay.distribution.sd
    factors = found.between(1 - ASSUMED_MARGIN, 1, 1 + ASSUMED_MARGIN, assumption=f"a serial interval of {mean:g}")
    found.notes.append(
        f"The serial interval, of mean {mean:.3g} days, is the config's, and is not fitted. Its mean has an assumed "
        f"range of ±{ASSUMED_MARGIN:.0%}."
    )
    return FittedDelay(delay, sd, mean * factors, sd * factors, "a study")


def _constant(name: str, days: float, size: int, found: Findings) -> FittedDelay:
    found.report(f"{name}_mean", days)
    found.report(f"{name}_sd", 0.0)
    found.warnings.append(f"{name}: every row gives exactly {days:g} days. Check that no date was filled in by rule.")
    return FittedDelay(
        fixed(days), 0.0, np.full(found.count, days), np.zeros(found.count), f"the same in {size:,} rows"
    )


def _families(name: str, windows: Windows, family: str | None) -> tuple[str, ...]:
    if name != "serial_interval":
        if family == "normal":
            raise InputError("a normal delay can be negative, so it suits only a serial interval.", "family")
        return (family,) if family else _POSITIVE
    negative = int((windows.last_to <= windows.first_from).sum())
    if negative and family in _POSITIVE:
        raise InputError(f"{negative:,} intervals are negative, which a {family} cannot be. Use normal.", "family")
    return (family,) if family else ("normal",) if negative else (*_POSITIVE, "normal")


def _check_bounded(fit: Fit, windows: Windows, cut_off: float | None) -> None:
    follow_up = (windows.last_to.max() if cut_off is None else cut_off) - windows.first_from.min()
    try:
        delay = fit.delay
        is_bounded = fit.interval(0)[1] <= _FARTHEST * follow_up and float(delay) + 10 * fit.sd <= MAX_DAYS * 10
    except InputError:  # Its tail passes the longest that a delay may be.
        is_bounded = False
    if not is_bounded:
        low, middle, high = np.quantile(windows.middles, [0, 0.5, 1])
        raise UnboundedDelayError(
            f"the data cannot bound this delay: nobody has been followed up for more than {follow_up:.0f} days, and "
            f"much longer delays fit as well. Its rows give {low:z.0f} to {high:.0f} days, with a median of "
            f"{middle:z.0f}. If that is too long, check the dates and their order of day, month and year, or set "
            "max_days. If not, add earlier cases or wait for more, or take the delay from a study."
        )


def _warn_if_cut_short(name: str, fit: Fit, windows: Windows, found: Findings) -> None:
    """Its figure is the one that `as_of` would give."""
    end = math.ceil(windows.last_to.max())
    observed = Observed(windows, end)
    if fitted(observed, fit.family).mean - fit.mean <= max(0.05 * abs(fit.mean), (fit.interval(0)[1] - fit.mean) / 2):
        return
    allowing = _best(observed, [each.family for each in (fit, *fit.rivals)])
    try:
        _check_bounded(allowing, windows, end)
        outcome = f"is nearer {allowing.mean:.3g} days than {fit.mean:.3g}. Set as_of to the day of the extract."
    except UnboundedDelayError:
        outcome = (
            f"may be much longer than {fit.mean:.3g} days: these data cannot bound it. Add earlier cases or wait for "
            "more, or take the delay from a study. If the file was extracted later, set as_of to that day."
        )
    found.warnings.append(
        f"{name}: recent delays look cut short. If the file ends at its last date, long delays are not yet in it, "
        f"and the mean {outcome}"
    )


def _row(name: str, fit: Fit, best: Fit) -> dict[str, object]:
    try:
        shape = fit.delay.distribution
        median, longest = shape.quantile([0.5, 0.975]).tolist()
    except InputError:  # A family that lost may have run beyond any delay.
        shape, median, longest = None, math.nan, math.nan
    own = {key: getattr(shape, key, math.nan) for key in ("meanlog", "sdlog", "shape", "scale")}
    sizes = {"rows": fit.observed.size, "mean": fit.mean, "sd": fit.sd, "median": median, "p97_5": longest}
    return (
        {"delay": name, "family": fit.family, "chosen": fit is best}
        | sizes
        | own
        | {"log_likelihood": fit.log_likelihood, "aic": 4 - 2 * fit.log_likelihood}
    )


def _curves(name: str, fit: Fit, whole_days: bool) -> list[dict[str, object]]:
    distribution = fit.delay.distribution
    low, high = distribution.quantile([0.002, 0.995])
    step = 2.0 ** math.ceil(math.log2((high - low) / 40))
    step = max(step, 1.0) if whole_days or fit.observed.width.min() >= 0.9 else step
    days = step * np.arange(math.floor(low / step) - 3 if fit.family == "normal" else 0, math.ceil(high / step) + 4)
    seen, expected = np.cumsum(fit.observed.as_seen(days)), distribution.cdf(days + step / 2)
    rows = zip((days + step / 2).tolist(), seen.tolist(), expected.tolist(), strict=True)
    return [{"delay": name, "days": day, "seen": share, "fitted": curve} for day, share, curve in rows]
