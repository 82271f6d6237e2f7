"""The simulated method: run the kernel over many cases, in flat memory."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ttikit.core.arrays import Floats, Ints
from ttikit.core.simulation.sampling import CountTable, binomial_table
from ttikit.core.simulation.streams import guide_to, root_stream
from ttikit.core.simulation.threads import in_chunks
from ttikit.inputs.surveys.survey import Survey
from ttikit.models.delve import kernel
from ttikit.models.delve.parameters import Parameters
from ttikit.models.delve.rules import Days, Rules, Settings

_CHUNK = 50_000
_MOST_INFECTIONS = 1000


class Sample(NamedTuple):
    """Each tally's mean and that mean's variance, and the number of cases by infections caused."""

    means: Floats
    variances: Floats
    histogram: Ints


@lru_cache(maxsize=8)
def _distinct_rows(survey: Survey, under_18_share: float) -> tuple[Floats, Floats, np.ndarray, int]:
    rows, weights = [], []
    for group, share in ((survey.adults, 1 - under_18_share), (survey.children, under_18_share)):
        distinct, which = np.unique(group.counts, axis=0, return_inverse=True)
        rows.append(distinct)
        weights.append(share * np.bincount(which.ravel(), group.weights))
    cumulative = np.cumsum(np.concatenate(weights))
    return np.concatenate(rows), cumulative, guide_to(cumulative), len(rows[0])


def _tables(rules: Rules, cumulative: Days, settings: Settings) -> kernel.Tables:
    return kernel.Tables(
        report_day=CountTable(cumulative.reporting, guide_to(cumulative.reporting)),
        result_delay=CountTable(cumulative.result, guide_to(cumulative.result)),
        household_quarantines=binomial_table(rules.household_coverage * rules.quarantine_adherence),
        quarantines=binomial_table(rules.quarantine_adherence),
        has_app=binomial_table(rules.app_coverage),
        met_before=tuple(map(binomial_table, settings.met_before)),
    )


def _sample(totals: Floats, histogram: Ints, cases: int) -> Sample:
    means = totals[0] / cases
    return Sample(means, (totals[1] / cases - means**2) / (cases - 1), histogram)


def simulate(
    p: Parameters, survey: Survey, rules: Rules, days: Days, settings: Settings, seed: int, threads: int | None
) -> tuple[Sample, Sample]:
    """Infected and uninfected primary cases, in the ratio of their daily numbers but never too few of either."""
    cap = 10**9 if p.max_other_contacts is None else p.max_other_contacts
    people = kernel.People(
        *_distinct_rows(survey, p.under_18_share), float(p.work_from_home), float(p.school_from_home), cap
    )
    drawn = ("household_profile", "reporting", "isolation", "result", "manual", "app")
    cumulative = days._replace(**{name: np.cumsum(getattr(days, name)) for name in drawn})
    root, tables = root_stream(seed), _tables(rules, cumulative, settings)
    share = p.daily_infections / (p.daily_infections + p.daily_background_illness or 1)
    infected_cases = round(p.cases * min(max(share, 0.05), 0.95))

    def blank() -> tuple[Floats, Ints]:
        """For the infected, then the uninfected."""
        return np.zeros((2, 3, kernel.TALLIES)), np.zeros((2, _MOST_INFECTIONS + 1), dtype=np.int64)

    def work(start: int, stop: int) -> tuple[Floats, Ints]:
        """The infected come first, and each kind is numbered from 0."""
        sums, histograms = blank()
        shared = (people, rules, tables, cumulative, settings, np.empty(kernel.BATCH_SHAPE))
        if start < infected_cases:
            kernel.simulate_cases(root, start, min(stop, infected_cases), True, *shared, sums[0], histograms[0])
        if stop > infected_cases:
            first, end = max(start - infected_cases, 0), stop - infected_cases
            kernel.simulate_cases(root, first, end, False, *shared, sums[1], histograms[1])
        return sums, histograms

    totals, histograms = blank()
    for sums, counts in in_chunks(work, p.cases, _CHUNK, threads, "Simulating cases"):
        totals += sums
        histograms += counts
    return _sample(totals[0], histograms[0], infected_cases), _sample(
        totals[1], histograms[1], p.cases - infected_cases
    )
