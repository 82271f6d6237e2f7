"""The built-in contacts: a fit to the BBC Pandemic survey (Klepac et al. 2018), not its rows.

`scripts/fit_contacts.py` makes the table below.
"""

from functools import cache

import numpy as np
from scipy import special

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.inputs.surveys.source import BUILT_IN_CONTACTS, SurveyFile
from ttikit.inputs.surveys.survey import AgeGroup, Survey

# For home, work or school, and other contacts: each negative binomial's weight, mean and size.
_MIXTURES = {
    "adults": (
        ((0.36053, 1.9617, 57.353), (0.62971, 2.4145, 1.3393), (0.0097584, 14.351, 2.6049)),
        ((0.44149, 2.6973, 0.049787), (0.40864, 5.8887, 2.1267), (0.14988, 15.684, 1.6208)),
        ((0.35112, 1.7156, 0.049787), (0.40531, 3.2123, 2.5694), (0.24357, 7.6573, 1.6554)),
    ),
    "children": (
        ((0.19444, 1.8965, 0.071736), (0.7621, 2.564, 403.43), (0.043464, 7.7737, 403.43)),
        ((0.19995, 2.3043, 403.43), (0.31454, 3.5724, 0.072954), (0.48551, 8.153, 1.2375)),
        ((0.70922, 0.99843, 0.092488), (0.28948, 2.3432, 2.1164), (0.0013016, 66.804, 403.43)),
    ),
}
_ROWS = 20_000


def load_survey(contacts: str | SurveyFile, country: str = "") -> Survey:
    """The built-in fit, or the survey at a path."""
    if contacts != BUILT_IN_CONTACTS:
        from ttikit.inputs.surveys.reader import read_survey

        return read_survey(contacts, country)
    if country:
        raise InputError("the built-in contacts are for the UK alone; give a survey in `contacts`.", "country")
    return _built_in()


@cache
def _built_in() -> Survey:
    groups = []
    for mixtures in _MIXTURES.values():
        # Evenly spaced quantiles keep each setting's distribution; irrational strides pair them independently.
        orders = [np.argsort(np.arange(_ROWS) * np.sqrt(prime) % 1) for prime in (2, 3, 5)]
        counts = np.column_stack([_quantiles(mixture)[order] for mixture, order in zip(mixtures, orders, strict=True)])
        groups.append(AgeGroup(counts, np.full(_ROWS, 1 / _ROWS), _ROWS))
    label = "Contacts are a fitted distribution, from the UK's BBC Pandemic survey (Klepac et al. 2018)."
    return Survey(groups[0], groups[1], label)


def _quantiles(mixture: tuple[tuple[float, float, float], ...]) -> Floats:
    weights, means, sizes = np.array(mixture).T
    cumulative = special.betainc(sizes, np.arange(1, 1001)[:, None], sizes / (sizes + means)) @ weights
    return np.searchsorted(cumulative / weights.sum(), (np.arange(_ROWS) + 0.5) / _ROWS).astype(float)
