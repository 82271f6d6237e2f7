"""A comparison's options, and which are dominated."""

import math
from typing import Any

from ttikit.analysis.assess.clusters import has_few_cases
from ttikit.analysis.assess.comparison.likeness import unlike_keys
from ttikit.analysis.assess.comparison.paired_draws import LEAST_CLEAR
from ttikit.core import wording
from ttikit.core.result import Result, records
from ttikit.report.pages.programmes import clusters
from ttikit.scenario.provenance import lacks_r

Row = dict[str, Any]
# Every count on which an option must be no worse, to dominate another.
_COUNTS = ("r_tti", "quarantine_person_days", "tests", "cost_per_day", "tracers_needed", "doses", "infections")
_CAPACITIES = ("tracers", "tracing_capacity", "test_capacity")
_SAME = 0.005


class Options:
    def __init__(self, result: Result, longest_name: int = 10_000, for_brief: bool = False) -> None:
        self.result, self.for_brief = result, for_brief
        self._short = {
            name: name if len(name) <= longest_name else f"{name[: longest_name - 4].rstrip()}… {number}"
            for number, name in enumerate(result.tables["scenarios"]["scenario"], 1)
        }
        self.rows = self.table("scenarios")
        self.names = [row["scenario"] for row in self.rows]
        self.inputs = result.parameters["scenarios"]
        for inputs, row in zip(self.inputs, self.rows, strict=True):
            if lacks_r(inputs):
                row.pop("p_r_below_1", None)
        self.all_alike = all(self.alike(self.names[0], name) for name in self.names)
        self.risk_key = clusters.OVERALL_RISK
        if any(clusters.risk_key(row) != self.risk_key for row in self.rows):
            self.risk_key = "p_large_outbreak"
        self.few_cases = "cluster" in result.tables and all(
            has_few_cases(inputs["population"], row.get("generation_interval"))
            for inputs, row in zip(self.inputs, self.rows, strict=True)
        )
        self.pairs = self.table("pairs") if "pairs" in result.tables else []
        self.dominated = {row["scenario"]: by for row in self.rows if (by := self._dominated_by(row))}

    @property
    def r_is_alike(self) -> bool:
        values = [row["r_tti"] for row in self.rows]
        return bool(max(values) - min(values) <= LEAST_CLEAR)

    @property
    def large_at(self) -> float | None:
        """The cases that make an outbreak large, if that is the same under every option."""
        sizes = {row.get("large_outbreak_cases") for row in self.rows}
        return sizes.pop() if len(sizes) == 1 else None

    def marked(self, name: str) -> str:
        """With a mark if it is dominated. A brief keeps to everyday words, so there the mark leads to a footnote."""
        return name + ("*" if self.for_brief else " (dominated)") * (name in self.dominated)

    def inputs_of(self, name: str) -> Row:
        return dict(self.inputs[self.names.index(name)])

    def alike(self, one: str, other: str) -> bool:
        """Whether they are options for one epidemic, so that a difference between them is a programme's doing."""
        return not unlike_keys(self.inputs_of(one), self.inputs_of(other))

    def table(self, name: str) -> list[Row]:
        rows = records(self.result.tables[name])
        return [row | {key: self._short[row[key]] for key in ("scenario", "against") if key in row} for row in rows]

    def has(self, key: str) -> bool:
        return any(row.get(key) for row in self.rows)

    def _dominated_by(self, row: Row) -> str | None:
        """An option that is no worse on any count, and better on one."""
        keys = [key for key in _COUNTS if self.has(key)]
        for other in self.rows if len(keys) > 1 and not self.few_cases else ():
            capacities = zip(self._capacities(other), self._capacities(row), strict=True)
            if any(theirs > ours for theirs, ours in capacities) or not self.alike(row["scenario"], other["scenario"]):
                continue
            pairs = [(row.get(key) or 0, other.get(key) or 0) for key in keys]
            # In R, any worsening at all counts against the other.
            no_worse = pairs[0][1] <= pairs[0][0] + 1e-6 and all(b <= a * (1 + _SAME) for a, b in pairs[1:])
            if no_worse and any(b < a * (1 - _SAME) for a, b in pairs):
                return str(other["scenario"])
        return None

    def _capacities(self, row: Row) -> list[float]:
        programme = self.inputs_of(row["scenario"])["programme"]
        return [math.inf if programme.get(key) is None else programme[key] for key in _CAPACITIES]

    def spread(self, name: str, key: str) -> tuple[str, str]:
        rows = self.table("cluster")
        found = (clusters.spread_of(row) for row in rows if (row["scenario"], row["quantity"]) == (name, key))
        return next(found, (wording.MISSING, wording.MISSING))
