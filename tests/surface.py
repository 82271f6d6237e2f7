"""Everything that a user's program can depend on, one item a line. Run it to print the list."""

import inspect
from importlib import import_module

import typer

import ttikit
from ttikit.analysis.description import leaves
from ttikit.analysis.explore.subject import outputs_of
from ttikit.cli.app import app
from ttikit.core.distributions.delay import Delay
from ttikit.core.parameters.fields import choices_of
from ttikit.models import registry
from ttikit.records.config import Config
from ttikit.scenario.pathogens.presets import PATHOGENS


def _arguments(name, function):
    yield name
    for position, (argument, about) in enumerate(inspect.signature(function).parameters.items()):
        place = "keyword" if about.kind is about.KEYWORD_ONLY else f"position {position}"
        yield f"{name} argument {argument}: {place}, {'required' if about.default is about.empty else 'optional'}"


def _keys(name, parameters):
    for key, field, _ in leaves(parameters):
        yield f"{name} key {key}"
        yield from (f"{name} key {key} = {choice}" for choice in choices_of(field))


def _python():
    for name in ttikit.__all__:
        member = getattr(ttikit, name)
        yield from _arguments(f"ttikit.{name}", member) if inspect.isfunction(member) else [f"ttikit.{name}"]
    for owner, methods in ((ttikit.Scenario, ("load", "save", "replace")), (ttikit.Result, ("save", "to_json"))):
        for method in methods:
            yield from _arguments(f"ttikit.{owner.__name__}.{method}", getattr(owner, method))
    yield from (f"ttikit.Result.{name}" for name in dir(ttikit.describe()) if not name.startswith("_"))
    yield from _keys("scenario", ttikit.Scenario())
    yield from _keys("delay", Delay(mean=1))
    yield from (f"records key {key}" for key in Config.model_fields)
    yield from (f"pathogen {name}" for name in PATHOGENS)
    yield from (f"assess output {name}" for name in outputs_of("assess"))


def _models():
    for name in registry.NAMES:
        module, model = import_module(f"ttikit.models.{name}"), registry.get(name)
        yield from (f"{module.__name__}.{member}" for member in module.__all__)
        yield from _arguments(f"{module.__name__}.run", module.run)
        if not issubclass(model.parameters, ttikit.Scenario):
            yield from _keys(name, model.parameters())
        yield from (f"{name} preset {preset}" for group in model.parameters._presets.values() for preset in group)
        yield from (f"{name} output {output}" for output in model.outputs)
        yield from (f"{name} table {table}" for table in model.tables)


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        for option in command.params:
            yield from (
                f"command {name} {flag}" for flag in (*option.opts, *option.secondary_opts) if flag.startswith("-")
            )


def surface():
    return {*_python(), *_models(), *_commands()}


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
