"""What a model or the scenario takes and gives, read from its parameter class."""

from collections.abc import Iterator
from typing import Any

from pydantic.fields import FieldInfo

from ttikit.analysis.assess.outputs import OUTPUTS
from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters.base import BaseParameters, fields_of, plain, value_at
from ttikit.core.parameters.fields import range_of, unit_of
from ttikit.core.result import Result, TableSource
from ttikit.models import registry
from ttikit.scenario.file_text import toml_value
from ttikit.scenario.pathogens.citations import with_doi
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.schema import Scenario

TOPICS = ("scenario", "pathogens")


def describe(topic: str | None = None) -> Result:
    """Look up keys, outputs and sources.

    Args:
        topic: A model's name, "scenario" or "pathogens". With none, the models.

    Returns:
        A `Result` of tables, which prints as a reference.

    Example:
        >>> "test_delay" in set(ttikit.describe("delve").tables["parameters"]["name"])
        True
    """
    tables: dict[str, TableSource]
    notes: list[str] = []
    if topic is None:
        models = map(registry.get, registry.NAMES)
        tables = {"models": [{"model": m.name, "question": m.question, "source": m.source} for m in models]}
        notes = ["For more, describe a model by name, or 'scenario', or 'pathogens'."]
    elif topic == "scenario":
        outputs = [{"name": name, "meaning": output.label} for name, output in OUTPUTS.items()]
        tables = {"parameters": _parameter_rows(Scenario()), "outputs": outputs}
    elif topic == "pathogens":
        tables = {
            "pathogens": [
                {"preset": name, "key": key, "value": toml_value(item.value), "source": with_doi(item.source)}
                for name, values in PATHOGENS.items()
                for key, item in values.items()
            ]
        }
        notes = ["Each preset mixes studies. Serial intervals stand in for generation intervals where noted."]
    elif topic in registry.NAMES:
        tables, notes = _describe_model(topic)
    else:
        raise InputError(f"nothing to describe called '{topic}'. {suggest(topic, [*registry.NAMES, *TOPICS])}")
    return Result("describe", {"topic": topic}, {}, tables=tables, notes=notes)


def _describe_model(name: str) -> tuple[dict[str, TableSource], list[str]]:
    model = registry.get(name)
    tables: dict[str, TableSource] = {"parameters": _parameter_rows(model.parameters())}
    notes = [f"{model.title}. {model.question}", f"Source: {model.source}"]
    if "uncertainty" in model.parameters.model_fields:
        notes.append("Only assess uses a scenario's uncertainty table.")
    if model.parameters._presets:
        tables["presets"] = [
            {"preset": preset, "group": group, "sets": toml_value(values).strip("{ }")}
            for group, presets in model.parameters._presets.items()
            for preset, values in presets.items()
        ]
    tables["outputs"] = [{"name": key, "meaning": output.label} for key, output in model.outputs.items()]
    tables["tables"] = [{"name": key, "meaning": meaning} for key, meaning in model.tables.items()]
    return tables, notes


def leaves(parameters: BaseParameters) -> Iterator[tuple[str, FieldInfo, Any]]:
    """Each dotted key, with its field and plain value. Tables of keys are opened; delays are not."""
    for key, field in fields_of(type(parameters)).items():
        yield key, field, plain(value_at(parameters, key))


def _parameter_rows(defaults: BaseParameters) -> list[dict[str, str]]:
    return [
        {
            "name": key,
            "default": toml_value(value).replace('"none"', "none"),
            "unit": unit_of(field),
            "range": range_of(field),
            "description": field.description or "",
        }
        for key, field, value in leaves(defaults)
    ]
