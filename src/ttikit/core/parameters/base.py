"""The base of every parameter class: frozen, checked, self-describing."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters.validation import check_keys, explain, tidy


class BaseParameters(BaseModel):
    """A frozen set of named values, each with a unit, a range and a description."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        cls = type(self)
        fields = cls.model_fields
        for key in values:
            if key not in fields:
                raise InputError(f"unknown key. {cls._suggest_key(key)}", key)
        given = {key: tidy(key, value, fields[key]) for key, value in values.items()}
        try:
            super().__init__(**cls._with_implied(given))
        except ValidationError as error:
            raise explain(error, fields) from None
        # Implied values are not the user's: `replace` works them out afresh.
        object.__setattr__(self, "__pydantic_fields_set__", set(given))
        self._check()

    @classmethod
    def _with_implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The given values, plus any that they imply."""
        return given

    def _check(self) -> None:
        """Raise `InputError` if the values do not fit together."""

    def _unused(self) -> dict[str, str]:
        """Keys that the other values leave without effect, each with the reason."""
        return {}

    @classmethod
    def _suggest_key(cls, key: str) -> str:
        for name, field in cls.model_fields.items():
            inner = field.annotation
            if isinstance(inner, type) and issubclass(inner, BaseParameters) and key in inner.model_fields:
                return f"Did you mean '{name}.{key}'?"
        return suggest(key, cls.model_fields)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """Change some values.

        Args:
            changes: New values, whose keys may be dotted.

        Returns:
            A checked copy.

        Example:
            >>> ttikit.Scenario().replace({"programme.quarantine_days": 7}).programme.quarantine_days
            7.0
        """
        if not changes:
            return self
        check_keys(changes)
        whole = {key: value for key, value in changes.items() if "." not in key}
        values = self._given() | whole
        if len(whole) < len(changes):
            # A dotted key refines what the plain keys give, such as a new preset's incubation period.
            values |= self._refined(type(self)(**values) if whole else self, changes)
        return type(self)(**values)

    @staticmethod
    def _refined(base: "BaseParameters", changes: Mapping[str, Any]) -> dict[str, Any]:
        """Each of `base`'s tables that a dotted key reaches into, with its changes made."""
        tables = {}
        for head, inner in _by_table(changes).items():
            current = getattr(base, head, None)
            try:
                tables[head] = current.replace(inner) if isinstance(current, BaseParameters) else nest(inner)
            except InputError as error:
                raise error.under(head) from None
        return tables

    def _with_valid(self, changes: Mapping[str, Any]) -> Self:
        """As `replace`, and far quicker, for values that have their key's type and range and imply no others.

        It checks only that they fit together.
        """
        values = {key: value for key, value in changes.items() if "." not in key}
        for head, inner in _by_table(changes).items():
            try:
                values[head] = getattr(self, head)._with_valid(inner)
            except InputError as error:
                raise error.under(head) from None
        copy = self.model_copy(update=values)
        for cached in copy.__dict__.keys() - type(self).__pydantic_fields__.keys():
            del copy.__dict__[cached]
        copy._check()
        return copy

    def _changed(self, key: str) -> bool:
        """Whether the user set this to other than its default."""
        if key not in self.model_fields_set:
            return False
        default = type(self).model_fields[key].get_default(call_default_factory=True)
        return bool(plain(getattr(self, key)) != plain(default))

    def _given(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self.model_fields_set}

    def _plain(self, only_given: bool) -> Any:
        keys = [key for key in type(self).model_fields if not only_given or key in self.model_fields_set]
        return {key: plain(getattr(self, key), only_given) for key in keys}


class ModelParameters(BaseParameters):
    """A model's parameters, which may have presets."""

    # Group, then preset name, then values. Presets of one group exclude each other; later groups win.
    _presets: ClassVar[Mapping[str, Mapping[str, Mapping[str, Any]]]] = {}

    @classmethod
    def preset(cls, /, *names: str, **changes: Any) -> Self:
        """Start from a paper's own settings.

        Args:
            names: Presets, which `ttikit.describe(MODEL)` lists.
            changes: Values that go on top of them.

        Returns:
            The parameters.

        Example:
            >>> from ttikit.models import delve
            >>> delve.Parameters.preset("S3", "test-based", test_delay=1).strategy
            'test-based'
        """
        known = [name for group in cls._presets.values() for name in group]
        for name in names:
            if name not in known:
                hint = suggest(str(name), known) or "This model has none."
                raise InputError(f"unknown preset '{name}'. {hint}")
        values: dict[str, Any] = {}
        for group, presets in cls._presets.items():
            chosen = [name for name in presets if name in names]
            if len(chosen) > 1:
                raise InputError(f"presets {' and '.join(chosen)} both set the {group}; choose one.")
            if chosen:
                values.update(presets[chosen[0]])
        return cls(**values).replace(changes)

    def _preset_beneath(self, name: str) -> dict[str, Any]:
        """The changes that switch to a preset, sparing values that the user gave and no preset has."""
        presets = [values for group in self._presets.values() for values in group.values()]
        own = {
            k
            for k in self.model_fields_set
            if all(k not in each or each[k] != plain(getattr(self, k)) for each in presets)
        }
        return {key: value for key, value in self.preset(name)._given().items() if key not in own}


def plain(value: Any, only_given: bool = False) -> Any:
    """Parameters as dicts, lists and scalars that the class reads back."""
    if isinstance(value, BaseParameters):
        return value._plain(only_given)
    if isinstance(value, Mapping):
        return {key: plain(item, only_given) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, only_given) for item in value]
    return value


def _by_table(changes: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The dotted keys alone, under their first part."""
    tables: dict[str, dict[str, Any]] = {}
    for key, value in changes.items():
        head, dot, rest = key.partition(".")
        if dot:
            tables.setdefault(head, {})[rest] = value
    return tables


def unused_warnings(parameters: BaseParameters) -> list[str]:
    """A warning for each value that the user set to no effect."""
    return [
        f"{key} has no effect, because {reason}."
        for key, reason in parameters._unused().items()
        if parameters._changed(key)
    ]


def nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    """`{"a.b": 1}` as `{"a": {"b": 1}}`."""
    tree: dict[str, Any] = {}
    for key, value in flat.items():
        *path, leaf = key.split(".")
        node = tree
        for part in path:
            child = node.get(part, {})
            if not isinstance(child, Mapping):
                raise InputError("is given both as a value and as a table.", part)
            node[part] = dict(child)
            node = node[part]
        node[leaf] = value
    return tree


def dotted(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`{"a": {"b": 1}}` as `{"a.b": 1}`."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        flat |= dotted(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


@cache
def fields_of(cls: type[BaseParameters]) -> dict[str, FieldInfo]:
    """Under each dotted key. Tables of keys are opened; delays are not."""
    found: dict[str, FieldInfo] = {}
    for key, field in cls.model_fields.items():
        inner = field.default_factory
        if isinstance(inner, type) and issubclass(inner, BaseParameters):
            found |= {f"{key}.{name}": each for name, each in fields_of(inner).items()}
        else:
            found[key] = field
    return found


def value_at(parameters: BaseParameters, key: str) -> Any:
    """The value under a dotted key."""
    value: Any = parameters
    for part in key.split("."):
        value = getattr(value, part)
    return value
