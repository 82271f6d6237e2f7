"""Each model's run on a scenario, and whether it sees everything that acts there."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ttikit.analysis.assess.selection import RISK_MODELS, forward_of
from ttikit.core.errors import CannotRepresentError, InputError
from ttikit.core.parameters.base import plain, value_at
from ttikit.core.result import Result
from ttikit.core.simulation.kernel_cache import is_compiled
from ttikit.models import registry
from ttikit.models.interface import Translation
from ttikit.models.renewal.front import NO_CORRECTION, Estimate, estimate, simulated_keys
from ttikit.scenario.baseline import Baseline
from ttikit.scenario.schema import Scenario

_UNTRACED_CASES = 500_000
# A key acts if dropping it moves R by more than this share.
_ACTS = 0.01


class ModelRun(NamedTuple):
    translation: Translation
    result: Result
    averted: float


class Runs(NamedTuple):
    """By model: its run, the share that it stops without tracing, or why it did not run."""

    full: dict[str, ModelRun]
    untraced: dict[str, float]
    skipped: dict[str, str]

    def skip(self, name: str, error: CannotRepresentError) -> None:
        self.skipped[name] = f"{name} cannot represent this scenario: {error}"

    def joined(self, other: "Runs") -> "Runs":
        return Runs(self.full | other.full, self.untraced | other.untraced, self.skipped | other.skipped)


def must_compile(names: Iterable[str]) -> bool:
    return not all(is_compiled(name) for name in names if name in RISK_MODELS)


def run_models(
    names: Sequence[str], scenario: Scenario, baseline: Baseline, seed: int, threads: int | None, risk_only: bool
) -> Runs:
    runs = Runs({}, {}, {})
    for name in names:
        try:
            run = run_model(name, scenario, baseline, seed, threads)
            untraced = math.nan if risk_only else averted_untraced(name, run, scenario, baseline, seed, threads)
            runs.full[name], runs.untraced[name] = run, untraced
        except CannotRepresentError as error:
            runs.skip(name, error)
    return runs


def run_model(name: str, scenario: Scenario, baseline: Baseline, seed: int, threads: int | None) -> ModelRun:
    forward = forward_of(name)
    translation = forward.translate(scenario, baseline)
    result = registry.get(name).run(translation.parameters, seed=seed, threads=threads)
    return ModelRun(translation, result, forward.averted(result))


def averted_untraced(
    name: str, full: ModelRun, scenario: Scenario, baseline: Baseline, seed: int, threads: int | None
) -> float:
    """Only the share averted is wanted from this run, and half a million cases fix it to about 0.1 points."""
    if scenario.programme.trace_on == "never":
        return full.averted
    needed = min(_UNTRACED_CASES / (full.result.summary.get("total_cases") or 1), 1) * scenario.simulation.outbreaks
    untraced = scenario.replace(
        {"programme.trace_on": "never", "simulation.outbreaks": math.ceil(needed), "simulation.line_list": None}
    )
    return run_model(name, untraced, baseline, seed, threads).averted


class Completeness:
    """Judged by the renewal model: `lead` is its estimate, if there is one already."""

    def __init__(self, scenario: Scenario, baseline: Baseline, lead: Estimate | None) -> None:
        self._scenario, self._baseline, self._lead = scenario, baseline, lead
        self._r: dict[str, float] = {repr({}): lead.r} if lead else {}

    def misses(self, name: str, run: ModelRun) -> list[str]:
        """The keys that act, and that this model cannot see. They may act only together."""
        scenario, forward = self._scenario, forward_of(name)
        dropped = {
            key: new for key, new in forward.dropped(scenario).items() if plain(new) != plain(value_at(scenario, key))
        }
        acting = [key for key, value in dropped.items() if self._acts({key: value})]
        if not acting and len(dropped) > 1 and self._acts(dropped):
            acting = list(dropped)
        return list(dict.fromkeys([*acting, *forward.strays(run.result)]))

    def _acts(self, changes: dict[str, Any]) -> bool:
        simulated = not changes.keys().isdisjoint(simulated_keys(self._scenario))
        if simulated and (self._lead is None or abs(self._lead.correction.r - 1) > _ACTS):
            return True
        try:
            return abs(self._r_with(changes) - self._r_with({})) > _ACTS * self._r_with({}) + 1e-9
        except InputError:
            return True

    def _r_with(self, changes: dict[str, Any]) -> float:
        if repr(changes) not in self._r:
            correction = self._lead.simulated if self._lead else NO_CORRECTION
            self._r[repr(changes)] = estimate(self._scenario.replace(changes), self._baseline, correction).r
        return self._r[repr(changes)]


def model_row(name: str, r_before: float, alone: float, full: ModelRun, misses: list[str]) -> dict[str, Any]:
    least, most = full.result.intervals.get("averted", (math.nan, math.nan))
    return {
        "model": name,
        "r_before": r_before,
        "r_isolation": r_before * (1 - alone),
        "r_tti": r_before * (1 - full.averted),
        "averted_isolation": alone,
        "averted_tracing": 0.0 if math.isclose(full.averted, alone, abs_tol=1e-12) else full.averted - alone,
        "averted": full.averted,
        "r_tti_lower": r_before * (1 - most),
        "r_tti_upper": r_before * (1 - least),
        "complete": not misses,
        "misses": ", ".join(misses),
    }


def left_out(runs: dict[str, ModelRun], skipped: dict[str, str]) -> dict[str, list[str]]:
    rows = [(name, "", "did not run", reason) for name, reason in skipped.items()]
    for name, run in runs.items():
        for how, keys in (("ignored", run.translation.ignored), ("approximated", run.translation.approximated)):
            rows += [(name, key, how, reason) for key, reason in keys.items()]
    return {column: [row[at] for row in rows] for at, column in enumerate(("model", "key", "how", "reason"))}
