"""The profile from onset to transmission that gives a presymptomatic share and a mean generation interval.

It is a shifted gamma of shape 2 where that is reasonable. Towards the pairs that no such gamma gives, it fades into a
profile that is exponential on each side of onset. Both shrink to a spike at onset as the interval nears the mean
incubation period, so the profile is continuous there too.
"""

import math
from contextlib import suppress
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
from scipy import special

from ttikit.core.arrays import Floats
from ttikit.core.distributions.delay import Delay
from ttikit.core.distributions.families import Adjusted, Distribution, Gamma, Histogram
from ttikit.core.errors import InputError
from ttikit.core.parameters.fields import MAX_DAYS
from ttikit.scenario.pathogens.timing import Timing

_USUAL_SHAPE = 2.0
# With nothing before onset and an interval of months, only these stay within the limit on any delay.
_SHORTER_TAILED_SHAPES = (4.0, 10.0)
# In days. A narrower gamma is a spike, which is given as a histogram.
_SPIKE_SCALE = 0.02
# Where a gamma is cut into bins. They reach far into the upper tail, from which short incubation periods redraw.
_GAMMA_LEVELS = special.ndtr(np.linspace(-4.5, 6.5, 111))
_SMALL_SHARE = 0.05
_BINS = 40
# How far `_two_sided` may lean either way.
_LEAN = 6.0
_EARLY_LEANS = np.linspace(0, -_LEAN, 13)
# The largest log odds of coming before onset.
_ODDS = 18.0


@lru_cache(maxsize=256)
def fit_profile(incubation: Delay, presymptomatic: float, interval: float, shape: float | None = None) -> Delay:
    """Both figures are met after redrawing. With no `shape`: the usual gamma, two sides, or a blend of them."""
    periods = incubation.distribution
    if shape is None and presymptomatic > 0 and (fitted := _gamma_or_blend(periods, presymptomatic, interval)):
        return fitted
    if shape and shape > _USUAL_SHAPE and (fitted := _leaving_onset(periods, presymptomatic, interval, shape)):
        return fitted
    # With no shape, this also catches the extreme pairs that a gamma reaches and two sides do not.
    others = _SHORTER_TAILED_SHAPES if shape is None and presymptomatic == 0 else ()
    for candidate in (shape or _USUAL_SHAPE, *others):
        if fitted := _gamma(periods, presymptomatic, interval, candidate):
            return fitted
    raise _refusal(periods, presymptomatic, interval, shape)


def _leaving_onset(periods: Distribution, share: float, interval: float, shape: float) -> Delay | None:
    """A gamma of high shape must move far to put its thin tail before onset, so a small share is mixed in instead."""
    if not 0 < share < _SMALL_SHARE:
        return None
    none, small = (_gamma(periods, each, interval, shape) for each in (0, _SMALL_SHARE))
    if not (none and small):
        return None
    ends = [none.distribution, small.distribution]
    edges = np.concatenate([each.quantile(_GAMMA_LEVELS) for each in ends] + [np.zeros(1)])
    return _as_delay(_tilted(periods, _mixture(ends[0], ends[1], 1 - share / _SMALL_SHARE, edges), share, interval))


def _as_delay(found: Histogram) -> Delay:
    return Delay(family="histogram", bins=np.column_stack([found.lower, found.upper, found.weights]).tolist())


def _refusal(periods: Distribution, share: float, interval: float, shape: float | None) -> InputError:
    pair = f"{share:.0%} presymptomatic transmission with a mean generation interval of {interval:g} days"
    pair += f", when incubation averages {periods.mean:.3g} days"
    low, high = _possible_intervals(periods, share)
    if shape is not None and low < interval < high:
        return InputError(
            f"no gamma profile of shape {shape:g} gives {pair}. Leave it out, or try another.", "transmission_shape"
        )
    nearest = math.ceil(low * 10 + 0.1) / 10 if interval <= low else math.floor(high * 10 - 0.1) / 10
    return InputError(
        f"no profile gives {pair}. The nearest pair that works is presymptomatic_share = {share:g} with "
        f"generation_interval_mean = {nearest:g}. A shorter interval goes with a higher share.",
        "presymptomatic_share",
    )


def _possible_intervals(periods: Distribution, share: float) -> tuple[float, float]:
    if share == 0:
        shape = max(_SHORTER_TAILED_SHAPES)
        return periods.mean + 1e-3, periods.mean + MAX_DAYS * shape / float(Gamma(shape, 1.0).quantile(0.999))
    timings = [Timing(periods, _two_sided(periods, share, lean)) for lean in (*_EARLY_LEANS, _LEAN)]
    shortest = min((timing for timing in timings if _has_share(timing, share)), key=_interval, default=timings[0])
    return _interval(shortest), _interval(timings[-1])


def _interval(timing: Timing) -> float:
    return timing.generation_interval_mean


def _has_share(timing: Timing, share: float) -> bool:
    """Leaning too early leaves cases with short incubation periods too little to redraw from."""
    return abs(timing.presymptomatic_share - share) < 1e-3


def _gamma_or_blend(periods: Distribution, share: float, interval: float) -> Delay | None:
    weight = _gamma_weight(periods, share, interval)
    gamma = _usual_gamma(periods, share, interval) if weight > 0 else None
    if gamma and weight == 1 and (gamma.scale or 0) > _SPIKE_SCALE:
        return gamma
    found = _fit_two_sided(periods, share, interval)
    if found is None:
        return None
    if gamma:
        edges = np.concatenate([gamma.distribution.quantile(_GAMMA_LEVELS), found.lower, found.upper])
        found = _tilted(periods, _mixture(gamma.distribution, found, weight, edges), share, interval)
    return _as_delay(found)


def _gamma_weight(periods: Distribution, share: float, interval: float) -> float:
    """1 where the usual gamma is reasonable, falling continuously to 0 before it stops existing."""
    later = interval - periods.mean
    # The widest gamma is redrawn into an exponential generation interval, which has this share before onset.
    days, chances = periods.nodes
    limit = 1 - float(np.exp(-days / max(interval, 1e-3)) @ chances)
    # A gamma also widens without bound near a share of 0.594, where its mean is at onset whatever its scale.
    room = min(limit, 0.56) if later > 0 else 1 - max(limit, 0.63)
    nearness = (share if later > 0 else 1 - share) / max(room, 1e-9)
    # Fading starts as early as the presets allow, with their intervals moved by a fifth, so that R has little hump.
    start = np.interp(later / max(interval, 1e-3), [-0.7, -0.1, 0.1, 0.25, 0.45], [0.94, 0.87, 0.91, 0.85, 0.7])
    return float(
        np.interp(nearness, [start, 0.98], [1, 0])
        # No gamma has everything before onset, or no width at all.
        * np.interp(share, [0.99, 0.999], [1, 0])
        * np.interp(abs(later), [1e-4, 1e-3], [0, 1])
    )


def _mixture(first: Distribution, second: Distribution, weight: float, edges: Floats) -> Histogram:
    edges = np.unique(edges)
    weights = np.diff(weight * first.cdf(edges) + (1 - weight) * second.cdf(edges))
    used = weights > 0
    return Histogram(edges[:-1][used], edges[1:][used], weights[used] / weights[used].sum())


def _tilted(periods: Distribution, near: Histogram, share: float, interval: float) -> Histogram:
    """Redrawing makes a mixture miss the figures slightly. Reweight it by side and by time to meet them."""
    from scipy.optimize import root

    middles, spread = (near.lower + near.upper) / 2, near.sd

    def profile(tilts: Floats) -> Histogram:
        weights = special.softmax(np.log(near.weights) + tilts[0] * (middles < 0) + tilts[1] * middles / spread)
        return Histogram(near.lower, near.upper, weights)

    def misses(values: Floats) -> list[float]:
        timing = Timing(periods, profile(values - 1))
        return [timing.presymptomatic_share - share, (timing.generation_interval_mean - interval) / spread]

    # The solver's steps are relative to its values, so they start from 1 and not 0.
    return profile(root(misses, [1.0, 1.0], options={"xtol": 1e-9, "eps": 1e-10, "factor": 0.1}).x - 1)


def _usual_gamma(periods: Distribution, share: float, interval: float) -> Delay | None:
    """For pairs that give it any weight. Only one gamma fits those, so any root will do."""
    fitted = _from_moments(periods, share, interval, _USUAL_SHAPE) or _search(periods, share, interval, _USUAL_SHAPE)
    return _gamma_delay(_USUAL_SHAPE, fitted)


def _gamma(periods: Distribution, share: float, interval: float, shape: float) -> Delay | None:
    if share == 0:
        later = interval - periods.mean
        return _gamma_delay(shape, (later / shape, None)) if later > 1e-3 else None
    guess = _scale_without_redrawing(periods, share, interval, shape)
    fitted = _from_moments(periods, share, interval, shape) if _SPIKE_SCALE < guess < 50 else None
    # A root far from the guess may be the wider of two.
    if not fitted or not 0.5 < fitted[0] / guess < 2:
        fitted = _search(periods, share, interval, shape)
    return _gamma_delay(shape, fitted)


def _gamma_delay(shape: float, fitted: tuple[float, float | None] | None) -> Delay | None:
    try:
        return Delay(family="gamma", shape=shape, scale=fitted[0], shift=fitted[1]) if fitted else None
    except InputError:  # Wider than any delay may be.
        return None


def _timing(periods: Distribution, shape: float, scale: float, shift: float) -> Timing:
    return Timing(periods, Adjusted(Gamma(shape, scale), shift))


def _scale_without_redrawing(periods: Distribution, share: float, interval: float, shape: float) -> float:
    return (interval - periods.mean) / (shape - float(Gamma(shape, 1.0).quantile(share)) or math.inf)


def _from_moments(periods: Distribution, share: float, interval: float, shape: float) -> tuple[float, float] | None:
    """Quick where little is redrawn: start from the answer if nothing were."""
    from scipy.optimize import root

    onset = float(Gamma(shape, 1.0).quantile(share))
    guess = _scale_without_redrawing(periods, share, interval, shape)

    def misses(values: Floats) -> list[float]:
        scale = math.exp(values[0])
        timing = _timing(periods, shape, scale, -values[1] * scale)
        return [timing.presymptomatic_share - share, timing.generation_interval_mean - interval]

    with suppress(ValueError, OverflowError):
        found = root(misses, [math.log(guess), onset], options={"xtol": 1e-11, "eps": 1e-12, "maxfev": 40})
        scale = math.exp(found.x[0])
        if np.abs(found.fun).max() < 1e-8:
            return scale, float(-found.x[1] * scale)
    return None


def _search(periods: Distribution, share: float, interval: float, shape: float) -> tuple[float, float] | None:
    from scipy.optimize import brentq

    def shift_for(scale: float) -> float:
        earliest = -float(Gamma(shape, scale).quantile(1 - 1e-6))
        return float(brentq(lambda at: _timing(periods, shape, scale, at).presymptomatic_share - share, earliest, 0))

    def miss(scale: float) -> float:
        return _timing(periods, shape, scale, shift_for(scale)).generation_interval_mean - interval

    # The mean can fall and then rise with the scale, so walk up from a narrow profile to the first crossing.
    scales = np.geomspace(0.02, 100, 40) / np.sqrt(shape)
    with suppress(ValueError):  # Profiles this wide cannot put the share before onset.
        narrowest = miss(scales[0])
        for low, high in pairwise(scales):
            if miss(high) * narrowest <= 0:
                scale = float(brentq(miss, low, high, xtol=1e-8))
                return scale, shift_for(scale)
    return None


def _two_sided(periods: Distribution, share: float, lean: float, size: float = 1.0) -> Histogram:
    """Exponential on each side of onset. Leaning below 0 stretches the early side, and above 0 the late one."""
    from scipy.optimize import brentq

    longest, usual = max(float(periods.quantile(0.999)), 0.1), max(periods.mean, 0.1) / 8
    early = -longest * np.linspace(1, 0, _BINS + 1) ** 2
    # Far enough, the early side rises away from onset, so that redrawing puts transmission just after infection.
    rate = (1 + lean / 2) / usual
    before = np.diff(early) * np.exp(np.maximum(rate * (early[1:] - (early[-1] if rate > 0 else early[1])), -200))
    late = np.linspace(0, min(8 * usual * math.exp(lean), 300), _BINS + 1)
    after = np.exp(-np.linspace(0, 8, _BINS))
    edges = size * np.concatenate([early, late[1:]])
    before, after = before / before.sum(), after / after.sum()
    days, chances = periods.nodes
    early_side = Histogram(edges[:_BINS], edges[1 : _BINS + 1], before)
    unborn, by_onset = early_side.before(-days), float(early_side.before(0.0))

    def miss(odds: float) -> float:
        """`Timing`'s share, without building one at every step."""
        chance = special.expit(odds)
        return 1 - float((1 - chance * by_onset) * (chances @ (1 / (1 - chance * unborn)))) - share

    odds = _ODDS if miss(_ODDS) <= 0 else -40 if miss(-40) >= 0 else float(brentq(miss, -40, _ODDS))
    weights = np.concatenate([before * special.expit(odds), after * special.expit(-odds)])
    return Histogram(edges[:-1], edges[1:], weights)


def _fit_two_sided(periods: Distribution, share: float, interval: float) -> Histogram | None:
    later = interval - periods.mean
    # It shrinks with the gamma: in step with how far from onset one side must be, to move the mean by itself.
    distance = abs(later) / max(1 - share if later > 0 else share, 1e-9)
    size = min(max(4 * distance / max(periods.mean, 0.1), 1e-3), 1.0)
    return _leaning(periods, share, interval, size) or (_leaning(periods, share, interval, 1.0) if size < 1 else None)


def _leaning(periods: Distribution, share: float, interval: float, size: float) -> Histogram | None:
    from scipy.optimize import brentq

    # The mean is nearly linear in the late side's stretch, so that takes fewer steps to find than the lean.
    @cache
    def timing(stretch: float) -> Timing:
        return Timing(periods, _two_sided(periods, share, math.log(stretch), size))

    def miss(stretch: float) -> float:
        return timing(stretch).generation_interval_mean - interval

    # The mean can fall and then rise as it leans earlier, so stop at the first crossing.
    latest = math.exp(_LEAN)
    for stretch in np.exp(_EARLY_LEANS):
        if miss(stretch) >= 0:
            latest = stretch
        elif _has_share(timing(stretch), share) and miss(latest) >= 0:
            return _two_sided(periods, share, math.log(brentq(miss, stretch, latest, rtol=1e-9)), size)
    return None
