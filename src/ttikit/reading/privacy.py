"""Which words of a config may identify someone, and how they and a file's cells are kept out of messages."""

import re
from collections.abc import Mapping
from typing import Any

from ttikit.core.errors import InputError
from ttikit.reading.cells.conditions import reworded
from ttikit.reading.cells.dates import is_written_date
from ttikit.reading.cells.values import is_identifier_name, is_missing, is_number_code, is_unknown
from ttikit.reading.layout.structure import normalise

# In place of a value that may identify someone.
WITHHELD = "(not shown)"

# The keys under which a config quotes a file's cells.
_QUOTING = ("where", "missing", "values")
_FEW_ROWS = 3
# In a shorter list, even ages may all differ.
_SHORT_LIST = 30


def may_identify(column: str, condition: Any, sizes: Mapping[str, int]) -> bool:
    """Whether a condition may point to people: by their names, say, but not by a region, a date or a range of ages.

    `sizes` has the number of rows for each of the column's values.
    """
    filled = {text: size for text, size in sizes.items() if not is_missing(text)}
    sample = list(filled)[:2000]
    if 2 * sum(map(is_written_date, sample)) > len(sample):
        return False
    if is_identifier_name(normalise(column)):
        return True
    rows = sum(filled.values())
    if isinstance(condition, Mapping) and "not" not in condition:
        return len(filled) == rows > _SHORT_LIST
    return _FEW_ROWS * len(filled) > rows


def may_name_someone(code: str) -> bool:
    """Whether a code for a missing value is none of the usual ones."""
    return not (is_missing(code) or is_unknown(code) or is_number_code(code) or is_written_date(code))


def withhold(words: Any, withheld: set[str]) -> Any:
    """A word, a list or a condition as a message may show it. Its words are added to `withheld`."""

    def hidden(word: str) -> str:
        withheld.add(word)
        return WITHHELD

    return reworded(words, hidden)


def as_shown(words: Any, withheld: set[str]) -> Any:
    return reworded(words, lambda word: WITHHELD if word in withheld else word)


def without_identifiers(config: Mapping[str, Any], withheld: set[str]) -> dict[str, Any]:
    """A config as a result may keep it."""

    def cleaned(key: str, value: Any) -> Any:
        if key in _QUOTING and value:
            return as_shown(value, withheld)
        return without_identifiers(value, withheld) if isinstance(value, Mapping) else value

    return {key: cleaned(key, value) for key, value in config.items()}


def refuse_withheld(config: Mapping[str, Any]) -> None:
    """A result's config would run, but keep other rows."""
    for key, value in config.items():
        if key in _QUOTING and WITHHELD in repr(value):
            raise InputError(f"a value was kept out of a result, and stands as {WITHHELD}. Put it back.", key)
        try:
            refuse_withheld(value if isinstance(value, Mapping) else {})
        except InputError as error:
            raise error.under(key) from None


def without_cells(reason: str) -> str:
    """What is wrong with a cell, with no cell quoted."""
    reason = re.sub(r"(?s)(?<=but )'.*'(?= (?:is day-first|a point)\.)", "another", reason)
    return re.sub(r"(?s)^'.*'(?= (?:is|has|does|could|marks) )", "this", reason)
