"""YAML as plain data, built straight from the parser's events.

PyYAML's own loader follows YAML 1.1, where Norway's `NO` is false, `007` is octal and `1e5` is text. It also
lets a repeated key win silently, and aliases multiply without bound.
"""

import copy
import re
from collections.abc import Iterator
from typing import Any

import yaml

MAX_ALIASED_VALUES = 100_000

# The parser in C is ten times as fast, which matters for a file of a million values.
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_INTEGER = re.compile(r"[+-]?(?:0|[1-9][0-9]*(?:_[0-9]+)*)")
_FLOAT = re.compile(r"[+-]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[+-]?\.inf|\.nan", re.IGNORECASE)
_TAGS = {None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "map", "seq"))}


class YamlError(Exception):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(line, problem)
        self.line = line
        self.problem = problem


def load(text: str, max_depth: int) -> Any:
    """The one document in `text`. Nesting beyond `max_depth` raises RecursionError."""
    # Copied from a web page, `key: value` often has a no-break space, which YAML takes for a letter.
    text = text.replace(":\u00a0", ": ")
    try:
        events = yaml.parse(text, Loader=_LOADER)
        builder = _Builder(events, max_depth)
        documents: list[Any] = []
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                document = builder.build(next(events), 0)
                if document is not None and documents:
                    raise _error(event, "a second document starts here, but a file holds one")
                documents += [] if document is None else [document]
        return documents[0] if documents else {}
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        problem = str(error.problem)
        if mark and text[mark.index : mark.index + 1] == "\t":
            problem = "indent with spaces, not tabs"
        raise YamlError(mark.line + 1 if mark else 1, problem) from None
    except yaml.YAMLError:
        control = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        raise YamlError(line, "there is a control character") from None


def _error(event: Any, problem: str) -> YamlError:
    return YamlError(event.start_mark.line + 1, problem)


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style or (event.tag or "").endswith(("str", "!")):
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    if re.fullmatch(r"-?\d+,\d+|[−–][\d.]+", text):
        raise _error(event, "this is not a number")
    if re.fullmatch("[“”„‘’].*[“”‘’]", text):
        raise _error(event, "these quotes would become part of the text")
    return text


class _Builder:
    def __init__(self, events: Iterator[Any], max_depth: int) -> None:
        self.events = events
        self.max_depth = max_depth
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.aliased = 0

    def build(self, event: Any, depth: int) -> Any:
        if depth > self.max_depth:
            raise RecursionError
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if event.tag not in _TAGS:
            raise _error(event, "tags are not allowed")
        before = self.values
        self.values += 1
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.build(item, depth + 1) for item in self._items()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _items(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise _error(event, "the alias refers to nothing above it, or to itself")
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            raise _error(event, f"aliases expand to more than {MAX_ALIASED_VALUES:,} values")
        return copy.deepcopy(value)

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._items():
            if not isinstance(event, yaml.ScalarEvent):
                raise _error(event, "a key must be a name")
            key, value = event.value, self.build(next(self.events), depth)
            if key in own:
                raise _error(event, f"'{key}' is given twice")
            if key.isdigit() and value is None:
                # `{mean: 2,5}` parses as a mean of 2 and a key 5.
                raise _error(event, "this is not a number")
            if key[:1] in tuple("\u00a0\u202f\u3000“”„‘’"):
                raise _error(event, "the key starts with an unexpected character")
            if key != "<<":
                own[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise _error(event, "only settings by name can be merged")
                merged.update({name: item for name, item in source.items() if name not in merged})
        return merged | own
