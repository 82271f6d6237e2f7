"""Scenarios compared draw by draw, so that uncertainty which they share cancels."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from ttikit.analysis.assess.comparison.likeness import unlike_keys
from ttikit.analysis.assess.uncertainty import explained, quantiles
from ttikit.core import wording
from ttikit.core.arrays import Floats
from ttikit.core.result import Result, TableSource, records
from ttikit.scenario.labels import label_of
from ttikit.scenario.provenance import standing_of_r

# A smaller difference in R is not worth calling clear, however sure it is.
LEAST_CLEAR = 0.01
_TIE = 1e-4


class Paired:
    def __init__(self, named: Mapping[str, Result]) -> None:
        self._named = named
        self._draws = {name: result.tables["draws"] for name, result in named.items() if "draws" in result.tables}
        self._count = min(map(len, self._draws.values()), default=0)
        self._inputs = {name: result.parameters for name, result in named.items()}
        sources = [_source_of_draws(self._inputs[name]) for name in self._draws]
        for name, source in zip(list(self._draws), sources, strict=True):
            if group := sources.index(source):
                order = np.random.default_rng(group).permutation(len(self._draws[name]))
                self._draws[name] = self._draws[name].iloc[order]

    def _values(self, name: str, output: str) -> Floats | None:
        """A scenario with no uncertainty has one value in every draw."""
        if name in self._draws:
            table = self._draws[name]
            return np.asarray(table[output])[: self._count] if output in table else None
        uncertain = any(output in table for table in self._draws.values())
        value = self._named[name].summary.get(output)
        return np.full(self._count, value) if uncertain and value is not None else None

    def difference(self, name: str, against: str, output: str) -> dict[str, Any]:
        if not self._count:
            return {}
        first, second = self._values(name, output), self._values(against, output)
        lower = median = upper = math.nan
        if first is not None and second is not None:
            with np.errstate(invalid="ignore"):
                lower, median, upper = quantiles(first - second)
        clear = (lower > 0 or upper < 0) and (output != "r_tti" or abs(median) > LEAST_CLEAR)
        return {
            "uncertainty_lower": lower,
            "uncertainty_median": median,
            "uncertainty_upper": upper,
            "clear": bool(clear),
        }

    def standing(self, name: str) -> dict[str, float]:
        """Scenarios that tie in a draw share it."""
        if not self._count:
            return {}
        r = np.array([self._values(each, "r_tti") for each in self._named], dtype=float)
        r = r[:, np.isfinite(r).all(axis=0)]
        lowest = r <= r.min(axis=0) + _TIE
        shares = (lowest / lowest.sum(axis=0)).sum(axis=1) / max(r.shape[1], 1)
        return {"p_lowest_r": float(shares[list(self._named).index(name)])}

    def tables(self) -> dict[str, TableSource]:
        if not self._count:
            return {}
        r = {name: result.summary["r_tti"] or 0.0 for name, result in self._named.items()}
        pairs = [
            {"scenario": name, "against": against, "r_difference": r[name] - r[against]}
            | self.difference(name, against, "r_tti")
            for against, name in combinations(self._named, 2)
        ]
        by_scenario = [
            {"scenario": name} | row for name in self._draws for row in records(self._named[name].tables["uncertainty"])
        ]
        return {"pairs": pairs, "uncertainty": by_scenario, "doubts": self._sources()}

    def _sources(self) -> list[dict[str, Any]]:
        """Each input's share of the uncertainty in the widest gap between options: in infections, or else in R."""
        name, draws = next(iter(self._draws.items()))
        for output in ("infections", "r_tti"):
            values = [self._values(each, output) for each in self._named]
            if all(each is not None for each in values):
                break
        table = np.array(values, dtype=float)
        middles = np.nanmedian(table, axis=1)
        gap = table[middles.argmax()] - table[middles.argmin()]
        ran = np.isfinite(gap)
        known = records(self._named[name].tables["doubts"])
        inputs = {row["key"]: np.asarray(draws[row["key"]])[: self._count][ran] for row in known}
        shares = explained(inputs, gap[ran], self._inputs[name]["uncertainty"])
        rows = [
            {key: row[key] for key in ("key", "lower", "upper")} | {"share_of_difference": shares[row["key"]]}
            for row in known
        ]
        return sorted(rows, key=lambda row: -row["share_of_difference"])

    def warnings(self) -> Iterator[str]:
        uncertain = {name: _uncertain_keys(result) for name, result in self._named.items()}
        every = set().union(*uncertain.values())
        alike = len({inputs["pathogen"]["preset"] for inputs in self._inputs.values()}) == 1
        if self._count and alike and (lacking := [name for name, keys in uncertain.items() if keys != every]):
            yield (
                f"Fewer inputs are uncertain in {wording.listing(lacking)} than in the rest, so "
                "differences look less sure than they are. Give every scenario the same [uncertainty]."
            )
        shared = {
            label_of(key, start=False): None
            for one, other in combinations(self._inputs.values(), 2)
            for key in unlike_keys(one, other)
            if key in one["uncertainty"].keys() & other["uncertainty"]
            and _source_of_draws(one) == _source_of_draws(other)
        }
        if shared:
            yield (
                f"The scenarios differ in {wording.listing(list(shared))}, and the uncertainty about that is taken as "
                "shared. If each was measured apart, the differences are far less sure than they look."
            )


def _source_of_draws(inputs: Mapping[str, Any]) -> object:
    """Scenarios with different sources share no uncertainty, so their draws are shuffled apart.

    A fit draws each measurement by itself, but version 0.1.0 drew those of every fit alike.
    """
    return inputs["pathogen"]["preset"], standing_of_r(inputs) == "unrecorded" and inputs["uncertainty"]["draws"]


def _uncertain_keys(result: Result) -> set[str]:
    table = dict(result.parameters.get("uncertainty", {}))
    return set(table.pop("draws", ())) | set(table)
