"""Fit the built-in contacts: a negative-binomial mixture for each age group and setting.

Usage: python scripts/fit_contacts.py FOLDER, where FOLDER holds the BBC Pandemic counts (Klepac et al. 2018).
It prints the table for src/ttikit/inputs/surveys/built_in.py, and how near the capped means come.
"""

import sys

import numpy as np
from scipy import optimize, special, stats

from ttikit.inputs.surveys.reader import read_survey

COMPONENTS = 3
CAPS = (1, 4, 10, 20, np.inf)


def unpack(point):
    logits, log_means, log_sizes = point.reshape(3, COMPONENTS)
    return special.softmax(logits), np.exp(log_means), np.exp(log_sizes)


def mass(point, counts):
    weights, means, sizes = unpack(point)
    return stats.nbinom.pmf(counts[:, None], sizes, sizes / (sizes + means)) @ weights


def fit(observed):
    """Maximum likelihood, from several starting points."""
    counts, people = np.unique(observed, return_counts=True)
    generator = np.random.default_rng(1)
    bounds = [(-8, 8)] * COMPONENTS + [(-4, 6)] * COMPONENTS + [(-3, 6)] * COMPONENTS
    centre = np.concatenate([np.zeros(COMPONENTS), np.linspace(-1, 3, COMPONENTS), np.ones(COMPONENTS)])
    fits = [
        optimize.minimize(
            lambda point: -people @ np.log(mass(point, counts) + 1e-300),
            centre + generator.normal(size=centre.size),
            bounds=bounds,
        )
        for _ in range(12)
    ]
    return min(fits, key=lambda found: found.fun).x


def main(folder):
    survey = read_survey(folder)
    support = np.arange(3000)
    for name, group in (("adults", survey.adults), ("children", survey.children)):
        print(f'    "{name}": (')
        for observed in group.counts.T:
            point = fit(observed)
            parts = sorted(zip(*unpack(point), strict=True), key=lambda part: part[1])
            print("        (" + ", ".join(f"({w:.5g}, {m:.5g}, {k:.5g})" for w, m, k in parts) + "),")
            fitted = [np.minimum(support, cap) @ mass(point, support) for cap in CAPS]
            real = [np.minimum(observed, cap).mean() for cap in CAPS]
            print(f"capped means differ by {np.abs(np.divide(fitted, real) - 1).max():.2%}", file=sys.stderr)
        print("    ),")


if __name__ == "__main__":
    main(sys.argv[1])
