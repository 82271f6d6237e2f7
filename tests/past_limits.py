"""Input at or past the stated limits, for the test of its outcome and the benchmark of its time."""

import json
import os
import subprocess
import sys

_CAPPED = """
import json, resource, sys, time
import ttikit
from ttikit.core.errors import InputError

resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
for call in json.load(sys.stdin):
    start = time.process_time()
    try:
        outcome = eval("ttikit." + call) and "accepted"
    except InputError as error:
        outcome = str(error)
    print(json.dumps([outcome, time.process_time() - start]), flush=True)
"""
_RARE_LONG_WAIT = {"family": "histogram", "bins": [[0.03, 0.06, 1], [3000, 3001, 1e-4]]}
_FEW_SPREAD = {"asymptomatic_share": 0.9, "asymptomatic_infectiousness": 0.001}
_HEAVY_TAIL = {"family": "weibull", "shape": 0.1, "scale": 1e-6, "shift": -20}
_ONE_DAY = {"transmission": [1], "symptom_hazard": [1]}
_SAMPLED = {"serial_interval_mean": [5, 4, 6], "incubation_mean": [5, 4, 6], "samples": 20_000}
PAST_LIMITS = {
    "assess('huge.toml')": "limit",
    "run('delve', {'contacts': 'huge.csv'})": "limit",
    "run('rum', {'contact_time': {'file': 'huge.csv'}})": "limit",
    "run('canna', {'periods': 'huge.csv'})": "limit",
    "sweep('rum', points='huge.csv')": "limit",
    "load('huge.json')": "limit",
    **{f"assess('deep.{end}')": "nest" for end in ("toml", "yaml", "json")},
    "load('deep.json')": "not a result",
    "assess('aliases.yaml')": "alias",
    "run('delve', {'cases': 10**9 + 1})": "cases",
    "run('kretzschmar', {'cases': 10**7 + 1})": "cases",
    "run('kretzschmar', {'samples': 10**5 + 1})": "samples",
    "run('canna', {'samples': 10**6 + 1})": "samples",
    "run('davis', {'outbreaks': 10**7 + 1})": "outbreaks",
    "run('davis', {'max_cases': 10**7 + 1})": "max_cases",
    "run('davis', {'outbreaks': 10**7, 'max_cases': 10**7})": "outbreaks",
    "run('rum', {'contact_time': [1] * 21})": "stages",
    "sweep('rum', {'ascertainment': '0:1:1000000000'})": "1,000,000",
    "sweep('rum', dict.fromkeys(['ascertainment', 'cases_reached', 'contacts_reached'], '0:1:1000'))": "1,000,000",
    "sensitivity('rum', {'ascertainment': (0, 1)}, samples=2**30)": "samples",
    # Each value is allowed, but together they would take gigabytes, or one very long step.
    "run('davis', {'r': 100, 'dispersion': 0.001, 'max_cases': 10**7})": "max_cases: times R",
    f"run('davis', dict({_FEW_SPREAD}, r=100, dispersion=0.001))": "dispersion",
    "run('outbreak', {'simulation.max_cases': 10**7})": "simulation.max_cases",
    "run('outbreak', {'pathogen.r0': 100, 'simulation.max_cases': 10**6})": "max_cases: times R",
    "run('outbreak', {'pathogen': {'asymptomatic_share': 1, 'asymptomatic_infectiousness': 1e-9}})": "over 1,000",
    f"run('rum', dict(contact_time=[{_RARE_LONG_WAIT}] * 3, reached_within=300))": "stretched",
    f"run('rum', dict(curve={_HEAVY_TAIL}, serial_interval=None))": "accepted",
    f"run('kretzschmar', dict({_ONE_DAY}, casual_n=1000, casual_p=0.001, cases=10))": "cases",
    f"run('kretzschmar', dict({_ONE_DAY | _SAMPLED}, latent_hazard=[0.1] * 99 + [1], close_tracing_delay=140))": (
        "accepted"
    ),
}


def run_under_a_memory_cap(folder):
    """The outcome and processor seconds of each call in PAST_LIMITS."""
    for name in ("huge.toml", "huge.csv", "huge.json"):
        with (folder / name).open("wb") as file:
            file.truncate(5 * 10**9)  # Sparse, so it takes no room.
    for end, start, close in (("toml", "name = ", ""), ("yaml", "name: ", ""), ("json", '{"name": ', "}")):
        (folder / f"deep.{end}").write_text(start + "[" * 100_000 + "]" * 100_000 + close)
    levels = [f"a{level + 1}: &a{level + 1} [{', '.join([f'*a{level}'] * 9)}]" for level in range(12)]
    (folder / "aliases.yaml").write_text("\n".join(["a0: &a0 [1]", *levels]))
    done = subprocess.run(
        [sys.executable, "-c", _CAPPED],
        input=json.dumps(list(PAST_LIMITS)),
        capture_output=True,
        text=True,
        cwd=folder,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return dict(zip(PAST_LIMITS, map(json.loads, done.stdout.splitlines()), strict=True))
