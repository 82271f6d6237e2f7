"""Notes and warnings: what would surprise a reader, its reason, and the key that changes it."""

from collections.abc import Iterator

import numpy as np

from ttikit.core import wording
from ttikit.core.distributions.curve import curve_notes
from ttikit.models.renewal.correction import simulated_keys
from ttikit.models.renewal.estimates import Estimate, estimate
from ttikit.models.renewal.steady_state.leaks import RELEASED
from ttikit.models.renewal.workload.queues import HEADLINE_DAYS, tracers_needed
from ttikit.scenario.contacts import release_test_in_time
from ttikit.scenario.labels import label_of
from ttikit.scenario.pathogens.practice import PRACTICE
from ttikit.scenario.staffing import staffing_of

_NOTICEABLE_R = 0.005
_SPARE_BELOW = 0.95
_SMALL_PLACE = 5000


def notes_on(found: Estimate) -> Iterator[str]:
    scenario = found.scenario
    programme = scenario.programme
    if programme.negative_ends_isolation and (released := found.leaks[RELEASED]) > _NOTICEABLE_R:
        yield (
            f"Cases who wrongly test negative stop isolating, which adds {released:.2f} to R, and more with faster "
            "results. "
            "To keep them in isolation, set programme.negative_ends_isolation = false."
        )
    if not programme.trace_later_contacts and programme.trace_on != "never":
        yield (
            "Nobody met after tracing begins is called, so a slower test finds more contacts and can lower R. "
            "programme.trace_later_contacts changes that."
        )
    if programme.untested_isolation > programme.isolation_adherence:
        yield (
            "People who test isolate less than those who do not, so more testing can raise R. "
            "Compare programme.isolation_adherence with programme.untested_isolation."
        )
    if keys := simulated_keys(scenario):
        yield (
            f"The effect of {wording.listing(keys)} is simulated: R is multiplied by {found.correction.r:.3f} "
            f"(± {found.correction.margin:.3f}), and the workload likewise, as in the outbreak model."
        )
    if programme.screening.coverage and scenario.population.size and programme.test_capacity is not None:
        yield "Screening's tests are counted, but take none of programme.test_capacity."
    if scenario.population.susceptibles < _SMALL_PLACE and programme.trace_on != "never":
        yield (
            "R leaves out the protection of contacts who were not infected, which in so small a place can be most of "
            "what quarantine or prophylaxis does. Go by the cluster's figures, which include it."
        )
    if programme.start_day:
        yield f"R and the workload describe the programme once it has started, on day {programme.start_day:g}."
    if programme.tracers is not None:
        yield from staffing_of(scenario).notes
        yield from _spare_staff(found)


def _spare_staff(found: Estimate) -> Iterator[str]:
    scenario, load = found.scenario, found.loads[1]
    programme = scenario.programme
    if load >= _SPARE_BELOW:
        return
    gains, staffing = [], staffing_of(scenario)
    reached = float(np.mean(dict(scenario.provenance.dashboard or ()).get("contacts_reached_share", 1)))
    # Interviews bring calls with them; more calls need no more interviews.
    interviewing = staffing.tracers_for(found.daily.interviews, 0, 0) / (programme.tracers or 1)
    for key, fixed in (("interview_share", 0.0), ("tracing_coverage", interviewing)):
        now = getattr(programme, key)
        most = reached if key == "tracing_coverage" else 1
        if 0 < now < most and load > fixed:
            more = min(now * (1 - fixed) / (load - fixed), most)
            changed = estimate(scenario.replace({f"programme.{key}": more}), found.baseline, found.simulated)
            gains.append(
                f"{label_of(f'programme.{key}', start=False)} from {now:.0%} to {more:.0%} would lower R by "
                f"{found.r - changed.r:.3f}"
            )
    spare = f"Tracers have time to spare: today's work takes {load:.0%} of it, so more of them would not lower R now."
    yield spare + (f" Using it to raise {'; to raise '.join(gains)}." if gains else "")


def _unchecked_quarantine(found: Estimate) -> Iterator[str]:
    scenario = found.scenario
    programme, pathogen = scenario.programme, scenario.pathogen
    if programme.contact_policy != "quarantine" or programme.check_quarantined or programme.trace_on == "never":
        return
    # Checks can outdo quarantine only where much transmission follows onset, or quarantine ends before it.
    after_onset = pathogen.symptomatic_transmission_share * (1 - pathogen.timing.presymptomatic_share)
    if after_onset < 0.5 and found.solution.share_within_quarantine > 0.9 and not programme.daily_dropout:
        return
    changes = {"programme.contact_policy": "monitoring"}
    monitored = estimate(scenario.replace(changes), found.baseline, found.simulated, near=found).r
    if monitored < found.r - _NOTICEABLE_R:
        yield (
            f"Monitoring would do better than this quarantine (R {monitored:.2f} against {found.r:.2f}), because "
            "contacts in quarantine are not checked for symptoms: one who falls ill tests and isolates no sooner than "
            "anyone else. If they are checked, set programme.check_quarantined = true."
        )


def warnings_on(found: Estimate) -> Iterator[str]:
    scenario, work = found.scenario, found.daily
    programme, pathogen = scenario.programme, scenario.pathogen
    tests, tracing = found.loads
    queue = f"R is that of the first {HEADLINE_DAYS} days of a growing queue."
    if tests > 1:
        asked = f"{wording.count(work.tests)} tests are asked for each day"
        yield f"Testing is overwhelmed: {asked}, and {wording.count(programme.test_capacity)} can be done. {queue}"
    if tracing > 1:
        what, needed, limit = "calls", work.calls, programme.tracing_capacity or 0.0
        if programme.tracers is not None:
            what, needed, limit = "tracers", tracers_needed(scenario, work), programme.tracers
        asked = f"it needs {wording.count(needed)} {what} each day, and has {wording.count(limit)}"
        yield f"Tracing is overwhelmed: {asked}. {queue}"
    infected = found.workload.infected_per_round
    if programme.contacts_per_case is not None and programme.contacts_per_case < infected:
        yield (
            f"programme.contacts_per_case is {programme.contacts_per_case:g}, too few to hold the {infected:.2g} "
            "people whom a traced case infects outside their household. Raise it, and lower "
            "programme.tracing_coverage to match."
        )
    population, named = scenario.population, programme.contacts_per_case
    usual = PRACTICE[pathogen.preset].get("programme.contacts_per_case")
    if population.closed_setting and population.size and usual and named == usual.value < population.size / 2:
        yield (
            f"Only {named:g} of the {population.size:,} people here count as a case's contacts, which is the figure "
            "for a community. "
            "If everyone counts as exposed, as in a school with measles, set programme.contacts_per_case = "
            f"{population.size}."
        )
    flat = (
        programme.test_sensitivity if programme.contact_test_sensitivity is None else programme.contact_test_sensitivity
    )
    if programme.tests_contacts and isinstance(flat, int | float) and pathogen.first_detectable >= 0:
        yield (
            f"No test detects this infection before symptoms (pathogen.detectable_from), so under "
            f"{programme.contact_policy} contacts who are still incubating test negative and stay in the community."
        )
    if programme.contact_policy == "test-to-release" and not release_test_in_time(scenario):
        yield (
            f"No contact is tested to release: the test is due on day {programme.release_day:g} "
            f"(programme.release_day), and quarantine has ended by then, after {programme.quarantine_days:g} days. "
            "If contacts stay until a negative result, set programme.quarantine_days to their stay without one."
        )
    yield from _unchecked_quarantine(found)
    if programme.screening.coverage and scenario.population.size is None:
        yield "Screening's tests and false positives are not counted, because population.size is not given."
    if programme.exempt_immune and scenario.population.immune_share == 0:
        yield "programme.exempt_immune has no effect, because population.immune_share is 0."
    if pathogen.preset != "sars-cov-2" and curve_notes(*programme.sensitivities):
        yield f"The built-in sensitivity curves are for the original SARS-CoV-2, not {pathogen.preset}."
