"""Which uncertain inputs matter: a tornado, Sobol indices, and the output's interval."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ttikit.analysis.explore.points import MAX_POINTS, Points, range_from
from ttikit.analysis.explore.subject import Subject
from ttikit.analysis.explore.sweep import collect
from ttikit.analysis.runner import ParameterSource
from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.core.result import Result

_SAMPLES = {False: 512, True: 32}


def sensitivity(
    model: str,
    vary: Mapping[str, Sequence[float] | str],
    parameters: ParameterSource = None,
    *,
    of: str | None = None,
    samples: int | None = None,
    presets: Iterable[str] = (),
    models: Iterable[str] | str | None = None,
    scheduler: Any = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Result:
    """Find which inputs an output depends on most.

    Args:
        model: "assess", or one model's name.
        vary: Each key's range, as (low, high). It is taken as uniform there.
        parameters: Where to start: a scenario or the model's parameters, as an object, a mapping or a file. By default,
            the defaults.
        of: The output; by default, the main one.
        samples: A power of 2: 512 by default, or 32 for a simulation. It takes samples × (keys + 2) runs.
        presets: Names of the model's presets, beneath `parameters`.
        models: Which models assess a scenario, as a list or "a,b". By default all; "renewal" gives the answer alone, at
            once.
        scheduler: A Dask address or client, to share the work.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`, whose table `sensitivity` has each key's Sobol indices, `first_order` and `total`.

    Example:
        >>> vary = {"pathogen.r0": (2, 3), "programme.tracing_delay": (0, 2)}
        >>> table = ttikit.sensitivity("assess", vary, samples=16, seed=1).tables["sensitivity"]
        >>> table.sort_values("total")["key"].iloc[-1]
        'pathogen.r0'
    """
    subject = Subject.of(model, parameters, presets, models, seed, threads)
    if not vary:
        raise InputError("sensitivity needs at least one key to vary, with its range.")
    ranges, output = {key: range_from(key, given) for key, given in vary.items()}, subject.output(of)
    subject = subject.needing_only(output)
    whole = [subject.is_whole(key) for key in ranges]
    ends = [{key: end} for key, pair in ranges.items() for end in pair]
    for change in ends:
        subject.changed(change)
    central = subject.at({})
    samples = _SAMPLES[subject.simulates(central)] if samples is None else samples
    if (
        not isinstance(samples, int)
        or samples < 4
        or samples & (samples - 1)
        or samples * (len(ranges) + 2) > MAX_POINTS
    ):
        raise InputError(f"must be a power of 2, from 4 up to {MAX_POINTS:,} runs in all, not {samples}.", "samples")

    from SALib.sample import sobol

    # A whole number is the floor of a draw from a range one longer.
    bounds = [[low, high + is_whole] for (low, high), is_whole in zip(ranges.values(), whole, strict=True)]
    problem = {"num_vars": len(ranges), "names": list(ranges), "bounds": bounds}
    drawn = sobol.sample(problem, samples, calc_second_order=False, seed=subject.seed)
    drawn = np.where(whole, np.floor(drawn), drawn)
    points = Points([*ends, *(dict(zip(ranges, row, strict=True)) for row in drawn.tolist())], {}, {})
    collected = collect(subject, points, scheduler)
    values = collected.columns.get(output, np.full(len(points), np.nan))
    if np.isnan(values).any():
        first = int(np.argmax(np.isnan(values)))
        cause = collected.errors.get(first, f"{output} has no value.")
        raise InputError(f"Sobol indices need every point, and {points[first]} failed: {cause}")
    at_ends, sampled = values[: len(ends)].reshape(-1, 2), values[len(ends) :]
    lows, highs = zip(*ranges.values(), strict=True)
    table = {
        "key": list(ranges),
        "low": lows,
        "high": highs,
        "output_at_low": at_ends[:, 0],
        "output_at_high": at_ends[:, 1],
    }
    # Saltelli's scheme puts its two independent samples first and last in each block.
    independent = np.isin(np.arange(len(sampled)) % (len(ranges) + 2), (0, len(ranges) + 1))
    spread = sampled[independent]
    return Result(
        "sensitivity",
        subject.inputs() | {"vary": ranges, "of": output, "samples": samples},
        {"central": central.summary.get(output), "mean": spread.mean(), output: np.median(spread)},
        intervals={output: tuple(np.quantile(spread, [0.025, 0.975]))},
        tables={
            "sensitivity": table | sobol_indices(problem, sampled, subject.seed),
            "samples": dict(zip(ranges, drawn[independent].T, strict=True)) | {"output": spread},
        },
        seed=subject.seed,
        notes=["Each key is assumed uniform on its range, and independent of the others.", *collected.first("notes")],
        warnings=collected.first("warnings"),
    )


def sobol_indices(problem: Mapping[str, Any], outputs: Floats, seed: int) -> dict[str, Floats]:
    """First-order and total indices, with 95% bootstrap intervals. NaN if the output never changes."""
    from SALib.analyze import sobol

    found = dict.fromkeys(("S1", "S1_conf", "ST", "ST_conf"), np.full(problem["num_vars"], np.nan))
    if np.ptp(outputs) > 1e-12 * np.abs(outputs).max():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A resample can be constant even though the whole is not.
            # SALib takes a seed of 0 as none.
            found = sobol.analyze(dict(problem), outputs, calc_second_order=False, seed=seed % 2**31 + 1)
    columns: dict[str, Floats] = {}
    for name, code in (("first_order", "S1"), ("total", "ST")):
        index, margin = found[code], found[f"{code}_conf"]
        columns |= {name: index, f"{name}_lower": index - margin, f"{name}_upper": index + margin}
    return columns
