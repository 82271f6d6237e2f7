"""Data with a known truth, and how often the 95% intervals of `fit` hold it."""

import numpy as np
from scipy import stats

from ttikit.analysis.fit.dashboard.figures import Known
from ttikit.analysis.fit.delays.estimate import fit_delay
from ttikit.analysis.fit.delays.likelihood import Windows
from ttikit.analysis.fit.delays.transmission import fit_transmission
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.growth import DatedCases, by_days_ago, from_dates
from ttikit.analysis.fit.line_lists.tree import Tree
from ttikit.analysis.fit.links import fit_spread
from ttikit.core.errors import InputError
from ttikit.scenario.pathogen import Pathogen

INCUBATION, FROM_ONSET = stats.gamma(9, scale=2 / 3), stats.gamma(2, loc=-2, scale=2)


def delay_windows(random, truth, size, cut, widest=4, exact=False):
    """First events in 30 days. If `cut`, they grow 10% a day, and the file ends with day 29."""
    count = size * (20 if truth.mean() < 30 else 5000)
    starts = np.log1p(random.random(count) * np.expm1(3)) * 10 if cut else random.uniform(0, 30, count)
    widths = 0 if exact else random.integers(1, widest + 1, count)
    starts = starts if exact else np.floor(starts)
    ends = starts + widths * random.random(count) + truth.rvs(count, random_state=random)
    kept = np.flatnonzero(ends < (30 if cut else np.inf))[:size]
    ends = ends if exact else np.floor(ends)
    closes = np.minimum(starts + widths, 30 if cut else np.inf)
    return Windows(starts[kept], closes[kept], ends[kept], ends[kept] + (not exact))


def holds(interval, truth):
    return interval[0] <= truth <= interval[1]


def delay_coverage(runs, truth, cut, family, size=150):
    """Of the mean and the sd, among the fits that are not refused."""
    hits = []
    for seed in range(runs):
        found, windows = Findings(2), delay_windows(np.random.default_rng(seed), truth, size, cut)
        try:
            fit_delay("x", windows, 30.0 if cut else 1e4, family, found)
        except InputError:
            continue
        hits.append([holds(found.intervals["x_mean"], truth.mean()), holds(found.intervals["x_sd"], truth.std())])
    assert len(hits) > 0.8 * runs
    return np.mean(hits, axis=0)


def outbreak(random, r, k, days, seeds):
    """The tree of everyone whose symptoms began in time."""
    infections, sources, people = random.uniform(0, 8, seeds), np.full(seeds, -1), np.empty((3, 0))
    while len(infections):
        onsets = infections + INCUBATION.rvs(len(infections), random_state=random)
        parents = np.arange(len(onsets)).repeat(random.poisson(random.gamma(k, r / k, len(onsets))))
        times = np.maximum(onsets[parents] + FROM_ONSET.rvs(len(parents), random_state=random), infections[parents])
        born, people = parents + people.shape[1], np.hstack([people, [infections, onsets, sources]])
        infections, sources = times[times < days], born[times < days]
    seen = people[1] < days
    places = np.append(np.where(seen, seen.cumsum() - 1, -1), -1)
    onsets = np.floor(people[1, seen])
    return Tree(places[people[2, seen].astype(int)], (onsets, onsets + 1), float(days), "all")


def outbreak_hits(seed, r=1.4, k=0.5, days=60, seeds=25):
    """Whether each interval holds its truth, in an outbreak that is still going."""
    random, found = np.random.default_rng(seed), Findings(32)
    tree = outbreak(random, r, k, days, seeds)
    incubation = fit_delay("incubation", delay_windows(random, INCUBATION, 200, False), 1e4, "gamma", found)
    found.set("pathogen.incubation", incubation.delay, "measured", "", incubation.means)
    serial = fit_delay("serial_interval", tree.serial_intervals(found), tree.cut_off, None, found)
    fit_transmission(serial, incubation.delay, incubation, found)
    fit_spread(tree, serial.delay.distribution, found)
    pathogen = Pathogen(**{key.removeprefix("pathogen."): value for key, value in found.values.items()})
    onsets = DatedCases(by_days_ago(tree.onsets[0], tree.last_day), "onsets")
    growth = from_dates([onsets], pathogen, Known(float(serial.delay), serial.means, "fitted"), {}, found)
    intervals = found.intervals | ({"rt": found.intervals["rt_from_dates"]} if growth else {})
    truths = {"r_links": r, "dispersion": k, "rt": r, "serial_interval_mean": 8}
    truths["presymptomatic_share"] = FROM_ONSET.cdf(0)
    return {name: holds(intervals[name], truth) for name, truth in truths.items() if name in intervals}
