import itertools

from ttikit import Scenario
from ttikit.models.outbreak.rules import households
from ttikit.scenario.baseline import baseline_of


def test_the_secant_method_only_shortens_the_bisection(monkeypatch):
    survey, kinds = baseline_of(Scenario()).survey, ((0.6, 1.25), (0.4, 0.625))
    grid = itertools.product([0.01, 0.9, 2.5, 15], [0.001, 0.2, 0.5, 1], [0.05, 0.5, 100])
    inputs = [(survey, r, r * share, dispersion, kinds) for r, share, dispersion in grid]
    shortened = [households.calibrate.__wrapped__(*each) for each in inputs]
    monkeypatch.setattr(households, "_secant_root", lambda *_: None)
    assert shortened == [households.calibrate.__wrapped__(*each) for each in inputs]
