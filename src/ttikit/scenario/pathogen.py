"""The scenario's `[pathogen]` table."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, Self

from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import BaseParameters
from ttikit.inputs.parameter_types import Duration, Offset, as_delay
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.pathogens.profiles import fit_profile
from ttikit.scenario.pathogens.timing import Timing, timing_of
from ttikit.scenario.uncertainty import is_none

_DEFAULT = "sars-cov-2"
_BY_PRESET: Any = ...
_SUMMARY_KEYS = ("presymptomatic_share", "generation_interval_mean", "transmission_shape")


@cache
def _preset_values(name: str) -> dict[str, Any]:
    values = {key: item.value for key, item in PATHOGENS[name].items()}
    return {key: as_delay(value) if isinstance(value, dict) else value for key, value in values.items()}


class Pathogen(BaseParameters):
    """The disease."""

    preset: str = fields.setting(_DEFAULT, "The pathogen whose values fill this table.")
    r0: float = fields.reproduction_number(_BY_PRESET, "R with no distancing, testing, tracing or isolation.")
    dispersion: float = fields.dispersion(_BY_PRESET)
    asymptomatic_share: float = fields.share(_BY_PRESET, "Share of cases who never have symptoms.")
    asymptomatic_infectiousness: float = fields.share(
        _BY_PRESET, "Their infectiousness, relative to a case with symptoms."
    )
    incubation: Duration = fields.setting(_BY_PRESET, "From infection to symptom onset.", "days")
    onset_to_transmission: Offset | None = fields.setting(
        None, "From a case's onset to each infection they cause; negative before onset.", "days"
    )
    presymptomatic_share: float | None = fields.share(
        None, "Share of transmission before onset, in place of onset_to_transmission."
    )
    generation_interval_mean: float | None = fields.number(
        None, "Mean time from one infection to the next, in place of onset_to_transmission.", "days", gt=0, le=365
    )
    transmission_shape: float | None = fields.number(
        None, "Shape of the gamma profile fitted to those two; unless given, 2 if that fits.", "shape", ge=0.5, le=1000
    )
    detectable_from: float | None = fields.number(
        None,
        "From onset to when a test with a flat sensitivity can first be positive; negative before onset. "
        "By default, onset or the time by which 5% of transmission has happened, whichever is earlier.",
        "days",
        ge=-365,
        le=365,
    )
    admission_share: float | None = fields.share(None, "Share of cases with symptoms who are admitted to hospital.")

    @classmethod
    def _with_implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        name = str(given.get("preset", _DEFAULT)).strip().lower()
        if name not in PATHOGENS:
            raise InputError(f"unknown pathogen '{name}'. {suggest(name, PATHOGENS)}", "preset")
        preset = dict(_preset_values(name))
        given = {key: value for key, value in given.items() if value is not None}
        summaries = [key for key in _SUMMARY_KEYS if key in given]
        if "onset_to_transmission" in given:
            if summaries:
                raise InputError(f"give either this or {summaries[0]}, not both.", "onset_to_transmission")
            preset = {key: value for key, value in preset.items() if key not in _SUMMARY_KEYS}
        elif summaries and "onset_to_transmission" in preset:
            timing = timing_of(preset["incubation"], preset.pop("onset_to_transmission"))
            preset["presymptomatic_share"] = timing.presymptomatic_share
            preset["generation_interval_mean"] = timing.generation_interval_mean
        return preset | given | {"preset": name}

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A change that describes the timing in the other way takes the place of the way that was given."""
        given = {key for key, value in changes.items() if not is_none(value)}
        if "onset_to_transmission" in given:
            changes = {key: None for key in _SUMMARY_KEYS if key in self.model_fields_set} | dict(changes)
        elif given & set(_SUMMARY_KEYS) and self._given().get("onset_to_transmission") is not None:
            # Whoever clears that way, or changes the preset, asks for the preset's figures.
            kept = "onset_to_transmission" not in changes and changes.get("preset", self.preset) == self.preset
            figures = {key: getattr(self.timing, key) for key in _SUMMARY_KEYS[:2] if kept}
            changes = figures | {"onset_to_transmission": None} | dict(changes)
        return super().replace(changes)

    def _check(self) -> None:
        if self.asymptomatic_share == 1 and self.asymptomatic_infectiousness == 0:
            raise InputError("is 0 and everyone is asymptomatic, so nobody transmits.", "asymptomatic_infectiousness")
        _ = self.timing

    @property
    def borrows_preset(self) -> bool:
        """Whether it has a timing of its own, and COVID-19's other values only for want of any."""
        return self.preset == _DEFAULT and self.incubation != _preset_values(_DEFAULT)["incubation"]

    @cached_property
    def profile(self) -> Delay:
        """Onset to transmission, as given or fitted, before redrawing."""
        if self.onset_to_transmission is not None:
            return self.onset_to_transmission
        share, interval = self.presymptomatic_share or 0.0, self.generation_interval_mean or 0.0
        return fit_profile(self.incubation, share, interval, self.transmission_shape)

    @property
    def timing(self) -> Timing:
        return timing_of(self.incubation, self.profile)

    @property
    def first_detectable(self) -> float:
        """`detectable_from`, or its default. Cases without symptoms have a notional onset."""
        return min(self.timing.onset_quantile(0.05), 0.0) if self.detectable_from is None else self.detectable_from

    @property
    def infectious_after_onset(self) -> float:
        """How long after onset a case is still screened, and still meets contacts who are traced."""
        return max(self.timing.onset_quantile(0.995), 0.0)

    @property
    def admissions_per_infection(self) -> float | None:
        return None if self.admission_share is None else self.admission_share * (1 - self.asymptomatic_share)

    @property
    def relative_infectiousness(self) -> float:
        """The average case's infectiousness, relative to one with symptoms."""
        return 1 - self.asymptomatic_share * (1 - self.asymptomatic_infectiousness)

    @property
    def symptomatic_transmission_share(self) -> float:
        return (1 - self.asymptomatic_share) / self.relative_infectiousness
