"""Read settings from TOML, YAML or JSON, or from `KEY=VALUE`."""

import json
import math
import re
import tomllib
from pathlib import PurePath
from typing import Any

from ttikit.core.errors import InputError
from ttikit.reading import files
from ttikit.reading.encodings import decode, detect_encoding
from ttikit.reading.formats.signatures import in_words
from ttikit.reading.parser_process import parse_file

MAX_DOCUMENT_BYTES = 5_000_000
MAX_DEPTH = 32

_HINTS = (
    ("^```", "Remove the lines of backticks."),
    (r",\s*[}\]]|^[}\]]", "Remove any comma before a closing bracket."),
    ("^//", "Remove the comment."),
    ("[“”„‘’]", 'Replace the curly quotes with straight ones (").'),
    ("[\u00a0\u202f\u3000]", "Replace the non-breaking space with an ordinary one."),
    (r"[=:]\s*[−–]\d", "Replace the dash with a plain minus sign (-)."),
    (r"[=:]\s*-?\d+,\d", "Write numbers with a decimal point and no thousands separator, as in 2.5 or 1000."),
    (r"[=:]\s*[\d.]+\s*%", "Write a share as a fraction: 0.8 for 80%."),
    (r"[=:]\s*-?\.\d", "Put a zero before the decimal point, as in 0.5."),
    (r'"[^"]*\\', "Write paths with forward slashes."),
    (r"[=:]\s*(?:True|False|TRUE|FALSE|yes|no)\b", "Write true or false, in lower case."),
    (r"=\s*(?!true\b|false\b)[^\W\d]", 'Put quotes (") round text.'),
)


def read_document(path: str) -> dict[str, Any]:
    """The settings in a file. Its extension gives the format; without a known one, its content does."""
    name = PurePath(path).name
    # Before its size is judged, since a workbook is often the larger.
    if kind := in_words(files.head(path)):
        raise _not_settings(name, kind)
    return parse_file(_parsed, path, name, limit=MAX_DOCUMENT_BYTES)


def _parsed(data: bytes, name: str) -> dict[str, Any]:
    encoding = detect_encoding(data)
    # A few words are too little to tell other code pages apart, so those are refused as bad UTF-8.
    text = decode(data, name, encoding if encoding.startswith(("utf", "cp1252")) else "utf-8")
    if not text.strip():
        raise InputError(f"{name} is empty.")
    if _is_table(name, text):
        raise _not_settings(name, "a table")
    try:
        document = {"toml": _toml, "json": _json, "yaml": _yaml}[_format(name, text)](text, name)
    except RecursionError:
        raise InputError(f"{name} is nested more than {MAX_DEPTH} levels deep.") from None
    except InputError:
        raise
    except ValueError:
        # Python refuses to convert integers of thousands of digits.
        raise InputError(f"{name} has a number with too many digits.") from None
    if not isinstance(document, dict):
        raise InputError(f"{name} must hold settings by name, not a list or a single value.")
    _check(document, name, ())
    # The version is checked before any field is converted, and some editors write it as 1.0 or "1".
    if version := re.fullmatch(r"(\d{1,6})(?:\.0)?", str(document.get("format_version"))):
        document["format_version"] = int(version[1])
    return document


def parse_setting(text: str) -> tuple[str, Any]:
    """`KEY=VALUE` as a key and a value, which is TOML if it parses as that and plain text otherwise."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f"'{text}' is not a setting. Write KEY=VALUE, with no spaces.")
    try:
        parsed = tomllib.loads(f"value = {value}")
        # In brackets, `2 # two` fails rather than lose its tail.
        if value.startswith(("[", "{")) or tomllib.loads(f"value = [{value}]"):
            return key, parsed["value"] if len(parsed) == 1 else value
    except (ValueError, RecursionError):
        pass
    return key, value


def _not_settings(name: str, kind: str) -> InputError:
    return InputError(
        f"{name} is {kind}, but a file of settings is needed here: TOML, YAML or JSON. "
        "Data go in a file of their own, which the settings name."
    )


def _is_table(name: str, text: str) -> bool:
    """By its name, or by first lines with as many separators each and nothing that could set a key."""
    lines = text[:2000].strip().split("\n")[:3]
    if any(re.search(r"=|:(?:\s|$)|^\s*[#\[{]", line) for line in lines):
        return False
    counts = ({line.count(mark) for line in lines} for mark in ",;\t|")
    return name.lower().endswith((".csv", ".tsv")) or (len(lines) > 1 and any(len(n) == 1 and n != {0} for n in counts))


def _format(name: str, text: str) -> str:
    # Notepad appends .txt.
    suffix = PurePath(name.lower().removesuffix(".txt")).suffix[1:].replace("yml", "yaml")
    if suffix in ("toml", "json", "yaml"):
        return suffix
    if text.lstrip().startswith("{"):
        return "json"
    return "toml" if re.search(r"^[ \t]*(?:\[[\w.-]+\]|[\w.-]+ *=)", text, re.MULTILINE) else "yaml"


def _has_stray_backslash(source: str) -> bool:
    """Whether text in double quotes has a backslash that is no escape, or that swallows the closing quote."""
    bare = re.sub(r"\\(?:[\\/bfnrt]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})", "", source.split(" #")[0])
    return bool(re.match(r'[^"]*"(?:[^"]*"[^"]*")*?[^"]*\\(?:[^"]|"[\s,\]}]*$)', bare))


def _syntax_error(name: str, text: str, line: int, problem: str) -> InputError:
    lines = text.split("\n")
    source = lines[min(line, len(lines)) - 1].strip(" \t")[:200]
    if _has_stray_backslash(source):
        slashed = re.sub(r'(?<![\\"])\\\\|\\', "/", source)
        return InputError(f"{name}, line {line}: cannot read `{source}`. {files.BACKSLASH_ADVICE}: `{slashed}`")
    hint = next((advice for pattern, advice in _HINTS if re.search(pattern, source.split(" #")[0])), "")
    shown = f" in `{source[:80]}`" if source else ""
    return InputError(f"{name}, line {line}: {problem[:1].lower()}{problem[1:]}{shown}. {hint}".strip())


def _toml(text: str, name: str) -> Any:
    # The parser's time grows with the square of a dotted key's length.
    part = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
    if re.search(rf"(?:\.[ \t]*+(?:{part})[ \t]*+){{{MAX_DEPTH + 1}}}", re.sub(r"(?m)^[ \t]*+#.*+", "", text)):
        raise RecursionError
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        problem, _, place = str(error).partition(" (at ")
        match = re.match(r"line (\d+)", place)
        line = int(match[1]) if match else text.rstrip().count("\n") + 1
        problem = problem.replace("Cannot overwrite a value", "This key is given twice")
        raise _syntax_error(name, text, line, problem) from None


def _json(text: str, name: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key, value in pairs:
            if key in mapping:
                uses = [m.start() for m in re.finditer(rf'"{re.escape(key)}"\s*:', text)]
                lines = ", ".join(str(text.count("\n", 0, use) + 1) for use in uses[:5])
                raise InputError(f"{name}: '{key}' is given twice (see line {lines or '?'}). Remove one.")
            mapping[key] = value
        return mapping

    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise _syntax_error(name, text, error.lineno, error.msg) from None


def _yaml(text: str, name: str) -> Any:
    from ttikit.reading.safe_yaml import YamlError, load

    try:
        return load(text, MAX_DEPTH)
    except YamlError as error:
        raise _syntax_error(name, text, error.line, error.problem) from None


def _check(value: Any, name: str, keys: tuple[str, ...]) -> None:
    if len(keys) > MAX_DEPTH:
        raise InputError(f"{name} is nested more than {MAX_DEPTH} levels deep.")
    if isinstance(value, float) and not math.isfinite(value):
        fault = "NaN" if math.isnan(value) else "infinity"
        raise InputError(f"{name} gives {fault}; it must be a finite number.", ".".join(keys))
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _check(item, name, (*keys, str(key)))
