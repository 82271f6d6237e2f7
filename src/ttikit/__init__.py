"""Describe a pathogen and a test-trace-isolate programme once; learn what it stops and what it takes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ttikit.core.errors import InputError
from ttikit.core.version import __version__

if TYPE_CHECKING:
    from ttikit.analysis.assess.assessment import assess
    from ttikit.analysis.assess.comparison.options import compare
    from ttikit.analysis.description import describe
    from ttikit.analysis.explore.sensitivity import sensitivity
    from ttikit.analysis.explore.solver import solve
    from ttikit.analysis.explore.sweep import sweep
    from ttikit.analysis.fit.runner import fit
    from ttikit.analysis.runner import run
    from ttikit.api import init, load, reproduce
    from ttikit.core.result import Result
    from ttikit.records.assembly import periods
    from ttikit.scenario.schema import Scenario

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "__version__",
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

# Each is loaded on first use, so that `ttikit --help` does not wait for NumPy, nor `assess` for the readers of records.
_MODULES = {
    "Result": "core.result",
    "Scenario": "scenario.schema",
    "assess": "analysis.assess.assessment",
    "compare": "analysis.assess.comparison.options",
    "describe": "analysis.description",
    "fit": "analysis.fit.runner",
    "init": "api",
    "load": "api",
    "periods": "records.assembly",
    "reproduce": "api",
    "run": "analysis.runner",
    "sensitivity": "analysis.explore.sensitivity",
    "solve": "analysis.explore.solver",
    "sweep": "analysis.explore.sweep",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(f"ttikit.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'ttikit' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
