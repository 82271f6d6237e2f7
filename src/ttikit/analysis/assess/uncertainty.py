"""How sure an assessment is: every draw of its inputs, through the renewal model."""

import math
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import ndtri

from ttikit.analysis.assess import costs
from ttikit.analysis.assess.input_draws import Draws
from ttikit.analysis.assess.outputs import UNCERTAIN
from ttikit.core import progress, wording
from ttikit.core.arrays import Floats, floats
from ttikit.core.errors import InputError, attempted
from ttikit.models.renewal.front import WHOLE, Estimate, estimate_each, outlook_of
from ttikit.scenario.schema import Scenario

# An output that varies by less than this share was measured, and only the solving leaves it any spread.
_NO_SPREAD = 3e-3
# A change in R by less than this share is the solver's rounding.
_NO_EFFECT = 1e-4
# Independent inputs whose draws are correlated by more than this distort an interval.
_CHANCE_CORRELATION = 0.4
LEVELS = (0.025, 0.5, 0.975)
_BANDED_WORK = ("tests", "calls", "tracers_needed", "under_follow_up")
# The outputs whose uncertainty is shared among the inputs, under their column's name.
_EXPLAINED = {"share_of_r": "r_tti", "share_of_tracing": "averted_tracing"}


def quantiles(values: Floats) -> Floats:
    """Along the first axis. Infinity stands for never, and NaN for a draw that could not be run."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Between two infinities.
        found = (np.nanquantile if np.isnan(values).any() else np.quantile)(values, LEVELS, axis=0, method="hazen")
    return floats(np.where(np.isfinite(found), found, np.nan))


class UncertaintyAnalysis:
    """`outputs` holds a value for each draw. With `only_r`, nothing else is worked out."""

    def __init__(self, scenario: Scenario, central: Estimate, only_r: bool = False) -> None:
        self._draws, self._problems = Draws(scenario), list[str]()
        self._central, self._independent = central, self._draws.independent
        count = self._draws.count
        self.outputs: dict[str, Floats] = defaultdict(lambda: np.full(count, np.nan))
        self._curves: dict[tuple[str, str], list[Floats]] = defaultdict(list)
        with progress.task("Drawing inputs", count) as advance:
            for draw, found in enumerate(self._estimates((draw, None) for draw in range(count))):
                try:
                    if isinstance(found, InputError):
                        raise found
                    for name, value in ({"r_tti": found.r} if only_r else self._everything(found)).items():
                        self.outputs[name][draw] = value
                except InputError as error:
                    self._problems.append(str(error))
                advance(1)
        self.usable = 2 * len(self._problems) < count

    def _estimates(self, draws: Iterable[tuple[int, str | None]]) -> Iterator[Estimate | InputError]:
        """Each draw comes with the only key that is to move, or None for them all."""
        scenarios = (attempted(self._draws.scenario_at, *each) for each in draws)
        return estimate_each(scenarios, self._central.simulated, near=self._central)

    def _everything(self, found: Estimate) -> dict[str, float]:
        scenario = found.scenario
        values = found.summary() | {"r_tti": found.r, "averted_tracing": found.averted - found.averted_untraced}
        if scenario.costs.has_prices:
            values |= costs.cost(scenario, values).summary
        if outlook := outlook_of(found):
            values |= outlook.summary()
            if scenario.programme.is_limited and values["overwhelmed_on_day"] is None:
                values["overwhelmed_on_day"] = math.inf
            for arm, infections in outlook.daily_infections().items():
                self._curves[arm, "infections"].append(infections)
            for column in _BANDED_WORK:
                self._curves[WHOLE, column].append(outlook.whole_work[column])
        return {name: value for name in UNCERTAIN if (value := values.get(name)) is not None}

    def summary(self) -> dict[str, float]:
        r = self.outputs["r_tti"]
        low, _, high = quantiles(r)
        return {"p_r_below_1": float((r < 1).sum() / np.isfinite(r).sum()), "r_low": low, "r_high": high}

    def table(self) -> list[dict[str, Any]]:
        return [
            {"quantity": name} | dict(zip(("lower", "median", "upper"), quantiles(values), strict=True))
            for name, values in self.outputs.items()
        ]

    def draws_table(self) -> dict[str, Any]:
        return {"draw": np.arange(1, self._draws.count + 1), **self._draws.values, **self.outputs}

    def sources(self) -> dict[str, Any]:
        """The share of an output's variance that goes with each input."""
        ran, moving_r, rows = np.isfinite(self.outputs["r_tti"]), self._keys_moving_r(), []
        acting = {key: values[ran] for key, values in self._draws.values.items() if key in moving_r}
        found = {
            name: explained(acting, self.outputs[output][ran], self._independent) for name, output in _EXPLAINED.items()
        }
        for key, values in self._draws.values.items():
            lower, _, upper = quantiles(values)
            shares = {name: by_key.get(key, 0.0) for name, by_key in found.items()}
            rows.append({"key": key, "lower": lower, "upper": upper} | shares)
        rows.sort(key=lambda row: -row["share_of_r"])
        return {name: [row[name] for row in rows] for name in ("key", "lower", "upper", *_EXPLAINED)}

    def _keys_moving_r(self) -> set[str]:
        """Each by itself. Any share that another seemed to hold would belong to one of these."""
        r, by_key = self._central.r, self._draws.values.items()
        ends = [(int(draw), key) for key, values in by_key for draw in (values.argmax(), values.argmin())]
        return {
            key
            for (_, key), found in zip(ends, self._estimates(ends), strict=True)
            if isinstance(found, InputError) or abs(found.r - r) > _NO_EFFECT * r
        }

    def spanning(self, count: int) -> list[Scenario]:
        """Up to this many of the draws, evenly spread from the lowest R to the highest."""
        r = self.outputs["r_tti"]
        order = np.argsort(r, kind="stable")[: np.isfinite(r).sum()]
        count = min(count, len(order))
        return [self._draws.scenario_at(int(order[(2 * at + 1) * len(order) // (2 * count)])) for at in range(count)]

    def with_bands(self, outlook: Any) -> Any:
        for (arm, column), curves in self._curves.items():
            lower, _, upper = quantiles(np.array(curves))
            for end, bound in (("lower", lower), ("upper", upper)):
                outlook.loc[outlook["arm"] == arm, f"{column}_{end}"] = bound
        return outlook

    def notes(self) -> Iterator[str]:
        if fixed := [f"{key} is {value}" for key, value in self._draws.fixed.items()]:
            yield f"These cannot vary, though [uncertainty] lists them: {wording.listing(fixed)}."
        scores = [_scores(values) for key, values in self._draws.values.items() if key in self._independent]
        if any(abs(one @ other) > _CHANCE_CORRELATION for one, other in combinations(scores, 2)):
            yield (
                f"In so few draws ({self._draws.count}), some inputs go together by chance, so the intervals are "
                "imprecise. Raise simulation.draws."
            )

    def warnings(self) -> Iterator[str]:
        if self._problems:
            outcome = "are left out" if self.usable else "so no interval is given"
            yield (
                f"{len(self._problems):,} of {self._draws.count:,} draws under [uncertainty] are impossible, "
                f"{'and ' * self.usable}{outcome}. The first: {self._problems[0]}"
            )


def explained(inputs: Mapping[str, Floats], outputs: Floats, independent: Collection[str]) -> dict[str, float]:
    """Each input's share of the variance of `outputs`, on normal scores.

    An input that was drawn jointly with others has its squared correlation. An `independent` one has its squared
    coefficient in a regression on them all, which leaves out any correlation that the draws have by chance.
    """
    if not inputs or len(outputs) < 3 or np.ptp(outputs) < _NO_SPREAD * max(np.abs(outputs).max(), 0.01):
        return dict.fromkeys(inputs, 0.0)
    scores, output = np.array([_scores(values) for values in inputs.values()]).T, _scores(outputs)
    by_key = zip(inputs, np.linalg.lstsq(scores, output)[0], output @ scores, strict=True)
    return {key: min(float(slope if key in independent else joint) ** 2, 1.0) for key, slope, joint in by_key}


def _scores(values: Floats) -> Floats:
    """Normal scores, with ties sharing a rank, scaled so that the product of two sets is their correlation."""
    ordered = np.sort(values)
    scores = ndtri((np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / (2 * len(values)))
    scores -= scores.mean()
    return floats(scores / (np.linalg.norm(scores) or 1))
