from measuring import Figure, best_time, in_draws

import ttikit
from ttikit.scenario.starting_scenarios import starting_scenario


def seconds(draws, weeks):
    changes = {"population.size": 56_000_000, "simulation.draws": draws, "simulation.weeks": weeks}
    scenario = starting_scenario().replace(changes)
    return best_time(lambda: ttikit.assess(scenario, models="renewal"), 3)


def measure():
    usual, few = seconds(256, 8), seconds(32, 26)
    yield in_draws("256 draws with an eight-week outlook", usual, 2)
    yield Figure("time, 256 draws over 32", usual / seconds(32, 8), "x", 8.8)
    yield Figure("time, 260 weeks over 26", seconds(32, 260) / few, "x", 11)
