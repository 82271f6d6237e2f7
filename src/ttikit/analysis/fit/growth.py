"""Rt from the dates of cases: recent ones over those that could have caused them (Cori et al. 2013)."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ttikit.analysis.fit.dashboard.figures import Known
from ttikit.analysis.fit.findings import Findings, central_95
from ttikit.core.arrays import Floats, floats
from ttikit.core.distributions.families import Distribution
from ttikit.core.simulation.intervals import Z
from ttikit.scenario.pathogen import Pathogen

_WINDOW_GENERATIONS = 3
_SILENT_GENERATIONS = 4
_FEWEST_CASES = 12
_OLDEST_DAYS = 3650
LEAST_RT, _MOST_RT = 0.01, 30
# Standard errors between the last generation's Rt and the earlier ones', beyond which only the last is used.
_CHANGED = 2.5
# Cases stop dead if a generation that should have had this many has under this share of them, and so has all since.
_CLIFF_CASES, _CLIFF_SHARE = 10, 0.05
# A shorter gap at the end is only a weekend, or the day of the extract.
_USUAL_GAP_DAYS = 3


class DatedCases(NamedTuple):
    """`counts[days ago]`, and `what` they are. `caveat` is what could make Rt wrong.

    `reporting` is the time from their date to being listed. Where that is not known, the latest `unsure_days` are left
    out. A list that may be a `sample` gives no count of cases. Where some are imported, `local` are the rest.
    `cases_each` is how many cases each stands for, since some have no date. `warning` goes with any Rt from them,
    and `caution` with every later answer.
    """

    counts: Floats
    what: str
    caveat: str = ""
    reporting: Distribution | None = None
    unsure_days: int = 0
    sample: bool = False
    local: Floats | None = None
    cases_each: float = 1.0
    warning: str = ""
    caution: str = ""


def by_days_ago(days: Floats, end: float, weights: Floats | None = None) -> Floats:
    """`end` is the end of the last day covered."""
    ago = end - days
    kept = (ago > 0) & (ago < _OLDEST_DAYS)
    return floats(np.bincount(np.ceil(ago[kept]).astype(int) - 1, None if weights is None else weights[kept]))


class _Growth(NamedTuple):
    """`gap` is the days at the end that were left out for having next to no cases."""

    rt: Known
    daily_cases: Known
    account: str
    gap: int


def _listed(dated: DatedCases, days: int) -> Floats:
    """[days ago]: the share of that day's cases that are in the list by now."""
    return np.ones(days) if dated.reporting is None else dated.reporting.cdf(np.arange(days) + 0.5)


def _gap_at_end(dated: DatedCases, interval: float) -> int:
    """No epidemic stops overnight. A late `as_of`, or a mistyped date, makes one seem to."""
    counts, listed = dated.counts, _listed(dated, len(dated.counts))
    since, gap = np.cumsum(counts) - counts, 0
    for last in np.flatnonzero(counts).tolist():
        expected = counts[last : last + 7].mean() * listed[max(last - round(interval), 0) : last].sum()
        if expected >= _CLIFF_CASES and since[last] <= _CLIFF_SHARE * expected and not counts[last - 1]:
            gap = last
    return gap


def _latest_run(counts: Floats, interval: float) -> Floats:
    """Cases before a long silence, such as one with a mistyped year, infected nobody after it."""
    days = np.flatnonzero(counts)
    gaps = np.flatnonzero(np.diff(days) > _SILENT_GENERATIONS * interval)
    return counts[: days[gaps[0] if len(gaps) else -1] + 1] if len(days) else counts


def _growth(dated: DatedCases, pathogen: Pathogen, serial: Known, found: Findings) -> _Growth | None:
    """None where the cases are too few, over too few weeks, or in bursts too far apart."""
    interval, timing = serial.value, pathogen.timing
    gap = _gap_at_end(dated, interval)
    counts = _latest_run(dated.counts[gap:], interval)
    local = counts if dated.local is None else dated.local[gap : gap + len(counts)]
    listed, generation = _listed(dated, len(counts)), max(round(interval), 1)
    skipped = max(int((listed < 0.5).sum()), dated.unsure_days)
    # The first cases were infected by people who are not in the list. A short list can spare only one generation.
    first_days = round(min(max(len(counts) - skipped - _WINDOW_GENERATIONS * interval, interval), 2 * interval))
    window = slice(skipped, min(skipped + max(round(_WINDOW_GENERATIONS * interval), 14), len(counts) - first_days))
    if window.stop - window.start < interval / 2 or counts[window].sum() < _FEWEST_CASES:
        return None
    lags = np.arange(math.ceil(2 * timing.latest_generation) + 2)
    later = timing.after_infection(lags)
    complete, first_rate = counts / np.maximum(listed, 0.5), counts[-generation:].mean()

    def infectors(days: slice, length: float = interval, unlisted: float = 0.5) -> float:
        """`unlisted` is the rate of cases before the list, from 0 if it began with them to 1 if it began midway."""
        everyone = np.append(complete, np.full(len(lags), unlisted * first_rate))
        weights = -np.diff(np.interp(np.append(0, lags + 0.5) * timing.generation_interval_mean / length, lags, later))
        return max(float(np.correlate(everyone, weights)[days] @ listed[days]), 1e-9)

    def estimate(days: slice) -> tuple[float, float]:
        """Rt, and the standard error of its logarithm."""
        cases = max(float(local[days].sum()), 0.5)
        return cases / infectors(days), math.sqrt((1 + cases / infectors(days) / pathogen.dispersion) / cases)

    week, changed = slice(skipped, skipped + max(7, generation)), ""
    if window.stop - week.stop >= interval / 2:
        (now, error), (before, earlier_error) = estimate(week), estimate(slice(week.stop, window.stop))
        if abs(math.log(now / before)) > _CHANGED * math.hypot(error, earlier_error):
            window, changed = week, f"; before those days it was {before:.2f}"
    (centre, error), cases = estimate(window), max(float(local[window].sum()), 0.5)
    if not LEAST_RT * (dated.local is None) < centre < _MOST_RT:
        return None
    noise = np.exp(error * found.scores(dated.what, cases, len(counts)))
    by_draw = zip(np.maximum(serial.draws, 0.5), special.ndtr(found.scores("cases before the list")), strict=True)
    draws, basis = noise * [cases / infectors(window, *each) for each in by_draw], f"recent {dated.what}"
    counted = f"{cases:,.0f} {dated.what}"
    if dated.local is not None:
        # Many imports may infect nobody, but no scenario has an R of 0.
        centre, draws = max(centre, LEAST_RT), np.maximum(draws, LEAST_RT)
        counted = (
            f"{local[window].sum():,.0f} local {dated.what}, beside {(counts - local)[window].sum():,.0f} imported,"
        )

    recent = max(float(counts[week].sum()), 1.0)
    daily, margin = dated.cases_each * recent / float(listed[week].sum()), math.exp(Z / math.sqrt(recent))
    return _Growth(
        Known(centre, draws, basis, "derived"),
        Known(daily, found.between(daily / margin, daily, daily * margin), basis, "derived"),
        f"{counted} in {window.stop - window.start} recent days, with a mean serial interval of "
        f"{interval:.3g} days ({serial.basis}){changed}",
        gap,
    )


def from_dates(
    lists: Sequence[DatedCases], pathogen: Pathogen, serial: Known, given: Mapping[str, Known], found: Findings
) -> dict[str, Known]:
    """Rt and cases a day, from the first list that shows them. An Rt that is `given` is only checked.

    `serial` is the mean serial interval under the measures in force.
    """
    for dated in lists:
        if growth := _growth(dated, pathogen, serial, found):
            break
    else:
        purpose = "to check Rt" if "rt" in given else "to show the outbreak's growth"
        found.notes.append(f"There are too few recent {lists[0].what}, or too few weeks of them, {purpose}.")
        return {}
    found.report("rt_from_dates", growth.rt.value, central_95(growth.rt.draws))
    cautions = [f"Rt is from {dated.what}, which may be only a sample."] * dated.sample
    cautions += [dated.caution] if dated.caution else []
    if growth.gap > _USUAL_GAP_DAYS:
        cautions.append(f"The {dated.what} stop dead {growth.gap} days before the end, so Rt is for the time before.")
        found.warnings.append(
            f"The {dated.what} stop dead {growth.gap} days before the end, so the growth of those days is left out. "
            "Look for a mistyped date, or an as_of after the file's last day. If cases truly stopped, give "
            "dashboard.rt."
        )
    if dated.local is not None:
        found.warnings.append(
            "Rt from the dates takes imported cases to spread as much here as local ones. If they were quarantined on "
            "arrival, local cases' R is higher. Cases a day include them, but a scenario has no imports, so its weeks "
            "ahead have too few cases if they keep coming."
        )
    if "rt" in given:
        _check(given["rt"], growth, dated, found)
    else:
        found.caution_on_r = " ".join(cautions)
        remark = f"Rt is from {growth.account}. It is R under the measures then in force. {dated.caveat}".strip()
        (found.warnings if dated.sample else found.notes).append(remark)
        found.warnings += [dated.warning] if dated.warning else []
        found.notes.append(
            "R with no measures assumes that the scenario's programme was in force when those cases spread it. If less "
            "was being done, say so in a base scenario and fit again, or R with no measures is too high."
        )
    return {"rt": growth.rt} | ({} if dated.sample else {"daily_cases": growth.daily_cases})


def _check(given: Known, growth: _Growth, dated: DatedCases, found: Findings) -> None:
    low, high = central_95(growth.rt.draws)
    dates = f"the cases' dates, which give {growth.rt.value:.2f} ({low:.2f} to {high:.2f})"
    lowest, highest = central_95(growth.rt.draws - given.draws)
    if lowest <= 0 <= highest:
        found.notes.append(f"The given Rt of {given.value:.2f} agrees with {dates}, from {growth.account}.")
        return
    clash = f"The given Rt of {given.value:.2f} clashes with {dates}"
    # A file that may be a sample is too weak a witness to follow the scenario about.
    found.caution_on_r = "" if dated.sample else f"{clash}."
    found.warnings += [dated.warning] if dated.warning else []
    found.warnings.append(
        f"{clash}, from {growth.account}. The given one is used; leave it out to use the dates'. {dated.caveat}".strip()
    )
