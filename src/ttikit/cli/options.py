"""Options that several commands share."""

import re
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from ttikit.core.errors import InputError
from ttikit.models.registry import NAMES


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


ModelName = Annotated[str, typer.Argument(help=f"One of {', '.join(NAMES)}.", metavar="MODEL")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one value; keys may be dotted. Repeatable."),
]
Models = Annotated[str | None, typer.Option(metavar="A,B", help="Use only these models for a scenario.")]
Pathogen = Annotated[
    str | None, typer.Option(metavar="NAME", help="Start from its usual practice. See: ttikit describe pathogens")
]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads to use; all cores by default.")]
FormatOption = Annotated[Format, typer.Option("--format", help="What to print.")]


@dataclass(frozen=True)
class Inputs:
    """Where a model's parameters come from."""

    presets: Annotated[
        list[str] | None, typer.Option("--preset", metavar="NAME", help="A named preset. Repeatable.")
    ] = None
    params: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Parameters or a scenario: TOML, YAML or JSON.")
    ] = None
    settings: Set = None

    def parameters(self, model: str) -> Any:
        """Presets first, then the file, then `--set`."""
        from ttikit.analysis.runner import gather

        return gather(model, self.params, self.presets or ()).replace(changes_from(self.settings))


@dataclass(frozen=True)
class Running:
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Random seed. Without one, it is drawn and recorded.")
    ] = None
    threads: Threads = None


def changes_from(settings: list[str] | None) -> dict[str, Any]:
    from ttikit.reading.documents import parse_setting

    return dict(map(parse_setting, settings or ()))


def option_from(text: str) -> dict[str, Any]:
    """`NAME: KEY=VALUE; KEY=VALUE` as changes. With no name, the settings are the name."""
    named = re.fullmatch(r"(.*?):\s*([\w.]+\s*=.*)", text, re.DOTALL)
    name, settings = named.groups() if named and not re.match(r"\s*[\w.]+\.\w+\s*=", text) else (text, text)
    if "=" not in settings:
        raise InputError(f'an option is written "NAME: KEY=VALUE; KEY=VALUE", not {text!r:.60}.')
    if step := re.search(r"([\w.]+)\s*(?:=\s*\+|[+-]=)", settings):
        raise InputError("give its new value in full, not a change to it. If it is not set, set it first.", step[1])
    return changes_from([part for part in settings.split(";") if part.strip()]) | {"name": name.strip()}
