"""The `ttikit` command. Anything slow to import is imported inside the command that needs it."""

import atexit
import gc
import importlib.util
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import ttikit
from ttikit.cli import decisions, options
from ttikit.cli.groups import spread
from ttikit.cli.messages import TerminalProgress, counting_seconds, tell
from ttikit.cli.options import Format, Inputs, Running, changes_from
from ttikit.cli.output import Destination, quoted
from ttikit.cli.own_data import fit, periods
from ttikit.core.code_pages import NEAREST
from ttikit.core.errors import InputError, missing_extra
from ttikit.core.progress import reporting_to

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ttikit {ttikit.__version__}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """How much transmission a test-trace-isolate programme stops, and what it takes to run.

    Start with: ttikit assess --report report.html
    """


def assess(
    *,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SCENARIO]...", help="None: the built-in example. Several: side by side."),
    ] = None,
    pathogen: options.Pathogen = None,
    settings: options.Set = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar='"NAME: KEY=VALUE; ..."', help="Compare the scenario with this change to it. Repeatable."),
    ] = None,
    models: options.Models = None,
    running: Running,
    destination: Destination,
) -> None:
    """Assess a programme, or compare several."""
    from ttikit.analysis.assess.assessment import assess_with_preview
    from ttikit.analysis.assess.selection import as_scenario, chosen_models

    def work() -> ttikit.Result:
        changes = changes_from(settings)
        if files and len(files) > 1 and pathogen is None:
            from ttikit.analysis.assess.comparison.options import named_scenario

            scenarios = [named_scenario(file).replace(changes) for file in files]
        else:
            scenarios = [as_scenario(files[0] if files else None, pathogen).replace(changes)]
        if option and (
            not scenarios[0]._changed("name") or scenarios[0].name.startswith(("Fitted ", "Usual practice"))
        ):
            scenarios[0] = scenarios[0].replace({"name": "No change"})
        scenarios += [scenarios[0].replace(options.option_from(text)) for text in option or ()]
        if destination.brief:
            from ttikit.report.pages.programmes.one_page import check_size

            check_size(len(scenarios))
        if len(scenarios) > 1:
            return ttikit.compare(*scenarios, models=models, **asdict(running))
        return assess_with_preview(scenarios[0], chosen_models(models), destination.preview, **asdict(running))

    destination.deliver(work)


def init(
    file: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("scenario.toml"),
    pathogen: options.Pathogen = None,
) -> None:
    """Write a commented scenario to edit."""
    ttikit.init(file, pathogen=pathogen)
    tell(f"Wrote {file}. Edit it, then run: ttikit assess {quoted(file)} --report report.html")


def run(
    *,
    model: options.ModelName,
    inputs: Inputs,
    running: Running,
    destination: Destination,
) -> None:
    """Run one model; `ttikit describe MODEL` lists its parameters and presets."""
    destination.deliver(lambda: ttikit.run(model, inputs.parameters(model), **asdict(running)))


def describe(
    *,
    topic: Annotated[str | None, typer.Argument(help="A model, scenario or pathogens.", metavar="[MODEL]")] = None,
    destination: Destination,
) -> None:
    """List the models, or one's parameters, presets, outputs and source."""
    destination.deliver(lambda: ttikit.describe(topic))


def reproduce(
    *,
    model: Annotated[
        str | None, typer.Argument(help="A published model, or kucharski, ashcroft or hellewell. Without one, all.")
    ] = None,
    output: Annotated[Path, typer.Option(metavar="DIR", help="For the page, CSVs and figures.")] = Path("reproduced"),
    running: Running,
    form: options.FormatOption = Format.table,
) -> None:
    """Set a rebuilt paper's or an outside study's figures beside ours."""
    from ttikit.report.pages.reproduction import reproduce_into

    with counting_seconds():
        result, save = reproduce_into(output, model, running.seed, running.threads)
    Destination(form).save_and_show(result, [(f"{output / 'index.html'}, with its CSVs and figures", save)])


def serve(
    host: Annotated[str, typer.Option(help="Anything but loopback lets other machines use the page.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(help="0 takes any free port.")] = 8000,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser, when run from a terminal.")] = True,
) -> None:
    """Open the web page, on this machine."""
    if importlib.util.find_spec("shiny") is None:
        raise missing_extra("web", "The web page")
    from ttikit.web.app import serve as serve_page

    serve_page(host, port, browser and sys.stderr.isatty(), tell)


_LACKING = {"describe": ("report", "figure"), "sweep": ("table",), "solve": ("table",)}
_DECISIONS = (decisions.sweep, decisions.solve, decisions.sensitivity)
for command in (assess, init, fit, run, periods, describe, reproduce, *_DECISIONS, serve):
    app.command()(spread(command, (*_LACKING.get(command.__name__, ()), *["brief"] * (command is not assess))))


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit 0 on success, 2 on bad input, and 130 on Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=NEAREST)
    # Its matrices are small, so a pool of threads for them only costs time to start and to keep waiting.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # Importing the scientific stack would otherwise set off many needless collections.
    atexit.register(gc.freeze)  # Nor need its objects be searched for garbage as the process ends.
    progress = TerminalProgress()
    try:
        with reporting_to(progress):
            app(arguments, prog_name="ttikit")
    except InputError as error:
        tell(f"Error: {error}")
        sys.exit(2)
    finally:
        progress.close()
