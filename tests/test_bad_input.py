"""Any input gives a finite result in range, or a clear refusal."""

import faulthandler
import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_origin

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttikit
from ttikit.analysis.describe import leaves
from ttikit.analysis.subject import outputs_of
from ttikit.core.curve import BUILT_IN_CURVES, Curve
from ttikit.core.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.fields import bounds_of, choices_of, types_of
from ttikit.models import registry
from ttikit.scenario.mixing import LEVELS, Distancing
from ttikit.scenario.presets import PATHOGENS

SUBJECTS = (*registry.NAMES, "assess")


@pytest.fixture(autouse=True)
def no_hang():
    # Long enough to compile a kernel. A signal would not stop one that hangs.
    faulthandler.dump_traceback_later(600, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


# Parameters

_OUTBREAKS = {"outbreaks": 8, "max_cases": 40}
_SIMULATION = {f"simulation.{key}": value for key, value in _OUTBREAKS.items()}
SMALL = {
    "delve": {"cases": 200},
    "davis": _OUTBREAKS,
    "canna": {"samples": 20},
    "outbreak": _SIMULATION,
    "assess": _SIMULATION,
}
MOST_WORK = {"cases": 300, "samples": 20, "outbreaks": 12, "max_cases": 200, "initial_cases": 30, "line_list": 8}

ODD_VALUES = [
    *(None, True, math.nan, math.inf, -math.inf, -1, -0.0, 1e308, 5e-324, 2**63, 10**400, 10**5000, 1j, b"\xff"),
    *("", " ", "nan", "1e999", "50%", "0,5", "none", "\ud800", "a\x00b", "x" * 5000, "9" * 5000, "[/b] $^$ <i>"),
    *([], [[]], [None], [math.nan], [10**5000], {}, {1: 2}, {None: 1}, {"\ud800": 1}, {"self": 1}, {1, 2}),
    *({"file": 3}, {"file": "\x00"}, {"file": "\ud800"}, {"file": "."}, {"family": []}, {"mean": 10**5000}),
    *([{1: 2}], [{"share": 10**5000}], np.array([[1.0, 2.0]]), np.float32("nan"), object()),
]
# By position, since a number of 5,000 digits cannot be printed.
junk = st.integers(0, len(ODD_VALUES) - 1).map(lambda at: ODD_VALUES[at])


def numbers(field, most=math.inf):
    bounds = bounds_of(field)
    low, high = bounds.get("ge", bounds.get("gt", 0)), min(bounds.get("le", bounds.get("lt", 1)), most)
    if float not in types_of(field):
        return st.sampled_from([int(low) + ("gt" in bounds), int(high)]) | st.integers(int(low), int(high))
    edges = [low, high, math.nextafter(low, high), math.nextafter(high, low), 1e-300, 1e-9, 1e-3, 0.5, 1, 3]
    return st.sampled_from([edge for edge in edges if low <= edge <= high]) | st.floats(low, high)


def delays():
    part = {key: numbers(field) | st.floats(0.1, 12) for key, field in Delay.model_fields.items() if bounds_of(field)}
    moments = [(family, "mean", "sd") for family in ("gamma", "lognormal", "weibull", "normal", "uniform")]
    others = [("gamma", "shape", "rate"), ("weibull", "shape", "scale"), ("lognormal", "meanlog", "sdlog")]
    forms = [
        {"family": st.just(family)} | {key: part[key] for key in keys}
        for family, *keys in (*moments, *others, ("uniform", "min", "max"), ("fixed", "mean"))
    ]
    bins = st.lists(st.tuples(st.sampled_from([0, 1e-9, 1, 100]), st.floats(0, 1e308)), min_size=1, max_size=3)
    forms.append({"family": st.just("histogram"), "bins": bins.map(_end_to_end)})
    plain = st.one_of(*map(st.fixed_dictionaries, forms))
    cut = st.one_of(*(st.fixed_dictionaries({key: part[key]}) for key in ("shift", "min", "max")))
    return one_kind(st.sampled_from([0, 1e-300, 1e-9, 0.5, 30, 365]), plain, st.builds(dict.__or__, plain, cut))


def _end_to_end(widths_and_weights):
    ends = np.cumsum([0, *(width for width, _ in widths_and_weights)]).tolist()
    return [[ends[at], ends[at + 1], weight] for at, (_, weight) in enumerate(widths_and_weights)]


def one_kind(*kinds):
    """Unlike `one_of`, gives a kind with many forms no more weight than the others."""
    return st.sampled_from(kinds).flatmap(lambda kind: kind)


chances = st.sampled_from([0.0, 1.0, 5e-324, 1e-9, 0.5]) | st.floats(0, 1)
_short = st.lists(chances, min_size=1, max_size=8)
daily = one_kind(
    _short,
    _short.filter(any).map(lambda days: [day / sum(days) for day in days]),
    st.sampled_from([[1.0], [0.0] * 364 + [1.0], [1 / 365] * 365, [1.0] * 365, [0.0] * 365]),
)
curves = st.builds(
    lambda points, since: {"days": sorted(points), "values": list(points.values()), "since": since},
    st.dictionaries(st.floats(-3650, 3650) | st.floats(-5, 20), chances, min_size=2, max_size=4),
    st.sampled_from(["infection", "onset"]),
)
DELAYS = delays()
BY_KEY = {
    "name": st.text(max_size=20),
    "preset": st.sampled_from(list(PATHOGENS)),
    "curve": one_kind(st.just("ashcroft"), DELAYS),
    "routes": st.lists(
        st.fixed_dictionaries(
            {"share": chances, "delay": DELAYS, "since": st.sampled_from(["onset", "infection", "infector-onset"])}
        ),
        max_size=2,
    ),
}


def values_for(key, field):
    name, kinds = key.rpartition(".")[2], types_of(field)
    if name in BY_KEY:
        return BY_KEY[name]
    options = [st.just(choice) for choice in choices_of(field)]
    options += [st.none()] * (type(None) in kinds) + [st.booleans()] * (bool in kinds)
    if bounds_of(field):
        options += [numbers(field, MOST_WORK.get(name, math.inf))] * 3
    if Delay in kinds:
        options += [DELAYS] * 3
    if Curve in kinds:
        options += [chances, curves, st.sampled_from(list(BUILT_IN_CURVES))]
    if Distancing in kinds:
        keys = {key: numbers(field) for key, field in Distancing.model_fields.items()}
        options += [st.sampled_from(list(LEVELS)), st.fixed_dictionaries({}, optional=keys)]
    if any(get_origin(kind) is tuple for kind in kinds) and name != "periods":
        estimates = st.lists(st.floats(0, 365) | chances, min_size=3, max_size=3).map(sorted)
        estimates = estimates.map(lambda ends: [ends[1], ends[0], ends[2]])
        listed = estimates if name.endswith(("_mean", "_sd")) else daily
        options.append(st.lists(DELAYS, min_size=1, max_size=3) if Delay in kinds else listed)
    return one_kind(*options) if options else None


def fields_of(subject):
    defaults = ttikit.Scenario() if subject == "assess" else registry.get(subject).parameters()
    return {key: field for key, field, _ in leaves(defaults)}


def changes_for(subject):
    """A few keys at a time, or nearly every example would be refused."""
    values = {key: kind for key, field in fields_of(subject).items() if (kind := values_for(key, field)) is not None}
    pairs = st.sampled_from(list(values)).flatmap(lambda key: st.tuples(st.just(key), values[key]))
    return st.lists(pairs, min_size=1, max_size=8).map(dict)


def result_of(subject, changes):
    changes = SMALL.get(subject, {}) | changes
    if subject == "assess":
        return ttikit.assess(ttikit.Scenario().replace(changes), seed=1, threads=1)
    return ttikit.run(subject, changes, seed=1, threads=1)


def check_parameters(subject, changes, folder):
    try:
        result = result_of(subject, changes)
    except InputError as error:
        assert 0 < len(str(error)) < 20_000
        return None
    outputs = outputs_of(subject)
    assert any(value is not None for value in result.summary.values())
    for name, value in result.summary.items():
        low, high = result.intervals.get(name, (value, value))
        if value is None or name in SIGNED.get(subject, ()):
            continue
        assert 0 <= low <= high, (name, low, high)
        assert value >= 0, (name, value)
        assert outputs[name].kind != "share" or max(value, high) <= 1, (name, value, high)
    assert repr(result)
    result.save(folder / "result.json")
    json.loads((folder / "result.json").read_text("utf-8"), parse_constant=pytest.fail)
    assert ttikit.load(folder / "result.json").summary == result.summary
    return result


# Differences and rates, which may fall either side of zero.
SIGNED = {
    "kretzschmar": ("growth_rate", "growth_rate_before"),
    "canna": ("cases_prevented_above_counterfactual", "infections_times_reduction_above_counterfactual"),
    "assess": ("averted_tracing",),
}


@pytest.mark.parametrize("subject", SUBJECTS)
def test_extreme_parameters_give_a_result_in_range_or_a_refusal(subject, tmp_path):
    @settings(max_examples=6 if subject in ("assess", "outbreak") else 20)
    @given(changes_for(subject))
    def check(changes):
        check_parameters(subject, changes, tmp_path)

    check()


def test_a_delay_with_a_heavy_tail_can_still_be_improved():
    delay = {"family": "weibull", "shape": 0.1, "scale": 1e-6}
    result = ttikit.assess(ttikit.Scenario().replace({"programme.onset_to_isolation": delay}), models="rum")
    assert "programme.onset_to_isolation" in set(result.tables["improvements"]["key"])


_EARLY = {"family": "uniform", "min": 0, "max": 5.2}


def junk_for(subject):
    keys = list(fields_of(subject))
    tables = sorted({key.rpartition(".")[0] for key in keys} - {""})
    known = st.sampled_from(keys + tables)
    odd = st.sampled_from([1, None, (1, 2), b"r", "", ".", "\ud800", "self", "__class__.x", "model_fields.x"])
    return st.dictionaries(one_kind(known, known, known.map("{}.mean".format), odd), junk, min_size=1, max_size=1)


@pytest.mark.parametrize(
    "changes",
    [{1: 2}, {"test_delay": {1: 2}}, {"test_delay": {"file": "\ud800"}}, {"cases": 10**5000}],
    ids=["key", "inner key", "surrogate", "digits"],
)
def test_what_cannot_be_quoted_is_still_refused(changes):
    with pytest.raises(InputError) as refusal:
        ttikit.run("delve", changes)
    assert str(refusal.value).encode()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("subject", ["davis", "outbreak"])
def test_a_share_has_an_interval_within_one(subject, seed):
    keys = ("isolation_adherence", "untested_isolation")
    changes = {"self_isolation": 1, "asymptomatic_share": 0, "onset_to_transmission": 5, "onset_to_isolation": _EARLY}
    if subject == "outbreak":
        changes = {f"programme.{key}": 1 for key in keys} | {"programme.onset_to_isolation": _EARLY}
        changes |= {"pathogen.asymptomatic_share": 0, "pathogen.onset_to_transmission": 5}
        changes |= {"simulation.households": False}
    assert ttikit.run(subject, SMALL[subject] | changes, seed=seed).intervals["averted"][1] <= 1


@pytest.mark.parametrize("subject", SUBJECTS)
def test_junk_parameters_give_a_result_in_range_or_a_refusal(subject, tmp_path):
    @settings(max_examples=25)
    @given(junk_for(subject))
    def check(changes):
        check_parameters(subject, changes, tmp_path)

    check()


# Files

_RUM = ("run", "rum")
_SWEEP = ("sweep", "rum", "--vary", "ascertainment=0.2,0.4,0.6", "--seed", "1")
_RECORDS = ("periods", "records.toml", "--threads", "1")
_PERIODS = Path(ttikit.__file__).parent / "models" / "canna" / "england.csv"
COMMANDS = {
    **{f"scenario.{end}": ("assess", f"scenario.{end}", "--models", "rum") for end in ("toml", "yaml", "json")},
    "survey.csv": ("run", "delve", "--set", "contacts=survey.csv"),
    "delay.csv": (*_RUM, "--set", 'contact_time={file="delay.csv"}'),
    "curve.csv": (*_RUM, "--set", "screening.coverage=1", "--set", 'screening.sensitivity={file="curve.csv"}'),
    "periods.csv": ("run", "canna", "--set", "periods=periods.csv", "--set", "samples=10"),
    "points.csv": ("sweep", "rum", "--points", "points.csv"),
    "records.toml": _RECORDS,
    "cases.csv": _RECORDS,
    "weekly.csv": _RECORDS,
    "sweep.checkpoint": (*_SWEEP, "--checkpoint", "sweep.checkpoint"),
}
TOKENS = [
    *(b"", b"0", b"-1", b"99", b"1e308", b"1e-320", b"nan", b"NaN", b"inf", b"9" * 400, b"9" * 5000, b"null", b"true"),
    *(b"[]", b"{}", b'""', b'"x"', b'"\\ud800"', b"\x00", b"\xff", b"\n", b'"', b",", b"9999-12-31", b"0001-01-01"),
]


def write_samples(folder):
    """A valid file of each kind."""
    from ttikit.inputs.records.example import write_example

    write_example(folder)
    for name in ("cases.csv", "contacts.csv"):
        (folder / name).write_bytes(b"".join((folder / name).read_bytes().splitlines(keepends=True)[:60]))
    scenario = ttikit.Scenario().replace({"programme.tracing_delay": {"family": "gamma", "mean": 2, "sd": 1}})
    for end in ("toml", "yaml", "json"):
        path = folder / f"scenario.{end}"
        scenario.save(path)
        lines = (line.partition("#")[0].rstrip() for line in path.read_text("utf-8").splitlines())
        path.write_text("\n".join(filter(None, lines)), "utf-8")
    (folder / "survey.csv").write_text("age,home,work,other\n30,1,2,3\n9,4,5,6\n50,0,12,1\n")
    (folder / "delay.csv").write_text("from_days,to_days,count\n0,1,5\n1,2,8\n2,6,3\n")
    (folder / "curve.csv").write_text("days_since_infection,sensitivity\n0,0\n4,0.8\n15,0.1\n")
    (folder / "points.csv").write_text("ascertainment,contact_time\n0.3,1\n0.6,2.5\n")
    (folder / "periods.csv").write_bytes(b"".join(_PERIODS.read_bytes().splitlines(keepends=True)[:4]))
    ttikit.sweep("rum", {"ascertainment": "0.2,0.4,0.6"}, seed=1, checkpoint=folder / "sweep.checkpoint")
    ttikit.run("kretzschmar", {"course_days": 2, "samples": 2}, seed=1).save(folder / "result.json")
    return folder


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return write_samples(tmp_path_factory.mktemp("samples"))


@st.composite
def damaged(draw, content):
    """Arbitrary bytes, or `content` with a few values, lines or bytes changed."""
    choose = draw(st.randoms(use_true_random=True))
    if choose.random() < 0.1:
        return draw(st.sampled_from([b"", b"PK\x03\x04", b"PAR1", b"\x1f\x8b", b"\xff\xfe"])) + draw(st.binary())
    for _ in range(choose.choice([1, 1, 2, 3])):
        pattern = choose.choice([rb"-?\d[\d.e-]*"] * 4 + [rb'"[^"\n]*"|\w+', rb"[\[{][^][{}]*[]}]", rb".+\n?", rb"."])
        if places := list(re.finditer(pattern, content)):
            found = choose.choice(places)
            new = choose.choice([*TOKENS, found[0] * 2, choose.randbytes(2)])
            content = content[: found.start()] + new + content[found.end() :]
    return content[: choose.randrange(len(content) + 1)] if choose.random() < 0.1 else content


def check_file(cli, name, content):
    Path(name).write_bytes(content)
    before = set(Path().iterdir())
    done = cli(*COMMANDS[name], "--output", "out.json")
    assert done.code in (0, 2)
    assert set(Path().iterdir()) - before == ({Path("out.json")} if done.code == 0 else set())
    if done.code == 0:
        assert ttikit.load("out.json").model
        Path("out.json").unlink()
    else:
        assert not done.out
        assert sum(line.startswith("Error: ") for line in done.err.splitlines()) == 1
    return done


@pytest.mark.parametrize("name", COMMANDS)
def test_a_damaged_file_is_read_or_refused(name, samples, cli, tmp_path):
    shutil.copytree(samples, tmp_path, dirs_exist_ok=True)
    content = (samples / name).read_bytes()
    done = check_file(cli, name, content)
    assert done.code == 0, done.err

    @settings(max_examples=4 if COMMANDS[name] is _RECORDS else 10)
    @given(damaged(content))
    def check(content):
        check_file(cli, name, content)

    check()


def check_saved_result(content, folder):
    (folder / "damaged.json").write_bytes(content)
    try:
        result = ttikit.load(folder / "damaged.json")
        assert repr(result)
        result.save(folder / "again.json")
    except InputError:
        pass


def test_a_damaged_result_is_read_or_refused(samples, tmp_path):
    @given(damaged((samples / "result.json").read_bytes()))
    def check(content):
        check_saved_result(content, tmp_path)

    check()


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"tables": {', b'"tables": {}, "x": {'), (b'"r_before"', b'"x"'), (b'"window": 7', b'"window": NaN')],
)
def test_a_result_with_a_part_missing_is_refused(old, new, samples, tmp_path):
    (tmp_path / "damaged.json").write_bytes((samples / "result.json").read_bytes().replace(old, new))
    with pytest.raises(InputError, match="not a result saved by ttikit"):
        ttikit.load(tmp_path / "damaged.json").save(tmp_path / "report.html")


@pytest.mark.parametrize(
    "record",
    [{"index": 3}, {"index": -1}, {"summary": {"averted": ""}}, {"intervals": {"averted": [1]}}, {"notes": [1]}],
)
def test_a_damaged_point_in_a_checkpoint_is_named(record, samples, cli):
    line = json.dumps({"index": 0, "summary": {"averted": 0.5}} | record).encode()
    done = check_file(cli, "sweep.checkpoint", (samples / "sweep.checkpoint").read_bytes() + line + b"\n")
    assert "damaged at line 5" in done.err


# Limits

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


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on address space is only enforced on Linux")
def test_input_past_a_limit_is_refused_quickly_in_little_memory(tmp_path):
    for name in ("huge.toml", "huge.csv", "huge.json"):
        with (tmp_path / name).open("wb") as file:
            file.truncate(5 * 10**9)  # Sparse, so it takes no room.
    for end, start, close in (("toml", "name = ", ""), ("yaml", "name: ", ""), ("json", '{"name": ', "}")):
        (tmp_path / f"deep.{end}").write_text(start + "[" * 100_000 + "]" * 100_000 + close)
    levels = [f"a{level + 1}: &a{level + 1} [{', '.join([f'*a{level}'] * 9)}]" for level in range(12)]
    (tmp_path / "aliases.yaml").write_text("\n".join(["a0: &a0 [1]", *levels]))
    done = subprocess.run(
        [sys.executable, "-c", _CAPPED],
        input=json.dumps(list(PAST_LIMITS)),
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    for (call, expected), line in zip(PAST_LIMITS.items(), done.stdout.splitlines(), strict=True):
        outcome, seconds = json.loads(line)
        assert expected in outcome, call
        assert seconds < 10, call
