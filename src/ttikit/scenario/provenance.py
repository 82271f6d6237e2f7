"""The scenario's optional `[provenance]` table: where each value came from, and the dashboard it was fitted to."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal, Self

from ttikit.core import wording
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters.base import BaseParameters, fields_of, plain, value_at
from ttikit.core.parameters.fields import setting
from ttikit.scenario.uncertainty import is_none

How = Literal["measured", "derived", "assumed"]
DASHBOARD = "dashboard"
R0, PRESET = "pathogen.r0", "pathogen.preset"
ASSUMED_RANGE = "with an assumed range of"
ASSUMED_R = "R before the programme is assumed here, not measured."
_OF_MARGIN = "uncertainty."


class Record(BaseParameters):
    how: How = setting(..., "Whether the value was measured, derived from what was measured, or assumed.")
    value: float | bool | str | None = setting(None, "The value that this describes; for a delay, its mean.")
    basis: str = setting("", "Where it came from.")
    caution: str = setting("", "A reason to distrust it.")

    @property
    def said(self) -> str:
        return self.basis if self.basis.startswith(self.how) else f"{self.how}: {self.basis}".removesuffix(": ")


class Provenance(BaseParameters):
    """Users see one flat table, which `as_provenance` reads. `dashboard` is None unless the scenario was fitted."""

    records: tuple[tuple[str, Record], ...] = setting((), "Each key's record.")
    dashboard: tuple[tuple[str, float | tuple[float, float]], ...] | None = setting(None, "The figures fitted to.")

    def __bool__(self) -> bool:
        return bool(self.records) or self.dashboard is not None

    def replace(self, changes: Mapping[str, Any]) -> Self:
        return type(self)(**dict(as_provenance(self._plain(False) | dict(changes))))

    def _plain(self, only_given: bool) -> Any:
        figures = {} if self.dashboard is None else {DASHBOARD: plain(dict(self.dashboard))}
        return figures | {key: {name: part for name, part in record if part != ""} for key, record in self.records}

    def rests_on_data(self, key: str) -> bool:
        return any(recorded == key and record.how != "assumed" for recorded, record in self.records)

    def true_of(self, scenario: BaseParameters) -> Self:
        """A value that has changed since it was recorded is the user's own, so its record goes."""
        kept, known, preset = [], fields_of(type(scenario)), dict(self.records).get(PRESET)
        # What was found of one pathogen says nothing of another.
        switched = preset is not None and preset.value not in (None, value_at(scenario, PRESET))
        for key, record in self.records:
            if key.removeprefix(_OF_MARGIN) not in known or key in ("provenance", "uncertainty"):
                raise InputError(f"is not a key of the scenario. {suggest(key, known)}", f"provenance.{key}")
            now = None if switched and key.startswith("pathogen.") else _recorded_form(scenario, key)
            if record.value is None and now is not None:
                kept.append((key, record.model_copy(update={"value": now})))
            elif now is not None and _same(record.value, now):
                kept.append((key, record))
        return self if tuple(kept) == self.records else self.model_copy(update={"records": tuple(kept)})


def _recorded_form(scenario: BaseParameters, key: str) -> Any:
    if key.startswith(_OF_MARGIN):
        return dict(value_at(scenario, "uncertainty.margins")).get(key.removeprefix(_OF_MARGIN))
    value = value_at(scenario, key)
    if isinstance(value, bool | str | None):
        return value
    return float(f"{float(value):.7g}") if isinstance(value, int | float | Delay) else str(plain(value))[:200]


def _same(recorded: Any, now: Any) -> bool:
    if isinstance(recorded, float) and isinstance(now, float):
        return math.isclose(recorded, now, rel_tol=2e-6)
    return bool(recorded == now)


def _is_figure(value: Any) -> bool:
    ends = value if isinstance(value, list | tuple) and len(value) == 2 else [value]
    return all(type(end) in (int, float) and end >= 0 for end in ends)


def _by_dotted_key(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML makes nested tables of a dotted key that is not in quotes."""
    for key, item in table.items():
        if isinstance(item, Mapping) and item and item.keys().isdisjoint(Record.model_fields):
            yield from _by_dotted_key(item, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", item


def as_provenance(value: Any) -> Provenance:
    if isinstance(value, Provenance):
        return value
    if is_none(value):
        return Provenance()
    example = '{ how = "measured", basis = "our survey" }'
    if not isinstance(value, Mapping):
        raise InputError(f'must be a table such as {{ "{R0}" = {example} }}, or "none"; not {value!r:.60}.')
    figures, records = value.get(DASHBOARD), {}
    if not (figures is None or (isinstance(figures, Mapping) and all(map(_is_figure, figures.values())))):
        raise InputError("must be a table of figures, each a number or [low, high].", DASHBOARD)
    for key, item in _by_dotted_key({key: item for key, item in value.items() if key != DASHBOARD}):
        if is_none(item):
            continue
        if not isinstance(item, Mapping | str):
            raise InputError(f"must be measured, derived or assumed, or a table such as {example}.", key)
        try:
            records[key] = Record(**({"how": item} if isinstance(item, str) else item))
        except InputError as error:
            raise error.under(key) from None
    dashboard = None if figures is None else tuple(sorted(figures.items()))
    return Provenance(records=tuple(sorted(records.items())), dashboard=dashboard)


def is_fitted(inputs: Mapping[str, Any]) -> bool:
    """`inputs` are a scenario's plain values, as any release stored them."""
    return DASHBOARD in inputs.get("provenance", {}) or _fitted_without_record(inputs)


def _fitted_without_record(inputs: Mapping[str, Any]) -> bool:
    recorded = inputs.get("provenance", {}).keys() & {DASHBOARD, R0}
    return "central" in inputs.get("uncertainty", {}).get("draws", {}) and not recorded


def standing_of_r(inputs: Mapping[str, Any]) -> Literal["measured", "assumed", "unrecorded"]:
    """Whether anything measured R. Version 0.1.0's fits said so only in comments."""
    if record_of_r(inputs).get("how") in ("measured", "derived"):
        return "measured"
    return "unrecorded" if _fitted_without_record(inputs) else "assumed"


def lacks_r(inputs: Mapping[str, Any]) -> bool:
    """Whether a fit, which readers take for a measurement, has none of R that can be relied on."""
    return is_fitted(inputs) and (standing_of_r(inputs) != "measured" or bool(record_of_r(inputs).get("caution")))


def record_of_r(inputs: Mapping[str, Any]) -> dict[str, Any]:
    return dict(inputs.get("provenance", {}).get(R0, {}))


def fitted_rt(inputs: Mapping[str, Any]) -> float | None:
    """The Rt that `pathogen.r0` was solved for, if it still was."""
    figure = inputs.get("provenance", {}).get(DASHBOARD, {}).get("rt")
    if figure is None or standing_of_r(inputs) != "measured":
        return None
    return math.sqrt(figure[0] * figure[1]) if isinstance(figure, list) else float(figure)


def starting_r(inputs: Mapping[str, Any], r_before: float | None) -> str:
    """As in "takes R from an assumed 1.73"."""
    return "an assumed " * (standing_of_r(inputs) != "measured") + wording.decimal(r_before)
