"""Kretzschmar's parameters. The defaults are the authors' published values."""

from typing import Any, Literal

from ttikit.core.errors import InputError
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import ModelParameters
from ttikit.core.parameters.fields import Daily, DailyShares
from ttikit.inputs.parameter_types import Duration
from ttikit.scenario.pathogens.daily_timing import MAX_STEPS

_INFECTIVITY = (0.348446, 0.531887, 0.634637, 0.6393, 0.560803, 0.434692, 0.299959, 0.184989, 0.10216, 0.0505619)
_ONSET = (0.0209371, 0.0461089, 0.0813067, 0.122817, 0.165713, 0.202934, 0.224878, 0.220575, 0.183746, 0.123545)
ESTIMATES = ("serial_interval_mean", "serial_interval_sd", "incubation_mean", "incubation_sd")


def _estimate(default: tuple[float, float, float], what: str) -> Any:
    return fields.setting(default, f"{what}, for samples: the estimate, then its 95% limits.", "days each")


class Parameters(ModelParameters):
    """Days τ count from 1, the first infectious day. A delay that is no whole number mixes whole days."""

    _presets = {  # noqa: RUF012 (a class variable of the base)
        "distancing": {"no-distancing": {"close_contact_factor": 1, "casual_contact_factor": 1}},
        "tracing": {
            "conventional": {
                "testing_delay": 4,
                "close_tracing_delay": 3,
                "casual_tracing_delay": 3,
                "close_coverage": 0.8,
                "casual_coverage": 0.5,
            },
            "app": {"testing_delay": 0, "close_tracing_delay": 0, "casual_tracing_delay": 0, "app_uptake": 0.8},
        },
    }

    latent_hazard: Daily = fields.setting((0.5, 0.7, 1), "Daily chance of becoming infectious (P_I).", "shares")
    transmission: Daily = fields.setting(
        tuple(round(0.1211 * day, 12) for day in _INFECTIVITY), "Chance of infecting a close contact (P_T).", "shares"
    )
    symptom_hazard: Daily = fields.setting(_ONSET, "Shape of the daily hazard of onset (P_S).", "shares")
    symptomatic_share: float = fields.share(0.8, "Share who ever have symptoms; it scales that hazard.")
    close_contacts: float = fields.number(4, "Mean of the Poisson close contacts (μ₁).", "per day", ge=0, le=1000)
    casual_n: float = fields.number(1.6, "Negative binomial n of casual contacts.", "size", ge=0, le=1000)
    casual_p: float = fields.number(
        0.15, "Negative binomial p of casual contacts; their mean is n(1 − p)/p.", "share", ge=0.001, le=1
    )
    casual_transmissibility: float = fields.share(
        0.25, "Chance of infecting a casual contact, relative to a close one (q)."
    )
    close_contact_factor: float = fields.share(0.6, "Share of close contacts that remain under distancing (r_h).")
    casual_contact_factor: float = fields.share(0.3, "Share of casual contacts that remain under distancing (r_c).")

    test_coverage: float = fields.share(0.8, "Scales the hazard of diagnosis (f_t); not the share tested.")
    testing_delay: Duration = fields.setting(0, "From onset to diagnosis and isolation (D₁).", "days")
    index_participation: float = fields.share(0.8, "Share of diagnosed cases whose contacts are traced.")
    close_coverage: float = fields.share(0.8, "Share of close contacts traced and isolated (C).")
    casual_coverage: float = fields.share(0.8, "Share of casual contacts traced and isolated.")
    close_tracing_delay: Duration = fields.setting(0, "From diagnosis to isolating a close contact (D₂).", "days")
    casual_tracing_delay: Duration = fields.setting(0, "From diagnosis to isolating a casual contact.", "days")
    window: int = fields.number(7, "How far back contacts are traced (w).", "days", ge=0, le=365)
    clock: Literal["index", "contact"] = fields.setting(
        "index", "Whose infection dates the contact's progress: index gives the published numbers; contact, the text."
    )
    app_uptake: float | None = fields.share(None, "Sets both coverages and index_participation, unless they are given.")
    only_app_users_test: bool = fields.setting(False, "Makes app_uptake set test_coverage too.")

    cases: int = fields.number(
        0, "Cases to simulate, for the spread of how many each infects.", "people", ge=0, le=10_000_000
    )
    samples: int = fields.number(
        0, "Draws of parameter uncertainty; the paper uses 1,000.", "samples", ge=0, le=100_000
    )
    serial_interval_mean: tuple[float, float, float] = _estimate((4.8, 3.8, 6.1), "Mean serial interval")
    serial_interval_sd: tuple[float, float, float] = _estimate(
        (2.3, 1.6, 3.5), "Standard deviation of the serial interval"
    )
    incubation_mean: tuple[float, float, float] = _estimate((6.4, 5.6, 7.7), "Mean incubation period")
    incubation_sd: tuple[float, float, float] = _estimate(
        (2.3, 1.7, 3.7), "Standard deviation of the incubation period"
    )
    course_days: int = fields.number(60, "Days for which new infections are projected.", "days", ge=1, le=3650)
    initial_cases: float = fields.number(1, "People infected on day 0 of that projection.", "people", gt=0, le=1e10)

    # Levers the paper lacks. Each default is the paper's behaviour.
    saturation: bool = fields.setting(True, "Contacts already infected cannot be infected again (S_h, S_c).")
    trace_same_day: bool = fields.setting(False, "Also trace contacts infected on the day of diagnosis.")
    diagnosis_day: Daily | None = fields.setting(
        None, "Chance of diagnosis on each day, in place of symptoms, test_coverage and testing_delay.", "shares"
    )
    tracing_day: DailyShares | None = fields.setting(
        None, "Chance that tracing cannot start before day 1, 2, 3…, however early the diagnosis.", "shares"
    )
    generation_interval: DailyShares | None = fields.setting(
        None, "Share of a contact's transmission on day 0, 1, 2… since infection, in place of latent_hazard.", "shares"
    )

    @classmethod
    def _with_implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        if given.get("app_uptake") is None:
            return given
        keys = ["close_coverage", "casual_coverage", "index_participation"]
        if str(given.get("only_app_users_test")).lower() in ("true", "yes", "on", "y", "t", "1"):
            keys.append("test_coverage")
        return dict.fromkeys(keys, given["app_uptake"]) | given

    def _check(self) -> None:
        days = len(self.transmission)
        if days > MAX_STEPS + 1:
            raise InputError(f"may have up to {MAX_STEPS} days.", "transmission")
        key = "diagnosis_day" if self.diagnosis_day else "symptom_hazard"
        if len(getattr(self, key)) != days:
            raise InputError(f"needs a value for each of the {days} days of transmission.", key)
        if self.diagnosis_day and sum(self.diagnosis_day) > 1 + 1e-9:
            raise InputError("must not sum to more than 1.", "diagnosis_day")
        if not any(self.symptom_hazard) and self.symptomatic_share > 0:
            raise InputError("is all zeros, so nobody could have symptoms.", "symptom_hazard")
        if self.latent_hazard[-1] != 1:
            raise InputError("must end in 1, so that everyone becomes infectious.", "latent_hazard")
        if self.only_app_users_test and self.app_uptake is None:
            raise InputError("needs app_uptake.", "only_app_users_test")
        for name in ESTIMATES:
            estimate, lower, upper = getattr(self, name)
            if not 0 < lower <= estimate <= upper <= fields.MAX_DAYS:
                raise InputError("must be an estimate, a lower limit above 0, and an upper limit, in days.", name)
        for vector, source in (("transmission", ESTIMATES[0]), ("symptom_hazard", ESTIMATES[2])):
            if self.samples and self._changed(vector) and not self._changed(source):
                raise InputError(f"redraws the shape of {vector}, so it needs your {source} and sd too.", "samples")
        if self.samples and (self.diagnosis_day or self.generation_interval):
            raise InputError(
                "cannot be used with diagnosis_day or generation_interval, which fix the timing.", "samples"
            )

    def _unused(self) -> dict[str, str]:
        unused = {} if self.samples else dict.fromkeys(ESTIMATES, "samples is 0")
        if self.app_uptake not in (
            self.close_coverage,
            self.casual_coverage,
            self.index_participation,
            self.test_coverage,
        ):
            unused["app_uptake"] = "everything that it sets is given"
        if self.diagnosis_day:
            keys = ("symptom_hazard", "symptomatic_share", "test_coverage", "testing_delay")
            unused |= dict.fromkeys(keys, "diagnosis_day is given")
        if self.generation_interval:
            unused |= dict.fromkeys(("latent_hazard", "course_days", "initial_cases"), "generation_interval is given")
        return unused
