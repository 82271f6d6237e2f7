"""Davis's rules in plain Python, step by step, sharing no code with the kernel."""

from math import inf
from types import SimpleNamespace

import numpy as np


def outbreak(p, rng):
    """Returns whether it is large, and the parents and offspring after the index cases."""
    published = p.rules == "published"
    test_delay, trace_delay = float(p.test_delay), float(p.trace_delay)

    def chance(share):
        return rng.random() < share

    def new_case(time, traced, notified, index=False):
        onset = time + rng.lognormal(1.434065, 0.6612)
        symptomatic = not chance(p.asymptomatic_share)
        own = onset + 1 if symptomatic and chance(p.self_isolation) else inf
        if not published:
            traced = traced and chance(p.trace_adherence)
        isolation = min(own, notified if traced else inf)
        may_report = symptomatic if published and not index else own < inf
        known = (traced and (symptomatic or p.test_asymptomatic)) or (may_report and chance(p.self_report))
        result, positive, release = inf, False, inf
        if known:
            result = (isolation if p.test_asymptomatic else max(isolation, onset)) + test_delay
            positive = chance(p.sensitivity)
            if not positive:
                release = isolation + p.precaution_days
                release = release if index and published else max(release, result)
        refuses = published and not index and known and not chance(p.trace_adherence)
        return SimpleNamespace(
            time=time,
            onset=onset,
            isolation=isolation,
            release=release,
            result=result,
            positive=positive,
            refuses=refuses,
        )

    def infectees(infector):
        for _ in range(rng.negative_binomial(p.dispersion, p.dispersion / (p.dispersion + p.r))):
            time = -inf
            while time < (0.5 if published else infector.time):
                time = infector.onset + rng.gamma(17.773185, 1 / 1.388388) - 12.978985
            if published:
                time = max(time, infector.time + 1)
            if infector.isolation <= time < infector.release and not infector.refuses:
                continue
            traced = infector.positive and time >= infector.onset - p.lookback_days and chance(p.coverage)
            yield new_case(time, traced, infector.result + trace_delay)

    generation = [new_case(0, False, inf, index=True) for _ in range(p.initial_cases)]
    size, parents, offspring, late = len(generation), [], [], False
    while generation and size < p.max_cases:
        parents.append(len(generation))
        infected = [case for infector in generation for case in infectees(infector)]
        offspring.append(len(infected))
        generation = [case for case in infected if case.time <= p.max_days]
        size, late = size + len(infected), late or len(generation) < len(infected)
    return size >= p.max_cases or late, sum(parents[1:]), sum(offspring[1:])


def simulate(p, outbreaks):
    """The chance of a large outbreak, and R."""
    rng = np.random.default_rng(1)
    large, parents, offspring = np.array([outbreak(p, rng) for _ in range(outbreaks)]).T
    return large.mean(), offspring.sum() / parents.sum()
