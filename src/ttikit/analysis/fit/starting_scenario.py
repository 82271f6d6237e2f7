"""The scenario that a fit starts from, and the uncertainty in whatever the data leave alone."""

import os
from collections.abc import Mapping
from typing import Any

from ttikit.analysis.assess.input_draws import Draws
from ttikit.analysis.assess.normal_scores import scores_of
from ttikit.analysis.assess.selection import ScenarioSource, as_scenario
from ttikit.analysis.fit.config import Figure
from ttikit.analysis.fit.findings import Findings, Source
from ttikit.core.parameters.base import plain, value_at
from ttikit.scenario.provenance import DASHBOARD, PRESET, R0
from ttikit.scenario.schema import Scenario
from ttikit.scenario.starting_scenarios import sources_of

# Margins (±), at 95%.
_UNKNOWN_PATHOGEN = {
    "pathogen.r0": 1.5,
    "pathogen.dispersion": 1.0,
    "pathogen.asymptomatic_share": 0.3,
    "pathogen.asymptomatic_infectiousness": 0.35,
    "pathogen.incubation": 3.0,
    "pathogen.onset_to_transmission": 2.0,
}
_UNKNOWN_PROGRAMME = {
    "programme.test_uptake": 0.15,
    "programme.isolation_adherence": 0.1,
    "programme.quarantine_adherence": 0.15,
    "programme.tracing_coverage": 0.15,
    "programme.tracing_delay": 0.5,
    "programme.onset_to_isolation": 0.5,
}
# What is listed as assumed, unless the data speak to it.
_INFLUENTIAL = (
    *_UNKNOWN_PATHOGEN,
    *_UNKNOWN_PROGRAMME,
    *("pathogen.presymptomatic_share", "pathogen.generation_interval_mean", "pathogen.admission_share"),
    *("population.daily_infections", "population.daily_background_illness", "population.immune_share"),
    *("programme.untested_isolation", "programme.onset_to_test", "programme.test_to_result"),
    *("programme.test_sensitivity", "programme.household_coverage", "programme.interview_share"),
    *("programme.contact_policy", "programme.quarantine_days", "programme.app_uptake"),
)


def base_of(source: ScenarioSource, pathogen: str | None, found: Findings) -> tuple[Scenario, str]:
    """The scenario with no uncertainty, and its name. Its uncertainty becomes draws, which the data may replace."""
    if source is None and pathogen is None:
        base = Scenario().replace({"population.distancing": "none", "uncertainty": _UNKNOWN_PATHOGEN})
        name = "COVID-19's value, for want of the pathogen's own"
    else:
        base = as_scenario(source, pathogen)
        given = os.path.basename(source) if isinstance(source, str | os.PathLike) else "the base scenario"  # noqa: PTH119
        name = f"usual for {base.pathogen.preset}" if source is None else given
    if source is None or "app_uptake" not in base.programme.model_fields_set:
        base = base.replace({"programme.app_uptake": 0})
    if source is None or not base.uncertainty:
        base = base.replace({"uncertainty": _UNKNOWN_PROGRAMME | plain(base.uncertainty)})
    found.count = base.simulation.draws
    found.draws |= Draws(base).values
    found.scores_in_use += [scores_of(key, found.count) for key in base.uncertainty.doubted]
    found.is_new_pathogen = base.pathogen.borrows_preset
    return base, name


def label_the_rest(base: Scenario, scenario: Scenario, name: str, found: Findings) -> None:
    cited, unknown = sources_of(base), name.startswith("COVID")
    for key, record in scenario.provenance.records:
        if (key, record.how) == (R0, "derived"):
            # It gave the Rt of another time, and of other figures.
            found.sources.setdefault(key, Source("assumed", f"from an earlier fit, in {name}"))
        elif record.how != "assumed":
            found.sources.setdefault(key, Source(record.how, f"{record.basis or 'as recorded'}, in {name}"))
    for key in dict.fromkeys([*_INFLUENTIAL, *found.draws]):
        if key not in found.sources and value_at(scenario, key) is not None:
            basis = "a typical value" if unknown and not key.startswith("pathogen.") else name
            source = cited.get(key, "").removeprefix("assumed").removeprefix(": ")
            found.sources[key] = Source("assumed", basis if unknown or not source else source)


def with_provenance(scenario: Scenario, dashboard: Mapping[str, Figure], found: Findings) -> Scenario:
    records = {key: source._asdict() for key, source in found.sources.items()}
    records[R0]["caution"] = found.caution_on_r
    records[PRESET] = {"how": "assumed"}
    return scenario.replace({"provenance": plain(scenario.provenance) | records | {DASHBOARD: dashboard}})


def with_draws(scenario: Scenario, draws: Mapping[str, Any]) -> Scenario:
    """The first row is the scenario itself, which the others surround."""
    uncertain = {key: values for key, values in draws.items() if value_at(scenario, key) is not None}
    columns = {
        key: [float(value_at(scenario, key)), *(float(f"{v:.6g}") for v in values)] for key, values in uncertain.items()
    }
    size = len(next(iter(columns.values()), ()))
    return scenario.replace(
        {"uncertainty": {"draws": columns | {"central": [1] + [0] * (size - 1)}} if columns else None}
    )
