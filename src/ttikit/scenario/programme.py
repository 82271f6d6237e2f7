"""The scenario's `[programme]` table."""

import math
from typing import Any, Literal

from ttikit.core.distributions.curve import Chance
from ttikit.core.errors import InputError
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import BaseParameters
from ttikit.core.parameters.fields import Feature
from ttikit.inputs.parameter_types import Duration, Sensitivity

# What an isolation with no end is taken to cost.
ENDLESS_ISOLATION_DAYS = 14.0
_POLICY_KEYS = {
    "release_day": "test-to-release",
    "daily_testing_days": "daily-testing",
}


class Screening(BaseParameters):
    """Regular tests for people with or without symptoms."""

    coverage: float = fields.share(0, "Share of people who are screened regularly.")
    interval: float = fields.number(7, "Between one screening test and the next.", "days", ge=0.25, le=365)
    sensitivity: Sensitivity = fields.setting(
        "lateral-flow", "Of the screening test: a share, pcr, lateral-flow or a curve.", "share"
    )
    test_to_result: Duration = fields.setting(0, "From a screening test to its result.", "days")


class Prophylaxis(BaseParameters):
    """A vaccine or drug for contacts, whether or not they quarantine."""

    coverage: float = fields.share(0, "Share of contacts notified in time who take it.")
    efficacy: float = fields.share(0.9, "Chance that it then stops illness and transmission, or makes someone immune.")
    window_days: float = fields.days(3, "It is given up to this long after exposure, and only before symptoms.")


def _capacity(description: str) -> Any:
    return fields.number(None, description, "per day", ge=0, le=10**10)


class Programme(BaseParameters):
    """Testing, tracing and isolation."""

    test_uptake: float = fields.share(0.6, "Share of people with symptoms who take a test.")
    isolation_adherence: float = fields.share(0.8, "Share of test takers who isolate.")
    untested_isolation: float = fields.share(0.2, "Share of the other people with symptoms who isolate.")
    onset_to_isolation: Duration = fields.setting(1, "From symptom onset to isolating.", "days")
    onset_to_test: Duration = fields.setting(1, "From symptom onset to taking a test.", "days")
    test_to_result: Duration = fields.setting(1, "From taking a test to its result.", "days")
    test_sensitivity: Sensitivity = fields.setting(
        0.95, "Chance that a case tests positive: a share, pcr, lateral-flow or a curve.", "share"
    )
    trace_on: Literal["positive", "symptoms", "never"] = fields.setting(
        "positive", "What starts tracing: a positive result, asking for a test, or nothing."
    )
    household_coverage: float = fields.share(1.0, "Share of household contacts notified, which takes no time.")
    tracing_coverage: float = fields.share(0.6, "Share of other contacts reached by hand.")
    tracing_delay: Duration = fields.setting(1, "From the start of tracing to reaching a contact by hand.", "days")
    app_uptake: float = fields.share(0.35, "Share of people with the app. Both people need it; it is instant.")
    quarantine_adherence: float = fields.share(0.65, "Share of notified contacts who quarantine.")
    quarantine_days: float = fields.days(14, "From exposure to the end of quarantine, or of monitoring.")

    test_specificity: Feature[float] = fields.share(1, "Chance that an uninfected person tests negative.")
    contact_policy: Feature[Literal["quarantine", "test-to-release", "daily-testing", "monitoring"]] = fields.setting(
        "quarantine", "What a notified contact does."
    )
    release_day: Feature[float] = fields.days(
        5, "Under test-to-release: from exposure to the test that can end quarantine."
    )
    daily_testing_days: Feature[int] = fields.number(
        7, "Under daily-testing: how many daily tests.", "days", ge=1, le=60
    )
    contact_test_sensitivity: Feature[Sensitivity | None] = fields.setting(
        None, "Of contacts' tests under those policies, if not test_sensitivity.", "share"
    )
    contact_test_to_result: Feature[Duration | None] = fields.setting(
        None, "Their delay, if not test_to_result.", "days"
    )
    monitored_onset_to_isolation: Feature[Duration] = fields.setting(
        0.5, "For a contact who is checked for symptoms: from onset to isolating and testing.", "days"
    )
    check_quarantined: Feature[bool] = fields.setting(
        False, "Whether contacts in quarantine are also checked for symptoms, as they are under monitoring."
    )
    contact_test_uptake: Feature[float | None] = fields.share(
        None, "Replaces test_uptake for someone who has been notified by the time symptoms start."
    )
    negative_ends_isolation: Feature[bool] = fields.setting(
        True, "Whether someone with symptoms stops isolating on a negative result."
    )
    interview_share: Feature[float] = fields.share(
        1, "Share of cases whom tracers reach, given unlimited staff. The others' contacts get no call."
    )
    contacts_per_case: Feature[float | None] = fields.number(
        None, "A case's contacts outside the household, in place of the survey's count.", "people", ge=0, le=100_000
    )
    trace_later_contacts: Feature[bool] = fields.setting(True, "Whether contacts met after tracing began are called.")
    lookback_days: Feature[float | None] = fields.days(
        None, "Contacts are traced from this long before onset; none for all."
    )
    backward_tracing: Feature[bool] = fields.setting(
        False, "Also look for a case's infector, and trace their other contacts."
    )
    tracing_depth: Feature[int] = fields.number(
        1, "2 traces contacts of contacts too, with no test.", "steps", ge=1, le=3
    )
    isolation_days: Feature[float | None] = fields.days(None, "Isolation ends this long after onset; none for never.")
    suspect_isolation_days: Feature[float | None] = fields.days(
        None,
        "Someone with another illness isolates this long, or until their negative result if that is later; none to "
        "treat them as a case is. It changes only the workload.",
    )
    daily_dropout: Feature[float] = fields.share(0, "Daily chance of giving up isolation, quarantine or daily testing.")
    household_isolation_effect: Feature[float] = fields.share(1, "Share of transmission at home that isolation stops.")
    test_capacity: Feature[int | None] = _capacity("Tests that can be done each day; none for no limit.")
    tracing_capacity: Feature[int | None] = _capacity("Contacts who can be traced by hand each day; none for no limit.")
    tracers: Feature[float | None] = fields.number(
        None, "Tracers on duty each day, in place of tracing_capacity; none for no limit.", "people", ge=0, le=10**8
    )
    max_wait_days: Feature[float | None] = fields.days(None, "A test or trace that would wait longer is dropped.")
    start_day: Feature[float] = fields.number(
        0, "The day of the outbreak on which the programme starts.", "days", ge=0, le=3650
    )
    screening: Feature[Screening] = fields.setting(Screening, "Regular tests for people with or without symptoms.")
    exempt_immune: Feature[bool] = fields.setting(False, "Whether immune contacts are called, but asked nothing more.")
    prophylaxis: Feature[Prophylaxis] = fields.setting(Prophylaxis, "A vaccine or drug for contacts.")

    def _check(self) -> None:
        if self.tracers is not None and self.tracing_capacity is not None:
            raise InputError("give either this or tracing_capacity, not both.", "tracers")

    def _unused(self) -> dict[str, str]:
        unused = {}
        for key, policy in _POLICY_KEYS.items():
            if self.contact_policy != policy:
                unused[key] = f"contact_policy is not {policy}"
        if not self.checks_contacts:
            unused["monitored_onset_to_isolation"] = "contact_policy is not monitoring"
        if self.tests_contacts:
            unused["check_quarantined"] = f"contacts are not checked for symptoms under {self.contact_policy}"
        else:
            keys = ("contact_test_sensitivity", "contact_test_to_result")
            unused |= dict.fromkeys(keys, f"contact_policy is {self.contact_policy}")
        if self.contact_policy == "daily-testing":
            unused["quarantine_days"] = "daily testing takes the place of quarantine"
        if not self.is_limited:
            unused["max_wait_days"] = "there is no capacity limit"
        if self.screening.coverage == 0:
            unused["screening"] = "screening.coverage is 0"
        if self.prophylaxis.coverage == 0:
            unused["prophylaxis"] = "prophylaxis.coverage is 0"
        elif self.trace_on == "never":
            unused["prophylaxis"] = "trace_on is never, so no contact is notified"
        return unused

    @property
    def tests_contacts(self) -> bool:
        """Whether contacts are tested without waiting for symptoms."""
        return self.contact_policy in ("test-to-release", "daily-testing")

    @property
    def checks_contacts(self) -> bool:
        """Whether contacts are checked for symptoms, and isolate and test as soon as they have any."""
        return self.contact_policy == "monitoring" or (self.contact_policy == "quarantine" and self.check_quarantined)

    @property
    def makes_calls(self) -> bool:
        efforts = (self.tracing_coverage, self.interview_share, self.tracers, self.tracing_capacity)
        return self.trace_on != "never" and 0 not in efforts

    @property
    def gives_prophylaxis(self) -> bool:
        return self.prophylaxis.coverage > 0 and self.trace_on != "never"

    @property
    def is_limited(self) -> bool:
        return (self.test_capacity, self.tracing_capacity, self.tracers) != (None, None, None)

    @property
    def counted_isolation_days(self) -> float:
        return ENDLESS_ISOLATION_DAYS if self.isolation_days is None else self.isolation_days

    @property
    def dropout_hazard(self) -> float:
        return -math.log(max(1 - self.daily_dropout, 1e-300))

    @property
    def sensitivities(self) -> list[Chance]:
        """Those of the tests in use."""
        contact = self.contact_test_sensitivity if self.tests_contacts else None
        screening = self.screening.sensitivity if self.screening.coverage else None
        return [chance for chance in (self.test_sensitivity, contact, screening) if chance is not None]

    @classmethod
    def optional_keys(cls) -> list[str]:
        return [key for key, field in cls.model_fields.items() if fields.is_feature(field)]

    @property
    def features(self) -> list[str]:
        """The optional features that are switched on."""
        unused = self._unused()
        return [key for key in self.optional_keys() if self._changed(key) and key not in unused]

    @property
    def isolating_share(self) -> float:
        """Of people with symptoms, tested or not."""
        return self.test_uptake * self.isolation_adherence + (1 - self.test_uptake) * self.untested_isolation
