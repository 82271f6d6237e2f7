"""All that an analysis may use of the renewal model."""

from ttikit.models.renewal.correction import NO_CORRECTION, Correction, correction_for, simulated_keys
from ttikit.models.renewal.estimates import BATCH_SIZE, Estimate, estimate, estimate_each
from ttikit.models.renewal.outlook.arms import WHOLE
from ttikit.models.renewal.runner import outlook_of, result_of

__all__ = [
    "BATCH_SIZE",
    "NO_CORRECTION",
    "WHOLE",
    "Correction",
    "Estimate",
    "correction_for",
    "estimate",
    "estimate_each",
    "outlook_of",
    "result_of",
    "simulated_keys",
]
