"""One model by name, with its parameters gathered from presets, a file and changes."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ttikit.analysis.assess.selection import as_scenario, forward_of
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import BaseParameters
from ttikit.core.parameters.origins import origins
from ttikit.core.parameters.validation import check_keys
from ttikit.core.result import Result
from ttikit.core.simulation.threads import thread_count
from ttikit.models import registry
from ttikit.reading import files
from ttikit.reading.documents import read_document
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.provenance import ASSUMED_R, R0
from ttikit.scenario.schema import Scenario, is_scenario
from ttikit.scenario.scope import scope_warnings
from ttikit.scenario.starting_scenarios import coverage_notes

ParameterSource = BaseParameters | Mapping[str, Any] | Result | str | os.PathLike[str] | None


def gather(model: str, source: ParameterSource = None, presets: Iterable[str] = ()) -> BaseParameters:
    """A model's parameters, or a scenario if that is what `source` holds or `model` is "assess"."""
    cls = Scenario if model == "assess" else registry.get(model).parameters
    presets = [presets] if isinstance(presets, str) else list(presets)
    if isinstance(source, str | os.PathLike):
        with files.relative_to(Path(source).parent):
            return gather(model, read_document(os.fspath(source)), presets)
    source = as_scenario(source) if isinstance(source, Result) else source
    if isinstance(source, BaseParameters):
        if presets:
            raise InputError("give either presets or a parameters object, not both.")
        if not isinstance(source, cls | Scenario):
            raise InputError(f"these are not parameters for {model}.")
        return source
    values = dict(source or {})
    check_keys(values)
    if model == "assess" or is_scenario(values):
        if presets:
            raise InputError("presets do not apply to a scenario; set pathogen.preset or other keys instead.")
        return as_scenario(values)
    return registry.get(model).parameters.preset(*presets, **values)


def evaluate(model: str, parameters: BaseParameters, seed: int | None, threads: int | None) -> Result:
    """Run a model on its own parameters, or on what it makes of a scenario."""
    run = registry.get(model).run
    if not isinstance(parameters, Scenario):
        return run(parameters, seed=seed, threads=threads)
    translation = forward_of(model).translate(parameters, baseline_of(parameters))
    result = run(translation.parameters, seed=seed, threads=threads)
    ignored = dict(translation.ignored)
    # The models that see every key use tracers' minutes, but not prices.
    if parameters.costs.has_prices if forward_of(model).features is None else parameters.costs.given:
        ignored["costs"] = "Only assess counts them."
    if parameters.uncertainty:
        ignored["uncertainty"] = "Only assess draws inputs."
    left_out = {"Ignored": ignored, "Approximated": translation.approximated}
    read = list(origins(parameters))
    # ttikit's own models have said so already.
    is_published = forward_of(model).features is not None
    out_of_scope = scope_warnings(parameters) if is_published else ()
    assumed_r = [ASSUMED_R] * (is_published and not parameters.provenance.rests_on_data(R0))
    return result._extended(
        notes=[f"{how} {key}. {why}" for how, keys in left_out.items() for key, why in keys.items()]
        + [*assumed_r, *coverage_notes(parameters), *(each.note for each in read)],
        warnings=[*out_of_scope, *(warning for each in read for warning in each.warnings)],
    )


def run(
    model: str,
    parameters: ParameterSource = None,
    *,
    presets: Iterable[str] = (),
    seed: int | None = None,
    threads: int | None = None,
) -> Result:
    """Run one model.

    Args:
        model: Its name. `describe()` lists them.
        parameters: Its own parameters or a scenario, as an object, a mapping or a file.
        presets: Names of the model's presets, beneath `parameters`.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`. `describe(model)` lists its outputs and tables.

    Example:
        >>> round(ttikit.run("rum", presets=["central"]).summary["averted"], 3)
        0.289
    """
    registry.get(model)
    return evaluate(model, gather(model, parameters, presets), seed, thread_count(threads))
