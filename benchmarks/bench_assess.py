"""Whole commands, in gamma draws. Targets in seconds are at 22 ns a draw."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
from measuring import Figure, forget_cached_work, gamma_draw_time, gamma_draws_each

import ttikit
from ttikit.scenario.starting_scenarios import starting_scenario


def seconds_to_answer_and_end(settings, *arguments, to_end=True):
    """Until R is printed, and until the command ends or is stopped there."""
    command, start = [sys.executable, "-m", "ttikit", "assess", *arguments], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=settings) as process:
        next(line for line in process.stdout if line.startswith(b"R, "))
        answered = time.perf_counter() - start
        if to_end:
            process.communicate()
            assert process.returncode == 0
        else:
            process.kill()
    return answered, time.perf_counter() - start


def command_figures():
    with tempfile.TemporaryDirectory() as bytecode, tempfile.TemporaryDirectory() as no_kernels:
        # An installed package has its bytecode, which a checkout under PYTHONDONTWRITEBYTECODE never gets.
        warm = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": bytecode}
        cold = warm | {"NUMBA_CACHE_DIR": no_kernels}
        seconds_to_answer_and_end(warm)

        def millions_of_draws(repeats, settings, *arguments, to_end=True):
            ratios = [
                np.divide(seconds_to_answer_and_end(settings, *arguments, to_end=to_end), gamma_draw_time())
                for _ in range(repeats)
            ]
            return np.median(ratios, axis=0) / 1e6

        answer, whole = millions_of_draws(9, warm)
        yield Figure("the whole command, with cross-checks and uncertainty", whole, "million draws", 110)
        yield Figure("the same, to the answer", answer, "million draws", 75)
        _, outlook = millions_of_draws(5, warm, "--set", "population.size=56000000")
        yield Figure("the whole command, with an outlook", outlook, "million draws", 90)
        first, _ = millions_of_draws(5, cold, to_end=False)
        yield Figure("with nothing compiled, to the answer", first, "million draws", 136)


def with_draws(scenario):
    # Each draw's timing and grid would otherwise be left from the last run.
    for package in ("core.distributions", "scenario.pathogens", "models.renewal"):
        forget_cached_work(f"ttikit.{package}")
    ttikit.assess(scenario, models="renewal")


def measure():
    yield from command_figures()
    scenario = starting_scenario()
    draws = gamma_draws_each(lambda: with_draws(scenario), 1e6)
    yield Figure("256 draws with uncertain timing, `renewal` alone", draws, "million draws", 22)
    vary = {"programme.tracing_coverage": np.linspace(0.1, 0.9, 10), "programme.test_uptake": np.linspace(0.3, 0.9, 10)}
    point = gamma_draws_each(lambda: ttikit.sweep("assess", vary, models="renewal", threads=1), 100, 15)
    yield Figure("a point of a sweep with `renewal` alone", point, "draws", 60_000)
