"""Draws of a scenario's inputs. A key's draws are the same on every run, and in every scenario that varies it."""

import math
from itertools import permutations
from typing import Any

import numpy as np
from scipy import special

from ttikit.analysis.assess.normal_scores import scores_of
from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.delay import Delay
from ttikit.core.parameters.base import value_at
from ttikit.core.parameters.fields import bounds_of, types_of, unit_of
from ttikit.core.simulation.intervals import Z
from ttikit.scenario.schema import Scenario
from ttikit.scenario.uncertainty import is_signed, variable_fields

_NEAR_END = 1e-6
# Either way of describing the timing takes the other's uncertainty, since a day on one is a day on the other.
_TIMING = ("pathogen.onset_to_transmission", "pathogen.generation_interval_mean")


def spread_of(value: float, margin: float, scale: str) -> float:
    """The sd, on that scale, at which the 95% interval around a median of `value` is twice `margin` wide."""
    if scale == "share":
        width, bend = 2 * margin, math.cosh(special.logit(value))
        return math.log((width * bend + math.sqrt((width * bend) ** 2 + 1 - width**2)) / (1 - width)) / Z
    return (math.asinh(margin / value) if scale == "positive" else margin) / Z


def _scale_of(key: str) -> str:
    return "share" if unit_of(variable_fields(Scenario)[key]) == "share" else "signed" if is_signed(key) else "positive"


def _to_scale(values: Any, scale: str) -> Floats:
    if scale == "share":
        return floats(special.logit(np.clip(values, _NEAR_END, 1 - _NEAR_END)))
    return np.log(np.maximum(values, _NEAR_END)) if scale == "positive" else floats(values)


class Draws:
    """`values` holds each key's draws; for a delay, its mean. `fixed` says why a listed key cannot vary."""

    def __init__(self, scenario: Scenario) -> None:
        self.count, self.scenario = scenario.simulation.draws, scenario._values_only()
        self.values: dict[str, Floats] = {}
        self.fixed: dict[str, str] = {}
        margins, columns = dict(scenario.uncertainty.margins), dict(scenario.uncertainty.columns)
        for key, other in permutations(_TIMING):
            if key in margins and value_at(scenario, key) is None and other not in scenario.uncertainty.doubted:
                margins[other] = margins.pop(key)
        self.independent = set(margins)
        for key in (*margins, *columns):
            now, scale = value_at(scenario, key), _scale_of(key)
            if now is None or (scale != "signed" and float(now) == 0) or (scale == "share" and now == 1):
                self.fixed[key] = "not set" if now is None else f"{float(now):g}"
                continue
            if key in margins:
                offsets = spread_of(float(now), margins[key], scale) * scores_of(key, self.count)
            else:
                column = _to_scale(columns[key], scale)
                centre, column = (
                    (column[0], column[1:]) if scenario.uncertainty.centred else (np.median(column), column)
                )
                offsets = (column - centre)[np.arange(self.count) * len(column) // self.count]
            self.values[key] = _within_bounds(key, _moved(float(now), offsets, scale))
        self._valid = all(_valid_as_drawn(key, values) for key, values in self.values.items())

    def scenario_at(self, draw: int, only: str | None = None) -> Scenario:
        """With `only`, the other keys keep their central values."""
        keys = [only] if only else self.values
        changes = {key: self._value(key, float(self.values[key][draw])) for key in keys}
        return self.scenario._with_valid(changes) if self._valid else self.scenario.replace(changes)

    def _value(self, key: str, value: float) -> Any:
        now = value_at(self.scenario, key)
        if not isinstance(now, Delay):
            return value
        return now.shifted(value - float(now)) if is_signed(key) else now.scaled(value / float(now))


def _moved(now: float, offsets: Floats, scale: str) -> Floats:
    if scale == "share":
        return floats(special.expit(special.logit(now) + offsets))
    return now * np.exp(offsets) if scale == "positive" else now + offsets


def _valid_as_drawn(key: str, values: Floats) -> bool:
    """Whether its field would take every one of these as it is. A delay checks itself."""
    field = variable_fields(Scenario)[key]
    in_range = np.isfinite(values) & (values > bounds_of(field).get("gt", -np.inf))
    return not {float, Delay}.isdisjoint(types_of(field)) and bool(in_range.all())


def _within_bounds(key: str, values: Floats) -> Floats:
    field = variable_fields(Scenario)[key]
    bounds = bounds_of(field)
    values = np.clip(values, bounds.get("ge", -np.inf), bounds.get("le", np.inf))
    return values.round() if int in types_of(field) and float not in types_of(field) else values
