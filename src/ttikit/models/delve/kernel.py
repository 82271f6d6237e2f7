"""The individual-level model (sections A and B), compiled. The arrays in `Days` are cumulative here."""

from typing import NamedTuple

from ttikit.core.arrays import Floats, Ints
from ttikit.core.simulation.compiler import kernel, rule, unsigned
from ttikit.core.simulation.sampling import BinomialTable, CountTable, draw_binomial, draw_count, rounded
from ttikit.core.simulation.streams import Stream, binomial, happens, pick, pick_among_many, substream
from ttikit.models.delve.rules import Days, Rules, Settings

# What is tallied for each case: the six leaks, the four resources, then three totals.
DISTANCING, ISOLATION, TRACING, ASYMPTOMATIC, SILENT, REPORTING = range(6)
TESTS, MANUAL, APP, PERSON_DAYS, BASE, EFFECTIVE, INFECTIONS = range(6, 13)
TALLIES = 13

# Each random quantity has its own slot in a case's stream, or a contact's.
(_ROW, _STAYS_HOME, _SYMPTOMS, _REPORTS, _REPORT_DAY, _ISOLATES, _ISOLATION_DAY, _RESULT_DELAY) = range(8)
(_POSITIVE, _HAS_APP, _HOUSEHOLD, _WORK, _OTHER, _ROUNDING) = range(8, 14)
(_INFECTED, _DAY, _NOTIFIED, _QUARANTINES, _APP_DELAY, _MANUAL_DELAY, _APP_ONLY, _REMOVED, _BY_DAY) = range(14, 23)
_NEVER = 10**6

# A batch holds the survey's rows for the next cases: contacts at home, at work or school and elsewhere, then age.
_AT_HOME, _AT_WORK, _ELSEWHERE, _IS_CHILD = range(4)
_BATCH = 256
BATCH_SHAPE = (_BATCH, 4)


class People(NamedTuple):
    """The survey's distinct rows, adults first, and what distancing does to them."""

    counts: Floats
    cumulative: Floats
    guide: Ints
    adults: int
    work_from_home: float
    school_from_home: float
    max_other_contacts: int


class Tables(NamedTuple):
    """For the draws that nearly every case needs. `met_before` is in the order of `Settings`."""

    report_day: CountTable
    result_delay: CountTable
    household_quarantines: BinomialTable
    quarantines: BinomialTable
    has_app: BinomialTable
    met_before: tuple[BinomialTable, ...]


class _Case(NamedTuple):
    stream: Stream
    infectiousness: float
    leak: int
    reports: bool
    positive: bool
    report_day: int
    result_day: int
    isolation_day: int
    release_day: int
    has_app: bool
    quarantine_length: float


@rule
def _case_stream(root: Stream, index: int, infected: bool) -> Stream:
    return substream(root, 2 * index + infected)


@rule
def _draw_rows(root: Stream, first: int, infected: bool, people: People, batch: Floats) -> None:
    """The survey is too big for the fastest cache. In a loop of their own, many look-ups can wait at once."""
    for at in range(_BATCH):
        row = pick_among_many(_case_stream(root, first + at, infected), _ROW, people.cumulative, people.guide)
        for column in range(_IS_CHILD):
            batch[at, column] = people.counts[unsigned(row), column]
        batch[at, _IS_CHILD] = row >= people.adults


@rule
def _draw_case(stream: Stream, infected: bool, rules: Rules, tables: Tables, days: Days) -> _Case:
    symptomatic = not (infected and happens(stream, _SYMPTOMS, rules.asymptomatic_share))
    reports = symptomatic and happens(stream, _REPORTS, rules.test_uptake)
    report_day = draw_count(stream, _REPORT_DAY, tables.report_day)
    result_day = report_day + draw_count(stream, _RESULT_DELAY, tables.result_delay)
    positive = infected and happens(stream, _POSITIVE, rules.sensitivity)
    isolation_day = _NEVER
    if symptomatic and happens(stream, _ISOLATES, rules.isolation_adherence if reports else rules.untested_isolation):
        isolation_day = report_day if rules.isolates_on_reporting else pick(stream, _ISOLATION_DAY, days.isolation)
    released = reports and not positive
    return _Case(
        stream,
        infected * (1.0 if symptomatic else rules.asymptomatic_infectiousness),
        REPORTING if reports else SILENT if symptomatic else ASYMPTOMATIC,
        reports,
        positive,
        report_day,
        result_day,
        isolation_day,
        result_day if released else _NEVER,
        happens(stream, _HAS_APP, rules.app_coverage),
        float(result_day - report_day) if released else rules.quarantine_days,
    )


@rule
def _is_isolated(case: _Case, day: int) -> bool:
    return case.isolation_day <= day < case.release_day


@rule
def _days_isolated(case: _Case, rules: Rules) -> float:
    if case.release_day < _NEVER:
        return max(case.release_day - case.isolation_day, 0)
    return (case.isolation_day < _NEVER) * rules.quarantine_days


@rule
def _tracing_starts(case: _Case, awaits_result: bool) -> int:
    if not case.reports or (awaits_result and not case.positive):
        return _NEVER
    return case.result_day if awaits_result else case.report_day


@rule
def _share_stopped(case: _Case, infection_day: int, quarantine_day: int, days: Days) -> float:
    """The share of a contact's own transmission that falls within their quarantine."""
    last = len(days.passed_on) - 1
    start = days.passed_on[min(max(quarantine_day - infection_day, 0), last)]
    end = days.passed_on[min(max(case.release_day - infection_day, 0), last)]
    return float(max(end - start, 0.0))


@rule
def _infect(case: _Case, stopped: float, by: int, tally: Floats) -> None:
    tally[INFECTIONS] += 1
    tally[by] += stopped
    tally[case.leak] += 1 - stopped


@rule
def _household(case: _Case, members: int, rules: Rules, tables: Tables, days: Days, tally: Floats) -> None:
    notified_on = _tracing_starts(case, rules.household_awaits_result)
    joins = (notified_on < _NEVER) * tables.household_quarantines.chance
    household = substream(case.stream, _HOUSEHOLD)
    infected = binomial(household, _INFECTED, members, case.infectiousness * rules.household_attack_rate)
    uninfected_notified = (notified_on < _NEVER) * (members - infected)
    quarantined = draw_binomial(household, _QUARANTINES, uninfected_notified, tables.household_quarantines)
    for member in range(infected):
        contact = substream(household, _BY_DAY + member)
        day, quarantines = pick(contact, _DAY, days.household_profile), happens(contact, _QUARANTINES, joins)
        quarantined += quarantines
        if _is_isolated(case, day):
            tally[ISOLATION] += 1
        else:
            _infect(case, quarantines * _share_stopped(case, day, notified_on, days), ISOLATION, tally)
    tally[PERSON_DAYS] += quarantined * case.quarantine_length


@rule
def _trace_infected(
    case: _Case, contact: Stream, day: int, start: int, met_before: float, rules: Rules, days: Days, tally: Floats
) -> None:
    notified_on = _NEVER
    if case.has_app and happens(contact, _HAS_APP, rules.app_coverage):
        tally[APP] += 1
        notified_on = start + pick(contact, _APP_DELAY, days.app)
    if happens(contact, _NOTIFIED, met_before):
        tally[MANUAL] += 1
        notified_on = min(notified_on, start + pick(contact, _MANUAL_DELAY, days.manual))
    stopped = 0.0
    if notified_on < _NEVER and happens(contact, _QUARANTINES, rules.quarantine_adherence):
        stopped = _share_stopped(case, day, notified_on, days)
        tally[PERSON_DAYS] += case.quarantine_length
        tally[TESTS] += rules.tests_contacts and happens(contact, _SYMPTOMS, rules.asymptomatic_share)
    _infect(case, stopped, TRACING, tally)


@rule
def _trace_uninfected(
    case: _Case, stream: Stream, count: int, met_before: BinomialTable, rules: Rules, tables: Tables, tally: Floats
) -> None:
    by_hand = draw_binomial(stream, _NOTIFIED, count, met_before)
    app_only = draw_binomial(stream, _APP_ONLY, case.has_app * (count - by_hand), tables.has_app)
    quarantined = draw_binomial(stream, _QUARANTINES, by_hand + app_only, tables.quarantines)
    tally[MANUAL] += by_hand
    tally[APP] += app_only + draw_binomial(stream, _HAS_APP, case.has_app * by_hand, tables.has_app)
    tally[TESTS] += rules.tests_contacts * quarantined
    length = case.result_day - case.report_day if rules.tests_contacts else case.quarantine_length
    tally[PERSON_DAYS] += quarantined * length


@rule
def _setting(
    case: _Case,
    stream: Stream,
    kept: int,
    removed: int,
    attack_rate: float,
    met_before: BinomialTable,
    rules: Rules,
    tables: Tables,
    days: Days,
    tally: Floats,
) -> None:
    """Work, school or other contacts: `kept` new people each day, and `removed` by distancing."""
    start = _tracing_starts(case, rules.tracing_awaits_result) if rules.traces else _NEVER
    length = len(days.profile)
    last_traced = length if case.positive and rules.traces_later_contacts else min(case.report_day, length)
    traced_days = last_traced if start < _NEVER else 0
    # Isolation that has begun within these days lasts beyond them.
    uninfected = kept * min(traced_days, case.isolation_day)
    for day in range(length if case.infectiousness > 0 and kept + removed > 0 else 0):
        today = substream(stream, _BY_DAY + day)
        chance = case.infectiousness * length * attack_rate * days.profile[day]
        tally[DISTANCING] += binomial(today, _REMOVED, removed, chance)
        infected = binomial(today, _INFECTED, kept, chance)
        if infected == 0:
            continue
        if _is_isolated(case, day):
            tally[ISOLATION] += infected
        elif day < traced_days:
            uninfected -= infected
            for number in range(infected):
                contact = substream(today, _BY_DAY + number)
                _trace_infected(case, contact, day, start, met_before.chance, rules, days, tally)
        else:
            tally[INFECTIONS] += infected
            tally[case.leak] += infected
    if uninfected > 0:
        _trace_uninfected(case, stream, uninfected, met_before, rules, tables, tally)


@rule
def _follow(
    case: _Case,
    row: Floats,
    people: People,
    rules: Rules,
    tables: Tables,
    days: Days,
    settings: Settings,
    tally: Floats,
) -> None:
    _household(case, rounded(case.stream, _ROUNDING, row[_AT_HOME]), rules, tables, days, tally)
    if case.infectiousness == 0 and not (rules.traces and (case.positive or not rules.tracing_awaits_result)):
        return
    child = int(row[_IS_CHILD])
    stays_home = happens(case.stream, _STAYS_HOME, people.school_from_home if child else people.work_from_home)
    for column in (_AT_WORK, _ELSEWHERE):
        stream = substream(case.stream, _WORK if column == _AT_WORK else _OTHER)
        count = rounded(stream, _ROUNDING, row[column])  # A survey of averages has fractions.
        kept = min(count, people.max_other_contacts) if column == _ELSEWHERE else count * (not stays_home)
        at = 2 if column == _ELSEWHERE else child
        rate, met_before = settings.attack_rate[at], tables.met_before[at]
        _setting(case, stream, kept, count - kept, rate, met_before, rules, tables, days, tally)


@kernel("delve")
def simulate_cases(
    root: Stream,
    start: int,
    stop: int,
    infected: bool,
    people: People,
    rules: Rules,
    tables: Tables,
    days: Days,
    settings: Settings,
    batch: Floats,
    sums: Floats,
    histogram: Ints,
) -> None:
    """Add each case's tallies to `sums[0]` and their squares to `sums[1]`; `sums[2]` is zeroed scratch space."""
    tally = sums[2]
    for index in range(start, stop):
        at = (index - start) % _BATCH
        if at == 0:
            _draw_rows(root, index, infected, people, batch)
        case = _draw_case(_case_stream(root, index, infected), infected, rules, tables, days)
        if not (infected or case.reports or case.isolation_day < _NEVER):
            continue
        tally[TESTS] = case.reports and rules.traces
        tally[PERSON_DAYS] = _days_isolated(case, rules)
        if infected or case.reports:
            _follow(case, batch[unsigned(at)], people, rules, tables, days, settings, tally)
        if infected:
            tally[EFFECTIVE] = tally[ASYMPTOMATIC] + tally[SILENT] + tally[REPORTING]
            tally[BASE] = tally[EFFECTIVE] + tally[DISTANCING] + tally[ISOLATION] + tally[TRACING]
            histogram[min(int(tally[INFECTIONS]), len(histogram) - 1)] += 1
        for column in range(0 if infected else TESTS, TALLIES if infected else BASE):
            sums[0, column] += tally[column]
            sums[1, column] += tally[column] ** 2
            tally[column] = 0.0
