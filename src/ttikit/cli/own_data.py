"""The commands that read a programme's own files: `fit` and `periods`."""

from pathlib import Path
from typing import Annotated

import typer

import ttikit
from ttikit.cli import options
from ttikit.cli.messages import tell
from ttikit.cli.options import Format, changes_from
from ttikit.cli.output import Destination, FitDestination, quoted
from ttikit.core.errors import InputError


def fit(
    *,
    config: Annotated[
        Path | None, typer.Argument(help="A TOML file with your dashboard, and your files' columns.")
    ] = None,
    params: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A scenario for what the data leave open.")
    ] = None,
    pathogen: options.Pathogen = None,
    example: Annotated[Path | None, typer.Option(metavar="DIR", help="Write synthetic files and configs.")] = None,
    settings: options.Set = None,
    threads: options.Threads = None,
    destination: FitDestination,
) -> None:
    """Build a scenario from your dashboard and line lists."""
    if example is not None:
        if config or params or pathogen or settings or threads is not None or destination != FitDestination():
            raise InputError("--example only writes files, so give it alone.")
        from ttikit.analysis.fit.example import write_example

        county, outbreak = map(quoted, write_example(example))
        tell(
            "Wrote two synthetic examples. Next, run one:\n"
            f"  ttikit fit {county} --pathogen sars-cov-2 --output now.toml\n  ttikit fit {outbreak} --output now.toml"
        )
        return
    if config is None:
        raise InputError("name a config file. For one to start from, run: ttikit fit --example DIR")
    from ttikit.analysis.fit.scenario_file import draws_path

    changes = changes_from(settings)
    result = destination.deliver(
        lambda: ttikit.fit(config, params, pathogen=pathogen, changes=changes, threads=threads)
    )
    if (scenario := destination.output) and scenario.suffix.lower() == ".toml":
        if draws := draws_path(result, scenario):
            tell(f"Wrote {draws}. Keep it beside {scenario.name}: it holds the uncertainty.")
        tell(f"Next, run: ttikit assess {quoted(scenario)} --report report.html")
    elif destination.output is None and destination.form is Format.table:
        tell("To keep the scenario, add: --output now.toml")


def periods(
    *,
    config: Annotated[Path | None, typer.Argument(help="A TOML file that names the exports and their columns.")] = None,
    example: Annotated[Path | None, typer.Option(metavar="DIR", help="Write synthetic exports and a config.")] = None,
    settings: options.Set = None,
    threads: options.Threads = None,
    destination: Destination,
) -> None:
    """Turn line lists and series into the table that canna reads."""
    if example is not None:
        if config or settings or threads is not None or destination != Destination():
            raise InputError("--example only writes files, so give it alone.")
        from ttikit.records.example import write_example

        path = quoted(write_example(example))
        tell(f"Wrote synthetic exports and their config. Next, run: ttikit periods {path} --output periods.csv")
        return
    if config is None:
        raise InputError("name a config file. For one to start from, run: ttikit periods --example DIR")
    destination.deliver(lambda: ttikit.periods(config, changes=changes_from(settings), threads=threads))
    if destination.output is None and destination.table is None and destination.form is Format.table:
        tell("To keep the table, add: --output periods.csv")
