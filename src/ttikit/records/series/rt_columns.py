"""Which columns hold R and its range, by the names that EpiEstim, EpiNow2 and agencies give them."""

import re
from collections.abc import Sequence
from itertools import permutations, product

from ttikit.reading.layout.structure import normalise

USUAL_LEVEL = 0.95

_LEVELS = frozenset({20, 30, 40, 50, 60, 66, 68, 70, 75, 80, 85, 89, 90, 94, 95, 98, 99})
_LOWER = frozenset({"lower", "low", "lo", "lb", "lwr", "lcl", "lci", "lowerbound"})
_UPPER = frozenset({"upper", "high", "hi", "up", "ub", "upr", "ucl", "uci", "upperbound"})
_QUANTILE = frozenset({"quantile", "percentile", "q", "p", "x"})
_R = frozenset({"r", "rt", "re", "reff"})
# The best first. A column that is called just `R` or `estimate` comes after a median or a mean.
_CENTRAL = (frozenset({"median"}), frozenset({"mean", "avg", "average"}), _R | {"estimate", "central", "point"})
_FILLER = frozenset({"t", "eff", "effective", "ci", "cri", "hpd", "hdi", "bound", "limit", "interval", "percent", "of"})


def _words(header: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", normalise(header)))


def speaks_of_r(text: str) -> bool:
    return any(word in _R or word.startswith("reproduc") for word in _words(text))


def _subject(header: str) -> set[str]:
    """What is left to tell `england_lower` from `wales_lower`, or from `growth_rate_lower`."""
    return _words(header).difference(_LOWER, _UPPER, _QUANTILE, _FILLER, *_CENTRAL)


def _number(header: str) -> float | None:
    found = re.findall(r"\d+(?:[._,]\d+)?", header)
    return float(re.sub("[_,]", ".", found[-1])) if found else None


def range_level(lower: str, upper: str) -> float | None:
    """0.9 for `lower_90` and `upper_90`, and for `Quantile.0.05(R)` and `Quantile.0.95(R)`."""
    low, high = _number(lower), _number(upper)
    if not low or not high:
        return None
    if low == high:
        percent = round(low * 100 if low < 1 else low, 6)
        return percent / 100 if percent in _LEVELS else None
    for below, above in product((1, 100, 1000), repeat=2):
        if abs(low / below + high / above - 1) < 1e-9 and low / below < 0.5:
            return round(high / above - low / below, 6)
    return None


def central_columns(headers: Sequence[str], bound: str | None) -> list[str]:
    """Those that may hold the R of which `bound` is a bound, the best first."""
    alike = [h for h in headers if _subject(h) == _subject(bound or "") and not _words(h) & (_LOWER | _UPPER)]
    named = [header for header in alike if _number(header) is None]
    halves = [header for header in alike if _number(header) in (0.5, 50)]
    return list(dict.fromkeys([*(h for words in _CENTRAL for h in named if _words(h) & words), *halves]))


def range_columns(headers: Sequence[str], central: str) -> tuple[str, str] | None:
    """The bounds of the R in `central`. Of several ranges, that nearest to 95%."""
    alike = [header for header in headers if header != central and _subject(header) == _subject(central)][:100]
    levels = {}
    for lower, upper in permutations(alike, 2):
        same, level = _number(lower) == _number(upper), range_level(lower, upper)
        if (_words(lower) & _LOWER and _words(upper) & _UPPER) if same else level:
            levels[lower, upper] = level or USUAL_LEVEL
    return min(levels, key=lambda pair: abs(levels[pair] - USUAL_LEVEL), default=None)
