"""Compiling kernels with Numba. It is slow to import, so import it only where one is about to run."""

import inspect
from collections.abc import Callable
from contextlib import suppress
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
            _load_without_compiler(compiled)
        except RuntimeError:  # Nowhere is writable, so each process compiles.
            compiled = numba.njit(_nrt=False, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = default
        _entry_points[compiled] = model
        return cast(F, compiled)

    return compile_and_cache


def _start_runtime() -> None:
    """All of Numba that a compiled kernel needs."""
    from numba.core.registry import cpu_target
    from numba.core.runtime import rtsys

    rtsys.initialize(cpu_target.target_context)


def preload() -> None:
    """Import what loading a kernel would, in this thread: two that import one package at once can fail."""
    with suppress(Exception):  # If Numba's internals have changed, loading does it.
        _start_runtime()


def _load_without_compiler(dispatcher: Any) -> None:
    """Before reading its cache, Numba imports all that it could ever compile, which takes longer than the reading.

    Skipping that relies on its internals, so any failure falls back on its own loader.
    """
    cache: Any = getattr(dispatcher, "_cache", None)
    load: Any = getattr(cache, "load_overload", None)

    def load_overload(*arguments: Any, **named: Any) -> Any:
        with suppress(Exception):
            _start_runtime()
            return cache._load_overload(*arguments, **named)
        return load(*arguments, **named)

    if load is not None:
        with suppress(AttributeError):
            cache.load_overload = load_overload


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        model = _entry_points.get(started.data["dispatcher"])
        if model:
            progress.announce(f"Compiling the {model} simulator. This happens once; later runs start at once.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
