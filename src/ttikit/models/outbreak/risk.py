"""The chance of a large outbreak when the inputs are uncertain too."""

import math
from collections.abc import Sequence

from ttikit.core.simulation.streams import root_stream
from ttikit.core.simulation.threads import PerThread, in_chunks
from ttikit.models.outbreak.engine import state
from ttikit.models.outbreak.pilot import calibrated_rules
from ttikit.models.outbreak.rules.translation import rules_of
from ttikit.models.outbreak.simulator import Runner, check_size, threads_for
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.schema import Scenario


def large_outbreaks(central: Scenario, draws: Sequence[Scenario], seed: int, threads: int | None) -> tuple[int, int]:
    """How many are large, and out of how many, when `central`'s outbreaks are shared equally among its draws."""
    baseline, each = baseline_of(central), math.ceil(central.simulation.outbreaks / len(draws))
    usual = calibrated_rules(central, baseline)
    # The pilot's adjustment is a few percent, and too slow to find again for each draw.
    adjustment = (usual.outside_rate - rules_of(central, baseline).outside_rate) / baseline.r_before
    root, runners = root_stream(seed), PerThread(lambda: Runner(usual))
    baselines = [baseline_of(drawn) for drawn in draws]
    for drawn, own in zip(draws, baselines, strict=True):
        check_size(drawn, own.r_before)

    def work(draw: int, stop: int) -> int:
        # The rules are made here, so that one thread makes its own while the others simulate.
        own, runner = baselines[draw], runners.get()
        rules = rules_of(draws[draw], own)
        runner.rules = rules._replace(outside_rate=max(rules.outside_rate + adjustment * own.r_before, 0.0))
        return int(runner.run(root, draw * each, stop * each)[:, state.LARGE].sum())

    large = sum(in_chunks(work, len(draws), 1, threads_for(usual, threads), "Simulating each draw"))
    return large, each * len(draws)
