"""Any parameters give a finite result in range, or a clear refusal."""

import json
import math
from typing import get_origin

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttikit
from ttikit.analysis.description import leaves
from ttikit.analysis.explore.subject import outputs_of
from ttikit.core.distributions.curve import BUILT_IN_CURVES, Curve
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters.fields import bounds_of, choices_of, types_of
from ttikit.models import registry
from ttikit.scenario.mixing import LEVELS, Distancing
from ttikit.scenario.pathogens.presets import PATHOGENS

SUBJECTS = (*registry.NAMES, "assess")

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
    "assess": ("averted_tracing", "growth_rate", "doubling_days"),
    "renewal": ("growth_rate", "doubling_days"),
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
