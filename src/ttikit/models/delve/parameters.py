"""DELVE's parameters. The defaults are Tables 2–5, at level S3 with test-based tracing."""

from typing import Literal

from ttikit.core.errors import InputError
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import ModelParameters
from ttikit.core.parameters.fields import DailyShares
from ttikit.inputs.parameter_types import Duration
from ttikit.scenario import mixing
from ttikit.scenario.pathogens.daily_timing import MAX_STEPS
from ttikit.scenario.schema import Surveyed

MAX_CASES = 1_000_000_000
STRATEGIES = ("no-tracing", "symptom-based", "test-based", "test-contacts")
_OTHER_MET_BEFORE = {"S1": 0.52, "S2": 0.75, "S3": 0.9, "S4": 1.0, "S5": 1.0}


class Parameters(Surveyed, ModelParameters):
    """Days count from the start of infectiousness. A delay that is no whole number mixes whole days."""

    _presets = {  # noqa: RUF012 (a class variable of the base)
        "distancing": {
            name: level | {"other_met_before": _OTHER_MET_BEFORE[name]} for name, level in mixing.LEVELS.items()
        },
        "strategy": {name: {"strategy": name} for name in STRATEGIES},
    }

    method: Literal["exact", "simulate"] = fields.setting("exact", "Take expectations, or simulate cases.")
    cases: int = fields.number(120_000, "Primary cases to simulate.", "people", ge=100, le=MAX_CASES)
    strategy: Literal["no-tracing", "symptom-based", "test-based", "test-contacts"] = fields.setting(
        "test-based", "When non-household contacts are traced, and whether they are tested."
    )

    # Cases (Table 2)
    under_18_share: float = fields.share(mixing.UNDER_18_SHARE, "Share of cases who are children.")
    asymptomatic_share: float = fields.share(0.4, "Share of cases who never have symptoms.")
    reporting_day: DailyShares = fields.setting(
        (0, 0.25, 0.25, 0.2, 0.1, 0.05, 0.05, 0.05, 0.05, 0), "Chance of reporting on day 0, 1, 2…", "shares"
    )

    # Transmission (Table 3)
    asymptomatic_infectiousness: float = fields.share(0.5, "Infectiousness without symptoms, relative to with.")
    household_attack_rate: float = fields.share(mixing.HOUSEHOLD_ATTACK_RATE, "Chance of infecting a housemate.")
    work_attack_rate: float = fields.share(
        mixing.NON_HOUSEHOLD_ATTACK_RATE, "Chance of infecting a work or school contact, averaged over days."
    )
    other_attack_rate: float = fields.share(mixing.NON_HOUSEHOLD_ATTACK_RATE, "The same for other contacts.")
    infectious_days: int = fields.number(
        mixing.INFECTIOUS_DAYS, "Length of the infectious period.", "days", ge=1, le=MAX_STEPS
    )
    profile_shape: float = fields.number(2.8, "Gamma shape of infectiousness by day.", "shape", ge=0.01, le=1e3)
    profile_rate: float = fields.number(0.69, "Gamma rate of infectiousness by day.", "per day", ge=1e-3, le=1e3)
    latent_period: float = fields.days(3, "From a contact's infection to their becoming infectious.")

    # The programme (Table 4)
    compliance: float = fields.share(0.8, "Share who report symptoms, and share of notified contacts who quarantine.")
    app_coverage: float = fields.share(0.35, "Share of people who use the app.")
    test_delay: Duration = fields.setting(2, "From reporting to the test result.", "days")
    manual_trace_delay: Duration = fields.setting(1, "From the start of tracing to a call.", "days")
    app_trace_delay: Duration = fields.setting(0, "From the start of tracing to an app alert.", "days")
    quarantine_days: float = fields.days(14, "Length of isolation and quarantine.")

    # Distancing (Table 5)
    work_from_home: float = mixing.distancing_field("work_from_home", "S3")
    school_from_home: float = mixing.distancing_field("school_from_home", "S3")
    max_other_contacts: int | None = mixing.distancing_field("max_other_contacts", "S3")
    work_met_before: float = fields.share(0.79, "Share of work contacts who can be traced by hand.")
    school_met_before: float = fields.share(0.9, "The same for school contacts.")
    other_met_before: float = fields.share(_OTHER_MET_BEFORE["S3"], "The same for other contacts.")

    # Levers the paper lacks. Each default is the paper's behaviour.
    r_base: float | None = fields.reproduction_number(None, "Scale all infections to this R with no measures.")
    test_uptake: float | None = fields.share(None, "Share who report symptoms, if not compliance.")
    quarantine_adherence: float | None = fields.share(None, "Share of contacts who quarantine, if not compliance.")
    isolation_adherence: float = fields.share(1, "Share of reporting cases who isolate.")
    untested_isolation: float = fields.share(0, "Share of the other people with symptoms who isolate.")
    isolation_day: DailyShares | None = fields.setting(
        None, "Chance of isolating on day 0, 1, 2…, if not on reporting.", "shares"
    )
    test_sensitivity: float = fields.share(
        1, "Chance that a case tests positive. If not, they and their contacts stop isolating."
    )
    household_coverage: float = fields.share(1, "Share of the household who are notified.")
    household_trace_on: Literal["symptoms", "positive"] = fields.setting(
        "symptoms", "Whether the household is notified on reporting, or on a positive result."
    )
    trace_later_contacts: bool = fields.setting(False, "Also trace those whom a positive case meets after reporting.")
    saturation: bool = fields.setting(True, "Housemates, met daily, are infected earlier than others.")
    profile: DailyShares | None = fields.setting(
        None, "Share of infectiousness on each day, in place of infectious_days and the gamma.", "shares"
    )
    generation_interval: DailyShares | None = fields.setting(
        None, "Share of a contact's transmission by day since infection, in place of latent_period.", "shares"
    )

    def _check(self) -> None:
        if self.strategy == "no-tracing" and self.household_trace_on == "positive":
            raise InputError("cannot be 'positive' under no-tracing, which has no tests.", "household_trace_on")
        if self.r_base is not None and self.method == "simulate":
            raise InputError("needs the exact method; to simulate, change the attack rates instead.", "r_base")
        if self.profile and len(self.profile) > MAX_STEPS:
            raise InputError(f"may have up to {MAX_STEPS} days.", "profile")

    def _unused(self) -> dict[str, str]:
        unused = {}
        if self.method == "exact":
            unused["cases"] = "method is exact"
        if self.strategy == "no-tracing":
            keys = ("app_coverage", "manual_trace_delay", "app_trace_delay", "test_sensitivity")
            tracing = ("work_met_before", "school_met_before", "trace_later_contacts")
            unused |= dict.fromkeys(keys + tracing, "strategy is no-tracing")
        if self.profile:
            unused |= dict.fromkeys(("infectious_days", "profile_shape", "profile_rate"), "profile is given")
        if self.generation_interval:
            unused["latent_period"] = "generation_interval is given"
        if None not in (self.test_uptake, self.quarantine_adherence):
            unused["compliance"] = "test_uptake and quarantine_adherence are given"
        return unused
