"""The commands that answer decisions: `sweep`, `solve` and `sensitivity`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import ttikit
from ttikit.cli import options
from ttikit.cli.options import Inputs, Running, changes_from
from ttikit.cli.output import Destination
from ttikit.core.errors import InputError

Subject = Annotated[str, typer.Argument(help="A model, or assess for a whole scenario.", metavar="MODEL")]
Of = Annotated[str | None, typer.Option(metavar="OUTPUT", help="The output of interest; R by default.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]


def _varied(options_given: list[str] | None) -> dict[str, str]:
    varied = {}
    for text in options_given or ():
        key, equals, values = (part.strip() for part in text.partition("="))
        if not (key and equals and values):
            raise InputError(f"--vary takes KEY=VALUES, not '{text}'.")
        if key in varied:
            raise InputError("is varied twice.", key)
        varied[key] = values
    return varied


def sweep(
    *,
    model: Subject,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUES", help="a,b,c or LOW:HIGH:STEPS. Repeat it for a grid.")
    ] = None,
    points: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table: a column per key, a row per point.")
    ] = None,
    of: Of = None,
    inputs: Inputs,
    models: options.Models = None,
    checkpoint: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep finished points here. By default, beside the output.")
    ] = None,
    scheduler: Scheduler = None,
    running: Running,
    destination: Destination,
) -> None:
    """Run at many parameter values. Run it again to resume."""
    saved = destination.output or destination.report
    temporary = saved.parent / f"{saved.name}.checkpoint" if saved and not checkpoint else None
    destination.deliver(
        lambda: ttikit.sweep(
            model,
            _varied(vary),
            inputs.parameters(model),
            points=points,
            models=models,
            of=of,
            checkpoint=checkpoint or temporary,
            scheduler=scheduler,
            **asdict(running),
        ),
        checkpoint or temporary,
    )
    if temporary:
        temporary.unlink(missing_ok=True)


def solve(
    *,
    model: Subject,
    key: Annotated[str, typer.Option("--for", metavar="KEY", help="The parameter to find.")],
    target: Annotated[str, typer.Option(metavar="OUTPUT=VALUE", help="Such as r_effective=1.")],
    between: Annotated[str | None, typer.Option(metavar="LOW:HIGH", help="Where to look.")] = None,
    inputs: Inputs,
    models: options.Models = None,
    running: Running,
    destination: Destination,
) -> None:
    """Find the value of one key that reaches a target."""
    destination.deliver(
        lambda: ttikit.solve(
            model,
            key,
            changes_from([target]),
            inputs.parameters(model),
            between=between,
            models=models,
            **asdict(running),
        )
    )


def sensitivity(
    *,
    model: Subject,
    vary: Annotated[list[str], typer.Option(metavar="KEY=LOW:HIGH", help="An uncertain key. Repeatable.")],
    of: Of = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="A power of 2; 512, or 32 for simulations.")] = None,
    inputs: Inputs,
    models: options.Models = None,
    scheduler: Scheduler = None,
    running: Running,
    destination: Destination,
) -> None:
    """Find which uncertain inputs matter most."""
    destination.deliver(
        lambda: ttikit.sensitivity(
            model,
            _varied(vary),
            inputs.parameters(model),
            of=of,
            samples=samples,
            models=models,
            scheduler=scheduler,
            **asdict(running),
        )
    )
