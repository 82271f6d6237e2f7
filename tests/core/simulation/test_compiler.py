"""The short cut to Numba's cache must never be the reason that a kernel fails to load."""

from types import SimpleNamespace

import pytest

from ttikit.core.simulation import compiler


def usual(signature, context):
    return "usual"


def short(signature, context):
    return "short"


def broken(*_):
    raise ImportError


@pytest.mark.parametrize(
    ("internals", "start", "expected"),
    [
        ({"_load_overload": short}, lambda: None, "short"),
        ({"_load_overload": short}, broken, "usual"),
        ({"_load_overload": broken}, lambda: None, "usual"),
        ({"_load_overload": lambda signature: "short"}, lambda: None, "usual"),
        ({}, lambda: None, "usual"),
    ],
)
def test_other_internals_fall_back_on_the_usual_loader(monkeypatch, internals, start, expected):
    monkeypatch.setattr(compiler, "_start_runtime", start)
    cache = SimpleNamespace(load_overload=usual, **internals)
    compiler.preload()
    compiler._load_without_compiler(SimpleNamespace(_cache=cache))
    assert cache.load_overload("signature", "context") == expected


@pytest.mark.parametrize("dispatcher", [usual, SimpleNamespace(_cache=object())])
def test_a_dispatcher_with_no_such_cache_is_left_alone(dispatcher):
    compiler._load_without_compiler(dispatcher)
