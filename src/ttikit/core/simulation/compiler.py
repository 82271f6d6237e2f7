"""Compiling kernels with Numba. Import this only from the modules that hold them."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from ttikit.core import progress
from ttikit.core.simulation.kernel_cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"nnan", "nsz"}}
_entry_points: dict[Any, str] = {}


def rule(function: F) -> F:
    """Compile a small function that only other compiled functions may call.

    It may not allocate. That lets Numba drop reference counting, which otherwise costs more than the rules.
    """
    compiled = numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, **_OPTIONS)(
        function
    )
    # Numba would compile it afresh for each constant it is called with. Inlining folds those in anyway.
    template = compiled.get_call_template
    compiled.get_call_template = lambda given, named: template(tuple(map(numba.types.unliteral, given)), named)
    return cast(F, compiled)


@rule
def unsigned(index: int) -> np.uint64:
    """Indexing with this spares Numba's test for a negative index."""
    return np.uint64(index)


def kernel(model: str) -> Callable[[F], F]:
    """Compile a model's entry point, and keep the machine code on disk. It may not allocate either."""

    def compile_and_cache(function: F) -> F:
        default = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_folder(default, Path(inspect.getfile(function)).parent))
        try:
            compiled = numba.njit(cache=True, _nrt=False, **_OPTIONS)(function)
        except RuntimeError:  # Nowhere is writable, so each process compiles.
            compiled = numba.njit(_nrt=False, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = default
        _entry_points[compiled] = model
        return cast(F, compiled)

    return compile_and_cache


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        model = _entry_points.get(started.data["dispatcher"])
        if model:
            progress.announce(f"Compiling the {model} simulator. This happens once; later runs start at once.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
