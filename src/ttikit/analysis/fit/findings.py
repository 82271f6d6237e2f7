"""What fitting has learnt so far: values for the scenario, their draws, and what the user must be told."""

import builtins
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ttikit.analysis.assess.normal_scores import fresh_scores, scores_of
from ttikit.core.arrays import Floats, floats
from ttikit.core.simulation.intervals import Z
from ttikit.scenario.provenance import How

# The 95% range of a figure that matters, and that was given without one, as a share of it.
ASSUMED_MARGIN = 0.1


class Source(NamedTuple):
    how: How
    basis: str


@dataclass
class Findings:
    """`values`, `sources` and `draws` are under the scenario's dotted keys. A delay's draws are of its mean.

    `whose` tells this programme's data from another's, which were measured apart.
    """

    count: int
    whose: object = None
    # Whether COVID-19's values only stand in for another pathogen's.
    is_new_pathogen: bool = False
    # What every later answer must repeat about Rt.
    caution_on_r: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    draws: dict[str, Floats] = field(default_factory=dict)
    summary: dict[str, float | None] = field(default_factory=dict)
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Values in the config that may identify someone.
    withheld: builtins.set[str] = field(default_factory=builtins.set)
    scores_in_use: list[Floats] = field(default_factory=list)
    _uses: Counter[str] = field(default_factory=Counter)

    def set(self, key: str, value: Any, how: How, basis: str, draws: Floats | None = None) -> None:
        self.values[key], self.sources[key] = value, Source(how, basis)
        self.draws.pop(key, None)
        if draws is not None and np.ptp(draws) > 0:
            self.draws[key] = draws

    def report(self, name: str, value: float | None, interval: tuple[float, float] | None = None) -> None:
        self.summary[name] = value
        if interval is not None:
            self.intervals[name] = interval

    def add_rows(self, table: str, rows: list[dict[str, Any]]) -> None:
        self.tables.setdefault(table, []).extend(rows)

    def account(self, source: str, fates: Mapping[str, int]) -> None:
        self.add_rows("accounting", [{"source": source, "fate": fate, "rows": n} for fate, n in fates.items() if n])

    def fates_of(self, source: str) -> str:
        rows = (row for row in self.tables["accounting"] if row["source"] == source)
        return "; ".join(f"{row['rows']:,} {row['fate']}" for row in rows)

    def scores(self, *measurement: object) -> Floats:
        """Normal scores that another fit shares only if it has the very same data."""
        name = repr((self.whose, *(f"{part:.5g}" if isinstance(part, float) else part for part in measurement)))
        # Two figures may happen to be equal.
        self._uses[name] += 1
        self.scores_in_use.append(fresh_scores(f"{name} {self._uses[name]}", self.count, self.scores_in_use))
        return self.scores_in_use[-1]

    def between(self, low: float, middle: float, high: float, share: bool = False, assumption: str = "") -> Floats:
        """Draws with this median and 95% range, normal on each side on the log or, for a share, the logit scale.

        Every fit that makes the same `assumption` has the same draws of it.
        """
        points = np.clip([low, middle, high], 1e-9, 1 - 1e-9 if share else None)
        low, middle, high = special.logit(points) if share else np.log(points)
        scores = scores_of(assumption, self.count) if assumption else self.scores(*points)
        moved = middle + scores / Z * np.where(scores < 0, middle - low, high - middle)
        return floats(special.expit(moved) if share else np.exp(moved))


def central_95(draws: Floats) -> tuple[float, float]:
    low, high = np.quantile(draws, [0.025, 0.975], method="hazen")
    return float(low), float(high)
