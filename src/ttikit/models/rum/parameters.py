"""Rùm's parameters. The defaults are the central estimate for England in October 2020 (Table 5, unrounded)."""

from collections.abc import Callable, Collection
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from ttikit.core.distributions.curve import counts_from_onset
from ttikit.core.distributions.delay import Delay, never_negative
from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import BaseParameters, ModelParameters
from ttikit.inputs.parameter_types import Duration, Offset, as_delay
from ttikit.scenario import programme

# Fits to the DHSC's histograms of hours from a case's onset to a contact being reached.
CONTACT_TIMES = {
    "october": Delay(family="gamma", shape=4.485, scale=1.001, shift=1.211),
    "target": Delay(family="gamma", shape=3.386, scale=0.925, shift=1.126),
}
CURVES = ("he", "ashcroft")
_MAX_STAGES = 20


def _baseline(detected: float, if_tested: float, if_contacted: float, listed: float) -> dict[str, float]:
    return {
        "ascertainment": detected / 0.63,
        "isolation_if_tested": if_tested,
        "isolation_if_contacted": if_contacted,
        "infections_listed": listed,
    }


BASELINES = {
    "low": _baseline(0.325, 0.7, 0.56875, 0.5),
    "central": _baseline(0.4, 0.8, 0.65, 0.6),
    "high": _baseline(0.45, 0.825, 0.8, 0.675),
}
LEVERS: dict[str, dict[str, Any]] = {
    "testing": {"ascertainment": 0.8},
    "compliance": {"isolation_if_tested": 0.85, "isolation_if_contacted": 0.8},
    "speed": {"contact_time": "target"},
    "coverage": {"cases_reached": 0.9, "contacts_reached": 0.85},
}
_CENTRAL = BASELINES["central"]


def _as_stages(value: Any) -> Delay | tuple[Delay, ...]:
    if not isinstance(value, list | tuple):
        return never_negative(as_delay(value))
    if not 1 <= len(value) <= _MAX_STAGES:
        raise InputError(f"a list of stages must have from 1 to {_MAX_STAGES} delays.")
    return tuple(never_negative(as_delay(stage)) for stage in value)


def _named_or(names: Collection[str], read: Callable[[Any], Any]) -> PlainValidator:
    def validate(value: Any) -> Any:
        if not isinstance(value, str) or not value.strip()[:1].isalpha():
            return read(value)
        if value.strip().lower() not in names:
            raise InputError(f"'{value}' is neither a delay nor a built-in one. {suggest(value, names)}")
        return value.strip().lower()

    return PlainValidator(validate)


# A delay, or a list of delays that follow one another.
Stages = Annotated[Delay | tuple[Delay, ...], PlainValidator(_as_stages)]
ContactTime = Annotated[str | Delay | tuple[Delay, ...], _named_or(CONTACT_TIMES, _as_stages)]


class Screening(programme.Screening):
    """Section 4.1.2."""

    tracing_delay: Duration = fields.setting(1, "From a positive screening result to reaching a contact.", "days")
    starts_tracing: bool = fields.setting(True, "Whether a positive screening result is traced from.")

    def _check(self) -> None:
        if counts_from_onset(self.sensitivity):
            raise InputError("must count days since infection.", "sensitivity")


class Route(BaseParameters):
    """A further way for the secondary case to isolate (section 4.1.1)."""

    share: float = fields.share(..., "Share of cases who isolate by this route.")  # type: ignore[arg-type]
    since: Literal["onset", "infection", "infector-onset"] = fields.setting("onset", "What the delay counts from.")
    delay: Offset = fields.setting(0, "Until they isolate.", "days")


class Parameters(ModelParameters):
    """A chain runs from a primary case, through a secondary, to a tertiary infection that isolation may prevent."""

    _presets = {  # noqa: RUF012 (a class variable of the base)
        "baseline": {name: values | {"r_observed_under": name} for name, values in BASELINES.items()},
        "curve": {name: {"curve": name} for name in CURVES},
        "levers": {"october": {}, "all": {key: value for lever in LEVERS.values() for key, value in lever.items()}},
        **{f"{name} lever": {name: values} for name, values in LEVERS.items()},
    }

    symptomatic_share: float = fields.share(0.63, "Share of cases with symptoms (p_s).")
    curve: Annotated[str | Delay, _named_or(CURVES, as_delay)] = fields.setting(
        "he", "From onset to onward transmission (h): he, ashcroft or any delay.", "days"
    )
    incubation: Duration = fields.setting(
        Delay(family="gamma", shape=4.23, rate=0.81), "From infection to onset (f).", "days"
    )
    serial_interval: Offset | None = fields.setting(
        Delay(family="gamma", shape=5.18, rate=0.96),
        "From one case's onset to the next's (g). With none it is curve + incubation, and nobody transmits before "
        "being infected.",
        "days",
    )
    ascertainment: float = fields.share(_CENTRAL["ascertainment"], "Share of those with symptoms who test (p_a).")
    isolation_if_tested: float = fields.share(
        _CENTRAL["isolation_if_tested"], "Share of test takers who isolate (p_it)."
    )
    isolation_if_untested: float = fields.share(0.2, "Share of untested people with symptoms who isolate (p_int).")
    isolation_if_contacted: float = fields.share(
        _CENTRAL["isolation_if_contacted"], "Share of reached contacts who isolate (p_ic)."
    )
    onset_to_isolation: Duration = fields.setting(0, "From onset to isolating on symptoms.", "days")
    cases_reached: float = fields.share(0.8, "Share of detected cases whom tracers reach (p_c1).")
    contacts_reached: float = fields.share(0.58, "Share of listed contacts whom tracers reach (p_c2).")
    infections_listed: float = fields.share(
        _CENTRAL["infections_listed"], "Share of the people whom a case infects who are named as contacts (p_c3)."
    )
    contact_time: ContactTime = fields.setting(
        "october", "From the primary's onset to reaching the contact: october, target, a delay or a list.", "days"
    )
    reached_within: float | None = fields.number(
        None, "Rescale contact_time so that reached_share are reached within this time.", "days", gt=0, le=365
    )
    reached_share: float = fields.number(
        0.8, "Share of contacts to be reached within reached_within.", "share", gt=0, lt=1
    )
    unscaled_stages: int = fields.number(
        0, "How many of contact_time's first stages reached_within leaves unchanged.", "stages", ge=0, le=20
    )
    r_observed: float = fields.reproduction_number(1.2, "R measured while a programme ran (equation 18).")
    r_observed_under: Literal["low", "central", "high", "this-programme"] = fields.setting(
        "central", "The programme under which r_observed was measured: an October baseline, or the one described here."
    )
    r_without: float | None = fields.reproduction_number(None, "R with no programme, in place of r_observed.")

    # Levers the paper lacks, and its future work. Each default is the paper's behaviour.
    test_sensitivity: float = fields.share(1, "Chance that a tested case is positive, and so traced from.")
    onset_to_result: Stages = fields.setting(0, "From onset to a false negative, which ends isolation.", "days")
    onset_to_trigger: Stages = fields.setting(
        0, "From onset to the start of tracing; your own contact_time counts from there.", "days"
    )
    instant_coverage: float = fields.share(0, "Share of non-household infectees alerted as soon as tracing starts.")
    household_share: float = fields.share(0, "Share of chains in which the secondary case is a housemate.")
    household_coverage: float = fields.share(1, "Share of housemates who are notified.")
    household_delay: Duration = fields.setting(0, "From the start of tracing to notifying housemates.", "days")
    household_adherence: float | None = fields.share(
        None, "Share of notified housemates who isolate, if not isolation_if_contacted."
    )
    screening: Screening = fields.setting(Screening, "Regular asymptomatic testing.")
    routes: Annotated[tuple[Route, ...], Field(max_length=100)] = fields.setting(
        (), "More routes to isolation: tables of share, delay and since (onset, infection or infector-onset)."
    )

    def _check(self) -> None:
        if self.curve == "he" and self.serial_interval is None:
            raise InputError("is needed for the he curve, which is made from it.", "serial_interval")
        stages = len(self.contact_time) if isinstance(self.contact_time, tuple) else 1
        if self.unscaled_stages >= stages:
            raise InputError(f"must be fewer than the stages of contact_time ({stages}).", "unscaled_stages")

    def _unused(self) -> dict[str, str]:
        unused: dict[str, str] = {}
        if self.reached_within is None:
            unused |= dict.fromkeys(("reached_share", "unscaled_stages"), "reached_within is not given")
        if self.r_without is not None:
            unused |= dict.fromkeys(("r_observed", "r_observed_under"), "r_without is given")
        if isinstance(self.contact_time, str) and not (self.instant_coverage or self.household_share):
            unused["onset_to_trigger"] = "the built-in contact times count from onset"
        if self.test_sensitivity == 1:
            unused["onset_to_result"] = "test_sensitivity is 1"
        if self.household_share == 0:
            keys = ("household_coverage", "household_delay", "household_adherence")
            unused |= dict.fromkeys(keys, "household_share is 0")
        if self.screening.coverage == 0:
            unused["screening"] = "screening.coverage is 0"
            by_infection = any(route.since == "infection" for route in self.routes)
            if self.curve != "he" and self.serial_interval is not None and not by_infection:
                unused["incubation"] = "curve and serial_interval are given without it"
        return unused
