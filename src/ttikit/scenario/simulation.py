"""The scenario's `[simulation]` table."""

from ttikit.core import fields
from ttikit.core.errors import InputError
from ttikit.core.parameters import BaseParameters

MAX_SIMULATED_CASES = 10**11
# An outbreak with onsets this near `max_days` has not ended, and counts as large.
ONGOING_DAYS = 20


class Outbreaks(BaseParameters):
    """How many outbreaks to simulate, and when each stops."""

    outbreaks: int = fields.number(5000, "Outbreaks to simulate.", "outbreaks", ge=1, le=10_000_000)
    initial_cases: int = fields.number(5, "Cases that start each one.", "people", ge=1, le=1_000_000)
    max_cases: int = fields.number(2000, "An outbreak this big is large, and stops.", "people", ge=2, le=10_000_000)
    max_days: int = fields.number(300, "One that lasts this long is large too.", "days", gt=ONGOING_DAYS, le=3650)

    def _check(self) -> None:
        if self.initial_cases >= self.max_cases:
            raise InputError(f"must be fewer than max_cases ({self.max_cases:,}).", "initial_cases")
        if self.outbreaks * self.max_cases > MAX_SIMULATED_CASES:
            raise InputError(f"times max_cases is above the limit of {MAX_SIMULATED_CASES:,}.", "outbreaks")


class Simulation(Outbreaks):
    """For the models that simulate outbreaks."""
