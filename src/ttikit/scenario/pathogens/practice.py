"""Each pathogen's usual practice, in a plausible setting, with its uncertainty. Each value stands beside its source."""

from typing import Any

from ttikit.scenario.pathogens.presets import Sourced, assumed, moments

Values = dict[str, Sourced]


def _under(section: str, **values: Any) -> Values:
    """A bare value is an assumption."""
    return {f"{section}.{key}": v if isinstance(v, Sourced) else assumed(v) for key, v in values.items()}


def _margins(r0: Sourced | float, **programme: float) -> Values:
    return _under("uncertainty.pathogen", r0=r0) | _under("uncertainty.programme", **programme)


def _timing_margin(days: float, key: str = "generation_interval_mean") -> Values:
    why = "serial intervals are seen under isolation, which shortens them"
    return _under("uncertainty.pathogen", **{key: assumed(days, why)})


def _place(size: int, infections: float, other_illness: float, **more: Any) -> Values:
    values = {"size": size, "daily_infections": infections, "daily_background_illness": other_illness}
    return _under("population", distancing="none", **values, **more) | _under("programme", app_uptake=0)


def _cases(uptake: float, adherence: float, untested: float, isolate_after: float, test_after: float) -> Values:
    shares = {"test_uptake": uptake, "isolation_adherence": adherence, "untested_isolation": untested}
    return _under("programme", **shares, onset_to_isolation=isolate_after, onset_to_test=test_after)


def _contacts(policy: str, days: float, source: str, coverage: float, adherence: float, **more: Any) -> Values:
    practice = {"contact_policy": Sourced(policy, source), "quarantine_days": Sourced(days, source)}
    practice |= {"check_quarantined": assumed(True)} if policy == "monitoring" else {}
    follow_up = _under("costs", tracer_minutes_per_follow_up_day=10) if policy == "monitoring" else {}
    return follow_up | _under(
        "programme", **practice, tracing_coverage=coverage, quarantine_adherence=adherence, **more
    )


_MEASLES_R0 = assumed(9, "Guerra 2017 finds that it varies far more than the usual 12–18")
# Slow diseases need longer to show whether an outbreak is dying out.
_SLOW = _under("simulation", max_days=1500)
_WIDE = {"test_uptake": 0.15, "tracing_coverage": 0.15, "quarantine_adherence": 0.15, "onset_to_isolation": 1}
_FILOVIRUS = {"tracing_coverage": 0.15, "quarantine_adherence": 0.05, "onset_to_isolation": 1.5, "onset_to_test": 1.5}
_NOT_RELEASED = assumed(False, "a negative releases nobody in their first three days of illness (CDC)")


_PATIENTS_KEPT = _under(
    "programme",
    negative_ends_isolation=assumed(False, "one negative result does not release a patient"),
    suspect_isolation_days=3,
)
AMBITIOUS_COVERAGE = "DELVE's ambition, several times what England reached in 2020"


def _filovirus(contacts: Sourced, r0: Sourced | float) -> Values:
    tracing = {"contacts_per_case": contacts, "lookback_days": 0, "negative_ends_isolation": _NOT_RELEASED}
    tracing["suspect_isolation_days"] = assumed(3, "after which a negative can be trusted (CDC)")
    return (
        _place(1_000_000, 0.4, 2)
        | _cases(1, 1, 0, 5, 5)
        | _contacts("monitoring", 21, "WHO", 0.8, 0.95, **tracing)
        | _SLOW
        | _margins(r0, **_FILOVIRUS)
        | _timing_margin(2)
    )


def _mpox(infections: float, r0: float) -> Values:
    return (
        _place(200_000, infections, 2 * infections)
        | _cases(0.7, 0.8, 0.2, 4, 5)
        | _contacts("monitoring", 21, "WHO", 0.4, 0.8, contacts_per_case=8)
        | _SLOW
        | _margins(r0, **_WIDE)
    )


PRACTICE: dict[str, Values] = {
    "sars-cov-2": _under("pathogen", admission_share=Sourced(0.049, "3.4% of infections at the peak, Ward 2024"))
    | _margins(0.5, test_uptake=0.15, isolation_adherence=0.1, tracing_coverage=0.15, tracing_delay=0.5)
    | _margins(0.5, quarantine_adherence=0.15)
    | _under("programme", tracing_coverage=assumed(0.6, AMBITIOUS_COVERAGE))
    | _under("uncertainty.pathogen", asymptomatic_share=0.1)
    | _timing_margin(0.7, "onset_to_transmission"),
    "sars-cov-2-omicron": _place(1_000_000, 100, 2000, immune_share=0.5)
    | _under("pathogen", r0=assumed(8.4, "with half immune, this gives Du 2022's effective R of 4.2"))
    | _cases(0.6, 0.8, 0.2, 1, 1)
    | _contacts("quarantine", 5, "CDC", 0.3, 0.5, isolation_days=Sourced(5, "CDC"))
    | _under("programme", contacts_per_case=assumed(5, "with the coverage, this gives England's 1.5 reached"))
    | _margins(2, **_WIDE | {"onset_to_isolation": 0.5})
    | _timing_margin(0.5, "onset_to_transmission"),
    "sars": _place(1_000_000, 1, 10)
    | _cases(0.95, 0.95, 0.2, 3, 3)
    | _contacts("quarantine", 10, "Toronto, 2003", 0.8, 0.9, contacts_per_case=Sourced(26, "Ontario, 2003"))
    | _under("programme", negative_ends_isolation=Sourced(False, "CDC"), lookback_days=1, check_quarantined=True)
    | _under("pathogen", detectable_from=0)
    | _margins(0.7, **_WIDE | {"test_uptake": 0.05, "quarantine_adherence": 0.1})
    | _timing_margin(1.5),
    "influenza-2009": _place(1_000_000, 100, 2000)
    | _under("pathogen", asymptomatic_infectiousness=Sourced(0.57, "Tsang 2023"))
    | _cases(0.1, 0.7, 0.3, 1, 2)
    | _under("programme", trace_on="never", isolation_days=Sourced(4, "3–5 days in all, CDC"))
    | _margins(0.2, untested_isolation=0.15, onset_to_isolation=0.5)
    | _timing_margin(0.4)
    | _under("uncertainty.pathogen", asymptomatic_infectiousness=assumed(0.4, "Tsang 2023 gives 0.11–1.54")),
    "ebola": _filovirus(Sourced(10, "Liberia"), Sourced(0.5, "1.5–2.5, Althaus 2014")),
    "mpox-2022": _mpox(5, 0.4)
    | _timing_margin(1)
    | _under(
        "pathogen",
        r0=Sourced(1.8, "a 2023 meta-analysis"),
        incubation=assumed(moments("lognormal", 8.1, 4.9), "the sd; the mean is Ponce 2024's"),
        presymptomatic_share=assumed(0.5, "see Ward 2022"),
        generation_interval_mean=Sourced(8.7, "serial interval, Ponce 2024"),
        admission_share=Sourced(0.06, "a 2023 meta-analysis"),
    ),
    "measles": _place(100_000, 0.2, 0.5, immune_share=0.9)
    | _under(
        "pathogen",
        admission_share=Sourced(0.076, "New York, 2019"),
        incubation=Sourced(moments("lognormal", 14, 2.9), "to the rash (CDC), with Lessler 2009's spread"),
        onset_to_transmission=assumed(
            moments("normal", -2.3, 2), "the shape and sd; the mean gives Vink 2014's serial interval of 11.7 days"
        ),
    )
    | _cases(0.9, 0.9, 0.5, 0.5, 0.5)
    | _contacts("quarantine", 21, "US guidance", 0.8, 0.9, contacts_per_case=Sourced(58, "New York, 2013"))
    | _under("programme", exempt_immune=Sourced(True, "US guidance"), isolation_days=Sourced(4, "US guidance"))
    | _under("programme", lookback_days=4, tracing_delay=0.5)
    | _under("simulation", initial_cases=2)
    | _SLOW
    | _margins(_MEASLES_R0, tracing_coverage=0.15, quarantine_adherence=0.1, test_to_result=0.5)
    | _timing_margin(1, "onset_to_transmission"),
    "pertussis": _place(500_000, 5, 50, immune_share=0.75)
    | _cases(0.3, 0.8, 0.05, 12, 12)
    | _contacts("monitoring", 21, "assumed", 0.4, 0.7, lookback_days=0, contacts_per_case=10)
    | _SLOW
    | _margins(1.5, **_WIDE | {"onset_to_isolation": 4})
    | _timing_margin(4),
    "mers": _place(1_000_000, 0.4, 5)
    | _cases(0.9, 0.95, 0.2, 4, 4)
    | _contacts("monitoring", 14, "usual practice; Korea quarantined", 0.8, 0.9, lookback_days=0)
    | _under("programme", contacts_per_case=Sourced(91, "Korea, 2015"))
    | _under("programme", negative_ends_isolation=Sourced(False, "it takes two negatives, WHO"))
    | _margins(0.25, **_WIDE | {"test_uptake": 0.1, "quarantine_adherence": 0.1})
    | _timing_margin(2),
    "marburg": _filovirus(Sourced(18, "Rwanda"), 0.4)
    | _under("pathogen", r0=assumed(1.76, "the same growth, over 11 days, as Ajelli 2012's 1.59 over 9")),
    "mpox-clade-i": _mpox(1, 0.15) | _timing_margin(3),
    "smallpox": _place(1_000_000, 0.3, 2)
    | _cases(1, 1, 0, 4, 4)
    | _contacts("monitoring", 18, "a US state's plan", 0.8, 0.95, lookback_days=0, contacts_per_case=30)
    | _SLOW
    | _PATIENTS_KEPT
    | _margins(Sourced(1.25, "3.5–6, Gani 2001"), **_FILOVIRUS)
    | _timing_margin(2),
    "pneumonic-plague": _place(1_000_000, 0.8, 5)
    | _cases(0.9, 0.95, 0.2, 2, 2)
    | _contacts("monitoring", 7, "US guidance", 0.8, 0.9, lookback_days=0)
    | _under("programme", contacts_per_case=Sourced(2, "Madagascar, 2011"))
    | _PATIENTS_KEPT
    | _margins(0.4, **_WIDE | {"test_uptake": 0.1, "quarantine_adherence": 0.1})
    | _timing_margin(0.8),
}

# It starts off. These are its usual values.
PROPHYLAXIS = {
    "influenza-2009": "an antiviral: window_days = 2, efficacy 0.68 to 0.9",
    "ebola": "the ring vaccine acts only from day 10 (the DRC ring study), too late for most who are infected",
    "marburg": "there is only a trial vaccine",
    "mpox-2022": "a vaccine: window_days = 4, at most 14; efficacy = 0.2 (-0.24 to 0.65, Pischel 2024)",
    "mpox-clade-i": "a vaccine: window_days = 4, at most 14; efficacy = 0.2 (-0.24 to 0.65, Pischel 2024)",
    "measles": "a vaccine: window_days = 3, efficacy up to 0.9; or globulin: window_days = 6, efficacy up to 1",
    "pertussis": "antibiotics: window_days = 21 (CDC); efficacy not known",
    "smallpox": "a vaccine: window_days = 4 (WHO); efficacy not known",
    "pneumonic-plague": "antibiotics for 7 days; window and efficacy not known",
}
