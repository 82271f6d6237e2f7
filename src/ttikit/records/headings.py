"""What a column's name says about its values. A key in the config outranks all of it."""

import re

from ttikit.reading.layout.structure import normalise

_ENDING = re.compile(r"\b(?:end|ends|ending|ended|weekending|weekend|enddate|w e|we|last day|date to|week to|until)\b")
_STARTING = re.compile(r"\b(?:start|starts|starting|begin|beginning|commencing|w c|wc|from)\b")
_AVERAGED = re.compile(r"\b(?:average|averaged|avg|mean|smoothed|ma)\b")
_DAILY = re.compile(r"\b(?:daily|(?:per|a|each) ?day)\b|(?<!\d )(?<!seven )\bday$")
_WEEKLY = re.compile(r"\b(?:weekly|week|wk|seven days?)\b")
_FORTNIGHTLY = re.compile(r"\b(?:fortnight|fortnightly|bi ?weekly|(?:2|two) weeks?)\b")
_DAY = re.compile(r"\bdays?\b")
_MONTHLY = re.compile(r"\b(?:monthly|(?:per|each) month)\b")
_DAYS = re.compile(r"\b(7|14|28) (?:days?|d)\b")
# `Deaths within 28 days` and `reached in 7 days` say who is counted, not over how long.
_DEADLINE = re.compile(r"\b(?:within|after|in|by|under|over) (?:\d+|a|one|two|seven) ")
_RUNNING = re.compile(r"\b(?:cum|cumul\w*|[ak][ck]?umul\w*|kumul\w*|running total|to date|so far|ytd)\b")


def _words(header: str) -> str:
    return re.sub(r"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)", " ", normalise(header).replace("_", " "))


def says_end(header: str) -> bool:
    return bool(_ENDING.search(_words(header))) and not says_start(header)


def says_start(header: str) -> bool:
    return bool(_STARTING.search(_words(header)))


def says_week(header: str) -> bool:
    return bool(re.search(r"week|\bwk\b|semaine|semana|woche|\bkw\b", _words(header)))


def says_month(header: str) -> bool:
    return bool(
        re.search(r"month|\b(?:mon|mth|mm|yyyy ?mm|ym|mois|mes|mês|mese|monat)\b", _words(header))
    ) and not _DAY.search(_words(header))


def says_quarter(header: str) -> bool:
    return bool(re.search(r"quarter|\bqtr\b", _words(header)))


def says_day(header: str) -> bool:
    """Whether a column's numbers are days, even if it speaks of weeks, as `week_start` does."""
    return bool(_DAY.search(_words(header))) or says_start(header) or says_end(header)


def says_monthly_total(header: str) -> bool:
    words = _words(header)
    return bool(_MONTHLY.search(words)) and not _AVERAGED.search(words) and days_counted(header) is None


def says_running_total(header: str) -> bool:
    return bool(_RUNNING.search(_words(header))) and days_counted(header) in (None, 1)


def days_counted(header: str) -> int | None:
    """The days that one value counts: 1 for `cases per day` and `7-day average`, 7 for `weekly cases`."""
    words = _words(header)
    if _DAILY.search(words):
        return 1
    if _DEADLINE.search(words):
        return None
    stated = _DAYS.search(words)
    days = int(stated[1]) if stated else 14 if _FORTNIGHTLY.search(words) else 7 if _WEEKLY.search(words) else None
    if days and _AVERAGED.search(words) and not re.search(r"\b(?:per|a) (?:week|fortnight)|average weekly", words):
        return 1
    return days
