"""The scenarios that the laws are tried on: every starting scenario, and seeded random changes to them.

Keys and their ranges come from the schema, so a new key is covered as soon as it exists.
"""

import os

import numpy as np
import pytest

import ttikit
from ttikit import InputError, Scenario
from ttikit.core.distributions.delay import Delay
from ttikit.core.parameters.base import fields_of, plain, value_at
from ttikit.core.parameters.fields import bounds_of, choices_of, types_of, unit_of
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.starting_scenarios import starting_scenario

# `make laws` raises it.
COUNT = int(os.environ.get("TTIKIT_LAW_SCENARIOS", 26))
# These are simulated, which is slow and noisy. The laws that they could break have tests of their own.
SIMULATED = ("programme.backward_tracing", "programme.tracing_depth")
KEYS = {
    key: field
    for key, field in fields_of(Scenario).items()
    if key.startswith(("pathogen.", "population.", "programme.", "costs."))
    and key not in SIMULATED
    and (choices_of(field) or {bool, int, float, Delay} & set(types_of(field)))
}
_BATCH = 13

each_start = pytest.mark.parametrize("pathogen", PATHOGENS)
each_batch = pytest.mark.parametrize(
    "seeds", [range(at, min(at + _BATCH, COUNT)) for at in range(0, COUNT, _BATCH)], ids=lambda seeds: str(seeds[0])
)


def is_whole(key):
    return int in types_of(KEYS[key]) and float not in types_of(KEYS[key])


def random_value(scenario, key, random):
    field, now = KEYS[key], value_at(scenario, key)
    if choices_of(field):
        return str(random.choice(choices_of(field)))
    if bool in types_of(field):
        return not now
    if unit_of(field) == "share":
        return float(random.choice([0, 1, round(random.uniform(), 2)], p=[0.05, 0.05, 0.9]))
    factor = float(np.exp(random.uniform(-1, 1)))
    if isinstance(now, Delay) and now.family != "fixed":
        return plain(now.scaled(factor))
    if Delay in types_of(field) and random.random() < 0.3:
        mean = round(factor * float(now or 1) + 0.1, 2)
        return {"family": "gamma", "mean": mean, "sd": mean / 2}
    # An unset capacity is drawn about the day's work, so that it binds as often as not.
    usual = {"per day": scenario.population.daily_infections * 3, "people": 10}.get(unit_of(field), 4)
    value = np.clip(float(now or usual) * factor, bounds_of(field).get("ge", 0), bounds_of(field).get("le", np.inf))
    return round(float(value)) if is_whole(key) else float(f"{value:.3g}")


def random_scenario(seed):
    """With the changes that made it. The first thirteen are the starting scenarios themselves."""
    random = np.random.default_rng(seed)
    scenario = starting_scenario(list(PATHOGENS)[seed % len(PATHOGENS)]).replace({"simulation.draws": 16})
    changes = {} if scenario.population.size else {"population.size": 56_000_000}
    scenario = scenario.replace(changes)
    for key in random.choice(list(KEYS), random.integers(2, 13) * (seed >= len(PATHOGENS)), replace=False).tolist():
        change = {key: random_value(scenario, key, random)}
        try:
            scenario, changes = scenario.replace(change), changes | change
        except InputError:  # The keys do not go together, and the user is told so.
            continue
    return scenario, f"seed {seed}, {scenario.pathogen.preset}: {changes}"


def answer(scenario, **changes):
    """The lead model's, with the inputs taken as exact. `changes` are to the programme."""
    changes = {f"programme.{key}": value for key, value in changes.items()}
    return ttikit.assess(scenario.replace({"uncertainty": None} | changes), models="renewal", seed=1)


def holds_for(seeds, breaches):
    """`breaches` yields what is wrong with one scenario, given a random generator. All are reported together."""
    found = []
    for seed in seeds:
        scenario, label = random_scenario(seed)
        try:
            found += [f"{breach} [{label}]" for breach in breaches(scenario, np.random.default_rng([1, seed]))]
        except Exception as error:
            error.add_note(label)
            raise
    assert not found, "\n".join(found)
