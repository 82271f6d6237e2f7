"""The outbreak model's tables."""

from typing import Any

import numpy as np

from ttikit.core.errors import InputError
from ttikit.core.simulation.ensemble import spread_by_period
from ttikit.core.simulation.intervals import Z
from ttikit.models.outbreak.engine import state
from ttikit.models.outbreak.simulator import Simulated

MAX_LINE_LIST = 5_000_000
FIRST_DATE = np.datetime64("2001-01-01")
TREE_CASES = 60
_TREE_ROOTS = 5
_FEWEST_LARGE = 0.05


def describes_large(simulated: Simulated) -> bool:
    """Most introductions die out, so the median of all would be flat. Planners need those that take off."""
    return bool(simulated.large.mean() >= _FEWEST_LARGE)


def daily_spread(simulated: Simulated) -> dict[str, Any]:
    only_large = describes_large(simulated)
    histograms = simulated.histograms[1] if only_large else simulated.histograms.sum(axis=0)
    table = spread_by_period(
        histograms, int(simulated.large.sum()) if only_large else len(simulated.large), state.DAILY
    )
    return {"day": np.arange(len(histograms))} | {
        name: days / 24 if "wait" in name else days for name, days in table.items()
    }


def cluster(simulated: Simulated, period_days: float, admitted: float | None, seed: int) -> list[dict[str, Any]]:
    """`cut_short` is the share of outbreaks that were stopped before the figure was complete.

    `admitted` is each case's chance of admission, if it is known.
    """
    sample = simulated.sample
    closed = sample[:, state.CLOSED]
    columns: dict[str, np.ndarray] = {
        "cluster_cases": sample[:, state.ILL_IN_PERIOD],
        "cluster_final_size": sample[:, state.ILL],
        "cluster_peak_under_follow_up": sample[:, state.PEAK_FOLLOW_UP],
        "cluster_peak_tracers": sample[:, state.PEAK_TRACERS],
        "cluster_quarantine_days": sample[:, state.QUARANTINE_DAYS],
        "cluster_isolation_days": sample[:, state.ISOLATION_DAYS],
        "cluster_doses": sample[:, state.DOSES],
    }
    if admitted is not None:
        columns["cluster_admissions"] = np.random.default_rng(seed).binomial(sample[:, state.ILL].astype(int), admitted)
    rows = []
    for name, values in columns.items():
        lower, median, upper = np.quantile(values, [0.05, 0.5, 0.95], method="inverted_cdf")
        cut = (closed >= 0) & (closed < (period_days if name == "cluster_cases" else np.inf))
        spread = {"lower": lower, "median": median, "upper": upper, "mean": values.mean(), "cut_short": cut.mean()}
        rows.append({"quantity": name} | {key: float(value) for key, value in spread.items()})
    return rows


def by_incidence(simulated: Simulated) -> dict[str, Any]:
    bands = np.flatnonzero(simulated.by_incidence[:, 0])
    cases, total, squares = simulated.by_incidence[bands].T
    r = total / cases
    margin = Z * np.sqrt(np.maximum(squares / cases - r**2, 0) / cases)
    return {
        "daily_infections_from": 2**bands * (bands > 0),
        "daily_infections_to": 2 ** (bands + 1) - 1,
        "cases": cases,
        "r_effective": r,
        "r_effective_lower": np.maximum(r - margin, 0),
        "r_effective_upper": r + margin,
    }


def _known(days: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(days), days, np.nan)


def line_list(cases: np.ndarray) -> dict[str, Any]:
    """A row for each infected person, which makes the transmission tree. Times that never come are missing."""
    isolation = np.minimum(
        np.where(cases["ill_from"] < cases["ill_until"], cases["ill_from"], np.inf), cases["confirmed_from"]
    )
    return {
        "case": np.arange(1, len(cases) + 1),
        "infector": np.where(cases["infector"] < 0, np.nan, cases["infector"] + 1),
        "household": cases["home"] + 1,
        "infection_day": cases["infection"].copy(),
        "onset_day": np.where(cases["symptomatic"] & np.isinf(cases["cured"]), cases["onset"], np.nan),
        "test_day": _known(cases["swabbed"]),
        "told_day": _known(cases["notified"]),
        "isolation_day": _known(isolation),
        "quarantine_day": _known(np.minimum(cases["quarantine_from"], cases["earlier_from"])),
        "infections": cases["infections"].copy(),
    }


def tree(cases: np.ndarray, initial_cases: int) -> dict[str, Any]:
    """The first cases descended from the few index cases who have the most descendants."""
    roots = np.where(cases["infector"] < 0, np.arange(len(cases)), cases["infector"])
    while (roots >= initial_cases).any():
        roots = roots[roots]
    shown = np.flatnonzero(np.isin(roots, np.argsort(-np.bincount(roots), kind="stable")[:_TREE_ROOTS]))[:TREE_CASES]
    return {name: column[shown] for name, column in line_list(cases[: shown[-1] + 1]).items()}


def _dates(days: np.ndarray) -> np.ndarray:
    whole = np.floor(np.clip(np.nan_to_num(days), 0, 100_000)).astype("timedelta64[D]")
    return np.where(np.isnan(days), np.datetime64("NaT", "D"), FIRST_DATE + whole)


def case_records(cases: np.ndarray) -> dict[str, Any]:
    """Positive tests, as a tracing system would export them."""
    positive = np.flatnonzero(np.isfinite(cases["swabbed"]))
    found = cases[positive]
    ill = found["symptomatic"] & (found["onset"] <= found["swabbed"])
    people = [f"SIM-{number + 1}" for number in positive]
    return {"person": people, "date": _dates(found["swabbed"]), "onset": _dates(np.where(ill, found["onset"], np.nan))}


def contact_records(cases: np.ndarray) -> dict[str, Any]:
    """Contacts notified. Uninfected ones are only counted in the model, so they are dated at the start of tracing."""
    notified = np.flatnonzero(np.isfinite(cases["notified"]))
    infected = cases[notified]
    counts = np.concatenate([cases["notified_at_home"], cases["notified_outside"]])
    if counts.sum(dtype=np.int64) > MAX_LINE_LIST:
        raise InputError(f"that outbreak has more than {MAX_LINE_LIST:,} contacts to list.", "simulation.line_list")
    sources = np.repeat(np.tile(cases, 2)[["traced", "onset"]], counts)
    return {
        "person": [
            *(f"SIM-{number + 1}" for number in notified),
            *(f"SIM-U{number + 1}" for number in range(len(sources))),
        ],
        "date": _dates(np.concatenate([infected["notified"], sources["traced"]])),
        "exposure": _dates(
            np.concatenate(
                [
                    np.minimum(infected["infection"], infected["notified"]),
                    np.minimum(sources["onset"], sources["traced"]),
                ]
            )
        ),
        "household": np.concatenate([infected["close"], np.repeat(np.arange(len(counts)) < len(cases), counts)]),
    }
