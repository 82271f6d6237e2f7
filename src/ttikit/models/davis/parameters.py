"""Davis's parameters. The defaults are Table 1, with good adherence and a 2-day delay."""

from typing import Literal

from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import ModelParameters
from ttikit.inputs.parameter_types import Duration, Offset
from ttikit.scenario.simulation import Outbreaks

ADHERENCE = {
    "poor": {"self_isolation": 0.182, "self_report": 0.119, "trace_adherence": 0.109},
    "good": {"self_isolation": 0.7, "self_report": 0.5, "trace_adherence": 0.65},
    "boosted": {"self_isolation": 0.7, "self_report": 0.5, "trace_adherence": 0.9},
}
_GOOD = ADHERENCE["good"]


class Parameters(Outbreaks, ModelParameters):
    """Any delay may be a distribution, drawn for each case."""

    _presets = {"adherence": ADHERENCE}  # noqa: RUF012 (a class variable of the base)

    rules: Literal["published", "consistent"] = fields.setting(
        "published", "The rules behind the paper's numbers, or those in its text."
    )
    r: float = fields.reproduction_number(1.3, "R with distancing but no programme (R_S).")
    dispersion: float = fields.dispersion(0.23)
    asymptomatic_share: float = fields.share(0.31, "Share of cases who never have symptoms.")
    incubation: Duration = fields.setting(
        Delay(family="lognormal", meanlog=1.434065, sdlog=0.6612), "From infection to onset.", "days"
    )
    onset_to_transmission: Offset = fields.setting(
        Delay(family="gamma", shape=17.773185, rate=1.388388, shift=-12.978985), "From onset to each infection.", "days"
    )
    self_isolation: float = fields.share(_GOOD["self_isolation"], "Share who isolate on symptoms (a₁).")
    self_report: float = fields.share(_GOOD["self_report"], "Share who report their symptoms (a₂).")
    trace_adherence: float = fields.share(_GOOD["trace_adherence"], "Share who isolate when notified (a₃).")
    onset_to_isolation: Duration = fields.setting(1, "From onset to isolating on symptoms.", "days")
    coverage: float = fields.share(0.8, "Share of a positive case's infectees who are traced.")
    sensitivity: float = fields.share(0.95, "Chance that a case tests positive.")
    test_delay: Duration = fields.setting(1, "From the test to its result.", "days")
    trace_delay: Duration = fields.setting(1, "From a positive result to a contact isolating.", "days")
    precaution_days: float = fields.days(7, "Least time in isolation after a negative test.")
    lookback_days: float | None = fields.days(3, "Contacts are traced from this long before onset; none for all.")
    test_asymptomatic: bool = fields.setting(False, "Test traced contacts at once, with or without symptoms.")
    line_list: int | None = fields.number(None, "Which outbreak's cases to list, from 1.", "outbreak", ge=1, le=10**8)

    # Levers the paper lacks. Each default is the paper's behaviour.
    asymptomatic_infectiousness: float = fields.share(
        1, "Infectiousness without symptoms, relative to with; r stays the average."
    )
    onset_to_test: Duration = fields.setting(0, "Least time from onset to a test.", "days")
    instant_coverage: float = fields.share(
        0, "Share of infectees notified with no delay; coverage applies to the rest."
    )
    trace_on: Literal["positive", "symptoms"] = fields.setting(
        "positive", "When a positive case is traced: from the result (positive), or from the test (symptoms)."
    )

    def _check(self) -> None:
        super()._check()
        if self.asymptomatic_share == 1 and self.asymptomatic_infectiousness == 0:
            raise InputError("is 0 and everyone is asymptomatic, so nobody transmits.", "asymptomatic_infectiousness")
        if self._symptomatic_r > 10 * fields.MAX_R:
            raise InputError(
                "is so low that cases with symptoms would each infect over 1,000.", "asymptomatic_infectiousness"
            )
        if self.line_list and self.line_list > self.outbreaks:
            raise InputError(f"there are only {self.outbreaks:,} outbreaks.", "line_list")

    def _unused(self) -> dict[str, str]:
        return {"onset_to_test": "test_asymptomatic is true"} if self.test_asymptomatic else {}

    @property
    def _symptomatic_r(self) -> float:
        return self.r / (1 - self.asymptomatic_share * (1 - self.asymptomatic_infectiousness))
