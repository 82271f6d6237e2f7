"""Warnings that a scenario is not the kind of thing that ttikit's models describe."""

from collections.abc import Iterator

from ttikit.core import wording
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.schema import Scenario

OUT_OF_SCOPE = "This scenario is outside ttikit's scope, which is acute infections spread by everyday contact"
_LONGEST_GENERATION_DAYS = 30
# Over three times the 91 of MERS in Korea, the most of any starting scenario.
_MOST_CONTACTS = 300


def scope_warnings(scenario: Scenario, contacts_per_case: float | None = None) -> Iterator[str]:
    """`contacts_per_case` is a model's count, which the survey gives where the scenario has none."""
    pathogen, programme, reasons = scenario.pathogen, scenario.programme, []
    interval = pathogen.timing.generation_interval_mean
    if round(interval, 1) > _LONGEST_GENERATION_DAYS:
        reasons.append(f"its mean generation interval is {wording.count(interval)} days")
    contacts = programme.contacts_per_case or contacts_per_case or 0
    if scenario.provenance.dashboard is not None:
        # A fit counts everyone who could have been named, and the programme follows only those who are.
        contacts *= programme.tracing_coverage
    # In a school or on a ship, everyone can be notified at once.
    if contacts > _MOST_CONTACTS and programme.trace_on != "never" and not scenario.population.closed_setting:
        reasons.append(
            f"each case has {wording.count(round(contacts, 1))} contacts (programme.contacts_per_case), more than "
            "any programme could follow"
        )
    if reasons:
        borrowed = " It takes its other values from COVID-19." * pathogen.borrows_preset
        yield f"{OUT_OF_SCOPE}: {wording.listing(reasons)}.{borrowed} Do not rely on its figures."
    if pathogen.onset_to_transmission is None and (oddity := _oddity(pathogen)):
        yield (
            f"{wording.percent(pathogen.presymptomatic_share)} of transmission before symptoms and a generation "
            f"interval of {wording.count(interval)} days hardly go together with this incubation period. The profile "
            f"that gives both {oddity}, so growth and the weeks ahead are unreliable. Check both figures, or give "
            "pathogen.onset_to_transmission."
        )


def _oddity(pathogen: Pathogen) -> str:
    interval = pathogen.timing.generation_interval_mean
    if (spread := pathogen.profile.distribution.sd) > interval:
        return f"has a standard deviation of {wording.count(spread)} days"
    # An exponential generation interval, which peaks at the moment of infection, has only 5% so soon.
    at_once = 1 - float(pathogen.timing.after_infection(interval / 20))
    return f"has {at_once:.0%} of transmission just after infection" if at_once > 0.1 else ""
