"""A scenario as the text of a file."""

import json
import os
import re
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ttikit.core.errors import InputError
from ttikit.core.parameters.base import BaseParameters, plain, value_at
from ttikit.core.parameters.fields import choices_of, unit_of
from ttikit.inputs.surveys.source import BUILT_IN_CONTACTS, with_paths
from ttikit.reading import files
from ttikit.scenario.pathogens.presets import PATHOGENS
from ttikit.scenario.provenance import DASHBOARD
from ttikit.scenario.uncertainty import CHECKSUM, DRAWS

_MAYBE_UNPRINTABLE = re.compile("[\x7f-\uffff]")
_HEADING = """\
# A ttikit scenario. Run it with: ttikit assess THIS_FILE --report report.html
# Times are days and shares run from 0 to 1. Any delay may be a distribution,
# such as { family = "gamma", mean = 2, sd = 1 }.
"""


def scenario_text(
    scenario: BaseParameters, path: Path, remarks: Mapping[str, str] | None = None, draws_file: str | None = None
) -> str:
    """Every value is written, so a file means the same if defaults change; a preset's are left to it, and so is
    a number of outbreaks that nobody chose.

    In TOML, `remarks` say where the values under their dotted keys came from. `draws_file` holds the draws.
    """
    values = plain(scenario)
    values["uncertainty"] |= (
        {DRAWS: draws_file, CHECKSUM: value_at(scenario, "uncertainty.checksum")} if draws_file else {}
    )
    pathogen = values["pathogen"]
    given = {"preset": pathogen["preset"]} | plain(scenario, only_given=True).get("pathogen", {})
    if files.on_disk():
        population = values["population"]
        population["contacts"] = with_paths(population["contacts"], lambda file: _relative(file, path.parent))
    stored = values | {"pathogen": given}
    remarks = {key: record.said for key, record in value_at(scenario, "provenance.records")} | dict(remarks or {})
    if "outbreaks" not in plain(scenario, only_given=True).get("simulation", {}):
        stored["simulation"] = {key: value for key, value in values["simulation"].items() if key != "outbreaks"}
    suffix = path.suffix.lower()
    if suffix == ".json":
        return _visible(json.dumps(stored, indent=2, ensure_ascii=False)) + "\n"
    if suffix in (".yaml", ".yml"):
        return "".join(_yaml_lines(stored, ""))
    if suffix != ".toml":
        raise InputError(f"cannot write {path}: a scenario file ends in .toml, .yaml or .json.")
    lines = [*_toml_table(scenario, values, stored, "", remarks), *_uncertainty_table(stored["uncertainty"], remarks)]
    lines += _provenance(stored["provenance"])
    return _HEADING + "\n".join(lines) + "\n"


def _relative(target: str, folder: Path) -> str:
    try:
        path = Path(os.path.relpath(os.path.realpath(target), os.path.realpath(folder))).as_posix()
    except ValueError:  # On another drive.
        return os.path.realpath(target)
    return f"./{path}" if path == BUILT_IN_CONTACTS or path.startswith("~") else path


def _yaml_lines(table: Mapping[str, Any], indent: str) -> Iterator[str]:
    """Values are written as JSON, which is YAML too, so that text such as 1e5 or NO is always in quotes."""
    for key, value in table.items():
        if key in ("contacts", DASHBOARD) and isinstance(value, Mapping):
            # Their keys, such as the names of columns, may be any text.
            yield f"{indent}{key}: {_visible(json.dumps(value, ensure_ascii=False))}\n"
        elif isinstance(value, Mapping) and value:
            yield f"{indent}{key}:\n"
            yield from _yaml_lines(value, indent + "  ")
        else:
            yield f"{indent}{key}: {_visible(json.dumps(value, ensure_ascii=False))}\n"


def _visible(text: str) -> str:
    """Escape the invisible characters in JSON text, which a reader would drop or take for a line's end."""
    return _MAYBE_UNPRINTABLE.sub(lambda found: found[0] if found[0].isprintable() else f"\\u{ord(found[0]):04x}", text)


def _remark(remarks: Mapping[str, str], key: str) -> str:
    return "  # " + "".join(c if c.isprintable() else "?" for c in remarks[key]) if key in remarks else ""


def _uncertainty_table(table: Mapping[str, Any], remarks: Mapping[str, str]) -> Iterator[str]:
    yield "\n\n[uncertainty]"
    yield "# Uncertainty in any number above: a 95% margin (±), in its own unit."
    if not table:
        yield '# "pathogen.r0" = 0.5'
    for key, value in table.items():
        yield f"{json.dumps(key) if '.' in key else key} = {toml_value(value)}{_remark(remarks, f'uncertainty.{key}')}"


def _provenance(table: Mapping[str, Any]) -> Iterator[str]:
    if table:
        yield "\n\n[provenance]"
        yield "# Where the values came from. Change a value above and it becomes your own: its line here is ignored."
    for key, value in table.items():
        yield f"{_toml_key(key)} = {toml_value(value)}"


def _toml_table(
    table: BaseParameters, values: Any, stored: Any, prefix: str, remarks: Mapping[str, str]
) -> Iterator[str]:
    sections = []
    for key, field in type(table).model_fields.items():
        if field.default_factory is not None:
            sections.append(key)
            continue
        if key in ("uncertainty", "provenance"):
            continue
        unit = unit_of(field)
        hint = ", ".join(choices_of(field)) or (unit if unit in ("days", "per day") else "")
        yield f"\n# {field.description}" + (f" ({hint})" if hint else "")
        active = key in stored and values[key] is not None
        yield f"{'' if active else '# '}{key} = {toml_value(values[key])}{_remark(remarks, prefix + key)}"
    for key in sections:
        yield f"\n\n[{prefix}{key}]"
        if key == "pathogen":
            yield textwrap.fill(f"Presets: {', '.join(PATHOGENS)}.", 110, initial_indent="# ", subsequent_indent="# ")
            yield "# For another pathogen, use ttikit init --pathogen NAME: its usual programme differs too."
            yield "# The preset's values are commented out; uncomment one to override it."
        yield from _toml_table(getattr(table, key), values[key], stored[key], f"{prefix}{key}.", remarks)


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    """One value on one line. TOML has no null, so that is written "none"."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml_key(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return _visible(json.dumps("none" if value is None else value, ensure_ascii=False))
