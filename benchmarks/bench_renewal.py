"""A target of 4 ms is 182,000 gamma draws, at 22 ns each."""

from measuring import Figure, best_time, gamma_draw_time, in_new_process

from ttikit import Scenario
from ttikit.models import renewal

FEATURES = [
    *({"contact_policy": policy} for policy in ("monitoring", "test-to-release", "daily-testing")),
    {"screening": {"coverage": 0.3}},
    {"trace_on": "symptoms"},
    {"household_isolation_effect": 0.5, "daily_dropout": 0.05, "lookback_days": 2, "isolation_days": 7},
    {"contact_test_uptake": 0.9, "test_specificity": 0.99},
    {"tracing_capacity": 20_000, "test_capacity": 30_000},
]


def milliseconds(programme):
    scenario = Scenario(programme=programme)
    return 1000 * best_time(lambda: renewal.run(scenario), 40)


def measure():
    yield Figure("the default scenario", milliseconds({}) / 1000 / gamma_draw_time(), "draws", 182_000)
    yield Figure("the slowest of eight sets of features", max(map(milliseconds, FEATURES)), "ms", 25)
    together = {key: value for features in FEATURES for key, value in features.items()}
    yield Figure("all of them at once, with both queues overloaded", milliseconds(together), "ms", 25)
    code = "import sys, ttikit; ttikit.assess(models='renewal'); assert 'numba' not in sys.modules"
    yield Figure("`assess` with it alone, in a new process that never imports Numba", in_new_process(code)[0], "s", 3)
