"""Form controls made from parameter fields, and reading back what was typed. Shares are shown as percentages."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from htmltools import Tag, TagChild, tags
from pydantic.fields import FieldInfo
from shiny import ui

from ttikit.analysis.description import leaves
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import BaseParameters
from ttikit.core.parameters.fields import choices_of, types_of, unit_of
from ttikit.reading.documents import parse_setting
from ttikit.scenario.file_text import toml_value
from ttikit.web import words

Form = Mapping[str, str]

_PERCENTAGE = re.compile(r"(-?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE]-?\d+)?)\s*%?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[, ]\d{3})+")


def as_text(field: FieldInfo, value: Any) -> str:
    if isinstance(value, str):
        return value
    if unit_of(field) == "share" and isinstance(value, int | float):
        return f"{value * 100:.12g}"
    return toml_value(value).strip('"')


def _ungrouped(field: FieldInfo, text: str) -> str:
    """Only in a count does 1,150 surely mean over a thousand."""
    is_count = unit_of(field) in ("people", "per day", "outbreaks")
    return re.sub("[, ]", "", text) if is_count and _THOUSANDS.fullmatch(text) else text


def number(text: str, key: str, field: FieldInfo | None = None) -> float:
    """A plain number, in the unit of `field` if there is one."""
    if field and unit_of(field) == "share" and _PERCENTAGE.fullmatch(text):
        return float(from_text(key, field, text))
    try:
        value = float((_ungrouped(field, text) if field else text).removesuffix("%").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError("Give a number.", key)
    return value


def from_text(key: str, field: FieldInfo, text: str) -> Any:
    if unit_of(field) == "share" and (typed := _PERCENTAGE.fullmatch(text)):
        percent = float(typed[1].replace(",", "."))
        if not 0 <= percent <= 100:
            raise InputError(f"Give a percentage from 0 to 100, not {text}.", key)
        return float(f"{percent / 100:.14g}")
    if types_of(field) == (str,) or (unit_of(field) == "path" and not text.startswith("{")):
        return text
    try:
        return parse_setting(f"{key}={_ungrouped(field, text)}")[1]
    except InputError as error:
        raise InputError(str(error), key) from None


def read(defaults: BaseParameters, form: Form) -> dict[str, Any]:
    """The changes that a form makes to `defaults`. A blank changes nothing."""
    return {key: from_text(key, field, form[key]) for key, field, _ in leaves(defaults) if form.get(key)}


def texts(parameters: BaseParameters) -> dict[str, str]:
    return {key: as_text(field, value) for key, field, value in leaves(parameters)}


def control(
    form: str,
    key: str,
    label: str,
    help_text: str = "",
    value: str = "",
    options: Mapping[str, str] | None = None,
    slider: tuple[float, float] | None = None,
) -> Tag:
    """A labelled control with a place for its error. `slider` is the top of its range, and its step."""
    name = f"{form}-{re.sub(r'[^a-z0-9_]', '-', key.lower())}"
    shared: dict[str, Any] = {"id": name, "name": key, "aria-describedby": f"{name}-error {name}-help"}
    if options is None:
        entry: TagChild = tags.input(
            shared, type="text", value=value, class_="form-control", autocomplete="off", spellcheck="false"
        )
    else:
        listed = [tags.option(text, value=choice, selected=choice == value or None) for choice, text in options.items()]
        entry = tags.select(shared, *listed, class_="form-select")
    if slider:
        # The text box is the control that keyboards and screen readers use.
        track = tags.input(
            {"aria-hidden": "true"},
            type="range",
            min=0,
            max=slider[0],
            step=slider[1],
            value=value,
            tabindex=-1,
            class_="form-range",
        )
        entry = tags.div(track, entry, class_="lever")
    return tags.div(
        tags.label(label, for_=name),
        entry,
        tags.p(id=f"{name}-error", class_="problem", role="alert", data_problem_for=key),
        tags.p(help_text, id=f"{name}-help", class_="hint"),
        class_="field",
    )


def choices(field: FieldInfo) -> dict[str, str]:
    values = choices_of(field) or (("true", "false") if bool in types_of(field) else ())
    return {value: words.choice(value) for value in values}


def generated(form: str, key: str, field: FieldInfo, hint: str | None = None) -> Tag:
    """A blank control, in which the page shows the value in force until the user types their own."""
    options = {"": "Default", **choices(field)} if choices(field) else None
    hint = hint or words.without_keys(field.description or "")
    return control(form, key, words.label(key, field), hint, options=options)


def in_line(field: Tag) -> Tag:
    """A control for a short value, beside its label."""
    return field.add_class("in-line")


def seed(form: str) -> Tag:
    return control(form, "seed", "Random seed", "The same seed gives the same numbers.", "1")


def link_to(tab: str, text: str) -> Tag:
    return tags.a(text, href=f"#{tab.lower()}", data_open=tab)


def folded(title: str, *content: TagChild, opened: bool = False) -> Tag:
    return tags.details(tags.summary(title), *content, open=opened or None)


def problem_place(key: str) -> Tag:
    return tags.p(class_="problem", role="alert", data_problem_for=key)


def upload(name: str, label: str, help_text: str, multiple: bool = False) -> Tag:
    return tags.div(
        ui.input_file(name, label, multiple=multiple, width="100%"),
        problem_place(name),
        tags.p(help_text, class_="hint"),
        class_="field",
    )


def button(name: str, label: str, primary: bool = False) -> Tag:
    """Pressing it sends its tab's form, for `Tab.on_press`."""
    return tags.button(
        label, type="button", data_press=name, class_=f"btn btn-sm btn-{'outline-' * (not primary)}primary"
    )


def needing_result(control: Tag) -> Tag:
    """It works only while the results are current."""
    return tags.span(control, class_="needs-result")


def download(name: str, label: str) -> Tag:
    arrow = tags.span("↓ ", aria_hidden="true")
    link = ui.download_button(
        name, [arrow, label], class_="btn-outline-primary btn-sm", aria_label=f"Download {label.lower()}"
    )
    return needing_result(link)


def workspace(name: str, controls: Iterable[TagChild], actions: Iterable[TagChild], regions: Iterable[str]) -> Tag:
    """A tab: its form beside its results."""
    return tags.div(
        tags.form(
            tags.a("Skip to the results", href=f"#{name}-results", class_="skip"),
            *controls,
            {"aria-label": f"Inputs to {name}"},
            class_="controls",
        ),
        tags.section(
            {"aria-label": "Results"},
            tags.div(
                tags.div(
                    tags.span(class_="message"),
                    tags.progress(hidden=True, aria_label="Progress"),
                    class_="status",
                    role="status",
                ),
                tags.div(*actions, class_="actions"),
                tags.p(class_="notice", role="status"),
                class_="toolbar",
            ),
            tags.p(class_="invitation"),
            *(tags.div(class_="report region", data_region=region) for region in regions),
            id=f"{name}-results",
            tabindex=-1,
            class_="results",
        ),
        id=name,
        class_="workspace",
    )
