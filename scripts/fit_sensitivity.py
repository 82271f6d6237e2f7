"""Fit the built-in test sensitivity curves to the medians of Hellewell et al. 2021.

Usage: python scripts/fit_sensitivity.py PCR.csv LATERAL_FLOW.csv, each with days_since_infection and median.
"""

import sys

import numpy as np
from scipy import optimize

from ttikit.core.distributions.curve import rise_and_fall
from ttikit.reading.reader import read_table

for path in sys.argv[1:]:
    table = read_table(path)
    days, chances = table.numbers("days_since_infection"), table.numbers("median")
    fitted, _ = optimize.curve_fit(rise_and_fall, days, chances, p0=(3, 1.5, 2, 0.2, 0.3))
    worst = np.abs(rise_and_fall(days, *fitted) - chances).max()
    print(f"{table.name}: ({', '.join(f'{value:.4g}' for value in fitted)}), within {worst:.3f}")
