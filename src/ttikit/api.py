"""The names that `import ttikit` offers."""

import os
from pathlib import Path

from ttikit.analysis.assess.assessment import assess
from ttikit.analysis.assess.comparison.options import compare
from ttikit.analysis.description import describe
from ttikit.analysis.explore.sensitivity import sensitivity
from ttikit.analysis.explore.solver import solve
from ttikit.analysis.explore.sweep import sweep
from ttikit.analysis.fit.runner import fit
from ttikit.analysis.reproduction import reproduced
from ttikit.analysis.runner import run
from ttikit.core.errors import InputError
from ttikit.core.result import Result, from_json
from ttikit.reading.files import read_bytes
from ttikit.records.assembly import periods
from ttikit.scenario.schema import Scenario
from ttikit.scenario.starting_scenarios import starting_remarks, starting_scenario

__all__ = [
    "Result",
    "Scenario",
    "assess",
    "compare",
    "describe",
    "fit",
    "init",
    "load",
    "periods",
    "reproduce",
    "run",
    "sensitivity",
    "solve",
    "sweep",
]

_MAX_RESULT_BYTES = 4_000_000_000


def init(path: str | os.PathLike[str] = "scenario.toml", *, pathogen: str | None = None) -> Scenario:
    """Write a commented scenario with a pathogen's usual practice.

    Args:
        path: Ends in .toml, .yaml or .json. An existing file is never replaced.
        pathogen: One of `describe("pathogens")`; sars-cov-2 by default.

    Returns:
        The scenario written.

    Example:
        >>> ttikit.init("ebola.toml", pathogen="ebola").programme.contact_policy
        'monitoring'
    """
    scenario = starting_scenario(pathogen)
    if os.path.lexists(path):
        raise InputError(f"{path} already exists; choose another name, or remove it first.")
    scenario._save(path, starting_remarks(scenario))
    return scenario


def load(path: str | os.PathLike[str]) -> Result:
    """Read back a saved result.

    Args:
        path: A .json file from `Result.save` or `--output`, of this release or an earlier one.

    Returns:
        The `Result`, with its tables, figures and report.

    Example:
        >>> ttikit.run("rum").save("result.json")
        >>> ttikit.load("result.json").model
        'rum'
    """
    return from_json(read_bytes(os.fspath(path), _MAX_RESULT_BYTES), os.fspath(path))


def reproduce(
    model: str | None = None,
    *,
    output: str | os.PathLike[str] | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Result:
    """Set a paper's figures beside ours.

    Args:
        model: A published model, or an outside study ("kucharski", "ashcroft", "hellewell"); by default, all.
        output: A folder for the page, CSVs and figures.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`, whose table `comparison` has a row for each figure compared. Its `basis` says whether the figure
        is published or recomputed, and `ours_from` which model ran.

    Example:
        >>> table = ttikit.reproduce("rum").tables["comparison"]
        >>> len(table) > 50
        True
    """
    if output is None:
        return reproduced(model, seed, threads)[0]
    from ttikit.report.pages.reproduction import reproduce_into

    result, save = reproduce_into(Path(output), model, seed, threads)
    save()
    return result
