"""The Fit tab's form, and the config of `fit` that it stands for."""

import json
import re
from collections.abc import Iterable
from typing import Any

from htmltools import Tag, TagChild, tags

from ttikit.analysis.fit.config import Figures, is_share
from ttikit.core.errors import InputError
from ttikit.reading.choices import Choices
from ttikit.reading.reader import read_table
from ttikit.report.pages.fit import FIGURES
from ttikit.web import forms, words
from ttikit.web.forms import Form

# Each delay's title, and its earlier and later events.
_DELAYS = {
    "incubation": ("Incubation period", "Exposure", "Symptoms began"),
    "serial_interval": ("Serial interval", "Infector's symptoms began", "Infectee's symptoms began"),
    "onset_to_test": ("Symptoms to test", "Symptoms began", "Tested"),
    "test_to_result": ("Test to result", "Tested", "Result"),
    "onset_to_isolation": ("Symptoms to isolating", "Symptoms began", "Isolated"),
    "tracing_delay": ("Result to reaching a contact", "Result", "Contact reached"),
}
_HINTS = {
    "rt": "With the programme running. One number is given an assumed range of ±10%.",
    "known_contact_share": "The best guide to how much tracing reaches.",
    "contacts_confirmed_share": "Used if the figure above is blank.",
    "contact_attack_rate": "From a study that tested them all. Used if both figures above are blank.",
    "tracers": "Give it to ask what more or fewer would do.",
}
_DATE_ORDERS = {"": "Tell from the dates", "day-first": "3 April", "month-first": "4 March"}
_PICKS = {"": "Warn me", "first": "Take the first identifier", "none": "Take none"}
_NO_COLUMN = "false"
_RANGE = re.compile(r"\s*(?:\bto\b|(?<=[\d%\s])[-–])\s*")
_MOST_COLUMNS = 500


def controls() -> list[TagChild]:
    pathogens = {**words.PATHOGENS, "": "A new pathogen"}
    figures = [
        forms.control("fit", f"dashboard.{name}", label + " (%)" * is_share(name), _HINTS.get(name, ""))
        for name, label in FIGURES.items()
    ]
    return [
        forms.control(
            "fit", "pathogen", "Pathogen", "It supplies what your data do not.", next(iter(pathogens)), pathogens
        ),
        forms.control("fit", "name", "Name", value="Our programme"),
        forms.folded(
            "Your dashboard",
            tags.p("Leave out what you lack. Give a number, or a 95% range such as 1.05 to 1.25.", class_="hint"),
            *map(forms.in_line, figures),
            opened=True,
        ),
        forms.folded("Your line lists", *_file_controls()),
    ]


def _column(key: str, label: str, hint: str = "") -> Tag:
    """The browser adds the uploads' columns."""
    return tags.div(forms.control("fit", key, label, hint, options={"": "None"}), data_columns=True)


def _deniable(key: str, label: str, hint: str) -> Tag:
    options = {"": "Tell from the file", _NO_COLUMN: "There is none"}
    return tags.div(forms.control("fit", key, label, hint, options=options), data_columns=True)


def _denied(form: Form, section: str, *names: str) -> dict[str, bool]:
    return {name: False for name in names if form.get(f"{section}.{name}") == _NO_COLUMN}


def _max_days(section: str) -> Tag:
    return forms.control(
        "fit", f"{section}.max_days", "Most days that can be true", "Longer are left out. Warnings call it max_days."
    )


def _file_controls() -> list[TagChild]:
    delays = [
        forms.folded(
            title,
            forms.problem_place(f"delays.{name}"),
            _column(f"delays.{name}.from", earlier),
            _column(f"delays.{name}.from_end", f"{earlier}, at the latest", "If it is known only to a window."),
            _column(f"delays.{name}.to", later),
            _column(f"delays.{name}.to_end", f"{later}, at the latest"),
            _deniable(
                f"delays.{name}.person",
                "Each person's identifier",
                "If a person has several rows. Warnings call it person.",
            ),
            _deniable(
                f"delays.{name}.count", "People in each row", "If a row stands for several. Warnings call it count."
            ),
            forms.control(
                "fit",
                f"delays.{name}.open_window",
                "Days to a window's blank end",
                "At the most. Warnings call it open_window.",
            ),
            _max_days(f"delays.{name}"),
        )
        for name, (title, earlier, later) in _DELAYS.items()
    ]
    links = forms.folded(
        "Who infected whom",
        forms.problem_place("links"),
        _column("links.infector", "Infector"),
        _column("links.infectee", "Person infected"),
        _column("links.case_id", "Everyone's identifier", "In the line list, so that those who infected nobody count."),
        _column("links.onset", "Everyone's first day of symptoms", "It gives the serial interval, and R."),
        _deniable("links.imported", "Infected elsewhere", "Nobody here infected them. Warnings call it imported."),
        forms.control(
            "fit", "links.imported_values", "Values that mean imported", "With commas between. Blank for yes and no."
        ),
        forms.control(
            "fit",
            "links.pick_infector",
            "Where the infector is unclear",
            "Warnings call it pick_infector.",
            options=_PICKS,
        ),
        _max_days("links"),
    )
    return [
        forms.upload(
            "case_files", "Upload a line list", "A row for each person. No identifier reaches a result.", True
        ),
        forms.upload("link_file", "Upload who infected whom", "A row for each pair, unless the line list has it."),
        forms.control(
            "fit", "as_of", "Last day that the files cover", "Such as 2021-03-31. It allows for delays not yet seen."
        ),
        tags.p("Pick the columns for whatever your files can show.", class_="hint"),
        links,
        *delays,
        forms.folded(
            "How the files are written",
            forms.control("fit", "date_order", "03/04/2021 means", options=_DATE_ORDERS),
            forms.control("fit", "missing", "Codes for a missing value", "With commas between, such as -99, unknown."),
        ),
    ]


def columns_of(names: Iterable[str]) -> list[tuple[str, list[str]]]:
    """Each file, with its columns as they are written."""
    tables = {name: read_table(name, choices=Choices(), private=True) for name in names}
    return [
        (name, [header or column for header, column in zip(t.headers, t.columns, strict=True)][:_MOST_COLUMNS])
        for name, t in tables.items()
    ]


def config_from(form: Form) -> dict[str, Any]:
    """Empty if the form gives nothing to fit."""
    reading: dict[str, Any] = {"date_order": form["date_order"]} if form.get("date_order") else {}
    reading |= {"missing": _words(form["missing"])} if form.get("missing") else {}
    parts = {
        "dashboard": {name: _figure(name, text) for name in FIGURES if (text := form.get(f"dashboard.{name}"))},
        "delays": {name: delay | reading for name in _DELAYS if (delay := _delay(form, f"delays.{name}"))},
        "links": _links(form, reading),
    }
    config: dict[str, Any] = {key: part for key, part in parts.items() if part}
    if config and (day := form.get("as_of")):
        config["as_of"] = int(day) if re.fullmatch(r"-?[0-9]{1,6}", day) else day
    return config and config | {"name": form.get("name") or None}


def _figure(name: str, text: str) -> float | list[float]:
    key = f"dashboard.{name}"
    # Notes on a fit write a range as a config does.
    parts = text[1:-1].split(",") if re.fullmatch(r"\[.*\]", text) else _RANGE.split(text)
    ends = [forms.number(part.strip(), key, Figures.model_fields[name]) for part in parts]
    if len(ends) == 1:
        return ends[0]
    if len(ends) > 2 or not 0 < ends[0] < ends[1] or (is_share(name) and ends[1] == 1):
        raise InputError("A range goes from low to high, above 0, and below 100 if it is a percentage.", key)
    return ends


def _picked(form: Form, needed: list[str], optional: list[str]) -> tuple[str, dict[str, str]] | None:
    """The one file, and the column picked under each key's last part."""
    if not any(form.get(key) for key in [*needed, *optional]):
        return None
    file, columns = None, {}
    for key in [*needed, *filter(form.get, optional)]:
        try:
            name, column = map(str, json.loads(form.get(key, "")))
        except (ValueError, TypeError, RecursionError):
            raise InputError("Pick this column too.", key) from None
        if file not in (None, name):
            raise InputError(f"Pick a column of the same file as the others, {file}.", key)
        file, columns[key.rpartition(".")[2]] = name, column
    return str(file), columns


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def _days(form: Form, section: str, *names: str) -> dict[str, float]:
    return {name: forms.number(text, f"{section}.{name}") for name in names if (text := form.get(f"{section}.{name}"))}


def _delay(form: Form, key: str) -> dict[str, Any]:
    denied = _denied(form, key, "person", "count")
    optional = [f"{key}.{part}" for part in ("from_end", "to_end", "person", "count") if part not in denied]
    if not (picked := _picked(form, [f"{key}.from", f"{key}.to"], optional)):
        return {}
    file, columns = picked
    events = {event: [columns[part] for part in (event, f"{event}_end") if part in columns] for event in ("from", "to")}
    rows: dict[str, str] = {part: columns[part] for part in ("person", "count") if part in columns}
    return {"file": file, **events, **rows, **denied, **_days(form, key, "open_window", "max_days")}


def _links(form: Form, reading: dict[str, Any]) -> dict[str, Any]:
    pairs = _picked(form, ["links.infector", "links.infectee"], [])
    cases = _picked(form, ["links.case_id"], ["links.onset"])
    if not pairs:
        if cases:
            raise InputError("Pick this column too.", "links.infector")
        return {}
    everyone = {"cases": {"file": cases[0], **reading}, **cases[1]} if cases else {}
    more: dict[str, Any] = {"pick_infector": form["links.pick_infector"]} if form.get("links.pick_infector") else {}
    values = {"values": _words(form["links.imported_values"])} if form.get("links.imported_values") else {}
    if denied := _denied(form, "links", "imported"):
        more |= denied
    elif imported := _picked(form, ["links.imported"], []):
        more["imported"] = {"column": imported[1]["imported"], **values}
    elif values:
        raise InputError("Pick this column too.", "links.imported")
    return {"file": pairs[0], **pairs[1], **reading, **everyone, **more, **_days(form, "links", "max_days")}
