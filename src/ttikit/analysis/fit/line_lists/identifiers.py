"""What a cell in the infectors' column stands for: a listed person, a code, a list, a place, or someone unlisted."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import takewhile
from operator import eq
from typing import Literal, NamedTuple, TypeAlias

from ttikit.reading.cells.values import is_number_code, plain

Kind: TypeAlias = Literal["listed", "respelt", "code", "list", "phrase", "word", "unlisted"]

_TOKENS = re.compile(r"\d+|[^\W\d_]+")
_BETWEEN_ITEMS = re.compile(r"[,;/&|+\n]|\b(?:and|or)\b")
_BETWEEN_WORDS = re.compile(r"[^\w-]+")
_RANGE = re.compile(r"^(\d+) ?[-–~] ?(\d+)$")
# Their numbers are no one's identifiers.
_PLACE = re.compile(r"(?:ward|cluster|bus|room|bed|block|unit|household|hh|school|site|zone|camp|event|flight)\W*\d+")
_NOBODY = re.compile(
    r"none|nil|no|nobody|unlinked|sporadic|community|local|import[a-z]*|travel[a-z]*|abroad|overseas|#\S+[!?]"
)


class Reading(NamedTuple):
    """`name` is the person meant, or the first of several."""

    kind: Kind
    name: str | None


def _in_digits(name: str) -> str:
    """R writes 100000 as 1e+05, and an East Asian keyboard has digits of its own."""
    text = plain(name)
    return f"{float(text):.0f}" if re.fullmatch(r"-?\d(?:\.\d+)?e\+\d\d", text) else text


def _tokens(name: str) -> tuple[str, ...]:
    return tuple(token.lstrip("0") for token in _TOKENS.findall(_in_digits(name)))


class Register:
    """Everyone whom the files list. Unless it is `complete`, those who began the chains are not in it."""

    def __init__(self, names: Iterable[str | None], complete: bool) -> None:
        self.names, self.complete = set(filter(None, names)), complete

    @cached_property
    def _by_tokens(self) -> dict[tuple[str, ...], str | None]:
        """None where two people differ only in padding or punctuation."""
        found: dict[tuple[str, ...], str | None] = {}
        for name in self.names:
            tokens = _tokens(name)
            found[tokens] = None if tokens in found else name
        return found

    @cached_property
    def _prefix(self) -> tuple[str, ...]:
        """The parts that begin every identifier, which a typist may leave off."""
        if not (self.complete and self._by_tokens):
            return ()
        first, last = min(self._by_tokens), max(self._by_tokens)
        return tuple(token for token, _ in takewhile(lambda pair: eq(*pair), zip(first[:-1], last, strict=False)))

    @cached_property
    def _most_words(self) -> int:
        """In an identifier; 0 where they are people's names, which nothing tells from other words."""
        numbered = [name for name in self.names if any(map(str.isdigit, name))]
        return max(len(name.split()) for name in numbered) if 10 * len(numbered) > 9 * len(self.names) else 0

    @cached_property
    def _highest(self) -> float:
        return max((float(name) for name in self.names if name.isdecimal()), default=0)

    def find(self, name: str) -> str | None:
        """The person, whatever zeros pad their number and whatever sets off its parts."""
        if name in self.names:
            return name
        tokens = _tokens(name)
        if not any(map(str.isdigit, name)) or plain(name).startswith("-"):
            return None
        return next(
            filter(None, (self._by_tokens.get(self._prefix[:at] + tokens) for at in range(len(self._prefix) + 1))), None
        )

    def _is_code(self, name: str) -> bool:
        if _NOBODY.fullmatch(name):
            return True
        # Where the chains' first people are not listed, they may be numbered from 0.
        return is_number_code(name) and (
            not 0 <= float(name) <= 2 * self._highest or (self.complete and not float(name))
        )

    def read(self, cell: str) -> Reading:
        if person := self.find(cell):
            return Reading("listed" if person == cell else "respelt", person)
        if self._is_code(_in_digits(cell)):
            return Reading("code", None)
        if self.complete and _PLACE.fullmatch(cell):
            return Reading("word", None)
        for between in (_BETWEEN_ITEMS, _RANGE, _BETWEEN_WORDS):
            parts = list(filter(None, map(str.strip, between.split(cell))))
            people = [part if part in self.names else None if part.isalpha() else self.find(part) for part in parts]
            if (
                len(parts) > 1
                and any(people)
                and all(p or self._could_identify(part) for p, part in zip(people, parts, strict=True))
            ):
                return Reading("list", next(filter(None, people)))
        # Among words, a bare number is no identifier that has lost its prefix.
        people = [
            person if person and _tokens(person) == _tokens(part) else None
            for person, part in zip(people, parts, strict=True)
        ]
        if len(cell.split()) > max(self._most_words, 1) and any(people) and (self.complete or len(parts) > 2):
            return Reading("phrase", next(filter(None, people)))
        if self.complete and self._most_words and not self._could_identify(cell):
            return Reading("word", None)
        return Reading("unlisted", cell)

    def _could_identify(self, text: str) -> bool:
        return any(map(str.isdigit, text)) and len(text.split()) <= self._most_words

    def is_unlike(self, name: str) -> bool:
        """Whether someone unlisted may be no person at all."""
        return not name.strip("0") or (self._most_words > 0 and not self._could_identify(name))
