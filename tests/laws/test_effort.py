"""Laws 1 to 3: no effort, no credit; no jumps; more does no harm."""

import math
from itertools import pairwise

import numpy as np
import pytest
from law_scenarios import KEYS, answer, each_batch, each_start, holds_for, is_whole

from ttikit import InputError
from ttikit.core.distributions.delay import Delay
from ttikit.core.parameters.base import value_at
from ttikit.core.parameters.fields import types_of, unit_of
from ttikit.scenario.staffing import UNLIMITED_TRACING
from ttikit.scenario.starting_scenarios import starting_scenario

NO_CALLS = [
    {"tracers": 0},
    {"tracing_capacity": 0},
    {"interview_share": 0},
    {"tracing_coverage": 0},
]
NO_TESTS = {"test_capacity": 0, "trace_on": "positive", "screening.coverage": 0}


@each_batch
def test_with_no_effort_the_calls_prevent_nothing(seeds):
    def breaches(scenario, random):
        scenario = scenario.replace(UNLIMITED_TRACING)
        ways = [NO_CALLS[at] for at in random.permutation(len(NO_CALLS))[:2]]
        first, second = (answer(scenario, **way).summary for way in ways)
        for way, found in zip(ways, (first, second), strict=True):
            if found["infections_averted_by_calls"] != 0 or found["admissions_averted_by_calls"]:
                yield f"{way}: the calls prevent {found['infections_averted_by_calls']}"
        if first["infections"] != pytest.approx(second["infections"], rel=2e-3):
            yield f"{ways} give {first['infections']} and {second['infections']} infections"

    holds_for(seeds, breaches)


def credit_with_no_tests(scenario, _):
    found = answer(scenario, **NO_TESTS).summary
    for output in ("averted_tracing", "infections_averted_by_tracing", "infections_averted_by_calls"):
        if found[output] != 0:
            yield f"{output} is {found[output]}"


@each_batch
def test_with_no_tests_tracing_on_results_prevents_nothing(seeds):
    holds_for(seeds, credit_with_no_tests)


def test_nor_does_it_where_long_generations_magnify_the_growth_rates_error():
    holds_for([878], credit_with_no_tests)


@each_start
def test_next_to_no_tracers_get_next_to_no_credit(pathogen):
    scenario = starting_scenario(pathogen).replace({"population.size": 56_000_000})
    unlimited = answer(scenario).summary
    few = answer(scenario, tracers=unlimited["tracers_needed"] / 1e4).summary
    assert abs(few["infections_averted_by_calls"]) <= 0.01 * unlimited["infections_averted_by_calls"] + 1e-6


def stepped(scenario, key, part):
    """After this part of a step of 0.01 in a share, or of 1% in anything else."""
    now = value_at(scenario, key)
    if unit_of(KEYS[key]) == "share":
        return scenario.replace({key: now + 0.01 * part * (1 if now <= 0.99 else -1)})
    return scenario.replace({key: now.scaled(1 + 0.01 * part) if isinstance(now, Delay) else now * (1 + 0.01 * part)})


def unexplained(before, after, days):
    """The moves in the share stopped and in the outlook, each as a multiple of what the law allows."""
    growth = abs((after["growth_rate"] or 0) - (before["growth_rate"] or 0))
    outlook = abs(math.log((after["infections"] + 1e-9) / (before["infections"] + 1e-9)))
    return max(abs(after["averted"] - before["averted"]) / 0.03, outlook / (0.05 + 1.2 * growth * days))


def jump(scenario, key, start=0, width=1, zooms=2):
    """The move that is left in the steepest eighth, and in the steepest eighth of that. A slope's dwindles."""
    days = 7 * scenario.simulation.weeks
    parts = [answer(stepped(scenario, key, start + width * at / 8)).summary for at in range(9)]
    moves = [unexplained(*pair, days) for pair in pairwise(parts)]
    if max(moves) <= max(unexplained(parts[0], parts[-1], days) / 2, 0.5):
        return 0
    steepest = start + width * int(np.argmax(moves)) / 8
    return jump(scenario, key, steepest, width / 8, zooms - 1) if zooms > 1 else max(moves)


@each_batch
def test_no_small_step_makes_the_answer_jump(seeds):
    def breaches(scenario, random):
        movable = [
            key
            for key in KEYS
            if type(value_at(scenario, key)) in (int, float, Delay) and not (is_whole(key) or key.startswith("costs."))
        ]
        timing = [key for key in movable if "presymptomatic" in key or "generation" in key]
        here, days = answer(scenario).summary, 7 * scenario.simulation.weeks
        for key in {*random.choice(movable, 4, replace=False).tolist(), *timing}:
            try:
                whole = unexplained(here, answer(stepped(scenario, key, 1)).summary, days)
                left = jump(scenario, key) if whole > 1 else 0
            except InputError:
                continue
            if left:
                yield f"{key} moves it by {whole:.2f} of the limit, and a 64th of the step by {left:.2f}"

    holds_for(seeds, breaches)


# For every other key of the programme, a larger number is more effort, and a shorter delay is more speed.
LESS_IS_MORE = ("daily_dropout", "screening.interval", "start_day", "negative_ends_isolation", "exempt_immune")
NO_EFFORT = ("contacts_per_case", "trace_on", "contact_policy")


def ever_more(scenario, key):
    field = KEYS[key]
    if bool in types_of(field):
        values = [False, True]
    elif unit_of(field) == "share":
        values = [0, 0.3, 0.6, 0.9, 1]
    elif unit_of(field) == "days":
        values = [1, 2, 4, 8, 21] if is_whole(key) or "interval" in key else [0, 0.5, 1, 2, 4, 8, 21]
    else:
        values = [round(share * scenario.population.daily_infections) for share in (0, 1, 3, 10, 100)]
    return values[::-1] if Delay in types_of(field) or key.removeprefix("programme.") in LESS_IS_MORE else values


@each_start
def test_more_effort_or_speed_never_raises_r(pathogen):
    scenario, found = starting_scenario(pathogen).replace({"population.size": None}), []
    for key in KEYS:
        name = key.removeprefix("programme.")
        if key.startswith("programme.") and name not in NO_EFFORT:
            values = ever_more(scenario, key)
            r = np.array([answer(scenario, **{name: value}).summary["r_tti"] for value in values])
            if (r - np.minimum.accumulate(r)).max() > 0.01:
                found.append(f"{name} of {values} gives R of {r.round(3)}")
    assert not found, "\n".join(found)


@each_start
def test_quarantine_with_checks_does_at_least_as_well_as_monitoring(pathogen):
    scenario = starting_scenario(pathogen).replace({"programme.check_quarantined": True})
    for days in (3, 7, 21):
        r = [
            answer(scenario, contact_policy=p, quarantine_days=days).summary["r_tti"]
            for p in ("quarantine", "monitoring")
        ]
        assert r[0] <= r[1] + 0.002


@each_batch
def test_where_monitoring_would_do_better_the_answer_says_so(seeds):
    def breaches(scenario, _):
        scenario = scenario.replace({"population.size": None, "programme.check_quarantined": False})
        quarantine, monitoring = (answer(scenario, contact_policy=policy) for policy in ("quarantine", "monitoring"))
        gain = quarantine.summary["r_tti"] - monitoring.summary["r_tti"]
        said = any("Monitoring would do better" in warning for warning in quarantine.warnings)
        if (gain > 0.01 and not said) or (gain <= 0 and said):
            yield f"monitoring lowers R by {gain:.3f}, and that is {'' if said else 'not '}said"

    holds_for(seeds, breaches)
