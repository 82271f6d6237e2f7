"""The words for where a contact took place."""

from ttikit.inputs.surveys.survey import HOME, OTHER, WORK
from ttikit.reading.layout.structure import normalise

# Each place, with its setting and the words for it. Places of one setting are added up.
PLACES = {
    "home": (HOME, ("home", "household", "hh")),
    "work": (WORK, ("work", "work_school", "work_or_school", "workplace")),
    "school": (WORK, ("school",)),
    "other": (OTHER, ("other", "others", "elsewhere")),
    "otherplace": (OTHER, ("otherplace",)),
    "community": (OTHER, ("community",)),
    "transport": (OTHER, ("transport",)),
    "leisure": (OTHER, ("leisure",)),
}
# These are as likely to name another question as a count of contacts.
RARE_PLACES = ("shop", "shops", "shopping", "market", "social", "worship", "church", "sport", "sports", "travel")
EVERYWHERE = "all"

_BY_WORD = {word: place for place, (_, words) in PLACES.items() for word in words}
_BY_WORD |= {f"{word}s": place for word, place in _BY_WORD.items()} | {word: word for word in RARE_PLACES}


def place_in(name: str) -> str | None:
    """The one place that a name such as `contacts_home_2021` mentions, or `EVERYWHERE` for a total."""
    words = normalise(name).split("_")
    found = {_BY_WORD[word] for word in words if word in _BY_WORD}
    if found == {"work", "school"}:
        return "work_school"
    if found == {"home"} and not {"non", "not", "outside"}.isdisjoint(words):
        return None
    if "other" in found:
        return "other"
    if not found and not {"all", "total", "overall"}.isdisjoint(words):
        return EVERYWHERE
    return found.pop() if len(found) == 1 else None


def setting_of(place: str) -> int:
    return WORK if place == "work_school" else PLACES[place][0] if place in PLACES else OTHER


def without_place(name: str) -> list[str]:
    """What the names of one set of matrices share."""
    return [word for word in normalise(name).split("_") if word not in _BY_WORD and word not in ("locations", "places")]
