"""The paper's stated results beside ours, and its Figures 1–4 redrawn."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ttikit.core import progress
from ttikit.core.charts import Chart, Panel, Series, with_interval
from ttikit.core.result import Result
from ttikit.models.davis.parameters import ADHERENCE, Parameters
from ttikit.models.davis.runner import run
from ttikit.models.interface import Comparison, Reproduction

R_VALUES = (1.3, 1.5)
COVERAGES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
# The total delay, as days to a result and days to trace.
DELAYS = {0: (0, 0), 1: (1, 0), 2: (1, 1)}
_DELAY_NAMES = {0: "Instant", 1: "1-day delay", 2: "2-day delay"}


class Point(NamedTuple):
    r: float
    adherence: str
    delay: int
    sensitivity: float
    coverage: float


Grid = dict[Point, Result]


def _run_grid(seed: int, threads: int | None) -> Grid:
    points = {
        *product(R_VALUES, ADHERENCE, (0, 2), [0.95], COVERAGES),
        *product(R_VALUES, ["good"], DELAYS, (0.65, 0.95), COVERAGES),
    }
    grid = {}
    with progress.task("Davis's scenarios", len(points)) as advance:
        for point in map(Point._make, sorted(points)):
            test, trace = DELAYS[point.delay]
            shared = {"r": point.r, "sensitivity": point.sensitivity, "coverage": point.coverage}
            parameters = Parameters.preset(point.adherence, test_delay=test, trace_delay=trace, **shared)
            grid[point] = run(parameters, seed=seed, threads=threads)
            advance(1)
    return grid


def _fall(grid: Grid, point: Point, measure: str = "r_outbreak_mean") -> float:
    """The share by which tracing lowers R."""
    traced, untraced = (grid[at].summary[measure] or 0.0 for at in (point, point._replace(coverage=0.0)))
    return 1 - traced / untraced


def _comparisons(grid: Grid) -> Iterator[Comparison]:
    def falls(adherences: tuple[str, ...], coverage: float) -> list[float]:
        return [100 * _fall(grid, Point(*at, 0.95, coverage)) for at in product(R_VALUES, adherences, (0, 2))]

    # The paper's 5,000 outbreaks leave about 2 points of sampling error in a fall in R.
    good = ("good", "boosted")
    yield Comparison("Results", "Least % fall in R, 80% coverage", 6, min(falls(good, 0.8)), 2)
    yield Comparison("Results", "Most % fall in R, 80% coverage", 13, max(falls(good, 0.8)), 2)
    yield Comparison("Results", "Most % fall in R, 40% coverage", 6, max(falls(good, 0.4)), 2)
    note = "The paper says no observable benefit."
    yield Comparison("Results", "Most % fall in R, poor adherence", 0, max(falls(("poor",), 0.8)), 2, note)
    for delay, published in ((2, 166), (0, 357)):
        result = grid[Point(1.3, "good", delay, 0.95, 0.8)]
        low, high = result.intervals["threshold_cases"]
        note = "The tolerance is our 95% margin, widened by √2 for the paper's own sampling error."
        quantity = f"Threshold cases, {_DELAY_NAMES[delay].lower()}"
        yield Comparison(
            "Results", quantity, published, result.summary["threshold_cases"] or 0, (high - low) / 2**0.5, note
        )


def _risk(grid: Grid, label: str, start: Point, colour: int) -> Series:
    results = [grid[start._replace(coverage=coverage)] for coverage in COVERAGES]
    lower, upper = zip(*(result.intervals["p_large_outbreak"] for result in results), strict=True)
    chances = [result.summary["p_large_outbreak"] for result in results]
    return Series(label, COVERAGES, chances, lower, upper, "solid" if start.sensitivity > 0.9 else "dashed", colour)


def _by_coverage(series: list[Series], y_label: str, title: str) -> Panel:
    return Panel(series, "Tracing coverage", y_label, title, percent=True, percent_x=True)


def _figures(grid: Grid) -> Iterator[Chart]:
    risks, falls = [], []
    for adherence, r in product(ADHERENCE, R_VALUES):
        title, starts = (
            f"{adherence.capitalize()} adherence, R = {r}",
            [Point(r, adherence, d, 0.95, 0.0) for d in (0, 2)],
        )
        risks.append(
            _by_coverage([_risk(grid, _DELAY_NAMES[at.delay], at, at.delay) for at in starts], "Chance", title)
        )
        lines = [
            Series(
                _DELAY_NAMES[at.delay],
                COVERAGES,
                [_fall(grid, at._replace(coverage=c)) for c in COVERAGES],
                colour=at.delay,
            )
            for at in starts
        ]
        falls.append(_by_coverage(lines, "Fall in R", title))
    yield Chart("figure-1", "Figure 1. The chance of a large outbreak", risks, "With 95% intervals.", 2, share_y=True)
    yield Chart(
        "figure-2", "Figure 2. The fall in R from tracing", falls, "By the paper's measure of R.", 2, share_y=True
    )
    tests = [
        _by_coverage(
            [
                _risk(
                    grid,
                    f"{_DELAY_NAMES[delay]}, {sensitivity:.0%} test",
                    Point(r, "good", delay, sensitivity, 0.0),
                    delay,
                )
                for delay, sensitivity in product(DELAYS, (0.95, 0.65))
            ],
            "Chance of a large outbreak",
            f"R = {r}",
        )
        for r in R_VALUES
    ]
    yield Chart("figure-3", "Figure 3. Speed against sensitivity", tests, "Good adherence.", 2, share_y=True)
    thresholds = [
        Panel(
            [
                with_interval(
                    f"Coverage {c:.0%}",
                    grid[Point(1.3, adherence, delay, 0.95, c)].tables["risk"].head(600),
                    "cases",
                    "p_large_outbreak",
                )
                for c in (0.0, 0.4, 0.8)
            ],
            "Cases so far",
            "Chance",
            f"{adherence.capitalize()}, {_DELAY_NAMES[delay].lower()}",
            reference=0.5,
            percent=True,
        )
        for delay, adherence in product((0, 2), ADHERENCE)
    ]
    yield Chart(
        "figure-4", "Figure 4. The chance of a large outbreak, by cases so far", thresholds, "R = 1.3.", 3, share_y=True
    )


def reproduce(seed: int, threads: int | None) -> Reproduction:
    grid = _run_grid(seed, threads)
    note = (
        f"{len(grid)} scenarios of 5,000 outbreaks, under the published rules. The 2-day delay is a day to test and a "
        "day to trace; we take the 1-day delay as the first of these. With 40,000 outbreaks the thresholds are about "
        "183 and 410."
    )
    return Reproduction(list(_comparisons(grid)), list(_figures(grid)), [note])
