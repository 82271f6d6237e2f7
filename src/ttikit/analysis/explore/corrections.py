"""The outputs that a later version has corrected, for a sweep that resumes with an earlier one's points."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from ttikit.analysis.explore.checkpoint import Record
from ttikit.analysis.explore.points import Points
from ttikit.analysis.explore.subject import Subject
from ttikit.core import wording
from ttikit.core.errors import InputError
from ttikit.models.renewal.presentation import OUTLOOK
from ttikit.scenario.schema import Scenario


def _corrected_since_0_1(scenario: Scenario, outputs: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """Each output, with what was wrong."""
    pathogen, names = scenario.pathogen, [name for name, value in outputs.items() if value is not None]
    # A gamma is the one that version fitted, but for a few with an interval shorter than the incubation period.
    is_short = (pathogen.generation_interval_mean or 0) < float(pathogen.incubation)
    if pathogen.onset_to_transmission is None and (pathogen.profile.family != "gamma" or is_short):
        why = "the profile of transmission is now fitted without jumps"
        yield from ((name, why) for name in names if name != "r_before")
    elif scenario.programme.is_limited:
        why = "the weeks ahead began with unlimited capacity"
        yield from ((name, why) for name in names if name in OUTLOOK)


def correction_warnings(version: object, subject: Subject, points: Points, done: Mapping[int, Record]) -> Iterator[str]:
    found: dict[str, dict[str, None]] = {}
    for index, record in done.items() if version == "0.1.0" and isinstance(subject.parameters, Scenario) else ():
        with suppress(InputError):  # That point failed, and has no outputs.
            scenario = subject.changed(points[index])
            assert isinstance(scenario, Scenario)
            for name, why in _corrected_since_0_1(scenario, record.get("summary", {})):
                found.setdefault(why, {})[name] = None
    for why, names in found.items():
        yield (
            f"The points kept from ttikit {version} have outputs that have since been corrected, because {why}: "
            f"{wording.listing(list(names))}. For those, start again with a new checkpoint."
        )
